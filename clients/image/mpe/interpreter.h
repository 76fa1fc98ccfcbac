#ifndef DSLINE_CLIENTS_IMAGE_MPE_INTERPRETER_H_
#define DSLINE_CLIENTS_IMAGE_MPE_INTERPRETER_H_

#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "clients/image/mpe/job_files.h"
#include "clients/image/mpe/variables.h"

namespace dsline::classic {

inline constexpr int kUnknownCommand = 975;
inline constexpr int kNoSuchVariable = 8106;

// How a command ended. An error or a warning has its cause.
struct CommandOutcome {
  // MPE's number, negative for a warning. With 0, a cause is an error that has
  // no number in MPE.
  int number = 0;
  absl::Status cause;
};

// Carries out one of MPE's commands, and prints its output. Nothing reaches a
// shell. The commands for other machines go to `send_to_gateway`, whose second
// argument says whether to open a session if there is none.
CommandOutcome Interpret(
    absl::string_view command, Variables& variables, FileEquations& equations,
    absl::FunctionRef<absl::Status(const std::string&, bool)> send_to_gateway);

}  // namespace dsline::classic

#endif  // DSLINE_CLIENTS_IMAGE_MPE_INTERPRETER_H_
