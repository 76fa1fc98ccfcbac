#include "sql/binding/type.h"

#include <algorithm>

namespace dsline::sql {
namespace {

constexpr std::pair<Type::Kind, v1::ColumnType> kColumnTypes[] = {
    {Type::kBoolean, v1::COLUMN_TYPE_BOOLEAN},
    {Type::kInteger, v1::COLUMN_TYPE_INTEGER},
    {Type::kDecimal, v1::COLUMN_TYPE_DECIMAL},
    {Type::kReal, v1::COLUMN_TYPE_REAL},
    {Type::kText, v1::COLUMN_TYPE_TEXT},
    {Type::kBlob, v1::COLUMN_TYPE_RAW},
    {Type::kDate, v1::COLUMN_TYPE_DATE},
    {Type::kTime, v1::COLUMN_TYPE_TIME}};

Type::Kind CommonKind(const Type& a, const Type& b) {
  const auto is_text = [](const Type& type) {
    return type.kind == Type::kText || type.is_temporal();
  };
  if (a.kind == b.kind) return a.kind;
  if (is_text(a) && is_text(b)) return Type::kText;
  if (!a.is_numeric() || !b.is_numeric())
    return a.is_boxed() || b.is_boxed() ? Type::kMixed : Type::kDynamic;
  const Type::Kind wider = std::max(a.kind, b.kind);
  return wider == Type::kReal ? Type::kNumber : wider;
}

}  // namespace

Type Type::Of(const ColumnInfo& column, bool element) {
  Type type{.kind = kText, .origin = &column, .declared = true};
  if (column.column.list() && !element) return type;
  for (const auto& [kind, column_type] : kColumnTypes) {
    if (column_type == column.column.type()) type.kind = kind;
  }
  if (type.kind == kDecimal) type.scale = column.column.scale();
  return type;
}

void Type::Describe(v1::Column& column) const {
  column.set_type(v1::COLUMN_TYPE_ANY);
  for (const auto& [each, column_type] : kColumnTypes) {
    if (each == kind) column.set_type(column_type);
  }
  if (kind != kDecimal) return;
  column.set_scale(scale);
  column.set_scale_varies(scaling == kRoughly ||
                          (scaling == kAtMost && LeastScale() < scale));
}

int Type::LeastScale() const {
  return kind == kDecimal && origin != nullptr ? origin->column.scale() : 0;
}

Type CommonType(const Type& a, const Type& b) {
  if (a.kind == Type::kNull || b.kind == Type::kNull)
    return a.kind == Type::kNull ? b : a;
  Type common{CommonKind(a, b)};
  common.declared = a.declared && a.kind == common.kind;
  common.has_dates = common.kind != Type::kDate &&
                     (a.kind == Type::kDate || b.kind == Type::kDate ||
                      a.has_dates || b.has_dates);
  for (const Type* each : {&b, &a}) {
    if (each->origin != nullptr &&
        (each->kind == common.kind || each->kind == Type::kDate))
      common.origin = each->origin;
  }
  if (common.kind != Type::kDecimal) return common;
  common.scale = std::max(a.scale, b.scale);
  common.scaling =
      std::max({a.scaling, b.scaling,
                a.scale == b.scale ? Type::kExactly : Type::kAtMost});
  return common;
}

}  // namespace dsline::sql
