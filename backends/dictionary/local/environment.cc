#include "backends/dictionary/local/environment.h"

#include <algorithm>

#include "backends/dictionary/local/core_set.h"
#include "common/secrets.h"
#include "common/status.h"

namespace dsline::dictionary {
namespace {

constexpr int kMostScopes = 128;
constexpr int kMostVersions = 128;
constexpr int kCustomizationMode = 4;

// HP pads a password with blanks, so they cannot count.
absl::string_view Unpadded(absl::string_view password) {
  return password.substr(0, password.find_last_not_of(' ') + 1);
}

// Adds a definition whose names no sibling has.
template <typename Definition>
absl::StatusOr<Definition*> Define(
    stored::DictionaryRoot& root,
    google::protobuf::RepeatedPtrField<Definition>& siblings,
    const v1::NewName& name, int32_t owner, absl::string_view what) {
  ASSIGN_OR_RETURN(stored::Identity identity, ParseNewName(name));
  for (const Definition& sibling : siblings) {
    const stored::Identity& taken = sibling.identity();
    const bool internal = taken.internal_name() == identity.internal_name();
    if (internal || taken.external_name() == identity.external_name()) {
      return Stop(v1::SD_CONDITION_ALREADY_EXISTS, "there is already a ", what,
                  " named ",
                  internal ? taken.internal_name() : taken.external_name());
    }
  }
  identity.set_number(TakeNumber(root));
  identity.set_owner(owner);
  Definition* definition = siblings.Add();
  *definition->mutable_identity() = identity;
  return definition;
}

void LogStatus(stored::Version& version, int status, absl::Time now) {
  stored::StatusChange& change = *version.add_history();
  change.set_status(status);
  change.set_time(absl::ToUnixSeconds(now));
}

absl::StatusOr<int32_t> AddVersion(stored::DictionaryRoot& root,
                                   stored::Domain& domain,
                                   const v1::NewName& name, int32_t owner,
                                   absl::Time now) {
  if (domain.versions_size() == kMostVersions) {
    return Stop(v1::SD_CONDITION_LIMIT_REACHED, "a domain has at most ",
                kMostVersions, " versions");
  }
  ASSIGN_OR_RETURN(
      stored::Version * version,
      Define(root, *domain.mutable_versions(), name, owner, "version"));
  LogStatus(*version, kTest, now);
  return version->identity().number();
}

absl::StatusOr<stored::Scope*> AddScope(stored::DictionaryRoot& root,
                                        const v1::NewName& name, int32_t owner,
                                        const std::string& password_hash) {
  if (root.scopes_size() == kMostScopes) {
    return Stop(v1::SD_CONDITION_LIMIT_REACHED, "a dictionary has at most ",
                kMostScopes, " scopes");
  }
  ASSIGN_OR_RETURN(stored::Scope * scope,
                   Define(root, *root.mutable_scopes(), name, owner, "scope"));
  if (scope->identity().internal_name() == "CORESET" ||
      scope->identity().external_name() == "CORESET") {
    return Stop(v1::SD_CONDITION_ALREADY_EXISTS,
                "CORESET is the built-in scope");
  }
  scope->set_password_hash(password_hash);
  return scope;
}

absl::StatusOr<stored::Domain*> MutableDomain(Definitions& definitions,
                                              int32_t number) {
  ASSIGN_OR_RETURN(const stored::Domain* domain,
                   definitions.FindDomain(ByNumber(number)));
  return const_cast<stored::Domain*>(domain);
}

absl::Status CheckVersionStatus(int status, int lowest) {
  if (status >= lowest && status <= kArchival) return absl::OkStatus();
  return Stop(
      v1::SD_CONDITION_BAD_ARGUMENT,
      "version_status must be 1 (test), 2 (production) or 3 (archival)");
}

absl::StatusOr<int32_t> CheckScope(const Definitions& definitions,
                                   const v1::SdOpenRequest& request) {
  const auto& scopes = definitions.root().scopes();
  const auto scope = definitions.Find(scopes, request.scope(), "scope");
  if (!IsGiven(request.scope())) return scope.status();
  // An unknown scope costs the same time as a wrong password.
  const bool matches =
      PasswordMatches(scope.value_or(&scopes[0])->password_hash(),
                      Unpadded(request.password()));
  if (scope.ok() && matches) return (*scope)->identity().number();
  return Stop(v1::SD_CONDITION_BAD_SCOPE_OR_PASSWORD,
              "wrong scope or password");
}

absl::StatusOr<const stored::Version*> ChooseVersion(
    const Definitions& definitions, const stored::Domain& domain,
    const v1::SdOpenRequest& request) {
  if (IsGiven(request.version())) {
    return definitions.Find(domain.versions(), request.version(), "version");
  }
  return Definitions::LatestVersion(
      domain, request.version_status() == 0
                  ? kProduction
                  : static_cast<VersionStatus>(request.version_status()));
}

}  // namespace

absl::StatusOr<std::string> HashScopePassword(absl::string_view password) {
  password = Unpadded(password);
  if (CountCharacters(password) > 32) {
    return Stop(v1::SD_CONDITION_BAD_ARGUMENT,
                "a scope's password has at most 32 characters");
  }
  return HashPassword(password);
}

absl::StatusOr<stored::DictionaryRoot> NewDictionary(
    const v1::NewName& administrator, const std::string& password_hash,
    const v1::NewName& version, absl::Time now) {
  stored::DictionaryRoot root = CoreSet();
  ASSIGN_OR_RETURN(const stored::Scope* scope,
                   AddScope(root, administrator, /*owner=*/0, password_hash));
  root.set_administrator(scope->identity().number());
  stored::Domain& common = *root.add_domains();
  common.mutable_identity()->set_number(TakeNumber(root));
  common.set_public_(true);
  RETURN_IF_ERROR(
      AddVersion(root, common, version, root.administrator(), now).status());
  return root;
}

absl::StatusOr<Standpoint> Admit(const Definitions& definitions,
                                 const v1::SdOpenRequest& request) {
  RETURN_IF_ERROR(CheckVersionStatus(request.version_status(), 0));
  if (IsGiven(request.version()) && request.version_status() != 0) {
    return Stop(v1::SD_CONDITION_BAD_ARGUMENT,
                "give version or version_status, not both");
  }
  Standpoint standpoint{.name_mode = definitions.name_mode()};
  ASSIGN_OR_RETURN(standpoint.scope, CheckScope(definitions, request));
  if (request.open_mode() == kCustomizationMode) {
    RETURN_IF_ERROR(
        definitions.RequireRight(standpoint.scope, v1::SCOPE_RIGHT_EXTEND));
    return standpoint;
  }
  ASSIGN_OR_RETURN(const stored::Domain* domain,
                   definitions.FindDomain(request.domain()));
  if (!domain->public_() && domain->identity().owner() != standpoint.scope &&
      !definitions.IsAdministrator(standpoint.scope)) {
    return Stop(v1::SD_CONDITION_NO_ACCESS, "scope ",
                definitions.ScopeName(standpoint.scope),
                " has no access to domain ", Show(request.domain()));
  }
  ASSIGN_OR_RETURN(const stored::Version* version,
                   ChooseVersion(definitions, *domain, request));
  standpoint.domain = domain->identity().number();
  standpoint.version = version->identity().number();
  return standpoint;
}

absl::StatusOr<v1::SdCreateScopeResponse> CreateScope(
    Definitions& definitions, const Standpoint& caller,
    const v1::SdCreateScopeRequest& request, const std::string& password_hash) {
  RETURN_IF_ERROR(
      definitions.RequireRight(caller.scope, v1::SCOPE_RIGHT_SECURE));
  uint32_t rights = 0;
  for (const int right : request.rights()) {
    if (right == v1::SCOPE_RIGHT_UNSPECIFIED ||
        !v1::ScopeRight_IsValid(right)) {
      return Stop(v1::SD_CONDITION_BAD_ARGUMENT, "there is no scope right ",
                  right);
    }
    RETURN_IF_ERROR(definitions.RequireRight(
        caller.scope, static_cast<v1::ScopeRight>(right)));
    rights |= 1U << right;
    if (right == v1::SCOPE_RIGHT_CREATE) rights |= 1U << v1::SCOPE_RIGHT_READ;
    if (right == v1::SCOPE_RIGHT_DOMAIN) {
      rights |= 1U << v1::SCOPE_RIGHT_VERSION;
    }
  }
  ASSIGN_OR_RETURN(stored::Scope * scope,
                   AddScope(definitions.mutable_root(), request.name(),
                            caller.scope, password_hash));
  scope->set_rights(rights);
  v1::SdCreateScopeResponse response;
  response.set_number(scope->identity().number());
  return response;
}

absl::StatusOr<v1::SdCreateDomainResponse> CreateDomain(
    Definitions& definitions, const Standpoint& caller,
    const v1::SdCreateDomainRequest& request, absl::Time now) {
  RETURN_IF_ERROR(
      definitions.RequireRight(caller.scope, v1::SCOPE_RIGHT_DOMAIN));
  if (request.sensitivity() != 1 && request.sensitivity() != 2) {
    return Stop(v1::SD_CONDITION_BAD_ARGUMENT,
                "sensitivity must be 1 (private) or 2 (public)");
  }
  stored::DictionaryRoot& root = definitions.mutable_root();
  ASSIGN_OR_RETURN(stored::Domain * domain,
                   Define(root, *root.mutable_domains(), request.name(),
                          caller.scope, "domain"));
  domain->set_public_(request.sensitivity() == 2);
  ASSIGN_OR_RETURN(
      const int32_t version,
      AddVersion(root, *domain, request.version(), caller.scope, now));
  v1::SdCreateDomainResponse response;
  response.set_number(domain->identity().number());
  response.set_version_number(version);
  return response;
}

absl::StatusOr<v1::SdCreateVersionResponse> CreateVersion(
    Definitions& definitions, const Standpoint& caller,
    const v1::SdCreateVersionRequest& request, absl::Time now) {
  RETURN_IF_ERROR(
      definitions.RequireRight(caller.scope, v1::SCOPE_RIGHT_VERSION));
  ASSIGN_OR_RETURN(stored::Domain * domain,
                   MutableDomain(definitions, caller.domain));
  ASSIGN_OR_RETURN(const int32_t number,
                   AddVersion(definitions.mutable_root(), *domain,
                              request.name(), caller.scope, now));
  v1::SdCreateVersionResponse response;
  response.set_number(number);
  return response;
}

absl::StatusOr<v1::SdSetVersionStatusResponse> SetVersionStatus(
    Definitions& definitions, const Standpoint& caller,
    const v1::SdSetVersionStatusRequest& request, absl::Time now) {
  RETURN_IF_ERROR(
      definitions.RequireRight(caller.scope, v1::SCOPE_RIGHT_VERSION));
  RETURN_IF_ERROR(CheckVersionStatus(request.version_status(), kTest));
  ASSIGN_OR_RETURN(stored::Domain * domain,
                   MutableDomain(definitions, caller.domain));
  ASSIGN_OR_RETURN(
      const stored::Version* chosen,
      definitions.Find(domain->versions(), request.version(), "version"));
  const int32_t number = chosen->identity().number();

  // Moving it to the end keeps the versions in the order of their changes.
  const auto change = [&](int32_t version, int status) {
    auto& versions = *domain->mutable_versions();
    const auto at = std::find_if(
        versions.begin(), versions.end(),
        [&](const auto& each) { return each.identity().number() == version; });
    LogStatus(*at, status, now);
    std::rotate(at, at + 1, versions.end());
  };
  const auto former = Definitions::LatestVersion(*domain, kProduction);
  if (request.version_status() == kProduction && former.ok() &&
      *former != chosen) {
    change((*former)->identity().number(), kArchival);
  }
  change(number, request.version_status());
  return v1::SdSetVersionStatusResponse();
}

}  // namespace dsline::dictionary
