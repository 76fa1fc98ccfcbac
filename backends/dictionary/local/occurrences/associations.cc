#include <algorithm>

#include "backends/dictionary/local/intrinsics.h"
#include "backends/dictionary/local/occurrences/occurrences.h"

namespace dsline::dictionary {
namespace {

using Named = Occurrences::Named;

absl::Status AddsNothing() {
  return ConditionError(v1::SD_CONDITION_ALREADY_EXISTS,
                        "the scope has that access already");
}

absl::Status NoAssociation() {
  return ConditionError(v1::SD_CONDITION_NOT_FOUND,
                        "the scope has no such association");
}

absl::Status CheckMayAssociate(const Call& call, int32_t owner, int32_t scope,
                               int access) {
  if (access == kNoAccess && scope == call.at.scope) return absl::OkStatus();
  return call.definitions.RequireOwner(call.at.scope, owner,
                                       "occurrence or domain");
}

absl::Status AssociateDomain(const Call& call,
                             const v1::NameOrNumber& reference, int32_t scope,
                             int access) {
  ASSIGN_OR_RETURN(stored::Domain * domain,
                   call.definitions.Find(*call.mutable_root().mutable_domains(),
                                         reference, "domain"));
  RETURN_IF_ERROR(
      CheckMayAssociate(call, domain->identity().owner(), scope, access));
  auto& scopes = *domain->mutable_scopes();
  if (access == kModifyAccess)
    return ConditionError(v1::SD_CONDITION_BAD_ARGUMENT,
                          "access to a domain is 0 or 1");
  if (access == kReadAccess) {
    if (call.definitions.MayEnter(scope, *domain)) return AddsNothing();
    scopes.Add(scope);
    return absl::OkStatus();
  }
  const auto found = std::find(scopes.begin(), scopes.end(), scope);
  if (found == scopes.end()) return NoAssociation();
  scopes.erase(found);
  return absl::OkStatus();
}

absl::Status AssociateOccurrence(const Call& call,
                                 const v1::OccurrenceReference& reference,
                                 int32_t scope, int access) {
  ASSIGN_OR_RETURN(const auto* type, call.definitions.FindType(reference));
  const Occurrences all(call.definitions, call.at, *type, call.reader);
  ASSIGN_OR_RETURN(Named named, all.Get(reference));
  stored::OccurrenceHeader& header = named.occurrence.header;
  RETURN_IF_ERROR(
      CheckMayAssociate(call, header.identity().owner(), scope, access));
  if (access == kNoAccess) {
    if (header.mutable_associations()->erase(scope) == 0)
      return NoAssociation();
  } else {
    RETURN_IF_ERROR(call.definitions.RequireRight(
        scope,
        access == kReadAccess ? v1::SCOPE_RIGHT_READ : v1::SCOPE_RIGHT_CREATE));
    int32_t& held = (*header.mutable_associations())[scope];
    if (held == access || access <= SensitivityOf(header) ||
        call.definitions.Owns(scope, header.identity().owner()))
      return AddsNothing();
    held = access;
  }
  return all.store().Write(*call.writer, named.occurrence);
}

absl::Status EditSynonyms(const Call& call, const v1::NameOrNumber& entity_type,
                          const v1::NameOrNumber& entity,
                          absl::FunctionRef<absl::Status(
                              const Occurrences&, Repeated<stored::Identity>&)>
                              edit) {
  ASSIGN_OR_RETURN(const auto* type, call.definitions.FindType(entity_type));
  const Occurrences all(call.definitions, call.at, *type, call.reader);
  ASSIGN_OR_RETURN(Named named, all.Get(entity));
  stored::OccurrenceHeader& header = named.occurrence.header;
  RETURN_IF_ERROR(call.definitions.RequireOwner(
      call.at.scope, header.identity().owner(), "entity"));
  RETURN_IF_ERROR(edit(all, *header.mutable_synonyms()));
  return all.store().Write(*call.writer, named.occurrence);
}

}  // namespace

absl::Status CreateSynonym(const Call& call,
                           const v1::SdCreateSynonymRequest& request,
                           v1::SdCreateSynonymResponse&) {
  return EditSynonyms(
      call, request.entity_type(), request.entity(),
      [&](const Occurrences& all,
          Repeated<stored::Identity>& synonyms) -> absl::Status {
        constexpr int kMaxSynonyms = 1024;
        RETURN_IF_ERROR(
            Definitions::CheckRoom(synonyms.size(), kMaxSynonyms, "synonym"));
        stored::Identity& names = *synonyms.Add();
        ASSIGN_OR_RETURN(names, ParseNewName(request.synonym()));
        RETURN_IF_ERROR(
            all.CheckNameFree(NameMode::kInternal, names.internal_name()));
        return all.CheckNameFree(NameMode::kExternal, names.external_name());
      });
}

absl::Status DeleteSynonym(const Call& call,
                           const v1::SdDeleteSynonymRequest& request,
                           v1::SdDeleteSynonymResponse&) {
  v1::NameOrNumber synonym;
  synonym.set_name(FoldName(request.synonym()));
  return EditSynonyms(
      call, request.entity_type(), synonym,
      [&](const Occurrences&, Repeated<stored::Identity>& synonyms) {
        const int before = synonyms.size();
        EraseIf(synonyms, [&](const stored::Identity& each) {
          return call.definitions.NameOf(each) == synonym.name();
        });
        if (synonyms.size() < before) return absl::OkStatus();
        return ConditionError(v1::SD_CONDITION_BAD_ARGUMENT, Show(synonym),
                              " is a primary name, and no synonym");
      });
}

absl::Status SetAssociation(const Call& call,
                            const v1::SdSetAssociationRequest& request,
                            v1::SdSetAssociationResponse&) {
  if (request.access() < kNoAccess || request.access() > kModifyAccess) {
    return ConditionError(v1::SD_CONDITION_BAD_ARGUMENT,
                          "access must be 0, 1 or 2");
  }
  ASSIGN_OR_RETURN(
      const auto* scope,
      call.definitions.Find(call.root().scopes(), request.scope(), "scope"));
  const int32_t number = scope->identity().number();
  return request.has_domain()
             ? AssociateDomain(call, request.domain(), number, request.access())
             : AssociateOccurrence(call, request.occurrence(), number,
                                   request.access());
}

}  // namespace dsline::dictionary
