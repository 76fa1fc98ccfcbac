#include "backends/image/local/storage/set_layout.h"

#include <cstring>

#include "common/status.h"
#include "store/codec.h"
#include "store/keyspaces.h"

namespace dsline::image {
namespace {

// In the order in which an import writes them.
constexpr char kCounters = 'c';
constexpr char kRecords = 'e';
constexpr char kFreed = 'f';
constexpr char kKeys = 'k';
constexpr char kChains = 'p';
constexpr char kVacancies = 'v';
constexpr char kIndexes = 'x';

constexpr size_t kSequenceSize = sizeof(uint64_t);

Field SortFieldOf(const Schema& schema, const Set& set, const Path& path) {
  Field span{.offset = set.fields[path.sort_field.value_or(0)].offset};
  for (const int field : schema.SortFields(set, path)) {
    span.size += set.fields[field].size;
  }
  return span;
}

}  // namespace

absl::StatusOr<Counters> Counters::Decode(absl::string_view bytes) {
  store::Decoder decoder(bytes);
  Counters counters{static_cast<int32_t>(decoder.Number<uint32_t>()),
                    static_cast<int32_t>(decoder.Number<uint32_t>()),
                    decoder.Number<uint64_t>()};
  for (size_t left = decoder.rest().size() / 2; left > 0; --left) {
    const int field = decoder.Number<uint8_t>();
    counters.indexes[field] = decoder.Number<uint8_t>() != 0;
  }
  RETURN_IF_ERROR(decoder.Finish("count of entries"));
  return counters;
}

std::string Counters::Encode() const {
  store::Encoder encoder;
  encoder.Number(static_cast<uint32_t>(entries))
      .Number(static_cast<uint32_t>(high_water))
      .Number(sequence);
  for (const auto& [field, complete] : indexes)
    encoder.Number(static_cast<uint8_t>(field))
        .Number(static_cast<uint8_t>(complete));
  return encoder.Take();
}

ChainLayout::ChainLayout(std::string prefix, const Schema& schema,
                         const Set& set, int path)
    : path_(path),
      type_(schema.ItemOf(set, set.paths[path].search_field).declared.type),
      search_(set.fields[set.paths[path].search_field]),
      sort_(SortFieldOf(schema, set, set.paths[path])),
      chain_key_size_(SortableKeySize(type_, search_.size)),
      index_(std::move(prefix), chain_key_size_ + sort_.size + kSequenceSize,
             /*packs=*/true) {}

std::string ChainLayout::ChainOf(absl::string_view entry) const {
  return ChainNamed(search_.In(entry));
}

std::string ChainLayout::Head(absl::string_view chain) const {
  return KeyRange::StartingWith(chain, index_.key_size()).low;
}

std::string ChainLayout::Tail(absl::string_view chain) const {
  return KeyRange::StartingWith(chain, index_.key_size()).high;
}

bool ChainLayout::IsHead(absl::string_view key) const {
  constexpr char kNoSequence[kSequenceSize] = {};
  return std::memcmp(key.end() - kSequenceSize, kNoSequence, kSequenceSize) ==
         0;
}

Rank ChainLayout::RankOf(const Record& record) const {
  const auto own = record.ranks.find(path_);
  return own != record.ranks.end() ? own->second
                                   : RankFor(record.entry, record.sequence);
}

std::string ChainLayout::Link(const Record& record) const {
  std::string link;
  link.reserve(index_.key_size());
  link += ChainOf(record.entry);
  AppendRank(record, link);
  return link;
}

void ChainLayout::AppendRank(const Record& record, std::string& bytes) const {
  const auto own = record.ranks.find(path_);
  const bool has_own = own != record.ranks.end();
  const absl::string_view sort_field =
      has_own ? own->second.sort_field : sort_.In(record.entry);
  char sequence[kSequenceSize];
  store::WriteNumber(has_own ? own->second.sequence : record.sequence,
                     sequence);
  bytes.append(sort_field.data(), sort_field.size())
      .append(sequence, kSequenceSize);
}

SetLayout::SetLayout(const Root& root, int set)
    : schema_(*root.schema),
      set_(schema_.sets()[set]),
      prefix_(store::KeyspacePrefix(root.record.spaces(set))) {}

std::string SetLayout::CountersKey() const { return prefix_ + kCounters; }

std::string SetLayout::RecordPrefix() const { return prefix_ + kRecords; }

std::string SetLayout::RecordKey(int64_t number) const {
  char tail[1 + sizeof(uint32_t)] = {kRecords};
  store::WriteNumber(static_cast<uint32_t>(number), tail + 1);
  return std::string(prefix_).append(tail, sizeof tail);
}

std::string SetLayout::EncodeRecord(const Record& record) const {
  store::Encoder encoder;
  EncodeRecord(record, encoder);
  return encoder.Take();
}

void SetLayout::EncodeRecord(const Record& record,
                             store::Encoder& encoder) const {
  encoder.Bytes(record.entry).Number(record.sequence);
  for (const auto& [path, rank] : record.ranks) {
    encoder.Number(static_cast<uint8_t>(path)).String(rank.sort_field);
    encoder.Number(rank.sequence);
  }
}

absl::StatusOr<Record> SetLayout::DecodeRecord(
    const store::KeyValue& item) const {
  ASSIGN_OR_RETURN(
      const uint32_t number,
      store::DecodeNumber<uint32_t>(item.key.substr(prefix_.size() + 1)));
  Record record{.number = static_cast<int32_t>(number)};
  RETURN_IF_ERROR(DecodeRecord(item.value, record));
  return record;
}

absl::Status SetLayout::DecodeRecord(absl::string_view value,
                                     Record& record) const {
  store::Decoder decoder(value);
  const absl::string_view entry = decoder.Bytes(set_.entry_size);
  record.entry.assign(entry.data(), entry.size());
  record.sequence = decoder.Number<uint64_t>();
  record.ranks.clear();
  while (!decoder.AtEnd()) {
    const int path = decoder.Number<uint8_t>();
    record.ranks[path] = {decoder.String(), decoder.Number<uint64_t>()};
  }
  return decoder.Finish("entry");
}

std::string SetLayout::FreedPrefix() const { return prefix_ + kFreed; }

std::string SetLayout::FreedKey(uint64_t sequence) const {
  return store::Encoder(FreedPrefix()).Number(sequence).Take();
}

std::string SetLayout::VacancyKey(int32_t number) const {
  return store::Encoder(prefix_ + kVacancies)
      .Number(static_cast<uint32_t>(number))
      .Take();
}

std::string SetLayout::IndexPrefix(int field) const {
  return prefix_ + kIndexes + static_cast<char>(field);
}

OrderedIndex SetLayout::SecondaryIndex(int field) const {
  return {IndexPrefix(field),
          SortableKeySize(schema_.ItemOf(set_, field).declared.type,
                          set_.fields[field].size) +
              sizeof(uint32_t)};
}

std::string SetLayout::IndexKey(int field, int32_t number,
                                absl::string_view entry) const {
  return store::Encoder(SortableKey(schema_.ItemOf(set_, field).declared.type,
                                    set_.fields[field].In(entry)))
      .Number(static_cast<uint32_t>(number))
      .Take();
}

OrderedIndex SetLayout::KeyIndex() const {
  const Format& format = KeyItem().declared;
  return {prefix_ + kKeys, SortableKeySize(format.type, format.size())};
}

std::string SetLayout::KeyOf(absl::string_view entry) const {
  return SortableKey(KeyItem().declared.type,
                     set_.fields[set_.key_field].In(entry));
}

ChainLayout SetLayout::Chains(int path) const {
  return {prefix_ + kChains + static_cast<char>(path), schema_, set_, path};
}

}  // namespace dsline::image
