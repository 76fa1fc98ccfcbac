#ifndef DSLINE_GATEWAY_LOG_MIRROR_H_
#define DSLINE_GATEWAY_LOG_MIRROR_H_

#include <filesystem>
#include <memory>
#include <optional>

#include "absl/status/statusor.h"
#include "store/log/records.h"
#include "store/store.h"

namespace dsline {

// Keeps a store equal to another, its primary, by replaying the primary's
// archive. The store is the one beneath a LoggedStore. Not thread-safe.
class Mirror {
 public:
  // The archive that the store follows; nullopt unless it is a mirror.
  static absl::StatusOr<std::optional<std::filesystem::path>> ArchiveOf(
      store::Store& store);

  // Makes the store a mirror, unless it is one. It must be empty, or be a copy
  // of the primary that has had no commits of its own.
  static absl::StatusOr<std::unique_ptr<Mirror>> Open(
      store::Store& store, const std::filesystem::path& archive);

  const std::filesystem::path& archive() const { return archive_; }
  const store::log::Position& position() const { return position_; }
  // The latest time at which the store is known to have had every commit.
  absl::Time complete_at() const { return complete_at_; }

  // Replays one file, if there is a new one, and returns whether there was.
  // Unless `thorough`, an archive that looks unchanged is not searched. After a
  // failure it can be called again.
  absl::StatusOr<bool> FollowSome(bool thorough);

  // Replays all the rest. With `force`, an error only ends that early.
  absl::Status CatchUp(bool force);

  // Makes the store a mirror no more, for good.
  absl::Status Promote();

 private:
  Mirror(store::Store& store, std::filesystem::path archive)
      : store_(store), archive_(std::move(archive)) {}

  absl::Status ReadPosition();

  store::Store& store_;
  const std::filesystem::path archive_;
  store::log::Position position_;
  absl::Time complete_at_;
};

}  // namespace dsline

#endif  // DSLINE_GATEWAY_LOG_MIRROR_H_
