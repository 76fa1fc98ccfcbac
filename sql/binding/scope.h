#ifndef DSLINE_SQL_BINDING_SCOPE_H_
#define DSLINE_SQL_BINDING_SCOPE_H_

#include <deque>
#include <memory>
#include <string>
#include <vector>

#include "sql/binding/bound.h"

// What the names in one SELECT can mean.

namespace dsline::sql {

struct Scope;

// A table, subquery or table function in a FROM clause.
struct Source {
  struct Column {
    std::string name;
    // For a stored table, only `stored` is set. For anything else, the three
    // after it are.
    const StoredTable::Column* stored = nullptr;
    std::string sql_name;
    Type type;
    bool is_stored = false;
    // Whether * leaves it out.
    bool hidden = false;
    // Whether USING made it one with a column on its left, so that only a
    // qualified name means it.
    bool merged = false;
    // What the name alone means after a RIGHT or FULL join has merged another
    // column into this one.
    std::shared_ptr<const Bound> merged_value;
  };

  bool IsNamed(const TableName& qualifier) const;
  // Returns null if it has no such column. Letter case is ignored.
  Column* Find(absl::string_view column);
  Bound ValueOf(const Column& column) const;
  // Returns the source as it stands in the FROM clause that SQLite is given.
  std::string Sql() const;

  Scope* scope;
  // Its alias, if it has one, takes the place of the table's name.
  TableName name;
  std::string sql_name;
  // What it reads, in SQL. Empty for a stored table.
  std::string definition;
  Table* table = nullptr;
  std::vector<Column> columns;
  // Whether it could be read in a subquery of its own, unlike a table function
  // or a recursive table.
  bool stands_alone = true;
  // Whether an outer join can give it a row of nulls.
  bool nullable = false;
  // Expressions that are computed once for each row, as the columns e1, e2 and
  // so on, so that a join can index them.
  std::vector<std::string> join_keys;
};

struct Scope {
  struct Alias {
    std::string name;
    Bound value;
    // The name by which a subquery refers to it. Empty if the subquery must
    // repeat the expression.
    std::string sql_name;
  };

  explicit Scope(Scope* its_outer)
      : outer(its_outer), depth(outer == nullptr ? 0 : outer->depth + 1) {}

  Scope* const outer;
  const int depth;
  std::deque<Source> sources;
  std::vector<Alias> aliases;
  const std::vector<Window>* windows = nullptr;
  // Whether an aggregate or a window function works on its rows.
  bool aggregated = false;
  bool windowed = false;
};

// Returns advice for a column name that means nothing in `scope`, starting with
// "; ", or else nothing. `around` is the longer legacy name that it may be a
// part of. The advice tells only of columns that the caller may read.
std::string AdviseOnColumn(const Scope& scope, absl::string_view name,
                           absl::string_view around);

}  // namespace dsline::sql

#endif  // DSLINE_SQL_BINDING_SCOPE_H_
