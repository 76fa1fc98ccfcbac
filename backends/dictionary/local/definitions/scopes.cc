#include "backends/dictionary/local/intrinsics.h"
#include "backends/dictionary/local/occurrences/occurrence_store.h"
#include "common/secrets.h"

namespace dsline::dictionary {
namespace {

constexpr int kMaxScopes = 128;

// HP pads a password with blanks, so they cannot count.
absl::string_view Unpadded(absl::string_view password) {
  return password.substr(0, password.find_last_not_of(' ') + 1);
}

absl::Status CheckNotCoreSet(const stored::Identity& identity) {
  if (identity.internal_name() != "CORESET" &&
      identity.external_name() != "CORESET")
    return absl::OkStatus();
  return ConditionError(v1::SD_CONDITION_ALREADY_EXISTS,
                        "CORESET is the built-in scope");
}

// With those that they bring. The caller must hold them all.
absl::StatusOr<uint32_t> ParseRights(
    const Call& call, const google::protobuf::RepeatedField<int>& given) {
  uint32_t rights = 0;
  for (const int right : given) {
    if (right == v1::SCOPE_RIGHT_UNSPECIFIED ||
        !v1::ScopeRight_IsValid(right)) {
      return ConditionError(v1::SD_CONDITION_BAD_ARGUMENT,
                            "there is no scope right ", right);
    }
    RETURN_IF_ERROR(call.Require(static_cast<v1::ScopeRight>(right)));
    rights |= 1U << right;
    if (right == v1::SCOPE_RIGHT_CREATE) rights |= 1U << v1::SCOPE_RIGHT_READ;
    if (right == v1::SCOPE_RIGHT_DOMAIN)
      rights |= 1U << v1::SCOPE_RIGHT_VERSION;
  }
  return rights;
}

// Shows `transfer` the owner of everything, with the right that owning it
// takes, and keeps the owner that it returns.
absl::Status VisitOwners(
    const Call& call,
    absl::FunctionRef<int32_t(int32_t owner, v1::ScopeRight right)> transfer) {
  const auto visit = [&](auto& definitions, v1::ScopeRight right) {
    for (auto& each : definitions)
      each.mutable_identity()->set_owner(
          transfer(each.identity().owner(), right));
  };
  stored::DictionaryRoot& root = call.mutable_root();
  visit(*root.mutable_scopes(), v1::SCOPE_RIGHT_SECURE);
  visit(*root.mutable_attributes(), v1::SCOPE_RIGHT_EXTEND);
  visit(*root.mutable_classes(), v1::SCOPE_RIGHT_EXTEND);
  visit(*root.mutable_types(), v1::SCOPE_RIGHT_EXTEND);
  visit(*root.mutable_domains(), v1::SCOPE_RIGHT_DOMAIN);
  for (stored::Domain& domain : *root.mutable_domains())
    visit(*domain.mutable_versions(), v1::SCOPE_RIGHT_VERSION);
  for (stored::OccurrenceType& type : *root.mutable_types()) {
    for (auto& pair : *type.mutable_pair_owners())
      pair.second = transfer(pair.second, v1::SCOPE_RIGHT_EXTEND);
  }
  return VisitAll<stored::OccurrenceHeader>(
      call.reader, call.writer, root, 0,
      [&](const Place&, stored::OccurrenceHeader& header) {
        const int32_t owner = header.identity().owner();
        header.mutable_identity()->set_owner(
            transfer(owner, v1::SCOPE_RIGHT_CREATE));
        return header.identity().owner() != owner;
      });
}

absl::Status ChangeRights(const Call& call, stored::Scope& scope,
                          const v1::ScopeRights& wanted) {
  ASSIGN_OR_RETURN(const uint32_t rights, ParseRights(call, wanted.rights()));
  scope.set_rights(rights);
  absl::Status in_use;
  RETURN_IF_ERROR(VisitOwners(call, [&](int32_t owner, v1::ScopeRight right) {
    if (owner == scope.identity().number() && (rights >> right & 1) == 0) {
      in_use =
          ConditionError(v1::SD_CONDITION_IN_USE, "the scope owns what needs ",
                         v1::ScopeRight_Name(right));
    }
    return owner;
  }));
  return in_use;
}

// No scope may come to own itself, at any depth.
absl::Status CheckNoCircle(const Call& call) {
  for (const stored::Scope& start : call.root().scopes()) {
    int steps = 0;
    for (const stored::Scope* scope = &start; scope != nullptr;
         scope = Numbered(call.root().scopes(), scope->identity().owner())) {
      if (++steps > kMaxScopes)
        return ConditionError(v1::SD_CONDITION_BAD_ARGUMENT,
                              "a scope cannot be owned by one that it owns");
    }
  }
  return absl::OkStatus();
}

absl::Status ForgetScope(const Call& call, int32_t scope, int32_t heir) {
  for (stored::Domain& domain : *call.mutable_root().mutable_domains()) {
    EraseIf(*domain.mutable_scopes(),
            [&](int32_t each) { return each == scope; });
  }
  EraseIf(*call.mutable_root().mutable_scopes(),
          [&](const stored::Scope& each) {
            return each.identity().number() == scope;
          });
  RETURN_IF_ERROR(VisitAll<stored::OccurrenceHeader>(
      call.reader, call.writer, call.root(), 0,
      [&](const Place&, stored::OccurrenceHeader& header) {
        return header.mutable_associations()->erase(scope) > 0;
      }));
  return VisitAll<stored::OccurrenceBody>(
      call.reader, call.writer, call.root(), 0,
      [&](const Place&, stored::OccurrenceBody& body) {
        v1::Value& changer = (*body.mutable_values())[kScopeChanged];
        if (changer.integer() != scope) return false;
        changer.set_integer(heir);
        return true;
      });
}

bool IsCaller(const Call& call, const v1::NameOrNumber& reference) {
  const auto scope =
      call.definitions.Find(call.root().scopes(), reference, "scope");
  return scope.ok() && (*scope)->identity().number() == call.at.scope;
}

}  // namespace

absl::StatusOr<std::string> HashScopePassword(absl::string_view password) {
  password = Unpadded(password);
  if (CountCharacters(password) > 32) {
    return ConditionError(v1::SD_CONDITION_BAD_ARGUMENT,
                          "a scope's password has at most 32 characters");
  }
  return HashPassword(password);
}

absl::StatusOr<int32_t> CheckScopePassword(const Definitions& definitions,
                                           const v1::NameOrNumber& scope,
                                           absl::string_view password) {
  const auto& scopes = definitions.root().scopes();
  const auto found = definitions.Find(scopes, scope, "scope");
  if (!IsGiven(scope)) return found.status();
  // An unknown scope costs the same time as a wrong password.
  const bool matches = PasswordMatches(
      found.value_or(&scopes[0])->password_hash(), Unpadded(password));
  if (found.ok() && matches) return (*found)->identity().number();
  return ConditionError(v1::SD_CONDITION_BAD_SCOPE_OR_PASSWORD,
                        "wrong scope or password");
}

absl::StatusOr<stored::Scope*> AddScope(Definitions& definitions,
                                        const v1::NewName& name, int32_t owner,
                                        const std::string& password_hash) {
  ASSIGN_OR_RETURN(
      stored::Scope * scope,
      definitions.Define(*definitions.mutable_root().mutable_scopes(), name,
                         owner, kMaxScopes, "scope"));
  RETURN_IF_ERROR(CheckNotCoreSet(scope->identity()));
  scope->set_password_hash(password_hash);
  return scope;
}

absl::Status Prepare(const Call& call,
                     const v1::SdCreateScopeRequest& request) {
  RETURN_IF_ERROR(call.Require(v1::SCOPE_RIGHT_SECURE));
  ASSIGN_OR_RETURN(call.password_hash, HashScopePassword(request.password()));
  return absl::OkStatus();
}

absl::Status CreateScope(const Call& call,
                         const v1::SdCreateScopeRequest& request,
                         v1::SdCreateScopeResponse& response) {
  ASSIGN_OR_RETURN(const uint32_t rights, ParseRights(call, request.rights()));
  ASSIGN_OR_RETURN(stored::Scope * scope,
                   AddScope(call.definitions, request.name(), call.at.scope,
                            call.password_hash));
  scope->set_rights(rights);
  response.set_number(scope->identity().number());
  return absl::OkStatus();
}

absl::Status Prepare(const Call& call,
                     const v1::SdModifyScopeRequest& request) {
  if (!request.has_new_password()) return absl::OkStatus();
  if (IsCaller(call, request.scope()) &&
      !call.definitions.IsAdministrator(call.at.scope)) {
    RETURN_IF_ERROR(CheckScopePassword(call.definitions, request.scope(),
                                       request.password())
                        .status());
  }
  ASSIGN_OR_RETURN(call.password_hash,
                   HashScopePassword(request.new_password()));
  return absl::OkStatus();
}

absl::Status ModifyScope(const Call& call,
                         const v1::SdModifyScopeRequest& request,
                         v1::SdModifyScopeResponse&) {
  auto& scopes = *call.mutable_root().mutable_scopes();
  ASSIGN_OR_RETURN(stored::Scope * scope,
                   call.definitions.Find(scopes, request.scope(), "scope"));
  stored::Identity& identity = *scope->mutable_identity();
  const bool changes_standing =
      request.has_rights() || IsGiven(request.owner());
  if (identity.number() != call.at.scope || changes_standing ||
      !FoldName(request.external_name()).empty()) {
    RETURN_IF_ERROR(call.definitions.RequireOwner(call.at.scope,
                                                  identity.owner(), "scope"));
  }
  if (changes_standing && call.definitions.IsAdministrator(identity.number())) {
    return ConditionError(
        v1::SD_CONDITION_NO_ACCESS,
        "the administrator scope's rights and owner cannot change");
  }
  // Whoever sets a password can use the scope, and so must hold all its rights.
  if (request.has_new_password() &&
      !call.definitions.IsAdministrator(call.at.scope) &&
      (scope->rights() & ~Numbered(scopes, call.at.scope)->rights()) != 0) {
    return ConditionError(v1::SD_CONDITION_NO_ACCESS,
                          "the scope has rights that the caller lacks");
  }
  RETURN_IF_ERROR(
      Definitions::Rename(scopes, identity, request.external_name()));
  RETURN_IF_ERROR(CheckNotCoreSet(identity));
  ASSIGN_OR_RETURN(
      const int32_t owner,
      call.definitions.NewOwner(request.owner(), v1::SCOPE_RIGHT_SECURE,
                                identity.owner()));
  identity.set_owner(owner);
  if (request.has_new_password()) scope->set_password_hash(call.password_hash);
  if (request.has_rights())
    RETURN_IF_ERROR(ChangeRights(call, *scope, request.rights()));
  return CheckNoCircle(call);
}

absl::Status Prepare(const Call& call,
                     const v1::SdDeleteScopeRequest& request) {
  if (!IsGiven(request.heir()) || IsCaller(call, request.heir()) ||
      call.definitions.IsAdministrator(call.at.scope))
    return absl::OkStatus();
  return CheckScopePassword(call.definitions, request.heir(),
                            request.password())
      .status();
}

absl::Status DeleteScope(const Call& call,
                         const v1::SdDeleteScopeRequest& request,
                         v1::SdDeleteScopeResponse&) {
  const Definitions& definitions = call.definitions;
  ASSIGN_OR_RETURN(
      const auto* scope,
      definitions.Find(call.root().scopes(), request.scope(), "scope"));
  const int32_t number = scope->identity().number();
  RETURN_IF_ERROR(definitions.RequireOwner(call.at.scope,
                                           scope->identity().owner(), "scope"));
  ASSIGN_OR_RETURN(
      const auto* heir,
      definitions.Find(
          call.root().scopes(),
          IsGiven(request.heir()) ? request.heir() : ByNumber(call.at.scope),
          "scope"));
  const int32_t heir_number = heir->identity().number();
  if (definitions.IsAdministrator(number) || heir_number == number) {
    return ConditionError(
        v1::SD_CONDITION_BAD_ARGUMENT,
        "neither the administrator scope nor the heir can be deleted");
  }
  if (!definitions.IsAdministrator(heir_number) &&
      (scope->rights() & ~heir->rights()) != 0) {
    return ConditionError(v1::SD_CONDITION_NO_ACCESS,
                          "the heir lacks some of the scope's rights");
  }
  RETURN_IF_ERROR(VisitOwners(call, [&](int32_t owner, v1::ScopeRight) {
    return owner == number ? heir_number : owner;
  }));
  RETURN_IF_ERROR(ForgetScope(call, number, heir_number));
  return CheckNoCircle(call);
}

absl::Status ListScopes(const Call& call,
                        const v1::SdListScopesRequest& request,
                        v1::SdListScopesResponse& response) {
  const Definitions& definitions = call.definitions;
  const stored::Scope* only = nullptr;
  if (IsGiven(request.scope())) {
    ASSIGN_OR_RETURN(
        only, definitions.Find(call.root().scopes(), request.scope(), "scope"));
    if (!IsCaller(call, request.scope()))
      RETURN_IF_ERROR(definitions.RequireOwner(
          call.at.scope, only->identity().owner(), "scope"));
  } else {
    RETURN_IF_ERROR(call.Require(v1::SCOPE_RIGHT_SECURE));
  }
  for (const stored::Scope& scope : call.root().scopes()) {
    const stored::Identity& identity = scope.identity();
    if ((only != nullptr && only != &scope) ||
        (identity.number() != call.at.scope &&
         !definitions.Owns(call.at.scope, identity.owner())))
      continue;
    v1::ScopeDefinition& shown = *response.add_scopes();
    *shown.mutable_definition() =
        definitions.Describe(identity, identity.owner());
    for (int each = v1::SCOPE_RIGHT_SECURE; each <= v1::ScopeRight_MAX;
         ++each) {
      const auto right = static_cast<v1::ScopeRight>(each);
      if (definitions.HasRight(identity.number(), right))
        shown.add_rights(right);
    }
  }
  return absl::OkStatus();
}

}  // namespace dsline::dictionary
