#ifndef DSLINE_BACKENDS_DICTIONARY_LOCAL_DEFINITIONS_DEFINITIONS_H_
#define DSLINE_BACKENDS_DICTIONARY_LOCAL_DEFINITIONS_DEFINITIONS_H_

#include <algorithm>
#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "backends/dictionary/conditions.h"
#include "backends/dictionary/local/definitions/core_set.h"
#include "common/status.h"
#include "common/text/text.h"
#include "dsline/stored/dictionary.pb.h"
#include "store/store.h"

// The definitions in a dictionary's root record, and helpers for the names and
// numbers by which requests refer to them.

namespace dsline::dictionary {

template <typename T>
using Repeated = google::protobuf::RepeatedPtrField<T>;

// The values of these two enums are HP's.
enum class NameMode { kInternal = 1, kExternal = 2 };
enum VersionStatus { kTest = 1, kProduction = 2, kArchival = 3 };

// The scope that an access path works as, and the domain and version that it
// works in.
struct OpenContext {
  NameMode name_mode = NameMode::kInternal;
  // kNoScope for a user who has no scope, and may read only public occurrences.
  int32_t scope = 0;
  // Both are 0 in open mode 4, which changes only the structure.
  int32_t domain = 0;
  int32_t version = 0;
};
inline constexpr int32_t kNoScope = -1;

bool IsGiven(const v1::NameOrNumber& reference);
// Whether `reference` is "/", which stands for no entity in a relationship.
bool IsNull(const v1::NameOrNumber& reference);

// The name as it is stored: in upper case, without blanks around it.
std::string FoldName(absl::string_view name);

// Formats a reference for an error message.
std::string Show(const v1::NameOrNumber& reference);
std::string ShowTime(absl::Time time);

v1::NameOrNumber ByNumber(int32_t number);

// These two refuse a malformed name. ParseNewName() returns an identity in
// which only the two names are set.
absl::StatusOr<std::string> ParseName(absl::string_view name);
absl::StatusOr<stored::Identity> ParseNewName(const v1::NewName& name);

// The definition with this number, or nullptr.
template <typename Definitions>
auto* Numbered(Definitions& definitions, int32_t number) {
  for (auto& definition : definitions) {
    if (definition.identity().number() == number) return &definition;
  }
  return static_cast<decltype(&*definitions.begin())>(nullptr);
}

template <typename T, typename Test>
void EraseIf(T& repeated, Test test) {
  repeated.erase(std::remove_if(repeated.begin(), repeated.end(), test),
                 repeated.end());
}

// The definitions of a dictionary: its structure, scopes, domains and versions.
// A pointer to a definition is valid until something is removed from the list
// that holds it. A lookup that fails returns a ConditionError(). Not
// thread-safe.
class Definitions {
 public:
  // If there is no such dictionary, fails with a plain NOT_FOUND rather than a
  // ConditionError().
  static absl::StatusOr<Definitions> Read(store::Reader& reader,
                                          absl::string_view database,
                                          NameMode name_mode);

  Definitions(absl::string_view database, stored::DictionaryRoot root,
              NameMode name_mode)
      : database_(database), root_(std::move(root)), name_mode_(name_mode) {}

  const stored::DictionaryRoot& root() const { return root_; }
  stored::DictionaryRoot& mutable_root() { return root_; }
  absl::Status Write(store::Writer& writer) const;

  void set_name_mode(NameMode name_mode) { name_mode_ = name_mode; }
  const std::string& NameOf(const stored::Identity& identity) const;

  // Finds the definition that `reference` names. The pointer is const if
  // `definitions` is. `what` names their kind, for the error message.
  template <typename List>
  auto Find(List& definitions, const v1::NameOrNumber& reference,
            absl::string_view what) const
      -> absl::StatusOr<decltype(&*definitions.begin())> {
    if (!IsGiven(reference)) {
      return ConditionError(v1::SD_CONDITION_BAD_ARGUMENT, "the ", what,
                            " is missing");
    }
    const std::string name = FoldName(reference.name());
    for (auto& definition : definitions) {
      if (reference.has_name()
              ? NameOf(definition.identity()) == name
              : definition.identity().number() == reference.number()) {
        return &definition;
      }
    }
    return ConditionError(v1::SD_CONDITION_NOT_FOUND, "there is no ", what, " ",
                          Show(reference));
  }

