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

// A file of commits, each made durable by one write and one flush. It is used
// for one run of commits after another, over the same blocks of the disc.
// docs/storage.md has the format. Not thread-safe.
class Journal {
 public:
  struct Heading {
    // Rises from run to run, across the files of a store.
    uint64_t run = 0;
    // The store's own count of transactions when the run began.
    uint64_t transactions = 0;
  };

  // Hands `replay` each commit that the file has, in order. It need not exist.
  // A last commit that is not whole was never acknowledged, and is dropped.
  // Fails with DATA_LOSS if one before that is damaged.
  static absl::StatusOr<std::unique_ptr<Journal>> Open(
      std::filesystem::path path,
      absl::FunctionRef<void(PendingWrites)> replay);

  ~Journal();

  // Of the present run. Its size is 0 if there is none.
  const Heading& heading() const { return heading_; }
  size_t size() const { return size_; }

  // The bytes of several commits, one after another, are those of one.
  static void Encode(const PendingWrites& writes, Encoder& bytes);

  // The most that a commit of these writes adds to a run.
  static size_t SizeOfCommit(const PendingWrites& writes);

  // Whether a run of `size` bytes fits the file. Safe from any thread.
  bool HasRoom(size_t size) const;
  // Fails with RESOURCE_EXHAUSTED on a full disc.
  absl::Status MakeRoom(size_t size);

  // Makes the file, durably, unless it exists.
  absl::Status Create() { return MakeRoom(1); }
  bool exists() const { return file_ >= 0; }

  // Adds a commit, under `heading` if it is the first. After an error other
  // than UNKNOWN, the commit is not in the file.
  absl::Status Append(const Heading& heading, absl::string_view writes);

  // Erases any commit that is not whole or is in doubt, before another file's
  // run may follow this one.
  absl::Status Seal();
  // Fails with DATA_LOSS if it needs that.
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
  // Whether a frame of this run could start at size_.
  bool torn_ = false;
  // Of the run so far, and the key of the next.
  std::string checksum_;
};

}  // namespace dsline::store::lmdb

#endif  // DSLINE_STORE_LMDB_JOURNAL_H_
