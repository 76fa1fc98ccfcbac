#ifndef DSLINE_SQL_VALUES_VALUES_H_
#define DSLINE_SQL_VALUES_VALUES_H_

#include <sqlite3.h>

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "backends/table.h"
#include "sql/run.h"

// Between typed values and SQLite's.
//
// Dates and times are ISO text, booleans 0 and 1, and lists JSON. A value that
// defies its type is NULL to every expression, so that no number is made up;
// where it goes straight to the result, it arrives as it was.

namespace dsline::sql {
// Its type and collation in a CREATE TABLE.
std::string Declare(const v1::Column& column, Run& run);

// The column that Declare() gave this type, or nullptr.
const v1::Column* DeclaredColumn(const char* type, const Run& run);

// These make a column's value the result. They fail if that needs a wide run.
// `name` is for warnings.
bool Deliver(const Cell& cell, const v1::Column& column, Run& run,
             sqlite3_context* context);
bool Deliver(const v1::Value& value, const v1::Column& column,
             const std::string& name, Run& run, sqlite3_context* context);

// Whether only a wide run can hold it.
bool IsWide(const v1::Value& value);

// Fails with INVALID_ARGUMENT.
absl::Status Bind(const v1::Value& value, sqlite3_stmt* statement, int index);

// As the result's column says, where the value suits that.
void ReadResult(sqlite3_value* from, const v1::Column& column, const Run& run,
                v1::Value& to);

// What is to be stored in `column`. Fails with INVALID_ARGUMENT.
absl::StatusOr<v1::Value> ReadAssigned(sqlite3_value* from,
                                       const v1::Column& column);

// A value that the column's own compare with as they do with `from` in SQL;
// nullopt if there is no telling. A `literal` takes the column's affinity.
std::optional<v1::Value> ReadBound(sqlite3_value* from,
                                   const v1::Column& column, bool literal,
                                   const Run& run);

// The same for any two values that SQL could find equal.
size_t HashForEquality(sqlite3_value* value);
size_t HashForEquality(const v1::Value& value);

}  // namespace dsline::sql

#endif  // DSLINE_SQL_VALUES_VALUES_H_
