#ifndef DSLINE_STORE_LOG_ARCHIVER_H_
#define DSLINE_STORE_LOG_ARCHIVER_H_

#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "store/log/records.h"
#include "store/store.h"

namespace dsline::store::log {

// What a store remembers of its archive. While a store has this, each of its
// commits must keep its writes.
struct ArchiveState {
  // nullopt if the store has no archive.
  static absl::StatusOr<std::optional<ArchiveState>> Read(Reader& reader);

  // Makes the store forget its archive, and the writes that were kept for it.
  static absl::Status Erase(Store& store);

  // The last commit that the archive has.
  Position archived;
  std::string directory;
};

// Moves the writes of a store's commits into the files of an archive. They stay
// in the store until their file is safe on disc, so no failure or kill can make
// a gap. The store is the one beneath a LoggedStore. Not thread-safe.
class Archiver {
 public:
  // Call this before the store's next commit. Fails with FAILED_PRECONDITION if
  // the directory has the files of another store or another history, or if
  // another gateway is writing there. An archive that has vanished is no
  // failure here, but is one of ArchiveSome().
  static absl::StatusOr<std::unique_ptr<Archiver>> Open(
      Store& store, const std::filesystem::path& directory);

  ~Archiver();
  Archiver(const Archiver&) = delete;
  Archiver& operator=(const Archiver&) = delete;

  const Position& archived() const { return state_.archived; }

  // Writes one file of the commits that are waiting, if any are, and returns
  // whether more remain. If none do, tells the archive that it was complete at
  // `now`. After a failure it can be called again.
  absl::StatusOr<bool> ArchiveSome(absl::Time now);

 private:
  Archiver(Store& store, std::filesystem::path directory)
      : store_(store), directory_(std::move(directory)) {}

  absl::Status CheckPresent() const;
  // Locks the directory, and learns from its last file where to go on.
  absl::Status Attach();
  void Detach();
  absl::Status JoinLastFile(uint64_t first_commit);
  // Records that the archive has every commit up to `position`.
  absl::Status Advance(const Position& position);

  Store& store_;
  const std::filesystem::path directory_;
  ArchiveState state_;
  // The locked directory; -1 unless it is attached.
  int lock_ = -1;
};

}  // namespace dsline::store::log

#endif  // DSLINE_STORE_LOG_ARCHIVER_H_
