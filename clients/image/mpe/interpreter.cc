#include "clients/image/mpe/interpreter.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "absl/time/clock.h"
#include "clients/image/mpe/dates.h"
#include "common/files/files.h"
#include "common/mpe/syntax.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::classic {
namespace {

constexpr int kBuildFailed = 279;
constexpr int kNothingToPurge = -383;
constexpr int kPurgeFailed = 384;

// `text` is the name, and then ,TEMP or ;TEMP among any options.
FileDomain DomainIn(absl::string_view text) {
  const std::vector<absl::string_view> parts =
      absl::StrSplit(text, absl::ByAnyChar(",;"));
  for (size_t i = 1; i < parts.size(); ++i) {
    if (absl::EqualsIgnoreCase(absl::StripAsciiWhitespace(parts[i]), "TEMP"))
      return FileDomain::kTemporary;
  }
  return FileDomain::kPermanent;
}

absl::string_view FirstParameter(absl::string_view text) {
  return absl::StripAsciiWhitespace(text.substr(0, text.find_first_of(",;")));
}

absl::Status RenameUnlessTaken(const std::string& from, const std::string& to) {
  if (renameat2(AT_FDCWD, from.c_str(), AT_FDCWD, to.c_str(),
                RENAME_NOREPLACE) == 0)
    return absl::OkStatus();
  return FileError(errno == EEXIST ? to : from);
}

class CommandInterpreter {
 public:
  using Sender = absl::FunctionRef<absl::Status(const std::string&, bool)>;

  CommandInterpreter(Variables& variables, FileEquations& equations,
                     Sender send)
      : variables_(variables), equations_(equations), send_(send) {}

  CommandOutcome Run(absl::string_view command) {
    const absl::Status cause = Dispatch(absl::StripAsciiWhitespace(
        absl::StripPrefix(absl::StripAsciiWhitespace(command), ":")));
    return {cause.ok()                     ? 0
            : absl::IsUnimplemented(cause) ? kUnknownCommand
                                           : number_,
            cause};
  }

 private:
  using Handler = absl::Status (CommandInterpreter::*)(absl::string_view);

  absl::Status Dispatch(absl::string_view command) {
    struct Known {
      absl::string_view name;
      Handler handler;
      // Whether > is part of its text, and sends no output anywhere.
      bool takes_any_text = false;
    };
    using Self = CommandInterpreter;
    static constexpr Known kKnown[] = {{"BUILD", &Self::Build},
                                       {"DELETEVAR", &Self::DeleteVariables},
                                       {"ECHO", &Self::Echo},
                                       {"FILE", &Self::File},
                                       {"LISTEQ", &Self::ListEquations},
                                       {"PAUSE", &Self::Pause},
                                       {"PURGE", &Self::Purge},
                                       {"RENAME", &Self::Rename},
                                       {"RESET", &Self::Reset},
                                       {"SAVE", &Self::Save},
                                       {"SETJCW", &Self::SetControlWord, true},
                                       {"SETVAR", &Self::SetVariable, true},
                                       {"SHOWTIME", &Self::ShowTime},
                                       {"TELLOP", &Self::TellOperator, true}};
    absl::string_view rest = command;
    // These can hold passwords, in which ! and > are ordinary characters.
    if (ConsumeCommand(rest, "DSLINE") || ConsumeCommand(rest, "REMOTE"))
      return send_(std::string(command), true);
    if (ConsumeCommand(rest, "COMMENT") || ConsumeCommand(rest, "CONTINUE"))
      return absl::OkStatus();
    for (const Known& known : kKnown) {
      if (!ConsumeCommand(rest, known.name)) continue;
      // A > in a variable's value stays text.
      const Halves sides(rest, known.takes_any_text ? '\r' : '>');
      ASSIGN_OR_RETURN(const std::string parameters, Substitute(sides.left));
      const bool appends = absl::StartsWith(sides.right, ">");
      ASSIGN_OR_RETURN(const std::string target,
                       sides.found
                           ? OutputPath(sides.right.substr(appends ? 1 : 0))
                           : std::string(kListingFile));
      RETURN_IF_ERROR((this->*known.handler)(parameters));
      return Deliver(target, appends);
    }
    return absl::UnimplementedError(
        "unknown command; docs/cobol.md lists those that there are");
  }

  absl::StatusOr<std::string> Substitute(absl::string_view text) {
    return AboutVariables(variables_.Substitute(text));
  }

  template <typename Result>
  Result AboutVariables(Result result) {
    if constexpr (std::is_same_v<Result, absl::Status>) {
      if (absl::IsNotFound(result)) number_ = kNoSuchVariable;
    } else if (absl::IsNotFound(result.status())) {
      number_ = kNoSuchVariable;
    }
    return result;
  }

  absl::StatusOr<std::string> OutputPath(absl::string_view text) {
    ASSIGN_OR_RETURN(const std::string name,
                     Substitute(absl::StripAsciiWhitespace(text)));
    return PathOf(name,
                  absl::StartsWith(name, "/") || absl::StartsWith(name, ".")
                      ? FileDomain::kPermanent
                      : FileDomain::kTemporary);
  }

  // A command follows an equation only by a back reference.
  absl::StatusOr<std::string> PathOf(absl::string_view name,
                                     FileDomain domain) const {
    return absl::StartsWith(name, "*") ? equations_.Resolve(name, domain)
                                       : PathOfFile(name, domain);
  }

  absl::StatusOr<std::string> DiscPathOf(absl::string_view name,
                                         FileDomain domain) const {
    ASSIGN_OR_RETURN(std::string path, PathOf(name, domain));
    if (path == kNullFile || path == kListingFile)
      return InvalidArgument("this needs a disc file");
    return path;
  }

