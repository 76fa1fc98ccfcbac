#include "absl/strings/str_split.h"
#include "backends/multivalue/commands.h"
#include "dsline/v1/vantage_service.grpc.pb.h"
#include "gateway/guard/guard.h"
#include "gateway/services/access_messages.h"
#include "gateway/services/rpc.h"

namespace dsline {
namespace {

bool MeansAll(absl::string_view name) { return name.empty() || name == "*"; }

absl::Status NoSuchHandle(int32_t handle) {
  return NotFound("this session has no database handle ", handle);
}

// A handler whose NOT_FOUND is the command's own failure: return code 0.
template <auto kHandler>
constexpr auto kReporting =
    [](Gateway& gateway, const Caller& caller, const auto& request) {
      auto result = kHandler(gateway, caller, request);
      if (absl::IsNotFound(result.status())) {
        const std::string error(result.status().message());
        result.emplace().set_error(error);
      }
      return result;
    };

absl::StatusOr<v1::OpenDatabaseResponse> Open(
    Gateway& gateway, const Caller& caller,
    const v1::OpenDatabaseRequest& request) {
  ASSIGN_OR_RETURN(const Session::Turn turn, caller.TakeTurn());
  RETURN_IF_ERROR(turn->accounts.CheckRoom("accounts"));
  ASSIGN_OR_RETURN(
      const auto account,
      gateway.router.OpenAccount(caller.principal, request.database()));
  RETURN_IF_ERROR(account->info().CheckMapped());
  v1::OpenDatabaseResponse response;
  response.set_return_code(1);
  response.set_database_handle(turn->accounts.Add(
      std::make_shared<const std::string>(account->info().name)));
  return response;
}

absl::StatusOr<v1::CloseDatabaseResponse> Close(
    Gateway&, const Caller& caller, const v1::CloseDatabaseRequest& request) {
  ASSIGN_OR_RETURN(const Session::Turn turn, caller.TakeTurn());
  if (!turn->accounts.Close(request.database_handle())) {
    return NoSuchHandle(request.database_handle());
  }
  v1::CloseDatabaseResponse response;
  response.set_return_code(1);
  return response;
}

absl::StatusOr<v1::ReadItemsResponse> Read(
    Gateway& gateway, const Caller& caller,
    const v1::ReadItemsRequest& request) {
  ASSIGN_OR_RETURN(const Session::Turn turn, caller.TakeTurn());
  const std::string* name = turn->accounts.Find(request.database_handle());
  if (name == nullptr) return NoSuchHandle(request.database_handle());
  ASSIGN_OR_RETURN(const auto account,
                   gateway.router.OpenAccount(caller.principal, *name));
  return multivalue::ReadItems(*account, request);
}

absl::StatusOr<v1::UserCollectionResponse> ListUsers(
    Gateway&, const Caller& caller, const v1::UserCollectionRequest& request) {
  RETURN_IF_ERROR(RequireAdministrator(caller.principal));
  const auth::AccessList& list = caller.principal.access_list();
  const bool all = MeansAll(request.group());
  if (!all && !list.groups.contains(request.group())) {
    return auth::NoSuchGroup(request.group());
  }
  v1::UserCollectionResponse response;
  for (const auto& [name, user] : list.users) {
    if (all || user.groups.contains(request.group())) response.add_users(name);
  }
  response.set_return_code(response.users_size());
  return response;
}

absl::StatusOr<v1::GroupCollectionResponse> ListGroups(
    Gateway&, const Caller& caller, const v1::GroupCollectionRequest& request) {
  RETURN_IF_ERROR(RequireAdministrator(caller.principal));
  const auth::AccessList& list = caller.principal.access_list();
  const auth::NameSet* groups = &list.groups;
  if (!MeansAll(request.user())) {
    const auth::User* user = list.FindUser(request.user());
    if (user == nullptr) return auth::NoSuchUser(request.user());
    groups = &user->groups;
  }
  v1::GroupCollectionResponse response;
  response.mutable_groups()->Assign(groups->begin(), groups->end());
  response.set_return_code(response.groups_size());
  return response;
}

absl::StatusOr<v1::TableCollectionResponse> ListTables(
    Gateway& gateway, const Caller& caller,
    const v1::TableCollectionRequest& request) {
  ASSIGN_OR_RETURN(
      const auto account,
      gateway.router.OpenAccount(caller.principal, request.database()));
  return multivalue::TableCollection(*account, request.selector());
}

absl::StatusOr<v1::FieldCollectionResponse> ListFields(
    Gateway& gateway, const Caller& caller,
    const v1::FieldCollectionRequest& request) {
  const std::vector<std::string> path =
      absl::StrSplit(request.table_path(), '\\');
  if (path.size() != 2) {
    return InvalidArgument("table_path ", Quote(request.table_path()),
                           " must be DATABASE\\TABLE");
  }
  ASSIGN_OR_RETURN(const auto account,
                   gateway.router.OpenAccount(caller.principal, path[0]));
  return multivalue::FieldCollection(*account, path[1], request.selector());
}

namespace handlers {

constexpr auto OpenDatabase = kReporting<Open>;
constexpr auto CloseDatabase = kReporting<Close>;
constexpr auto ReadItems = kReporting<Read>;
constexpr auto UserCollection = kReporting<ListUsers>;
constexpr auto GroupCollection = kReporting<ListGroups>;
constexpr auto TableCollection = kReporting<ListTables>;
constexpr auto FieldCollection = kReporting<ListFields>;

absl::StatusOr<v1::GetPermissionsResponse> GetPermissions(
    Gateway& gateway, const Caller& caller,
    const v1::GetPermissionsRequest& request) {
  RETURN_IF_ERROR(RequireAdministrator(caller.principal));
  ASSIGN_OR_RETURN(auth::Object object,
                   auth::Object::Parse(request.object_name()));
  const int type = !object.field.empty() ? 3 : !object.table.empty() ? 2 : 1;
  if (request.object_type() != 0 && request.object_type() != type) {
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

absl::StatusOr<v1::DatabaseCollectionResponse> DatabaseCollection(
    Gateway& gateway, const Caller& caller,
    const v1::DatabaseCollectionRequest& request) {
  RETURN_IF_ERROR(multivalue::CheckSelector(request.selector()));
  ASSIGN_OR_RETURN(const auto listed, gateway.router.List(caller.principal));
  v1::DatabaseCollectionResponse response;
  for (const Router::Listed& each : listed) {
    const int32_t flags = multivalue::MappingFlag(each.mapped);
    if (each.entry.kind == store::Kind::kMultiValue &&
        multivalue::Selects(request.selector(), flags)) {
      v1::VantageDatabase& database = *response.add_databases();
      database.set_name(each.entry.name);
      database.set_flags(flags);
    }
  }
  response.set_return_code(response.databases_size());
  return response;
}

}  // namespace handlers

class Service final : public ServiceOf<v1::VantageService> {
 public:
  using ServiceOf::ServiceOf;

  DSLINE_UNARY_RPC(OpenDatabase)
  DSLINE_UNARY_RPC(CloseDatabase)
  DSLINE_UNARY_RPC(ReadItems)
  DSLINE_UNARY_RPC(UserCollection)
  DSLINE_UNARY_RPC(GroupCollection)
  DSLINE_UNARY_RPC(GetPermissions)
  DSLINE_UNARY_RPC(DatabaseCollection)
  DSLINE_UNARY_RPC(TableCollection)
  DSLINE_UNARY_RPC(FieldCollection)
};

}  // namespace

NamedService NewVantageService(Gateway& gateway) {
  return Service::Make<Service>(gateway);
}

}  // namespace dsline
