#include "backends/image/local/storage/entry_stream.h"

#include <algorithm>
#include <cstring>

#include "backends/image/local/storage/set_reader.h"
#include "store/codec.h"
#include "store/damage.h"

namespace dsline::image {
namespace {

constexpr size_t kBatch = 512;

// As absl::StartsWith(), for a prefix of four to eight bytes, without a call of
// memcmp.
bool HasShortPrefix(absl::string_view key, absl::string_view prefix) {
  constexpr size_t kHalf = 4;
  const size_t last = prefix.size() - kHalf;
  return key.size() >= prefix.size() &&
         std::memcmp(key.data(), prefix.data(), kHalf) == 0 &&
         std::memcmp(key.data() + last, prefix.data() + last, kHalf) == 0;
}

}  // namespace

absl::Status CheckEntryCount(const SetLayout& set, store::Reader& reader,
                             uint64_t found) {
  ASSIGN_OR_RETURN(const auto bytes, reader.Get(set.CountersKey()));
  ASSIGN_OR_RETURN(const Counters counters,
                   bytes ? Counters::Decode(*bytes) : Counters());
  if (std::cmp_equal(counters.entries, found)) return absl::OkStatus();
  return store::WrongCount(set.RecordPrefix(), found, counters.entries);
}

EntryStream::EntryStream(const Root& root, int set, store::Reader& reader,
                         Direction direction)
    : root_(root),
      set_(set),
      layout_(root, set),
      reader_(reader),
      direction_(direction),
      prefix_(layout_.RecordPrefix()),
      start_(direction == Direction::kForward ? prefix_ : prefix_ + '\xFF') {}

std::unique_ptr<EntryStream> EntryStream::RestOn(store::Reader& reader) const {
  auto rest = std::make_unique<EntryStream>(root_, set_, reader);
  rest->start_ = layout_.RecordKey(int64_t{number_} + 1);
  rest->taken_ = taken_;
  return rest;
}

void EntryStream::Follow(const KeySearch& search) {
  KeyRange ends = search.range;
  if (search.indexed_field) {
    ends.low.append(sizeof(number_), '\0');
    ends.high.append(sizeof(number_), '\xFF');
  } else if (layout_.set().is_detail()) {
    chains_.emplace(layout_.Chains(search.path));
    ends = {chains_->Head(ends.low), chains_->Tail(ends.high)};
  }
  if (direction_ == Direction::kBackward) std::swap(ends.low, ends.high);
  walk_.emplace(search.indexed_field
                    ? layout_.SecondaryIndex(*search.indexed_field)
                : chains_ ? chains_->index()
                          : layout_.KeyIndex(),
                reader_, std::move(ends.low), std::move(ends.high), direction_);
  by_number_ = true;
}

absl::Status EntryStream::Narrow(const std::vector<v1::Criterion>& filter) {
  std::vector<int> indexed;
  const auto& indexes = root_.record.indexes();
  if (std::any_of(indexes.begin(), indexes.end(),
                  [&](const auto& index) { return index.set() == set_; })) {
    // The root can be older or newer than the data.
    ASSIGN_OR_RETURN(const Counters counters, ReadCounters());
    for (const auto& [field, complete] : counters.indexes) {
      if (complete) indexed.push_back(field);
    }
  }
  const std::optional<KeySearch> search =
      SearchFor(*root_.schema, layout_.set(), filter, indexed);
  if (!search) return absl::OkStatus();
  Follow(*search);
  RETURN_IF_ERROR(Gather(kBatch));
  if (walk_) {
    // Past a part of the set, a scan is quicker than so many lookups.
    constexpr size_t kMaxNumbers = size_t{1} << 22;
    ASSIGN_OR_RETURN(const Counters counters, ReadCounters());
    RETURN_IF_ERROR(
        Gather(std::min<size_t>(counters.entries / 8, kMaxNumbers)));
  }
  if (walk_) {
    walk_.reset();
    by_number_ = false;
    numbers_ = {};
  }
  std::sort(numbers_.begin(), numbers_.end());
  if (direction_ == Direction::kBackward)
    std::reverse(numbers_.begin(), numbers_.end());
  return absl::OkStatus();
}

absl::StatusOr<Counters> EntryStream::ReadCounters() const {
  return SetReader(root_, set_, reader_).ReadCounters();
}

absl::Status EntryStream::Sample(int count) {
  ASSIGN_OR_RETURN(const Counters counters, ReadCounters());
  by_number_ = sampling_ = true;
  // The multiples of the golden ratio spread evenly, and fall in step with no
  // pattern in the data.
  constexpr uint32_t kGoldenRatio = 0x9E3779B9;
  for (uint32_t index = 0;
       std::cmp_less(index, std::min(count, counters.high_water)); ++index) {
    const uint64_t fraction = static_cast<uint32_t>(index * kGoldenRatio);
    numbers_.push_back(
        1 + static_cast<int32_t>(counters.high_water <= count
                                     ? index
                                     : fraction * counters.high_water >> 32));
  }
  return absl::OkStatus();
}

absl::Status EntryStream::Gather(size_t max) {
  if (walk_ && cursors_.index == nullptr) {
    ASSIGN_OR_RETURN(cursors_.index, reader_.NewCursor());
  }
  if (walk_) walk_->Use(*cursors_.index);
  for (const size_t end = numbers_.size() + max;
       walk_ && numbers_.size() < end;) {
    ASSIGN_OR_RETURN(const OrderedIndex::Entry* link, walk_->Next());
    if (link == nullptr) {
      walk_.reset();
    } else if (!chains_ || !chains_->IsHead(link->key)) {
      numbers_.push_back(link->number);
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<bool> EntryStream::Next() {
  return by_number_ ? NextByNumber() : NextInSerialOrder();
}

absl::StatusOr<bool> EntryStream::NextInSerialOrder() {
  const bool forward = direction_ == Direction::kForward;
  if (cursors_.entries == nullptr) {
    ASSIGN_OR_RETURN(cursors_.entries, reader_.NewCursor());
  }
  store::Cursor* const cursor = cursors_.entries.get();
  const store::Cursor::Move move =
      start_.empty() ? (forward ? cursor->Next() : cursor->Previous())
      : forward      ? cursor->SeekAtOrAfter(std::exchange(start_, {}))
                     : cursor->SeekBefore(std::exchange(start_, {}));
  if (!move.ok()) return move.status();
  if (!*move || !HasShortPrefix((*move)->key, prefix_)) {
    RETURN_IF_ERROR(CheckEntryCount(layout_, reader_, taken_));
    return false;
  }
  ++taken_;
  number_ = static_cast<int32_t>(
      store::Decoder((*move)->key.substr(prefix_.size())).Number<uint32_t>());
  return Take((*move)->value);
}

absl::StatusOr<bool> EntryStream::NextByNumber() {
  while (given_ == fetched_numbers_.size()) {
    if (taken_ == numbers_.size()) {
      numbers_.clear();
      taken_ = 0;
      RETURN_IF_ERROR(Gather(kBatch));
      if (numbers_.empty()) return false;
    }
    RETURN_IF_ERROR(Fetch());
  }
  const size_t size = layout_.set().entry_size;
  number_ = fetched_numbers_[given_];
  entry_ = absl::string_view(&fetched_[given_++ * size], size);
  return true;
}

absl::Status EntryStream::Fetch() {
  if (reader_.distant()) stride_ = kBatch;
  const auto numbers = absl::MakeConstSpan(numbers_).subspan(taken_, stride_);
  taken_ += numbers.size();
  stride_ = std::min(4 * stride_, kBatch);
  fetched_.clear();
  fetched_numbers_.clear();
  given_ = 0;
  const auto gap = [](int32_t a, int32_t b) { return b - 1 != a; };
  if (!sampling_ && !reader_.distant() &&
      std::adjacent_find(numbers.begin(), numbers.end(), gap) == numbers.end())
    return FetchAdjacent(numbers);
  std::vector<std::string> keys;
  keys.reserve(numbers.size());
  for (const int32_t number : numbers)
    keys.push_back(layout_.RecordKey(number));
  return reader_.GetEach(
      keys, [&](size_t index, std::optional<absl::string_view> value) {
        return Keep(numbers[index], value);
      });
}

absl::Status EntryStream::FetchAdjacent(absl::Span<const int32_t> numbers) {
  if (cursors_.entries == nullptr) {
    ASSIGN_OR_RETURN(cursors_.entries, reader_.NewCursor());
  }
  for (const int32_t number : numbers) {
    const std::string key = layout_.RecordKey(number);
    ASSIGN_OR_RETURN(const std::optional<store::KeyValue> item,
                     number == numbers.front()
                         ? cursors_.entries->SeekAtOrAfter(key)
                         : cursors_.entries->Next());
    RETURN_IF_ERROR(Keep(number, item && item->key == key
                                     ? std::optional(item->value)
                                     : std::nullopt));
  }
  return absl::OkStatus();
}

absl::Status EntryStream::Keep(int32_t number,
                               std::optional<absl::string_view> value) {
  if (!value && sampling_) return absl::OkStatus();
  if (!value)
    return DataLoss("an index of ", layout_.set().name,
                    " leads to the empty record ", number);
  RETURN_IF_ERROR(Take(*value).status());
  fetched_.append(entry_.data(), entry_.size());
  fetched_numbers_.push_back(number);
  return absl::OkStatus();
}

absl::StatusOr<bool> EntryStream::Take(absl::string_view value) {
  const size_t size = layout_.set().entry_size;
  if (value.size() < size)
    return DataLoss("the store holds a damaged entry of ", layout_.set().name);
  entry_ = absl::string_view(value.data(), size);
  return true;
}

}  // namespace dsline::image
