#ifndef DSLINE_SQL_SYNTAX_REWRITE_H_
#define DSLINE_SQL_SYNTAX_REWRITE_H_

#include <set>
#include <string>

#include "sql/syntax/outline.h"

// Other texts for one statement.
//
// In a wide run, decimal columns are text that is collated as numbers. SQLite
// compares such a column rightly, but forgets this for the result of a function
// or a CASE, and would read a long literal as a double. Those are wrapped.

namespace dsline::sql {
struct Decimals {
  // Of the decimal columns in the statement's tables, in upper case.
  std::set<std::string> names;
  // The tokens of the parameters whose values are wide.
  std::set<size_t> wide_parameters;
};

// Whether a literal has more digits than SQLite would keep.
bool HasWideLiteral(const Outline& outline);

// Whether it has a SUM that a wide run would give exactly.
bool SumsDecimals(const Outline& outline, const Decimals& decimals);

std::string ForNarrowRun(const Outline& outline);
std::string ForWideRun(const Outline& outline, const Decimals& decimals);

// With a column in place of each expression that has its type, so that SQLite
// can tell the types of the results. Never to be run.
std::string ForTyping(const Outline& outline, const Decimals& decimals);

// With one quoted name in place of DATABASE.TABLE.
std::string WithJoinedName(const Outline& outline, const TableName& name);

}  // namespace dsline::sql

#endif  // DSLINE_SQL_SYNTAX_REWRITE_H_
