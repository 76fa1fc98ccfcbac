#include "absl/strings/str_join.h"
#include "cli/command.h"
#include "cli/rights.h"
#include "cli/terminal.h"
#include "dsline/v1/admin_service.grpc.pb.h"
#include "dsline/v1/session_service.grpc.pb.h"

namespace dsline::cli {
namespace {

using Admin = v1::AdminService::Stub;

constexpr char kLogonHelp[] = "MPE logon, USER.ACCOUNT[,GROUP]";
constexpr char kObjectHelp[] = "DATABASE[\\TABLE[\\FIELD]]";

// A command that takes one name and passes it to `method`.
template <typename Request, typename Response>
void CallWithName(Command command,
                  grpc::Status (Admin::*method)(grpc::ClientContext*,
                                                const Request&, Response*)) {
  const auto& name = command.Take("NAME", "Its name");
  command.Does([&name, method] {
    Request request;
    request.set_name(name);
    return Call(method, request).status();
  });
}

void UserAdd(Command command) {
  const auto& name = command.Take("NAME", "The new user");
  const auto& logon = command.Take("--logon", kLogonHelp);
  const auto& groups = command.Take<TextList>("--group", "A group to join");
  const auto& admin = command.Flag("--admin", "Make it an administrator");
  command.Does([&]() -> absl::Status {
    ASSIGN_OR_RETURN(const Connection connection, Connect());
    v1::AddUserRequest request;
    ASSIGN_OR_RETURN(*request.mutable_password(),
                     ReadNewPassword("Password for " + name));
    v1::User& user = *request.mutable_user();
    user.set_name(name);
    user.set_logon(logon);
    user.set_administrator(admin);
    user.mutable_groups()->Assign(groups.begin(), groups.end());
    return connection.Call(&Admin::AddUser, request).status();
  });
}

void UserSet(Command command) {
  const auto& name = command.Take("NAME", "The user");
  const auto& logon = command.Take<OptionalText>("--logon", kLogonHelp);
  const auto& admin = command.Flag("--admin", "Make it an administrator");
  const auto& no_admin = command.Flag("--no-admin", "Make it an ordinary user");
  command.Does([&] {
    if ((admin && no_admin) || !(logon || admin || no_admin)) {
      return InvalidArgument("give --logon, or one of --admin and --no-admin");
    }
    v1::ChangeUserRequest request;
    request.set_name(name);
    if (logon) request.set_logon(*logon);
    if (admin || no_admin) request.set_administrator(admin);
    return Call(&Admin::ChangeUser, request).status();
  });
}

absl::Status ChangeOwnPassword(const Connection& connection) {
  v1::ChangePasswordRequest request;
  if (const auto known = Variable("DSLINE_PASSWORD")) {
    request.set_old_password(*known);
  } else {
    ASSIGN_OR_RETURN(*request.mutable_old_password(),
                     ReadPassword("Old password"));
  }
  ASSIGN_OR_RETURN(*request.mutable_new_password(),
                   ReadNewPassword("New password"));
  return connection.Call(&v1::SessionService::Stub::ChangePassword, request)
      .status();
}

void UserPassword(Command command) {
  const auto& name =
      command.Take<OptionalText>("NAME", "Another user, for an administrator");
  command.Does([&]() -> absl::Status {
    ASSIGN_OR_RETURN(const Connection connection, Connect());
    if (!name) return ChangeOwnPassword(connection);
    v1::ChangeUserRequest request;
    request.set_name(*name);
    ASSIGN_OR_RETURN(*request.mutable_password(),
                     ReadNewPassword("New password for " + *name));
    return connection.Call(&Admin::ChangeUser, request).status();
  });
}

absl::Status ListUsers() {
  ASSIGN_OR_RETURN(const auto response, Call(&Admin::ListUsers, {}));
  std::vector<TextList> rows;
  for (const v1::User& user : response.users()) {
    rows.push_back({user.name(), user.logon(),
                    user.administrator() ? "yes" : "",
                    absl::StrJoin(user.groups(), ",")});
  }
  PrintTable({"USER", "LOGON", "ADMIN", "GROUPS"}, rows);
  return absl::OkStatus();
}

void GroupMembership(Command command, bool join) {
  const auto& group = command.Take("GROUP", "The group");
  const auto& user = command.Take("USER", "The user");
  command.Does([&, join] {
    v1::ChangeUserRequest request;
    request.set_name(user);
    *(join ? request.add_join_groups() : request.add_leave_groups()) = group;
    return Call(&Admin::ChangeUser, request).status();
  });
}

void LogonPassword(Command command) {
  const auto& name = command.Take("NAME", "ACCOUNT, or GROUP.ACCOUNT");
  const auto& remove = command.Flag("--remove", "Leave it without a password");
  command.Does([&]() -> absl::Status {
    v1::SetLogonPasswordRequest request;
    request.set_name(name);
    ASSIGN_OR_RETURN(*request.mutable_password(),
                     ReadPasswordUnless(remove, "Password for " + name));
    return Call(&Admin::SetLogonPassword, request).status();
  });
}

absl::Status ListGroups() {
  ASSIGN_OR_RETURN(const auto response, Call(&Admin::ListGroups, {}));
  std::vector<TextList> rows;
  for (const v1::Group& group : response.groups()) {
    rows.push_back({group.name(), absl::StrJoin(group.members(), ",")});
  }
  PrintTable({"GROUP", "MEMBERS"}, rows);
  return absl::OkStatus();
}

void Grant(Command command) {
  const auto& name = command.Take("NAME", "A user or group");
  const auto& object = command.Take("OBJECT", kObjectHelp);
  const auto& rights = command.Take(
      "RIGHTS", "A list of read, insert, update and delete; or all; or none");
  const auto& image_class = command.Take<std::optional<int32_t>>(
      "--class", "The TurboIMAGE user class to have without a password");
  const auto& creator =
      command.Flag("--creator",
                   "Make the grantee the TurboIMAGE database's creator, with "
                   "class 64 and DBUTIL's commands");
  const auto& scope =
      command.Take("--scope", "The dictionary scope that queries read as");
  command.Does([&]() -> absl::Status {
    v1::SetGrantRequest request;
    v1::Grant& grant = *request.mutable_grant();
    grant.set_grantee(name);
    grant.set_object(object);
    RETURN_IF_ERROR(ParseRights(rights, grant));
    if (image_class) grant.set_image_class(*image_class);
    grant.set_creator(creator);
    grant.set_dictionary_scope(scope);
    ASSIGN_OR_RETURN(const auto response, Call(&Admin::SetGrant, request));
    for (const std::string& warning : response.warnings()) Remark(warning);
    return absl::OkStatus();
  });
}

void Revoke(Command command) {
  const auto& name = command.Take("NAME", "A user or group");
  const auto& object = command.Take("OBJECT", kObjectHelp);
  command.Does([&] {
    v1::RevokeGrantRequest request;
    request.set_grantee(name);
    request.set_object(object);
    return Call(&Admin::RevokeGrant, request).status();
  });
}

void Grants(Command command) {
  const auto& name = command.Take<OptionalText>("NAME", "A user or group");
  command.Does([&]() -> absl::Status {
    v1::ListGrantsRequest request;
    request.set_grantee(name.value_or(""));
    ASSIGN_OR_RETURN(const auto response, Call(&Admin::ListGrants, request));
    std::vector<TextList> rows;
    for (const v1::Grant& grant : response.grants()) {
      rows.push_back({grant.grantee(), grant.object(), FormatRights(grant),
                      grant.has_image_class()
                          ? absl::StrCat(grant.image_class())
                      : grant.creator() ? "creator"
                                        : "",
                      grant.dictionary_scope()});
    }
    PrintTable({"NAME", "OBJECT", "RIGHTS", "CLASS", "SCOPE"}, rows);
    return absl::OkStatus();
  });
}

}  // namespace

void AddAccessCommands(Command root) {
  Command user = root.Group("user", "Manage VSUSERS");
  UserAdd(user.Add("add", "Add a user, with a password from standard input"));
  UserSet(user.Add("set", "Change a user's logon or standing"));
  UserPassword(user.Add("password", "Set a password from standard input"));
  CallWithName(user.Add("remove", "Remove a user and its grants"),
               &Admin::RemoveUser);
  user.Add("list", "List the users").Does(ListUsers);

  Command group = root.Group("group", "Manage VSGROUPS");
  CallWithName(group.Add("add", "Add a group"), &Admin::AddGroup);
  GroupMembership(group.Add("join", "Put a user in a group"), /*join=*/true);
  GroupMembership(group.Add("leave", "Take a user out of a group"),
                  /*join=*/false);
  CallWithName(group.Add("remove", "Remove a group and its grants"),
               &Admin::RemoveGroup);
  group.Add("list", "List the groups").Does(ListGroups);

  Command account = root.Group("account", "Manage MPE accounts and groups");
  LogonPassword(
      account.Add("password", "Set the password that a HELLO must give"));

  Grant(root.Add("grant", "Set the rights of a user or group on an object"));
  Revoke(root.Add("revoke", "Remove a grant, so that a wider one decides"));
  Grants(root.Add("grants", "List grants"));
}

}  // namespace dsline::cli
