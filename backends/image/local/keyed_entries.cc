#include "backends/image/local/keyed_entries.h"

#include "backends/image/local/set_cursor.h"
#include "backends/image/values/values.h"
#include "common/status.h"

namespace dsline::image {
namespace {

constexpr size_t kKeysPerBatch = 512;
// ReadByKey() must try the key's other forms, or name its fault.
constexpr int32_t kUndecided = -1;

}  // namespace

absl::Status KeyedEntries::ReadBatch(absl::Span<const v1::Value* const> keys) {
  const SetLayout& layout = master_.layout();
  const Item& item = layout.KeyItem();
  const OrderedIndex index = layout.KeyIndex();
  const size_t size = layout.set().entry_size;
  numbers_.assign(keys.size(), kUndecided);
  entries_.resize(keys.size() * size);

  std::vector<std::string> wanted;
  // For each of `wanted`, the index of its key.
  std::vector<size_t> places;
  wanted.reserve(keys.size());
  for (size_t place = 0; place < keys.size(); ++place) {
    const auto form = EncodeValue(item.format, *keys[place]);
    if (!form.ok()) continue;
    wanted.push_back(index.StoredKey(SortableKey(item.declared.type, *form)));
    places.push_back(place);
  }
  std::vector<std::string> records;
  std::vector<std::pair<size_t, int32_t>> found;
  records.reserve(wanted.size());
  RETURN_IF_ERROR(data_.GetEach(
      wanted,
      [&](size_t at, std::optional<absl::string_view> value) -> absl::Status {
        if (!value) {
          if (!item.format.is_decimal()) numbers_[places[at]] = 0;
          return absl::OkStatus();
        }
        ASSIGN_OR_RETURN(const uint32_t number,
                         store::DecodeNumber<uint32_t>(*value));
        records.push_back(layout.RecordKey(number));
        found.emplace_back(places[at], number);
        return absl::OkStatus();
      }));
  return data_.GetEach(
      records, [&](size_t at, std::optional<absl::string_view> value) {
        const auto [place, number] = found[at];
        if (value && value->copy(&entries_[place * size], size) == size)
          numbers_[place] = number;
        return absl::OkStatus();
      });
}

absl::StatusOr<MasterCopy::Entry> KeyedEntries::Next() {
  const size_t index = next_++;
  const size_t place = index % kKeysPerBatch;
  if (place == 0)
    RETURN_IF_ERROR(ReadBatch(keys_.subspan(index, kKeysPerBatch)));
  const size_t size = master_.layout().set().entry_size;
  if (numbers_[place] != kUndecided)
    return MasterCopy::Entry{numbers_[place], {&entries_[place * size], size}};
  absl::StatusOr<Record> record =
      ReadByKey(master_, master_.layout().KeyItem(), *keys_[index]);
  if (ConditionOf(record.status()) == kNoEntry) record = Record();
  if (!record.ok())
    return At(absl::StrCat("keys[", index, "]"), record.status());
  single_ = *std::move(record);
  return MasterCopy::Entry{single_.number, single_.entry};
}

}  // namespace dsline::image
