#include "auth/dba_file.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "common/files/line_reader.h"
#include "common/mpe/syntax.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::auth {
namespace {

constexpr size_t kLongestRecord = 128;

struct Record {
  int64_t line;
  std::string text;
};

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

absl::StatusOr<DbaFile::Rule> ParseHelloRecord(absl::string_view text) {
  Halves sides(text, '=');
  if (!ConsumeCommand(sides.right, "HELLO")) {
    return InvalidArgument(
        "expected user.account[,group]=HELLO user.account[,group]");
  }
  if (absl::StrContains(sides.left, '/')) {
    return InvalidArgument("passwords are not allowed in the local logon");
  }
  ASSIGN_OR_RETURN(const RemoteLogon local,
                   RemoteLogon::Parse(sides.left, "local"));
  ASSIGN_OR_RETURN(const RemoteLogon remote,
                   RemoteLogon::Parse(Halves(sides.right, ';').left, "remote"));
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
