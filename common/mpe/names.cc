#include "common/mpe/names.h"

#include <algorithm>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline {
namespace {

using Parts = std::vector<absl::string_view>;

}  // namespace

absl::StatusOr<std::string> ParseMpeName(absl::string_view text,
                                         absl::string_view what,
                                         size_t longest) {
  if (text.empty() || text.size() > longest || !absl::ascii_isalpha(text[0]) ||
      !std::all_of(text.begin(), text.end(), absl::ascii_isalnum)) {
    return InvalidArgument(what, " ", Quote(text), " must be 1 to ", longest,
                           " letters or digits, starting with a letter");
  }
  return absl::AsciiStrToUpper(text);
}

absl::StatusOr<std::string> ParseNodeName(absl::string_view text) {
  const auto is_part = [](absl::string_view part) {
    return !part.empty() && part.size() <= 16 && absl::ascii_isalpha(part[0]) &&
           std::all_of(part.begin(), part.end(), [](char c) {
             return absl::ascii_isalnum(c) || c == '-' || c == '_';
           });
  };
  const Parts parts = absl::StrSplit(text, '.');
  if (parts.size() > 3 || !std::all_of(parts.begin(), parts.end(), is_part)) {
    return InvalidArgument(
        "node name ", Quote(text),
        " must be NODE[.DOMAIN[.ORGANIZATION]], each part a letter and up to "
        "15 more letters, digits, - or _");
  }
  return absl::AsciiStrToUpper(text);
}

absl::StatusOr<Logon> Logon::Parse(absl::string_view text) {
  const Parts halves = absl::StrSplit(text, ',');
  const Parts names = absl::StrSplit(halves[0], '.');
  if (text.find('/') != absl::string_view::npos) {
    return InvalidArgument(
        "a logon is USER.ACCOUNT[,GROUP], without passwords");
  }
  if (halves.size() > 2 || names.size() != 2) {
    return InvalidArgument("logon ", Quote(text),
                           " must be USER.ACCOUNT[,GROUP]");
  }
  const auto parse = [](absl::string_view name, absl::string_view what) {
    return ParseMpeName(absl::StripAsciiWhitespace(name), what);
  };
  Logon logon;
  ASSIGN_OR_RETURN(logon.user, parse(names[0], "user name"));
  ASSIGN_OR_RETURN(logon.account, parse(names[1], "account name"));
  if (halves.size() == 2) {
    ASSIGN_OR_RETURN(logon.group, parse(halves[1], "group name"));
  }
  return logon;
}

std::string Logon::ToString() const {
  if (empty()) return "";
  return absl::StrCat(user, ".", account, group.empty() ? "" : ",", group);
}

absl::StatusOr<FileName> FileName::Parse(absl::string_view text) {
  const Parts halves = absl::StrSplit(text, ':');
  const Parts names = absl::StrSplit(halves[0], '.');
  if (halves.size() > 2 || names.size() > 3) {
    return InvalidArgument("file name ", Quote(text),
                           " must be FILE[.GROUP[.ACCOUNT]][:NODE]");
  }
  FileName name;
  ASSIGN_OR_RETURN(name.file, ParseMpeName(names[0], "file name"));
  if (names.size() > 1) {
    ASSIGN_OR_RETURN(name.group, ParseMpeName(names[1], "group name"));
  }
  if (names.size() > 2) {
    ASSIGN_OR_RETURN(name.account, ParseMpeName(names[2], "account name"));
  }
  if (halves.size() == 2) {
    ASSIGN_OR_RETURN(name.node, ParseNodeName(halves[1]));
  }
  return name;
}

FileName FileName::Qualified(const Logon& logon) const {
  FileName full = *this;
  if (group.empty()) full.group = logon.group.empty() ? "PUB" : logon.group;
  if (account.empty()) full.account = logon.empty() ? "SYS" : logon.account;
  return full;
}

std::string FileName::ToString() const {
  return absl::StrCat(file, group.empty() ? "" : ".", group,
                      account.empty() ? "" : ".", account);
}

}  // namespace dsline
