#ifndef DSLINE_BACKENDS_DICTIONARY_LOCAL_OCCURRENCES_OCCURRENCES_H_
#define DSLINE_BACKENDS_DICTIONARY_LOCAL_OCCURRENCES_OCCURRENCES_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "backends/dictionary/local/occurrences/occurrence_store.h"

// Reads occurrences under the dictionary's own rules of access.

namespace dsline::dictionary {

using References = Repeated<v1::NameOrNumber>;

// What a scope may do with an occurrence. The values are HP's.
enum Access {
  kNoAccess = 0,
  kReadAccess = 1,
  kModifyAccess = 2,
  kOwnerAccess = 3
};

// Returns the Access that every scope has to the occurrence; 0 if it is
// private.
int SensitivityOf(const stored::OccurrenceHeader& header);
Access AccessOf(const Definitions& definitions, int32_t scope,
                const stored::OccurrenceHeader& header);

// The occurrences of one type, as one scope may see them. Whatever the scope
// may not read counts as absent. A refusal is a ConditionError(). The
// definitions, the type and the reader must outlive this object.
class Occurrences {
 public:
  // An occurrence with the names by which the caller knows it.
  struct Named {
    Occurrence occurrence;
    // An entity's name, or the names of a relationship's entities.
    std::vector<std::string> names;
    // The body of the common domain's occurrence that this one is linked to,
    // whose attribute values it shares. Empty if there is no link.
    stored::OccurrenceBody shared;
  };

  // Walks the type in listing order. Must not outlive its Occurrences.
  class Listing {
   public:
    // nullopt at the end.
    absl::StatusOr<std::optional<Named>> Next();
    // Pass this to a later List() to resume after the last occurrence returned.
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
  // Returns the occurrences of the same type in another domain or version, as
  // the same scope sees them.
  Occurrences At(const stored::Domain& domain, int32_t version) const;
  // Like At(), for the version of the common domain that this version is linked
  // to. Refuses if there is no link.
  absl::StatusOr<Occurrences> Common() const;

  // For an entity type, `reference` holds just the entity. For a relationship
  // type, it holds either the relationship's entities or its number.
  absl::StatusOr<Named> Get(const References& reference) const;
  absl::StatusOr<Named> Get(const v1::NameOrNumber& entity) const;
  absl::StatusOr<Named> Get(const v1::OccurrenceReference& reference) const;
  absl::StatusOr<std::optional<Named>> ReadVisible(int32_t number) const;

  // The numbers of a relationship's entities.
  absl::StatusOr<std::vector<int32_t>> ResolveEntities(
      const References& entities, bool allow_any) const;

  // `pattern` is empty to list everything, or else a relationship's entities,
  // in which "?" matches any entity. `after` is a Listing::place(), or empty.
  absl::StatusOr<Listing> List(const References& pattern,
                               absl::string_view after) const;

  // Finds an attribute, and refuses unless this type's occurrences can have it.
  absl::StatusOr<const stored::Attribute*> FindAttribute(
      const v1::NameOrNumber& reference) const;
  absl::StatusOr<const stored::Attribute*> FindAttribute(
      const v1::AttributeValue& named) const;

  // Returns a null value if the occurrence has no value for the attribute.
  v1::Value ValueOf(const Named& named,
                    const stored::Attribute& attribute) const;

  // Converts an occurrence for a reply, with the `wanted` attributes. If
  // `wanted` is empty, includes every attribute that has a value.
  absl::StatusOr<v1::Occurrence> Present(const Named& named,
                                         const References& wanted) const;

  // Refuses if any entity of this type in the domain has `name` as its name or
  // as a synonym.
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
