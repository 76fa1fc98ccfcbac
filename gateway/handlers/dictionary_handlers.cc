#include "absl/strings/ascii.h"
#include "backends/dictionary/conditions.h"
#include "dsline/v1/dictionary_service.grpc.pb.h"
#include "gateway/grpc/rpc.h"

namespace dsline {
namespace {

using dictionary::AccessPath;
using dictionary::Answer;

absl::Status NotOpen(int32_t dcb) {
  return dictionary::ConditionError(
      v1::SD_CONDITION_NOT_OPEN,
      "this session has no open dictionary with dcb ", dcb);
}

absl::StatusOr<v1::SdOpenResponse> TryOpen(Gateway& gateway,
                                           const Caller& caller,
                                           const v1::SdOpenRequest& request) {
  ASSIGN_OR_RETURN(const Session::Turn turn, caller.TakeTurn());
  RETURN_IF_ERROR(turn->dictionaries.CheckRoom("dictionaries"));
  ASSIGN_OR_RETURN(
      dictionary::OpenPath opened,
      gateway.router.OpenDictionary(
          {caller.principal, caller.session->LogonOf(caller.principal.user()),
           *caller.session, turn->environment},
          request));
  opened.response.set_dcb(turn->dictionaries.Add(std::move(opened.path)));
  if (const auto name =
          ParseDictionaryName(request.dictionary(),
                              caller.session->LogonOf(caller.principal.user()));
      name.ok())
    caller.session->RelyOn({caller.principal, name->ToString()},
                           /*for_work=*/false);
  const Logon remote = turn->environment.LogonFor(request.dictionary());
  turn->Remember(opened.response.dcb(),
                 {absl::AsciiStrToUpper(request.dictionary()),
                  remote.empty() ? "" : remote.ToString()});
  return opened.response;
}

// A handler that passes its request to the access path that it names.
template <typename Response>
constexpr auto kForward = [](Gateway&, const Caller& caller,
                             const auto& request) -> absl::StatusOr<Response> {
  ASSIGN_OR_RETURN(const Session::Turn turn, caller.TakeTurn());
  AccessPath* path = turn->dictionaries.Find(request.dcb());
  *caller.audit = turn->AuditContextOf(request.dcb());
  const absl::Status withdrawal =
      turn->dictionaries.CheckNotWithdrawn(request.dcb());
  if (!withdrawal.ok() && std::is_same_v<Response, v1::SdUnlockResponse>)
    return Answer<Response>(Response());
  RETURN_IF_ERROR(withdrawal);
  return Answer(path != nullptr ? path->Call<Response>(request)
                                : NotOpen(request.dcb()));
};

namespace handlers {

absl::StatusOr<v1::SdOpenResponse> SdOpen(Gateway& gateway,
                                          const Caller& caller,
                                          const v1::SdOpenRequest& request) {
  return Answer(TryOpen(gateway, caller, request));
}

absl::StatusOr<v1::SdCloseResponse> SdClose(Gateway&, const Caller& caller,
                                            const v1::SdCloseRequest& request) {
  ASSIGN_OR_RETURN(const Session::Turn turn, caller.TakeTurn());
  AccessPath* path = turn->dictionaries.Find(request.dcb());
  absl::StatusOr<v1::SdCloseResponse> closed = v1::SdCloseResponse();
  if (turn->dictionaries.CheckNotWithdrawn(request.dcb()).ok())
    closed = path != nullptr ? path->Call<v1::SdCloseResponse>(request)
                             : NotOpen(request.dcb());
  // Only a refused restructuring can be mended and tried again.
  if (!Outcome::From(closed.status())) turn->dictionaries.Close(request.dcb());
  return Answer(closed);
}

constexpr auto SdSwitch = kForward<v1::SdSwitchResponse>;
constexpr auto SdLock = kForward<v1::SdLockResponse>;
constexpr auto SdUnlock = kForward<v1::SdUnlockResponse>;
constexpr auto SdGetStructure = kForward<v1::SdGetStructureResponse>;
constexpr auto SdCreateStructure = kForward<v1::SdCreateStructureResponse>;
constexpr auto SdModifyStructure = kForward<v1::SdModifyStructureResponse>;
constexpr auto SdDeleteStructure = kForward<v1::SdDeleteStructureResponse>;
constexpr auto SdCreateEntity = kForward<v1::SdCreateEntityResponse>;
constexpr auto SdGetEntity = kForward<v1::SdGetEntityResponse>;
constexpr auto SdListEntities = kForward<v1::SdListEntitiesResponse>;
constexpr auto SdModifyEntity = kForward<v1::SdModifyEntityResponse>;
constexpr auto SdDeleteEntity = kForward<v1::SdDeleteEntityResponse>;
constexpr auto SdCreateSynonym = kForward<v1::SdCreateSynonymResponse>;
constexpr auto SdDeleteSynonym = kForward<v1::SdDeleteSynonymResponse>;
constexpr auto SdCreateRelationship =
    kForward<v1::SdCreateRelationshipResponse>;
constexpr auto SdGetRelationship = kForward<v1::SdGetRelationshipResponse>;
constexpr auto SdListRelationships = kForward<v1::SdListRelationshipsResponse>;
constexpr auto SdModifyRelationship =
    kForward<v1::SdModifyRelationshipResponse>;
constexpr auto SdDeleteRelationship =
    kForward<v1::SdDeleteRelationshipResponse>;
constexpr auto SdBatch = kForward<v1::SdBatchResponse>;
constexpr auto SdInspectOccurrence = kForward<v1::SdInspectOccurrenceResponse>;
constexpr auto SdSetAssociation = kForward<v1::SdSetAssociationResponse>;
constexpr auto SdCreateScope = kForward<v1::SdCreateScopeResponse>;
constexpr auto SdModifyScope = kForward<v1::SdModifyScopeResponse>;
constexpr auto SdDeleteScope = kForward<v1::SdDeleteScopeResponse>;
constexpr auto SdListScopes = kForward<v1::SdListScopesResponse>;
constexpr auto SdCreateDomain = kForward<v1::SdCreateDomainResponse>;
constexpr auto SdModifyDomain = kForward<v1::SdModifyDomainResponse>;
constexpr auto SdDeleteDomain = kForward<v1::SdDeleteDomainResponse>;
constexpr auto SdListDomains = kForward<v1::SdListDomainsResponse>;
constexpr auto SdCreateVersion = kForward<v1::SdCreateVersionResponse>;
constexpr auto SdModifyVersion = kForward<v1::SdModifyVersionResponse>;
constexpr auto SdDeleteVersion = kForward<v1::SdDeleteVersionResponse>;
constexpr auto SdCopyVersion = kForward<v1::SdCopyVersionResponse>;
constexpr auto SdSetVersionStatus = kForward<v1::SdSetVersionStatusResponse>;
constexpr auto SdListVersions = kForward<v1::SdListVersionsResponse>;

}  // namespace handlers

class Service final : public ServiceOf<v1::DictionaryService> {
 public:
  using ServiceOf::ServiceOf;

