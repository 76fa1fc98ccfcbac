#include "backends/image/local/storage/set_reader.h"

#include "absl/strings/match.h"
#include "absl/strings/strip.h"
#include "common/status.h"
#include "store/codec.h"

namespace dsline::image {

absl::StatusOr<Counters> SetReader::ReadCounters() const {
  ASSIGN_OR_RETURN(const auto bytes, reader_.Get(layout_.CountersKey()));
  return bytes ? Counters::Decode(*bytes) : Counters();
}

absl::StatusOr<v1::ImageSetInfo> SetReader::Describe() const {
  const Set& set = layout_.set();
  ASSIGN_OR_RETURN(const Counters counters, ReadCounters());
  ASSIGN_OR_RETURN(const int32_t last_freed,
                   LastFreed(counters, [](int32_t) { return true; }));
  v1::ImageSetInfo info;
  info.set_name(set.name);
  info.set_kind(set.kind);
  info.set_entry_length(set.entry_size / 2);
  info.set_entries(counters.entries);
  info.set_current_capacity(set.CurrentCapacity(counters.high_water));
  *info.mutable_capacity() = set.capacity;
  info.set_high_water(counters.high_water);
  info.set_last_freed(last_freed);
  info.set_indexed(set.indexed);
  return info;
}

absl::StatusOr<std::optional<Record>> SetReader::Read(int32_t number) const {
  const std::string key = layout_.RecordKey(number);
  ASSIGN_OR_RETURN(const auto bytes, reader_.Get(key));
  if (!bytes) return std::nullopt;
  return layout_.DecodeRecord({key, *bytes});
}

absl::StatusOr<std::optional<Record>> SetReader::ReadBeyond(
    int64_t number, Direction direction) const {
  constexpr int64_t kPastEveryRecord = int64_t{1} << 31;
  if (number == 0 && direction == Direction::kBackward)
    number = kPastEveryRecord;
  ASSIGN_OR_RETURN(const auto cursor, reader_.NewCursor());
  ASSIGN_OR_RETURN(const std::optional<store::KeyValue> item,
                   direction == Direction::kForward
                       ? cursor->SeekAtOrAfter(layout_.RecordKey(number + 1))
                       : cursor->SeekBefore(layout_.RecordKey(number)));
  if (!item || !absl::StartsWith(item->key, layout_.RecordPrefix())) {
    return std::nullopt;
  }
  return layout_.DecodeRecord(*item);
}

absl::Status SetReader::ForEachBeyond(
    int32_t number, Direction direction,
    absl::FunctionRef<bool(int32_t, absl::string_view)> visit) const {
  const bool forward = direction == Direction::kForward;
  const std::string prefix = layout_.RecordPrefix();
  ASSIGN_OR_RETURN(const auto cursor, reader_.NewCursor());
  ASSIGN_OR_RETURN(
      auto item,
      forward ? cursor->SeekAtOrAfter(layout_.RecordKey(int64_t{number} + 1))
              : cursor->SeekBefore(layout_.RecordKey(number)));
  for (Record record; item && absl::ConsumePrefix(&item->key, prefix);) {
    RETURN_IF_ERROR(layout_.DecodeRecord(item->value, record));
    if (!visit(
            static_cast<int32_t>(store::Decoder(item->key).Number<uint32_t>()),
            record.entry))
      break;
    ASSIGN_OR_RETURN(item, forward ? cursor->Next() : cursor->Previous());
  }
  return absl::OkStatus();
}

absl::Status SetReader::ForEachPair(
    int path, absl::FunctionRef<void(int32_t, int32_t)> visit) const {
  const ChainLayout chains = layout_.Chains(path);
  const KeyRange all = KeyRange::StartingWith("", chains.index().key_size());
  OrderedIndex::Walk walk(chains.index(), reader_, all.low, all.high,
                          Direction::kForward);
  for (int32_t earlier = 0;;) {
    ASSIGN_OR_RETURN(const OrderedIndex::Entry* link, walk.Next());
    if (link == nullptr) return absl::OkStatus();
    const int32_t later = chains.IsHead(link->key) ? 0 : link->number;
    if (earlier != 0 && later != 0) visit(earlier, later);
    earlier = later;
  }
}

absl::StatusOr<int32_t> SetReader::LastFreed(
    const Counters& counters,
    absl::FunctionRef<absl::StatusOr<bool>(int32_t)> usable) const {
  int32_t left = counters.high_water - counters.entries;
  if (left <= 0) return 0;
  ASSIGN_OR_RETURN(const auto cursor, reader_.NewCursor());
  ASSIGN_OR_RETURN(auto item,
                   cursor->SeekBefore(layout_.FreedKey(~uint64_t{0})));
  while (item && absl::StartsWith(item->key, layout_.FreedPrefix())) {
    ASSIGN_OR_RETURN(const uint32_t stored,
                     store::DecodeNumber<uint32_t>(item->value));
    const auto number = static_cast<int32_t>(stored);
    ASSIGN_OR_RETURN(const bool accepted, usable(number));
    if (accepted) return number;
    // One more step would pass over every recent deletion from the list.
    if (--left == 0) break;
    ASSIGN_OR_RETURN(item, cursor->Previous());
  }
  return 0;
}

absl::StatusOr<int32_t> SetReader::FindKey(absl::string_view key) const {
  return layout_.KeyIndex().Get(reader_, key);
}

absl::StatusOr<bool> SetReader::HasDetails(absl::string_view key) const {
  for (const PathEnd& end : layout_.set().details) {
    ASSIGN_OR_RETURN(
        const int32_t count,
        SetReader(root_, end.detail, reader_).ChainCount(end.path, key));
    if (count > 0) return true;
  }
  return false;
}

absl::StatusOr<int32_t> SetReader::ChainCount(int path,
                                              absl::string_view chain) const {
  const ChainLayout chains = layout_.Chains(path);
  return chains.index().Get(reader_, chains.Head(chain));
}

absl::StatusOr<std::optional<OrderedIndex::Entry>> SetReader::Step(
    int path, const KeyRange& range, absl::string_view from,
    Direction direction) const {
  const bool forward = direction == Direction::kForward;
  if (!layout_.set().is_detail()) {
    const std::string& end = forward ? range.low : range.high;
    ASSIGN_OR_RETURN(auto next, layout_.KeyIndex().Step(
                                    reader_, from.empty() ? end : from,
                                    direction, /*inclusive=*/from.empty()));
    return next && range.Contains(next->key) ? next : std::nullopt;
  }
  const ChainLayout chains = layout_.Chains(path);
  std::optional<OrderedIndex::Entry> next = {{std::string(from)}};
  if (from.empty())
    next->key = forward ? chains.Head(range.low) : chains.Tail(range.high);
  do {
    ASSIGN_OR_RETURN(next, chains.index().Step(reader_, next->key, direction));
    if (!next || !range.Contains(chains.ChainIn(next->key)))
      return std::nullopt;
    // A backward walk of one chain ends at its head without looking further.
    if (!forward && next->key == chains.Head(range.low)) return std::nullopt;
  } while (chains.IsHead(next->key));
  return next;
}

absl::StatusOr<EntryPlace> SetReader::PlaceOf(int path, const KeyRange& range,
                                              const Record* record) const {
  if (record != nullptr && layout_.set().is_detail() &&
      range.low == range.high) {
    const ChainLayout chains = layout_.Chains(path);
    ASSIGN_OR_RETURN(
        const OrderedIndex::Neighbours neighbours,
        chains.index().Around(
            reader_, chains.Link(*record), [&](absl::string_view key) {
              return chains.ChainIn(key) == range.low && !chains.IsHead(key);
            }));
    return EntryPlace{.record = record->number,
                      .backward = neighbours.before,
                      .forward = neighbours.after};
  }
  EntryPlace place;
  std::string from;
  if (record != nullptr) {
    place.record = record->number;
    from = layout_.set().is_detail() ? layout_.Chains(path).Link(*record)
                                     : layout_.KeyOf(record->entry);
  }
  ASSIGN_OR_RETURN(const auto next,
                   Step(path, range, from, Direction::kForward));
  ASSIGN_OR_RETURN(const auto previous,
                   Step(path, range, from, Direction::kBackward));
  if (next) place.forward = next->number;
  if (previous) place.backward = previous->number;
  return place;
}

absl::StatusOr<int32_t> SetReader::Count(int path,
                                         const KeyRange& range) const {
  int32_t count = 0;
  for (std::string from;;) {
    ASSIGN_OR_RETURN(const auto next,
                     Step(path, range, from, Direction::kForward));
    if (!next) return count;
    from = next->key;
    int32_t entries = 1;
    if (layout_.set().is_detail()) {
      const ChainLayout chains = layout_.Chains(path);
      ASSIGN_OR_RETURN(entries, ChainCount(path, chains.ChainIn(next->key)));
      from = chains.Tail(chains.ChainIn(next->key));
    }
    count += entries;
  }
}

std::string SetReader::KeyOf(int path, absl::string_view entry) const {
  return layout_.set().is_detail() ? layout_.Chains(path).ChainOf(entry)
                                   : layout_.KeyOf(entry);
}

}  // namespace dsline::image
