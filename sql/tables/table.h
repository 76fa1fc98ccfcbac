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

// A backend's table as one run of a statement sees it. Changes are only
// collected here and are applied after the run, so a statement never reads its
// own changes.
struct Table {
  struct Column {
    // The name that SQLite knows, unique in the table even if letter case is
    // ignored.
    std::string name;
    // DATABASE.TABLE.COLUMN, for warnings.
    std::string full_name;
    // The column's index in the backend's table.
    size_t source;
    // 0 for a whole column. For one element of a list, such as "ADDRESS(2)",
    // its number from 1. SELECT * leaves such columns out.
    int element;
    v1::Column type;
  };

  // One way of reading the table that has been offered to SQLite.
  struct Plan {
    struct Test {
      int column;
      Comparison comparison;
      bool literal;
    };

    // If `by_equality` is set, the first test is an equality by which the rows
    // are looked up.
    std::vector<Test> tests;
    bool by_equality = false;
    // The backend's columns to read, and each Column's place among them or -1.
    std::vector<size_t> sources;
    std::vector<int> places;
    // The order that SQLite has been promised, if any.
    std::vector<GroupKey> group_keys;
    // Counts the lookups that the backend could answer only by a scan. The
    // second such lookup fills `cache`.
    int slow_lookups = 0;
    std::unique_ptr<RowCache> cache;
  };

  // A row whose rowid SQLite has asked for. The rowid is the row's index in
  // `known`, plus 1.
  struct Known {
    std::string key;
    // The old values of the lists in which the statement assigns an element, by
    // Column::source.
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

// Answers SQLite's xBestIndex, with a new plan's index as idxNum. Defined in
// planner.cc.
int OfferPlan(Table& table, sqlite3_index_info& question);

// Answers SQLite's xUpdate by recording the change. Defined in changes.cc.
absl::Status CollectChange(Table& table, int count, sqlite3_value** arguments);

// Registers the virtual table module "dsline", whose one argument is an index
// into `tables`. Defined in module.cc.
int AddModule(sqlite3* connection, std::deque<Table>& tables);

}  // namespace dsline::sql

#endif  // DSLINE_SQL_TABLES_TABLE_H_
