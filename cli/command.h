#ifndef DSLINE_CLI_COMMAND_H_
#define DSLINE_CLI_COMMAND_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"

namespace CLI {
class App;
}

namespace dsline::cli {

// Declares one command of the command line. This class wraps CLI11, whose
// headers take so long to compile that only command.cc includes them.
//
// A name without dashes is a positional argument, which is required unless its
// type is optional or its name is in brackets. Each declaration returns a
// reference that will hold the value when the action runs, and that stays valid
// as long as the program.
class Command {
 public:
  using Action = std::function<absl::Status()>;

  // Declares the commands, runs the one that the arguments name, prints its
  // error, and returns the exit status: 0, 1 for a failure, or 2 for misuse.
  static int Main(int argc, char** argv, const std::string& version,
                  absl::FunctionRef<void(Command)> declare);

  // Adds a command that only holds subcommands.
  Command Group(const std::string& name, const std::string& help);
  Command Add(const std::string& name, const std::string& help);

  // Declares an option or an argument. T is std::string; an optional string,
  // int32_t or int64_t; or a vector of strings.
  template <typename T = std::string>
  const T& Take(const std::string& name, const std::string& help);

  const bool& Flag(const std::string& name, const std::string& help);

  // The first of `choices` is the default.
  const std::string& Choice(const std::string& name, const std::string& help,
                            const std::vector<std::string>& choices);

  void Does(Action action);

 private:
  struct Program;

  Command(Program& program, CLI::App& app) : program_(&program), app_(&app) {}

  template <typename T>
  T& NewPlace();

  Program* program_;
  CLI::App* app_;
};

using OptionalText = std::optional<std::string>;
using TextList = std::vector<std::string>;

void AddAccessCommands(Command root);
void AddCallCommands(Command root);
void AddChangeCommands(Command root);
void AddDbaCommands(Command root);
void AddDictionaryCommands(Command root);
void AddImageCommands(Command root);
void AddImageFileCommands(Command image);
void AddImageAlterCommand(Command image);
void AddLogCommands(Command root);
void AddCobolCommands(Command root);
void AddMultiValueCommands(Command root);
void AddOperationCommands(Command root);
void AddProcedureCommands(Command mv);
void AddQueryCommands(Command root);
void AddRestoreCommand(Command root);
void AddServeCommand(Command root);
void AddShellCommand(Command root);
void AddSqlCommand(Command root);

}  // namespace dsline::cli

#endif  // DSLINE_CLI_COMMAND_H_
