#include "auth/dba_file.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "common/line_reader.h"
#include "common/status.h"
#include "common/text.h"

namespace dsline::auth {
namespace {

constexpr size_t kLongestRecord = 128;
constexpr absl::string_view kAnyName = "@";

struct Record {
  int64_t line;
  std::string text;
};

// The trimmed text on either side of the first `separator`.
struct Halves {
  Halves(absl::string_view text, char separator) {
    const size_t at = text.find(separator);
    found = at != absl::string_view::npos;
    left = absl::StripAsciiWhitespace(text.substr(0, at));
    if (found) right = absl::StripAsciiWhitespace(text.substr(at + 1));
  }

  bool found;
  absl::string_view left;
  absl::string_view right;
};

// MPE ends a command's name at the first character that cannot be in a name.
bool ConsumeCommand(absl::string_view& text, absl::string_view command) {
  if (!absl::StartsWithIgnoreCase(text, command) ||
      (text.size() > command.size() &&
       absl::ascii_isalnum(text[command.size()]))) {
    return false;
  }
  text = absl::StripAsciiWhitespace(text.substr(command.size()));
  return true;
}

// EDIT/3000 puts eight digits at the end of every record of a numbered file.
bool IsNumbered(const std::vector<Record>& records) {
  constexpr size_t kDigits = 8;
  return std::all_of(records.begin(), records.end(), [](const Record& record) {
    return record.text.size() > kDigits &&
           IsDigits(record.text.substr(record.text.size() - kDigits));
  });
}

absl::StatusOr<std::vector<Record>> ReadRecords(absl::string_view file_name,
                                                absl::string_view contents) {
  const auto unsuitable = [&](absl::string_view reason) {
    return InvalidArgument(Printable(file_name),
                           " is NOT a suitable database-access file: ", reason);
  };
  const auto lines = SplitLines(file_name, contents);
  if (!lines.ok()) return unsuitable(lines.status().message());
  std::vector<Record> records;
  int64_t line = 0;
  for (const std::string& raw : *lines) {
    ++line;
    const absl::string_view text = absl::StripTrailingAsciiWhitespace(raw);
    if (!std::all_of(text.begin(), text.end(), [](char c) {
          return absl::ascii_isprint(c) || c == '\t';
        })) {
      return unsuitable(absl::StrCat("line ", line, " is not ASCII text"));
    }
    if (text.size() > kLongestRecord) {
      return unsuitable(absl::StrCat("line ", line, " is longer than ",
                                     kLongestRecord, " characters"));
    }
    if (text.empty()) continue;
    records.push_back({line, std::string(absl::StripAsciiWhitespace(text))});
  }
  if (records.size() < 3) {
    return unsuitable(
        "it needs a FILE, a DSLINE and at least one HELLO record");
  }
  if (IsNumbered(records)) {
    return unsuitable("it is numbered; keep it unnumbered");
  }
  return records;
}

absl::StatusOr<FileName> ParseFileRecord(absl::string_view text) {
  const absl::Status misshapen =
      InvalidArgument("expected FILE dbname1=dbname2:nodename");
  if (!ConsumeCommand(text, "FILE")) return misshapen;
  const Halves equation(Halves(text, ';').left, '=');
  const Halves location(equation.right, ':');
  if (!equation.found || !location.found) return misshapen;
  // The errors below quote the names.
  if (absl::StrContains(equation.left, '/') ||
      absl::StrContains(equation.right, '/')) {
    return InvalidArgument("a file name here cannot have a lockword");
  }
  RETURN_IF_ERROR(FileName::Parse(equation.left).status());
  return FileName::Parse(absl::StrCat(location.left, ":", location.right));
}

// `node` is empty when the FILE record was faulty.
absl::Status CheckDslineRecord(absl::string_view text, absl::string_view node) {
  if (!ConsumeCommand(text, "DSLINE") ||
      absl::StrContains(Halves(text, ';').left, '/')) {
    return InvalidArgument("expected DSLINE nodename");
  }
  ASSIGN_OR_RETURN(const std::string named,
                   ParseNodeName(Halves(text, ';').left));
  if (node.empty() || named == node) return absl::OkStatus();
  return InvalidArgument("node ", named, " differs from the FILE record's ",
                         node);
}

// Reads NAME[/PASSWORD]. The errors repeat none of the text, since a slip of
// the hand can put a password anywhere in it.
absl::Status ParseName(absl::string_view text, absl::string_view what,
                       std::string& name, std::string& password) {
  const Halves halves(text, '/');
  if (halves.left != kAnyName && !ParseMpeName(halves.left, what).ok()) {
    return InvalidArgument("the ", what,
                           " name must be @, or 1 to 8 letters or digits "
                           "starting with a letter");
  }
  if (halves.found &&
      (halves.right.empty() ||
       halves.right.find_first_of("/., \t") != absl::string_view::npos)) {
    return InvalidArgument("the ", what,
                           " password must not be empty, nor hold a blank or "
                           "one of / . ,");
  }
  name = absl::AsciiStrToUpper(halves.left);
  password = std::string(halves.right);
  return absl::OkStatus();
}

absl::StatusOr<RemoteLogon> ParseLogon(absl::string_view text,
                                       absl::string_view side) {
  const Halves names(text, '.');
  const Halves account_and_group(names.right, ',');
  if (!names.found) {
    return InvalidArgument("the ", side, " logon must be user.account[,group]");
  }
  RemoteLogon parsed;
  RETURN_IF_ERROR(ParseName(names.left, absl::StrCat(side, " user"),
                            parsed.logon.user, parsed.user_password));
  RETURN_IF_ERROR(ParseName(account_and_group.left,
                            absl::StrCat(side, " account"),
                            parsed.logon.account, parsed.account_password));
  if (account_and_group.found) {
    RETURN_IF_ERROR(ParseName(account_and_group.right,
                              absl::StrCat(side, " group"), parsed.logon.group,
                              parsed.group_password));
  }
  return parsed;
}

absl::StatusOr<DbaFile::Rule> ParseHelloRecord(absl::string_view text) {
  Halves sides(text, '=');
  if (!ConsumeCommand(sides.right, "HELLO")) {
    return InvalidArgument(
        "expected user.account[,group]=HELLO user.account[,group]");
  }
  if (absl::StrContains(sides.left, '/')) {
    return InvalidArgument("passwords are not allowed in the local logon");
  }
  ASSIGN_OR_RETURN(const RemoteLogon local, ParseLogon(sides.left, "local"));
  ASSIGN_OR_RETURN(const RemoteLogon remote,
                   ParseLogon(Halves(sides.right, ';').left, "remote"));
  return DbaFile::Rule{local.logon, remote};
}

}  // namespace

std::optional<RemoteLogon> DbaFile::Resolve(const Logon& local) const {
  if (local.empty()) return std::nullopt;
  constexpr std::string Logon::*kParts[] = {&Logon::user, &Logon::account,
                                            &Logon::group};
  for (const Rule& rule : rules) {
    const auto matches = [&](std::string Logon::*part) {
      const std::string& pattern = rule.local.*part;
      return pattern.empty() || pattern == kAnyName || pattern == local.*part;
    };
    if (!std::all_of(std::begin(kParts), std::end(kParts), matches)) continue;
    RemoteLogon remote = rule.remote;
    for (const auto part : kParts) {
      if (remote.logon.*part == kAnyName) remote.logon.*part = local.*part;
    }
    return remote;
  }
  return std::nullopt;
}

DbaVerification VerifyDbaFile(absl::string_view file_name,
                              absl::string_view contents) {
  const auto records = ReadRecords(file_name, contents);
  if (!records.ok()) return {.file = records.status()};

  std::vector<std::string> report = {"Verification follows:"};
  absl::Status first_fault;
  const auto note = [&](absl::string_view command, const Record& record,
                        const absl::Status& result) {
    report.push_back(absl::StrCat(
        command, " command: ", result.ok() ? "Looks good" : result.message()));
    first_fault.Update(At(FileLine(file_name, record.line), result));
  };

  DbaFile file;
  const absl::StatusOr<FileName> target = ParseFileRecord((*records)[0].text);
  note("FILE", (*records)[0], target.status());
  file.target = target.value_or(FileName());
  note("DSLINE", (*records)[1],
       CheckDslineRecord((*records)[1].text, file.target.node));
  for (size_t i = 2; i < records->size(); ++i) {
    const auto rule = ParseHelloRecord((*records)[i].text);
    note("HELLO", (*records)[i], rule.status());
    if (rule.ok()) file.rules.push_back(*rule);
  }
  if (!first_fault.ok()) return {report, first_fault};
  return {report, file};
}

}  // namespace dsline::auth