  absl::Status Deliver(const std::string& path, bool appends) const {
    std::FILE* file = path == kListingFile
                          ? stdout
                          : std::fopen(path.c_str(), appends ? "ae" : "we");
    if (file == nullptr) return FileError(path);
    const bool written =
        std::fwrite(output_.data(), 1, output_.size(), file) == output_.size();
    const bool closed =
        (file == stdout ? std::fflush(file) : std::fclose(file)) == 0;
    return written && closed ? absl::OkStatus() : FileError(path);
  }

  absl::Status Echo(absl::string_view text) {
    absl::StrAppend(&output_, text, "\n");
    return absl::OkStatus();
  }

  absl::Status ShowTime(absl::string_view /*text*/) {
    const LocalTime now = LocalTime::Now();
    return Echo(FormatDateLine(now.Calendar(), now.Clock()));
  }

  // NOLINTNEXTLINE(readability-convert-member-functions-to-static): a Handler.
  absl::Status TellOperator(absl::string_view text) {
    std::fprintf(stderr, "TELLOP: %s\n", Printable(text).c_str());
    return absl::OkStatus();
  }

  // NOLINTNEXTLINE(readability-convert-member-functions-to-static): a Handler.
  absl::Status Pause(absl::string_view text) {
    uint32_t seconds = 0;
    if (!absl::SimpleAtoi(text, &seconds))
      return InvalidArgument("PAUSE takes a number of seconds");
    absl::SleepFor(absl::Seconds(seconds));
    return absl::OkStatus();
  }

  absl::Status File(absl::string_view text) {
    ASSIGN_OR_RETURN(const FileEquation equation, equations_.Parse(text));
    if (equation.IsRemote()) RETURN_IF_ERROR(send_(equation.ToString(), true));
    equations_.Add(equation);
    return absl::OkStatus();
  }

  absl::Status Reset(absl::string_view text) {
    if (text == "@" || FileName::Parse(text).ok())
      RETURN_IF_ERROR(send_(absl::StrCat("RESET ", text), false));
    equations_.Reset(text);
    return absl::OkStatus();
  }

  absl::Status ListEquations(absl::string_view /*text*/) {
    for (const auto& [formal, equation] : equations_.all())
      absl::StrAppend(&output_, equation.ToString(), "\n");
    return absl::OkStatus();
  }

  absl::Status Build(absl::string_view text) {
    ASSIGN_OR_RETURN(const std::string path,
                     DiscPathOf(FirstParameter(text), DomainIn(text)));
    number_ = kBuildFailed;
    std::FILE* file = std::fopen(path.c_str(), "wxe");
    return file != nullptr && std::fclose(file) == 0 ? absl::OkStatus()
                                                     : FileError(path);
  }

  absl::Status Purge(absl::string_view text) {
    ASSIGN_OR_RETURN(const std::string path,
                     DiscPathOf(FirstParameter(text), DomainIn(text)));
    if (unlink(path.c_str()) == 0) return absl::OkStatus();
    number_ = errno == ENOENT ? kNothingToPurge : kPurgeFailed;
    return FileError(path);
  }

  absl::Status Save(absl::string_view text) {
    ASSIGN_OR_RETURN(const std::string from,
                     DiscPathOf(text, FileDomain::kTemporary));
    ASSIGN_OR_RETURN(const std::string to,
                     DiscPathOf(text, FileDomain::kPermanent));
    return RenameUnlessTaken(from, to);
  }

  absl::Status Rename(absl::string_view text) {
    const Halves names(text, ',');
    const FileDomain domain = DomainIn(names.right);
    ASSIGN_OR_RETURN(const std::string from, DiscPathOf(names.left, domain));
    ASSIGN_OR_RETURN(const std::string to,
                     DiscPathOf(FirstParameter(names.right), domain));
    return RenameUnlessTaken(from, to);
  }

  // `separators` can follow the name in place of a blank.
  absl::Status Assign(absl::string_view text, absl::string_view separators,
                      bool is_control_word) {
    const std::string name = TakeVariableName(text);
    text = absl::StripLeadingAsciiWhitespace(text);
    if (!text.empty() && absl::StrContains(separators, text[0]))
      text.remove_prefix(1);
    ASSIGN_OR_RETURN(VariableValue value,
                     AboutVariables(variables_.Evaluate(text)));
    if (is_control_word && !value.AsControlWord())
      return InvalidArgument("a job control word is a number from 0 to 65535");
    return variables_.Set(name, std::move(value));
  }

  absl::Status SetVariable(absl::string_view text) {
    return Assign(text, ",;", false);
  }
  absl::Status SetControlWord(absl::string_view text) {
    return Assign(text, ",;=:", true);
  }

  absl::Status DeleteVariables(absl::string_view text) {
    for (const absl::string_view name :
         absl::StrSplit(text, absl::ByAnyChar(", "), absl::SkipEmpty()))
      RETURN_IF_ERROR(AboutVariables(
          variables_.Delete(absl::AsciiStrToUpper(Printable(name)))));
    return absl::OkStatus();
  }

  Variables& variables_;
  FileEquations& equations_;
  const Sender send_;
  std::string output_;
  // MPE's number for the failure, if it has one.
  int number_ = 0;
};

}  // namespace

CommandOutcome Interpret(
    absl::string_view command, Variables& variables, FileEquations& equations,
    absl::FunctionRef<absl::Status(const std::string&, bool)> send_to_gateway) {
  return CommandInterpreter(variables, equations, send_to_gateway).Run(command);
}

}  // namespace dsline::classic
