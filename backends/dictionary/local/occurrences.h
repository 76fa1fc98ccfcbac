#ifndef DSLINE_BACKENDS_DICTIONARY_LOCAL_OCCURRENCES_H_
#define DSLINE_BACKENDS_DICTIONARY_LOCAL_OCCURRENCES_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "backends/dictionary/local/occurrence_store.h"

namespace dsline::dictionary {

using References = google::protobuf::RepeatedPtrField<v1::NameOrNumber>;
using AttributeValues = google::protobuf::RepeatedPtrField<v1::AttributeValue>;

// The occurrences of one type, as one scope may see and add them. Whatever the
// scope may not read counts as absent. Refusals are Stops. A view of its
// arguments.
class Occurrences {
 public:
  // An occurrence with the names of a relationship's entities.
  struct Named {
    Occurrence occurrence;
    std::vector<std::string> entities;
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

  Occurrences(const Definitions& definitions, const Standpoint& standpoint,
              const stored::OccurrenceType& type, store::Reader& reader);

  absl::StatusOr<Named> GetEntity(const v1::NameOrNumber& reference) const;
  absl::StatusOr<Named> GetRelationship(const References& entities) const;

  // `pattern` is empty, or a relationship's entities with "?" for any.
  absl::StatusOr<Listing> List(const References& pattern,
                               absl::string_view after) const;

  // Null if the occurrence has none.
  v1::Value ValueOf(const Occurrence& occurrence,
                    const stored::Attribute& attribute) const;

  // With the `wanted` attributes, or if there are none, all that have a value.
  absl::StatusOr<v1::Occurrence> Present(const Named& named,
                                         const References& wanted) const;

  // These return the internal number. `writer` is the constructor's reader.
  absl::StatusOr<int32_t> CreateEntity(store::Writer& writer,
                                       const v1::NewName& name,
                                       const AttributeValues& attributes,
                                       absl::Time now) const;
  absl::StatusOr<int32_t> CreateRelationship(store::Writer& writer,
                                             const References& entities,
                                             const AttributeValues& attributes,
                                             absl::Time now) const;

 private:
  Occurrences MemberAt(int position) const;
  absl::StatusOr<const stored::Attribute*> FindAttribute(
      const v1::NameOrNumber& reference) const;
  absl::StatusOr<std::optional<Named>> ReadVisible(int32_t number) const;
  absl::StatusOr<std::vector<int32_t>> ResolveEntities(
      const References& entities, bool allow_any) const;

  absl::Status CheckMayCreate() const;
  // A new occurrence, or the one numbered `existing` taken over from another
  // version, with its attributes set.
  absl::StatusOr<Occurrence> Prepare(store::Writer& writer, int32_t existing,
                                     const stored::Identity& names,
                                     const AttributeValues& attributes,
                                     absl::Time now) const;
  absl::Status SetAttributes(const AttributeValues& attributes,
                             Occurrence& occurrence) const;
  absl::Status SettlePosition(Occurrence& relationship) const;

  const Definitions& definitions_;
  const Standpoint& standpoint_;
  const stored::OccurrenceType& type_;
  store::Reader& reader_;
  const OccurrenceStore store_;
};

}  // namespace dsline::dictionary

#endif  // DSLINE_BACKENDS_DICTIONARY_LOCAL_OCCURRENCES_H_
