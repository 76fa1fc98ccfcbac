#include "backends/multivalue/values.h"

#include <optional>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "absl/time/civil_time.h"
#include "backends/multivalue/conversions/converter.h"
#include "backends/multivalue/dynamic_array.h"
#include "common/decimal.h"
#include "common/status.h"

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
    if (!whole || *whole < 0 || *whole >= 86'400) {
      return InvalidArgument("not a number of seconds within a day");
    }
    value.set_time(absl::StrFormat("%02d:%02d:%02d", *whole / 3600,
                                   *whole / 60 % 60, *whole % 60));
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

}  // namespace dsline::multivalue
