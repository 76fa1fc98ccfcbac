#include <cstdlib>
#include <string>

#include "absl/synchronization/mutex.h"
#include "cli/command.h"
#include "cli/signals.h"
#include "common/memory_limit.h"

int main(int argc, char** argv) {
  namespace cli = dsline::cli;
  // Debian builds Abseil with its costly lock-order checks switched on.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  // gRPC would print its own line for an error that the command then explains.
  setenv("GRPC_VERBOSITY",
         argc > 1 && std::string(argv[1]) == "serve" ? "ERROR" : "NONE",
         /*replace=*/0);
  dsline::FitResourceLimits();
  cli::ExplainFatalSignals();
  return cli::Command::Main(argc, argv, DSLINE_VERSION, [](cli::Command root) {
    cli::AddServeCommand(root);
    cli::AddQueryCommands(root);
    cli::AddSqlCommand(root);
    cli::AddImageCommands(root);
    cli::AddDbaCommands(root);
    cli::AddDictionaryCommands(root);
    cli::AddMultiValueCommands(root);
    cli::AddAccessCommands(root);
    cli::AddOperationCommands(root);
    cli::AddChangeCommands(root);
    cli::AddLogCommands(root);
    cli::AddCobolCommands(root);
    cli::AddShellCommand(root);
    cli::AddCallCommands(root);
  });
}
