// BASIC's functions of strings.

#include <re2/re2.h>

#include <algorithm>
#include <array>
#include <numeric>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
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

// Calls `visit` with the count so far and the offset of each `a[1]` in `a[0]`,
// while it returns true. Matches do not overlap. Returns the last count.
template <typename Visit>
size_t ForEachOccurrence(Arguments a, Visit visit) {
  size_t count = 0;
  if (a[1].empty()) return count;
  for (size_t at = Search(a[0], a[1], 0);
       at != absl::string_view::npos && visit(++count, at);)
    at = Search(a[0], a[1], at + a[1].size());
  return count;
}

// Empty text occurs before each byte.
Result Count(Arguments a, bool pieces) {
  if (a[0].empty() || a[1].empty()) return absl::StrCat(a[0].size());
  const size_t count =
      a[1].size() == 1
          ? std::count(a[0].begin(), a[0].end(), a[1][0])
          : ForEachOccurrence(a, [](size_t, size_t) { return true; });
  return absl::StrCat(count + (pieces ? 1 : 0));
}

Result Index(Arguments a) {
  ASSIGN_OR_RETURN(const size_t which, CountAt(a, 2));
  if (a[1].empty()) return absl::StrCat(which);
  size_t position = 0;
  ForEachOccurrence(a, [&](size_t count, size_t at) {
    if (count == which) position = at + 1;
    return count < which;
  });
  return absl::StrCat(position);
}

// (text, old, new, how many or all, the first of them)
Result Change(Arguments a) {
  ASSIGN_OR_RETURN(const size_t count, CountAt(a, 3));
  ASSIGN_OR_RETURN(const size_t first, CountAt(a, 4));
  std::string result;
  size_t copied = 0;
  const size_t skipped = std::max<size_t>(first, 1) - 1;
  result.reserve(a[0].size());
  ForEachOccurrence(a, [&](size_t found, size_t at) {
    if (found <= skipped) return true;
    result.append(a[0].data() + copied, at - copied);
    result.append(a[2].data(), a[2].size());
    copied = at + a[1].size();
    return found != skipped + count && result.size() <= kLongestText;
  });
  RETURN_IF_ERROR(CheckSize(result.size()));
  absl::StrAppend(&result, a[0].substr(copied));
  return result;
}

// (these bytes, into those or nothing, text)
Result ConvertBytes(Arguments a) {
  constexpr int16_t kDropped = -1;
  std::array<int16_t, 256> into{};
  std::iota(into.begin(), into.end(), 0);
  // Backwards, so that the first mention of a byte counts.
  for (size_t at = a[0].size(); at-- > 0;)
    into[a[0][at] & 0xFF] =
        at < a[1].size() ? static_cast<int16_t>(a[1][at] & 0xFF) : kDropped;
  std::string result(a[2]);
  size_t size = 0;
  for (const char c : a[2]) {
    if (into[c & 0xFF] != kDropped)
      result[size++] = static_cast<char>(into[c & 0xFF]);
  }
  result.resize(size);
  return result;
}

// (text, delimiter, first piece, count, new pieces). A positive count replaces
// that many pieces one for one. Otherwise its size is how many pieces give way
// to all the new ones.
Result StoreFields(Arguments a) {
  ASSIGN_OR_RETURN(const size_t first, CountAt(a, 2));
  ASSIGN_OR_RETURN(const int count, IntegerAt(a, 3));
  RETURN_IF_ERROR(CheckSize(first + std::max(count, 0)));
  if (a[1].empty()) return std::string(a[0]);
  const char delimiter = a[1][0];
  const auto marks_in = [&](absl::string_view text) {
    return static_cast<size_t>(std::count(text.begin(), text.end(), delimiter));
  };
  const size_t skipped = std::max<size_t>(first, 1) - 1;
  const size_t resumed =
      skipped + static_cast<size_t>(std::abs(int64_t{count}));
  std::string result;
  if (skipped > 0)
    result = std::string(Pieces(a[0], delimiter, 0, static_cast<int>(skipped)));
  result.append(skipped - marks_in(result), delimiter);
  const absl::string_view added =
      count > 0 ? Pieces(a[4], delimiter, 0, count) : a[4];
  absl::StrAppend(&result, added);
  if (count > 0) result.append(count - 1 - marks_in(added), delimiter);
  if (!a[0].empty() && resumed <= marks_in(a[0]))
    absl::StrAppend(&result, a[1].substr(0, 1),
                    Pieces(a[0], delimiter, static_cast<int>(resumed),
                           static_cast<int>(a[0].size()) + 1));
  return result;
}

// (text, width, delimiter): breaks lines at blanks where it can.
Result Fold(Arguments a) {
  ASSIGN_OR_RETURN(const size_t width, CountAt(a, 1));
  const char delimiter =
      a.size() > 2 && !a[2].empty() ? a[2][0] : kAttributeMark;
  std::string folded;
  absl::string_view rest = a[0];
  while (width > 0 && rest.size() > width) {
    const size_t blank = rest.substr(0, width + 1).rfind(' ');
    const bool at_blank = blank != absl::string_view::npos;
    absl::StrAppend(&folded, rest.substr(0, at_blank ? blank : width));
    folded += delimiter;
    rest.remove_prefix(at_blank ? blank + 1 : width);
  }
  return width == 0 ? "" : absl::StrCat(folded, rest);
}

// (list, delimiter, wanted)
Result PositionInList(Arguments a) {
  size_t position = 0;
  for (const absl::string_view piece :
       absl::StrSplit(a[0], a[1].empty() ? kItemMark : a[1][0])) {
    ++position;
    if (piece == a[2]) return absl::StrCat(position);
  }
  return "0";
}

// (text, regular expression): where the first match starts, or 0.
Result FindByExpression(Arguments a) {
  if (IsTooLargeToMatch(a[0], a[1]))
    return InvalidArgument("it takes too many steps");
  RE2::Options options(RE2::Latin1);
  options.set_log_errors(false);
  const RE2 expression({a[1].data(), a[1].size()}, options);
  if (!expression.ok())
    return InvalidArgument("a regular expression is faulty");
  re2::StringPiece match;
  const bool found = expression.Match({a[0].data(), a[0].size()}, 0,
                                      a[0].size(), RE2::UNANCHORED, &match, 1);
  return absl::StrCat(found ? match.data() - a[0].data() + 1 : 0);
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
    {"FIELDSTORE", 5, 5, StoreFields},
    {"FOLD", 2, 3, Fold},
    {"LISTINDEX", 3, 3, PositionInList},
    {"REGEXP", 2, 2, FindByExpression},
    {"BYTELEN", 1, 1,
     [](Arguments a) { return Result(absl::StrCat(a[0].size())); }},
    {"LOWCASE", 1, 1,
     [](Arguments a) { return Result(absl::AsciiStrToLower(a[0])); }},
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
