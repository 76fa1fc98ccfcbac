#include "backends/image/local/storage/entry_stream.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "store/codec.h"
#include "store/damage.h"

namespace dsline::image {
namespace {

constexpr size_t kBatch = 512;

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
    : schema_(*root.schema),
      layout_(root, set),
      reader_(reader),
      direction_(direction),
      prefix_(layout_.RecordPrefix()),
      key_(layout_.RecordKey(0)) {}

void EntryStream::Follow(const KeySearch& search) {
  KeyRange ends = search.range;
  if (layout_.set().is_detail()) {
    chains_.emplace(layout_.Chains(search.path));
    ends = {chains_->Head(ends.low), chains_->Tail(ends.high)};
  }
  if (direction_ == Direction::kBackward) std::swap(ends.low, ends.high);
  walk_.emplace(chains_ ? chains_->index() : layout_.KeyIndex(), reader_,
                std::move(ends.low), std::move(ends.high), direction_);
  by_number_ = true;
}

absl::Status EntryStream::Narrow(const std::vector<v1::Criterion>& filter) {
  const std::optional<KeySearch> search =
      SearchFor(schema_, layout_.set(), filter);
  if (!search) return absl::OkStatus();
  Follow(*search);
  RETURN_IF_ERROR(Gather(kBatch));
  if (walk_) {
    // Past a part of the set, a scan is quicker than so many lookups.
    constexpr size_t kMaxNumbers = size_t{1} << 22;
    ASSIGN_OR_RETURN(const auto bytes, reader_.Get(layout_.CountersKey()));
    ASSIGN_OR_RETURN(const Counters counters,
                     Counters::Decode(bytes.value_or("")));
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

absl::Status EntryStream::Gather(size_t max) {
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
  const bool first = cursor_ == nullptr;
  if (first) {
    ASSIGN_OR_RETURN(cursor_, reader_.NewCursor());
  }
  const store::Cursor::Move move =
      !first    ? (forward ? cursor_->Next() : cursor_->Previous())
      : forward ? cursor_->SeekAtOrAfter(prefix_)
                : cursor_->SeekBefore(prefix_ + '\xFF');
  if (!move.ok()) return move.status();
  if (!*move || !absl::StartsWith((*move)->key, prefix_)) {
    RETURN_IF_ERROR(CheckEntryCount(layout_, reader_, taken_));
    return false;
  }
  ++taken_;
  number_ = static_cast<int32_t>(
      store::Decoder((*move)->key.substr(prefix_.size())).Number<uint32_t>());
  return Take((*move)->value);
}

absl::StatusOr<bool> EntryStream::NextByNumber() {
  if (taken_ == numbers_.size()) {
    numbers_.clear();
    taken_ = 0;
    RETURN_IF_ERROR(Gather(kBatch));
    if (numbers_.empty()) return false;
  }
  if (taken_ % kBatch == 0 && reader_.distant()) RETURN_IF_ERROR(Prefetch());
  number_ = numbers_[taken_++];
  for (size_t i = 0; i < sizeof(number_); ++i)
    key_[key_.size() - 1 - i] = static_cast<char>(number_ >> (8 * i));
  ASSIGN_OR_RETURN(const auto value, reader_.Get(key_));
  if (!value)
    return DataLoss("an index of ", layout_.set().name,
                    " leads to the empty record ", number_);
  if (!reader_.distant()) return Take(*value);
  // Another stream's Get() would end the view.
  copy_.assign(value->data(), value->size());
  return Take(copy_);
}

absl::Status EntryStream::Prefetch() {
  std::vector<std::string> keys;
  for (size_t at = taken_; at < std::min(numbers_.size(), taken_ + kBatch);
       ++at)
    keys.push_back(layout_.RecordKey(numbers_[at]));
  return reader_.Prefetch(keys);
}

absl::StatusOr<bool> EntryStream::Take(absl::string_view value) {
  const size_t size = layout_.set().entry_size;
  if (value.size() < size)
    return DataLoss("the store holds a damaged entry of ", layout_.set().name);
  entry_ = absl::string_view(value.data(), size);
  return true;
}

}  // namespace dsline::image
