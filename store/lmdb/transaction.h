#ifndef DSLINE_STORE_LMDB_TRANSACTION_H_
#define DSLINE_STORE_LMDB_TRANSACTION_H_

#include <lmdb.h>

#include <memory>

#include "absl/status/statusor.h"
#include "store/store.h"

namespace dsline::store::lmdb {

// Converts one of LMDB's result codes.
absl::Status StatusOf(int code);

// An LMDB transaction that adds a checksum to each value written, and verifies
// each value read. The destructor aborts the transaction unless it was
// committed. Not thread-safe.
class Transaction : public Writer {
 public:
  struct Options {
    bool writes = false;
    // False for a file of format version 1.
    bool checksums = true;
    size_t page_size = 0;
    // From FindMap(). With it, a snapshot's lookups are quicker.
    const char* map = nullptr;
  };

  // Call once for an environment, before any Begin().
  static absl::Status OpenTable(MDB_env* environment);

  static absl::StatusOr<std::unique_ptr<Transaction>> Begin(
      MDB_env* environment, const Options& options);

  virtual bool has_deletions() const = 0;
  // Whether any of the first few items has a checksum.
  virtual bool FindChecksums() = 0;
  // For a snapshot: where the file lies in memory, or null if it has no items.
  virtual const char* FindMap() = 0;
  virtual absl::Status Commit() = 0;
};

}  // namespace dsline::store::lmdb

#endif  // DSLINE_STORE_LMDB_TRANSACTION_H_
