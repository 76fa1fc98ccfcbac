#ifndef DSLINE_SQL_VALUES_VALUES_H_
#define DSLINE_SQL_VALUES_VALUES_H_

#include <sqlite3.h>

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "backends/table.h"
#include "sql/run.h"

// Converts between v1::Value and SQLite's values.
//
// Dates and times are ISO text, booleans 0 and 1, and lists JSON. A stored
// value that is not valid for its type is NULL to every expression, so that no
// number is made up. Selected directly, such a value reaches the result
// unchanged.

namespace dsline::sql {
// Returns the column's type and collation for a CREATE TABLE, and records the
// column in `run`.
std::string Declare(const v1::Column& column, Run& run);

// Returns the column for which Declare() returned `type`, or nullptr.
const v1::Column* DeclaredColumn(const char* type, const Run& run);

// These hand a column's value to SQLite as the result of `context`. They return
// false if the value needs a wide run. `name` is used in warnings.
bool Deliver(const Cell& cell, const v1::Column& column, Run& run,
             sqlite3_context* context);
bool Deliver(const v1::Value& value, const v1::Column& column,
             const std::string& name, Run& run, sqlite3_context* context);

// Whether only a wide run can hold `value` exactly.
bool IsWide(const v1::Value& value);

// Binds a parameter. Fails with INVALID_ARGUMENT for a malformed decimal, and
// with RESOURCE_EXHAUSTED for a value that is too large.
absl::Status Bind(const v1::Value& value, sqlite3_stmt* statement, int index);

// Converts a value of the result, to the type of `column` if the value suits
// that type.
void ReadResult(sqlite3_value* from, const v1::Column& column, const Run& run,
                v1::Value& to);

// Converts a value that is to be stored in `column`. Fails with
// INVALID_ARGUMENT.
absl::StatusOr<v1::Value> ReadAssigned(sqlite3_value* from,
                                       const v1::Column& column);

// Converts `from`, which SQL compares with `column`, into the value for a
// Predicate that selects the same rows. Returns nullopt if no value is sure to
// do so. If `literal` is set, `from` takes the column's affinity.
std::optional<v1::Value> ReadBound(sqlite3_value* from,
                                   const v1::Column& column, bool literal,
                                   const Run& run);

// These return equal hashes for any two values that SQL could find equal.
size_t HashForEquality(sqlite3_value* value);
size_t HashForEquality(const v1::Value& value);

}  // namespace dsline::sql

#endif  // DSLINE_SQL_VALUES_VALUES_H_
