#include "backends/dictionary/local/occurrences/occurrence_store.h"

#include <limits>

#include "absl/strings/match.h"
#include "backends/dictionary/local/definitions/core_set.h"
#include "backends/dictionary/names.h"
#include "common/status.h"
#include "store/codec.h"
#include "store/format.h"
#include "store/keyspaces.h"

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

std::string PrefixOf(const stored::DictionaryRoot& root, char table,
                     int32_t holder, int32_t type = 0) {
  return absl::StrCat(store::KeyspacePrefix(root.space()) + table,
                      holder != 0 ? Bytes(holder) : "",
                      type != 0 ? Bytes(type) : "");
}

using Items = std::vector<std::pair<std::string, std::string>>;

// A copy, since a scan does not outlive a change.
absl::StatusOr<Items> ItemsUnder(store::Reader& reader,
                                 const std::string& prefix) {
  Items items;
  RETURN_IF_ERROR(
      store::ForEach(reader, prefix, [&](const store::KeyValue& item) {
        items.emplace_back(item.key, item.value);
        return absl::OkStatus();
      }));
  return items;
}

absl::Status EraseUnder(store::Writer& writer, const std::string& prefix) {
  ASSIGN_OR_RETURN(const Items items, ItemsUnder(writer, prefix));
  for (const auto& [key, value] : items) RETURN_IF_ERROR(writer.Delete(key));
  return absl::OkStatus();
}

Place PlaceOf(absl::string_view key) {
  constexpr size_t kThreeNumbers = 12;
  store::Decoder decoder(key.substr(key.size() - kThreeNumbers));
  const auto next = [&] {
    return static_cast<int32_t>(decoder.Number<uint32_t>());
  };
  return {next(), next(), next()};
}

}  // namespace

OccurrenceStore::OccurrenceStore(const stored::DictionaryRoot& root,
                                 const OpenContext& open_context, int32_t type)
    : keyspace_(store::KeyspacePrefix(root.space())),
      domain_(open_context.domain),
      version_(open_context.version),
      type_(type) {}

std::string OccurrenceStore::KeyOf(char table, int32_t holder) const {
  return keyspace_ + table + Bytes(holder) + Bytes(type_);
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
  if (name.size() > kLongestName) return 0;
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

absl::string_view OccurrenceStore::PlaceIn(const store::KeyValue& item) const {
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
                   store::IncrementCounter(writer, keyspace_ + kLastNumber));
  if (number > std::numeric_limits<int32_t>::max()) {
    return ConditionError(v1::SD_CONDITION_LIMIT_REACHED,
                          "the dictionary has used up its internal numbers");
  }
  return static_cast<int32_t>(number);
}

absl::StatusOr<std::vector<int32_t>> OccurrenceStore::LinkedTo(
    store::Reader& reader, int32_t common) const {
  std::vector<int32_t> numbers;
  RETURN_IF_ERROR(store::ForEach(
      reader, KeyOf(kBodies, version_),
      [&](const store::KeyValue& item) -> absl::Status {
        ASSIGN_OR_RETURN(
            const auto body,
            store::DecodeMessage<stored::OccurrenceBody>(item.value));
        if (body.common() == common)
          numbers.push_back(PlaceOf(item.key).number);
        return absl::OkStatus();
      }));
  return numbers;
}

std::string OccurrenceStore::ListKey(const Occurrence& occurrence) const {
  if (occurrence.header.entities().empty())
    return ListKey(occurrence.number(), 0);
  return ListKey(occurrence.header.entities(0),
                 occurrence.body.values().at(kRelationshipPosition).integer());
}

std::vector<std::string> OccurrenceStore::FindingKeys(
    const stored::OccurrenceHeader& header) const {
  if (!header.entities().empty())
    return {
        EntityListKey({header.entities().begin(), header.entities().end()})};
  std::vector<std::string> keys;
  const auto add = [&](const stored::Identity& names) {
    keys.push_back(NameKey(NameMode::kInternal, names.internal_name()));
    keys.push_back(NameKey(NameMode::kExternal, names.external_name()));
  };
  add(header.identity());
  for (const stored::Identity& synonym : header.synonyms()) add(synonym);
  return keys;
}

absl::Status OccurrenceStore::Unlist(store::Writer& writer,
                                     int32_t number) const {
  ASSIGN_OR_RETURN(const auto former, Read(writer, number));
  return former ? writer.Delete(ListKey(*former)) : absl::OkStatus();
}

absl::Status OccurrenceStore::Unname(store::Writer& writer,
                                     int32_t number) const {
  ASSIGN_OR_RETURN(const auto former, ReadHeader(writer, number));
  if (!former) return absl::OkStatus();
  for (const std::string& key : FindingKeys(*former))
    RETURN_IF_ERROR(writer.Delete(key));
  return absl::OkStatus();
}

