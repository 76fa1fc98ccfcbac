#include "backends/multivalue/formulas/functions.h"

#include <algorithm>
#include <cstring>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/time/clock.h"
#include "backends/multivalue/conversions/converter.h"
#include "backends/multivalue/conversions/format.h"
#include "backends/multivalue/data/dynamic_array.h"
#include "backends/multivalue/formulas/arithmetic.h"
#include "backends/multivalue/formulas/function_tables.h"
#include "backends/table.h"
#include "common/decimal.h"
#include "common/status.h"

namespace dsline::multivalue {
namespace functions {

absl::StatusOr<int> IntegerAt(Arguments a, size_t index, int absent) {
  if (index >= a.size()) return absent;
  if (const std::optional<int> count = ParseCount(a[index])) return *count;
  ASSIGN_OR_RETURN(const std::string whole, Calculate('Q', a[index], "1"));
  int number = 0;
  if (!absl::SimpleAtoi(whole, &number))
    return InvalidArgument("a position is out of range");
  return number;
}

absl::StatusOr<size_t> CountAt(Arguments a, size_t index, int absent) {
  ASSIGN_OR_RETURN(const int number, IntegerAt(a, index, absent));
  return static_cast<size_t>(std::max(number, 0));
}

absl::Status CheckSize(size_t size) {
  return size > kLongestText ? InvalidArgument("it grows too large")
                             : absl::OkStatus();
}

size_t Search(absl::string_view text, absl::string_view wanted, size_t from) {
  if (wanted.size() <= 2 || from >= text.size()) return text.find(wanted, from);
  const void* found = memmem(text.data() + from, text.size() - from,
                             wanted.data(), wanted.size());
  return found == nullptr ? absl::string_view::npos
                          : static_cast<const char*>(found) - text.data();
}

int Order(absl::string_view left, absl::string_view right) {
  const auto first = Decimal::Parse(left);
  const auto second = Decimal::Parse(right);
  return first && second ? first->Compare(*second) : left.compare(right);
}

namespace {

template <decltype(Oconv)* kConvert, Dialect kDialect>
Result Convert(Arguments a) {
  Converted converted = kConvert(a[1], a[0], kDialect);
  if (converted.status == ConversionStatus::kBadCode)
    return InvalidArgument("a conversion code is unknown");
  return std::move(converted.text);
}

template <Dialect kDialect>
Result Formatted(Arguments a) {
  std::optional<std::string> text = Format(a[0], a[1], kDialect);
  if (!text) return InvalidArgument("a format code is unknown");
  return *std::move(text);
}

template <Dialect kDialect>
Result ToHex(Arguments a) {
  ASSIGN_OR_RETURN(const size_t width, CountAt(a, 1));
  RETURN_IF_ERROR(CheckSize(width));
  ASSIGN_OR_RETURN(const std::string whole, Calculate('Q', a[0], "1"));
  std::string hex = Oconv("MCDX", whole, kDialect).text;
  if (kDialect == Dialect::kQm) absl::AsciiStrToLower(&hex);
  return hex.insert(0, width - std::min(width, hex.size()), '0');
}

Result Today(Arguments /*none*/) {
  return absl::StrCat(absl::ToCivilDay(absl::Now(), absl::UTCTimeZone()) -
                      kDayZero);
}

Result TimeOfDay(Arguments /*none*/) {
  return absl::StrCat(absl::ToUnixSeconds(absl::Now()) % 86'400);
}

constexpr Function kLogicAndClock[] = {
    {"EQ", 2, 2, [](Arguments a) { return Truth(Order(a[0], a[1]) == 0); }},
    {"NE", 2, 2, [](Arguments a) { return Truth(Order(a[0], a[1]) != 0); }},
    {"LT", 2, 2, [](Arguments a) { return Truth(Order(a[0], a[1]) < 0); }},
    {"GT", 2, 2, [](Arguments a) { return Truth(Order(a[0], a[1]) > 0); }},
    {"LE", 2, 2, [](Arguments a) { return Truth(Order(a[0], a[1]) <= 0); }},
    {"GE", 2, 2, [](Arguments a) { return Truth(Order(a[0], a[1]) >= 0); }},
    {"AND", 2, 2,
     [](Arguments a) { return Truth(IsTrue(a[0]) && IsTrue(a[1])); }},
    {"OR", 2, 2,
     [](Arguments a) { return Truth(IsTrue(a[0]) || IsTrue(a[1])); }},
    {"NOT", 1, 1, [](Arguments a) { return Truth(!IsTrue(a[0])); }},
    {"IF", 3, 3,
     [](Arguments a) { return Result(std::string(a[IsTrue(a[0]) ? 1 : 2])); }},
    {"DATE", 0, 0, Today},
    {"TIME", 0, 0, TimeOfDay},
};

template <Dialect kDialect>
constexpr Function kOfDialect[] = {
    {"OCONV", 2, 2, Convert<Oconv, kDialect>},
    {"ICONV", 2, 2, Convert<Iconv, kDialect>},
    {"FMT", 2, 2, Formatted<kDialect>},
    {"DTX", 1, 2, ToHex<kDialect>},
    {"MOD", 2, 2,
     [](Arguments a) {
       return Calculate(kDialect == Dialect::kQm ? 'M' : 'R', a[0], a[1]);
     },
     true},
};

constexpr VectorFunction kVectorFunctions[] = {
    {"ABSS", "ABS", 1},
    {"ADDS", "+", 2},
    {"ANDS", "AND", 2},
    {"CATS", "CAT", 2},
    {"CHARS", "CHAR", 1},
    {"COUNTS", "COUNT", 1},
    {"DIVS", "/", 2},
    {"EQS", "EQ", 2},
    {"FIELDS", "FIELD", 1},
    {"FMTS", "FMT", 1},
    {"GES", "GE", 2},
    {"GTS", "GT", 2},
    {"ICONVS", "ICONV", 1},
    {"IFS", "IF", 3},
    {"INDEXS", "INDEX", 1},
    {"LENS", "LEN", 1},
    {"LES", "LE", 2},
    {"LTS", "LT", 2},
    {"MODS", "MOD", 2},
    {"MULS", "*", 2},
    {"NEGS", "NEG", 1},
    {"NES", "NE", 2},
    {"NOTS", "NOT", 1},
    {"NUMS", "NUM", 1},
    {"OCONVS", "OCONV", 1},
    {"ORS", "OR", 2},
    {"SEQS", "SEQ", 1},
    {"SOUNDEXS", "SOUNDEX", 1},
    {"SPACES", "SPACE", 1},
    {"STRS", "STR", 1},
    {"SUBS", "-", 2},
    {"SUBSTRINGS", "SUBSTRING", 1},
    {"TRIMS", "TRIM", 1},
    {"TRIMBS", "TRIMB", 1},
    {"TRIMFS", "TRIMF", 1},
    // No host has these; dictionaries written for dsline may.
    {"DCOUNTS", "DCOUNT", 2},
    {"DOWNCASES", "DOWNCASE", 1},
    {"INTS", "INT", 1},
    {"UPCASES", "UPCASE", 1}};

}  // namespace
}  // namespace functions

const Function* FindFunction(absl::string_view name, Dialect dialect) {
  using Table = absl::Span<const Function>;
  for (const Table table :
       {dialect == Dialect::kQm ? Table(functions::kOfDialect<Dialect::kQm>)
                                : Table(functions::kOfDialect<Dialect::kPick>),
        Table(functions::kLogicAndClock), functions::OnNumbers(),
        functions::OnText(), functions::OnArrays()}) {
    for (const Function& function : table) {
      if (function.name == name) return &function;
    }
  }
  return nullptr;
}

const VectorFunction* FindVectorFunction(absl::string_view name) {
  for (const VectorFunction& function : functions::kVectorFunctions) {
    if (function.name == name) return &function;
  }
  return nullptr;
}

bool IsTrue(absl::string_view text) {
  const auto number = Decimal::Parse(text);
  return number ? !number->digits().empty() : !text.empty();
}

}  // namespace dsline::multivalue
