#ifndef DSLINE_SQL_VALUES_SUMS_H_
#define DSLINE_SQL_VALUES_SUMS_H_

#include <sqlite3.h>

#include "sql/run.h"

namespace dsline::sql {

// Replaces SUM, TOTAL and AVG by ones that add decimals exactly, and adds
// wide_sum, which gives its result as text. Returns SQLite's code.
int AddSums(sqlite3* connection, Run& run);

}  // namespace dsline::sql

#endif  // DSLINE_SQL_VALUES_SUMS_H_
