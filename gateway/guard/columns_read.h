#ifndef DSLINE_GATEWAY_GUARD_COLUMNS_READ_H_
#define DSLINE_GATEWAY_GUARD_COLUMNS_READ_H_

#include <map>
#include <memory>
#include <set>
#include <string>

#include "backends/table.h"

namespace dsline {

// The columns that a query has scanned, whether to show them or to test them:
// what the rows of a cursor rest on. Not thread-safe.
class ColumnsRead {
 public:
  // By database and table.
  using Columns =
      std::map<std::string, std::map<std::string, std::set<std::string>>>;

  // `source`, noting its scans here. The result must not outlive this.
  std::unique_ptr<TableSource> Record(const std::string& database,
                                      std::unique_ptr<TableSource> source);

  const Columns& columns() const { return columns_; }

 private:
  Columns columns_;
};

}  // namespace dsline

#endif  // DSLINE_GATEWAY_GUARD_COLUMNS_READ_H_
