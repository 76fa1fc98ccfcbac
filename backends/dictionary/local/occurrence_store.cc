#include "backends/dictionary/local/occurrence_store.h"

#include <limits>

#include "absl/strings/match.h"
#include "backends/dictionary/local/core_set.h"
#include "common/status.h"
#include "store/codec.h"
#include "store/format.h"
#include "store/spaces.h"

namespace dsline::dictionary {
namespace {

// By domain.
constexpr char kHeaders = 'h';
constexpr char kInternalNames = 'i';
constexpr char kExternalNames = 'e';
constexpr char kEntityLists = 'r';
// By version.
constexpr char kBodies = 'b';
constexpr char kListing = 'l';
constexpr char kLastNumber = 'n';

// Makes signed positions sort as unsigned keys.
constexpr int64_t kPositionBias = int64_t{1} << 31;

std::string Bytes(int64_t number) {
  return store::Encoder().Number(static_cast<uint32_t>(number)).Take();
}

absl::StatusOr<int32_t> NumberAt(store::Reader& reader, absl::string_view key) {
  ASSIGN_OR_RETURN(const auto value, reader.Get(key));
  if (!value) return 0;
  ASSIGN_OR_RETURN(const uint32_t number,
                   store::DecodeNumber<uint32_t>(*value));
  return static_cast<int32_t>(number);
}

template <typename Message>
absl::StatusOr<std::optional<Message>> MessageAt(store::Reader& reader,
                                                 absl::string_view key) {
  ASSIGN_OR_RETURN(const auto value, reader.Get(key));
  if (!value) return std::nullopt;
  return store::DecodeMessage<Message>(*value);
}

}  // namespace

OccurrenceStore::OccurrenceStore(const stored::DictionaryRoot& root,
                                 const Standpoint& standpoint, int32_t type)
    : space_(store::SpacePrefix(root.space())),
      domain_(standpoint.domain),
      version_(standpoint.version),
      type_(type) {}

std::string OccurrenceStore::KeyOf(char table, int32_t holder) const {
  return space_ + table + Bytes(holder) + Bytes(type_);
}

std::string OccurrenceStore::NameKey(NameMode mode,
                                     absl::string_view name) const {
  return absl::StrCat(
      KeyOf(mode == NameMode::kInternal ? kInternalNames : kExternalNames,
            domain_),
      name);
}

std::string OccurrenceStore::EntityListKey(
    const std::vector<int32_t>& entities) const {
  std::string key = KeyOf(kEntityLists, domain_);
  for (const int32_t entity : entities) key += Bytes(entity);
  return key;
}

std::string OccurrenceStore::ListKey(int32_t first, int64_t position) const {
  return KeyOf(kListing, version_) + Bytes(first) +
         Bytes(position + kPositionBias);
}

absl::StatusOr<int32_t> OccurrenceStore::FindName(
    store::Reader& reader, NameMode mode, absl::string_view name) const {
  return NumberAt(reader, NameKey(mode, name));
}

absl::StatusOr<int32_t> OccurrenceStore::FindEntityList(
    store::Reader& reader, const std::vector<int32_t>& entities) const {
  return NumberAt(reader, EntityListKey(entities));
}

absl::StatusOr<std::optional<stored::OccurrenceHeader>>
OccurrenceStore::ReadHeader(store::Reader& reader, int32_t number) const {
  return MessageAt<stored::OccurrenceHeader>(
      reader, KeyOf(kHeaders, domain_) + Bytes(number));
}

absl::StatusOr<std::optional<Occurrence>> OccurrenceStore::Read(
    store::Reader& reader, int32_t number) const {
  ASSIGN_OR_RETURN(auto header, ReadHeader(reader, number));
  ASSIGN_OR_RETURN(auto body,
                   MessageAt<stored::OccurrenceBody>(
                       reader, KeyOf(kBodies, version_) + Bytes(number)));
  if (!header || !body) return std::nullopt;
  return Occurrence{*std::move(header), *std::move(body)};
}

store::PrefixScan OccurrenceStore::List(store::Reader& reader,
                                        int32_t first_entity,
                                        absl::string_view after) const {
  const std::string listing = KeyOf(kListing, version_);
  constexpr size_t kPlaceSize = 8;
  return {reader, first_entity == 0 ? listing : listing + Bytes(first_entity),
          after.empty()
              ? ""
              : absl::StrCat(listing, after.substr(0, kPlaceSize)) + '\0'};
}

absl::string_view OccurrenceStore::PlaceIn(const store::Item& item) const {
  return item.key.substr(KeyOf(kListing, version_).size());
}

absl::StatusOr<std::optional<int64_t>> OccurrenceStore::LastPosition(
    store::Reader& reader, int32_t first_entity) const {
  const std::string prefix = KeyOf(kListing, version_) + Bytes(first_entity);
  ASSIGN_OR_RETURN(const auto cursor, reader.NewCursor());
  ASSIGN_OR_RETURN(const auto last,
                   cursor->SeekBefore(prefix + std::string(5, '\xFF')));
  if (!last || !absl::StartsWith(last->key, prefix)) return std::nullopt;
  ASSIGN_OR_RETURN(const uint32_t biased, store::DecodeNumber<uint32_t>(
                                              last->key.substr(prefix.size())));
  return biased - kPositionBias;
}

absl::StatusOr<bool> OccurrenceStore::HasPosition(store::Reader& reader,
                                                  int32_t first_entity,
                                                  int64_t position) const {
  ASSIGN_OR_RETURN(const int32_t holder,
                   NumberAt(reader, ListKey(first_entity, position)));
  return holder != 0;
}

absl::StatusOr<int32_t> OccurrenceStore::NewNumber(
    store::Writer& writer) const {
  ASSIGN_OR_RETURN(const uint64_t number,
                   store::IncrementCounter(writer, space_ + kLastNumber));
  if (number > std::numeric_limits<int32_t>::max()) {
    return Stop(v1::SD_CONDITION_LIMIT_REACHED,
                "the dictionary has used up its internal numbers");
  }
  return static_cast<int32_t>(number);
}

absl::Status OccurrenceStore::Write(store::Writer& writer,
                                    const Occurrence& occurrence) const {
  const stored::OccurrenceHeader& header = occurrence.header;
  const std::string number = Bytes(occurrence.number());
  std::vector<std::string> index_keys;
  if (header.entities().empty()) {
    index_keys = {
        NameKey(NameMode::kInternal, header.identity().internal_name()),
        NameKey(NameMode::kExternal, header.identity().external_name()),
        ListKey(occurrence.number(), 0)};
  } else {
    index_keys = {
        EntityListKey({header.entities().begin(), header.entities().end()}),
        ListKey(header.entities(0),
                occurrence.body.values().at(kRelationshipPosition).integer())};
  }
  for (const std::string& key : index_keys) {
    RETURN_IF_ERROR(writer.Put(key, number));
  }
  RETURN_IF_ERROR(writer.Put(KeyOf(kHeaders, domain_) + number,
                             header.SerializeAsString()));
  return writer.Put(KeyOf(kBodies, version_) + number,
                    occurrence.body.SerializeAsString());
}

}  // namespace dsline::dictionary
