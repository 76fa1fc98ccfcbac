#ifndef DSLINE_SQL_TABLES_TABLE_CURSOR_H_
#define DSLINE_SQL_TABLES_TABLE_CURSOR_H_

#include <optional>
#include <string>
#include <vector>

#include "sql/tables/table_scan.h"

namespace dsline::sql {

// SQLite's cursor over a Table. It gives rows from the backend, or from those
// that its plan has kept.
class TableCursor : public sqlite3_vtab_cursor {
 public:
  explicit TableCursor(Table& table)
      : sqlite3_vtab_cursor{},
        table_(table),
        scan_(table),
        row_(table.uses.size()),
        spaces_(table.uses.size()) {}

  Table& table() const { return table_; }
  bool ended() const { return ended_; }

  // Moves to the first row that may pass the plan's tests, for each of which
  // there is a value.
  absl::Status Start(Table::Plan& plan,
                     absl::Span<sqlite3_value* const> values);
  absl::Status Next();
  absl::Status Give(int use, sqlite3_context* context);

 private:
  absl::Status KeepRows(absl::Span<sqlite3_value* const> values);
  absl::Status MakeKey();
  absl::Status FindKept(absl::Span<sqlite3_value* const> values);
  absl::Status GiveSerialized(const Table::Use& use, absl::string_view bytes,
                              sqlite3_context* context);

  Table& table_;
  Table::Plan* plan_ = nullptr;
  bool ended_ = true;
  TableScan scan_;
  // Set while the rows come from the plan's kept rows.
  std::optional<KeyedRows::Reader> kept_;
  // The current one of those rows, by use.
  std::vector<Field> row_;
  std::vector<std::string> spaces_;
  std::string key_;
};

}  // namespace dsline::sql

#endif  // DSLINE_SQL_TABLES_TABLE_CURSOR_H_
