// libFuzzer's way in. DSLINE_FUZZ_TARGET names the target.

#include <cstdint>
#include <cstdlib>
#include <iostream>

#include "common/variables.h"
#include "tests/fuzz/targets.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static auto* const kTarget = dsline::fuzz::Targets().at(
      dsline::Variable("DSLINE_FUZZ_TARGET").value());
  const std::string fault =
      kTarget({reinterpret_cast<const char*>(data), size});
  if (fault.empty()) return 0;
  std::cerr << fault << "\n";
  std::abort();
}
