#ifndef DSLINE_BACKENDS_DICTIONARY_LOCAL_INTRINSICS_H_
#define DSLINE_BACKENDS_DICTIONARY_LOCAL_INTRINSICS_H_

#include <set>
#include <string>
#include <utility>

#include "backends/dictionary/backend.h"
#include "backends/dictionary/local/definitions/definitions.h"

// The intrinsics of a local dictionary, grouped by the file that defines them.
// They check every rule except which open modes allow them, which local_path.cc
// checks. A refusal is a ConditionError(), after which the caller discards
// everything that the intrinsic changed.

namespace dsline::dictionary {

// The (type, attribute) pairs that were deleted since the last restructuring.
// Their stored values are dropped even if the pair is created again.
using EndedPairs = std::set<std::pair<int32_t, int32_t>>;

// What an intrinsic works on.
struct Call {
  const stored::DictionaryRoot& root() const { return definitions.root(); }
  stored::DictionaryRoot& mutable_root() const {
    return definitions.mutable_root();
  }
  stored::Domain& domain() const {
    return *Numbered(*mutable_root().mutable_domains(), at.domain);
  }
  absl::Status Require(v1::ScopeRight right) const {
    return definitions.RequireRight(at.scope, right);
  }

  Definitions& definitions;
  OpenContext& at;
  store::Reader& reader;
  // The same object as `reader` if the call writes; otherwise null.
  store::Writer* writer;
  absl::Time now;
  EndedPairs& ended_pairs;
  // Set by Prepare(), for the intrinsic that follows it.
  std::string& password_hash;
};

template <typename Request, typename Response>
using Intrinsic = absl::Status(const Call&, const Request&, Response&);

// open_context.cc
absl::StatusOr<OpenContext> Admit(const Definitions& definitions,
                                  const v1::SdOpenRequest& request,
                                  const GrantedScope& granted);
absl::StatusOr<int32_t> FindGrantedScope(const Definitions& definitions,
                                         const GrantedScope& granted);
Intrinsic<v1::SdSwitchRequest, v1::SdSwitchResponse> Switch;

// definitions/structure.cc
v1::SdGetStructureResponse StructureOf(const Definitions& definitions,
                                       const stored::OccurrenceType& type,
                                       int32_t viewer);
Intrinsic<v1::SdGetStructureRequest, v1::SdGetStructureResponse> GetStructure;
Intrinsic<v1::SdCreateStructureRequest, v1::SdCreateStructureResponse>
    CreateStructure;
Intrinsic<v1::SdModifyStructureRequest, v1::SdModifyStructureResponse>
    ModifyStructure;
Intrinsic<v1::SdDeleteStructureRequest, v1::SdDeleteStructureResponse>
    DeleteStructure;

// definitions/restructuring.cc
// Brings the stored occurrences into line with the call's definitions. `before`
// is the root as it was before the structure changed.
absl::Status Restructure(const Call& call,
                         const stored::DictionaryRoot& before);

// occurrences/reads.cc
Intrinsic<v1::SdGetEntityRequest, v1::SdGetEntityResponse> GetEntity;
Intrinsic<v1::SdListEntitiesRequest, v1::SdListEntitiesResponse> ListEntities;
Intrinsic<v1::SdGetRelationshipRequest, v1::SdGetRelationshipResponse>
    GetRelationship;
Intrinsic<v1::SdListRelationshipsRequest, v1::SdListRelationshipsResponse>
    ListRelationships;
Intrinsic<v1::SdInspectOccurrenceRequest, v1::SdInspectOccurrenceResponse>
    InspectOccurrence;

// occurrences/changes.cc
Intrinsic<v1::SdCreateEntityRequest, v1::SdCreateEntityResponse> CreateEntity;
Intrinsic<v1::SdModifyEntityRequest, v1::SdModifyEntityResponse> ModifyEntity;
Intrinsic<v1::SdDeleteEntityRequest, v1::SdDeleteEntityResponse> DeleteEntity;
Intrinsic<v1::SdCreateRelationshipRequest, v1::SdCreateRelationshipResponse>
    CreateRelationship;
Intrinsic<v1::SdModifyRelationshipRequest, v1::SdModifyRelationshipResponse>
    ModifyRelationship;
Intrinsic<v1::SdDeleteRelationshipRequest, v1::SdDeleteRelationshipResponse>
    DeleteRelationship;
Intrinsic<v1::SdBatchRequest, v1::SdBatchResponse> Batch;

// occurrences/associations.cc
Intrinsic<v1::SdCreateSynonymRequest, v1::SdCreateSynonymResponse>
    CreateSynonym;
Intrinsic<v1::SdDeleteSynonymRequest, v1::SdDeleteSynonymResponse>
    DeleteSynonym;
Intrinsic<v1::SdSetAssociationRequest, v1::SdSetAssociationResponse>
    SetAssociation;

// definitions/scopes.cc
// Passwords are slow to hash and to check, so a Prepare() overload does that
// work before the intrinsic's transaction begins.
absl::StatusOr<std::string> HashScopePassword(absl::string_view password);
absl::StatusOr<int32_t> CheckScopePassword(const Definitions& definitions,
                                           const v1::NameOrNumber& scope,
                                           absl::string_view password);
absl::StatusOr<stored::Scope*> AddScope(Definitions& definitions,
                                        const v1::NewName& name, int32_t owner,
                                        const std::string& password_hash);
absl::Status Prepare(const Call& call, const v1::SdCreateScopeRequest& request);
absl::Status Prepare(const Call& call, const v1::SdModifyScopeRequest& request);
absl::Status Prepare(const Call& call, const v1::SdDeleteScopeRequest& request);
Intrinsic<v1::SdCreateScopeRequest, v1::SdCreateScopeResponse> CreateScope;
Intrinsic<v1::SdModifyScopeRequest, v1::SdModifyScopeResponse> ModifyScope;
Intrinsic<v1::SdDeleteScopeRequest, v1::SdDeleteScopeResponse> DeleteScope;
Intrinsic<v1::SdListScopesRequest, v1::SdListScopesResponse> ListScopes;

// definitions/domains.cc
Intrinsic<v1::SdCreateDomainRequest, v1::SdCreateDomainResponse> CreateDomain;
Intrinsic<v1::SdModifyDomainRequest, v1::SdModifyDomainResponse> ModifyDomain;
Intrinsic<v1::SdDeleteDomainRequest, v1::SdDeleteDomainResponse> DeleteDomain;
Intrinsic<v1::SdListDomainsRequest, v1::SdListDomainsResponse> ListDomains;

// definitions/versions.cc
absl::Status CheckVersionStatus(int status, int lowest);
absl::StatusOr<int32_t> AddVersion(Definitions& definitions,
                                   stored::Domain& domain,
                                   const v1::NewName& name,
                                   const v1::NameOrNumber& common_version,
                                   int32_t owner, absl::Time now);
Intrinsic<v1::SdCreateVersionRequest, v1::SdCreateVersionResponse>
    CreateVersion;
Intrinsic<v1::SdModifyVersionRequest, v1::SdModifyVersionResponse>
    ModifyVersion;
Intrinsic<v1::SdDeleteVersionRequest, v1::SdDeleteVersionResponse>
    DeleteVersion;
Intrinsic<v1::SdCopyVersionRequest, v1::SdCopyVersionResponse> CopyVersion;
Intrinsic<v1::SdSetVersionStatusRequest, v1::SdSetVersionStatusResponse>
    SetVersionStatus;
Intrinsic<v1::SdListVersionsRequest, v1::SdListVersionsResponse> ListVersions;

}  // namespace dsline::dictionary

#endif  // DSLINE_BACKENDS_DICTIONARY_LOCAL_INTRINSICS_H_
