#ifndef DSLINE_COMMON_FILES_EXTERNAL_SORTER_H_
#define DSLINE_COMMON_FILES_EXTERNAL_SORTER_H_

#include <filesystem>
#include <string>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "common/files/spool.h"

namespace dsline {

// Sorts any number of keyed records in bounded memory. Records that do not fit
// go to nameless temporary files. Add everything, then read. Not thread-safe.
class ExternalSorter {
 public:
  using Visitor = absl::FunctionRef<absl::Status(absl::string_view key,
                                                 absl::string_view value)>;

  explicit ExternalSorter(std::filesystem::path directory,
                          size_t max_memory = size_t{8} << 20)
      : directory_(std::move(directory)), max_memory_(max_memory) {}

  absl::Status Add(absl::string_view key, absl::string_view value);

  // Visits the records in the order of their keys' bytes, and stops at the
  // first error. May be called more than once.
  absl::Status ForEach(Visitor visit);

 private:
  using Runs = std::vector<Spool>;

  absl::Status VisitMemory(Visitor visit);
  absl::Status Spill();

  std::filesystem::path directory_;
  size_t max_memory_;
  std::vector<std::pair<std::string, std::string>> records_;
  size_t memory_ = 0;
  // Sorted runs. The runs of a full tier are merged into one run of the next
  // tier, so that few files are open.
  std::vector<Runs> tiers_;
};

}  // namespace dsline

#endif  // DSLINE_COMMON_FILES_EXTERNAL_SORTER_H_
