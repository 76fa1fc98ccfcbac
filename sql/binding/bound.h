#ifndef DSLINE_SQL_BINDING_BOUND_H_
#define DSLINE_SQL_BINDING_BOUND_H_

#include <string>
#include <vector>

#include "sql/binding/type.h"
#include "sql/syntax/tree.h"
#include "sql/tables/table.h"
#include "sql/values/datum.h"

// Expressions that have a type, and the text by which SQLite computes them.
// That text holds no name that a user wrote, and gives SQLite no reason to
// convert a value: every conversion is spelt out.

namespace dsline::sql {

struct Bound {
  static Bound Of(const Number& number);
  // A constant of any kind that is held as text or as a blob.
  static Bound Of(Type type, absl::string_view bytes);
  static Bound OfColumn(Table& table, const StoredTable::Column& column);

  // Returns the text, in parentheses unless it binds at least as tightly as
  // `least`.
  std::string Within(Precedence least) const {
    return precedence >= least ? sql : "(" + sql + ")";
  }
  // For a constant. The result can be a view of `space`.
  Datum Value(std::string& space) const;

  std::string sql = "NULL";
  Type type;
  Precedence precedence = kPrimary;

  // A constant's value is in `number` if that is not null, and otherwise in
  // `bytes` if that is set.
  bool constant = false;
  Number number;
  std::optional<std::string> bytes;

  // Set if it is nothing but a column of a stored table.
  Table* table = nullptr;
  const StoredTable::Column* column = nullptr;
  // Whether it is such a column, even if through subqueries, so that rows can
  // be looked up by it.
  bool is_stored = false;
};

Bound CallOf(absl::string_view function, Type type,
             const std::vector<Bound>& arguments);
std::string JoinSql(const std::vector<Bound>& values);

// Boxes any number. With `spelt`, also boxes text that spells a number.
Bound AsBoxed(const Bound& value, bool spelt = false);
// For SQLite's own functions and operators, which cannot open a box. A decimal
// becomes an integer or a real.
Bound AsNative(const Bound& value);
// For those that take text. A decimal becomes its digits.
Bound AsText(const Bound& value);
// `type` must be a CommonType() of the value's.
Bound AsType(const Bound& value, const Type& type);

// Makes boxed numbers compare by their values.
Bound Collated(Bound value);

// Converts all the values to their common type, and returns it. Text constants
// that are dates count as dates.
Type Unify(const std::vector<Bound*>& values);

}  // namespace dsline::sql

#endif  // DSLINE_SQL_BINDING_BOUND_H_
