// The part of Program that stands in for MPE's job or session.

#include <cstdio>
#include <cstdlib>

#include "absl/strings/ascii.h"
#include "clients/image/mpe/interpreter.h"
#include "clients/image/program.h"
#include "common/mpe/syntax.h"
#include "common/text/text.h"
#include "dsline/v1/session_service.pb.h"

namespace dsline::classic {
namespace {

bool ends_in_error = false;

void FailIfControlWordSaysSo(int status, void* /*unused*/) {
  if (status != 0 || !ends_in_error) return;
  std::fputs("PROGRAM TERMINATED IN AN ERROR STATE\n", stderr);
  std::fflush(nullptr);
  std::_Exit(EXIT_FAILURE);
}

absl::string_view FilePart(absl::string_view name) {
  return name.substr(0, name.find_first_of(".:"));
}

}  // namespace

bool Program::KeepEquation(absl::string_view command) {
  if (!ConsumeCommand(command, "FILE")) return false;
  const absl::StatusOr<FileEquation> equation = equations.Parse(command);
  if (equation.ok()) equations.Add(*equation);
  return equation.ok() && equation->IsForFilesOnly();
}

absl::Status Program::Send(const std::string& command) {
  v1::CommandRequest request;
  request.set_command(Printable(command));
  return link_->Call<v1::CommandResponse>(request).status();
}

absl::Status Program::SendEquationsFor(absl::string_view base) {
  const std::string file = absl::AsciiStrToUpper(FilePart(base));
  for (const auto& [formal, equation] : equations.all()) {
    if (FilePart(formal) == file && !equation.IsRemote())
      RETURN_IF_ERROR(dsline::At("the file equation for " + formal,
                                 Send(equation.ToString())));
  }
  return absl::OkStatus();
}

void Program::Command(const void* image, void* error, void* detail,
                      Messages messages) {
  constexpr size_t kLongest = 511;
  const auto send = [&](const std::string& command,
                        bool needs_session) -> absl::Status {
    if (link_ == nullptr && !needs_session && opening_commands_.empty())
      return absl::OkStatus();
    RETURN_IF_ERROR(CheckUsable());
    RETURN_IF_ERROR(Connect());
    RETURN_IF_ERROR(Send(command));
    gave_commands_ = true;
    return absl::OkStatus();
  };
  CommandOutcome outcome;
  outcome.cause = Contained([&]() -> absl::Status {
    const std::string text = At(image).Text(kLongest + 1, "\r\n");
    if (text.size() > kLongest)
      return InvalidArgument(
          "a command must end with a carriage return within ", kLongest + 1,
          " bytes");
    outcome = Interpret(text, variables, equations, send);
    return outcome.cause;
  });
  const int number = outcome.cause.ok() || outcome.number != 0
                         ? outcome.number
                         : -ConditionFor(outcome.cause);
  if (number != 0)
    variables.Set("CIERROR", VariableValue::Number(std::abs(number)))
        .IgnoreError();
  if (number != 0 &&
      messages < (number < 0 ? Messages::kErrors : Messages::kNone))
    std::fprintf(stderr, "COMMAND: %s (%s %d)\n",
                 Printable(outcome.cause.message()).c_str(),
                 number < 0 ? "CIWARN" : "CIERR", std::abs(number));
  condition_code = number == kUnknownCommand ? ConditionCode::kLess
                   : number > 0              ? ConditionCode::kGreater
                                             : ConditionCode::kEqual;
  NoteControlWord();
  At(error).SetNumber(number, 2);
  if (detail != nullptr) At(detail).SetNumber(0, 2);
}

absl::StatusOr<Program::Identity> Program::Identify() {
  if (identity_) return *identity_;
  RETURN_IF_ERROR(CheckUsable());
  RETURN_IF_ERROR(Connect());
  ASSIGN_OR_RETURN(const auto answer,
                   link_->Call<v1::WhoAmIResponse>(v1::WhoAmIRequest()));
  const v1::User& user = answer.user();
  const Logon logon =
      Logon::Parse(user.logon())
          .value_or(Logon{absl::AsciiStrToUpper(user.name()), "SYS", "PUB"});
  return identity_.emplace(
      Identity{logon, user.administrator(), settings_->multiple_locks});
}

int Program::ControlWord() const {
  return variables.Get("JCW")
      .value_or(VariableValue())
      .AsControlWord()
      .value_or(0);
}

void Program::NoteControlWord() const {
  constexpr int kFatal = 0x8000;
  ends_in_error = ControlWord() >= kFatal;
  [[maybe_unused]] static const int watching =
      on_exit(FailIfControlWordSaysSo, nullptr);
}

}  // namespace dsline::classic