  DSLINE_UNARY_RPC(SdOpen)
  DSLINE_UNARY_RPC(SdClose)
  DSLINE_UNARY_RPC(SdSwitch)
  DSLINE_UNARY_RPC(SdLock)
  DSLINE_UNARY_RPC(SdUnlock)
  DSLINE_UNARY_RPC(SdGetStructure)
  DSLINE_UNARY_RPC(SdCreateStructure)
  DSLINE_UNARY_RPC(SdModifyStructure)
  DSLINE_UNARY_RPC(SdDeleteStructure)
  DSLINE_UNARY_RPC(SdCreateEntity)
  DSLINE_UNARY_RPC(SdGetEntity)
  DSLINE_UNARY_RPC(SdListEntities)
  DSLINE_UNARY_RPC(SdModifyEntity)
  DSLINE_UNARY_RPC(SdDeleteEntity)
  DSLINE_UNARY_RPC(SdCreateSynonym)
  DSLINE_UNARY_RPC(SdDeleteSynonym)
  DSLINE_UNARY_RPC(SdCreateRelationship)
  DSLINE_UNARY_RPC(SdGetRelationship)
  DSLINE_UNARY_RPC(SdListRelationships)
  DSLINE_UNARY_RPC(SdModifyRelationship)
  DSLINE_UNARY_RPC(SdDeleteRelationship)
  DSLINE_UNARY_RPC(SdBatch)
  DSLINE_UNARY_RPC(SdInspectOccurrence)
  DSLINE_UNARY_RPC(SdSetAssociation)
  DSLINE_UNARY_RPC(SdCreateScope)
  DSLINE_UNARY_RPC(SdModifyScope)
  DSLINE_UNARY_RPC(SdDeleteScope)
  DSLINE_UNARY_RPC(SdListScopes)
  DSLINE_UNARY_RPC(SdCreateDomain)
  DSLINE_UNARY_RPC(SdModifyDomain)
  DSLINE_UNARY_RPC(SdDeleteDomain)
  DSLINE_UNARY_RPC(SdListDomains)
  DSLINE_UNARY_RPC(SdCreateVersion)
  DSLINE_UNARY_RPC(SdModifyVersion)
  DSLINE_UNARY_RPC(SdDeleteVersion)
  DSLINE_UNARY_RPC(SdCopyVersion)
  DSLINE_UNARY_RPC(SdSetVersionStatus)
  DSLINE_UNARY_RPC(SdListVersions)
};

}  // namespace

NamedService NewDictionaryService(Gateway& gateway) {
  return Service::Make<Service>(gateway);
}

}  // namespace dsline
