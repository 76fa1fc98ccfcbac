#include "backends/multivalue/conversions/conversion.h"

#include <algorithm>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "backends/multivalue/conversions/converter.h"
#include "backends/multivalue/data/dynamic_array.h"
#include "common/decimal.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::multivalue {
namespace {

std::optional<Converter> ConverterFor(absl::string_view code, Dialect dialect) {
  const std::string start = absl::AsciiStrToUpper(code.substr(0, 2));
  if (absl::StartsWith(start, "D"))
    return DateConverter(code.substr(1), dialect);
  if (start == "MT") return TimeConverter(code.substr(2), dialect);
  if (start == "MD" || start == "ML" || start == "MR") {
    return NumberConverter(start[1], code.substr(2), dialect);
  }
  return TextConverter(code, dialect);
}

Converted ConvertElements(const Converter::Function& convert,
                          absl::string_view array, bool keep_bad) {
  Converted all;
  while (true) {
    const absl::string_view element =
        array.substr(0, array.find_first_of(kMarks));
    const Converted one = convert(element);
    if (one.status != ConversionStatus::kBadData) {
      all.text += one.text;
    } else if (keep_bad) {
      all.text.append(element.data(), element.size());
    }
    if (all.status == ConversionStatus::kConverted) all.status = one.status;
    if (element.size() == array.size()) return all;
    all.text += array[element.size()];
    array.remove_prefix(element.size() + 1);
  }
}

Converted Convert(absl::string_view codes, absl::string_view value,
                  Dialect dialect, bool out) {
  std::vector<absl::string_view> steps =
      absl::StrSplit(codes, kValueMark, absl::SkipEmpty());
  if (!out) std::reverse(steps.begin(), steps.end());
  Converted result{std::string(value)};
  for (const absl::string_view code : steps) {
    const std::optional<Converter> converter = ConverterFor(code, dialect);
    if (!converter)
      return {out ? std::string(value) : "", ConversionStatus::kBadCode};
    Converted next =
        ConvertElements(out ? converter->out : converter->in, result.text, out);
    result.text = std::move(next.text);
    if (result.status == ConversionStatus::kConverted)
      result.status = next.status;
  }
  return result;
}

}  // namespace

std::optional<int> ConsumeDigits(absl::string_view& text, size_t max) {
  const size_t count =
      std::min({max, text.size(), text.find_first_not_of("0123456789")});
  int number = 0;
  if (!absl::SimpleAtoi(text.substr(0, count), &number)) return std::nullopt;
  text.remove_prefix(count);
  return number;
}

std::optional<int64_t> WholePart(absl::string_view text) {
  const std::optional<Decimal> number =
      Decimal::Parse(absl::StripAsciiWhitespace(text));
  if (!number) return std::nullopt;
  const std::string plain = number->ToString();
  int64_t whole = 0;
  if (!absl::SimpleAtoi(plain.substr(0, plain.find('.')), &whole))
    return std::nullopt;
  return whole;
}

absl::string_view Pieces(absl::string_view text, char delimiter, int skip,
                         int count) {
  for (; skip > 0; --skip) {
    const size_t at = text.find(delimiter);
    if (at == absl::string_view::npos) return "";
    text.remove_prefix(at + 1);
  }
  size_t end = 0;
  for (size_t from = 0; count > 0 && end != absl::string_view::npos;
       --count, from = end + 1) {
    end = text.find(delimiter, from);
  }
  return text.substr(0, end);
}

absl::StatusOr<std::optional<Dialect>> ParseDialect(absl::string_view name) {
  if (name.empty()) return std::nullopt;
  if (absl::EqualsIgnoreCase(name, "qm")) return Dialect::kQm;
  if (absl::EqualsIgnoreCase(name, "pick")) return Dialect::kPick;
  return InvalidArgument("dialect ", Quote(name), " must be qm or pick");
}

Converted Oconv(absl::string_view code, absl::string_view value,
                Dialect dialect) {
  return Convert(code, value, dialect, /*out=*/true);
}

Converted Iconv(absl::string_view code, absl::string_view value,
                Dialect dialect) {
  return Convert(code, value, dialect, /*out=*/false);
}

}  // namespace dsline::multivalue
