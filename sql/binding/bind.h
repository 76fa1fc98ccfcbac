#ifndef DSLINE_SQL_BINDING_BIND_H_
#define DSLINE_SQL_BINDING_BIND_H_

#include <deque>
#include <map>
#include <string>
#include <vector>

#include "sql/catalog/catalog.h"
#include "sql/connection.h"
#include "sql/tables/table.h"
#include "sql/values/transfer.h"

// Resolves a statement's names, gives each expression a type, and writes the
// SELECT that SQLite is to run.

namespace dsline::sql {

struct BoundStatement {
  // Its result has the values of `columns`, then the key of a row of each of
  // `keyed`, then the old value of each of `lists`.
  std::string sql;
  std::vector<v1::Column> columns;
  std::vector<ResultForm> forms;
  std::vector<StoredTable*> keyed;
  // The lists of which an UPDATE assigns an element, as indexes of the target's
  // columns.
  std::vector<size_t> lists;

  // For a change: the table, and the column that each value is for.
  StoredTable* target = nullptr;
  std::vector<const StoredTable::Column*> assigned;

  // The virtual tables that `sql` reads.
  std::deque<Table> tables;
  // What the statement called each table and subquery, by the name that it has
  // in `sql`.
  std::map<std::string, std::string> own_names;
  // The tables that were named without a database: where each name starts, and
  // the database that was found.
  std::map<const char*, std::string> qualified;
};

struct BindingContext {
  Catalog& catalog;
  Run& run;
  // Computes the expressions that are constant. It must have the functions of
  // sql/functions/.
  Connection& connection;
  // One for each of the statement's parameters. A null stands for a value that
  // is not yet known.
  const std::vector<const v1::Value*>& parameters;
};

// Fails with NOT_FOUND for a name that means nothing, and otherwise mostly with
// INVALID_ARGUMENT. SQLite finds some faults only when it compiles the result,
// such as an aggregate in a WHERE.
absl::Status Bind(const Statement& statement, const BindingContext& context,
                  BoundStatement& bound);

}  // namespace dsline::sql

#endif  // DSLINE_SQL_BINDING_BIND_H_
