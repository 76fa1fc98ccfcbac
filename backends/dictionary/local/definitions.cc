#include "backends/dictionary/local/definitions.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/strip.h"
#include "common/status.h"
#include "store/catalog.h"
#include "store/codec.h"

namespace dsline::dictionary {
namespace {

absl::Status CheckName(absl::string_view name) {
  const auto is_legal = [](char c) {
    return absl::ascii_isgraph(c) && !absl::StrContains(",;:.()\"=><^!", c);
  };
  if (name.empty() || name.size() > 32 || name == "/" || name == "?" ||
      !std::all_of(name.begin(), name.end(), is_legal)) {
    return Stop(v1::SD_CONDITION_BAD_ARGUMENT, "name ", Quote(name),
                " must be 1 to 32 ASCII characters, without blanks or any of "
                ", ; : . ( ) \" = > < ^ !, and not / or ? alone");
  }
  return absl::OkStatus();
}

}  // namespace

bool IsGiven(const v1::NameOrNumber& reference) {
  return reference.number() != 0 || !FoldName(reference.name()).empty();
}

std::string FoldName(absl::string_view name) {
  return absl::AsciiStrToUpper(absl::StripAsciiWhitespace(name));
}

std::string Show(const v1::NameOrNumber& reference) {
  return reference.has_name() ? Quote(reference.name())
                              : absl::StrCat("number ", reference.number());
}

v1::NameOrNumber ByNumber(int32_t number) {
  v1::NameOrNumber reference;
  reference.set_number(number);
  return reference;
}

absl::StatusOr<stored::Identity> ParseNewName(const v1::NewName& name) {
  const std::string internal = FoldName(name.internal());
  const std::string external = FoldName(name.external());
  stored::Identity identity;
  identity.set_internal_name(internal.empty() ? external : internal);
  identity.set_external_name(external.empty() ? internal : external);
  RETURN_IF_ERROR(CheckName(identity.internal_name()));
  RETURN_IF_ERROR(CheckName(identity.external_name()));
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
  return Stop(v1::SD_CONDITION_NOT_FOUND, "there is no entity type ",
              Show(entity_type));
}

absl::StatusOr<const stored::OccurrenceType*> Definitions::FindType(
    const v1::RelationshipType& type) const {
  if (type.entity_types_size() < 2 || type.entity_types_size() > 6) {
    return Stop(v1::SD_CONDITION_BAD_ARGUMENT,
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
    return Stop(v1::SD_CONDITION_NOT_FOUND,
                "no relationship type has these entity types and this class");
  }
  return Stop(v1::SD_CONDITION_BAD_ARGUMENT,
              "several relationship types have these entity types; give the "
              "relationship class");
}

std::vector<const stored::Attribute*> Definitions::AttributesOf(
    const stored::OccurrenceType& type) const {
  std::vector<const stored::Attribute*> attributes;
  for (const int32_t number : type.attributes()) {
    for (const stored::Attribute& attribute : root_.attributes()) {
      if (attribute.identity().number() == number) {
        attributes.push_back(&attribute);
      }
    }
  }
  for (const stored::Attribute& attribute : root_.attributes()) {
    if (attribute.type() == stored::ATTRIBUTE_TYPE_ALIAS ||
        attribute.type() == stored::ATTRIBUTE_TYPE_VARIABLE) {
      attributes.push_back(&attribute);
    }
  }
  return attributes;
}

absl::StatusOr<const stored::Domain*> Definitions::FindDomain(
    const v1::NameOrNumber& reference) const {
  if (!IsGiven(reference)) return &root_.domains(0);
  return Find(root_.domains(), reference, "domain");
}

absl::StatusOr<const stored::Version*> Definitions::LatestVersion(
    const stored::Domain& domain, VersionStatus status) {
  for (int i = domain.versions_size(); i-- > 0;) {
    if (StatusOf(domain.versions(i)) == status) return &domain.versions(i);
  }
  constexpr absl::string_view kNames[] = {"test", "production", "archival"};
  return Stop(v1::SD_CONDITION_NOT_FOUND, "the domain has no version in ",
              kNames[status - 1],
              " status; name a version, or another version_status");
}

VersionStatus Definitions::StatusOf(const stored::Version& version) {
  if (version.history().empty()) return kTest;
  return static_cast<VersionStatus>(version.history().rbegin()->status());
}

bool Definitions::HasRight(int32_t scope, v1::ScopeRight right) const {
  if (scope == kNoScope) return right == v1::SCOPE_RIGHT_READ;
  const auto found = Find(root_.scopes(), ByNumber(scope), "scope");
  return IsAdministrator(scope) ||
         (found.ok() && ((*found)->rights() >> right & 1) != 0);
}

absl::Status Definitions::RequireRight(int32_t scope,
                                       v1::ScopeRight right) const {
  if (HasRight(scope, right)) return absl::OkStatus();
  return Stop(
      v1::SD_CONDITION_NO_ACCESS, "scope ", ScopeName(scope), " lacks the ",
      absl::StripPrefix(v1::ScopeRight_Name(right), "SCOPE_RIGHT_"), " right");
}

std::string Definitions::ScopeName(int32_t scope) const {
  const auto found = Find(root_.scopes(), ByNumber(scope), "scope");
  return found.ok() ? NameOf((*found)->identity()) : "CORESET";
}

}  // namespace dsline::dictionary
