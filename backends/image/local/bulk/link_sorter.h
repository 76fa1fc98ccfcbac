#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_BULK_LINK_SORTER_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_BULK_LINK_SORTER_H_

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "backends/image/local/storage/set_layout.h"
#include "common/files/spool.h"

namespace dsline::image {

// The links of many new entries of a detail, held back to be written in the
// order of their keys, which is many times quicker than as they come. Beyond a
// fixed amount of memory they wait on disc, in sorted runs. Not thread-safe.
class LinkSorter {
 public:
  // `layout` must outlive it.
  LinkSorter(const SetLayout& layout, std::filesystem::path spool_directory,
             size_t memory = size_t{24} << 20);

  // Whether it has met every chain of `entry`, which so has a master entry.
  bool KnowsChainsOf(absl::string_view entry);

  // Must follow KnowsChainsOf() the same entry.
  absl::Status Add(const Record& record);

  // Whether it is time to write, though more entries are to come.
  bool full() const;

  // Writes about `bytes` of them, with the heads of their chains. Returns false
  // when all are written; until then nothing may be added. Fails with
  // INVALID_ARGUMENT if two records have one place in a chain.
  absl::StatusOr<bool> WriteSome(store::Writer& writer, size_t bytes);

 private:
  struct Path {
    ChainLayout layout;
    // By search value, each chain's number, from 0.
    absl::flat_hash_map<std::string, uint32_t> chains;
    std::optional<uint32_t> last_found;
    // For each link as it came: its chain, and its rank and record end to end.
    std::vector<uint32_t> chain_of;
    std::string links;
  };

  // Blocks of items, each a key of the index and its number, in order and one
  // path after another. An empty block ends a path.
  struct Run {
    Spool spool;
    absl::string_view unread;
  };

  static absl::Status SpillPath(const Path& path, Spool& spool);
  absl::Status Spill();
  // Moves on to the items of the next path in every run.
  absl::Status StartPath();
  // Takes the lowest item of the path into key_, and gives its number.
  absl::StatusOr<int32_t> TakeItem();
  absl::Status WriteItem(store::Writer& writer);

  const SetLayout& layout_;
  const std::filesystem::path spool_directory_;
  const size_t memory_;
  std::vector<Path> paths_;
  size_t bytes_of_chains_ = 0;
  size_t bytes_of_links_ = 0;
  std::vector<Run> runs_;
  bool has_written_ = false;

  // While writing: the path, and its runs with the lowest item first.
  std::optional<size_t> path_;
  std::vector<Run*> heap_;
  std::string key_;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_BULK_LINK_SORTER_H_
