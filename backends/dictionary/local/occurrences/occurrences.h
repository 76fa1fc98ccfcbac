#ifndef DSLINE_BACKENDS_DICTIONARY_LOCAL_OCCURRENCES_OCCURRENCES_H_
#define DSLINE_BACKENDS_DICTIONARY_LOCAL_OCCURRENCES_OCCURRENCES_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "backends/dictionary/local/occurrences/occurrence_store.h"

namespace dsline::dictionary {

using References = Repeated<v1::NameOrNumber>;

// What a scope may do with an occurrence, under HP's numbers.
enum Access {
  kNoAccess = 0,
  kReadAccess = 1,
  kModifyAccess = 2,
  kOwnerAccess = 3
};

// 0 private, or the Access that everyone has.
int SensitivityOf(const stored::OccurrenceHeader& header);
Access AccessOf(const Definitions& definitions, int32_t scope,
                const stored::OccurrenceHeader& header);

// The occurrences of one type, as one scope may see them. Whatever the scope
// may not read counts as absent. Refusals are Stops. A view of its arguments.
class Occurrences {
 public:
  struct Named {
    Occurrence occurrence;
    // An entity's name, or a relationship's entities.
    std::vector<std::string> names;
    // What it shares with a common occurrence.
    stored::OccurrenceBody shared;
  };

  // Walks the type in listing order. Must not outlive its Occurrences.
  class Listing {
   public:
    // nullopt at the end.
    absl::StatusOr<std::optional<Named>> Next();
    // Where a later List() can go on after the last occurrence returned.
    const std::string& place() const { return place_; }

   private:
    friend class Occurrences;
    Listing(const Occurrences& owner, std::vector<int32_t> pattern,
            store::PrefixScan scan)
        : owner_(owner), pattern_(std::move(pattern)), scan_(std::move(scan)) {}

    const Occurrences& owner_;
    std::vector<int32_t> pattern_;
    store::PrefixScan scan_;
    std::string place_;
  };

  Occurrences(const Definitions& definitions, const OpenContext& open_context,
              const stored::OccurrenceType& type, store::Reader& reader);

  const stored::OccurrenceType& type() const { return type_; }
  const OccurrenceStore& store() const { return store_; }
  const stored::Version& version() const;
  // The same type elsewhere, for the same scope.
  Occurrences At(const stored::Domain& domain, int32_t version) const;
  // In the common version that this one is linked to.
  absl::StatusOr<Occurrences> Common() const;

  // `reference` is an entity alone, or a relationship's entities or its number.
  absl::StatusOr<Named> Get(const References& reference) const;
  absl::StatusOr<Named> Get(const v1::NameOrNumber& entity) const;
  absl::StatusOr<Named> Get(const v1::OccurrenceReference& reference) const;
  absl::StatusOr<std::optional<Named>> ReadVisible(int32_t number) const;

  // The numbers of a relationship's entities.
  absl::StatusOr<std::vector<int32_t>> ResolveEntities(
      const References& entities, bool allow_any) const;

  // `pattern` is empty, or a relationship's entities with "?" for any.
  absl::StatusOr<Listing> List(const References& pattern,
                               absl::string_view after) const;

  // One that this type's occurrences can have.
  absl::StatusOr<const stored::Attribute*> FindAttribute(
      const v1::NameOrNumber& reference) const;
  absl::StatusOr<const stored::Attribute*> FindAttribute(
      const v1::AttributeValue& named) const;

  // Null if the occurrence has none.
  v1::Value ValueOf(const Named& named,
                    const stored::Attribute& attribute) const;

  // With the `wanted` attributes, or if there are none, all that have a value.
  absl::StatusOr<v1::Occurrence> Present(const Named& named,
                                         const References& wanted) const;

  // Stops if any entity of the type has the name, or has it as a synonym.
  absl::Status CheckNameFree(NameMode mode, const std::string& name) const;

 private:
  Occurrences MemberAt(int position) const;

  const Definitions& definitions_;
  const OpenContext open_context_;
  const stored::OccurrenceType& type_;
  store::Reader& reader_;
  const OccurrenceStore store_;
};

}  // namespace dsline::dictionary

#endif  // DSLINE_BACKENDS_DICTIONARY_LOCAL_OCCURRENCES_OCCURRENCES_H_
