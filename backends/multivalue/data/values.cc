#include "backends/multivalue/data/values.h"

#include <optional>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/time/civil_time.h"
#include "backends/compare.h"
#include "backends/multivalue/conversions/converter.h"
#include "backends/multivalue/data/dynamic_array.h"
#include "backends/row_printer.h"
#include "common/decimal.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::multivalue {
namespace {

std::optional<int64_t> ParseWhole(absl::string_view text) {
  const std::optional<Decimal> number = Decimal::Parse(text);
  const std::optional<Decimal> whole =
      number ? number->WithScale(0) : std::nullopt;
  int64_t value = 0;
  if (!whole || !absl::SimpleAtoi(whole->ToString(), &value)) {
    return std::nullopt;
  }
  return value;
}

absl::Status DecodeTyped(const ValueType& type, absl::string_view text,
                         v1::Value& value) {
  if (type.type == v1::COLUMN_TYPE_DECIMAL) {
    const std::optional<Decimal> number = Decimal::Parse(text);
    if (!number) return InvalidArgument("not a number");
    const bool scaled = type.trusts_point && absl::StrContains(text, '.');
    value.set_decimal(
        number->MovePointLeft(scaled ? 0 : type.scale).ToString());
    return absl::OkStatus();
  }
  const std::optional<int64_t> whole = ParseWhole(text);
  if (type.type == v1::COLUMN_TYPE_INTEGER) {
    if (!whole) return InvalidArgument("not a whole number of 64 bits");
    value.set_integer(*whole);
  } else if (type.type == v1::COLUMN_TYPE_TIME) {
    // UniVerse's TIME() has fractions of a second, which no conversion shows.
    const std::optional<int64_t> second = whole ? whole : WholePart(text);
    if (!second || *second < 0 || *second >= 86'400 ||
        (!whole && text[0] == '-')) {
      return InvalidArgument("not a number of seconds within a day");
    }
    value.set_time(absl::StrFormat("%02d:%02d:%02d", *second / 3600,
                                   *second / 60 % 60, *second % 60));
  } else {
    const std::optional<absl::CivilDay> day = DayNumbered(whole);
    if (!day) return InvalidArgument("not a day number");
    value.set_date(absl::StrFormat("%04d-%02d-%02d", day->year(), day->month(),
                                   day->day()));
  }
  return absl::OkStatus();
}

absl::Status DecodeSingle(const ValueType& type, const Charset& charset,
                          absl::string_view stored, v1::Value& value) {
  if (type.type != v1::COLUMN_TYPE_TEXT) {
    stored = absl::StripAsciiWhitespace(stored);
    return stored.empty() ? absl::OkStatus() : DecodeTyped(type, stored, value);
  }
  if (HasMark(stored)) return InvalidArgument("binary data");
  ASSIGN_OR_RETURN(*value.mutable_text(), charset.Decode(stored));
  return absl::OkStatus();
}

void DecodeList(const ValueType& type, const Charset& charset,
                absl::string_view stored, char mark, v1::Value& value) {
  v1::ValueList& list = *value.mutable_list();
  for (const absl::string_view element : Elements(stored, mark)) {
    DecodeValue(type, charset, element, *list.add_values());
  }
}

absl::StatusOr<std::string> EncodeNumber(const ValueType& type,
                                         const Decimal& number) {
  const std::optional<Decimal> scaled = number.WithScale(type.scale);
  if (scaled) return Decimal(scaled->negative(), scaled->digits()).ToString();
  if (type.trusts_point) return number.ToString();
  return InvalidArgument(number.ToString(), " has more than ", type.scale,
                         " decimals");
}

// `stored`, provided that it would be read as `value`, a date or a time.
absl::StatusOr<std::string> IfItReadsBack(const ValueType& type, int64_t stored,
                                          const v1::Value& value) {
  std::string text = absl::StrCat(stored);
  v1::Value read;
  if (DecodeTyped(type, text, read).ok() && PlainText(read) == PlainText(value))
    return text;
  return InvalidArgument(Quote(PlainText(value)),
                         value.has_date() ? " is no day as YYYY-MM-DD"
                                          : " is no time as HH:MM:SS");
}

absl::StatusOr<std::string> EncodeSingle(const ValueType& type,
                                         const Charset& charset,
                                         const v1::Value& value) {
  if (value.kind_case() == v1::Value::KIND_NOT_SET) return "";
  if (value.has_raw() || value.has_invalid()) {
    const std::string& bytes =
        value.has_raw() ? value.raw() : value.invalid().stored();
    if (HasMark(bytes))
      return InvalidArgument("the bytes hold a mark; write the item raw");
    return bytes;
  }
  RETURN_IF_ERROR(CheckComparable(type.type, value));
  if (value.has_text()) return EncodeText(charset, value.text());
  if (value.has_date()) {
    absl::CivilDay day;
    // A day that cannot be read, or lies too far off, fails to read back.
    if (value.date().size() == 10) absl::ParseCivilTime(value.date(), &day);
    return IfItReadsBack(type, day - kDayZero, value);
  }
  if (value.has_time()) {
    absl::CivilSecond second;
    absl::ParseCivilTime("1970-01-01T" + value.time(), &second);
    return IfItReadsBack(type, second - absl::CivilSecond(), value);
  }
  return EncodeNumber(type, *ExactNumber(value));
}

}  // namespace

