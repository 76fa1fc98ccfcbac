// How an SqlCall creates and drops views and indexes.

#include "gateway/handlers/query/sql_call.h"
#include "gateway/operation/views.h"
#include "sql/catalog/catalog.h"

namespace dsline {

absl::Status SqlCall::Define(const sql::Statement& statement) {
  using enum sql::Statement::Kind;
  if (!caller_.principal.user().administrator)
    return PermissionDenied("only an administrator may ", statement.verb);
  if (call_.transaction().in_transaction())
    return FailedPrecondition(
        statement.verb,
        " could not be rolled back, so end the transaction first");
  caller_.audit->details["name"] = statement.name.ToString();
  const bool creates =
      statement.kind == kCreateView || statement.kind == kCreateIndex;
  const absl::Status status =
      statement.kind == kCreateView    ? CreateView(statement)
      : statement.kind == kDropView    ? DropView(statement)
      : statement.kind == kCreateIndex ? CreateIndex(statement)
                                       : DropIndex(statement);
  const bool harmless =
      creates ? absl::IsAlreadyExists(status) : absl::IsNotFound(status);
  return statement.conditional && harmless ? absl::OkStatus() : status;
}

absl::Status SqlCall::CreateView(const sql::Statement& statement) {
  ASSIGN_OR_RETURN(const stored::View view, sql::DefineView(JobFor(statement)));
  return gateway_.store->Update([&](store::Writer& writer) {
    return WriteView(writer, view, statement.replaces);
  });
}

absl::Status SqlCall::DropView(const sql::Statement& statement) {
  const sql::TableName& name = statement.name;
  ASSIGN_OR_RETURN(std::vector<stored::View> views,
                   call_.FindViews(name.table));
  // A view outlasts its database.
  const std::string database =
      call_.Identify(name.database).value_or(name.database);
  std::erase_if(views, [&](const stored::View& view) {
    return name.table.empty() ||
           (!name.database.empty() &&
            !absl::EqualsIgnoreCase(view.database(), database));
  });
  if (views.empty())
    return NotFound("there is no view ", Quote(name.ToString()));
  if (views.size() > 1)
    return InvalidArgument("several databases have a view ", Quote(name.table),
                           "; write DATABASE.VIEW");
  return gateway_.store->Update(
      [&](store::Writer& writer) { return DeleteView(writer, views[0]); });
}

absl::Status SqlCall::CreateIndex(const sql::Statement& statement) {
  ASSIGN_OR_RETURN(const sql::IndexedColumn indexed,
                   sql::FindIndexedColumn(JobFor(statement)));
  ASSIGN_OR_RETURN(caller_.audit->database,
                   call_.Identify(indexed.table.database));
  if (!statement.name.database.empty() &&
      call_.Identify(statement.name.database).value_or("") !=
          caller_.audit->database)
    return InvalidArgument("an index is in the database of its table");
  // Building can take longer than a query may.
  return gateway_.router.CreateIndex(
      call_.opener(), indexed.table.database,
      {statement.name.table, indexed.table.table, indexed.column},
      call_.transaction(), caller_.deadline);
}

absl::Status SqlCall::DropIndex(const sql::Statement& statement) {
  const sql::TableName& name = statement.name;
  ASSIGN_OR_RETURN(
      const std::vector<std::string> searched,
      name.database.empty() ? call_.List() : std::vector{name.database});
  std::vector<std::string> holders;
  for (const std::string& database : searched) {
    ASSIGN_OR_RETURN(
        const bool holds,
        gateway_.router.HasIndex(call_.opener(), database, name.table));
    if (holds) holders.push_back(database);
  }
  if (holders.empty())
    return NotFound("there is no index ", Quote(name.ToString()));
  if (holders.size() > 1)
    return InvalidArgument("several databases have an index ",
                           Quote(name.table), "; write DATABASE.INDEX");
  ASSIGN_OR_RETURN(caller_.audit->database, call_.Identify(holders[0]));
  return gateway_.router.DropIndex(call_.opener(), holders[0], name.table);
}

}  // namespace dsline
