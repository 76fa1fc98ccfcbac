#ifndef DSLINE_BACKENDS_IMAGE_ALTER_CHAIN_RANKS_H_
#define DSLINE_BACKENDS_IMAGE_ALTER_CHAIN_RANKS_H_

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "backends/image/alter/entry_conversion.h"
#include "backends/image/local/storage/set_layout.h"
#include "common/files/spool.h"

namespace dsline::image {

// Gives the converted entries of a detail their ranks, so that each chain keeps
// its order unless it has a new sort item.
//
// A sorted path also orders by the fields after its sort item. If those change,
// an entry's own bytes may no longer give its place. Survey() finds such
// entries by sorting the old chains on disc.
class ChainRanks {
 public:
  // The arguments must outlive it. The layouts are those of the old set and of
  // set `set` of the new schema.
  ChainRanks(const Alteration& plan, int set, const SetLayout& old_layout,
             const SetLayout& layout, const EntryConversion& conversion);

  // Call once, first. It takes the sequence numbers that it needs from
  // `counters`.
  absl::Status Survey(store::Reader& snapshot,
                      const std::filesystem::path& spool_directory,
                      Counters& counters);

  // Sets the ranks of `record`, which is `old` converted. Call it for each
  // record in the order of their numbers.
  absl::Status Assign(const Record& old, Record& record);

 private:
  enum class Way {
    // The entry's own bytes decide.
    kSortAfresh,
    // Its old rank, converted, is in the same order as before.
    kConvertRank,
    kSurvey
  };
  struct KeptPath {
    int path;
    int old_path;
    Way way;
    ChainLayout old_chains;
    ChainLayout chains;
    // Where the old sort field starts in the old entry.
    int old_sort_offset;
  };

  absl::Status ReadException();

  const SetLayout& old_layout_;
  const EntryConversion& conversion_;
  std::vector<KeptPath> paths_;
  // What Survey() found, by record: the record, a path and a rank.
  std::optional<Spool> exceptions_;
  std::optional<absl::string_view> next_exception_;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_ALTER_CHAIN_RANKS_H_
