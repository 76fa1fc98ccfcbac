#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_BULK_LINK_SORTER_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_BULK_LINK_SORTER_H_

#include <filesystem>
#include <future>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "backends/image/local/bulk/link_merger.h"
#include "backends/image/local/storage/set_layout.h"
#include "common/files/spool.h"
#include "common/read_ahead.h"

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

  static absl::Status SpillPath(const Path& path, Spool& spool);
  // Has another thread sort the links so far into a run, while more are added.
  absl::Status Spill();
  // Waits for any such run, and adds it to runs_.
  absl::Status FinishSpill();
  // Sets merged_, unless there are no links.
  absl::Status StartWriting(store::Reader& reader);
  absl::Status Write(const LinkMerger::Piece& piece,
                     store::Writer& writer) const;

  const SetLayout& layout_;
  const std::filesystem::path spool_directory_;
  const size_t memory_;
  std::vector<Path> paths_;
  size_t bytes_of_chains_ = 0;
  size_t bytes_of_links_ = 0;
  std::vector<Spool> runs_;
  // What that thread works on. Its buffers and those of paths_ take turns.
  std::shared_ptr<std::vector<Path>> spilled_;
  std::future<absl::StatusOr<Spool>> spilling_;

  // The rest is set while writing. An index without other links needs no reads.
  bool has_other_links_ = false;
  std::optional<ReadAhead<LinkMerger::Batch>> merged_;
  absl::Span<const LinkMerger::Piece> unwritten_;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_BULK_LINK_SORTER_H_
