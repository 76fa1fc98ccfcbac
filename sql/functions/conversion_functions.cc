// Functions that carry a value from one type or form to another.

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "sql/functions/call.h"

namespace dsline::sql {
namespace {

absl::Status ToBoxed(Call& call) {
  const std::optional<Number> number = call[0].ToNumber();
  return number ? call.GiveBoxed(*number) : call.GiveUnchanged();
}

// Also boxes text that spells a number, as SQLite's NUMERIC affinity would
// convert it.
absl::Status ToNumeric(Call& call) {
  const std::optional<Number> spelt = call[0].kind == Datum::kText
                                          ? Number::Parse(call[0].bytes)
                                          : std::nullopt;
  return spelt ? call.GiveBoxed(*spelt) : ToBoxed(call);
}

absl::Status ToNative(Call& call) {
  const std::optional<Number> number = call[0].ToNumber();
  return number ? call.Give(Unboxed(*number)) : call.GiveUnchanged();
}

absl::Status ToText(Call& call) {
  const std::optional<Number> number = call[0].ToNumber();
  return number ? call.GiveText(number->ToString()) : call.GiveUnchanged();
}

absl::Status ToJson(Call& call) {
  // This subtype tells SQLite's JSON functions not to quote the text.
  constexpr unsigned kJson = 'J';
  RETURN_IF_ERROR(ToText(call));
  if (call[0].ToNumber()) sqlite3_result_subtype(call.context(), kJson);
  return absl::OkStatus();
}

absl::StatusOr<Decimal> DecimalAt(const Call& call, size_t index) {
  const Number number = call.NumberAt(index);
  if (number.kind == Number::kReal) return DecimalOfReal(number.real);
  return number.exact;
}

absl::Status ToDecimal(Call& call) {
  ASSIGN_OR_RETURN(Decimal decimal, DecimalAt(call, 0));
  return call.GiveBoxed(Number::Of(std::move(decimal)));
}

absl::Status ToReal(Call& call) {
  return call.Give({.kind = Datum::kReal, .real = call.NumberAt(0).ToReal()});
}

absl::Status ToInteger(Call& call) {
  const Number number = call.NumberAt(0);
  const std::optional<int64_t> whole =
      number.ToExact().Rounded(0, Decimal::kTowardZero).units();
  if (whole) return call.GiveInteger(*whole);
  return InvalidArgument(Quote(number.ToString()),
                         " does not fit an integer of 64 bits; use TRUNC");
}

// to_units(number, scale) gives an integer that orders and subtracts as the
// number does.
absl::Status ToUnits(Call& call) {
  const Decimal number = call.NumberAt(0).ToExact();
  const std::optional<Decimal> scaled =
      number.WithScale(static_cast<int>(call[1].integer));
  // SQLite adds an offset to it, and the sum must fit too.
  constexpr int64_t kLargest = int64_t{1} << 62;
  if (const std::optional<int64_t> units =
          scaled ? scaled->units() : std::nullopt;
      units && *units<kLargest&& * units> - kLargest)
    return call.GiveInteger(*units);
  return InvalidArgument(
      "a RANGE with an offset is exact only to 18 digits, and ",
      Quote(number.ToString()),
      " needs more; ROUND the value that is ordered, or CAST it AS REAL");
}

// quote() and typeof() see a decimal as the literal that SQLite would read as
// the same number.
absl::Status QuoteBoxed(Call& call) {
  const Datum datum = call[0];
  if (const std::optional<Number> number = datum.ToNumber()) {
    const Decimal exact = number->ToExact();
    const int least =
        number->kind == Number::kReal ? 1 : std::min(exact.scale(), 1);
    return call.GiveText(
        exact.Rounded(std::max(exact.Trimmed().scale(), least)).ToString());
  }
  if (datum.kind == Datum::kNull) return call.GiveText("NULL");
  if (datum.kind == Datum::kText)
    return call.GiveText(absl::StrCat(
        "'", absl::StrReplaceAll(datum.bytes, {{"'", "''"}}), "'"));
  return call.GiveText(absl::StrCat(
      "X'", absl::AsciiStrToUpper(absl::BytesToHexString(datum.bytes)), "'"));
}

absl::Status TypeOfBoxed(Call& call) {
  const Datum datum = call[0];
  if (const std::optional<Number> number = datum.ToNumber())
    return call.GiveText(
        number->kind != Number::kReal && number->exact.scale() == 0 ? "integer"
                                                                    : "real");
  return call.GiveText(datum.kind == Datum::kNull   ? "null"
                       : datum.kind == Datum::kText ? "text"
                                                    : "blob");
}

// to_fixed(number, flags, width, precision) is printf's %f.
absl::Status ToFixed(Call& call) {
  const auto has = [flags = call[1].bytes](char flag) {
    return absl::StrContains(flags, flag);
  };
  const Decimal number =
      call.NumberAt(0).ToExact().Rounded(static_cast<int>(call[3].integer));
  const std::string sign = number.negative() ? "-"
                           : has('+')        ? "+"
                           : has(' ')        ? " "
                                             : "";
  std::string digits = (number.negative() ? -number : number).ToString();
  for (size_t end = std::min(digits.find('.'), digits.size());
       has(',') && end > 3;)
    digits.insert(end -= 3, ",");
  const auto missing = static_cast<size_t>(std::max<int64_t>(
      0, call[2].integer - std::ssize(sign) - std::ssize(digits)));
  const std::string padding(missing, has('0') && !has('-') ? '0' : ' ');
  return call.GiveText(has('-')   ? sign + digits + padding
                       : has('0') ? sign + padding + digits
                                  : padding + sign + digits);
}

// join_text(separator, values...) leaves out the values that are null.
absl::Status JoinText(Call& call) {
  if (call[0].kind == Datum::kNull) return absl::OkStatus();
  sqlite3_str* joined =
      sqlite3_str_new(sqlite3_context_db_handle(call.context()));
  const auto append = [&](const Datum& part) {
    const std::optional<Number> number = part.ToNumber();
    const std::string digits = number ? number->ToString() : "";
    const absl::string_view text = number ? digits : part.bytes;
    sqlite3_str_append(joined, text.data(), static_cast<int>(text.size()));
  };
  bool first = true;
  for (size_t index = 1; index < call.size(); ++index) {
    if (call[index].kind == Datum::kNull) continue;
    if (!std::exchange(first, false)) append(call[0]);
    append(call[index]);
  }
  const int code = sqlite3_str_errcode(joined);
  Datum::Text(
      absl::string_view(sqlite3_str_value(joined), sqlite3_str_length(joined)))
      .GiveTo(call.context());
  sqlite3_free(sqlite3_str_finish(joined));
  if (code != SQLITE_OK) sqlite3_result_error_code(call.context(), code);
  return absl::OkStatus();
}

}  // namespace

absl::Span<const ScalarFunction> ConversionFunctions() {
  static constexpr ScalarFunction kAll[] = {
      {"to_boxed", ToBoxed},
      {"to_numeric", ToNumeric},
      {"to_native", ToNative},
      {"to_text", ToText},
      {"to_json", ToJson},
      {"to_decimal", ToDecimal},
      {"to_real", ToReal},
      {"to_integer", ToInteger},
      {"to_units", ToUnits},
      {"to_fixed", ToFixed, false},
      {"join_text", JoinText, false},
      {"exact_quote", QuoteBoxed, false},
      {"exact_typeof", TypeOfBoxed, false}};
  return kAll;
}

}  // namespace dsline::sql
