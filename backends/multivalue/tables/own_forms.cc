#include "backends/multivalue/tables/own_forms.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "backends/row_printer.h"

namespace dsline::multivalue {
namespace {

// The runs of digits or of letters in a date, without leading zeros.
std::vector<std::string> PartsOf(absl::string_view text) {
  std::vector<std::string> parts;
  for (size_t at = 0; at < text.size(); ++at) {
    if (!absl::ascii_isalnum(text[at])) continue;
    if (at == 0 || !absl::ascii_isalnum(text[at - 1]) ||
        absl::ascii_isdigit(text[at - 1]) != absl::ascii_isdigit(text[at]))
      parts.emplace_back();
    if (text[at] != '0' || !parts.back().empty())
      parts.back() += absl::ascii_toupper(text[at]);
  }
  return parts;
}

// ICONV guesses at a missing year, and at the order of a day and a month. So a
// date counts only if it has a month's name, or if the field's conversion shows
// that day with the same parts in the same order.
bool IsUnambiguousDate(absl::string_view text, absl::string_view shown) {
  const std::vector<std::string> given = PartsOf(text);
  std::vector<std::string> own = PartsOf(shown);
  if (given.size() != 3) return false;
  const bool full_year =
      std::any_of(given.begin(), given.end(), [](const std::string& part) {
        return part.size() == 4 && IsDigits(part);
      });
  if (full_year && std::any_of(text.begin(), text.end(), absl::ascii_isalpha))
    return true;
  if (own.size() != 3) return false;
  // The conversion may show only two digits of the year.
  for (size_t index = 0; index < given.size(); ++index) {
    const std::string& part = given[index];
    if (part.size() == 4 && PartsOf(part.substr(2)) == std::vector{own[index]})
      own[index] = part;
  }
  return given == own;
}

}  // namespace

decltype(ColumnInfo::read_own_form) OwnFormReader(const Field& field,
                                                  Dialect dialect) {
  if (field.type.type != v1::COLUMN_TYPE_DATE &&
      field.type.type != v1::COLUMN_TYPE_TIME)
    return nullptr;
  return [type = field.type,
          code = field.conversion.substr(0, field.conversion.find(']')),
          dialect](absl::string_view text) -> std::optional<std::string> {
    // A day number of six digits would be after the year 2240, so such a number
    // is likelier a date without separators.
    constexpr size_t kMostDigits = 5;
    std::string stored(text);
    if (const absl::string_view digits = absl::StripPrefix(text, "-");
        !IsDigits(digits)) {
      const Converted converted = Iconv(code, text, dialect);
      if (converted.status != ConversionStatus::kConverted ||
          (type.type == v1::COLUMN_TYPE_DATE &&
           !IsUnambiguousDate(text, Oconv(code, converted.text, dialect).text)))
        return std::nullopt;
      stored = converted.text;
    } else if (digits.size() > kMostDigits) {
      return std::nullopt;
    }
    v1::Value value;
    DecodeValue(type, Charset::Utf8(), stored, value);
    return value.has_date() || value.has_time()
               ? std::optional(PlainText(value))
               : std::nullopt;
  };
}

}  // namespace dsline::multivalue
