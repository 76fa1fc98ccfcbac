#include "sql/tables/grouped_rows.h"

#include <algorithm>

#include "absl/container/flat_hash_map.h"
#include "store/codec.h"

namespace dsline::sql {
namespace {

// A column's value in one row: a Cell, or else a Value, serialized in its text.
struct Held {
  bool is_cell = false;
  Cell cell;
};

constexpr char kNoCell = -1;

// Small numbers take few bytes, so that many rows stay in the processor's
// cache.
void Append(char kind, int64_t number, std::string& bytes) {
  bytes += kind;
  auto bits = static_cast<uint64_t>(number);
  for (; bits >= 0x80; bits >>= 7) bytes += static_cast<char>(bits | 0x80);
  bytes += static_cast<char>(bits);
}

int64_t TakeNumber(const char*& at) {
  uint64_t bits = 0;
  for (int shift = 0;; shift += 7) {
    bits |= (static_cast<uint64_t>(*at) & 0x7F) << shift;
    if ((*at++ & 0x80) == 0) return static_cast<int64_t>(bits);
  }
}

bool IsNumber(const Cell& cell) {
  return cell.kind == Cell::kInteger || cell.kind == Cell::kDecimal;
}

// Of a date it keeps only the text.
void Pack(const Held& held, std::string& bytes) {
  const Cell& cell = held.cell;
  const char kind = held.is_cell ? static_cast<char>(cell.kind) : kNoCell;
  if (held.is_cell && IsNumber(cell)) return Append(kind, cell.number, bytes);
  Append(kind, std::ssize(cell.text), bytes);
  bytes.append(cell.text.data(), cell.text.size());
}

void Unpack(const char*& at, Held& held) {
  const char kind = *at++;
  held.is_cell = kind != kNoCell;
  held.cell.kind = held.is_cell ? static_cast<Cell::Kind>(kind) : Cell::kText;
  if (IsNumber(held.cell)) {
    held.cell.number = TakeNumber(at);
    return;
  }
  const size_t size = TakeNumber(at);
  held.cell.text = absl::string_view(std::exchange(at, at + size), size);
}

// The values of one column are all numbers of one scale, or all text. The only
// key that is no Cell is null, which comes first.
std::strong_ordering Compare(const Held& a, const Held& b) {
  if (!a.is_cell || !b.is_cell) return a.is_cell <=> b.is_cell;
  return IsNumber(a.cell) ? a.cell.number <=> b.cell.number
                          : a.cell.text.compare(b.cell.text) <=> 0;
}

class GroupedRows final : public RowCursor {
 public:
  GroupedRows(size_t width, std::vector<GroupKey> keys, Budget& budget)
      : keys_(std::move(keys)), budget_(budget), row_(width) {
    for (size_t place = 0; place < width; ++place) {
      if (std::none_of(keys_.begin(), keys_.end(),
                       [&](const GroupKey& key) { return key.place == place; }))
        others_.push_back(place);
    }
  }
  ~GroupedRows() override { budget_.Return(bytes_); }

  // False if it cannot be done.
  absl::StatusOr<bool> Add(RowCursor& rows) {
    constexpr size_t kBytesOfGroup = 256;
    key_.clear();
    for (const GroupKey& key : keys_) {
      Held held;
      held.is_cell = rows.Peek(key.place, held.cell);
      if (!held.is_cell) {
        RETURN_IF_ERROR(rows.Get(key.place, value_));
        held = {value_.has_text(),
                {.kind = Cell::kText, .text = value_.text()}};
        if (!held.is_cell && value_.kind_case() != v1::Value::KIND_NOT_SET)
          return false;
      }
      Pack(held, key_);
    }
    const auto [group, is_new] = groups_.try_emplace(key_);
    std::string& packed = group->second.rows;
    const size_t before = packed.capacity();
    ++group->second.count;
    for (const size_t place : others_) {
      Held held;
      held.is_cell = rows.Peek(place, held.cell);
      if (!held.is_cell) {
        RETURN_IF_ERROR(rows.Get(place, value_));
        value_.SerializeToString(&serialized_);
        held.cell.text = serialized_;
      }
      Pack(held, packed);
    }
    const size_t more =
        packed.capacity() - before + (is_new ? kBytesOfGroup + key_.size() : 0);
    if (more == 0) return true;
    if (bytes_ + more > budget_.limit() / 2 || !budget_.Take(more))
      return false;
    bytes_ += more;
    return true;
  }

  void Sort() {
    for (const auto& group : groups_) order_.push_back(&group);
    std::sort(order_.begin(), order_.end(), [&](const auto* a, const auto* b) {
      const char* at_a = a->first.data();
      const char* at_b = b->first.data();
      for (const GroupKey& key : keys_) {
        Held held_a;
        Held held_b;
        Unpack(at_a, held_a);
        Unpack(at_b, held_b);
        if (const auto order = Compare(held_a, held_b); std::is_neq(order))
          return std::is_gt(order) == key.descending;
      }
      return false;
    });
  }

  absl::StatusOr<bool> Next() override {
    if (left_ == 0) {
      if (started_ == order_.size()) return false;
      const auto& [key, group] = *order_[started_++];
      at_ = key.data();
      for (const GroupKey& each : keys_) Unpack(at_, row_[each.place]);
      at_ = group.rows.data();
      left_ = group.count;
    }
    --left_;
    for (const size_t place : others_) Unpack(at_, row_[place]);
    return true;
  }

  bool Peek(size_t position, Cell& cell) override {
    cell = row_[position].cell;
    return row_[position].is_cell;
  }

  // Only where Peek() declines.
  absl::Status Get(size_t position, v1::Value& value) override {
    ASSIGN_OR_RETURN(value,
                     store::DecodeMessage<v1::Value>(row_[position].cell.text));
    return absl::OkStatus();
  }

  std::string Key() override { return ""; }

 private:
  struct Group {
    int64_t count = 0;
    // The columns that are no keys, row after row.
    std::string rows;
  };

  const std::vector<GroupKey> keys_;
  std::vector<size_t> others_;
  Budget& budget_;
  size_t bytes_ = 0;
  // By their keys, packed.
  absl::flat_hash_map<std::string, Group> groups_;
  std::string key_;
  std::string serialized_;
  v1::Value value_;

  std::vector<const std::pair<const std::string, Group>*> order_;
  size_t started_ = 0;
  int64_t left_ = 0;
  const char* at_ = nullptr;
  std::vector<Held> row_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<RowCursor>> GroupRows(
    RowCursor& rows, absl::FunctionRef<absl::StatusOr<bool>()> next,
    size_t width, const std::vector<GroupKey>& keys, Budget& budget) {
  auto grouped = std::make_unique<GroupedRows>(width, keys, budget);
  while (true) {
    ASSIGN_OR_RETURN(const bool found, next());
    if (!found) break;
    ASSIGN_OR_RETURN(const bool added, grouped->Add(rows));
    if (!added) return nullptr;
  }
  grouped->Sort();
  return grouped;
}

}  // namespace dsline::sql
