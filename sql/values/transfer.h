#ifndef DSLINE_SQL_VALUES_TRANSFER_H_
#define DSLINE_SQL_VALUES_TRANSFER_H_

#include <sqlite3.h>

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "backends/table.h"
#include "sql/values/datum.h"

// Converts between v1::Value and SQLite's values.
//
// A stored value that is not valid for its type is NULL to every expression, so
// that no number is made up. Selected directly, it reaches the result
// unchanged.

namespace dsline::sql {

// Whether `text` is `form`, with any digit in place of each 9.
bool HasForm(absl::string_view text, absl::string_view form);

// Returns a valid value as SQLite holds it. The result can be a view of `value`
// or of `space`.
Datum ToDatum(const v1::Value& value, std::string& space);

// Returns a number or text as a value of its own kind.
v1::Value ToValue(const Datum& datum);

// Hands SQLite a value that is not valid for its type. Unless it is
// `only_shown`, it is a NULL that carries the value with it for as long as
// SQLite does not copy it.
void GiveInvalid(const v1::Value& value, bool only_shown,
                 sqlite3_context* context);

// How to read one column of a result.
struct ResultForm {
  v1::ColumnType type = v1::COLUMN_TYPE_ANY;
  bool boxed = false;
  // A decimal with fewer decimals is given this many.
  int least_scale = 0;
};

void ReadResult(sqlite3_value* from, const ResultForm& form, v1::Value& to);

// Converts a value that is to be stored in `column`, or in one element of it.
// Fails with INVALID_ARGUMENT.
absl::StatusOr<v1::Value> ReadAssigned(const Datum& given,
                                       const ColumnInfo& column, bool element);

}  // namespace dsline::sql

#endif  // DSLINE_SQL_VALUES_TRANSFER_H_
