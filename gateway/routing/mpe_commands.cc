#include "gateway/routing/mpe_commands.h"

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "common/mpe/syntax.h"
#include "common/status.h"

namespace dsline {
namespace {

using Output = std::vector<std::string>;

// A slip can put a password anywhere, so no error quotes the command.
absl::StatusOr<std::string> NodeName(absl::string_view text) {
  absl::StatusOr<std::string> name = ParseNodeName(text);
  if (name.ok()) return name;
  return InvalidArgument("expected the name of a node or an environment");
}

absl::StatusOr<FileName> Designator(absl::string_view text) {
  absl::StatusOr<FileName> name = FileName::Parse(text);
  if (name.ok()) return name;
  return InvalidArgument(
      "expected NAME[.GROUP[.ACCOUNT]][:NODE], with 1 to 8 letters or "
      "digits in each of the first three");
}

absl::StatusOr<std::string> FormalName(absl::string_view text) {
  if (text == "@") return "@";
  ASSIGN_OR_RETURN(const FileName name, Designator(text));
  if (name.node.empty()) return name.ToString();
  return InvalidArgument("a formal name cannot have a node");
}

// The value of `;KEYWORD[=VALUE]` among `options`.
std::optional<absl::string_view> Option(absl::string_view options,
                                        absl::string_view keyword) {
  for (const absl::string_view option : absl::StrSplit(options, ';')) {
    const Halves halves(option, '=');
    if (absl::EqualsIgnoreCase(halves.left, keyword)) return halves.right;
  }
  return std::nullopt;
}

absl::Status TooMany(absl::string_view what) {
  return ResourceExhausted("this session already has ", Environment::kMaxOfEach,
                           " ", what);
}

class Interpreter {
 public:
  explicit Interpreter(const CommandContext& context)
      : context_(context), environment_(context.environment) {}

  absl::StatusOr<Output> Run(absl::string_view text) {
    text = absl::StripAsciiWhitespace(
        absl::StripPrefix(absl::StripAsciiWhitespace(text), ":"));
    if (ConsumeCommand(text, "DSLINE")) return Dsline(Halves(text, ';'));
    if (ConsumeCommand(text, "REMOTE")) return Remote(text);
    if (ConsumeCommand(text, "FILE")) return File(Halves(text, ';'));
    if (ConsumeCommand(text, "RESET")) return Reset(text);
    if (ConsumeCommand(text, "LISTEQ")) return ListEquations();
    return absl::UnimplementedError(
        "unknown command; there are DSLINE, REMOTE, FILE, RESET and LISTEQ");
  }

 private:
  absl::StatusOr<std::string> NodeOrDevice(absl::string_view text) const {
    int device = 0;
    return absl::SimpleAtoi(text, &device) ? context_.nodes.AtDevice(device)
                                           : NodeName(text);
  }

  // Finds or makes the line of [ENVIRONMENT=]NODE, or takes the default, and
  // makes it the default.
  absl::StatusOr<Line*> Select(absl::string_view text) {
    if (text.empty() &&
        !environment_.lines.contains(environment_.default_line)) {
      return FailedPrecondition("no line is open; name a node");
    }
    if (text.empty()) text = environment_.default_line;
    const Halves names(text, '=');
    ASSIGN_OR_RETURN(const std::string id, NodeOrDevice(names.left));
    ASSIGN_OR_RETURN(const std::string node,
                     NodeOrDevice(names.found ? names.right : names.left));
    auto line = environment_.lines.find(id);
    if (line == environment_.lines.end()) {
      RETURN_IF_ERROR(context_.nodes.Check(node));
      if (context_.nodes.IsLocal(id) ||
          (id != node && context_.nodes.Check(id).ok())) {
        return InvalidArgument(
            id, " is the name of this gateway or of another node");
      }
      if (environment_.lines.size() >= Environment::kMaxOfEach)
        return TooMany("lines");
      line = environment_.lines.emplace(id, Line{.node = node}).first;
    } else if (names.found && line->second.node != node) {
      return AlreadyExists("environment ", id, " leads to ", line->second.node);
    }
    environment_.default_line = id;
    return &line->second;
  }

  absl::StatusOr<Output> Dsline(const Halves& command) {
    const bool closing = Option(command.right, "CLOSE").has_value();
    if (closing && command.left == "@") {
      for (auto& [id, line] : environment_.lines)
        line.Bye("the line was closed");
      environment_.lines.clear();
      return Output();
    }
    ASSIGN_OR_RETURN(Line * line, Select(command.left));
    std::string said = absl::StrCat("ENVIRONMENT ", environment_.default_line,
                                    ": ", line->node);
    if (!closing) return Output{said};
    line->Bye("the line was closed");
    environment_.lines.erase(environment_.default_line);
    return Output{said + " CLOSED"};
  }

