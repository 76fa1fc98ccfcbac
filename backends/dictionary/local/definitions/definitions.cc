#include "backends/dictionary/local/definitions/definitions.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/strip.h"
#include "backends/dictionary/local/occurrences/attributes.h"
#include "backends/dictionary/names.h"
#include "common/status.h"
#include "store/catalog.h"
#include "store/codec.h"

namespace dsline::dictionary {

bool IsGiven(const v1::NameOrNumber& reference) {
  return reference.number() != 0 || !FoldName(reference.name()).empty();
}

bool IsNull(const v1::NameOrNumber& reference) {
  return FoldName(reference.name()) == "/";
}

std::string FoldName(absl::string_view name) {
  return absl::AsciiStrToUpper(absl::StripAsciiWhitespace(name));
}

std::string Show(const v1::NameOrNumber& reference) {
  return reference.has_name() ? Quote(reference.name())
                              : absl::StrCat("number ", reference.number());
}

std::string ShowTime(absl::Time time) {
  return absl::FormatTime("%Y-%m-%dT%H:%M:%SZ", time, absl::UTCTimeZone());
}

v1::NameOrNumber ByNumber(int32_t number) {
  v1::NameOrNumber reference;
  reference.set_number(number);
  return reference;
}

absl::StatusOr<std::string> ParseName(absl::string_view name) {
  std::string folded = FoldName(name);
  if (folded.empty() || folded.size() > kLongestName || folded == "/" ||
      folded == "?" ||
      !std::all_of(folded.begin(), folded.end(), IsNameCharacter)) {
    return ConditionError(
        v1::SD_CONDITION_BAD_ARGUMENT, "name ", Quote(folded),
        " must be 1 to 32 ASCII characters, without blanks or any of "
        ", ; : . ( ) \" = > < ^ !, and not / or ? alone");
  }
  return folded;
}

absl::StatusOr<stored::Identity> ParseNewName(const v1::NewName& name) {
  const auto either = [](const std::string& own, const std::string& other) {
    return ParseName(FoldName(own).empty() ? other : own);
  };
  stored::Identity identity;
  ASSIGN_OR_RETURN(*identity.mutable_internal_name(),
                   either(name.internal(), name.external()));
  ASSIGN_OR_RETURN(*identity.mutable_external_name(),
                   either(name.external(), name.internal()));
  return identity;
}

absl::StatusOr<Definitions> Definitions::Read(store::Reader& reader,
                                              absl::string_view database,
                                              NameMode name_mode) {
  ASSIGN_OR_RETURN(const absl::string_view bytes,
                   store::ReadRoot(reader, store::Kind::kDictionary, database));
  ASSIGN_OR_RETURN(auto root,
                   store::DecodeMessage<stored::DictionaryRoot>(bytes));
  if (root.domains().empty()) return DataLoss(database, " is damaged");
  return Definitions(database, std::move(root), name_mode);
}

absl::Status Definitions::Write(store::Writer& writer) const {
  return store::WriteRoot(writer, store::Kind::kDictionary, database_,
                          root_.SerializeAsString());
}

const std::string& Definitions::NameOf(const stored::Identity& identity) const {
  return name_mode_ == NameMode::kInternal ? identity.internal_name()
                                           : identity.external_name();
}

absl::StatusOr<const stored::OccurrenceType*> Definitions::FindType(
    const v1::NameOrNumber& entity_type) const {
  ASSIGN_OR_RETURN(const auto* type,
                   Find(root_.types(), entity_type, "entity type"));
  if (type->entity_types().empty()) return type;
  return ConditionError(v1::SD_CONDITION_NOT_FOUND, "there is no entity type ",
                        Show(entity_type));
}

absl::StatusOr<const stored::OccurrenceType*> Definitions::FindType(
    const v1::RelationshipType& type) const {
  if (type.number() != 0) {
    const auto* numbered = Numbered(root_.types(), type.number());
    if (numbered != nullptr && !numbered->entity_types().empty())
      return numbered;
    return ConditionError(v1::SD_CONDITION_NOT_FOUND,
                          "there is no relationship type number ",
                          type.number());
  }
  if (type.entity_types_size() < 2 || type.entity_types_size() > 6) {
    return ConditionError(v1::SD_CONDITION_BAD_ARGUMENT,
                          "a relationship type has 2 to 6 entity types");
  }
  std::vector<int32_t> members;
  for (const v1::NameOrNumber& reference : type.entity_types()) {
    ASSIGN_OR_RETURN(const auto* member, FindType(reference));
    members.push_back(member->identity().number());
  }
  const stored::RelationshipClass* wanted_class = nullptr;
  if (IsGiven(type.relationship_class())) {
    ASSIGN_OR_RETURN(
        wanted_class,
        Find(root_.classes(), type.relationship_class(), "relationship class"));
  }
  std::vector<const stored::OccurrenceType*> found;
  for (const stored::OccurrenceType& candidate : root_.types()) {
    if (std::equal(members.begin(), members.end(),
                   candidate.entity_types().begin(),
                   candidate.entity_types().end()) &&
        (wanted_class == nullptr ||
         wanted_class->identity().number() == candidate.relationship_class())) {
      found.push_back(&candidate);
    }
  }
  if (found.size() == 1) return found[0];
  if (found.empty()) {
    return ConditionError(
        v1::SD_CONDITION_NOT_FOUND,
        "no relationship type has these entity types and this class");
  }
  return ConditionError(
      v1::SD_CONDITION_BAD_ARGUMENT,
      "several relationship types have these entity types; give the "
      "relationship class");
}

absl::StatusOr<const stored::OccurrenceType*> Definitions::FindType(
    const v1::OccurrenceReference& occurrence) const {
  if (!occurrence.has_relationship_type())
    return FindType(occurrence.entity_type());
  if (!IsGiven(occurrence.entity_type()))
    return FindType(occurrence.relationship_type());
  return ConditionError(v1::SD_CONDITION_BAD_ARGUMENT,
                        "give an entity or a relationship, not both");
}

std::string Definitions::TableOf(const stored::OccurrenceType& type) const {
  std::string table = type.identity().internal_name();
  for (const int32_t member : type.entity_types()) {
    const std::string& name =
        Numbered(root_.types(), member)->identity().internal_name();
    table =
        table.empty()
            ? absl::StrCat(name, "_",
                           Numbered(root_.classes(), type.relationship_class())
                               ->identity()
                               .internal_name())
            : absl::StrCat(table, "_", name);
  }
  return table;
}

std::vector<const stored::Attribute*> Definitions::AttributesOf(
    const stored::OccurrenceType& type) const {
  std::vector<const stored::Attribute*> attributes;
  for (const int32_t number : type.attributes())
    attributes.push_back(Numbered(root_.attributes(), number));
  for (const stored::Attribute& attribute : root_.attributes()) {
    if (IsFree(attribute)) attributes.push_back(&attribute);
  }
  return attributes;
}

absl::Status Definitions::CheckRoom(int present, int max,
                                    absl::string_view what) {
  if (present < max) return absl::OkStatus();
  return ConditionError(v1::SD_CONDITION_LIMIT_REACHED,
                        "there is no room for another ", what,
                        "; the limit is ", max);
}

absl::Status Definitions::CheckDistinct(const stored::Identity& wanted,
                                        const stored::Identity& taken,
                                        absl::string_view what) {
  const bool internal = taken.internal_name() == wanted.internal_name();
  if (!internal && taken.external_name() != wanted.external_name())
    return absl::OkStatus();
  return ConditionError(
      v1::SD_CONDITION_ALREADY_EXISTS, "there is already a ", what, " named ",
      internal ? taken.internal_name() : taken.external_name());
}

absl::StatusOr<int32_t> Definitions::NewOwner(const v1::NameOrNumber& reference,
                                              v1::ScopeRight right,
                                              int32_t present) const {
  if (!IsGiven(reference)) return present;
  ASSIGN_OR_RETURN(const auto* scope, Find(root_.scopes(), reference, "scope"));
  RETURN_IF_ERROR(RequireRight(scope->identity().number(), right));
  return scope->identity().number();
}

bool Definitions::MayEnter(int32_t scope, const stored::Domain& domain) const {
  return domain.public_() || Owns(scope, domain.identity().owner()) ||
         std::count(domain.scopes().begin(), domain.scopes().end(), scope) > 0;
}

std::vector<Definitions::LocalVersion> Definitions::LinkedTo(
    int32_t common_version) const {
  std::vector<LocalVersion> linked;
  for (const stored::Domain& domain : root_.domains()) {
    for (const stored::Version& version : domain.versions()) {
      if (version.common_version() == common_version)
        linked.push_back({&domain, &version});
    }
  }
  return linked;
}

absl::StatusOr<const stored::Version*> Definitions::LatestVersion(
    const stored::Domain& domain, VersionStatus status) {
  for (int i = domain.versions_size(); i-- > 0;) {
    if (StatusOf(domain.versions(i)) == status) return &domain.versions(i);
  }
  constexpr absl::string_view kNames[] = {"test", "production", "archival"};
  return ConditionError(v1::SD_CONDITION_NOT_FOUND,
                        "the domain has no version in ", kNames[status - 1],
                        " status; name a version, or another version_status");
}

VersionStatus Definitions::StatusOf(const stored::Version& version) {
  if (version.history().empty()) return kTest;
  return static_cast<VersionStatus>(version.history().rbegin()->status());
}

absl::Status Definitions::RequireOwner(int32_t scope, int32_t owner,
                                       absl::string_view what) const {
  if (Owns(scope, owner)) return absl::OkStatus();
  return ConditionError(v1::SD_CONDITION_NO_ACCESS, "scope ", ScopeName(scope),
                        " does not own this ", what);
}

bool Definitions::HasRight(int32_t scope, v1::ScopeRight right) const {
  if (scope == kNoScope) return right == v1::SCOPE_RIGHT_READ;
  const stored::Scope* found = Numbered(root_.scopes(), scope);
  return IsAdministrator(scope) ||
         (found != nullptr && (found->rights() >> right & 1) != 0);
}

absl::Status Definitions::RequireRight(int32_t scope,
                                       v1::ScopeRight right) const {
  if (HasRight(scope, right)) return absl::OkStatus();
  return ConditionError(
      v1::SD_CONDITION_NO_ACCESS, "scope ", ScopeName(scope), " lacks the ",
      absl::StripPrefix(v1::ScopeRight_Name(right), "SCOPE_RIGHT_"), " right");
}

std::string Definitions::ScopeName(int32_t scope) const {
  if (scope == kNoScope) return "(public)";
  const stored::Scope* found = Numbered(root_.scopes(), scope);
  return found != nullptr ? NameOf(found->identity()) : "CORESET";
}

v1::Definition Definitions::Describe(const stored::Identity& identity,
                                     int32_t viewer) const {
  v1::Definition definition;
  definition.set_number(identity.number());
  definition.set_name(NameOf(identity));
  definition.set_internal_name(identity.internal_name());
  if (SeesSecurity(viewer, identity.owner()))
    definition.set_owner(ScopeName(identity.owner()));
  return definition;
}

}  // namespace dsline::dictionary
