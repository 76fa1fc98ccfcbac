#include <unistd.h>

#include <iostream>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"
#include "backends/row_printer.h"
#include "cli/client/any_call.h"
#include "cli/command.h"
#include "cli/line_editor.h"
#include "cli/shell_syntax.h"
#include "cli/terminal.h"
#include "common/files/line_reader.h"
#include "common/mpe/syntax.h"
#include "common/text/text.h"
#include "link/json.h"
#include "link/link.h"

namespace dsline::cli {
namespace {

using google::protobuf::Message;

constexpr char kHelp[] = R"(MPE commands:
  DSLINE NODE                 DSLINE NODE;CLOSE
  REMOTE HELLO USER/PASSWORD.ACCOUNT[,GROUP]      REMOTE BYE
  FILE NAME=NAME[:NODE]       RESET NAME          LISTEQ
Intrinsics, with the fields of their RPCs in lower case and items in upper case:
  DBOPEN base=ORDERS mode=1 password=COUNTER
  DBLOCK mode=5 set=SALES ACCOUNT=1001
  DBFIND set=SALES item=ACCOUNT argument=1001
  DBGET set=SALES mode=5 list=PART#,TOTAL
  DBUPDATE set=SALES QUANTITY=3 SHIP-DAY="19980501"
base_id is that of the last DBOPEN, and mode is 1, unless they are given.
EXIT ends the session.
)";

void SetIfUnset(const std::string& name, int32_t number, Message& request) {
  const auto* field = request.GetDescriptor()->FindFieldByName(name);
  if (field != nullptr &&
      request.GetReflection()->GetInt32(request, field) == 0) {
    request.GetReflection()->SetInt32(&request, field, number);
  }
}

void PrintResponse(Message& response) {
  const auto* fields = response.GetReflection();
  if (const auto* field = response.GetDescriptor()->FindFieldByName("status")) {
    const auto& status = static_cast<const v1::ImageStatus&>(
        fields->GetMessage(response, field));
    Print(absl::StrCat("STATUS ", absl::StrJoin(status.halfwords(), " "),
                       status.message().empty() ? "" : ": ", status.message()));
    fields->ClearField(&response, field);
  }
  if (auto* get = dynamic_cast<v1::DbGetResponse*>(&response)) {
    for (const v1::NamedValue& each : get->values()) {
      Print(absl::StrCat("  ", each.name(), " = ", PlainText(each.value())));
    }
    get->clear_values();
  }
  if (const auto* field = response.GetDescriptor()->FindFieldByName("lines")) {
    for (int i = 0; i < fields->FieldSize(response, field); ++i) {
      Print(fields->GetRepeatedString(response, field, i));
    }
  } else if (response.ByteSizeLong() > 0) {
    Print("  " + response.ShortDebugString());
  }
}

class Shell {
 public:
  explicit Shell(std::shared_ptr<Link> link) : link_(std::move(link)) {}

  absl::Status Run(absl::string_view line) {
    if (!IsUtf8(line)) return InvalidArgument("the line is not UTF-8");
    const Halves words(line, ' ');
    if (absl::EqualsIgnoreCase(line, "HELP")) {
      std::cout << kHelp;
      return absl::OkStatus();
    }
    if (absl::StartsWithIgnoreCase(line, "DB"))
      return RunIntrinsic(words.left, words.right);
    v1::CommandRequest request;
    request.set_command(std::string(line));
    ASSIGN_OR_RETURN(auto response, link_->Call<v1::CommandResponse>(request));
    PrintResponse(response);
    return absl::OkStatus();
  }

 private:
  absl::Status RunIntrinsic(absl::string_view name,
                            absl::string_view arguments) {
    const auto method = FindMethod(name);
    if (!method.ok() || (*method)->server_streaming()) {
      return InvalidArgument("there is no such intrinsic; see HELP");
    }
    const auto request = NewMessage((*method)->input_type());
    // Words can overrule a default with 0. JSON replaces the whole request.
    const bool json = absl::StartsWith(arguments, "{");
    if (json) RETURN_IF_ERROR(ParseJson(arguments, *request));
    SetIfUnset("base_id", base_id_, *request);
    SetIfUnset("mode", 1, *request);
    if (!json) RETURN_IF_ERROR(ParseArguments(arguments, *request));
    const auto response = NewMessage((*method)->output_type());
    RETURN_IF_ERROR(link_->Invoke(*request, *response, {}));
    if (const auto* opened =
            dynamic_cast<v1::DbOpenResponse*>(response.get())) {
      base_id_ = opened->base_id();
    }
    PrintResponse(*response);
    return absl::OkStatus();
  }

  const std::shared_ptr<Link> link_;
  int32_t base_id_ = 0;
};

// The history is a file, so it gets no line that can hold a password.
bool MayBeRemembered(const std::string& line) {
  const std::string upper = absl::AsciiStrToUpper(line);
  return !line.empty() && !absl::StrContains(upper, "HELLO") &&
         !absl::StrContains(upper, "PASSWORD") &&
         !absl::StrContains(upper, "/");
}

absl::Status RunShell(bool keep_going) {
  ASSIGN_OR_RETURN(const Connection connection, Connect());
  if (!connection.token().empty()) {
    return InvalidArgument(
        "the shell has a session of its own; unset DSLINE_TOKEN");
  }
  ASSIGN_OR_RETURN(auto link, Link::Open("gateway", connection, {}));
  Shell shell(std::move(link));
  const bool terminal = isatty(STDIN_FILENO) != 0;
  if (terminal) Remark("HELP lists the commands.");
  bool done = false;
  LineReader lines("input", [&](const LineReader::Line& given) {
    const absl::string_view line = absl::StripAsciiWhitespace(
        absl::StripPrefix(absl::StripAsciiWhitespace(given.text), ":"));
    done |= absl::EqualsIgnoreCase(line, "EXIT") ||
            absl::EqualsIgnoreCase(line, "BYE");
    if (done || line.empty() || line[0] == '#') return absl::OkStatus();
    const absl::Status status = shell.Run(line);
    if (!status.ok() && !terminal && !keep_going)
      return At(absl::StrCat("line ", given.number), status);
    if (!status.ok())
      Print(absl::StrCat(absl::StatusCodeToString(status.code()), ": ",
                         status.message()));
    std::cout.flush();
    return absl::OkStatus();
  });
  if (terminal) {
    const LineEditor editor(".dsline_shell_history");
    while (!done) {
      const std::optional<std::string> line = editor.Read(":");
      if (!line) break;
      if (MayBeRemembered(*line)) editor.Remember(*line);
      RETURN_IF_ERROR(lines.Feed(*line + "\n"));
    }
    return absl::OkStatus();
  }
  for (std::string bytes; !done;) {
    if (!std::getline(std::cin, bytes)) return lines.Finish();
    RETURN_IF_ERROR(lines.Feed(std::cin.eof() ? bytes : bytes + "\n"));
  }
  return absl::OkStatus();
}

}  // namespace

void AddShellCommand(Command root) {
  Command shell =
      root.Add("shell", "Give MPE commands and call intrinsics in one session");
  const auto& keep_going = shell.Flag(
      "--keep-going", "Go on after a refusal, as it does on a terminal");
  shell.Does([&] { return RunShell(keep_going); });
}

}  // namespace dsline::cli
