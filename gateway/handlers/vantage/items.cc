// Connections, databases, transactions and items.

#include "backends/multivalue/commands/items.h"

#include <algorithm>

#include "gateway/handlers/vantage/handlers.h"

namespace dsline {
namespace {

template <typename Response, typename Request>
absl::StatusOr<Response> OnItems(Gateway& gateway, const Caller& caller,
                                 const Request& request) {
  ASSIGN_OR_RETURN(const Session::Turn turn, caller.TakeTurn());
  Response response;
  const absl::Status status =
      turn->transaction->RunStatement([&]() -> absl::Status {
        ASSIGN_OR_RETURN(const std::string name,
                         AccountNamed(turn, request.database_handle()));
        caller.audit->database = name;
        caller.session->RelyOn({caller.principal, name},
                               /*for_transaction=*/true);
        ASSIGN_OR_RETURN(const auto account,
                         gateway.router.OpenAccount(caller.principal, name,
                                                    *turn->transaction));
        ASSIGN_OR_RETURN(response, multivalue::RunCommand(*account, request));
        return absl::OkStatus();
      });
  if (!status.ok()) return Reported<Response>(status);
  return response;
}

absl::StatusOr<v1::OpenDatabaseResponse> Open(Gateway& gateway,
                                              const Caller& caller,
                                              const Session::Turn& turn,
                                              const std::string& name) {
  ASSIGN_OR_RETURN(
      const auto account,
      gateway.router.OpenAccount(caller.principal, name, *turn->transaction));
  RETURN_IF_ERROR(account->info().CheckMapped());
  v1::OpenDatabaseResponse response;
  response.set_return_code(1);
  response.set_database_handle(turn->accounts.Add(
      std::make_shared<const std::string>(account->info().name)));
  return response;
}

absl::Status Close(Gateway& gateway, const Session::Turn& turn,
                   int32_t handle) {
  ASSIGN_OR_RETURN(const std::string name, AccountNamed(turn, handle));
  turn->accounts.Close(handle);
  if (std::any_of(turn->accounts.begin(), turn->accounts.end(),
                  [&](const auto& other) { return *other.second == name; })) {
    return absl::OkStatus();
  }
  return gateway.router.ReleaseAccount(name, *turn->transaction);
}

}  // namespace

absl::StatusOr<std::string> AccountNamed(const Session::Turn& turn,
                                         int32_t handle) {
  if (const std::string* name = turn->accounts.Find(handle)) return *name;
  return NotFound("this session has no database handle ", handle);
}

namespace handlers {

absl::StatusOr<v1::OpenConnectionResponse> OpenConnection(
    Gateway& gateway, const Caller& caller, const v1::OpenConnectionRequest&) {
  v1::OpenConnectionResponse response;
  ASSIGN_OR_RETURN(
      *response.mutable_token(),
      gateway.sessions.Start(caller.principal.user(), caller.origin));
  response.set_return_code(1);
  return response;
}

absl::StatusOr<v1::CloseConnectionResponse> CloseConnection(
    Gateway& gateway, const Caller& caller, const v1::CloseConnectionRequest&) {
  if (caller.session != nullptr)
    RETURN_IF_ERROR(gateway.sessions.End(*caller.session));
  v1::CloseConnectionResponse response;
  response.set_return_code(1);
  return response;
}

absl::StatusOr<v1::OpenDatabaseResponse> OpenDatabase(
    Gateway& gateway, const Caller& caller,
    const v1::OpenDatabaseRequest& request) {
  ASSIGN_OR_RETURN(const Session::Turn turn, caller.TakeTurn());
  RETURN_IF_ERROR(turn->accounts.CheckRoom("accounts"));
  return Reported(Open(gateway, caller, turn, request.database()));
}

absl::StatusOr<v1::CloseDatabaseResponse> CloseDatabase(
    Gateway& gateway, const Caller& caller,
    const v1::CloseDatabaseRequest& request) {
  ASSIGN_OR_RETURN(const Session::Turn turn, caller.TakeTurn());
  return Reported<v1::CloseDatabaseResponse>(
      Close(gateway, turn, request.database_handle()));
}

absl::StatusOr<v1::BeginTransResponse> BeginTrans(
    Gateway&, const Caller& caller, const v1::BeginTransRequest&) {
  ASSIGN_OR_RETURN(const Session::Turn turn, caller.TakeTurn());
  return Reported<v1::BeginTransResponse>(turn->transaction->Begin());
}

absl::StatusOr<v1::CommitTransResponse> CommitTrans(
    Gateway&, const Caller& caller, const v1::CommitTransRequest&) {
  ASSIGN_OR_RETURN(const Session::Turn turn, caller.TakeTurn());
  return Reported<v1::CommitTransResponse>(turn->transaction->Commit());
}

absl::StatusOr<v1::RollbackTransResponse> RollbackTrans(
    Gateway&, const Caller& caller, const v1::RollbackTransRequest&) {
  ASSIGN_OR_RETURN(const Session::Turn turn, caller.TakeTurn());
  turn->transaction->Rollback();
  v1::RollbackTransResponse response;
  response.set_return_code(1);
  return response;
}

absl::StatusOr<v1::ReadItemsResponse> ReadItems(
    Gateway& gateway, const Caller& caller,
    const v1::ReadItemsRequest& request) {
  return OnItems<v1::ReadItemsResponse>(gateway, caller, request);
}

absl::StatusOr<v1::WriteItemsResponse> WriteItems(
    Gateway& gateway, const Caller& caller,
    const v1::WriteItemsRequest& request) {
  return OnItems<v1::WriteItemsResponse>(gateway, caller, request);
}

absl::StatusOr<v1::DeleteItemsResponse> DeleteItems(
    Gateway& gateway, const Caller& caller,
    const v1::DeleteItemsRequest& request) {
  return OnItems<v1::DeleteItemsResponse>(gateway, caller, request);
}

absl::StatusOr<v1::ReleaseItemsResponse> ReleaseItems(
    Gateway& gateway, const Caller& caller,
    const v1::ReleaseItemsRequest& request) {
  return OnItems<v1::ReleaseItemsResponse>(gateway, caller, request);
}

absl::StatusOr<v1::SelectItemsResponse> SelectItems(
    Gateway& gateway, const Caller& caller,
    const v1::SelectItemsRequest& request) {
  return OnItems<v1::SelectItemsResponse>(gateway, caller, request);
}

}  // namespace handlers
}  // namespace dsline
