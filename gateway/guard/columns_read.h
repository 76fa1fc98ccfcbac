#ifndef DSLINE_GATEWAY_GUARD_COLUMNS_READ_H_
#define DSLINE_GATEWAY_GUARD_COLUMNS_READ_H_

#include <map>
#include <memory>
#include <set>
#include <string>

#include "backends/table.h"

namespace dsline {

// Records the columns that a query has scanned, whether to show or to test
// them, so that the grants behind a cursor's rows can be checked again later.
// Not thread-safe.
class ColumnsRead {
 public:
  // The names of the columns, by database and table.
  using Columns =
      std::map<std::string, std::map<std::string, std::set<std::string>>>;

  // Returns a wrapper of `source` that records its scans here. The wrapper must
  // not outlive this object.
  std::unique_ptr<TableSource> Record(const std::string& database,
                                      std::unique_ptr<TableSource> source);

  const Columns& columns() const { return columns_; }

 private:
  Columns columns_;
};

}  // namespace dsline

#endif  // DSLINE_GATEWAY_GUARD_COLUMNS_READ_H_
