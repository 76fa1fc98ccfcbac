#include "backends/dictionary/local/intrinsics.h"

namespace dsline::dictionary {
namespace {

constexpr int kCustomizationMode = 4;

absl::Status CheckAccess(const Definitions& definitions, int32_t scope,
                         const stored::Domain& domain) {
  if (definitions.MayEnter(scope, domain)) return absl::OkStatus();
  return ConditionError(
      v1::SD_CONDITION_NO_ACCESS, "scope ", definitions.ScopeName(scope),
      " has no access to domain ", definitions.NameOf(domain.identity()));
}

absl::StatusOr<const stored::Domain*> ChooseDomain(
    const Definitions& definitions, const v1::NameOrNumber& reference) {
  if (!IsGiven(reference)) return &definitions.common_domain();
  return definitions.Find(definitions.root().domains(), reference, "domain");
}

template <typename Request>
absl::Status CheckOneSelector(const Request& request) {
  RETURN_IF_ERROR(CheckVersionStatus(request.version_status(), 0));
  if (!IsGiven(request.version()) || request.version_status() == 0)
    return absl::OkStatus();
  return ConditionError(v1::SD_CONDITION_BAD_ARGUMENT,
                        "give version or version_status, not both");
}

// Moves `open_context` to the version of `domain` that the request selects.
template <typename Request>
absl::Status Enter(const Definitions& definitions, const stored::Domain& domain,
                   const Request& request, OpenContext& open_context) {
  RETURN_IF_ERROR(CheckAccess(definitions, open_context.scope, domain));
  const auto status =
      request.version_status() == 0
          ? kProduction
          : static_cast<VersionStatus>(request.version_status());
  ASSIGN_OR_RETURN(
      const stored::Version* version,
      IsGiven(request.version())
          ? definitions.Find(domain.versions(), request.version(), "version")
          : Definitions::LatestVersion(domain, status));
  open_context.domain = domain.identity().number();
  open_context.version = version->identity().number();
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<int32_t> FindGrantedScope(const Definitions& definitions,
                                         const GrantedScope& granted) {
  if (granted.administrator) return definitions.root().administrator();
  if (granted.scope.empty()) return kNoScope;
  for (const stored::Scope& scope : definitions.root().scopes()) {
    if (scope.identity().internal_name() == FoldName(granted.scope))
      return scope.identity().number();
  }
  return ConditionError(v1::SD_CONDITION_NOT_FOUND,
                        "the grant names the scope ", Quote(granted.scope),
                        ", and there is no such scope");
}

absl::StatusOr<OpenContext> Admit(const Definitions& definitions,
                                  const v1::SdOpenRequest& request,
                                  const GrantedScope& granted) {
  RETURN_IF_ERROR(CheckOneSelector(request));
  if (request.granted_scope() && IsGiven(request.scope())) {
    return ConditionError(v1::SD_CONDITION_BAD_ARGUMENT,
                          "give scope or granted_scope, not both");
  }
  OpenContext open_context{.name_mode =
                               static_cast<NameMode>(request.name_mode())};
  ASSIGN_OR_RETURN(open_context.scope,
                   request.granted_scope()
                       ? FindGrantedScope(definitions, granted)
                       : CheckScopePassword(definitions, request.scope(),
                                            request.password()));
  if (request.open_mode() == kCustomizationMode) {
    RETURN_IF_ERROR(
        definitions.RequireRight(open_context.scope, v1::SCOPE_RIGHT_EXTEND));
    return open_context;
  }
  ASSIGN_OR_RETURN(const stored::Domain* domain,
                   ChooseDomain(definitions, request.domain()));
  RETURN_IF_ERROR(Enter(definitions, *domain, request, open_context));
  return open_context;
}

absl::Status Switch(const Call& call, const v1::SdSwitchRequest& request,
                    v1::SdSwitchResponse& response) {
  const Definitions& definitions = call.definitions;
  RETURN_IF_ERROR(CheckOneSelector(request));
  if (request.name_mode() < 0 || request.name_mode() > 2) {
    return ConditionError(v1::SD_CONDITION_BAD_ARGUMENT,
                          "name_mode must be 0, 1 or 2");
  }
  const bool moves = request.has_domain() || request.has_version() ||
                     request.version_status() != 0;
  const bool customizing = call.at.domain == 0;
  if (moves && customizing) {
    return ConditionError(v1::SD_CONDITION_WRONG_OPEN_MODE,
                          "open mode 4 has no domain and no version");
  }
  OpenContext next = call.at;
  if (request.name_mode() != 0)
    next.name_mode = static_cast<NameMode>(request.name_mode());
  if (IsGiven(request.scope())) {
    ASSIGN_OR_RETURN(
        next.scope,
        CheckScopePassword(definitions, request.scope(), request.password()));
  }
  if (moves) {
    ASSIGN_OR_RETURN(const stored::Domain* domain,
                     ChooseDomain(definitions, request.has_domain()
                                                   ? request.domain()
                                                   : ByNumber(next.domain)));
    RETURN_IF_ERROR(Enter(definitions, *domain, request, next));
  } else if (!customizing) {
    RETURN_IF_ERROR(CheckAccess(definitions, next.scope, call.domain()));
  }
  call.at = next;
  response.set_version_number(next.version);
  return absl::OkStatus();
}

}  // namespace dsline::dictionary
