#ifndef DSLINE_BACKENDS_DICTIONARY_LOCAL_OCCURRENCES_OCCURRENCE_STORE_H_
#define DSLINE_BACKENDS_DICTIONARY_LOCAL_OCCURRENCES_OCCURRENCE_STORE_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "backends/dictionary/local/definitions/definitions.h"
#include "store/store.h"

// How occurrences are kept in the store, which docs/storage.md describes.

namespace dsline::dictionary {

// An entity or a relationship, as one version has it. All versions of a domain
// share the header, and each version has its own body.
struct Occurrence {
  int32_t number() const { return header.identity().number(); }

  stored::OccurrenceHeader header;
  stored::OccurrenceBody body;
};

// Reads and writes the occurrences of one type in one domain and version. It
// checks none of the dictionary's rules.
class OccurrenceStore {
 public:
  OccurrenceStore(const stored::DictionaryRoot& root,
                  const OpenContext& open_context, int32_t type);

  // These two return the number of an occurrence in any version of the domain,
  // or 0 if there is none.
  absl::StatusOr<int32_t> FindName(store::Reader& reader, NameMode mode,
                                   absl::string_view name) const;
  absl::StatusOr<int32_t> FindEntityList(
      store::Reader& reader, const std::vector<int32_t>& entities) const;

  // Returns nullopt if no version of the domain has the occurrence.
  absl::StatusOr<std::optional<stored::OccurrenceHeader>> ReadHeader(
      store::Reader& reader, int32_t number) const;
  // Returns nullopt if this version does not have the occurrence.
  absl::StatusOr<std::optional<Occurrence>> Read(store::Reader& reader,
                                                 int32_t number) const;

  // Scans the version's occurrences in listing order: entities by number, and
  // relationships by first entity and position. The value of each scanned item
  // is an occurrence's number. If `first_entity` is not 0, scans only the
  // relationships that start with it. `after` is a result of PlaceIn() to
  // resume after, or empty.
  store::PrefixScan List(store::Reader& reader, int32_t first_entity,
                         absl::string_view after) const;
  absl::string_view PlaceIn(const store::KeyValue& item) const;

  // The highest position of the relationships that start with `first_entity`.
  absl::StatusOr<std::optional<int64_t>> LastPosition(
      store::Reader& reader, int32_t first_entity) const;
  absl::StatusOr<bool> HasPosition(store::Reader& reader, int32_t first_entity,
                                   int64_t position) const;

  // Returns the numbers of this version's occurrences that are linked to the
  // occurrence `common` of the common domain.
  absl::StatusOr<std::vector<int32_t>> LinkedTo(store::Reader& reader,
                                                int32_t common) const;

  absl::StatusOr<int32_t> NewNumber(store::Writer& writer) const;
  // Adds the occurrence, or replaces the one with the same number.
  absl::Status Write(store::Writer& writer, const Occurrence& occurrence) const;
  // Removes an occurrence from this version. Also deletes its header if no
  // other version of `domain` has the occurrence.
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
  // Unlist() deletes an occurrence's place in the listing, and Unname() the
  // keys that find it by name or by entities. Both accept an unknown number.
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

// Visits every OccurrenceHeader of the domain `holder`, or every OccurrenceBody
// of the version `holder`; with 0, those of the whole dictionary. If `visit`
// returns true, the record is stored as `visit` left it, and `writer` must not
// be null. `visit` must not change names or positions.
template <typename Record>
absl::Status VisitAll(
    store::Reader& reader, store::Writer* writer,
    const stored::DictionaryRoot& root, int32_t holder,
    absl::FunctionRef<absl::StatusOr<bool>(const Place&, Record&)> visit);

// Deletes the occurrences of `type` from a domain and all its versions. If
// `type` is 0, deletes those of every type.
absl::Status EraseAll(store::Writer& writer, const stored::DictionaryRoot& root,
                      const stored::Domain& domain, int32_t type);

absl::Status CopyOccurrences(store::Writer& writer,
                             const stored::DictionaryRoot& root,
                             int32_t from_version, int32_t to_version);

// Fails with DATA_LOSS at the first record that cannot be decoded, or the first
// name or listing entry that leads to no record.
absl::Status VerifyOccurrences(store::Reader& reader,
                               const stored::DictionaryRoot& root);

}  // namespace dsline::dictionary

#endif  // DSLINE_BACKENDS_DICTIONARY_LOCAL_OCCURRENCES_OCCURRENCE_STORE_H_
