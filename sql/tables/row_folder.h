#ifndef DSLINE_SQL_TABLES_ROW_FOLDER_H_
#define DSLINE_SQL_TABLES_ROW_FOLDER_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "backends/table.h"
#include "sql/budget.h"

namespace dsline::sql {

// Folds the rows that an aggregate query cannot tell apart into one, which has
// their count and the totals of some columns. SQLite then sees a few rows in
// place of millions. Not thread-safe.
class RowFolder {
 public:
  // Each of these is a column's place in the scan.
  struct Columns {
    // Rows are folded only if they agree in these.
    std::vector<size_t> keys;
    // Columns of numbers to add up.
    std::vector<size_t> totals;
    // A folded row has its first row's values in these, which include the keys.
    std::vector<size_t> shown;
  };

  RowFolder(Columns columns, Budget& budget);
  RowFolder(const RowFolder&) = delete;
  ~RowFolder() { budget_.Return(bytes_); }

  // Returns false if the cursor's row must be given as it is.
  bool Add(RowCursor& row);
  // Whether the folded rows should be given now, to make room.
  bool full() const { return bytes_ >= max_bytes_; }
  // Whether the rows so far have had enough in common to repay the work.
  bool pays() const { return added_ >= 2 * count(); }

  // Moves to the next folded row. After the last, it returns false, and the
  // folder is empty. Until then, nothing may be added.
  bool Next();
  int64_t weight() const { return sums_[at_ * stride_]; }
  // These two set `cell` to what the current row has in that place.
  void PeekTotal(size_t place, Cell& cell) const;
  void PeekShown(size_t place, Cell& cell) const;

 private:
  // A folded row's key lies in keys_, and ends where the next begins.
  struct KeyHash {
    using is_transparent = void;
    size_t operator()(absl::string_view key) const {
      return absl::Hash<absl::string_view>()(key);
    }
    size_t operator()(uint32_t row) const {
      return (*this)(folder->KeyOf(row));
    }
    const RowFolder* folder;
  };
  struct KeysEqual {
    using is_transparent = void;
    bool operator()(uint32_t row, absl::string_view key) const {
      return folder->KeyOf(row) == key;
    }
    bool operator()(uint32_t a, uint32_t b) const { return a == b; }
    const RowFolder* folder;
  };
  struct KeptCell {
    Cell::Kind kind;
    int64_t number;
    std::string text;
  };

  size_t count() const { return key_starts_.size() - 1; }
  absl::string_view KeyOf(uint32_t row) const {
    return {keys_.data() + key_starts_[row],
            key_starts_[row + 1] - key_starts_[row]};
  }
  // Sets key_ and addends_.
  bool Read(RowCursor& row);
  bool StartFold(RowCursor& row);

  const Columns columns_;
  Budget& budget_;
  const size_t max_bytes_;
  const size_t stride_;
  // Of the row that is being added: its key, with room for that; and 1, and
  // then its numbers.
  absl::string_view key_;
  std::string key_space_;
  Cell key_cell_;
  std::vector<int64_t> addends_;
  absl::flat_hash_set<uint32_t, KeyHash, KeysEqual> rows_;
  std::string keys_;
  std::vector<uint32_t> key_starts_ = {0};
  // For each folded row in turn: the sums of its addends, and its shown values.
  std::vector<int64_t> sums_;
  std::vector<KeptCell> shown_;
  size_t added_ = 0;
  size_t bytes_ = 0;
  size_t at_ = 0;
  size_t next_ = 0;
};

}  // namespace dsline::sql

#endif  // DSLINE_SQL_TABLES_ROW_FOLDER_H_
