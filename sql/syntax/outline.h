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

// A statement's text and tokens, and what can be told from them without looking
// up any table.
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
  // Whether the statement began with EXPLAIN, which text() and tokens() leave
  // out.
  bool explains() const { return explains_; }
  const std::string& text() const { return *text_; }
  const std::vector<Token>& tokens() const { return tokens_; }
  // Returns the token at `index`. An index beyond either end is safe, and gives
  // a token that matches nothing.
  const Token& operator[](size_t index) const;

  bool Has(absl::string_view word) const;

  // Whether the statement is a single SELECT, without subqueries or a UNION or
  // the like.
  bool IsOneSelect() const;

  // The table that an INSERT, UPDATE or DELETE changes.
  const TableName& target() const { return target_; }
  bool inserts() const { return verb_ == "INSERT"; }

  // If the tokens at `index` have the form NAME.NAME, returns the two names.
  // They may be a database and a table, or a table and a column.
  std::optional<TableName> PairAt(size_t index) const;

  // Whether the statement merely outputs the columns of this name, and never
  // tests them, orders by their name or computes with them.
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
