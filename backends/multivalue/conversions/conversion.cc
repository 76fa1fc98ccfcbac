#include "backends/multivalue/conversions/conversion.h"

#include <algorithm>
#include <charconv>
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
  if (!HasMark(array)) {
    all = convert(array);
    if (all.status == ConversionStatus::kBadData)
      all.text = std::string(keep_bad ? array : "");
    return all;
  }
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

}  // namespace

Conversion::Conversion(absl::string_view code, Dialect dialect) {
  for (const absl::string_view step :
       absl::StrSplit(code, kValueMark, absl::SkipEmpty())) {
    std::optional<Converter> converter = ConverterFor(step, dialect);
    known_ = known_ && converter.has_value();
    if (converter) steps_.push_back(*std::move(converter));
  }
}

Conversion::~Conversion() = default;

Converted Conversion::Apply(absl::string_view value, bool out) const {
  if (!known_)
    return {out ? std::string(value) : "", ConversionStatus::kBadCode};
  Converted result{std::string(value)};
  for (size_t at = 0; at < steps_.size(); ++at) {
    Converted next = ConvertElements(
        out ? steps_[at].out : steps_[steps_.size() - 1 - at].in, result.text,
        out);
    result.text = std::move(next.text);
    if (result.status == ConversionStatus::kConverted)
      result.status = next.status;
  }
  return result;
}

std::optional<int> ConsumeDigits(absl::string_view& text, size_t max) {
  int number = 0;
  if (text.empty() || !absl::ascii_isdigit(text[0])) return std::nullopt;
  const auto [end, error] = std::from_chars(
      text.data(), text.data() + std::min(max, text.size()), number);
  if (error != std::errc()) return std::nullopt;
  text.remove_prefix(end - text.data());
  return number;
}

std::optional<int64_t> WholePart(absl::string_view text) {
  const std::optional<Decimal> number =
      Decimal::Parse(absl::StripAsciiWhitespace(text));
  if (!number) return std::nullopt;
  return number->Rounded(0, Decimal::kTowardZero).ToInteger();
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
  return Conversion(code, dialect).Out(value);
}

Converted Iconv(absl::string_view code, absl::string_view value,
                Dialect dialect) {
  return Conversion(code, dialect).In(value);
}

}  // namespace dsline::multivalue
