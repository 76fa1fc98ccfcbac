#include "backends/multivalue/formulas/functions.h"

#include <algorithm>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "absl/time/clock.h"
#include "backends/multivalue/conversions/converter.h"
#include "backends/multivalue/dynamic_array.h"
#include "backends/multivalue/formulas/arithmetic.h"
#include "common/decimal.h"
#include "common/status.h"

namespace dsline::multivalue {
namespace {

using Arguments = Function::Arguments;
using Result = absl::StatusOr<std::string>;

Result Truth(bool holds) { return std::string(holds ? "1" : "0"); }

// Argument `index` as a position or count, or `absent` if there is none.
absl::StatusOr<size_t> CountAt(Arguments a, size_t index, size_t absent = 0) {
  if (index >= a.size()) return absent;
  ASSIGN_OR_RETURN(const std::string whole, Calculate('Q', a[index], "1"));
  int count = 0;
  if (!absl::SimpleAtoi(whole, &count))
    return InvalidArgument("a position is out of range");
  return static_cast<size_t>(std::max(count, 0));
}

// Numbers compare as numbers, and anything else byte by byte.
int Order(Arguments a) {
  const auto left = Decimal::Parse(a[0]);
  const auto right = Decimal::Parse(a[1]);
  return left && right ? left->Compare(*right) : a[0].compare(a[1]);
}

template <char kOperation>
Result Operate(Arguments a) {
  return Calculate(kOperation, a[0], a[1]);
}

template <decltype(Oconv)* kConvert, Dialect kDialect>
Result Convert(Arguments a) {
  Converted converted = kConvert(a[1], a[0], kDialect);
  if (converted.status == ConversionStatus::kBadCode)
    return InvalidArgument("a conversion code is unknown");
  return std::move(converted.text);
}

Result ExtractAt(Arguments a) {
  Address address{};
  for (size_t level = 0; level < address.size(); ++level) {
    ASSIGN_OR_RETURN(const size_t position, CountAt(a, level + 1));
    address[level] = static_cast<int>(position);
  }
  return std::string(address[0] == 0 ? a[0] : Extract(a[0], address));
}

Result Fields(Arguments a) {
  if (a[1].empty()) return std::string(a[0]);
  ASSIGN_OR_RETURN(const size_t first, CountAt(a, 2));
  ASSIGN_OR_RETURN(const size_t count, CountAt(a, 3));
  return std::string(Pieces(a[0], a[1][0],
                            std::max(static_cast<int>(first), 1) - 1,
                            std::max(static_cast<int>(count), 1)));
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

Result Index(Arguments a) {
  ASSIGN_OR_RETURN(const size_t which, CountAt(a, 2));
  const std::vector<size_t> starts = Occurrences(a);
  return absl::StrCat(which >= 1 && which <= starts.size() ? starts[which - 1]
                                                           : 0);
}

Result Total(absl::string_view array) {
  std::string total = "0";
  for (const absl::string_view element :
       absl::StrSplit(array, absl::ByAnyChar(kMarks))) {
    ASSIGN_OR_RETURN(total, Calculate('+', total, element));
  }
  return total;
}

// Adds up the lowest level that the array has, and keeps those above it.
Result Sum(Arguments a) {
  const size_t lowest = std::min(
      kMarks.size() - 1,
      static_cast<size_t>(std::find_if(kMarks.begin(), kMarks.end(),
                                       [&](char mark) {
                                         return absl::StrContains(a[0], mark);
                                       }) -
                          kMarks.begin()));
  std::string sums;
  for (absl::string_view rest = a[0];;) {
    const size_t end = rest.find_first_of(kMarks.substr(lowest + 1));
    ASSIGN_OR_RETURN(const std::string total, Total(rest.substr(0, end)));
    sums += total;
    if (end == absl::string_view::npos) return sums;
    sums += rest[end];
    rest.remove_prefix(end + 1);
  }
}

Result Absolute(Arguments a) {
  return Calculate('*', a[0], absl::StartsWith(a[0], "-") ? "-1" : "1");
}

Result Trim(Arguments a) {
  return absl::StrJoin(absl::StrSplit(a[0], ' ', absl::SkipEmpty()), " ");
}

// Leaves what is no number for the field's type to flag.
Result Whole(Arguments a) {
  return a[0].empty() ? "" : Round(a[0], 0).value_or(std::string(a[0]));
}

Result Today(Arguments /*none*/) {
  return absl::StrCat(absl::ToCivilDay(absl::Now(), absl::UTCTimeZone()) -
                      kDayZero);
}

Result TimeOfDay(Arguments /*none*/) {
  return absl::StrCat(absl::ToUnixSeconds(absl::Now()) % 86'400);
}

constexpr Function kFunctions[] = {
    {"+", 2, 2, Operate<'+'>, true},
    {"-", 2, 2, Operate<'-'>, true},
    {"*", 2, 2, Operate<'*'>, true},
    {"/", 2, 2, Operate<'/'>, true},
    {"quotient", 2, 2, Operate<'Q'>, true},
    {"MOD", 2, 2, Operate<'R'>, true},
    {"INT", 1, 1, [](Arguments a) { return Calculate('Q', a[0], "1"); }, true},
    {"ABS", 1, 1, Absolute, true},
    {"SUM", 1, 1, Sum},
    {"SUMMATION", 1, 1, [](Arguments a) { return Total(a[0]); }},
    {"EQ", 2, 2, [](Arguments a) { return Truth(Order(a) == 0); }},
    {"NE", 2, 2, [](Arguments a) { return Truth(Order(a) != 0); }},
    {"LT", 2, 2, [](Arguments a) { return Truth(Order(a) < 0); }},
    {"GT", 2, 2, [](Arguments a) { return Truth(Order(a) > 0); }},
    {"LE", 2, 2, [](Arguments a) { return Truth(Order(a) <= 0); }},
    {"GE", 2, 2, [](Arguments a) { return Truth(Order(a) >= 0); }},
    {"AND", 2, 2,
     [](Arguments a) { return Truth(IsTrue(a[0]) && IsTrue(a[1])); }},
    {"OR", 2, 2,
     [](Arguments a) { return Truth(IsTrue(a[0]) || IsTrue(a[1])); }},
    {"NOT", 1, 1, [](Arguments a) { return Truth(!IsTrue(a[0])); }},
    {"NUM", 1, 1,
     [](Arguments a) { return Truth(a[0].empty() || Decimal::Parse(a[0])); }},
    {"IF", 3, 3,
     [](Arguments a) { return Result(std::string(a[IsTrue(a[0]) ? 1 : 2])); }},
    {"CAT", 2, 2, [](Arguments a) { return Result(absl::StrCat(a[0], a[1])); }},
    {"LEN", 1, 1,
     [](Arguments a) { return Result(absl::StrCat(a[0].size())); }},
    {"COUNT", 2, 2,
     [](Arguments a) { return Result(absl::StrCat(Occurrences(a).size())); }},
    {"DCOUNT", 2, 2,
     [](Arguments a) {
       return Result(
           absl::StrCat(a[0].empty() ? 0 : Occurrences(a).size() + 1));
     }},
    {"INDEX", 3, 3, Index},
    {"EXTRACT", 2, 4, ExtractAt},
    {"FIELD", 3, 4, Fields},
    {"SUBSTRING", 2, 3, Substring},
    {"TRIM", 1, 1, Trim},
    {"UPCASE", 1, 1,
     [](Arguments a) { return Result(absl::AsciiStrToUpper(a[0])); }},
    {"DOWNCASE", 1, 1,
     [](Arguments a) { return Result(absl::AsciiStrToLower(a[0])); }},
    {"OCONV", 2, 2, Convert<Oconv, Dialect::kQm>},
    {"ICONV", 2, 2, Convert<Iconv, Dialect::kQm>},
    {"pick oconv", 2, 2, Convert<Oconv, Dialect::kPick>},
    {"pick iconv", 2, 2, Convert<Iconv, Dialect::kPick>},
    {"whole", 1, 1, Whole},
    {"DATE", 0, 0, Today},
    {"TIME", 0, 0, TimeOfDay},
};

}  // namespace

const Function* FindFunction(absl::string_view name) {
  for (const Function& function : kFunctions) {
    if (function.name == name) return &function;
  }
  return nullptr;
}

const Function& InDialect(const Function& function,
                          std::optional<Dialect> dialect) {
  if (dialect == Dialect::kQm && function.name == "pick oconv")
    return *FindFunction("OCONV");
  if (dialect == Dialect::kPick && function.name == "OCONV")
    return *FindFunction("pick oconv");
  if (dialect == Dialect::kPick && function.name == "ICONV")
    return *FindFunction("pick iconv");
  return function;
}

bool IsTrue(absl::string_view text) {
  const auto number = Decimal::Parse(text);
  return number ? !number->digits().empty() : !text.empty();
}

}  // namespace dsline::multivalue
