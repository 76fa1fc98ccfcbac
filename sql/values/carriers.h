#ifndef DSLINE_SQL_VALUES_CARRIERS_H_
#define DSLINE_SQL_VALUES_CARRIERS_H_

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "sql/syntax/outline.h"

namespace dsline::sql {

// Of tokens, without the last.
struct Span {
  size_t begin;
  size_t end;
};

bool IsKeyword(const Token& token);
bool EndsOperand(const Token& token);

// Finds the expressions that pass on the values of a decimal column.
class Carriers {
 public:
  Carriers(const Outline& outline, std::set<std::string> names);

  // Where the column, call, CASE or parenthesis that starts here ends.
  size_t EndOf(size_t at) const;

  bool IsReference(Span span) const;

  std::vector<Span> ArgumentsOf(size_t call) const;

  // The decimal column that the expression which starts here passes on.
  std::optional<Span> ColumnOf(size_t at) const;

  bool NeedsWrapping(size_t at) const;

  // ColumnOf() an expression that is all of the span.
  std::optional<Span> Passing(Span span) const;

 private:
  // The parts of a call or a CASE that can be its value.
  std::vector<Span> ResultsOf(size_t at) const;

  void AddAlias(size_t at);

  const Outline& words_;
  std::set<std::string> names_;
};

// The plain expressions that a UNION or its like sets against a decimal. SQLite
// would hold any number to be below any text.
std::vector<Span> PartnersOfDecimals(const Outline& words,
                                     const Carriers& carriers);

}  // namespace dsline::sql

#endif  // DSLINE_SQL_VALUES_CARRIERS_H_
