#ifndef DSLINE_CLI_COMMAND_TREE_H_
#define DSLINE_CLI_COMMAND_TREE_H_

#include <string>
#include <vector>

namespace dsline::cli {

// The command line as it is declared, for help in its several forms.
struct CommandTree {
  struct Option {
    // Such as {"-a", "--argument"}, or {"FILE"} for an argument.
    std::vector<std::string> names;
    bool takes_value = false;
    std::string help;
  };

  // Returns null if there is no such subcommand.
  const CommandTree* Find(const std::string& subcommand) const;

  std::string name;
  std::string help;
  std::vector<Option> options;
  std::vector<CommandTree> subcommands;
};

// The subcommands or options that can follow `words`, of which the last is the
// one being typed.
std::vector<std::string> Completions(const CommandTree& root,
                                     const std::vector<std::string>& words);

// The script that teaches bash, zsh or fish to ask for those.
std::string CompletionScript(const std::string& shell);

// If `words` have a mistyped subcommand or option, says so, with the closest
// name. Otherwise returns empty text.
std::string ExplainMistyping(const CommandTree& root,
                             const std::vector<std::string>& words);

// In roff. `environment` describes the variables.
std::string ManualPage(const CommandTree& root, const std::string& version,
                       const std::string& environment);

}  // namespace dsline::cli

#endif  // DSLINE_CLI_COMMAND_TREE_H_
