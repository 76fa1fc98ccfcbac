#ifndef DSLINE_SQL_SYNTAX_OUTLINE_H_
#define DSLINE_SQL_SYNTAX_OUTLINE_H_

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "sql/syntax/tokens.h"

namespace dsline::sql {

struct TableName {
  std::string ToString() const { return database + "." + table; }

  std::string database;
  std::string table;
};

// What a statement's words alone tell of it.
class Outline {
 public:
  enum Kind { kQuery, kChange, kBegin, kCommit, kRollback };

  // Fails with INVALID_ARGUMENT unless `sql` is one statement of a kind that is
  // served, or with RESOURCE_EXHAUSTED if it is too long or too deep.
  static absl::StatusOr<Outline> Of(absl::string_view sql);

  Outline(Outline&&) = default;
  Outline& operator=(Outline&&) = default;

  Kind kind() const { return kind_; }
  // Such as INSERT or COMMIT.
  const std::string& verb() const { return verb_; }
  // Whether it began with EXPLAIN, which text() and tokens() lack.
  bool explains() const { return explains_; }
  const std::string& text() const { return *text_; }
  const std::vector<Token>& tokens() const { return tokens_; }
  // Beyond either end there are tokens that match nothing.
  const Token& operator[](size_t index) const;

  bool Has(absl::string_view word) const;

  // Whether it is a query without subqueries or compounds.
  bool IsOneSelect() const;

  // The table that a change is to.
  const TableName& target() const { return target_; }
  bool inserts() const { return verb_ == "INSERT"; }

  // The two names that start at a token, if they have a dot between them. They
  // may as well be a table and a column.
  std::optional<TableName> PairAt(size_t index) const;

  // Whether the values of columns of this name can only be shown, and never
  // tested, ordered by name or computed with.
  bool OnlyShows(absl::string_view column) const;

 private:
  Outline() = default;
  absl::Status Classify();

  // On the heap, since the tokens are views of it.
  std::unique_ptr<const std::string> text_;
  std::vector<Token> tokens_;
  Kind kind_ = kQuery;
  bool explains_ = false;
  std::string verb_;
  TableName target_;
};

}  // namespace dsline::sql

#endif  // DSLINE_SQL_SYNTAX_OUTLINE_H_
