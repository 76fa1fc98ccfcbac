#include "sql/tables/row_folder.h"

#include <algorithm>
#include <utility>

#include "sql/tables/varint.h"

namespace dsline::sql {
namespace {

absl::string_view BytesOfNumber(const int64_t& number) {
  return {reinterpret_cast<const char*>(&number), sizeof number};
}

size_t IndexOfPlace(const std::vector<size_t>& places, size_t place) {
  return std::find(places.begin(), places.end(), place) - places.begin();
}

}  // namespace

RowFolder::RowFolder(Columns columns, Budget& budget)
    : columns_(std::move(columns)),
      budget_(budget),
      max_bytes_(std::min(budget.room_for_rows() / 4, size_t{16} << 20)),
      stride_(1 + columns_.totals.size()),
      addends_(stride_, 1),
      rows_(0, KeyHash{this}, KeysEqual{this}) {}

bool RowFolder::Read(RowCursor& row) {
  key_space_.clear();
  for (const size_t place : columns_.keys) {
    if (!row.Peek(place, key_cell_)) return false;
    key_ = key_cell_.kind == Cell::kText ? key_cell_.text
                                         : BytesOfNumber(key_cell_.number);
    if (columns_.keys.size() == 1) break;
    AppendVarint(key_.size(), key_space_);
    key_ = key_space_.append(key_.data(), key_.size());
  }
  Cell cell;
  for (size_t index = 1; index < stride_; ++index) {
    if (!row.Peek(columns_.totals[index - 1], cell)) return false;
    addends_[index] = cell.number;
  }
  return true;
}

bool RowFolder::Add(RowCursor& row) {
  if (!Read(row)) return false;
  ++added_;
  const auto found = rows_.find(key_);
  if (found == rows_.end()) return StartFold(row);
  int64_t* const sums = &sums_[*found * stride_];
  for (size_t index = 0; index < stride_; ++index) {
    if (int64_t sum = 0;
        __builtin_add_overflow(sums[index], addends_[index], &sum))
      return false;
  }
  for (size_t index = 0; index < stride_; ++index)
    sums[index] += addends_[index];
  return true;
}

bool RowFolder::StartFold(RowCursor& row) {
  const size_t kept_before = shown_.size();
  // Each container can be half empty.
  size_t bytes = 2 * (key_.size() + (stride_ + 2) * sizeof(int64_t));
  Cell cell;
  for (const size_t place : columns_.shown) {
    cell.text = {};
    if (!row.Peek(place, cell)) break;
    shown_.push_back({cell.kind, cell.number, std::string(cell.text)});
    bytes += 2 * sizeof(KeptCell) + cell.text.size();
  }
  if (shown_.size() != kept_before + columns_.shown.size() ||
      !budget_.Take(bytes)) {
    shown_.resize(kept_before);
    return false;
  }
  bytes_ += bytes;
  sums_.insert(sums_.end(), addends_.begin(), addends_.end());
  keys_.append(key_.data(), key_.size());
  key_starts_.push_back(static_cast<uint32_t>(keys_.size()));
  rows_.insert(static_cast<uint32_t>(count() - 1));
  return true;
}

bool RowFolder::Next() {
  at_ = next_++;
  if (at_ < count()) return true;
  rows_.clear();
  keys_.clear();
  key_starts_.resize(1);
  sums_.clear();
  shown_.clear();
  added_ = next_ = 0;
  budget_.Return(std::exchange(bytes_, 0));
  return false;
}

void RowFolder::PeekTotal(size_t place, Cell& cell) const {
  cell.kind = Cell::kInteger;
  cell.number = sums_[at_ * stride_ + 1 + IndexOfPlace(columns_.totals, place)];
}

void RowFolder::PeekShown(size_t place, Cell& cell) const {
  const KeptCell& kept =
      shown_[at_ * columns_.shown.size() + IndexOfPlace(columns_.shown, place)];
  cell.kind = kept.kind;
  cell.number = kept.number;
  cell.text = kept.text;
}

}  // namespace dsline::sql
