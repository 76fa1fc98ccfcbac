#ifndef DSLINE_SQL_TABLES_ESTIMATES_H_
#define DSLINE_SQL_TABLES_ESTIMATES_H_

#include <vector>

#include "sql/connection.h"
#include "sql/tables/table.h"
#include "sql/values/datum.h"

// Estimates for the planner. They come from a backend's counts, or from a
// sample of its rows, or failing both from rules of thumb.

namespace dsline::sql {

// A test of a column against a constant.
struct ConstantTest {
  int use;
  Comparison comparison;
  Datum value;
};

// The number of different values that a column has.
double EstimateDistinct(Table& table, int use);

// The fraction of the rows that pass all of `tests`.
double EstimateShare(Table& table, const std::vector<ConstantTest>& tests);

// Sets the table's `filtered_share`, by having SQLite test a sample. The
// table's module must be in `connection`.
void EstimateFilters(Table& table, Connection& connection);

}  // namespace dsline::sql

#endif  // DSLINE_SQL_TABLES_ESTIMATES_H_
