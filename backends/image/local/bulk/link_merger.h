#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_BULK_LINK_MERGER_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_BULK_LINK_MERGER_H_

#include <string>
#include <vector>

#include "backends/image/local/storage/set_layout.h"
#include "common/files/spool.h"

namespace dsline::image {

// The INVALID_ARGUMENT for two records whose links have the same key.
absl::Status OnePlaceInChain(absl::string_view set, int32_t record,
                             int32_t other);

// Merges sorted runs of a detail's chain links into pieces that are ready to be
// stored, path by path and in key order.
//
// A run holds blocks of items, each item being a key of the index followed by
// its number. The paths come one after another, and an empty block ends each.
// Not thread-safe.
class LinkMerger {
 public:
  // A chain's head with the count of its links in all runs, or as many
  // neighbouring links of one chain as may share an item of the store.
  struct Piece {
    // About the memory that it takes, here or in a transaction.
    size_t bytes() const;

    size_t path;
    bool is_head;
    IndexPack entries;
  };
  using Batch = std::vector<Piece>;

  LinkMerger(const SetLayout& layout, std::vector<Spool> runs);

  // Replaces `batch` with the next pieces. Returns false if they are the last.
  absl::StatusOr<bool> Fill(Batch& batch);

 private:
  struct Run {
    Spool spool;
    absl::string_view unread;
  };

  const ChainLayout& chains() const { return paths_[paths_started_ - 1]; }
  // Moves on to the items of the next path in every run.
  absl::Status StartPath();
  // Moves the key of the path's lowest item into key_, and returns the item's
  // number.
  absl::StatusOr<int32_t> TakeItem();
  absl::StatusOr<Piece> TakePiece();

  const std::string set_name_;
  std::vector<ChainLayout> paths_;
  std::vector<Run> runs_;
  size_t paths_started_ = 0;
  // The runs that have more of the path. That with the lowest item is on top.
  std::vector<Run*> heap_;
  std::string key_;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_BULK_LINK_MERGER_H_
