#include "sql/values/values.h"

#include <google/protobuf/struct.pb.h>
#include <google/protobuf/util/json_util.h>

#include <algorithm>
#include <bit>

#include "absl/hash/hash.h"
#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/strip.h"
#include "backends/row_printer.h"
#include "common/secrets.h"
#include "sql/values/numbers.h"

namespace dsline::sql {
namespace {

constexpr char kInvalidValue[] = "dsline invalid value";

// Starts a blob that holds a Value. Nobody outside this process knows it.
const std::string& InvalidValueMark() {
  static const auto& mark = *new std::string(RandomBytes(16));
  return mark;
}

bool IsExact(const v1::Column& column) {
  return column.type() == v1::COLUMN_TYPE_DECIMAL ||
         column.type() == v1::COLUMN_TYPE_INTEGER;
}

absl::string_view BytesIn(sqlite3_value* value) {
  const auto* bytes = static_cast<const char*>(sqlite3_value_blob(value));
  return bytes == nullptr
             ? ""
             : absl::string_view(bytes, sqlite3_value_bytes(value));
}

std::optional<Decimal> DecimalIn(sqlite3_value* value) {
  switch (sqlite3_value_type(value)) {
    case SQLITE_INTEGER:
      return Decimal::Parse(absl::StrCat(sqlite3_value_int64(value)));
    case SQLITE_FLOAT:
      return FromNarrow(sqlite3_value_double(value));
    case SQLITE_TEXT:
      return ParseNumber(BytesIn(value));
    default:
      return std::nullopt;
  }
}

void SetText(absl::string_view text, sqlite3_context* context) {
  sqlite3_result_text64(context, text.empty() ? "" : text.data(), text.size(),
                        SQLITE_TRANSIENT, SQLITE_UTF8);
}

bool DeliverDecimal(const Decimal& number, Run& run, sqlite3_context* context) {
  const std::string text = number.ToString();
  if (run.wide) {
    SetText(text, context);
  } else if (int64_t whole = 0; absl::SimpleAtoi(text, &whole)) {
    sqlite3_result_int64(context, whole);
  } else if (const std::optional<double> narrow = ToNarrow(number)) {
    sqlite3_result_double(context, *narrow);
  } else {
    run.needs_wide = true;
  }
  return !run.needs_wide;
}

void DeliverInvalidValue(const v1::Value& value, const v1::Column& column,
                         const std::string& name, Run& run,
                         sqlite3_context* context) {
  Run::InvalidValues& invalid_values = run.invalid_values[name];
  if (invalid_values.first.empty()) {
    invalid_values.first = value.has_list()
                               ? Quote(PlainText(value)) + ", several values"
                               : absl::StrCat(Quote(value.invalid().stored()),
                                              ", ", value.invalid().reason());
    invalid_values.only_shown = run.outline.OnlyShows(column.name());
  }
  if (invalid_values.only_shown) {
    // Unlike a pointer, a blob outlasts a sort.
    const std::string blob = InvalidValueMark() + value.SerializeAsString();
    return sqlite3_result_blob64(context, blob.data(), blob.size(),
                                 SQLITE_TRANSIENT);
  }
  sqlite3_result_pointer(
      context, new v1::Value(value), kInvalidValue,
      [](void* copy) { delete static_cast<v1::Value*>(copy); });
}

// `form` has a 9 for each digit.
bool HasForm(absl::string_view text, absl::string_view form) {
  return std::equal(text.begin(), text.end(), form.begin(), form.end(),
                    [](char c, char wanted) {
                      return wanted == '9' ? absl::ascii_isdigit(c)
                                           : c == wanted;
                    });
}

void ReadText(absl::string_view text, v1::ColumnType wanted, v1::Value& to) {
  (wanted == v1::COLUMN_TYPE_DATE && HasForm(text, "9999-99-99")
       ? to.mutable_date()
   : wanted == v1::COLUMN_TYPE_TIME && HasForm(text, "99:99:99")
       ? to.mutable_time()
       : to.mutable_text())
      ->assign(text.data(), text.size());
}

absl::StatusOr<v1::Value> AssignedText(absl::string_view text,
                                       const v1::Column& column) {
  if (!IsUtf8(text)) return InvalidArgument(Quote(text), " is not UTF-8");
  v1::Value value;
  if (IsExact(column) || column.type() == v1::COLUMN_TYPE_REAL) {
    const std::optional<Decimal> number =
        ParseNumber(absl::StripAsciiWhitespace(text));
    if (!number) return InvalidArgument(Quote(text), " is not a number");
    const std::string digits =
        number->WithScale(column.scale()).value_or(*number).ToString();
    value.set_decimal(digits);
    if (int64_t whole = 0; column.type() == v1::COLUMN_TYPE_INTEGER &&
                           absl::SimpleAtoi(digits, &whole))
      value.set_integer(whole);
    return value;
  }
  ReadText(text, column.type(), value);
  if (value.has_text() && column.type() == v1::COLUMN_TYPE_DATE)
    return InvalidArgument(Quote(text), " is not a date such as 2001-12-31");
  if (value.has_text() && column.type() == v1::COLUMN_TYPE_TIME)
    return InvalidArgument(Quote(text), " is not a time such as 23:59:00");
  return value;
}

absl::StatusOr<v1::Value> AssignedReal(double real, const v1::Column& column) {
  if (column.type() == v1::COLUMN_TYPE_REAL) {
    v1::Value value;
    value.set_real(real);
    return value;
  }
  if (const std::optional<Decimal> number =
          FromCalculation(real, column.scale()))
    return AssignedText(number->ToString(), column);
  return InvalidArgument("floating point cannot give every digit of ", real,
                         "; give the number itself");
}

absl::StatusOr<v1::Value> ReadList(absl::string_view json,
                                   const v1::Column& column) {
  google::protobuf::ListValue parsed;
  if (!google::protobuf::util::JsonStringToMessage(std::string(json), &parsed)
           .ok()) {
    return InvalidArgument("a compound item takes a JSON array, and not ",
                           Quote(json));
  }
  v1::Value list;
  list.mutable_list();
  for (const google::protobuf::Value& element : parsed.values()) {
    v1::Value& value = *list.mutable_list()->add_values();
    if (element.has_null_value()) continue;
    if (!element.has_number_value() && !element.has_string_value())
      return InvalidArgument(
          "the array may hold only numbers, strings and null");
    ASSIGN_OR_RETURN(value, element.has_number_value()
                                ? AssignedReal(element.number_value(), column)
                                : AssignedText(element.string_value(), column));
  }
  return list;
}

// Readers of digits can differ in the last bit.
size_t HashNumber(double number) {
  constexpr uint64_t kSlack = 8;
  return absl::HashOf((std::bit_cast<uint64_t>(number + 0.0) + kSlack) /
                      (2 * kSlack));
}

size_t HashText(absl::string_view text) {
  double number = 0;
  return absl::SimpleAtod(text, &number) ? HashNumber(number)
                                         : absl::HashOf(text);
}

}  // namespace

std::string Declare(const v1::Column& column, Run& run) {
  run.types.push_back(column);
  const auto declared = [&](const char* affinity) {
    return absl::StrCat(affinity, "(", run.types.size() - 1, ")");
  };
  if (column.list()) return declared("TEXT");
  switch (column.type()) {
    case v1::COLUMN_TYPE_DECIMAL:
      return run.wide ? declared("TEXT") + " COLLATE DECIMAL"
                      : declared(column.scale() > 0 ? "REAL" : "INTEGER");
    case v1::COLUMN_TYPE_INTEGER:
    case v1::COLUMN_TYPE_BOOLEAN:
      return declared("INTEGER");
    case v1::COLUMN_TYPE_REAL:
      return declared("REAL");
    case v1::COLUMN_TYPE_RAW:
      return declared("BLOB");
    default:
      return declared("TEXT");
  }
}

const v1::Column* DeclaredColumn(const char* type, const Run& run) {
  const absl::string_view text = type != nullptr ? type : "";
  const size_t open = text.find('(');
  size_t index = 0;
  if (open == absl::string_view::npos ||
      !absl::SimpleAtoi(text.substr(open + 1, text.find(')') - open - 1),
                        &index) ||
      index >= run.types.size())
    return nullptr;
  return &run.types[index];
}

bool Deliver(const Cell& cell, const v1::Column& column, Run& run,
             sqlite3_context* context) {
  if (cell.kind == Cell::kText || cell.kind == Cell::kDate) {
    SetText(cell.text, context);
  } else if (cell.kind == Cell::kInteger ||
             (!run.wide && column.scale() == 0)) {
    sqlite3_result_int64(context, cell.number);
  } else if (!run.wide && cell.number < kNarrowLimit &&
             cell.number > -kNarrowLimit && column.scale() <= kNarrowDigits) {
    sqlite3_result_double(
        context, static_cast<double>(cell.number) / PowerOfTen(column.scale()));
  } else {
    return DeliverDecimal(Decimal::Parse(absl::StrCat(cell.number))
                              ->MovePointLeft(column.scale()),
                          run, context);
  }
  return true;
}

bool Deliver(const v1::Value& value, const v1::Column& column,
             const std::string& name, Run& run, sqlite3_context* context) {
  if (value.has_invalid() || (value.has_list() && !column.list() &&
                              column.type() != v1::COLUMN_TYPE_TEXT)) {
    DeliverInvalidValue(value, column, name, run, context);
  } else if (const std::optional<Decimal> number =
                 value.has_decimal() ? Decimal::Parse(value.decimal())
                                     : std::nullopt) {
    return DeliverDecimal(*number, run, context);
  } else if (value.has_integer() || value.has_boolean()) {
    sqlite3_result_int64(context, value.has_integer()
                                      ? value.integer()
                                      : static_cast<int64_t>(value.boolean()));
  } else if (value.has_real()) {
    sqlite3_result_double(context, value.real());
  } else if (value.has_raw()) {
    sqlite3_result_blob64(context, value.raw().data(), value.raw().size(),
                          SQLITE_TRANSIENT);
  } else if (value.kind_case() != v1::Value::KIND_NOT_SET) {
    SetText(value.has_text() ? value.text() : PlainText(value), context);
  }
  return true;
}

bool IsWide(const v1::Value& value) {
  int64_t whole = 0;
  if (!value.has_decimal() || absl::SimpleAtoi(value.decimal(), &whole))
    return false;
  const std::optional<Decimal> number = Decimal::Parse(value.decimal());
  return number && !ToNarrow(*number);
}

absl::Status Bind(const v1::Value& value, sqlite3_stmt* statement, int index) {
  const std::optional<Decimal> number = ExactNumber(value);
  if (value.has_decimal() && !number)
    return InvalidArgument("parameter ", index, ": ", Quote(value.decimal()),
                           " is not a decimal");
  int code = SQLITE_OK;
  if (int64_t whole = 0;
      number && absl::SimpleAtoi(number->ToString(), &whole)) {
    code = sqlite3_bind_int64(statement, index, whole);
  } else if (value.has_real() || (number && !IsWide(value))) {
    code = sqlite3_bind_double(
        statement, index,
        number ? ToNarrow(*number).value_or(0) : value.real());
  } else if (value.has_boolean()) {
    code =
        sqlite3_bind_int(statement, index, static_cast<int>(value.boolean()));
  } else if (value.has_raw() || value.has_invalid()) {
    const std::string& bytes =
        value.has_raw() ? value.raw() : value.invalid().stored();
    code = sqlite3_bind_blob64(statement, index, bytes.data(), bytes.size(),
                               SQLITE_TRANSIENT);
  } else if (value.kind_case() != v1::Value::KIND_NOT_SET) {
    const std::string text = PlainText(value);
    code = sqlite3_bind_text64(statement, index, text.data(), text.size(),
                               SQLITE_TRANSIENT, SQLITE_UTF8);
  }
  return code == SQLITE_OK
             ? absl::OkStatus()
             : ResourceExhausted("parameter ", index, " is too large");
}

void ReadResult(sqlite3_value* from, const v1::Column& column, const Run& run,
                v1::Value& to) {
  const v1::ColumnType wanted = column.type();
  const int stored = sqlite3_value_type(from);
  if (wanted == v1::COLUMN_TYPE_DECIMAL &&
      (stored != SQLITE_TEXT || run.wide)) {
    if (const std::optional<Decimal> number = DecimalIn(from))
      return to.set_decimal(
          number->WithScale(column.scale()).value_or(*number).ToString());
  }
  if (stored == SQLITE_NULL) {
    if (const void* invalid_value = sqlite3_value_pointer(from, kInvalidValue))
      to = *static_cast<const v1::Value*>(invalid_value);
  } else if (stored == SQLITE_INTEGER) {
    to.set_integer(sqlite3_value_int64(from));
    if (wanted == v1::COLUMN_TYPE_BOOLEAN &&
        (to.integer() == 0 || to.integer() == 1))
      to.set_boolean(to.integer() == 1);
  } else if (stored == SQLITE_FLOAT) {
    to.set_real(sqlite3_value_double(from));
  } else if (absl::string_view bytes = BytesIn(from);
             stored == SQLITE_TEXT && IsUtf8(bytes)) {
    ReadText(bytes, wanted, to);
    // A wide run makes text of whatever has the name of a decimal column.
    if (int64_t whole = 0; run.wide && wanted == v1::COLUMN_TYPE_INTEGER &&
                           absl::SimpleAtoi(bytes, &whole))
      to.set_integer(whole);
  } else if (run.invalid_values.empty() ||
             !absl::ConsumePrefix(&bytes, InvalidValueMark()) ||
             !to.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) {
    to.set_raw(std::string(bytes));
  }
}

absl::StatusOr<v1::Value> ReadAssigned(sqlite3_value* from,
                                       const v1::Column& column) {
  const int stored = sqlite3_value_type(from);
  v1::Value value;
  if (stored == SQLITE_NULL) return value;
  if (stored == SQLITE_BLOB) {
    value.set_raw(std::string(BytesIn(from)));
    return value;
  }
  if (column.list()) return ReadList(BytesIn(from), column);
  if (stored == SQLITE_FLOAT &&
      (IsExact(column) || column.type() == v1::COLUMN_TYPE_REAL))
    return AssignedReal(sqlite3_value_double(from), column);
  return AssignedText(BytesIn(from), column);
}

std::optional<v1::Value> ReadBound(sqlite3_value* from,
                                   const v1::Column& column, bool literal,
                                   const Run& run) {
  v1::Value value;
  const int stored = sqlite3_value_type(from);
  if (column.type() == v1::COLUMN_TYPE_TEXT ||
      column.type() == v1::COLUMN_TYPE_DATE) {
    // Against a numeric column, '007' would equal 7.
    if (stored != SQLITE_TEXT && !(stored == SQLITE_INTEGER && literal))
      return std::nullopt;
    const std::string text = stored == SQLITE_TEXT
                                 ? std::string(BytesIn(from))
                                 : absl::StrCat(sqlite3_value_int64(from));
    if (!IsUtf8(text)) return std::nullopt;
    ReadText(text, column.type(), value);
    return value;
  }
  const std::optional<Decimal> number =
      IsExact(column) ? DecimalIn(from) : std::nullopt;
  if (!number) return std::nullopt;
  value.set_decimal(number->ToString());
  // Wide text would be compared as a double.
  if (IsWide(value) && !(run.wide && column.type() == v1::COLUMN_TYPE_DECIMAL))
    return std::nullopt;
  return value;
}

size_t HashForEquality(sqlite3_value* value) {
  const int stored = sqlite3_value_type(value);
  return stored == SQLITE_INTEGER || stored == SQLITE_FLOAT
             ? HashNumber(sqlite3_value_double(value))
             : HashText(BytesIn(value));
}

size_t HashForEquality(const v1::Value& value) {
  if (value.has_boolean()) return HashNumber(value.boolean() ? 1 : 0);
  return HashText(value.has_raw() ? value.raw() : PlainText(value));
}

}  // namespace dsline::sql
