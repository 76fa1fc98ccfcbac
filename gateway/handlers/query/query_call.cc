#include "gateway/handlers/query/query_call.h"

#include "gateway/operation/views.h"
#include "sql/syntax/spelling.h"

namespace dsline {

QueryCall::QueryCall(Gateway& gateway, const Caller& caller,
                     const Deadline& deadline)
    : gateway_(gateway),
      caller_(caller),
      own_process_(caller.principal.user().name, deadline, caller.memory),
      own_transaction_(gateway.committer, own_process_) {}

absl::Status QueryCall::Begin() {
  if (caller_.session == nullptr) return absl::OkStatus();
  ASSIGN_OR_RETURN(turn_, caller_.session->TakeTurn(own_process_.deadline()));
  return absl::OkStatus();
}

void QueryCall::LeaveIfOnlyReading() {
  if (turn_ && !transaction().in_transaction() &&
      (*turn_)->environment.lines.empty() &&
      (*turn_)->environment.equations.empty())
    turn_.reset();
}

absl::StatusOr<Handles*> QueryCall::handles() {
  if (turn_) return turn_->operator->();
  return NoSession();
}

Router::Opener QueryCall::opener() {
  const auth::User& user = caller_.principal.user();
  return {
      caller_.principal,
      caller_.session != nullptr ? caller_.session->LogonOf(user) : user.logon,
      transaction().process(), turn_ ? (*turn_)->environment : no_environment_};
}

absl::StatusOr<Router::Tables> QueryCall::OpenTables(
    const std::string& database, const std::vector<std::string>& tables) {
  // The rows would lack the transaction's own changes.
  if (transaction().in_transaction())
    RETURN_IF_ERROR(transaction().abandoned());
  ASSIGN_OR_RETURN(
      Router::Tables opened,
      gateway_.router.OpenTables(opener(), database, transaction(), tables));
  for (const auth::GrantUse& use : opened.grants) {
    caller_.call->grants().Add(use);
    if (turn_) caller_.session->RelyOn(use, /*for_transaction=*/changes_);
  }
  if (reads_ != nullptr)
    opened.source = reads_->Record(database, std::move(opened.source));
  return opened;
}

absl::StatusOr<std::vector<std::string>> QueryCall::List() {
  ASSIGN_OR_RETURN(const auto listed, gateway_.router.List(caller_.principal));
  std::vector<std::string> names;
  for (const Router::Listed& each : listed) {
    if (each.mapped) names.push_back(each.entry.name);
  }
  return names;
}

absl::StatusOr<std::unique_ptr<TableSource>> QueryCall::Open(
    const std::string& database, const std::vector<std::string>& tables) {
  ASSIGN_OR_RETURN(Router::Tables opened, OpenTables(database, tables));
  return std::move(opened.source);
}

absl::StatusOr<std::vector<stored::View>> QueryCall::FindViews(
    const std::string& name) {
  ASSIGN_OR_RETURN(const auto snapshot, gateway_.store->Snapshot());
  return ReadViews(*snapshot, name);
}

absl::Status QueryCall::CheckMayStillRead(const ColumnsRead& read,
                                          const auth::Principal& then) {
  for (const auto& [database, tables] : read.columns()) {
    // It was only searched for a table's name.
    if (tables.empty()) continue;
    std::vector<std::string> names;
    for (const auto& [table, columns] : tables) names.push_back(table);
    ASSIGN_OR_RETURN(const Router::Tables now, OpenTables(database, names));
    // A scope also decides which rows there are.
    const std::string& name = now.database.name;
    if (now.database.kind == store::Kind::kDictionary &&
        !caller_.principal.permissions().Include(then.permissions(), name,
                                                 /*rights=*/0))
      return NotFound("the scope in ", name, " is another");
    for (const auto& [table, columns] : tables) {
      ASSIGN_OR_RETURN(const size_t index,
                       FindByName(now.source->tables(), table, "table"));
      const std::vector<std::string> wanted(columns.begin(), columns.end());
      RETURN_IF_ERROR(
          SelectColumns(now.source->tables()[index], wanted).status());
    }
  }
  return absl::OkStatus();
}

absl::Status QueryCall::Reserve(const sql::TableName& name) {
  AuditContext& audit = *caller_.audit;
  ASSIGN_OR_RETURN(audit.database,
                   gateway_.router.Identify(opener(), name.database));
  audit.details["table"] = name.table;
  changes_ = true;
  std::vector<auth::GrantUse> grants;
  ASSIGN_OR_RETURN(audit.remote_logon, gateway_.router.ReserveTable(
                                           opener(), name.database, name.table,
                                           transaction(), grants));
  for (const auth::GrantUse& use : grants) {
    if (turn_) caller_.session->RelyOn(use, /*for_transaction=*/true);
  }
  return absl::OkStatus();
}

absl::Status QueryCall::Change(const sql::TableName& name,
                               const std::vector<RowChange>& changes) {
  caller_.audit->details["rows"] = absl::StrCat(changes.size());
  return gateway_.router.ChangeRows(opener(), name.database, name.table,
                                    changes, transaction());
}

absl::StatusOr<size_t> FindTable(const Router::Tables& tables,
                                 absl::string_view name) {
  const std::vector<TableInfo>& all = tables.source->tables();
  const absl::StatusOr<size_t> index = FindByName(all, name, "readable table");
  if (index.ok()) return *index;
  std::vector<absl::string_view> names;
  names.reserve(all.size());
  for (const TableInfo& table : all) names.push_back(table.name());
  return NotFound(tables.database.name, ": ", index.status().message(),
                  sql::SuggestName(name, names));
}

}  // namespace dsline
