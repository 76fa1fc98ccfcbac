#ifndef DSLINE_STORE_LMDB_SURVEY_H_
#define DSLINE_STORE_LMDB_SURVEY_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "store/lmdb/page.h"

// Checks the structure of data.mdb without LMDB's help, so that no damage can
// crash the check. A survey reads every page except the contents of large
// values, and verifies no checksums.

namespace dsline::store::lmdb {

// A leaf page that can be read.
struct Leaf {
  PageNumber number;
  // Whether items were lost between the previous readable leaf and this leaf.
  bool follows_gap;
  // Whether its keys are in order, and in the range that the tree gives it.
  bool ordered;
};

struct Survey {
  // Empty if LMDB can safely read and change the file.
  std::vector<std::string> faults;
  // The leaves that can be read, in order. Filled only if there are faults.
  std::vector<Leaf> leaves;
  bool ends_in_gap = false;
};

// Returns the meta page of the latest commit. Fails with DATA_LOSS if damage
// makes it impossible to tell which commit is the latest.
absl::StatusOr<MetaPage> ReadLatestMeta(int file);

// Surveys the commit of `meta`, whose pages must not be reused meanwhile. Fails
// with DATA_LOSS if the file is truncated, or if there is no telling which
// items it has lost.
absl::StatusOr<Survey> SurveyFile(int file, const MetaPage& meta);

}  // namespace dsline::store::lmdb

#endif  // DSLINE_STORE_LMDB_SURVEY_H_
