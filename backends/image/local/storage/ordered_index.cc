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

absl::StatusOr<int32_t> NumberIn(absl::string_view value) {
  ASSIGN_OR_RETURN(const uint32_t number, store::DecodeNumber<uint32_t>(value));
  return static_cast<int32_t>(number);
}

}  // namespace

OrderedIndex::OrderedIndex(std::string prefix, size_t key_size)
    : prefix_(std::move(prefix)),
      key_size_(key_size),
      last_offset_((key_size - 1) / kPieceSize * kPieceSize) {}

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
  if (!value) return 0;
  return NumberIn(*value);
}

absl::StatusOr<std::optional<OrderedIndex::Entry>> OrderedIndex::Step(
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
  const auto number = [&](const std::optional<store::KeyValue>& item)
      -> absl::StatusOr<int32_t> {
    if (!item || !absl::StartsWith(item->key, node) ||
        !accept(item->key.substr(node.size())))
      return 0;
    return NumberIn(item->value);
  };
  ASSIGN_OR_RETURN(const auto cursor, reader.NewCursor());
  ASSIGN_OR_RETURN(auto item, cursor->SeekBefore(slot));
  ASSIGN_OR_RETURN(found.before, number(item));
  ASSIGN_OR_RETURN(item, item ? cursor->Next() : cursor->SeekAtOrAfter(slot));
  if (item && item->key == slot) {
    ASSIGN_OR_RETURN(item, cursor->Next());
  }
  ASSIGN_OR_RETURN(found.after, number(item));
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
    ASSIGN_OR_RETURN(auto next, index_.Step(reader_, at_.key, direction_,
                                            /*inclusive=*/first));
    if (!next) return false;
    at_ = *std::move(next);
    return true;
  }
  if (first) node_ = index_.NodeOf("");
  if (cursor_ == nullptr) {
    ASSIGN_OR_RETURN(own_cursor_, reader_.NewCursor());
    cursor_ = own_cursor_.get();
  }
  ASSIGN_OR_RETURN(const std::optional<store::KeyValue> item,
                   first ? StepInNode(*cursor_, node_, node_ + at_.key,
                                      direction_, /*inclusive=*/true)
                   : direction_ == Direction::kForward ? cursor_->Next()
                                                       : cursor_->Previous());
  if (!item || !absl::StartsWith(item->key, node_)) return false;
  at_.key.assign(item->key.data() + node_.size(),
                 item->key.size() - node_.size());
  ASSIGN_OR_RETURN(at_.number, NumberIn(item->value));
  return true;
}

absl::Status OrderedIndex::Put(store::Writer& writer, absl::string_view key,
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
