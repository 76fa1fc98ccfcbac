#ifndef DSLINE_SQL_SYNTAX_REWRITE_H_
#define DSLINE_SQL_SYNTAX_REWRITE_H_

#include <set>
#include <string>

#include "sql/syntax/outline.h"

// Rewrites the text of a statement.
//
// In a wide run (see run.h), decimal columns are text that is collated as
// numbers. SQLite compares such a column correctly, but forgets the collation
// for the result of a function or a CASE, and would read a long literal as a
// double. So those expressions are wrapped in a cast with the collation.

namespace dsline::sql {
// Where a statement uses decimals.
struct Decimals {
  // The names of the decimal columns in the statement's tables, in upper case.
  std::set<std::string> names;
  // The token indexes of the parameters whose values are too wide for a double.
  std::set<size_t> wide_parameters;
};

// Whether a literal has more digits than SQLite would keep.
bool HasWideLiteral(const Outline& outline);

// Whether the statement has a SUM that a wide run would give exactly.
bool SumsDecimals(const Outline& outline, const Decimals& decimals);

// These return the text to run in each kind of run.
std::string ForNarrowRun(const Outline& outline);
std::string ForWideRun(const Outline& outline, const Decimals& decimals);

// Returns the statement with each result that has a column's type replaced by
// that column, so that SQLite can report the types of the results. The text is
// only for preparing, and must never be run.
std::string ForTyping(const Outline& outline, const Decimals& decimals);

// Returns the statement with a single quoted name in place of DATABASE.TABLE.
std::string WithJoinedName(const Outline& outline, const TableName& name);

}  // namespace dsline::sql

#endif  // DSLINE_SQL_SYNTAX_REWRITE_H_
