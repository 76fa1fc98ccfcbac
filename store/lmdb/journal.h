#ifndef DSLINE_STORE_LMDB_JOURNAL_H_
#define DSLINE_STORE_LMDB_JOURNAL_H_

#include <atomic>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>

#include "store/buffered_writer.h"
#include "store/codec.h"

namespace dsline::store::lmdb {

// A write-ahead log file, in which each commit is made durable by one write and
// one flush. A "run" is the series of commits since the file was last retired;
// each run overwrites the disc blocks of the run before. docs/storage.md has
// the format. Not thread-safe.
class Journal {
 public:
  struct Heading {
    // Rises from run to run, across the files of a store.
    uint64_t run = 0;
    // The value of BaseStore::transactions() when the run began.
    uint64_t transactions = 0;
  };

  // Opens the file, which need not exist, and hands `replay` each of its
  // commits in order. An incomplete last commit was never acknowledged, and is
  // dropped. Fails with DATA_LOSS if an earlier commit is damaged.
  static absl::StatusOr<std::unique_ptr<Journal>> Open(
      std::filesystem::path path,
      absl::FunctionRef<void(PendingWrites)> replay);

  ~Journal();

  // The heading of the current run, and its size in bytes. The size is 0 if
  // there is no run.
  const Heading& heading() const { return heading_; }
  size_t size() const { return size_; }

  // Appends `writes` to `bytes`, in the form that Append() takes. Several
  // commits encoded one after another form a single valid commit.
  static void Encode(const PendingWrites& writes, Encoder& bytes);

  // Returns the most bytes that a commit of these writes adds to a run.
  static size_t SizeOfCommit(const PendingWrites& writes);

  // Whether a run of `size` bytes fits the file. Safe from any thread.
  bool HasRoom(size_t size) const;
  // Grows the file to hold a run of `size` bytes. Fails with RESOURCE_EXHAUSTED
  // on a full disc.
  absl::Status MakeRoom(size_t size);

  // Makes the file, durably, unless it exists.
  absl::Status Create() { return MakeRoom(1); }
  bool exists() const { return file_ >= 0; }

  // Appends a commit durably. `heading` is used only if the commit starts a
  // run. After any error but UNKNOWN, the commit is not in the file.
  absl::Status Append(const Heading& heading, absl::string_view writes);

  // Erases a last commit that is incomplete or whose outcome is unknown. Call
  // this before another journal starts the next run.
  absl::Status Seal();
  // Fails with DATA_LOSS if the file has a commit that Seal() would erase.
  absl::Status CheckSealed() const;

  // Ends the run, durably, once its commits are safe elsewhere.
  absl::Status Retire();

  // Deletes the file, which must have been retired.
  void Remove();

 private:
  explicit Journal(std::filesystem::path path) : path_(std::move(path)) {}

  absl::Status Read(absl::string_view contents,
                    absl::FunctionRef<void(PendingWrites)> replay);
  absl::Status WriteAt(size_t offset, absl::string_view bytes,
                       size_t& written) const;
  absl::Status Erase(size_t offset, size_t size) const;
  absl::Status Failure() const;
  absl::Status Damaged(absl::string_view how) const;

  const std::filesystem::path path_;
  int file_ = -1;
  std::atomic<size_t> file_size_ = 0;
  Heading heading_;
  size_t size_ = 0;
  // Whether an incomplete or doubtful commit may lie at offset size_.
  bool torn_ = false;
  // The checksum of the run so far, which is the key for the next commit's
  // checksum.
  std::string checksum_;
};

}  // namespace dsline::store::lmdb

#endif  // DSLINE_STORE_LMDB_JOURNAL_H_
