// The checks of CREATE VIEW and CREATE INDEX.

#include "sql/compiled.h"
#include "sql/syntax/parse.h"
#include "sql/syntax/tokens.h"

namespace dsline::sql {

absl::StatusOr<stored::View> DefineView(const Job& job) {
  const Statement& statement = job.statement;
  const TableName& name = statement.name;
  stored::View view;
  view.set_name(name.table);
  view.set_database(std::string(kPublicSchema));
  view.mutable_columns()->Assign(statement.columns.begin(),
                                 statement.columns.end());
  if (!name.database.empty() &&
      !absl::EqualsIgnoreCase(name.database, kPublicSchema)) {
    ASSIGN_OR_RETURN(*view.mutable_database(),
                     job.databases.Identify(name.database));
    ASSIGN_OR_RETURN(const auto source,
                     job.databases.Open(name.database, {name.table}));
    if (FindByName(source->tables(), name.table, "").ok())
      return AlreadyExists(view.database(), " has a table ", Quote(name.table));
  }
  RETURN_IF_ERROR(Budget::Install());
  Budget budget(job.limits, job.share);
  ASSIGN_OR_RETURN(const auto compiled,
                   Compiled::Create(job, statement, budget, {}));
  const BoundStatement& bound = compiled->bound();
  if (!statement.columns.empty() &&
      statement.columns.size() != bound.columns.size())
    return InvalidArgument(statement.columns.size(), " names for ",
                           bound.columns.size(), " columns");
  // A name must go on meaning the same table, whoever uses the view and
  // whatever is created later.
  const char* copied = statement.query_source.begin();
  for (const auto& [start, database] : bound.qualified) {
    absl::StrAppend(view.mutable_query(),
                    absl::string_view(copied, start - copied),
                    SpellName(database), ".");
    copied = start;
  }
  view.mutable_query()->append(copied, statement.query_source.end());
  return view;
}

absl::StatusOr<IndexedColumn> FindIndexedColumn(const Job& job) {
  const TableName& target = job.statement.target;
  ASSIGN_OR_RETURN(
      const Statement query,
      Parse(absl::StrCat(
          "SELECT t.", QuoteName(job.statement.columns[0]), " FROM ",
          target.database.empty() ? "" : QuoteName(target.database) + ".",
          QuoteName(target.table), " AS t")));
  RETURN_IF_ERROR(Budget::Install());
  Budget budget(job.limits, job.share);
  ASSIGN_OR_RETURN(const auto compiled,
                   Compiled::Create(job, query, budget, {}));
  const std::deque<Table>& tables = compiled->bound().tables;
  const StoredTable::Column* column =
      tables.size() == 1 ? tables[0].uses.back().column : nullptr;
  if (column == nullptr ||
      !absl::EqualsIgnoreCase(tables[0].stored.info().name(), target.table) ||
      column->info->column.list())
    return InvalidArgument(
        "an index needs a column of a table, and neither a view nor a compound "
        "item");
  return IndexedColumn{
      {tables[0].stored.name.database, tables[0].stored.info().name()},
      column->info->name()};
}

}  // namespace dsline::sql
