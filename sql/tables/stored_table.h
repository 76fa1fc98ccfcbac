#ifndef DSLINE_SQL_TABLES_STORED_TABLE_H_
#define DSLINE_SQL_TABLES_STORED_TABLE_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "backends/table.h"
#include "dsline/v1/query_service.pb.h"
#include "sql/syntax/tree.h"

namespace dsline::sql {

// A backend's table. All of a statement's references to the table share one.
struct StoredTable {
  struct Column {
    bool is_list() const { return info->column.list() && element == 0; }

    // Unique in the table, even if letter case is ignored.
    std::string name;
    // The column's index in the backend's table.
    size_t source;
    // 0 for a whole column. For one element of a list, such as "ADDRESS(2)",
    // its number from 1.
    int element;
    const ColumnInfo* info;
  };

  // `its_source` must outlive this object.
  StoredTable(TableName its_name, TableSource& its_source, size_t its_index);

  const TableInfo& info() const { return source.tables()[index]; }
  // Whether its values are cheap enough to fetch before SQLite has tested their
  // row, as only those of a TurboIMAGE set are.
  bool has_cheap_values() const {
    return info().kind == v1::TABLE_KIND_DETAIL ||
           info().kind == v1::TABLE_KIND_MANUAL_MASTER;
  }
  // The estimated number of rows, and at least 1.
  double Size();

  const TableName name;
  TableSource& source;
  const size_t index;
  std::vector<Column> columns;
  v1::TableReads reads;
  // Keys must not show, so rows get their rowids in the order in which they are
  // met.
  absl::flat_hash_map<std::string, int64_t> row_ids;
  std::optional<int64_t> estimated_rows;
};

}  // namespace dsline::sql

#endif  // DSLINE_SQL_TABLES_STORED_TABLE_H_
