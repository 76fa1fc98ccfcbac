// Users, groups and permissions.

#include "gateway/guard/guard.h"
#include "gateway/handlers/access_messages.h"
#include "gateway/handlers/admin/handlers.h"
#include "gateway/handlers/vantage/handlers.h"

namespace dsline::handlers {
namespace {

bool MeansAll(absl::string_view name) { return name.empty() || name == "*"; }

absl::Status UpdateUser(auth::Directory& directory, bool exists,
                        const v1::UserUpdateRequest& request) {
  if (request.remove()) return directory.RemoveUser(request.user());
  auth::UserChange change{
      .leave_all_groups = request.leave_other_groups(),
      .join_groups = {request.groups().begin(), request.groups().end()}};
  if (request.has_password()) change.password = request.password();
  return exists || !change.password
             ? directory.ChangeUser(request.user(), change)
             : directory.AddUser(request.user(), change);
}

}  // namespace

absl::StatusOr<v1::UserCollectionResponse> UserCollection(
    Gateway&, const Caller& caller, const v1::UserCollectionRequest& request) {
  const auth::AccessList& list = caller.principal.access_list();
  const bool all = MeansAll(request.group());
  if (!all && !list.groups.contains(request.group())) {
    return Reported<v1::UserCollectionResponse>(
        auth::NoSuchGroup(request.group()));
  }
  v1::UserCollectionResponse response;
  for (const auto& [name, user] : list.users) {
    if (all || user.groups.contains(request.group())) response.add_users(name);
  }
  response.set_return_code(response.users_size());
  return response;
}

absl::StatusOr<v1::GroupCollectionResponse> GroupCollection(
    Gateway&, const Caller& caller, const v1::GroupCollectionRequest& request) {
  const auth::AccessList& list = caller.principal.access_list();
  const auth::NameSet* groups = &list.groups;
  if (!MeansAll(request.user())) {
    const auth::User* user = list.FindUser(request.user());
    if (user == nullptr)
      return Reported<v1::GroupCollectionResponse>(
          auth::NoSuchUser(request.user()));
    groups = &user->groups;
  }
  v1::GroupCollectionResponse response;
  response.mutable_groups()->Assign(groups->begin(), groups->end());
  response.set_return_code(response.groups_size());
  return response;
}

absl::StatusOr<v1::UserUpdateResponse> UserUpdate(
    Gateway& gateway, const Caller& caller,
    const v1::UserUpdateRequest& request) {
  const absl::Status status = UpdateUser(
      gateway.directory,
      caller.principal.access_list().FindUser(request.user()) != nullptr,
      request);
  gateway.sessions.Sweep();
  return Reported<v1::UserUpdateResponse>(status);
}

absl::StatusOr<v1::GroupUpdateResponse> GroupUpdate(
    Gateway& gateway, const Caller&, const v1::GroupUpdateRequest& request) {
  const absl::Status status =
      request.remove() ? gateway.directory.RemoveGroup(request.group())
                       : gateway.directory.SetGroup(
                             request.group(),
                             {request.users().begin(), request.users().end()});
  gateway.sessions.Sweep();
  return Reported<v1::GroupUpdateResponse>(status);
}

absl::StatusOr<v1::GetPermissionsResponse> GetPermissions(
    Gateway& gateway, const Caller& caller,
    const v1::GetPermissionsRequest& request) {
  ASSIGN_OR_RETURN(auth::Object object,
                   auth::Object::Parse(request.object_name()));
  const int type = !object.field.empty() ? 3 : !object.table.empty() ? 2 : 1;
  // A procedure is named as a table is.
  if (request.object_type() != 0 && request.object_type() != type &&
      (request.object_type() != 4 || type != 2)) {
    return InvalidArgument("object_type must be ", type, " for ",
                           object.ToString());
  }
  if (request.request_type() != 0 && request.request_type() != 1) {
    return InvalidArgument("request_type must be 0 (user) or 1 (group)");
  }
  ASSIGN_OR_RETURN(
      const Router::Located located,
      gateway.router.Locate(object.database, caller.principal.user().logon));
  object.database = located.name;
  const auth::AccessList& list = caller.principal.access_list();
  v1::GetPermissionsResponse response;
  for (const auto& [grantee, grants] : list.grants) {
    const auto entry = grants.find(object.ToString());
    if (entry != grants.end() &&
        list.groups.contains(grantee) == (request.request_type() == 1) &&
        (MeansAll(request.request_name()) ||
         absl::EqualsIgnoreCase(grantee, request.request_name()))) {
      *response.add_permissions() = ToMessage(entry->second);
    }
  }
  response.set_return_code(response.permissions_size());
  return response;
}

absl::StatusOr<v1::SetPermissionsResponse> SetPermissions(
    Gateway& gateway, const Caller& caller,
    const v1::SetPermissionsRequest& request) {
  v1::SetGrantRequest set;
  *set.mutable_grant() = request.permission();
  v1::RevokeGrantRequest revoke;
  revoke.set_grantee(request.permission().grantee());
  revoke.set_object(request.permission().object());
  return Reported<v1::SetPermissionsResponse>(
      request.remove() ? RevokeGrant(gateway, caller, revoke).status()
                       : SetGrant(gateway, caller, set).status());
}

}  // namespace dsline::handlers
