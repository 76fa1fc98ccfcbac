#ifndef DSLINE_SQL_BINDING_TYPE_H_
#define DSLINE_SQL_BINDING_TYPE_H_

#include "backends/table.h"

namespace dsline::sql {

// What is known of an expression's values before anything runs. Any of them can
// also be null.
struct Type {
  enum Kind {
    kNull,
    kBoolean,
    kInteger,
    kDecimal,
    kReal,
    // An integer, a decimal or a real, which differs from row to row.
    kNumber,
    kText,
    kBlob,
    kDate,
    kTime,
    // Values of any kind. In kMixed the numbers are boxed. In kDynamic they are
    // not, and none is a decimal.
    kDynamic,
    kMixed,
  };
  // What `scale` says of a decimal's values.
  enum Scaling { kExactly, kAtMost, kRoughly };

  // With `element`, the type of one element of a list. A whole list is text.
  static Type Of(const ColumnInfo& column, bool element);

  bool is_numeric() const { return kind >= kBoolean && kind <= kNumber; }
  bool is_whole() const { return kind == kBoolean || kind == kInteger; }
  bool is_temporal() const { return kind == kDate || kind == kTime; }
  bool is_boxed() const {
    return kind == kDecimal || kind == kNumber || kind == kMixed;
  }
  bool operator==(const Type&) const = default;

  // Fills in all but the name.
  void Describe(v1::Column& column) const;
  // The number of decimals that every value is shown with, at the least.
  int LeastScale() const;

  Kind kind = kNull;
  int scale = 0;
  Scaling scaling = kExactly;
  // The stored column that the values come from, or are sums of. It knows its
  // own ways of writing a date.
  const ColumnInfo* origin = nullptr;
  // Whether a column or a CAST gives it its kind. A constant that it is
  // compared with is converted to that kind.
  bool declared = false;
  // Whether values of another kind are mixed with dates, as by COALESCE(DAY,
  // 'none').
  bool has_dates = false;
};

// The type that can hold the values of both, as in the arms of a CASE or a
// UNION.
Type CommonType(const Type& a, const Type& b);

}  // namespace dsline::sql

#endif  // DSLINE_SQL_BINDING_TYPE_H_
