#ifndef DSLINE_BACKENDS_DICTIONARY_LOCAL_OCCURRENCES_OCCURRENCE_STORE_H_
#define DSLINE_BACKENDS_DICTIONARY_LOCAL_OCCURRENCES_OCCURRENCE_STORE_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "backends/dictionary/local/definitions/definitions.h"
#include "store/store.h"

namespace dsline::dictionary {

// An entity or a relationship, as one version has it.
struct Occurrence {
  int32_t number() const { return header.identity().number(); }

  stored::OccurrenceHeader header;
  stored::OccurrenceBody body;
};

// The keys of one type's occurrences, in one domain and version, which
// docs/storage.md describes. No rules are checked here.
class OccurrenceStore {
 public:
  OccurrenceStore(const stored::DictionaryRoot& root,
                  const OpenContext& open_context, int32_t type);

  // These give the number of an occurrence in any version of the domain, or 0.
  absl::StatusOr<int32_t> FindName(store::Reader& reader, NameMode mode,
                                   absl::string_view name) const;
  absl::StatusOr<int32_t> FindEntityList(
      store::Reader& reader, const std::vector<int32_t>& entities) const;

  // nullopt if no version has it.
  absl::StatusOr<std::optional<stored::OccurrenceHeader>> ReadHeader(
      store::Reader& reader, int32_t number) const;
  // nullopt if this version lacks it.
  absl::StatusOr<std::optional<Occurrence>> Read(store::Reader& reader,
                                                 int32_t number) const;

  // The version's occurrences in listing order, each item's value being a
  // number: entities by number, relationships by first entity and position.
  // `first_entity` is 0 for all. `after` is what PlaceIn() gave, or empty.
  store::PrefixScan List(store::Reader& reader, int32_t first_entity,
                         absl::string_view after) const;
  absl::string_view PlaceIn(const store::KeyValue& item) const;

  // The highest position of the relationships that start with `first_entity`.
  absl::StatusOr<std::optional<int64_t>> LastPosition(
      store::Reader& reader, int32_t first_entity) const;
  absl::StatusOr<bool> HasPosition(store::Reader& reader, int32_t first_entity,
                                   int64_t position) const;

  // The numbers of the version's occurrences that are linked to `common`.
  absl::StatusOr<std::vector<int32_t>> LinkedTo(store::Reader& reader,
                                                int32_t common) const;

  absl::StatusOr<int32_t> NewNumber(store::Writer& writer) const;
  // Adds or replaces.
  absl::Status Write(store::Writer& writer, const Occurrence& occurrence) const;
  // Takes it out of the version. Its header goes when no version of `domain`
  // has it.
  absl::Status Erase(store::Writer& writer, const stored::Domain& domain,
                     int32_t number) const;

 private:
  std::string KeyOf(char table, int32_t holder) const;
  std::string NameKey(NameMode mode, absl::string_view name) const;
  std::string EntityListKey(const std::vector<int32_t>& entities) const;
  std::string ListKey(int32_t first, int64_t position) const;
  std::string ListKey(const Occurrence& occurrence) const;
  std::vector<std::string> FindingKeys(
      const stored::OccurrenceHeader& header) const;
  // Deletes the keys that lead to an occurrence, if it has any.
  absl::Status Unlist(store::Writer& writer, int32_t number) const;
  absl::Status Unname(store::Writer& writer, int32_t number) const;

  std::string keyspace_;
  int32_t domain_;
  int32_t version_;
  int32_t type_;
};

// Where a header or a body is kept.
struct Place {
  // A header's domain, or a body's version.
  int32_t holder;
  int32_t type;
  int32_t number;
};

// Visits every OccurrenceHeader or OccurrenceBody of `holder`, or with 0 of the
// dictionary. Those for which `visit` gives true are stored as it left them,
// which needs `writer`; it must not change names or positions.
template <typename Record>
absl::Status VisitAll(
    store::Reader& reader, store::Writer* writer,
    const stored::DictionaryRoot& root, int32_t holder,
    absl::FunctionRef<absl::StatusOr<bool>(const Place&, Record&)> visit);

// Deletes all that the domain and its versions hold of `type`, or with 0 of
// every type.
absl::Status EraseAll(store::Writer& writer, const stored::DictionaryRoot& root,
                      const stored::Domain& domain, int32_t type);

absl::Status CopyOccurrences(store::Writer& writer,
                             const stored::DictionaryRoot& root,
                             int32_t from_version, int32_t to_version);

// Fails with DATA_LOSS at the first record that cannot be read, or name or
// place in a listing that leads to none.
absl::Status VerifyOccurrences(store::Reader& reader,
                               const stored::DictionaryRoot& root);

}  // namespace dsline::dictionary

#endif  // DSLINE_BACKENDS_DICTIONARY_LOCAL_OCCURRENCES_OCCURRENCE_STORE_H_
