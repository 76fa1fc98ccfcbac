#ifndef DSLINE_BACKENDS_DICTIONARY_LOCAL_OCCURRENCE_STORE_H_
#define DSLINE_BACKENDS_DICTIONARY_LOCAL_OCCURRENCE_STORE_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "backends/dictionary/local/definitions.h"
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
                  const Standpoint& standpoint, int32_t type);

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
  absl::string_view PlaceIn(const store::Item& item) const;

  // The highest position of the relationships that start with `first_entity`.
  absl::StatusOr<std::optional<int64_t>> LastPosition(
      store::Reader& reader, int32_t first_entity) const;
  absl::StatusOr<bool> HasPosition(store::Reader& reader, int32_t first_entity,
                                   int64_t position) const;

  absl::StatusOr<int32_t> NewNumber(store::Writer& writer) const;
  absl::Status Write(store::Writer& writer, const Occurrence& occurrence) const;

 private:
  std::string KeyOf(char table, int32_t holder) const;
  std::string NameKey(NameMode mode, absl::string_view name) const;
  std::string EntityListKey(const std::vector<int32_t>& entities) const;
  std::string ListKey(int32_t first, int64_t position) const;

  std::string space_;
  int32_t domain_;
  int32_t version_;
  int32_t type_;
};

}  // namespace dsline::dictionary

#endif  // DSLINE_BACKENDS_DICTIONARY_LOCAL_OCCURRENCE_STORE_H_
