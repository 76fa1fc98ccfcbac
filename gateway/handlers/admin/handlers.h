#ifndef DSLINE_GATEWAY_HANDLERS_ADMIN_HANDLERS_H_
#define DSLINE_GATEWAY_HANDLERS_ADMIN_HANDLERS_H_

#include "absl/status/statusor.h"
#include "dsline/v1/admin_service.pb.h"
#include "gateway/gateway.h"
#include "gateway/handlers/streams.h"

// The handlers of AdminService. The caller is known to be an administrator.

namespace dsline::handlers {

// In access_admin.cc.
Unary<v1::AddUserRequest, v1::AddUserResponse> AddUser;
Unary<v1::ChangeUserRequest, v1::ChangeUserResponse> ChangeUser;
Unary<v1::RemoveUserRequest, v1::RemoveUserResponse> RemoveUser;
Unary<v1::ListUsersRequest, v1::ListUsersResponse> ListUsers;
Unary<v1::SetLogonPasswordRequest, v1::SetLogonPasswordResponse>
    SetLogonPassword;
Unary<v1::AddGroupRequest, v1::AddGroupResponse> AddGroup;
Unary<v1::RemoveGroupRequest, v1::RemoveGroupResponse> RemoveGroup;
Unary<v1::ListGroupsRequest, v1::ListGroupsResponse> ListGroups;
Unary<v1::SetGrantRequest, v1::SetGrantResponse> SetGrant;
Unary<v1::RevokeGrantRequest, v1::RevokeGrantResponse> RevokeGrant;
Unary<v1::ListGrantsRequest, v1::ListGrantsResponse> ListGrants;

// In data_admin.cc.
Unary<v1::ActivateDbaFileRequest, v1::ActivateDbaFileResponse> ActivateDbaFile;
Unary<v1::DeactivateDbaFileRequest, v1::DeactivateDbaFileResponse>
    DeactivateDbaFile;
Unary<v1::ListDbaFilesRequest, v1::ListDbaFilesResponse> ListDbaFiles;
Unary<v1::CreateDictionaryRequest, v1::CreateDictionaryResponse>
    CreateDictionary;

// In account_admin.cc.
Upload<v1::ImportAccountRequest, v1::ImportAccountResponse> ImportAccount;
absl::Status ExportAccount(Gateway&, const Caller&,
                           const v1::ExportAccountRequest&,
                           Send<v1::ExportAccountResponse>);
Unary<v1::CatalogProcedureRequest, v1::CatalogProcedureResponse>
    CatalogProcedure;

// In operations_admin.cc.
absl::Status ListSessions(Gateway&, const Caller&,
                          const v1::ListSessionsRequest&,
                          Send<v1::ListSessionsResponse>);
Unary<v1::EndSessionRequest, v1::EndSessionResponse> EndSession;
absl::Status Backup(Gateway&, const Caller&, const v1::BackupRequest&,
                    Send<v1::BackupResponse>);
Unary<v1::CheckStoreRequest, v1::CheckStoreResponse> CheckStore;

// In image_admin.cc.
Unary<v1::CreateImageDatabaseRequest, v1::CreateImageDatabaseResponse>
    CreateImageDatabase;
Unary<v1::DescribeImageRequest, v1::DescribeImageResponse> DescribeImage;
Unary<v1::ChangeImageRequest, v1::ChangeImageResponse> ChangeImage;
Unary<v1::EraseImageRequest, v1::EraseImageResponse> EraseImage;
Unary<v1::PurgeImageRequest, v1::PurgeImageResponse> PurgeImage;
Unary<v1::VerifyImageRequest, v1::VerifyImageResponse> VerifyImage;
absl::Status ImportImage(Gateway&, const Caller&,
                         Receive<v1::ImportImageRequest>,
                         Send<v1::ImportImageResponse>);
absl::Status AlterImage(Gateway&, const Caller&, const v1::AlterImageRequest&,
                        Send<v1::AlterImageResponse>);
absl::Status ExportImage(Gateway&, const Caller&, const v1::ExportImageRequest&,
                         Send<v1::ExportImageResponse>);

}  // namespace dsline::handlers

#endif  // DSLINE_GATEWAY_HANDLERS_ADMIN_HANDLERS_H_
