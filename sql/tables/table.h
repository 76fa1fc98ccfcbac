#ifndef DSLINE_SQL_TABLES_TABLE_H_
#define DSLINE_SQL_TABLES_TABLE_H_

#include <sqlite3.h>

#include <deque>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "backends/table.h"
#include "common/deadline.h"
#include "dsline/v1/query_service.pb.h"
#include "sql/run.h"
#include "sql/tables/grouped_rows.h"
#include "sql/tables/row_cache.h"

namespace dsline::sql {

// A backend's table as one run of a statement sees it. It only collects
// changes; they are made after the run, so no statement reads its own.
struct Table {
  struct Column {
    // Distinct in any letter case.
    std::string name;
    // For warnings.
    std::string full_name;
    // In the backend's table.
    size_t source;
    // From 1 for a sub-item, such as "ADDRESS(2)", which * leaves out.
    int element;
    v1::Column type;
  };

  // One way of reading it, which SQLite has been offered.
  struct Plan {
    struct Test {
      int column;
      Comparison comparison;
      bool literal;
    };

    // The first can be one of equality that leads to the rows.
    std::vector<Test> tests;
    bool by_equality = false;
    // The backend's columns to read, and each Column's place among them or -1.
    std::vector<size_t> sources;
    std::vector<int> places;
    // The order that SQLite has been promised, if any.
    std::vector<GroupKey> group_keys;
    // Of lookups that the backend could answer only by a scan.
    int slow_lookups = 0;
    std::unique_ptr<RowCache> cache;
  };

  // A row that SQLite has asked the rowid of, which is its index + 1.
  struct Known {
    std::string key;
    // The lists of which a sub-item is assigned, by source.
    std::map<size_t, v1::Value> lists;
    bool changed = false;
  };

  Table(Run& its_run, const Deadline& its_deadline, const TableName& name,
        TableSource& its_source, size_t its_index);
  Table(const Table&) = delete;
  ~Table() { run.budget.Return(bytes); }

  const TableInfo& info() const { return source.tables()[index]; }
  std::string Declaration() const;

  // Counts memory that lasts as long as the table.
  absl::Status Charge(size_t more);

  Run& run;
  const Deadline& deadline;
  TableSource& source;
  const size_t index;
  std::vector<Column> columns;
  std::optional<int64_t> estimated_rows;
  std::deque<Plan> plans;
  v1::TableReads reads;
  size_t bytes = 0;

  std::vector<Known> known;
  absl::flat_hash_map<std::string, int64_t> row_ids;
  // The columns that an UPDATE sets.
  std::set<int> assigned;
  std::vector<RowChange> changes;
};

// planner.cc: answers xBestIndex, with a new plan's index as idxNum.
int OfferPlan(Table& table, sqlite3_index_info& question);

// changes.cc: answers xUpdate.
absl::Status CollectChange(Table& table, int count, sqlite3_value** arguments);

// module.cc: the module "dsline", whose one argument indexes `tables`.
int AddModule(sqlite3* connection, std::deque<Table>& tables);

}  // namespace dsline::sql

#endif  // DSLINE_SQL_TABLES_TABLE_H_
