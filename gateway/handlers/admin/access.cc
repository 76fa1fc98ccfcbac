#include "absl/strings/ascii.h"
#include "gateway/handlers/access_messages.h"
#include "gateway/handlers/admin/grant_warnings.h"
#include "gateway/handlers/admin/handlers.h"
#include "gateway/handlers/admin/names.h"

namespace dsline::handlers {
namespace {

// Gives the grant its database's full name, and checks what else it names.
absl::Status Complete(Gateway& gateway, const Caller& caller,
                      auth::Grant& grant) {
  auth::Object& object = grant.object;
  // What a node has cannot be known without logging on to it.
  if (const auto name = FileName::Parse(object.database);
      name.ok() && !name->node.empty()) {
    absl::AsciiStrToUpper(&object.database);
    if (grant.image_class || !grant.dictionary_scope.empty()) {
      return InvalidArgument("the node's own grants give the class or scope");
    }
    return gateway.nodes.Check(name->node);
  }
  ASSIGN_OR_RETURN(
      const Router::Located located,
      gateway.router.Locate(object.database, caller.principal.user().logon));
  if (!located.kind)
    return NotFound("there is no database ", Quote(located.name));
  object.database = located.name;
  if (grant.image_class && located.kind != store::Kind::kImage) {
    return InvalidArgument("only a TurboIMAGE database has user classes");
  }
  if (!grant.dictionary_scope.empty()) {
    if (located.kind != store::Kind::kDictionary) {
      return InvalidArgument("only a dictionary has scopes");
    }
    absl::AsciiStrToUpper(&grant.dictionary_scope);
    RETURN_IF_ERROR(
        gateway.dictionary
            .OpenTables(located.name, {.scope = grant.dictionary_scope})
            .status());
  }
  return CheckTableAndField(gateway, caller, object);
}

}  // namespace

absl::StatusOr<v1::AddUserResponse> AddUser(Gateway& gateway, const Caller&,
                                            const v1::AddUserRequest& request) {
  const v1::User& user = request.user();
  RETURN_IF_ERROR(gateway.directory.AddUser(
      user.name(),
      {.password = request.password(),
       .logon = user.logon(),
       .administrator = user.administrator(),
       .join_groups = {user.groups().begin(), user.groups().end()}}));
  return v1::AddUserResponse();
}

absl::StatusOr<v1::ChangeUserResponse> ChangeUser(
    Gateway& gateway, const Caller&, const v1::ChangeUserRequest& request) {
  auth::UserChange change{.join_groups = {request.join_groups().begin(),
                                          request.join_groups().end()},
                          .leave_groups = {request.leave_groups().begin(),
                                           request.leave_groups().end()}};
  if (request.has_password()) change.password = request.password();
  if (request.has_logon()) change.logon = request.logon();
  if (request.has_administrator())
    change.administrator = request.administrator();
  RETURN_IF_ERROR(gateway.directory.ChangeUser(request.name(), change));
  gateway.sessions.Sweep();
  return v1::ChangeUserResponse();
}

absl::StatusOr<v1::RemoveUserResponse> RemoveUser(
    Gateway& gateway, const Caller&, const v1::RemoveUserRequest& request) {
  RETURN_IF_ERROR(gateway.directory.RemoveUser(request.name()));
  gateway.sessions.Sweep();
  return v1::RemoveUserResponse();
}

absl::StatusOr<v1::ListUsersResponse> ListUsers(Gateway&, const Caller& caller,
                                                const v1::ListUsersRequest&) {
  v1::ListUsersResponse response;
  for (const auto& [name, user] : caller.principal.access_list().users) {
    *response.add_users() = ToMessage(user);
  }
  return response;
}

absl::StatusOr<v1::SetLogonPasswordResponse> SetLogonPassword(
    Gateway& gateway, const Caller&,
    const v1::SetLogonPasswordRequest& request) {
  RETURN_IF_ERROR(
      gateway.directory.SetLogonPassword(request.name(), request.password()));
  return v1::SetLogonPasswordResponse();
}

absl::StatusOr<v1::AddGroupResponse> AddGroup(
    Gateway& gateway, const Caller&, const v1::AddGroupRequest& request) {
  RETURN_IF_ERROR(gateway.directory.AddGroup(request.name()));
  return v1::AddGroupResponse();
}

absl::StatusOr<v1::RemoveGroupResponse> RemoveGroup(
    Gateway& gateway, const Caller&, const v1::RemoveGroupRequest& request) {
  RETURN_IF_ERROR(gateway.directory.RemoveGroup(request.name()));
  gateway.sessions.Sweep();
  return v1::RemoveGroupResponse();
}

absl::StatusOr<v1::ListGroupsResponse> ListGroups(
    Gateway&, const Caller& caller, const v1::ListGroupsRequest&) {
  const auth::AccessList& list = caller.principal.access_list();
  v1::ListGroupsResponse response;
  for (const std::string& name : list.groups) {
    v1::Group& group = *response.add_groups();
    group.set_name(name);
    for (const auto& [member, user] : list.users) {
      if (user.groups.contains(name)) group.add_members(member);
    }
  }
  return response;
}

absl::StatusOr<v1::SetGrantResponse> SetGrant(
    Gateway& gateway, const Caller& caller,
    const v1::SetGrantRequest& request) {
  ASSIGN_OR_RETURN(auth::Grant grant, FromMessage(request.grant()));
  RETURN_IF_ERROR(Complete(gateway, caller, grant));
  ASSIGN_OR_RETURN(
      const std::vector<std::string> warnings,
      WarningsAbout(gateway, grant, caller.principal.access_list()));
  RETURN_IF_ERROR(gateway.directory.SetGrant(std::move(grant)));
  gateway.sessions.Sweep();
  v1::SetGrantResponse response;
  response.mutable_warnings()->Assign(warnings.begin(), warnings.end());
  return response;
}

absl::StatusOr<v1::RevokeGrantResponse> RevokeGrant(
    Gateway& gateway, const Caller& caller,
    const v1::RevokeGrantRequest& request) {
  ASSIGN_OR_RETURN(auth::Object object, auth::Object::Parse(request.object()));
  ASSIGN_OR_RETURN(
      const Router::Located located,
      gateway.router.Locate(object.database, caller.principal.user().logon));
  object.database = located.name;
  RETURN_IF_ERROR(gateway.directory.RevokeGrant(request.grantee(), object));
  gateway.sessions.Sweep();
  return v1::RevokeGrantResponse();
}

absl::StatusOr<v1::ListGrantsResponse> ListGrants(
    Gateway&, const Caller& caller, const v1::ListGrantsRequest& request) {
  const auth::AccessList& list = caller.principal.access_list();
  std::string wanted;
  if (!request.grantee().empty()) {
    ASSIGN_OR_RETURN(wanted, list.FindGrantee(request.grantee()));
  }
  v1::ListGrantsResponse response;
  for (const auto& [grantee, grants] : list.grants) {
    if (!wanted.empty() && grantee != wanted) continue;
    for (const auto& [object, grant] : grants) {
      *response.add_grants() = ToMessage(grant);
    }
  }
  return response;
}

}  // namespace dsline::handlers
