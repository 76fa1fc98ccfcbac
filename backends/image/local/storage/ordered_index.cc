#include "backends/image/local/storage/ordered_index.h"

#include "absl/strings/match.h"
#include "common/secrets.h"
#include "common/status.h"
#include "store/codec.h"

namespace dsline::image {
namespace {

// Leaves room in a stored key for the prefix, the depth and a hash.
constexpr size_t kPieceSize = 448;

// The nearest item of `node` beyond the stored key `slot`, or at it.
store::Cursor::Move StepInNode(store::Cursor& cursor, absl::string_view node,
                               std::string slot, Direction direction,
                               bool inclusive) {
  const bool forward = direction == Direction::kForward;
  if (forward != inclusive) slot += '\0';
  ASSIGN_OR_RETURN(
      const std::optional<store::KeyValue> item,
      forward ? cursor.SeekAtOrAfter(slot) : cursor.SeekBefore(slot));
  if (!item || !absl::StartsWith(item->key, node)) return std::nullopt;
  return item;
}

store::Cursor::Move EndOfNode(store::Cursor& cursor, const std::string& node,
                              Direction direction) {
  const size_t filler = direction == Direction::kForward ? 0 : kPieceSize;
  return StepInNode(cursor, node, node + std::string(filler, '\xFF'), direction,
                    /*inclusive=*/true);
}

// The number of the entry whose key the item has.
absl::StatusOr<int32_t> NumberIn(absl::string_view value) {
  ASSIGN_OR_RETURN(
      const uint32_t number,
      store::DecodeNumber<uint32_t>(value.substr(0, sizeof(uint32_t))));
  return static_cast<int32_t>(number);
}

}  // namespace

OrderedIndex::OrderedIndex(std::string prefix, size_t key_size, bool packs)
    : prefix_(std::move(prefix)),
      key_size_(key_size),
      last_offset_((key_size - 1) / kPieceSize * kPieceSize),
      packs_(packs && key_size <= IndexPack::kLongestKey) {}

std::string OrderedIndex::NodeOf(absl::string_view head) const {
  std::string node = prefix_ + static_cast<char>(head.size() / kPieceSize);
  if (!head.empty()) node += Fingerprint("", head);
  return node;
}

std::string OrderedIndex::SlotOf(absl::string_view key, size_t offset) const {
  return absl::StrCat(NodeOf(key.substr(0, offset)),
                      key.substr(offset, kPieceSize));
}

absl::StatusOr<int32_t> OrderedIndex::Get(store::Reader& reader,
                                          absl::string_view key) const {
  ASSIGN_OR_RETURN(const auto value, reader.Get(SlotOf(key, last_offset_)));
  if (value) return NumberIn(*value);
  if (!packs_) return 0;
  IndexPack pack(key_size_);
  RETURN_IF_ERROR(ReadPack(reader, key, pack));
  const size_t at = pack.LowerBound(key);
  return at < pack.size() && pack.key(at) == key ? pack.number(at) : 0;
}

absl::Status OrderedIndex::ReadPack(store::Reader& reader,
                                    absl::string_view key,
                                    IndexPack& pack) const {
  const std::string node = NodeOf("");
  ASSIGN_OR_RETURN(const auto cursor, reader.NewCursor());
  ASSIGN_OR_RETURN(const auto item,
                   cursor->SeekAtOrAfter(absl::StrCat(node, key)));
  pack.Clear();
  if (!item || !absl::StartsWith(item->key, node)) return absl::OkStatus();
  return pack.Decode(item->key.substr(node.size()), item->value);
}

absl::Status OrderedIndex::PutPack(store::Writer& writer,
                                   const IndexPack& pack) const {
  return writer.Put(SlotOf(pack.last_key(), 0), pack.Encode());
}

absl::StatusOr<std::optional<OrderedIndex::Entry>> OrderedIndex::Step(
    store::Reader& reader, absl::string_view key, Direction direction,
    bool inclusive) const {
  if (last_offset_ != 0) return StepInTrie(reader, key, direction, inclusive);
  Walk walk(
      *this, reader, std::string(key),
      std::string(direction == Direction::kForward ? key_size_ : 0, '\xFF'),
      direction);
  ASSIGN_OR_RETURN(const Entry* entry, walk.Next());
  if (entry != nullptr && !inclusive && entry->key == key) {
    ASSIGN_OR_RETURN(entry, walk.Next());
  }
  if (entry == nullptr) return std::nullopt;
  return *entry;
}

absl::StatusOr<std::optional<OrderedIndex::Entry>> OrderedIndex::StepInTrie(
    store::Reader& reader, absl::string_view key, Direction direction,
    bool inclusive) const {
  ASSIGN_OR_RETURN(const auto cursor, reader.NewCursor());
  // Climb until a node has a neighbouring piece.
  std::optional<store::KeyValue> item;
  std::string found;
  std::string node;
  for (size_t offset = last_offset_;; offset -= kPieceSize) {
    found = std::string(key.substr(0, offset));
    node = NodeOf(found);
    ASSIGN_OR_RETURN(item,
                     StepInNode(*cursor, node, SlotOf(key, offset), direction,
                                inclusive && offset == last_offset_));
    if (item) break;
    if (offset == 0) return std::nullopt;
  }
  // Descend along that piece's near edge.
  while (true) {
    absl::StrAppend(&found, item->key.substr(node.size()));
    if (found.size() > last_offset_) break;
    node = NodeOf(found);
    ASSIGN_OR_RETURN(item, EndOfNode(*cursor, node, direction));
    if (!item) return DataLoss("the store holds a damaged index");
  }
  ASSIGN_OR_RETURN(const int32_t number, NumberIn(item->value));
  return Entry{std::move(found), number};
}

absl::StatusOr<OrderedIndex::Neighbours> OrderedIndex::Around(
    store::Reader& reader, absl::string_view key,
    absl::FunctionRef<bool(absl::string_view)> accept) const {
  Neighbours found;
  if (last_offset_ != 0) {
    ASSIGN_OR_RETURN(const auto before,
                     Step(reader, key, Direction::kBackward));
    ASSIGN_OR_RETURN(const auto after, Step(reader, key, Direction::kForward));
    if (before && accept(before->key)) found.before = before->number;
    if (after && accept(after->key)) found.after = after->number;
    return found;
  }
  const std::string slot = SlotOf(key, 0);
  const absl::string_view node(slot.data(), slot.size() - key.size());
  IndexPack pack(key_size_);
  const auto enter = [&](const store::Cursor::Move& move) -> absl::Status {
    RETURN_IF_ERROR(move.status());
    pack.Clear();
    if (!*move || !absl::StartsWith((*move)->key, node))
      return absl::OkStatus();
    return pack.Decode((*move)->key.substr(node.size()), (*move)->value);
  };
  const auto number = [&](size_t at) {
    return at < pack.size() && accept(pack.key(at)) ? pack.number(at) : 0;
  };
  ASSIGN_OR_RETURN(const auto cursor, reader.NewCursor());
  RETURN_IF_ERROR(enter(cursor->SeekAtOrAfter(slot)));
  const size_t at = pack.LowerBound(key);
  if (at > 0) found.before = number(at - 1);
  size_t next = at < pack.size() && pack.key(at) == key ? at + 1 : at;
  if (next > 0 && next == pack.size()) {
    RETURN_IF_ERROR(enter(cursor->Next()));
    next = 0;
  }
  found.after = number(next);
  if (at > 0) return found;
  RETURN_IF_ERROR(enter(cursor->SeekBefore(slot)));
  if (!pack.empty()) found.before = number(pack.size() - 1);
  return found;
}

absl::StatusOr<const OrderedIndex::Entry*> OrderedIndex::Walk::Next() {
  ASSIGN_OR_RETURN(const bool found, Advance());
  return found && (direction_ == Direction::kForward ? at_.key <= to_
                                                     : at_.key >= to_)
             ? &at_
             : nullptr;
}

absl::StatusOr<bool> OrderedIndex::Walk::Advance() {
  const bool first = !std::exchange(started_, true);
  if (index_.last_offset_ != 0) {
    ASSIGN_OR_RETURN(auto next, index_.StepInTrie(reader_, at_.key, direction_,
                                                  /*inclusive=*/first));
    if (!next) return false;
    at_ = *std::move(next);
    return true;
  }
  ASSIGN_OR_RETURN(const bool found, first ? Start() : Proceed());
  if (!found) return false;
  at_.key.assign(pack_.key(place_).data(), index_.key_size_);
  at_.number = pack_.number(place_);
  return true;
}

absl::StatusOr<bool> OrderedIndex::Walk::Start() {
  node_ = index_.NodeOf("");
  if (cursor_ == nullptr) {
    ASSIGN_OR_RETURN(own_cursor_, reader_.NewCursor());
    cursor_ = own_cursor_.get();
  }
  const bool forward = direction_ == Direction::kForward;
  // Going backward, the first entry is the last one below this.
  const std::string bound = forward ? at_.key : at_.key + '\0';
  if (forward || index_.packs_) {
    ASSIGN_OR_RETURN(const bool found,
                     Enter(cursor_->SeekAtOrAfter(node_ + bound)));
    place_ = found ? pack_.LowerBound(bound) : 0;
    if (forward) return found;
    if (place_-- > 0) return true;
  }
  return Enter(cursor_->SeekBefore(node_ + bound));
}

absl::StatusOr<bool> OrderedIndex::Walk::Proceed() {
  if (direction_ == Direction::kForward)
    return ++place_ < pack_.size() ? true : Enter(cursor_->Next());
  return place_-- > 0 ? true : Enter(cursor_->Previous());
}

absl::StatusOr<bool> OrderedIndex::Walk::Enter(
    const store::Cursor::Move& move) {
  RETURN_IF_ERROR(move.status());
  if (!*move || !absl::StartsWith((*move)->key, node_)) return false;
  RETURN_IF_ERROR(
      pack_.Decode((*move)->key.substr(node_.size()), (*move)->value));
  place_ = direction_ == Direction::kForward ? 0 : pack_.size() - 1;
  return true;
}

absl::Status OrderedIndex::Put(store::Writer& writer, absl::string_view key,
                               int32_t number) const {
  IndexPack pack(key_size_);
  if (packs_) RETURN_IF_ERROR(ReadPack(writer, key, pack));
  if (pack.empty() || key < pack.key(0))
    return PutOutsidePacks(writer, key, number);
  const size_t at = pack.LowerBound(key);
  if (pack.key(at) == key) pack.Erase(at);
  pack.Insert(at, key, number);
  if (pack.size() > 2 && pack.Encode().size() > 2 * IndexPack::kUsualValueSize)
    RETURN_IF_ERROR(PutPack(writer, pack.TakeFirst(pack.size() / 2)));
  return PutPack(writer, pack);
}

absl::StatusOr<bool> OrderedIndex::HasGapFor(store::Reader& reader,
                                             const IndexPack& pack) const {
  IndexPack next(key_size_);
  RETURN_IF_ERROR(ReadPack(reader, pack.key(0), next));
  return next.empty() || next.key(0) > pack.last_key();
}

absl::Status OrderedIndex::PutOutsidePacks(store::Writer& writer,
                                           absl::string_view key,
                                           int32_t number) const {
  for (size_t offset = 0; offset < last_offset_; offset += kPieceSize) {
    RETURN_IF_ERROR(writer.Put(SlotOf(key, offset), ""));
  }
  return writer.Put(
      SlotOf(key, last_offset_),
      store::Encoder().Number(static_cast<uint32_t>(number)).Take());
}

absl::Status OrderedIndex::Erase(store::Writer& writer,
                                 absl::string_view key) const {
  if (packs_) {
    IndexPack pack(key_size_);
    RETURN_IF_ERROR(ReadPack(writer, key, pack));
    const size_t at = pack.LowerBound(key);
    if (at == pack.size() || pack.key(at) != key) return absl::OkStatus();
    pack.Erase(at);
    if (at == pack.size()) RETURN_IF_ERROR(writer.Delete(SlotOf(key, 0)));
    return pack.empty() ? absl::OkStatus() : PutPack(writer, pack);
  }
  for (size_t offset = last_offset_;; offset -= kPieceSize) {
    RETURN_IF_ERROR(writer.Delete(SlotOf(key, offset)));
    if (offset == 0) return absl::OkStatus();
    ASSIGN_OR_RETURN(const auto cursor, writer.NewCursor());
    ASSIGN_OR_RETURN(
        const auto sibling,
        EndOfNode(*cursor, NodeOf(key.substr(0, offset)), Direction::kForward));
    if (sibling) return absl::OkStatus();
  }
}

}  // namespace dsline::image