absl::Status OccurrenceStore::Write(store::Writer& writer,
                                    const Occurrence& occurrence) const {
  RETURN_IF_ERROR(Unlist(writer, occurrence.number()));
  RETURN_IF_ERROR(Unname(writer, occurrence.number()));
  const std::string number = Bytes(occurrence.number());
  for (const std::string& key : FindingKeys(occurrence.header))
    RETURN_IF_ERROR(writer.Put(key, number));
  RETURN_IF_ERROR(writer.Put(ListKey(occurrence), number));
  RETURN_IF_ERROR(writer.Put(KeyOf(kHeaders, domain_) + number,
                             occurrence.header.SerializeAsString()));
  return writer.Put(KeyOf(kBodies, version_) + number,
                    occurrence.body.SerializeAsString());
}

absl::Status OccurrenceStore::Erase(store::Writer& writer,
                                    const stored::Domain& domain,
                                    int32_t number) const {
  RETURN_IF_ERROR(Unlist(writer, number));
  RETURN_IF_ERROR(writer.Delete(KeyOf(kBodies, version_) + Bytes(number)));
  for (const stored::Version& version : domain.versions()) {
    ASSIGN_OR_RETURN(const auto body,
                     writer.Get(KeyOf(kBodies, version.identity().number()) +
                                Bytes(number)));
    if (body) return absl::OkStatus();
  }
  RETURN_IF_ERROR(Unname(writer, number));
  return writer.Delete(KeyOf(kHeaders, domain_) + Bytes(number));
}

template <typename Record>
absl::Status VisitAll(
    store::Reader& reader, store::Writer* writer,
    const stored::DictionaryRoot& root, int32_t holder,
    absl::FunctionRef<absl::StatusOr<bool>(const Place&, Record&)> visit) {
  const char table =
      std::is_same_v<Record, stored::OccurrenceHeader> ? kHeaders : kBodies;
  Items changed;
  RETURN_IF_ERROR(store::ForEach(
      reader, PrefixOf(root, table, holder),
      [&](const store::KeyValue& item) -> absl::Status {
        ASSIGN_OR_RETURN(auto record, store::DecodeMessage<Record>(item.value));
        ASSIGN_OR_RETURN(const bool keep, visit(PlaceOf(item.key), record));
        if (keep) changed.emplace_back(item.key, record.SerializeAsString());
        return absl::OkStatus();
      }));
  for (const auto& [key, value] : changed)
    RETURN_IF_ERROR(writer->Put(key, value));
  return absl::OkStatus();
}

template absl::Status VisitAll(store::Reader&, store::Writer*,
                               const stored::DictionaryRoot&, int32_t,
                               absl::FunctionRef<absl::StatusOr<bool>(
                                   const Place&, stored::OccurrenceHeader&)>);
template absl::Status VisitAll(store::Reader&, store::Writer*,
                               const stored::DictionaryRoot&, int32_t,
                               absl::FunctionRef<absl::StatusOr<bool>(
                                   const Place&, stored::OccurrenceBody&)>);

absl::Status EraseAll(store::Writer& writer, const stored::DictionaryRoot& root,
                      const stored::Domain& domain, int32_t type) {
  for (const char table :
       {kHeaders, kInternalNames, kExternalNames, kEntityLists}) {
    RETURN_IF_ERROR(EraseUnder(
        writer, PrefixOf(root, table, domain.identity().number(), type)));
  }
  for (const stored::Version& version : domain.versions()) {
    for (const char table : {kBodies, kListing}) {
      RETURN_IF_ERROR(EraseUnder(
          writer, PrefixOf(root, table, version.identity().number(), type)));
    }
  }
  return absl::OkStatus();
}

absl::Status CopyOccurrences(store::Writer& writer,
                             const stored::DictionaryRoot& root,
                             int32_t from_version, int32_t to_version) {
  for (const char table : {kBodies, kListing}) {
    const std::string to = PrefixOf(root, table, to_version);
    ASSIGN_OR_RETURN(const Items items,
                     ItemsUnder(writer, PrefixOf(root, table, from_version)));
    for (const auto& [key, value] : items)
      RETURN_IF_ERROR(writer.Put(to + key.substr(to.size()), value));
  }
  return absl::OkStatus();
}

absl::Status VerifyOccurrences(store::Reader& reader,
                               const stored::DictionaryRoot& root) {
  const std::string space = store::KeyspacePrefix(root.space());
  return store::ForEach(
      reader, space, [&](const store::KeyValue& item) -> absl::Status {
        store::Decoder key(item.key.substr(space.size()));
        const auto table = static_cast<char>(key.Number<uint8_t>());
        if (table == kLastNumber) return absl::OkStatus();
        if (table == kHeaders)
          return store::DecodeMessage<stored::OccurrenceHeader>(item.value)
              .status();
        if (table == kBodies)
          return store::DecodeMessage<stored::OccurrenceBody>(item.value)
              .status();
        const absl::string_view holder_and_type =
            key.Bytes(2 * sizeof(int32_t));
        ASSIGN_OR_RETURN(const auto record,
                         reader.Get(absl::StrCat(
                             space + (table == kListing ? kBodies : kHeaders),
                             holder_and_type, item.value)));
        return record ? absl::OkStatus()
                      : DataLoss("a name or a listing leads to no occurrence");
      });
}

}  // namespace dsline::dictionary
