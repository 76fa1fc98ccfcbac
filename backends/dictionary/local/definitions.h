#ifndef DSLINE_BACKENDS_DICTIONARY_LOCAL_DEFINITIONS_H_
#define DSLINE_BACKENDS_DICTIONARY_LOCAL_DEFINITIONS_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "backends/dictionary/conditions.h"
#include "common/text.h"
#include "dsline/stored/dictionary.pb.h"
#include "dsline/v1/dictionary_service.pb.h"
#include "store/store.h"

namespace dsline::dictionary {

// Under HP's numbers.
enum class NameMode { kInternal = 1, kExternal = 2 };
enum VersionStatus { kTest = 1, kProduction = 2, kArchival = 3 };

// Where an access path stands, and as whom.
struct Standpoint {
  NameMode name_mode = NameMode::kInternal;
  // kNoScope for a reader of public occurrences.
  int32_t scope = 0;
  int32_t domain = 0;
  int32_t version = 0;
};
inline constexpr int32_t kNoScope = -1;

bool IsGiven(const v1::NameOrNumber& reference);

// The name as it is stored: in upper case, without blanks around it.
std::string FoldName(absl::string_view name);

// A reference as it should stand in a message.
std::string Show(const v1::NameOrNumber& reference);

v1::NameOrNumber ByNumber(int32_t number);

// An identity with these names and nothing else. Stops if they are malformed.
absl::StatusOr<stored::Identity> ParseNewName(const v1::NewName& name);

// Finds the definitions of a dictionary: its structure, scopes, domains and
// versions. Pointers live until the next change to root(). Lookups that fail
// are Stops.
class Definitions {
 public:
  // Fails with NOT_FOUND, which is no Stop.
  static absl::StatusOr<Definitions> Read(store::Reader& reader,
                                          absl::string_view database,
                                          NameMode name_mode);

  const stored::DictionaryRoot& root() const { return root_; }
  stored::DictionaryRoot& mutable_root() { return root_; }
  absl::Status Write(store::Writer& writer) const;

  NameMode name_mode() const { return name_mode_; }
  const std::string& NameOf(const stored::Identity& identity) const;

  // `what` is the kind of definition, for the message.
  template <typename Definition>
  absl::StatusOr<const Definition*> Find(
      const google::protobuf::RepeatedPtrField<Definition>& definitions,
      const v1::NameOrNumber& reference, absl::string_view what) const {
    if (!IsGiven(reference)) {
      return Stop(v1::SD_CONDITION_BAD_ARGUMENT, "the ", what, " is missing");
    }
    const std::string name = FoldName(reference.name());
    for (const Definition& definition : definitions) {
      if (reference.has_name()
              ? NameOf(definition.identity()) == name
              : definition.identity().number() == reference.number()) {
        return &definition;
      }
    }
    return Stop(v1::SD_CONDITION_NOT_FOUND, "there is no ", what, " ",
                Show(reference));
  }

  absl::StatusOr<const stored::OccurrenceType*> FindType(
      const v1::NameOrNumber& entity_type) const;
  absl::StatusOr<const stored::OccurrenceType*> FindType(
      const v1::RelationshipType& type) const;

  // Those of the type's list, then the aliases and variable-length attributes,
  // which any occurrence may have.
  std::vector<const stored::Attribute*> AttributesOf(
      const stored::OccurrenceType& type) const;

  // The common domain if `reference` is not given.
  absl::StatusOr<const stored::Domain*> FindDomain(
      const v1::NameOrNumber& reference) const;

  // The version last put in `status`.
  static absl::StatusOr<const stored::Version*> LatestVersion(
      const stored::Domain& domain, VersionStatus status);
  static VersionStatus StatusOf(const stored::Version& version);

  bool IsAdministrator(int32_t scope) const {
    return scope == root_.administrator();
  }
  bool HasRight(int32_t scope, v1::ScopeRight right) const;
  absl::Status RequireRight(int32_t scope, v1::ScopeRight right) const;
  std::string ScopeName(int32_t scope) const;

 private:
  Definitions(absl::string_view database, stored::DictionaryRoot root,
              NameMode name_mode)
      : database_(database), root_(std::move(root)), name_mode_(name_mode) {}

  std::string database_;
  stored::DictionaryRoot root_;
  NameMode name_mode_;
};

}  // namespace dsline::dictionary

#endif  // DSLINE_BACKENDS_DICTIONARY_LOCAL_DEFINITIONS_H_
