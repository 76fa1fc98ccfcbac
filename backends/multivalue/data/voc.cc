#include "backends/multivalue/data/voc.h"

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "backends/multivalue/data/dynamic_array.h"
#include "common/text/text.h"

namespace dsline::multivalue {
namespace {

std::string NameIn(absl::string_view path) {
  absl::ConsumePrefix(&path, "./");
  return path.find_first_of("/\\") == absl::string_view::npos
             ? std::string(path)
             : "";
}

}  // namespace

std::vector<std::string> VocEntry::TableNames(absl::string_view name) const {
  if (levels.empty()) return {std::string(name)};
  std::vector<std::string> names;
  names.reserve(levels.size());
  for (const std::string& level : levels)
    names.push_back(level == name ? level : absl::StrCat(name, ",", level));
  return names;
}

VocEntry VocEntry::Parse(absl::string_view body) {
  const auto attribute = [&](int number) {
    return absl::StripAsciiWhitespace(Extract(body, {number}));
  };
  // A description can follow the type's letter without a blank.
  const std::string type = absl::AsciiStrToUpper(attribute(1));
  const char letter = type.empty() ? ' ' : type[0];
  const std::string word = type.substr(0, type.find(' '));
  if (letter == 'F' || word == "DIR" || word == "LF" || word == "LD") {
    VocEntry entry{kFile, true, NameIn(attribute(2)), NameIn(attribute(3))};
    // UniVerse marks a multi-level file with "M" there, and names no levels.
    const Elements paths(attribute(2), kValueMark);
    const Elements levels(attribute(4), kValueMark);
    if (paths.size() == levels.size() &&
        (paths.size() > 1 || attribute(4) != "M"))
      entry.levels = std::vector<std::string>(levels.begin(), levels.end());
    return entry;
  }
  // Without a base and a modulo it would be a Prime field definition.
  if (letter == 'D' && IsDigits(attribute(2)) && IsDigits(attribute(3)))
    return {kFile};
  if (letter == 'V' || (letter == 'P' && !absl::StartsWith(type, "PQ")))
    return {kProcedure};
  if (letter != 'Q') return {};
  VocEntry entry{.kind = kQPointer,
                 .account = absl::AsciiStrToUpper(attribute(2)),
                 .file = std::string(attribute(3)),
                 .leaves_the_machine = !attribute(4).empty()};
  entry.leads_to_register =
      entry.file == "UV.ACCOUNT" || entry.file == "SYSTEM" ||
      (entry.account == "SYSTEM" && entry.file.empty()) ||
      (entry.account == "QMSYS" && entry.file == "ACCOUNTS");
  return entry;
}

}  // namespace dsline::multivalue
