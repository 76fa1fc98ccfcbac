#include "sql/binding/bound.h"

#include <algorithm>

#include "absl/strings/escaping.h"
#include "absl/strings/str_join.h"
#include "sql/values/calendar.h"

namespace dsline::sql {
namespace {

// In hexadecimal, no text can be mistaken for SQL. The plus sign takes away the
// cast's affinity.
std::string TextLiteral(absl::string_view bytes) {
  return absl::StrCat("+CAST(x'", absl::BytesToHexString(bytes), "' AS TEXT)");
}

Bound BoxedConstant(const Number& number, Type type) {
  std::string space;
  return {TextLiteral(Box(number, space).bytes), type, kPrefix, true, number};
}

Type WithKind(Type type, Type::Kind kind) {
  type.kind = kind;
  return type;
}

// Returns the text constant as a date or a time of `type`, if it is one.
std::optional<Bound> AsTemporalConstant(const Bound& text, const Type& type) {
  const auto read = (type.kind == Type::kDate ? ReadDate : ReadTime)(
      Datum::Text(*text.bytes), nullptr, DateUse::kComparison);
  if (!read.ok() || !*read || (*read)->size() > sizeof("YYYY-MM-DD"))
    return std::nullopt;
  return Bound::Of({type.kind}, **read);
}

}  // namespace

Bound Bound::Of(const Number& number) {
  if (number.kind == Number::kNull) return {.constant = true};
  if (number.kind == Number::kInteger)
    return {number.ToString(), {Type::kInteger}, kPrefix, true, number};
  Bound boxed = BoxedConstant(number, {Type::kDecimal, number.exact.scale()});
  if (number.kind == Number::kDecimal) return boxed;
  // SQLite's own reading of digits can be off in the last bit.
  return {
      "to_native(" + boxed.sql + ")", {Type::kReal}, kPrimary, true, number};
}

Bound Bound::Of(Type type, absl::string_view bytes) {
  return {type.kind == Type::kBlob
              ? absl::StrCat("x'", absl::BytesToHexString(bytes), "'")
              : TextLiteral(bytes),
          type,
          kPrefix,
          true,
          {},
          std::string(bytes)};
}

Bound Bound::OfColumn(Table& table, const StoredTable::Column& column) {
  return {.sql = table.Refer(&column, Table::kPlain),
          .type = Type::Of(*column.info, column.element > 0),
          .table = &table,
          .column = &column,
          .is_stored = true};
}

Datum Bound::Value(std::string& space) const {
  if (!bytes) return Box(number, space);
  return {.kind = type.kind == Type::kBlob ? Datum::kBlob : Datum::kText,
          .bytes = *bytes};
}

std::string JoinSql(const std::vector<Bound>& values) {
  return absl::StrJoin(values, ", ", [](std::string* text, const Bound& value) {
    *text += value.sql;
  });
}

Bound CallOf(absl::string_view function, Type type,
             const std::vector<Bound>& arguments) {
  return {absl::StrCat(function, "(", JoinSql(arguments), ")"), type};
}

Bound AsBoxed(const Bound& value, bool spelt) {
  const Type& type = value.type;
  if (type.kind == Type::kNull ||
      (type.is_boxed() && !(spelt && type.kind == Type::kMixed)))
    return value;
  const Type boxed =
      WithKind(type, type.is_numeric() ? Type::kNumber : Type::kMixed);
  if (value.constant && !value.bytes)
    return value.number.kind == Number::kNull
               ? value
               : BoxedConstant(value.number, boxed);
  if (!spelt && !type.is_numeric() && type.kind != Type::kDynamic) return value;
  if (value.table != nullptr)
    return {.sql = value.table->Refer(value.column, Table::kBoxed),
            .type = boxed,
            .is_stored = true};
  return CallOf(spelt ? "to_numeric" : "to_boxed", boxed, {value});
}

Bound AsNative(const Bound& value) {
  if (!value.type.is_boxed()) return value;
  if (value.constant && value.number.kind != Number::kNull) {
    const Datum native = Unboxed(value.number);
    return Bound::Of(native.kind == Datum::kInteger ? Number::Of(native.integer)
                                                    : Number::Of(native.real));
  }
  return CallOf("to_native", {Type::kDynamic}, {value});
}

Bound AsText(const Bound& value) {
  if (!value.type.is_boxed()) return value;
  if (value.constant && value.number.kind != Number::kNull)
    return Bound::Of({Type::kText}, value.number.ToString());
  return CallOf("to_text", {Type::kText}, {value});
}

Bound AsType(const Bound& value, const Type& type) {
  if (!type.is_boxed() || value.type.is_boxed()) return value;
  if (type.kind != Type::kDecimal || value.type.kind == Type::kNull)
    return AsBoxed(value);
  if (!value.constant) return CallOf("to_decimal", {Type::kDecimal}, {value});
  return value.number.kind == Number::kNull
             ? value
             : Bound::Of(Number::Of(value.number.exact));
}

Bound Collated(Bound value) {
  if (!value.type.is_boxed()) return value;
  value.sql = value.Within(kCollation) + " COLLATE DECIMAL";
  value.precedence = kCollation;
  return value;
}

Type Unify(const std::vector<Bound*>& values) {
  const auto temporal = std::find_if(
      values.begin(), values.end(),
      [](const Bound* value) { return value->type.is_temporal(); });
  Type common;
  for (Bound* value : values) {
    if (temporal != values.end() && value->type.kind == Type::kText &&
        value->bytes)
      *value = AsTemporalConstant(*value, (*temporal)->type).value_or(*value);
    common = CommonType(common, value->type);
  }
  for (Bound* value : values) *value = AsType(*value, common);
  return common;
}

}  // namespace dsline::sql