  // Adds a definition to `siblings`, which may have at most `max`. Refuses if
  // one of them already has the internal or the external name.
  template <typename Definition>
  absl::StatusOr<Definition*> Define(Repeated<Definition>& siblings,
                                     const v1::NewName& name, int32_t owner,
                                     int max, absl::string_view what) {
    RETURN_IF_ERROR(CheckRoom(siblings.size(), max, what));
    ASSIGN_OR_RETURN(stored::Identity identity, ParseNewName(name));
    for (const Definition& sibling : siblings)
      RETURN_IF_ERROR(CheckDistinct(identity, sibling.identity(), what));
    identity.set_number(TakeNumber(root_));
    identity.set_owner(owner);
    Definition* definition = siblings.Add();
    *definition->mutable_identity() = identity;
    return definition;
  }

  // Changes the external name in `identity`, which belongs to one of
  // `siblings`. Does nothing if `name` is blank.
  template <typename Definition>
  static absl::Status Rename(const Repeated<Definition>& siblings,
                             stored::Identity& identity,
                             absl::string_view name) {
    if (FoldName(name).empty()) return absl::OkStatus();
    ASSIGN_OR_RETURN(*identity.mutable_external_name(), ParseName(name));
    for (const Definition& sibling : siblings) {
      if (&sibling.identity() != &identity)
        RETURN_IF_ERROR(
            CheckDistinct(identity, sibling.identity(), "definition"));
    }
    return absl::OkStatus();
  }

  static absl::Status CheckRoom(int present, int max, absl::string_view what);

  // Returns the scope that `reference` names, which must have `right`. If no
  // reference is given, returns the `present` owner.
  absl::StatusOr<int32_t> NewOwner(const v1::NameOrNumber& reference,
                                   v1::ScopeRight right, int32_t present) const;

  absl::StatusOr<const stored::OccurrenceType*> FindType(
      const v1::NameOrNumber& entity_type) const;
  absl::StatusOr<const stored::OccurrenceType*> FindType(
      const v1::RelationshipType& type) const;
  absl::StatusOr<const stored::OccurrenceType*> FindType(
      const v1::OccurrenceReference& occurrence) const;

  // Returns the name of the type's table. For an entity type that is its
  // internal name. For a relationship type it joins the first entity type, the
  // class and the other entity types, as in RECORD_CONTAINS_ELEMENT.
  std::string TableOf(const stored::OccurrenceType& type) const;

  // Returns the attributes in the type's list, and then the aliases and
  // variable-length attributes, which any occurrence may have.
  std::vector<const stored::Attribute*> AttributesOf(
      const stored::OccurrenceType& type) const;

  const stored::Domain& common_domain() const { return root_.domains(0); }
  bool MayEnter(int32_t scope, const stored::Domain& domain) const;

  // Returns the version of `domain` that was most recently put in `status`.
  static absl::StatusOr<const stored::Version*> LatestVersion(
      const stored::Domain& domain, VersionStatus status);
  static VersionStatus StatusOf(const stored::Version& version);

  struct LocalVersion {
    const stored::Domain* domain;
    const stored::Version* version;
  };
  // Returns the versions that are linked to this version of the common domain.
  std::vector<LocalVersion> LinkedTo(int32_t common_version) const;

  bool IsAdministrator(int32_t scope) const {
    return scope == root_.administrator();
  }
  // The administrator scope counts as the owner of everything.
  bool Owns(int32_t scope, int32_t owner) const {
    return scope == owner || IsAdministrator(scope);
  }
  absl::Status RequireOwner(int32_t scope, int32_t owner,
                            absl::string_view what) const;
  bool HasRight(int32_t scope, v1::ScopeRight right) const;
  absl::Status RequireRight(int32_t scope, v1::ScopeRight right) const;
  // Whether `scope` may see the owner and the access rights of something that
  // `owner` owns.
  bool SeesSecurity(int32_t scope, int32_t owner) const {
    return scope == owner || HasRight(scope, v1::SCOPE_RIGHT_SECURE);
  }
  std::string ScopeName(int32_t scope) const;

  v1::Definition Describe(const stored::Identity& identity,
                          int32_t viewer) const;

 private:
  static absl::Status CheckDistinct(const stored::Identity& wanted,
                                    const stored::Identity& taken,
                                    absl::string_view what);

  std::string database_;
  stored::DictionaryRoot root_;
  NameMode name_mode_;
};

}  // namespace dsline::dictionary

#endif  // DSLINE_BACKENDS_DICTIONARY_LOCAL_DEFINITIONS_DEFINITIONS_H_
