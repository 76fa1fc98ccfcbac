#ifndef DSLINE_SQL_TABLES_KEYED_ROWS_H_
#define DSLINE_SQL_TABLES_KEYED_ROWS_H_

#include <memory>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "sql/connection.h"
#include "sql/run.h"

namespace dsline::sql {

// Rows of bytes, filed under keys, for a hash join or a GROUP BY. They stay in
// memory while they fit the statement's budget, and otherwise all go to a
// temporary database. The rows of one key keep their order. Not thread-safe.
class KeyedRows {
  struct Entry;

 public:
  // Must not outlive its KeyedRows.
  class Reader {
   public:
    explicit Reader(KeyedRows& rows) : rows_(rows) {}

    const KeyedRows& rows() const { return rows_; }

    // Start at the rows of one key, or at all rows in the order of their keys.
    absl::Status Find(absl::string_view key);
    absl::Status FindAll();

    // Returns false at the end. `row` is valid until the next call.
    absl::StatusOr<bool> Next(absl::string_view& row);

   private:
    KeyedRows& rows_;
    // In memory: the next piece of the current key, and the keys in `sorted_`
    // that are to follow.
    const Entry* next_ = nullptr;
    size_t next_group_ = 0;
    size_t end_group_ = 0;
    // The rows that are left of the current piece.
    absl::string_view rest_;
    Connection::Statement by_key_;
    Connection::Statement all_;
    sqlite3_stmt* reading_ = nullptr;
  };

  explicit KeyedRows(Run& run) : run_(run) {}
  KeyedRows(const KeyedRows&) = delete;
  ~KeyedRows() {
    Release();
    run_.budget.Return(bytes_gathered_);
  }

  absl::Status Add(absl::string_view key, absl::string_view row);
  // Call it once, after the last Add() and before any reading.
  absl::Status Finish();

 private:
  absl::Status AddPiece(absl::string_view key, absl::string_view rows);
  bool MayGatherMore();
  absl::Status EndGathering();
  void Link();
  void SortGroups();
  absl::Status Spill();
  void Release();

  Run& run_;
  // While the keys are few, the rows of each are gathered here into large
  // pieces, which take far less room.
  bool gathering_ = true;
  absl::flat_hash_map<std::string, std::string> gathered_;
  // What the budget has given for them.
  size_t bytes_gathered_ = 0;
  size_t rows_ = 0;
  std::string lone_row_;
  // The entries, one after another. A block never grows past its capacity.
  std::vector<std::string> blocks_;
  std::vector<Entry*> entries_;
  // Link() fills this. Each bucket has a list of the first entries of some
  // keys.
  std::vector<Entry*> buckets_;
  std::vector<const Entry*> sorted_;
  size_t bytes_ = 0;
  // Null until the rows outgrow memory.
  std::unique_ptr<Connection> disc_;
};

}  // namespace dsline::sql

#endif  // DSLINE_SQL_TABLES_KEYED_ROWS_H_
