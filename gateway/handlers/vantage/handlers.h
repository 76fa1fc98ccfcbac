#ifndef DSLINE_GATEWAY_HANDLERS_VANTAGE_HANDLERS_H_
#define DSLINE_GATEWAY_HANDLERS_VANTAGE_HANDLERS_H_

#include <string>

#include "dsline/v1/vantage_service.pb.h"
#include "gateway/gateway.h"
#include "gateway/handlers/streams.h"

// The handlers of VantageService.

namespace dsline {

// The account of a database handle. Fails with NOT_FOUND.
absl::StatusOr<std::string> AccountNamed(const Session::Turn& turn,
                                         int32_t handle);

// Turns a command's own failure into return code 0, with the reason. Any other
// error is the gateway's.
template <typename Response>
absl::StatusOr<Response> Reported(absl::StatusOr<Response> result) {
  const absl::Status status = result.status();
  if (!absl::IsNotFound(status) && !absl::IsAlreadyExists(status) &&
      !absl::IsAborted(status) && !absl::IsFailedPrecondition(status)) {
    return result;
  }
  Response response;
  response.set_error(std::string(status.message()));
  if constexpr (requires { response.locked(); })
    response.set_locked(absl::IsAborted(status));
  return response;
}

// The same for an action, whose success is return code 1.
template <typename Response>
absl::StatusOr<Response> Reported(const absl::Status& status) {
  if (!status.ok()) return Reported(absl::StatusOr<Response>(status));
  Response response;
  response.set_return_code(1);
  return response;
}

namespace handlers {

// In vantage_work.cc.
Unary<v1::OpenConnectionRequest, v1::OpenConnectionResponse> OpenConnection;
Unary<v1::CloseConnectionRequest, v1::CloseConnectionResponse> CloseConnection;
Unary<v1::OpenDatabaseRequest, v1::OpenDatabaseResponse> OpenDatabase;
Unary<v1::CloseDatabaseRequest, v1::CloseDatabaseResponse> CloseDatabase;
Unary<v1::BeginTransRequest, v1::BeginTransResponse> BeginTrans;
Unary<v1::CommitTransRequest, v1::CommitTransResponse> CommitTrans;
Unary<v1::RollbackTransRequest, v1::RollbackTransResponse> RollbackTrans;
Unary<v1::ReadItemsRequest, v1::ReadItemsResponse> ReadItems;
Unary<v1::WriteItemsRequest, v1::WriteItemsResponse> WriteItems;
Unary<v1::DeleteItemsRequest, v1::DeleteItemsResponse> DeleteItems;
Unary<v1::ReleaseItemsRequest, v1::ReleaseItemsResponse> ReleaseItems;
Unary<v1::SelectItemsRequest, v1::SelectItemsResponse> SelectItems;

// In vantage_procedures.cc.
Unary<v1::ExecuteProcRequest, v1::ExecuteProcResponse> ExecuteProc;
Unary<v1::CallSubroutineRequest, v1::CallSubroutineResponse> CallSubroutine;

// In vantage_security.cc.
Unary<v1::UserCollectionRequest, v1::UserCollectionResponse> UserCollection;
Unary<v1::GroupCollectionRequest, v1::GroupCollectionResponse> GroupCollection;
Unary<v1::UserUpdateRequest, v1::UserUpdateResponse> UserUpdate;
Unary<v1::GroupUpdateRequest, v1::GroupUpdateResponse> GroupUpdate;
Unary<v1::GetPermissionsRequest, v1::GetPermissionsResponse> GetPermissions;
Unary<v1::SetPermissionsRequest, v1::SetPermissionsResponse> SetPermissions;

// In vantage_mapping.cc.
Unary<v1::DatabaseCollectionRequest, v1::DatabaseCollectionResponse>
    DatabaseCollection;
Unary<v1::TableCollectionRequest, v1::TableCollectionResponse> TableCollection;
Unary<v1::FieldCollectionRequest, v1::FieldCollectionResponse> FieldCollection;
Unary<v1::SetDatabaseMapRequest, v1::SetDatabaseMapResponse> SetDatabaseMap;
Unary<v1::SetTableMapRequest, v1::SetTableMapResponse> SetTableMap;
Unary<v1::SetVirtualMapRequest, v1::SetVirtualMapResponse> SetVirtualMap;
Unary<v1::SetFieldMapRequest, v1::SetFieldMapResponse> SetFieldMap;

}  // namespace handlers
}  // namespace dsline

#endif  // DSLINE_GATEWAY_HANDLERS_VANTAGE_HANDLERS_H_
