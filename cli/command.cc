#include "cli/command.h"

#include <CLI/CLI.hpp>
#include <iostream>

#include "absl/strings/str_split.h"
#include "common/text/text.h"

namespace dsline::cli {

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
  app.footer(
      "Commands that use a gateway read DSLINE_ADDRESS (default "
      "127.0.0.1:50051),\nDSLINE_USER (default admin) and DSLINE_PASSWORD, or "
      "DSLINE_TOKEN;\nand for TLS, DSLINE_CA.");
  app.require_subcommand(0, 1);
  Program program;
  declare(Command(program, app));
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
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
