#include "tests/support/property.h"

#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <cstdlib>

namespace dsline {

int Between(int low, int high) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(low, high + 1));
}

std::string AnyBytes(size_t size) {
  std::string bytes(size, '\0');
  for (char& byte : bytes) byte = static_cast<char>(Between(0, 255));
  return bytes;
}

std::string AnyOf(absl::string_view alphabet, size_t size) {
  std::string text(size, '\0');
  for (char& c : text) {
    c = alphabet[Between(0, static_cast<int>(alphabet.size()) - 1)];
  }
  return text;
}

void ForAll(const std::function<std::string()>& property) {
  setenv("RC_PARAMS", "seed=3000 max_success=200", /*overwrite=*/0);
  EXPECT_TRUE(rc::check([&] {
    const std::string fault = property();
    if (!fault.empty()) RC_FAIL(fault);
  }));
}

}  // namespace dsline
