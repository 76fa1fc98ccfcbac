#include "backends/dictionary/local/intrinsics.h"
#include "backends/dictionary/local/occurrences/occurrence_store.h"

namespace dsline::dictionary {
namespace {

constexpr int kMaxDomains = 128;
constexpr int kPrivateDomain = 1;
constexpr int kPublicDomain = 2;

absl::Status SetSensitivity(stored::Domain& domain, int sensitivity) {
  if (sensitivity != kPrivateDomain && sensitivity != kPublicDomain) {
    return ConditionError(v1::SD_CONDITION_BAD_ARGUMENT,
                          "sensitivity must be 1 (private) or 2 (public)");
  }
  domain.set_public_(sensitivity == kPublicDomain);
  return absl::OkStatus();
}

absl::StatusOr<stored::Domain*> OwnLocalDomain(
    const Call& call, const v1::NameOrNumber& reference) {
  ASSIGN_OR_RETURN(stored::Domain * domain,
                   call.definitions.Find(*call.mutable_root().mutable_domains(),
                                         reference, "domain"));
  if (domain == &call.definitions.common_domain())
    return ConditionError(v1::SD_CONDITION_NO_ACCESS,
                          "the common domain cannot change");
  RETURN_IF_ERROR(call.definitions.RequireOwner(
      call.at.scope, domain->identity().owner(), "domain"));
  return domain;
}

}  // namespace

absl::Status CreateDomain(const Call& call,
                          const v1::SdCreateDomainRequest& request,
                          v1::SdCreateDomainResponse& response) {
  RETURN_IF_ERROR(call.Require(v1::SCOPE_RIGHT_DOMAIN));
  ASSIGN_OR_RETURN(stored::Domain * domain,
                   call.definitions.Define(
                       *call.mutable_root().mutable_domains(), request.name(),
                       call.at.scope, kMaxDomains, "domain"));
  RETURN_IF_ERROR(SetSensitivity(*domain, request.sensitivity()));
  ASSIGN_OR_RETURN(
      const int32_t version,
      AddVersion(call.definitions, *domain, request.version(),
                 request.common_version(), call.at.scope, call.now));
  response.set_number(domain->identity().number());
  response.set_version_number(version);
  return absl::OkStatus();
}

absl::Status ModifyDomain(const Call& call,
                          const v1::SdModifyDomainRequest& request,
                          v1::SdModifyDomainResponse&) {
  ASSIGN_OR_RETURN(stored::Domain * domain,
                   OwnLocalDomain(call, request.domain()));
  stored::Identity& identity = *domain->mutable_identity();
  RETURN_IF_ERROR(Definitions::Rename(call.root().domains(), identity,
                                      request.external_name()));
  ASSIGN_OR_RETURN(
      const int32_t owner,
      call.definitions.NewOwner(request.owner(), v1::SCOPE_RIGHT_DOMAIN,
                                identity.owner()));
  identity.set_owner(owner);
  return request.sensitivity() == 0
             ? absl::OkStatus()
             : SetSensitivity(*domain, request.sensitivity());
}

absl::Status DeleteDomain(const Call& call,
                          const v1::SdDeleteDomainRequest& request,
                          v1::SdDeleteDomainResponse&) {
  ASSIGN_OR_RETURN(const stored::Domain* domain,
                   OwnLocalDomain(call, request.domain()));
  const int32_t number = domain->identity().number();
  if (number == call.at.domain)
    return ConditionError(v1::SD_CONDITION_IN_USE,
                          "this path is in that domain");
  if (Definitions::LatestVersion(*domain, kProduction).ok())
    return ConditionError(v1::SD_CONDITION_IN_USE,
                          "the domain has a production version");
  RETURN_IF_ERROR(EraseAll(*call.writer, call.root(), *domain, 0));
  EraseIf(*call.mutable_root().mutable_domains(),
          [&](const stored::Domain& each) {
            return each.identity().number() == number;
          });
  return absl::OkStatus();
}

absl::Status ListDomains(const Call& call,
                         const v1::SdListDomainsRequest& request,
                         v1::SdListDomainsResponse& response) {
  const Definitions& definitions = call.definitions;
  RETURN_IF_ERROR(call.Require(v1::SCOPE_RIGHT_DOMAIN));
  const stored::Domain* only = nullptr;
  if (IsGiven(request.domain())) {
    ASSIGN_OR_RETURN(only, definitions.Find(call.root().domains(),
                                            request.domain(), "domain"));
  }
  for (const stored::Domain& domain : call.root().domains()) {
    if (only != nullptr && only != &domain) continue;
    v1::DomainDefinition& shown = *response.add_domains();
    *shown.mutable_definition() =
        definitions.Describe(domain.identity(), call.at.scope);
    shown.set_sensitivity(domain.public_() ? kPublicDomain : kPrivateDomain);
    if (!definitions.SeesSecurity(call.at.scope, domain.identity().owner()))
      continue;
    for (const int32_t scope : domain.scopes())
      shown.add_scopes(definitions.ScopeName(scope));
  }
  return absl::OkStatus();
}

}  // namespace dsline::dictionary
