#ifndef DSLINE_STORE_LMDB_SURVEY_H_
#define DSLINE_STORE_LMDB_SURVEY_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "store/lmdb/page.h"

// Checks the structure of data.mdb without LMDB's help, so that it survives any
// file. It reads every page but those of large values, and no checksum.

namespace dsline::store::lmdb {

struct Leaf {
  PageNumber number;
  // Whether items between the leaf before and this one cannot be read.
  bool follows_gap;
  // Whether its keys are in order, and in the range that the tree gives it.
  bool ordered;
};

struct Survey {
  // Empty if LMDB can safely read and change the file.
  std::vector<std::string> faults;
  // Only if there are faults: the leaves that can be read, in order.
  std::vector<Leaf> leaves;
  bool ends_in_gap = false;
};

// The meta page of the latest commit. Fails with DATA_LOSS if there is no
// telling which that is.
absl::StatusOr<MetaPage> ReadLatestMeta(int file);

// Surveys the commit of `meta`, whose pages must not be reused meanwhile. Fails
// with DATA_LOSS if the file is truncated, or if there is no telling which
// items it has lost.
absl::StatusOr<Survey> SurveyFile(int file, const MetaPage& meta);

}  // namespace dsline::store::lmdb

#endif  // DSLINE_STORE_LMDB_SURVEY_H_
