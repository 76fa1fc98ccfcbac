#ifndef DSLINE_CLIENTS_IMAGE_ENTRY_H_
#define DSLINE_CLIENTS_IMAGE_ENTRY_H_

#include <string>

#include "absl/functional/function_ref.h"
#include "absl/strings/string_view.h"
#include "clients/image/program.h"

// How the library's C functions reach its state.

namespace dsline::classic {

// Runs `call` on the process's one Program, one thread at a time. What `call`
// throws is dropped, so it must report its own failures. Gives 0.
int Enter(absl::FunctionRef<void(Program&)> call) noexcept;

// The same for an MPE intrinsic, and gives the result of `call`. As on MPE, a
// failure that `call` has no way to report aborts the program.
int EnterMpe(absl::string_view name,
             absl::FunctionRef<absl::StatusOr<int>(Program&)> call) noexcept;

// Ends the process, first closing any files of GnuCOBOL's.
[[noreturn]] void EndProgram(int status);
// The same in error, with a line on standard error.
[[noreturn]] void AbortProgram(absl::string_view why);

}  // namespace dsline::classic

#endif  // DSLINE_CLIENTS_IMAGE_ENTRY_H_
