#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_BULK_LINK_SORTER_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_BULK_LINK_SORTER_H_

#include <filesystem>
#include <future>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "backends/image/local/storage/set_layout.h"
#include "common/files/spool.h"

namespace dsline::image {

// Collects the chain links (see ChainLayout) of many new entries of a detail,
// and writes them in key order, which is many times quicker than writing them
// as they come. Links beyond a fixed amount of memory wait on disc, in sorted
// runs. Not thread-safe.
class LinkSorter {
 public:
  // `layout` must outlive the sorter.
  LinkSorter(const SetLayout& layout, std::filesystem::path spool_directory,
             size_t memory = size_t{16} << 20);

  // Whether the sorter remembers every chain of `entry` from earlier entries.
  // If so, the master entries that `entry` needs exist already.
  bool KnowsChainsOf(absl::string_view entry);

  // Adds the links of `record`. KnowsChainsOf(record.entry) must be called just
  // before, because Add() reuses its lookups.
  absl::Status Add(const Record& record);

  // Whether there are so many runs on disc that the caller should write the
  // links now, even if more entries are to come.
  bool full() const;

  // Writes about `bytes` of links, with the heads of their chains. Returns
  // false when all are written; until then Add() must not be called. Fails with
  // INVALID_ARGUMENT if two records claim the same place in a chain.
  absl::StatusOr<bool> WriteSome(store::Writer& writer, size_t bytes);

 private:
  struct Path {
    ChainLayout layout;
    // Maps each search value to the number of its chain, counted from 0.
    absl::flat_hash_map<std::string, uint32_t> chains;
    std::optional<uint32_t> last_found;
    // For each link, in order of arrival: `chain_of` has the number of its
    // chain, and `links` has its rank followed by its record number.
    std::vector<uint32_t> chain_of;
    std::string links;
  };

  // A sorted run on disc. It holds blocks of items, each item being a key of
  // the index followed by its number. The paths come one after another, and an
  // empty block ends each path.
  struct Run {
    Spool spool;
    absl::string_view unread;
  };

  static absl::Status SpillPath(const Path& path, Spool& spool);
  // Has another thread sort the links so far into a run, while more are added.
  absl::Status Spill();
  // Waits for any such run, and adds it to runs_.
  absl::Status FinishSpill();
  // Moves on to the items of the next path in every run.
  absl::Status StartPath();
  // Moves the key of the path's lowest item into key_, and returns the item's
  // number.
  absl::StatusOr<int32_t> TakeItem();
  // Writes the path's lowest item, or adds it to pack_.
  absl::Status WriteItem(store::Writer& writer);
  absl::Status WriteLink(store::Writer& writer, absl::string_view link,
                         int32_t number) const;
  // Writes and empties pack_.
  absl::Status WritePack(store::Writer& writer);

  const SetLayout& layout_;
  const std::filesystem::path spool_directory_;
  const size_t memory_;
  std::vector<Path> paths_;
  size_t bytes_of_chains_ = 0;
  size_t bytes_of_links_ = 0;
  std::vector<Run> runs_;
  // What that thread works on. Its buffers and those of paths_ take turns.
  std::shared_ptr<std::vector<Path>> spilled_;
  std::future<absl::StatusOr<Spool>> spilling_;
  bool has_written_ = false;

  // While writing: the current path, and a heap of the runs that has the run
  // with the lowest item on top.
  std::optional<size_t> path_;
  std::vector<Run*> heap_;
  std::string key_;
  // The latest links of the chain in progress, and what they will take.
  IndexPack pack_{1};
  size_t bytes_of_pack_ = 0;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_BULK_LINK_SORTER_H_