ValueType ValueType::OfConversion(absl::string_view conversion) {
  const std::string code =
      absl::AsciiStrToUpper(absl::StripAsciiWhitespace(conversion));
  // DI converts the other way: what is stored is the text.
  if (absl::StartsWith(code, "D") && code != "DI")
    return {v1::COLUMN_TYPE_DATE};
  if (absl::StartsWith(code, "MT")) return {v1::COLUMN_TYPE_TIME};
  if (code.size() < 3 || code[0] != 'M' || !absl::StrContains("DRL", code[1]) ||
      !absl::ascii_isdigit(code[2])) {
    return {};
  }
  // The first digit is the decimals shown; the second, if any, the scale.
  const int scale = (absl::ascii_isdigit(code[3]) ? code[3] : code[2]) - '0';
  const bool whole = scale == 0 && code[2] == '0';
  return {.type = whole ? v1::COLUMN_TYPE_INTEGER : v1::COLUMN_TYPE_DECIMAL,
          .scale = scale,
          .trusts_point = code[1] == 'D' && absl::StrContains(code, 'P')};
}

void DecodeValue(const ValueType& type, const Charset& charset,
                 absl::string_view stored, v1::Value& value) {
  for (const char mark : {kValueMark, kSubvalueMark}) {
    if (absl::StrContains(stored, mark)) {
      return DecodeList(type, charset, stored, mark, value);
    }
  }
  const absl::Status status = DecodeSingle(type, charset, stored, value);
  if (status.ok()) return;
  value.mutable_invalid()->set_stored(std::string(stored));
  value.mutable_invalid()->set_reason(std::string(status.message()));
}

void DecodeValues(const ValueType& type, const Charset& charset,
                  absl::string_view attribute, v1::Value& value) {
  DecodeList(type, charset, attribute, kValueMark, value);
}

absl::StatusOr<std::string> EncodeText(const Charset& charset,
                                       absl::string_view text) {
  ASSIGN_OR_RETURN(std::string bytes, charset.Encode(text));
  for (const char byte : bytes) {
    if (static_cast<unsigned char>(byte) <
        static_cast<unsigned char>(kTextMark))
      continue;
    return InvalidArgument(Quote(charset.Decode({&byte, 1}).value_or("")),
                           " would be a mark in ", charset.name(),
                           "; only an account in UTF-8 can hold it");
  }
  return bytes;
}

absl::StatusOr<std::string> EncodeValue(const ValueType& type,
                                        const Charset& charset,
                                        const v1::Value& value,
                                        absl::string_view marks) {
  if (!value.has_list()) return EncodeSingle(type, charset, value);
  if (marks.empty()) return InvalidArgument("a list cannot go below subvalues");
  std::vector<std::string> elements;
  for (const v1::Value& each : value.list().values()) {
    ASSIGN_OR_RETURN(elements.emplace_back(),
                     EncodeValue(type, charset, each, marks.substr(1)));
  }
  return absl::StrJoin(elements, marks.substr(0, 1));
}

absl::StatusOr<std::string> Transcode(absl::string_view array,
                                      const Charset& from, const Charset& to) {
  if (&from == &to || IsAscii(array)) return std::string(array);
  std::string result;
  while (true) {
    const size_t end = array.find_first_of("\xFB\xFC\xFD\xFE\xFF");
    ASSIGN_OR_RETURN(const std::string text, from.Decode(array.substr(0, end)));
    ASSIGN_OR_RETURN(const std::string bytes, EncodeText(to, text));
    result += bytes;
    if (end == absl::string_view::npos) return result;
    result += array[end];
    array.remove_prefix(end + 1);
  }
}

}  // namespace dsline::multivalue
