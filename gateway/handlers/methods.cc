#include "gateway/handlers/methods.h"

#include <cstdlib>

#include "absl/container/flat_hash_map.h"
#include "common/log.h"
#include "gateway/handlers/admin/handlers.h"
#include "gateway/handlers/binding.h"
#include "gateway/handlers/dictionary_handlers.h"
#include "gateway/handlers/image/handlers.h"
#include "gateway/handlers/log_handlers.h"
#include "gateway/handlers/query/handlers.h"
#include "gateway/handlers/session_handlers.h"
#include "gateway/handlers/vantage/handlers.h"

namespace dsline {
namespace {

// No two services have a method of one name.
const google::protobuf::MethodDescriptor* DescriptorOf(const char* name) {
  for (const char* service :
       {"Session", "Query", "Image", "Dictionary", "Vantage", "Admin", "Log"}) {
    if (const auto* method = google::protobuf::DescriptorPool::generated_pool()
                                 ->FindMethodByName(absl::StrCat(
                                     "dsline.v1.", service, "Service.", name)))
      return method;
  }
  LogError(absl::StrCat("no service has the method ", name));
  std::abort();
}

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are names.
#define DSLINE_ROW(Name, audience, event, ...)                          \
  Method {                                                              \
    DescriptorOf(#Name), &v1::Name##Request::default_instance(),        \
        Audience::audience, AuditEvent::event, [](Exchange& exchange) { \
          return binding::Run(handlers::__VA_ARGS__, exchange);         \
        }                                                               \
  }
// The handler is the function handlers::Name.
#define DSLINE_METHOD(Name, audience, event) \
  DSLINE_ROW(Name, audience, event, Name)
// The request goes to the open dictionary that it names.
#define DSLINE_DICTIONARY_METHOD(Name, event) \
  DSLINE_ROW(Name, kUsers, event,             \
             OnDictionary<v1::Name##Request, v1::Name##Response>)
// NOLINTEND(bugprone-macro-parentheses)

// Each row says who may call the method, and as what the audit log records it.
// Neither has a default. A handler can raise a single call to another event, as
// ExecuteSql does for an UPDATE.
std::vector<Method> MakeTable() {
  return {
      // SessionService.
      DSLINE_METHOD(SignIn, kAnyone, kSignIn),
      DSLINE_METHOD(SignOut, kUsers, kSignOut),
      DSLINE_METHOD(WhoAmI, kUsers, kOnlyRefusals),
      DSLINE_METHOD(ChangePassword, kUsers, kAdministration),

      // QueryService.
      DSLINE_METHOD(ListDatabases, kUsers, kOnlyRefusals),
      DSLINE_METHOD(DescribeDatabase, kUsers, kOnlyRefusals),
      DSLINE_METHOD(ReadTable, kUsers, kOnlyRefusals),
      DSLINE_METHOD(ScanTable, kUsers, kOnlyRefusals),
      DSLINE_METHOD(ChangeRows, kUsers, kWrite),
      DSLINE_METHOD(ExecuteSql, kUsers, kOnlyRefusals),
      DSLINE_METHOD(ExecuteUpdate, kUsers, kWrite),
      DSLINE_METHOD(PrepareQuery, kUsers, kOnlyRefusals),
      DSLINE_METHOD(CloseQuery, kUsers, kOnlyRefusals),
      DSLINE_METHOD(OpenCursor, kUsers, kOnlyRefusals),
      DSLINE_METHOD(MoveCursor, kUsers, kOnlyRefusals),
      DSLINE_METHOD(CloseCursor, kUsers, kOnlyRefusals),

      // ImageService.
      DSLINE_METHOD(DbOpen, kUsers, kOnlyRefusals),
      DSLINE_METHOD(DbClose, kUsers, kOnlyRefusals),
      DSLINE_METHOD(DbFind, kUsers, kOnlyRefusals),
      DSLINE_METHOD(DbGet, kUsers, kOnlyRefusals),
      DSLINE_METHOD(DbPut, kUsers, kWrite),
      DSLINE_METHOD(DbUpdate, kUsers, kWrite),
      DSLINE_METHOD(DbDelete, kUsers, kWrite),
      DSLINE_METHOD(DbLock, kUsers, kOnlyRefusals),
      DSLINE_METHOD(DbUnlock, kUsers, kOnlyRefusals),
      DSLINE_METHOD(DbInfo, kUsers, kOnlyRefusals),
      DSLINE_METHOD(DbControl, kUsers, kOnlyRefusals),
      DSLINE_METHOD(DbBegin, kUsers, kWrite),
      DSLINE_METHOD(DbEnd, kUsers, kWrite),
      DSLINE_METHOD(DbMemo, kUsers, kOnlyRefusals),
      DSLINE_METHOD(DbXBegin, kUsers, kWrite),
      DSLINE_METHOD(DbXEnd, kUsers, kWrite),
      DSLINE_METHOD(DbXUndo, kUsers, kWrite),
      DSLINE_METHOD(DbError, kUsers, kOnlyRefusals),
      DSLINE_METHOD(DbExplain, kUsers, kOnlyRefusals),
      DSLINE_METHOD(Command, kUsers, kOnlyRefusals),
      DSLINE_METHOD(DbDescribe, kUsers, kOnlyRefusals),
      DSLINE_METHOD(DbBatch, kUsers, kOnlyRefusals),
      DSLINE_METHOD(DbGetMany, kUsers, kOnlyRefusals),
      DSLINE_METHOD(DbScan, kUsers, kOnlyRefusals),
      DSLINE_METHOD(DbStream, kUsers, kOnlyRefusals),

      // DictionaryService.
      DSLINE_METHOD(SdOpen, kUsers, kOnlyRefusals),
      DSLINE_METHOD(SdClose, kUsers, kOnlyRefusals),
      DSLINE_DICTIONARY_METHOD(SdSwitch, kOnlyRefusals),
      DSLINE_DICTIONARY_METHOD(SdLock, kOnlyRefusals),
      DSLINE_DICTIONARY_METHOD(SdUnlock, kOnlyRefusals),
      DSLINE_DICTIONARY_METHOD(SdGetStructure, kOnlyRefusals),
      DSLINE_DICTIONARY_METHOD(SdCreateStructure, kWrite),
      DSLINE_DICTIONARY_METHOD(SdModifyStructure, kWrite),
      DSLINE_DICTIONARY_METHOD(SdDeleteStructure, kWrite),
      DSLINE_DICTIONARY_METHOD(SdCreateEntity, kWrite),
      DSLINE_DICTIONARY_METHOD(SdGetEntity, kOnlyRefusals),
      DSLINE_DICTIONARY_METHOD(SdListEntities, kOnlyRefusals),
      DSLINE_DICTIONARY_METHOD(SdModifyEntity, kWrite),
      DSLINE_DICTIONARY_METHOD(SdDeleteEntity, kWrite),
      DSLINE_DICTIONARY_METHOD(SdCreateSynonym, kWrite),
      DSLINE_DICTIONARY_METHOD(SdDeleteSynonym, kWrite),
      DSLINE_DICTIONARY_METHOD(SdCreateRelationship, kWrite),
      DSLINE_DICTIONARY_METHOD(SdGetRelationship, kOnlyRefusals),
      DSLINE_DICTIONARY_METHOD(SdListRelationships, kOnlyRefusals),
      DSLINE_DICTIONARY_METHOD(SdModifyRelationship, kWrite),
      DSLINE_DICTIONARY_METHOD(SdDeleteRelationship, kWrite),
      DSLINE_DICTIONARY_METHOD(SdBatch, kWrite),
      DSLINE_DICTIONARY_METHOD(SdInspectOccurrence, kOnlyRefusals),
      DSLINE_DICTIONARY_METHOD(SdSetAssociation, kWrite),
      DSLINE_DICTIONARY_METHOD(SdCreateScope, kWrite),
      DSLINE_DICTIONARY_METHOD(SdModifyScope, kWrite),
      DSLINE_DICTIONARY_METHOD(SdDeleteScope, kWrite),
      DSLINE_DICTIONARY_METHOD(SdListScopes, kOnlyRefusals),
      DSLINE_DICTIONARY_METHOD(SdCreateDomain, kWrite),
      DSLINE_DICTIONARY_METHOD(SdModifyDomain, kWrite),
      DSLINE_DICTIONARY_METHOD(SdDeleteDomain, kWrite),
      DSLINE_DICTIONARY_METHOD(SdListDomains, kOnlyRefusals),
      DSLINE_DICTIONARY_METHOD(SdCreateVersion, kWrite),
      DSLINE_DICTIONARY_METHOD(SdModifyVersion, kWrite),
      DSLINE_DICTIONARY_METHOD(SdDeleteVersion, kWrite),
      DSLINE_DICTIONARY_METHOD(SdCopyVersion, kWrite),
      DSLINE_DICTIONARY_METHOD(SdSetVersionStatus, kWrite),
      DSLINE_DICTIONARY_METHOD(SdListVersions, kOnlyRefusals),

      // VantageService.
      DSLINE_METHOD(OpenConnection, kUsers, kSignIn),
      DSLINE_METHOD(CloseConnection, kUsers, kSignOut),
      DSLINE_METHOD(OpenDatabase, kUsers, kOnlyRefusals),
      DSLINE_METHOD(CloseDatabase, kUsers, kOnlyRefusals),
      DSLINE_METHOD(BeginTrans, kUsers, kWrite),
      DSLINE_METHOD(CommitTrans, kUsers, kWrite),
      DSLINE_METHOD(RollbackTrans, kUsers, kWrite),
      DSLINE_METHOD(ReadItems, kUsers, kOnlyRefusals),
      DSLINE_METHOD(WriteItems, kUsers, kWrite),
      DSLINE_METHOD(DeleteItems, kUsers, kWrite),
      DSLINE_METHOD(ReleaseItems, kUsers, kOnlyRefusals),
      DSLINE_METHOD(SelectItems, kUsers, kOnlyRefusals),
      DSLINE_METHOD(ExecuteProc, kUsers, kWrite),
      DSLINE_METHOD(CallSubroutine, kUsers, kWrite),
      DSLINE_METHOD(UserCollection, kAdministrators, kOnlyRefusals),
      DSLINE_METHOD(GroupCollection, kAdministrators, kOnlyRefusals),
      DSLINE_METHOD(UserUpdate, kAdministrators, kAdministration),
      DSLINE_METHOD(GroupUpdate, kAdministrators, kAdministration),
      DSLINE_METHOD(GetPermissions, kAdministrators, kOnlyRefusals),
      DSLINE_METHOD(SetPermissions, kAdministrators, kAdministration),
      DSLINE_METHOD(DatabaseCollection, kUsers, kOnlyRefusals),
      DSLINE_METHOD(TableCollection, kUsers, kOnlyRefusals),
      DSLINE_METHOD(FieldCollection, kUsers, kOnlyRefusals),
      DSLINE_METHOD(SetDatabaseMap, kAdministrators, kAdministration),
      DSLINE_METHOD(SetTableMap, kAdministrators, kAdministration),
      DSLINE_METHOD(SetVirtualMap, kAdministrators, kAdministration),
      DSLINE_METHOD(SetFieldMap, kAdministrators, kAdministration),

      // AdminService.
      DSLINE_METHOD(AddUser, kAdministrators, kAdministration),
      DSLINE_METHOD(ChangeUser, kAdministrators, kAdministration),
      DSLINE_METHOD(RemoveUser, kAdministrators, kAdministration),
      DSLINE_METHOD(ListUsers, kAdministrators, kOnlyRefusals),
      DSLINE_METHOD(SetLogonPassword, kAdministrators, kAdministration),
      DSLINE_METHOD(AddGroup, kAdministrators, kAdministration),
      DSLINE_METHOD(RemoveGroup, kAdministrators, kAdministration),
      DSLINE_METHOD(ListGroups, kAdministrators, kOnlyRefusals),
      DSLINE_METHOD(SetGrant, kAdministrators, kAdministration),
      DSLINE_METHOD(RevokeGrant, kAdministrators, kAdministration),
      DSLINE_METHOD(ListGrants, kAdministrators, kOnlyRefusals),
      DSLINE_METHOD(ActivateDbaFile, kAdministrators, kAdministration),
      DSLINE_METHOD(DeactivateDbaFile, kAdministrators, kAdministration),
      DSLINE_METHOD(ListDbaFiles, kAdministrators, kOnlyRefusals),
      DSLINE_METHOD(CreateImageDatabase, kAdministrators, kAdministration),
      DSLINE_METHOD(ImportImage, kAdministrators, kAdministration),
      DSLINE_METHOD(ExportImage, kAdministrators, kAdministration),
      DSLINE_METHOD(AlterImage, kAdministrators, kAdministration),
      // Their handlers admit only administrators and the database's creators.
      DSLINE_METHOD(DescribeImage, kUsers, kOnlyRefusals),
      DSLINE_METHOD(ChangeImage, kUsers, kAdministration),
      DSLINE_METHOD(EraseImage, kUsers, kAdministration),
      DSLINE_METHOD(PurgeImage, kUsers, kAdministration),
      DSLINE_METHOD(VerifyImage, kUsers, kAdministration),
      DSLINE_METHOD(CreateDictionary, kAdministrators, kAdministration),
      DSLINE_METHOD(ImportAccount, kAdministrators, kAdministration),
      DSLINE_METHOD(ExportAccount, kAdministrators, kAdministration),
      DSLINE_METHOD(CatalogProcedure, kAdministrators, kAdministration),
      DSLINE_METHOD(ListSessions, kAdministrators, kOnlyRefusals),
      DSLINE_METHOD(EndSession, kAdministrators, kAdministration),
      DSLINE_METHOD(Backup, kAdministrators, kAdministration),
      DSLINE_METHOD(CheckStore, kAdministrators, kAdministration),

      // LogService.
      DSLINE_METHOD(ReadChanges, kUsers, kOnlyRefusals),
      DSLINE_METHOD(Undo, kAdministrators, kAdministration),
      DSLINE_METHOD(DescribeLog, kAdministrators, kOnlyRefusals),
      DSLINE_METHOD(SetLogging, kAdministrators, kAdministration),
      DSLINE_METHOD(PromoteMirror, kAdministrators, kAdministration),
  };
}

#undef DSLINE_DICTIONARY_METHOD
#undef DSLINE_METHOD
#undef DSLINE_ROW

}  // namespace

const std::string& Method::name() const { return descriptor->name(); }

const std::vector<Method>& AllMethods() {
  static const auto* const kTable = new std::vector<Method>(MakeTable());
  return *kTable;
}

const Method& MethodTaking(const google::protobuf::Descriptor* request) {
  static const auto* const kByRequest = [] {
    auto* all = new absl::flat_hash_map<const google::protobuf::Descriptor*,
                                        const Method*>;
    for (const Method& method : AllMethods())
      (*all)[method.descriptor->input_type()] = &method;
    return all;
  }();
  return *kByRequest->at(request);
}

}  // namespace dsline
