#include "cli/command_tree.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "common/text/closest_name.h"
#include "common/text/text.h"

namespace dsline::cli {
namespace {

// Follows the subcommands that `words` start with, and counts them in `used`.
const CommandTree& Descend(const CommandTree& root,
                           const std::vector<std::string>& words, size_t end,
                           size_t& used) {
  const CommandTree* command = &root;
  for (used = 0; used < end && command->Find(words[used]) != nullptr; ++used)
    command = command->Find(words[used]);
  return *command;
}

std::vector<absl::string_view> NamesIn(const CommandTree& command,
                                       bool of_options) {
  std::vector<absl::string_view> names;
  for (const CommandTree& each : command.subcommands) {
    if (!of_options) names.push_back(each.name);
  }
  for (const CommandTree::Option& option : command.options) {
    for (const std::string& name : option.names) {
      if (of_options && absl::StartsWith(name, "--")) names.push_back(name);
    }
  }
  return names;
}

std::string Roff(absl::string_view text) {
  return "\\&" +
         absl::StrReplaceAll(text, {{"\\", "\\e"}, {"-", "\\-"}, {"\n", " "}});
}

void AppendSection(const CommandTree& command, const std::string& path,
                   std::string& page) {
  if (command.subcommands.empty()) {
    absl::StrAppend(&page, ".SS ", Roff(path), "\n", Roff(command.help), ".\n");
    for (const CommandTree::Option& option : command.options) {
      if (option.names.back() == "--help") continue;
      absl::StrAppend(
          &page, ".TP\n.B ", Roff(absl::StrJoin(option.names, ", ")),
          option.takes_value && option.names[0][0] == '-' ? " \\fIVALUE" : "",
          "\n", Roff(option.help), "\n");
    }
  }
  for (const CommandTree& each : command.subcommands)
    AppendSection(each, path + " " + each.name, page);
}

}  // namespace

const CommandTree* CommandTree::Find(const std::string& subcommand) const {
  for (const CommandTree& each : subcommands) {
    if (each.name == subcommand) return &each;
  }
  return nullptr;
}

std::vector<std::string> Completions(const CommandTree& root,
                                     const std::vector<std::string>& words) {
  if (words.empty()) return {};
  if (words.size() > 1 && words[0] == "help")
    return Completions(root, {words.begin() + 1, words.end()});
  size_t used = 0;
  const CommandTree& command = Descend(root, words, words.size() - 1, used);
  std::vector<std::string> matches;
  for (const absl::string_view name :
       NamesIn(command, absl::StartsWith(words.back(), "-"))) {
    if (absl::StartsWith(name, words.back())) matches.emplace_back(name);
  }
  return matches;
}

std::string CompletionScript(const std::string& shell) {
  if (shell == "fish")
    return "complete -c dsline -a '(dsline completion --next -- (commandline "
           "-opc)[2..] "
           "(commandline -ct | string collect --allow-empty))'\n";
  return absl::StrCat(
      shell == "zsh" ? "autoload -U +X bashcompinit && bashcompinit\n" : "",
      R"sh(_dsline() {
  COMPREPLY=($(dsline completion --next -- "${COMP_WORDS[@]:1:$((COMP_CWORD - 1))}" "${COMP_WORDS[COMP_CWORD]}"))
}
complete -o default -F _dsline dsline
)sh");
}

std::string ExplainMistyping(const CommandTree& root,
                             const std::vector<std::string>& words) {
  size_t used = 0;
  const CommandTree& command = Descend(root, words, words.size(), used);
  for (size_t at = used; at < words.size() && words[at] != "--"; ++at) {
    const bool is_option = absl::StartsWith(words[at], "--");
    if (!is_option &&
        (at > used || command.subcommands.empty() || words[at][0] == '-'))
      continue;
    const std::string word = words[at].substr(0, words[at].find('='));
    const std::vector<absl::string_view> names = NamesIn(command, is_option);
    if (std::count(names.begin(), names.end(), word) > 0) continue;
    const absl::string_view closest = ClosestName(word, names);
    return absl::StrCat(
        "there is no ", is_option ? "option " : "command ", Quote(word),
        closest.empty() ? "; --help lists them"
                        : absl::StrCat("; did you mean ", closest, "?"));
  }
  return "";
}

std::string ManualPage(const CommandTree& root, const std::string& version,
                       const std::string& environment) {
  std::string page = absl::StrCat(
      ".TH DSLINE 1 \"\" \"dsline ", version, "\"\n.SH NAME\ndsline \\- ",
      Roff(root.help), "\n.SH SYNOPSIS\n.B dsline\n",
      ".I COMMAND\n[\\fIARGUMENT\\fR]...\n.SH COMMANDS\n");
  AppendSection(root, "dsline", page);
  return absl::StrCat(
      page, ".SH ENVIRONMENT\n", Roff(environment),
      "\n.SH EXIT STATUS\n0 for success, 1 for a failure, and 2 for misuse.\n");
}

}  // namespace dsline::cli
