#ifndef DSLINE_SQL_TABLES_TABLE_SCAN_H_
#define DSLINE_SQL_TABLES_TABLE_SCAN_H_

#include <memory>
#include <string>
#include <vector>

#include "sql/tables/row_filter.h"
#include "sql/tables/row_folder.h"
#include "sql/tables/table.h"
#include "sql/values/datum.h"

namespace dsline::sql {

// One value of a row.
struct Field {
  Datum datum;
  // Whether the stored value is not valid for its type, or is sealed. The datum
  // then holds it serialized.
  bool serialized = false;
};

// Reads a table's rows from its backend, and gives their values as SQLite holds
// them. Not thread-safe.
class TableScan {
 public:
  explicit TableScan(Table& table) : table_(table) {}

  // Starts at the rows that may pass the plan's tests. `values` has an element
  // for each test, which is null for a test that is to be left out. `plan` must
  // outlive the scan.
  absl::Status Start(Table::Plan& plan,
                     absl::Span<sqlite3_value* const> values);
  // Starts at a few rows from all over the table, which are not counted as
  // read.
  absl::Status StartSample(Table::Plan& plan);

  absl::StatusOr<bool> Next();

  // Gives the current row's value for a use that the plan needs. It is valid
  // until the next call.
  absl::Status Read(int use, Field& field);

 private:
  // `filtered` has the use of each test that filter_ makes.
  void StartFolding(const std::vector<int>& filtered);
  // Moves to the backend's next row that may pass, and sets verdict_.
  absl::StatusOr<bool> NextStored();
  absl::Status ReadRowId(Field& field);
  void Convert(const v1::Value& value, const Table::Use& use, Field& field);

  Table& table_;
  Table::Plan* plan_ = nullptr;
  // Null if there are no rows.
  std::unique_ptr<RowCursor> rows_;
  // Set for a sample.
  std::optional<int> sample_left_;
  RowFilter filter_;
  RowFilter::Verdict verdict_ = RowFilter::kMayPass;
  std::optional<RowFolder> folder_;
  // Whether the current row is the folder's, and whether it will take no more.
  bool in_folder_ = false;
  bool folded_last_ = false;
  std::vector<Predicate> predicates_;
  Cell cell_;
  v1::Value value_;
  std::string space_;
};

// Fills in the plan's `sources` and `places` from the uses that it needs.
void ChooseSources(const Table& table, Table::Plan& plan);

}  // namespace dsline::sql

#endif  // DSLINE_SQL_TABLES_TABLE_SCAN_H_
