#include "sql/values/transfer.h"

#include <google/protobuf/struct.pb.h>
#include <google/protobuf/util/json_util.h>

#include <algorithm>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/strip.h"
#include "backends/row_printer.h"
#include "common/secrets.h"
#include "sql/values/calendar.h"

namespace dsline::sql {
namespace {

constexpr char kInvalidValue[] = "dsline invalid value";

// Starts a blob that holds a Value. Nobody outside this process knows it.
const std::string& InvalidValueMark() {
  static const auto& mark = *new std::string(RandomBytes(16));
  return mark;
}

void SetNumber(const Number& number, v1::Value& to) {
  if (number.kind == Number::kReal) to.set_real(number.real);
  if (number.kind == Number::kDecimal) to.set_decimal(number.exact.ToString());
  if (number.kind == Number::kInteger)
    to.set_integer(number.exact.units().value_or(0));
}

absl::StatusOr<v1::Value> AssignedNumber(const Datum& given,
                                         const v1::Column& column) {
  std::optional<Number> number = given.ToNumber();
  if (!number) number = Number::Parse(given.bytes);
  if (!number) return InvalidArgument(Quote(given.bytes), " is not a number");
  v1::Value value;
  if (number->kind == Number::kReal && column.type() == v1::COLUMN_TYPE_REAL) {
    value.set_real(number->real);
    return value;
  }
  if (number->kind == Number::kReal) {
    constexpr double kSureUnits = 1e15;
    ASSIGN_OR_RETURN(number->exact, DecimalOfReal(number->real));
    if (std::abs(number->real) * std::pow(10.0, column.scale()) >= kSureUnits &&
        number->exact.ToReal() != number->real)
      return InvalidArgument("floating point cannot give every digit of ",
                             number->real, "; compute with decimals");
  }
  const std::optional<int64_t> whole = number->exact.ToInteger();
  if (whole && column.type() == v1::COLUMN_TYPE_INTEGER) {
    value.set_integer(*whole);
  } else {
    value.set_decimal(number->exact.WithScale(column.scale())
                          .value_or(number->exact)
                          .ToString());
  }
  return value;
}

absl::StatusOr<v1::Value> AssignedSingle(const Datum& given,
                                         const ColumnInfo& info) {
  const v1::ColumnType type = info.column.type();
  if (type == v1::COLUMN_TYPE_DECIMAL || type == v1::COLUMN_TYPE_INTEGER ||
      type == v1::COLUMN_TYPE_REAL)
    return AssignedNumber(given, info.column);
  v1::Value value;
  if (type == v1::COLUMN_TYPE_DATE || type == v1::COLUMN_TYPE_TIME) {
    const bool date = type == v1::COLUMN_TYPE_DATE;
    // As for a comparison, so that no time of day is dropped unnoticed.
    ASSIGN_OR_RETURN(const std::optional<std::string> text,
                     date ? ReadDate(given, &info, DateUse::kComparison)
                          : ReadTime(given, &info, DateUse::kValue));
    if (!text || text->empty()) return value;
    if (date && !HasForm(*text, "9999-99-99"))
      return InvalidArgument(
          Quote(*text),
          " is not a date, since it has a time of day; CAST it AS DATE");
    *(date ? value.mutable_date() : value.mutable_time()) = *text;
    return value;
  }
  const std::optional<Number> number = given.ToNumber();
  value.set_text(number ? number->ToString() : std::string(given.bytes));
  if (!IsUtf8(value.text()))
    return InvalidArgument(Quote(value.text()), " is not UTF-8");
  return value;
}

// Puts each number of a JSON text in quotes, since the parser would read it as
// floating point.
std::string WithNumbersQuoted(absl::string_view json) {
  std::string quoted;
  while (!json.empty()) {
    size_t size = 1;
    const bool number = json[0] == '-' || absl::ascii_isdigit(json[0]);
    if (number) size = json.find_first_not_of("+-.eE0123456789");
    if (json[0] == '"') {
      while (size < json.size() && json[size] != '"')
        size += json[size] == '\\' ? 2 : 1;
      ++size;
    }
    absl::StrAppend(&quoted, number ? "\"" : "", json.substr(0, size),
                    number ? "\"" : "");
    json.remove_prefix(std::min(size, json.size()));
  }
  return quoted;
}

absl::StatusOr<v1::Value> AssignedList(const Datum& given,
                                       const ColumnInfo& info) {
  const std::optional<Number> number = given.ToNumber();
  google::protobuf::ListValue parsed;
  if (number || !google::protobuf::util::JsonStringToMessage(
                     WithNumbersQuoted(given.bytes), &parsed)
                     .ok()) {
    return InvalidArgument("a compound item takes a JSON array, and not ",
                           Quote(number ? number->ToString() : given.bytes));
  }
  v1::Value list;
  list.mutable_list();
  for (const google::protobuf::Value& element : parsed.values()) {
    v1::Value& value = *list.mutable_list()->add_values();
    if (element.has_null_value()) continue;
    if (!element.has_string_value())
      return InvalidArgument(
          "the array may hold only numbers, strings and null");
    ASSIGN_OR_RETURN(value,
                     AssignedSingle(Datum::Text(element.string_value()), info));
  }
  return list;
}

}  // namespace

bool HasForm(absl::string_view text, absl::string_view form) {
  return std::equal(text.begin(), text.end(), form.begin(), form.end(),
                    [](char c, char wanted) {
                      return wanted == '9' ? absl::ascii_isdigit(c)
                                           : c == wanted;
                    });
}

Datum ToDatum(const v1::Value& value, std::string& space) {
  switch (value.kind_case()) {
    case v1::Value::KIND_NOT_SET:
      return {};
    case v1::Value::kText:
      return Datum::Text(value.text());
    case v1::Value::kInteger:
      return {Datum::kInteger, value.integer()};
    case v1::Value::kBoolean:
      return {Datum::kInteger, value.boolean() ? 1 : 0};
    case v1::Value::kReal:
      return Unboxed(Number::Of(value.real()));
    case v1::Value::kRaw:
      return {.kind = Datum::kBlob, .bytes = value.raw()};
    case v1::Value::kInvalid:
      return {.kind = Datum::kBlob, .bytes = value.invalid().stored()};
    case v1::Value::kDecimal: {
      std::optional<Decimal> number = Decimal::Parse(value.decimal());
      return number ? Box(Number::Of(*std::move(number)), space) : Datum();
    }
    default:
      space = PlainText(value);
      return Datum::Text(space);
  }
}

v1::Value ToValue(const Datum& datum) {
  v1::Value value;
  if (const std::optional<Number> number = datum.ToNumber()) {
    SetNumber(*number, value);
  } else if (datum.kind != Datum::kNull) {
    *(datum.kind == Datum::kText ? value.mutable_text() : value.mutable_raw()) =
        std::string(datum.bytes);
  }
  return value;
}

void GiveInvalid(const v1::Value& value, bool only_shown,
                 sqlite3_context* context) {
  if (only_shown) {
    // Unlike a pointer, a blob outlasts a sort.
    const std::string blob = InvalidValueMark() + value.SerializeAsString();
    return Datum{.kind = Datum::kBlob, .bytes = blob}.GiveTo(context);
  }
  sqlite3_result_pointer(
      context, new v1::Value(value), kInvalidValue,
      [](void* copy) { delete static_cast<v1::Value*>(copy); });
}

void ReadResult(sqlite3_value* from, const ResultForm& form, v1::Value& to) {
  const Datum datum = Datum::Of(from);
  absl::string_view bytes = datum.bytes;
  if (datum.kind == Datum::kNull) {
    if (const void* invalid = sqlite3_value_pointer(from, kInvalidValue))
      to = *static_cast<const v1::Value*>(invalid);
  } else if (datum.kind == Datum::kInteger &&
             form.type == v1::COLUMN_TYPE_BOOLEAN) {
    to.set_boolean(datum.integer != 0);
  } else if (std::optional<Number> number =
                 form.boxed || datum.kind != Datum::kText ? datum.ToNumber()
                                                          : std::nullopt) {
    if (number->exact.scale() < form.least_scale)
      number->exact = number->exact.Rounded(form.least_scale);
    SetNumber(*number, to);
  } else if (datum.kind == Datum::kText && IsUtf8(bytes)) {
    (form.type == v1::COLUMN_TYPE_DATE && HasForm(bytes, "9999-99-99")
         ? to.mutable_date()
     : form.type == v1::COLUMN_TYPE_TIME && HasForm(bytes, "99:99:99")
         ? to.mutable_time()
         : to.mutable_text())
        ->assign(bytes.data(), bytes.size());
  } else if (!absl::ConsumePrefix(&bytes, InvalidValueMark()) ||
             !to.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) {
    to.set_raw(std::string(bytes));
  }
}

absl::StatusOr<v1::Value> ReadAssigned(const Datum& given,
                                       const ColumnInfo& column, bool element) {
  if (given.kind == Datum::kNull || given.kind == Datum::kBlob)
    return ToValue(given);
  return column.column.list() && !element ? AssignedList(given, column)
                                          : AssignedSingle(given, column);
}

}  // namespace dsline::sql
