#include "cli/command.h"

#include <CLI/CLI.hpp>
#include <iostream>

#include "absl/strings/str_split.h"
#include "cli/command_tree.h"
#include "common/text/text.h"

namespace dsline::cli {

namespace {

constexpr char kEnvironment[] =
    "Commands that use a gateway read DSLINE_ADDRESS (default "
    "127.0.0.1:50051),\nDSLINE_USER (default admin) and DSLINE_PASSWORD, or "
    "DSLINE_TOKEN;\nand for TLS, DSLINE_CA.";

CommandTree TreeOf(const CLI::App& app) {
  CommandTree tree{app.get_name(), app.get_description()};
  for (const CLI::Option* option : app.get_options()) {
    std::vector<std::string> names;
    for (const std::string& name : option->get_snames())
      names.push_back("-" + name);
    for (const std::string& name : option->get_lnames())
      names.push_back("--" + name);
    if (names.empty()) names.push_back(option->get_name());
    tree.options.push_back(
        {names, option->get_expected_min() > 0, option->get_description()});
  }
  for (const CLI::App* each : app.get_subcommands(nullptr))
    tree.subcommands.push_back(TreeOf(*each));
  return tree;
}

absl::Status PrintHelp(const CLI::App& root, const TextList& words) {
  if (const std::string fault = ExplainMistyping(TreeOf(root), words);
      !fault.empty())
    return absl::NotFoundError(fault);
  const CLI::App* command = &root;
  std::string path;
  for (const std::string& word : words) {
    const auto found = command->get_subcommands(
        [&](const CLI::App* each) { return each->get_name() == word; });
    if (found.empty()) break;
    path += (path.empty() ? "" : " ") + command->get_name();
    command = found[0];
  }
  // App::help() would describe the command that is running.
  std::cout << command->get_formatter()->make_help(
      command,
      path.empty() ? command->get_name() : path + " " + command->get_name(),
      CLI::AppFormatMode::Normal);
  return absl::OkStatus();
}

void AddHelpCommands(Command root, const CLI::App& app,
                     const std::string& version) {
  Command help = root.Add("help", "Describe a command");
  const auto& words = help.Take<TextList>("[COMMAND]", "Such as: mv import");
  const auto& manual = help.Flag("--man", "Print the manual page, in roff");
  help.Does([&] {
    if (!manual) return PrintHelp(app, words);
    std::cout << ManualPage(TreeOf(app), version, kEnvironment);
    return absl::OkStatus();
  });
  Command completion = root.Add(
      "completion", "Print the script that makes Tab complete commands");
  const auto& given = completion.Take<TextList>("SHELL", "bash, zsh or fish");
  const auto& next = completion.Flag(
      "--next", "For that script: list what can follow these words");
  completion.Does([&] {
    if (next) {
      for (const std::string& word : Completions(TreeOf(app), given))
        std::cout << word << "\n";
    } else if (given.size() == 1 && (given[0] == "bash" || given[0] == "zsh" ||
                                     given[0] == "fish")) {
      std::cout << CompletionScript(given[0]);
    } else {
      return absl::InvalidArgumentError("the shell must be bash, zsh or fish");
    }
    return absl::OkStatus();
  });
}

}  // namespace

struct Command::Program {
  std::vector<std::shared_ptr<void>> places;
  Action chosen;
};

template <typename T>
T& Command::NewPlace() {
  const auto place = std::make_shared<T>();
  program_->places.push_back(place);
  return *place;
}

int Command::Main(int argc, char** argv, const std::string& version,
                  absl::FunctionRef<void(Command)> declare) {
  CLI::App app(
      "A gRPC gateway to TurboIMAGE, System Dictionary and MultiValue data.",
      "dsline");
  app.set_version_flag("--version", "dsline " + version);
  app.footer(kEnvironment);
  app.require_subcommand(0, 1);
  Program program;
  declare(Command(program, app));
  AddHelpCommands(Command(program, app), app, version);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    const std::string fault =
        ExplainMistyping(TreeOf(app), {argv + 1, argv + argc});
    if (error.get_exit_code() == 0 || fault.empty())
      return app.exit(error) == 0 ? 0 : 2;
    std::cerr << fault << "\n";
    return 2;
  }
  if (!program.chosen) {
    std::cerr << app.help();
    return 2;
  }
  absl::Status status = program.chosen();
  if (!std::cout.flush()) {
    status.Update(absl::UnavailableError("cannot write to standard output"));
  }
  if (status.ok()) return 0;
  for (const absl::string_view line : absl::StrSplit(status.message(), '\n')) {
    std::cerr << Printable(line) << "\n";
  }
  return 1;
}

Command Command::Group(const std::string& name, const std::string& help) {
  return {*program_,
          *app_->add_subcommand(name, help)->require_subcommand(0, 1)};
}

Command Command::Add(const std::string& name, const std::string& help) {
  return {*program_, *app_->add_subcommand(name, help)};
}

template <typename T>
const T& Command::Take(const std::string& name, const std::string& help) {
  T& place = NewPlace<T>();
  const bool positional = name[0] != '-';
  CLI::Option* option = nullptr;
  if constexpr (requires { place.has_value(); }) {
    // CLI11 would take an empty value for none.
    using Value = typename T::value_type;
    option = app_->add_option_function<Value>(
        name, [&place](const Value& value) { place = value; }, help);
  } else if (name[0] == '[') {
    option = app_->add_option(name.substr(1, name.size() - 2), place, help);
  } else {
    option = app_->add_option(name, place, help)->required(positional);
  }
  if (std::is_same_v<T, TextList> && !positional) {
    option->allow_extra_args(false);
  }
  return place;
}

template const std::string& Command::Take(const std::string&,
                                          const std::string&);
template const OptionalText& Command::Take(const std::string&,
                                           const std::string&);
template const TextList& Command::Take(const std::string&, const std::string&);
template const std::optional<int32_t>& Command::Take(const std::string&,
                                                     const std::string&);
template const std::optional<int64_t>& Command::Take(const std::string&,
                                                     const std::string&);

const bool& Command::Flag(const std::string& name, const std::string& help) {
  bool& place = NewPlace<bool>();
  app_->add_flag(name, place, help);
  return place;
}

const std::string& Command::Choice(const std::string& name,
                                   const std::string& help,
                                   const std::vector<std::string>& choices) {
  auto& place = NewPlace<std::string>();
  place = choices[0];
  app_->add_option(name, place, help)
      ->transform(CLI::IsMember(choices, CLI::ignore_case))
      ->capture_default_str();
  return place;
}

void Command::Does(Action action) {
  app_->callback([program = program_, action = std::move(action)] {
    program->chosen = action;
  });
}

}  // namespace dsline::cli
