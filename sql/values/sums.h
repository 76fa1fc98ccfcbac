#ifndef DSLINE_SQL_VALUES_SUMS_H_
#define DSLINE_SQL_VALUES_SUMS_H_

#include <sqlite3.h>

#include "sql/run.h"

namespace dsline::sql {

// Replaces SQLite's SUM, TOTAL and AVG by functions that add decimals exactly,
// and adds wide_sum, which returns its result as text. Returns SQLite's result
// code.
int AddSums(sqlite3* connection, Run& run);

}  // namespace dsline::sql

#endif  // DSLINE_SQL_VALUES_SUMS_H_
