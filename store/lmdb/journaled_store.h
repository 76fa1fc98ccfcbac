#ifndef DSLINE_STORE_LMDB_JOURNALED_STORE_H_
#define DSLINE_STORE_LMDB_JOURNALED_STORE_H_

#include <filesystem>
#include <memory>

#include "store/store.h"

namespace dsline::store::lmdb {

// The store beneath the journals, to which checkpoints are written. Methods
// that Store also has mean the same here. Thread-safe.
class BaseStore {
 public:
  virtual ~BaseStore() = default;

  virtual absl::StatusOr<std::unique_ptr<Reader>> Snapshot() = 0;
  virtual absl::Status Update(
      absl::FunctionRef<absl::Status(Writer&)> change) = 0;
  virtual absl::Status CheckWritable() const = 0;
  virtual absl::Status CheckAlive() const { return absl::OkStatus(); }
  virtual bool has_checksums() const = 0;
  virtual absl::Status AddChecksums() = 0;
  virtual absl::StatusOr<std::vector<std::string>> SurveyFiles() = 0;

  // Returns how many transactions this store has ever committed. The count
  // reveals a journal that belongs to a later state of the store.
  virtual uint64_t transactions() const = 0;
};

// Keeps other processes out of a directory until it is destroyed.
using DirectoryLock = std::shared_ptr<const void>;

// Makes small commits to `base` cheap. A B-tree's commit writes pages all over
// its file and flushes twice. In the returned store a commit is one append to a
// journal, and its writes are served from memory until a checkpoint applies
// thousands of commits to `base` at once.
//
// The journals are files in `directory`. A clean shutdown removes them;
// otherwise they are replayed here. Fails with DATA_LOSS if a journal is
// missing or damaged.
absl::StatusOr<std::unique_ptr<Store>> WithJournal(
    std::unique_ptr<BaseStore> base, const std::filesystem::path& directory,
    DirectoryLock lock);

}  // namespace dsline::store::lmdb

#endif  // DSLINE_STORE_LMDB_JOURNALED_STORE_H_
