#ifndef DSLINE_SQL_VALUES_CARRIERS_H_
#define DSLINE_SQL_VALUES_CARRIERS_H_

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "sql/syntax/outline.h"

namespace dsline::sql {

// A range of tokens, from `begin` up to but not including `end`.
struct Span {
  size_t begin;
  size_t end;
};

bool IsKeyword(const Token& token);
bool EndsOperand(const Token& token);

// Finds the expressions whose value comes from a decimal column, such as
// MAX(price) or COALESCE(price, 0). Positions are indexes of tokens. The
// outline must outlive this object.
class Carriers {
 public:
  // `names` holds the names of the decimal columns, in upper case.
  Carriers(const Outline& outline, std::set<std::string> names);

  // Returns the index just past the column, call, CASE or parenthesis that
  // starts at `at`.
  size_t EndOf(size_t at) const;

  bool IsReference(Span span) const;

  std::vector<Span> ArgumentsOf(size_t call) const;

  // Returns the decimal column, if any, whose value the expression at `at`
  // passes on.
  std::optional<Span> ColumnOf(size_t at) const;

  // Whether the expression at `at` passes on a decimal column but loses the
  // column's collation.
  bool NeedsWrapping(size_t at) const;

  // Like ColumnOf(), but returns nullopt unless one expression fills the span.
  std::optional<Span> Passing(Span span) const;

 private:
  // The parts of a call or a CASE that can be its value.
  std::vector<Span> ResultsOf(size_t at) const;

  void AddAlias(size_t at);

  const Outline& words_;
  std::set<std::string> names_;
};

// Returns the results that are not decimals, but that a UNION, EXCEPT or
// INTERSECT puts in one column with a decimal. A wide run must convert them
// too, since SQLite sorts every number below every text.
std::vector<Span> PartnersOfDecimals(const Outline& words,
                                     const Carriers& carriers);

}  // namespace dsline::sql

#endif  // DSLINE_SQL_VALUES_CARRIERS_H_
