#ifndef DSLINE_STORE_LOG_COMMIT_LOG_H_
#define DSLINE_STORE_LOG_COMMIT_LOG_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "store/buffered_writer.h"
#include "store/log/records.h"
#include "store/store.h"

// Reads and bounds the log that a LoggedStore keeps.

namespace dsline::store::log {

// The position of the last commit; nullopt if the store has no log.
absl::StatusOr<std::optional<Position>> FindHead(Reader& reader);

// The commits that are kept: those after `tail`, up to and including `head`.
struct Extent {
  // Fails with FAILED_PRECONDITION if the store has no log.
  static absl::StatusOr<Extent> Read(Reader& reader);

  // Fails with OUT_OF_RANGE if some commits after this one are no longer kept.
  absl::Status CheckKeptAfter(uint64_t commit) const;

  Position tail;
  Position head;
};

// Checks that the log goes on from `position`. Fails as CheckKeptAfter() does,
// or with FAILED_PRECONDITION if it is of another store or another history.
absl::Status CheckPosition(Reader& reader, const Position& position);

// These read a commit that is in the log's extent.
absl::StatusOr<Commit> ReadCommit(Reader& reader, uint64_t number);
absl::StatusOr<std::string> ReadPart(Reader& reader, const Commit& commit,
                                     uint32_t part);

// Calls `visit` for each commit that follows the commit `after`, until it
// returns false. Fails as CheckKeptAfter() does.
absl::Status ForEachCommit(
    Reader& reader, uint64_t after,
    absl::FunctionRef<absl::StatusOr<bool>(const Commit&)> visit);

// The position of a commit from the tail to the head.
absl::StatusOr<Position> PositionOf(Reader& reader, uint64_t commit);

// The position of the last commit before `time`, or else the tail.
absl::StatusOr<Position> LastBefore(Reader& reader, absl::Time time);

// The layout of data as it was after some commit. Of the keys that LoggedStore
// takes for layout, reader() gives the values that they had then.
class PastLayout {
 public:
  static absl::StatusOr<PastLayout> After(std::shared_ptr<Reader> snapshot,
                                          uint64_t commit);

  Reader& reader() const { return *reader_; }

  // Whether the layout was still the same after a later commit.
  bool HoldsAfter(uint64_t commit) const { return commit < next_change_; }

 private:
  std::shared_ptr<Reader> reader_;
  uint64_t next_change_ = UINT64_MAX;
};

// Whether the store has anything but its format number.
absl::StatusOr<bool> HoldsData(Reader& reader);

// These take the store beneath a LoggedStore, since they are no commits.

// Starts the log, unless the store has one.
absl::Status StartLog(Store& store, absl::Time now);

// The same within a transaction. Gives the head.
absl::StatusOr<Position> ProvideHead(Writer& writer, absl::Time now);

absl::Status EraseLog(Store& store);

struct Bounds {
  uint64_t max_bytes = 0;
  absl::Time oldest;
  // Commits after this one are kept whatever their size and age.
  uint64_t keep_after = UINT64_MAX;
};

// Drops some thousands of the oldest commits that are beyond the bounds.
// Returns whether it dropped any.
absl::StatusOr<bool> TrimSome(Store& store, const Bounds& bounds);

// A number for Position::store or Position::tag. Never 0.
uint64_t RandomTag();

}  // namespace dsline::store::log

#endif  // DSLINE_STORE_LOG_COMMIT_LOG_H_
