#include "clients/image/entry.h"

#include <dlfcn.h>

#include <cstdio>
#include <cstdlib>

#include "absl/strings/str_cat.h"
#include "absl/synchronization/mutex.h"
#include "common/text/text.h"

namespace dsline::classic {

int Enter(absl::FunctionRef<void(Program&)> call) noexcept {
  static absl::Mutex mutex(absl::kConstInit);
  try {
    const absl::MutexLock lock(&mutex);
    // It is never destroyed: its session ends when the process's socket closes.
    static auto* const program = new Program;
    call(*program);
  } catch (...) {
    // Only where there is no status array to report in.
  }
  return 0;
}

int EnterMpe(absl::string_view name,
             absl::FunctionRef<absl::StatusOr<int>(Program&)> call) noexcept {
  absl::StatusOr<int> result =
      absl::InternalError("the library could not start");
  Enter([&](Program& program) {
    program.condition_code = ConditionCode::kEqual;
    result = Contained([&] { return call(program); });
  });
  if (!result.ok())
    AbortProgram(absl::StrCat(name, ": ", result.status().message()));
  return *result;
}

void EndProgram(int status) {
  if (void* stop_run = dlsym(RTLD_DEFAULT, "cob_stop_run"))
    reinterpret_cast<void (*)(int)>(stop_run)(status);
  std::exit(status);
}

void AbortProgram(absl::string_view why) {
  std::fflush(stdout);
  std::fprintf(stderr, "%s\nPROGRAM TERMINATED IN AN ERROR STATE\n",
               Printable(why).c_str());
  EndProgram(EXIT_FAILURE);
}

}  // namespace dsline::classic
