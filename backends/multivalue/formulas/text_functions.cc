// BASIC's functions of strings.

#include <algorithm>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "backends/multivalue/conversions/converter.h"
#include "backends/multivalue/conversions/pattern.h"
#include "backends/multivalue/data/dynamic_array.h"
#include "backends/multivalue/formulas/function_tables.h"
#include "common/status.h"

namespace dsline::multivalue::functions {
namespace {

Result Fields(Arguments a) {
  if (a[1].empty()) return std::string(a[0]);
  ASSIGN_OR_RETURN(const int first, IntegerAt(a, 2));
  ASSIGN_OR_RETURN(const int count, IntegerAt(a, 3));
  return std::string(
      Pieces(a[0], a[1][0], std::max(first, 1) - 1, std::max(count, 1)));
}

// With one number, that many bytes from the end.
Result Substring(Arguments a) {
  ASSIGN_OR_RETURN(const size_t length, CountAt(a, a.size() - 1));
  const size_t size = a[0].size();
  if (a.size() == 2)
    return std::string(a[0].substr(size - std::min(size, length)));
  ASSIGN_OR_RETURN(const size_t first, CountAt(a, 1));
  return std::string(
      a[0].substr(std::min(size, std::max<size_t>(first, 1) - 1), length));
}

// Where `a[1]` starts in `a[0]`, counted from 1. Matches do not overlap.
std::vector<size_t> Occurrences(Arguments a) {
  std::vector<size_t> starts;
  if (a[1].empty()) return starts;
  for (size_t at = a[0].find(a[1]); at != absl::string_view::npos;
       at = a[0].find(a[1], at + a[1].size())) {
    starts.push_back(at + 1);
  }
  return starts;
}

// Empty text occurs before each byte.
Result Count(Arguments a, bool pieces) {
  if (a[0].empty() || a[1].empty()) return absl::StrCat(a[0].size());
  return absl::StrCat(Occurrences(a).size() + (pieces ? 1 : 0));
}

Result Index(Arguments a) {
  ASSIGN_OR_RETURN(const size_t which, CountAt(a, 2));
  if (a[1].empty()) return absl::StrCat(which);
  const std::vector<size_t> starts = Occurrences(a);
  return absl::StrCat(which >= 1 && which <= starts.size() ? starts[which - 1]
                                                           : 0);
}

// (text, old, new, how many or all, the first of them)
Result Change(Arguments a) {
  ASSIGN_OR_RETURN(const size_t count, CountAt(a, 3));
  ASSIGN_OR_RETURN(const size_t first, CountAt(a, 4));
  const std::vector<size_t> starts = Occurrences(a);
  std::string result;
  size_t copied = 0;
  const size_t skipped = std::max<size_t>(first, 1) - 1;
  for (size_t i = skipped;
       i < starts.size() && (count == 0 || i < skipped + count); ++i) {
    absl::StrAppend(&result, a[0].substr(copied, starts[i] - 1 - copied), a[2]);
    copied = starts[i] - 1 + a[1].size();
    RETURN_IF_ERROR(CheckSize(result.size()));
  }
  return absl::StrCat(result, a[0].substr(copied));
}

// (these bytes, into those or nothing, text)
Result ConvertBytes(Arguments a) {
  std::string result;
  for (const char c : a[2]) {
    const size_t at = a[0].find(c);
    if (at == absl::string_view::npos) {
      result += c;
    } else if (at < a[1].size()) {
      result += a[1][at];
    }
  }
  return result;
}

Result TrimAs(absl::string_view text, char c, char mode) {
  if (!absl::StrContains("ABCDEFLRT", mode))
    return InvalidArgument("TRIM has no such option");
  if (absl::StrContains("DEF", mode)) c = ' ';
  if (absl::StrContains("BDFLR", mode))
    text.remove_prefix(std::min(text.size(), text.find_first_not_of(c)));
  if (absl::StrContains("BDERT", mode))
    text = text.substr(0, text.find_last_not_of(c) + 1);
  std::string result(text);
  if (mode == 'A') std::erase(result, c);
  if (absl::StrContains("CDR", mode)) {
    result.erase(std::unique(result.begin(), result.end(),
                             [c](char x, char y) { return x == c && y == c; }),
                 result.end());
  }
  return result;
}

Result Trim(Arguments a) {
  return TrimAs(
      a[0], a.size() > 1 && !a[1].empty() ? a[1][0] : ' ',
      a.size() > 2 && !a[2].empty() ? absl::ascii_toupper(a[2][0]) : 'R');
}

Result Repeat(Arguments a) {
  ASSIGN_OR_RETURN(size_t count, CountAt(a, 1));
  RETURN_IF_ERROR(CheckSize(count * a[0].size()));
  std::string result;
  while (!a[0].empty() && count-- > 0) absl::StrAppend(&result, a[0]);
  return result;
}

Result Character(Arguments a) {
  ASSIGN_OR_RETURN(const int code, IntegerAt(a, 0));
  if (code < 0 || code > 255) return InvalidArgument("CHAR takes 0 to 255");
  return std::string(1, static_cast<char>(code));
}

Result SwapCase(Arguments a) {
  std::string text(a[0]);
  for (char& c : text)
    c = absl::ascii_isupper(c) ? absl::ascii_tolower(c)
                               : absl::ascii_toupper(c);
  return text;
}

Result Soundex(Arguments a) {
  constexpr absl::string_view kGroups = "01230120022455012623010202";
  std::string code;
  char last = '0';
  for (const char c : a[0]) {
    if (!absl::ascii_isalpha(c) || code.size() == 4) continue;
    const char group = kGroups[absl::ascii_toupper(c) - 'A'];
    if (code.empty()) {
      code += absl::ascii_toupper(c);
    } else if (group != '0' && group != last) {
      code += group;
    }
    if (code.size() > 1) last = group;
  }
  code.resize(4, '0');
  return code;
}

// What each element took of the first of the patterns, parted by value marks,
// that matches.
absl::StatusOr<std::optional<std::vector<absl::string_view>>> Match(
    Arguments a) {
  if (IsTooLargeToMatch(a[0], a[1]))
    return InvalidArgument("it takes too many steps");
  for (const absl::string_view pattern : absl::StrSplit(a[1], kValueMark)) {
    if (auto parts = MatchPattern(a[0], pattern)) return parts;
  }
  return std::nullopt;
}

Result Matches(Arguments a) {
  ASSIGN_OR_RETURN(const auto parts, Match(a));
  return Truth(parts.has_value());
}

Result MatchField(Arguments a) {
  ASSIGN_OR_RETURN(const auto parts, Match(a));
  ASSIGN_OR_RETURN(const size_t position, CountAt(a, 2));
  const size_t index = std::max<size_t>(position, 1) - 1;
  return std::string(parts && index < parts->size() ? (*parts)[index] : "");
}

Result Compare(Arguments a) {
  const bool right = a.size() > 2 && absl::EqualsIgnoreCase(a[2], "R");
  const size_t width = right ? std::max(a[0].size(), a[1].size()) : 0;
  const auto padded = [&](absl::string_view text) {
    return absl::StrCat(std::string(width - std::min(width, text.size()), ' '),
                        text);
  };
  const int order = padded(a[0]).compare(padded(a[1]));
  return absl::StrCat(order < 0 ? -1 : order > 0 ? 1 : 0);
}

constexpr Function kTextFunctions[] = {
    {"CAT", 2, 2, [](Arguments a) { return Result(absl::StrCat(a[0], a[1])); }},
    {"splice", 3, 3,
     [](Arguments a) { return Result(absl::StrCat(a[0], a[1], a[2])); }},
    {"LEN", 1, 1,
     [](Arguments a) { return Result(absl::StrCat(a[0].size())); }},
    {"COUNT", 2, 2, [](Arguments a) { return Count(a, /*pieces=*/false); }},
    {"DCOUNT", 2, 2, [](Arguments a) { return Count(a, /*pieces=*/true); }},
    {"INDEX", 3, 3, Index},
    {"FIELD", 3, 4, Fields},
    {"SUBSTRING", 2, 3, Substring},
    {"LEFT", 2, 2,
     [](Arguments a) {
       return Substring({a[0], "1", a[1]});
     }},
    {"RIGHT", 2, 2, Substring},
    {"CHANGE", 3, 5, Change},
    {"EREPLACE", 3, 5, Change},
    {"SWAP", 3, 5, Change},
    {"CONVERT", 3, 3, ConvertBytes},
    {"TRIM", 1, 3, Trim},
    {"TRIMB", 1, 1, [](Arguments a) { return TrimAs(a[0], ' ', 'T'); }},
    {"TRIMF", 1, 1, [](Arguments a) { return TrimAs(a[0], ' ', 'L'); }},
    {"UPCASE", 1, 1,
     [](Arguments a) { return Result(absl::AsciiStrToUpper(a[0])); }},
    {"DOWNCASE", 1, 1,
     [](Arguments a) { return Result(absl::AsciiStrToLower(a[0])); }},
    {"SWAPCASE", 1, 1, SwapCase},
    {"STR", 2, 2, Repeat},
    {"SPACE", 1, 1,
     [](Arguments a) {
       return Repeat({" ", a[0]});
     }},
    {"CHAR", 1, 1, Character},
    {"SEQ", 1, 1,
     [](Arguments a) {
       return Result(absl::StrCat(a[0].empty() ? 0 : a[0][0] & 0xFF));
     }},
    {"QUOTE", 1, 1,
     [](Arguments a) { return Result(absl::StrCat("\"", a[0], "\"")); }},
    {"DQUOTE", 1, 1,
     [](Arguments a) { return Result(absl::StrCat("\"", a[0], "\"")); }},
    {"SQUOTE", 1, 1,
     [](Arguments a) { return Result(absl::StrCat("'", a[0], "'")); }},
    {"ALPHA", 1, 1,
     [](Arguments a) {
       return Truth(!a[0].empty() &&
                    std::all_of(a[0].begin(), a[0].end(), absl::ascii_isalpha));
     }},
    {"SOUNDEX", 1, 1, Soundex},
    {"MATCHES", 2, 2, Matches},
    {"MATCHFIELD", 3, 3, MatchField},
    {"COMPARE", 2, 3, Compare},
};

}  // namespace

absl::Span<const Function> OnText() { return kTextFunctions; }

}  // namespace dsline::multivalue::functions