  absl::StatusOr<Output> Remote(absl::string_view text) {
    absl::string_view named;
    if (absl::ConsumePrefix(&text, ":")) {
      const Halves words(text, ' ');
      named = words.left;
      text = words.right;
    }
    const bool hello = ConsumeCommand(text, "HELLO");
    if (!hello && !ConsumeCommand(text, "BYE")) {
      return absl::UnimplementedError("only HELLO and BYE can follow REMOTE");
    }
    const Halves command(text, ';');
    ASSIGN_OR_RETURN(Line * line,
                     Select(Option(command.right, "DSLINE").value_or(named)));
    if (hello) return Hello(*line, command.left);
    if (line->link() == nullptr)
      return FailedPrecondition("the line has no remote session");
    line->Bye("REMOTE BYE ended the remote session");
    return Output();
  }

  absl::StatusOr<Output> Hello(Line& line, absl::string_view text) const {
    // A session's name, as in HELLO PAYROLL,MGR.ACCT, only labels it.
    if (text.find(',') < text.find_first_of("./"))
      text = Halves(text, ',').right;
    ASSIGN_OR_RETURN(const auth::RemoteLogon logon,
                     auth::RemoteLogon::Parse(text, "remote"));
    if (!context_.principal.permissions().ReachNode(line.node)) {
      return PermissionDenied("user ", context_.principal.user().name,
                              " has no grant on any database of node ",
                              line.node);
    }
    ASSIGN_OR_RETURN(line.hello,
                     context_.nodes.Hello(line, logon, context_.deadline));
    context_.logged_on = &line;
    return Output{
        absl::StrCat(logon.logon.ToString(), " IS LOGGED ON TO ", line.node)};
  }

  absl::StatusOr<Output> File(const Halves& command) {
    // What follows a comma, such as OLD, is the file's domain.
    const Halves sides(Halves(command.left, ',').left, '=');
    ASSIGN_OR_RETURN(const std::string formal, FormalName(sides.left));
    FileName actual;
    if (formal == "@") {
      const Halves location(sides.right, ':');
      if (location.left != "@")
        return InvalidArgument("expected FILE @=@:NODE");
      actual.file = "@";
      ASSIGN_OR_RETURN(actual.node, NodeName(location.right));
    } else if (absl::StartsWith(sides.right, "*")) {
      ASSIGN_OR_RETURN(const std::string other,
                       FormalName(sides.right.substr(1)));
      if (other == "@" || !environment_.equations.contains(other)) {
        return NotFound("the back reference is to no file equation");
      }
      actual = environment_.equations.at(other);
    } else {
      ASSIGN_OR_RETURN(actual,
                       Designator(sides.found ? sides.right : sides.left));
    }
    // DS/3000 gave the line as a device: DEV=NODE#DISC, or DEV=17#.
    if (const Halves device(Option(command.right, "DEV").value_or(""), '#');
        device.found) {
      ASSIGN_OR_RETURN(actual.node, NodeOrDevice(device.left));
    }
    if (environment_.equations.size() >= Environment::kMaxOfEach &&
        !environment_.equations.contains(formal)) {
      return TooMany("file equations");
    }
    environment_.equations[formal] = actual;
    return Output();
  }

  absl::StatusOr<Output> Reset(absl::string_view text) {
    ASSIGN_OR_RETURN(const std::string formal, FormalName(text));
    if (formal == "@") {
      environment_.equations.clear();
    } else if (environment_.equations.erase(formal) == 0) {
      return Output{"THERE WAS NO FILE EQUATION FOR " + formal};
    }
    return Output();
  }

  Output ListEquations() const {
    Output lines;
    for (const auto& [formal, actual] : environment_.equations) {
      lines.push_back(absl::StrCat("FILE ", formal, "=", actual.ToString(),
                                   actual.node.empty() ? "" : ":",
                                   actual.node));
    }
    return lines;
  }

  const CommandContext& context_;
  Environment& environment_;
};

}  // namespace

absl::StatusOr<std::vector<std::string>> RunMpeCommand(
    absl::string_view command, const CommandContext& context) {
  constexpr size_t kLongest = 511;
  if (command.size() > kLongest) {
    return InvalidArgument("a command has at most ", kLongest, " characters");
  }
  return Interpreter(context).Run(command);
}

}  // namespace dsline
