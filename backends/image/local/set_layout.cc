#include "backends/image/local/set_layout.h"

#include "backends/image/local/sortable_key.h"
#include "common/status.h"
#include "store/codec.h"
#include "store/spaces.h"

namespace dsline::image {
namespace {

constexpr char kChains = 'c';
constexpr char kKeys = 'k';
constexpr char kCounters = 'n';
constexpr char kRecords = 'r';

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
  const Counters counters{static_cast<int32_t>(decoder.Number<uint32_t>()),
                          static_cast<int32_t>(decoder.Number<uint32_t>()),
                          decoder.Number<uint64_t>()};
  RETURN_IF_ERROR(decoder.Finish("count of entries"));
  return counters;
}

std::string Counters::Encode() const {
  return store::Encoder()
      .Number(static_cast<uint32_t>(entries))
      .Number(static_cast<uint32_t>(high_water))
      .Number(sequence)
      .Take();
}

ChainLayout::ChainLayout(std::string prefix, const Schema& schema,
                         const Set& set, int path)
    : type_(schema.ItemOf(set, set.paths[path].search_field).format.type),
      search_(set.fields[set.paths[path].search_field]),
      sort_(SortFieldOf(schema, set, set.paths[path])),
      search_key_size_(SortableKeySize(type_, search_.size)),
      index_(std::move(prefix), search_key_size_ + sort_.size + kSequenceSize) {
}

std::string ChainLayout::Head(absl::string_view search_value) const {
  std::string key = SortableKey(type_, search_value);
  key.resize(index_.key_size(), '\0');
  return key;
}

std::string ChainLayout::Tail(absl::string_view search_value) const {
  std::string key = SortableKey(type_, search_value);
  key.resize(index_.key_size(), '\xFF');
  return key;
}

std::string ChainLayout::Link(const Record& record) const {
  return store::Encoder(SortableKey(type_, SearchValue(record.entry)))
      .Bytes(sort_.In(record.entry))
      .Number(record.sequence)
      .Take();
}

bool ChainLayout::IsHead(absl::string_view key) const {
  return key.find_first_not_of('\0', key.size() - kSequenceSize) ==
         absl::string_view::npos;
}

bool ChainLayout::SameChain(absl::string_view a, absl::string_view b) const {
  return a.substr(0, search_key_size_) == b.substr(0, search_key_size_);
}

SetLayout::SetLayout(const Root& root, int set)
    : schema_(*root.schema),
      set_(schema_.sets()[set]),
      prefix_(store::SpacePrefix(root.record.spaces(set))) {}

std::string SetLayout::CountersKey() const { return prefix_ + kCounters; }

std::string SetLayout::RecordPrefix() const { return prefix_ + kRecords; }

std::string SetLayout::RecordKey(int64_t number) const {
  return store::Encoder(RecordPrefix())
      .Number(static_cast<uint32_t>(number))
      .Take();
}

std::string SetLayout::EncodeRecord(const Record& record) const {
  return store::Encoder(record.entry).Number(record.sequence).Take();
}

absl::StatusOr<Record> SetLayout::DecodeRecord(const store::Item& item) const {
  ASSIGN_OR_RETURN(
      const uint32_t number,
      store::DecodeNumber<uint32_t>(item.key.substr(prefix_.size() + 1)));
  store::Decoder decoder(item.value);
  Record record{.number = static_cast<int32_t>(number),
                .entry = std::string(decoder.Bytes(set_.entry_size)),
                .sequence = decoder.Number<uint64_t>()};
  RETURN_IF_ERROR(decoder.Finish("entry"));
  return record;
}

OrderedIndex SetLayout::KeyIndex() const {
  const Format& format = schema_.ItemOf(set_, set_.key_field).format;
  return {prefix_ + kKeys, SortableKeySize(format.type, format.size())};
}

std::string SetLayout::SortableMasterKey(absl::string_view key) const {
  return SortableKey(schema_.ItemOf(set_, set_.key_field).format.type, key);
}

ChainLayout SetLayout::Chains(int path) const {
  return {prefix_ + kChains + static_cast<char>(path), schema_, set_, path};
}

}  // namespace dsline::image
