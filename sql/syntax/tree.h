#ifndef DSLINE_SQL_SYNTAX_TREE_H_
#define DSLINE_SQL_SYNTAX_TREE_H_

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"

// A parsed statement. Keywords and operators are in upper case, and names are
// as they were written, without their quotes. Each string_view is a view of
// Statement::text.

namespace dsline::sql {

// How tightly an operator binds, from the loosest.
enum Precedence {
  kOr,
  kAnd,
  kNot,
  kEquality,
  kOrdering,
  kBitwise,
  kAdditive,
  kMultiplicative,
  kConcatenation,
  kCollation,
  kPrefix,
  kPrimary
};

// Returns nullopt unless `op` is an operator that stands between two operands.
std::optional<Precedence> PrecedenceOf(absl::string_view op);

struct TableName {
  std::string ToString() const {
    return database.empty() ? table : database + "." + table;
  }

  // Empty if it was left out.
  std::string database;
  std::string table;
};

struct Query;
struct Window;

struct Expression {
  enum Kind {
    kNull,
    // Literals, whose value is in `text`.
    kNumber,
    kString,
    kBlob,
    // The parameter `number`, counted from 0.
    kParameter,
    // The column `text`, of `table` if that is given.
    kName,
    // The operator `text`. IS NOT is one operator.
    kUnary,
    kBinary,
    // These three can be `negated`. The first operand is the one tested. IN has
    // a `query` or more operands, and kPattern has LIKE or GLOB in `text`.
    kBetween,
    kIn,
    kPattern,
    // The collation or type `text`. A type's scale is in `number`, or else -1.
    kCollate,
    kCast,
    // Pairs of WHEN and THEN, and then the ELSE, which is kNull if it was left
    // out. kSimpleCase starts with the value that is compared.
    kCase,
    kSimpleCase,
    // The function `text`.
    kCall,
    // Several values in parentheses.
    kRow,
    // These have a `query`.
    kSubquery,
    kExists,
    // Column `number`, from 0, of the subquery in the operand, which must have
    // `width` columns.
    kColumnOfRow,
    // As many of the unit `text` as the operand says.
    kInterval,
  };

  Kind kind = kNull;
  std::string text;
  std::vector<Expression> operands;
  absl::string_view source;
  TableName table;
  int number = -1;
  int width = 0;
  bool negated = false;
  // For a name: whether it stood in quotes.
  bool quoted = false;
  std::shared_ptr<const Query> query;
  // For a call.
  bool distinct = false;
  std::shared_ptr<const Expression> filter;
  std::shared_ptr<const Window> window;
  // The number of levels from here down.
  int height = 1;
};

struct SortTerm {
  Expression value;
  // Such as " DESC NULLS LAST", or empty.
  std::string direction;
};

struct Window {
  struct Bound {
    std::optional<Expression> offset;
    // Such as "PRECEDING" after an offset, or "CURRENT ROW".
    std::string words;
  };

  // Its name in a WINDOW clause, and the name of the window that it extends.
  std::string name;
  std::string base;
  std::vector<Expression> partition;
  std::vector<SortTerm> order;
  // ROWS, RANGE or GROUPS. Empty if there is no frame.
  std::string unit;
  std::vector<Bound> bounds;
  // Such as "EXCLUDE TIES", or empty.
  std::string exclusion;
};

// An element of a FROM clause, and how it joins the elements before it.
struct FromItem {
  enum Kind { kTable, kFunction, kSubquery, kJoins };
  enum Join { kInner, kCross, kLeft, kRight, kFull };

  Kind kind = kTable;
  TableName name;
  // Where the name starts.
  absl::string_view source;
  std::vector<Expression> arguments;
  std::shared_ptr<const Query> query;
  std::vector<FromItem> joins;
  std::string alias;
  std::vector<std::string> column_aliases;

  Join join = kInner;
  bool natural = false;
  std::optional<Expression> on;
  std::vector<std::string> using_columns;
};

struct ResultColumn {
  // nullopt for *, which `table` can qualify.
  std::optional<Expression> value;
  TableName table;
  std::optional<std::string> alias;
};

// One SELECT or VALUES, without ORDER BY and LIMIT.
struct Select {
  // How it combines with those before it, such as "UNION ALL".
  std::string combination;
  // Empty unless it is a VALUES.
  std::vector<std::vector<Expression>> rows;

  bool distinct = false;
  std::vector<ResultColumn> columns;
  std::vector<FromItem> from;
  std::optional<Expression> where;
  std::vector<Expression> group_by;
  std::optional<Expression> having;
  std::vector<Window> windows;
};

// A table that WITH defines.
struct CommonTable {
  std::string name;
  std::vector<std::string> columns;
  // MATERIALIZED, NOT MATERIALIZED, or empty.
  std::string hint;
  std::shared_ptr<const Query> query;
};

struct Query {
  std::vector<CommonTable> with;
  std::vector<Select> selects;
  std::vector<SortTerm> order;
  std::optional<Expression> limit;
  std::optional<Expression> offset;
};

struct Statement {
  enum Kind {
    kQuery,
    kInsert,
    kUpdate,
    kDelete,
    kBegin,
    kCommit,
    kRollback,
    kSavepoint,
    kRelease,
    kRollbackTo,
    kCreateIndex,
    kDropIndex,
    kCreateView,
    kDropView
  };

  bool changes_rows() const {
    return kind == kInsert || kind == kUpdate || kind == kDelete;
  }
  bool has_plan() const { return kind == kQuery || changes_rows(); }
  bool is_definition() const { return kind >= kCreateIndex; }

  // On the heap, so that the views outlast a move.
  std::unique_ptr<const std::string> text;
  Kind kind = kQuery;
  // Such as INSERT or CREATE VIEW.
  std::string verb;
  bool explains = false;

  // For an INSERT, the rows to add. For an UPDATE or a DELETE, a SELECT whose
  // first table is the target, with a column for each value that is assigned.
  // For CREATE VIEW, the view's query.
  Query query;
  absl::string_view query_source;
  // FOR UPDATE, and the tables after its OF.
  bool locks_rows = false;
  std::vector<std::string> locked_tables;

  // The table that is changed or indexed, and the columns that are assigned,
  // indexed, or named by a view.
  TableName target;
  std::vector<std::string> columns;
  // The savepoint, index or view.
  TableName name;
  // IF EXISTS or IF NOT EXISTS.
  bool conditional = false;
  bool replaces = false;

  // As each is written, in the order of their numbers. A plain ? is empty.
  std::vector<std::string> parameters;
  // Every name that stands where a table can.
  std::vector<TableName> tables;
};

}  // namespace dsline::sql

#endif  // DSLINE_SQL_SYNTAX_TREE_H_
