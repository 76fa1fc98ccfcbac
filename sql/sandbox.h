#ifndef DSLINE_SQL_SANDBOX_H_
#define DSLINE_SQL_SANDBOX_H_

#include <sqlite3.h>

#include <deque>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "sql/tables/table.h"

namespace dsline::sql {

// A private SQLite connection for one run, which can reach nothing but the
// tables that are mounted in it.
class SqliteSandbox {
 public:
  struct Finalize {
    void operator()(sqlite3_stmt* statement) const {
      sqlite3_finalize(statement);
    }
  };
  // Must not outlive its sandbox.
  using Statement = std::unique_ptr<sqlite3_stmt, Finalize>;

  // `run` and `deadline` must outlive the sandbox.
  SqliteSandbox(Run& run, const Deadline& deadline)
      : run_(run), deadline_(deadline) {}
  SqliteSandbox(const SqliteSandbox&) = delete;
  ~SqliteSandbox() { sqlite3_close(connection_); }

  absl::Status Open();

  // Makes a table of `source` visible as DATABASE.TABLE. Returns false if
  // SQLite can attach no more databases; the table then has the single name
  // "DATABASE.TABLE", and the statement must be rewritten to match.
  absl::StatusOr<bool> Mount(const TableName& name, TableSource& source,
                             size_t index);
  std::deque<Table>& tables() { return tables_; }

  // Makes `table` the only table that the statement may change.
  void AllowChanges(Table& table) { target_ = &table; }

  // Fails with NOT_FOUND if the statement names a table that is not mounted.
  // missing() then returns that name, as SQLite reported it.
  absl::StatusOr<Statement> Prepare(const std::string& sql);
  const std::string& missing() const { return missing_; }

  // Runs the statement to its next row. Returns false at the end.
  absl::StatusOr<bool> Step(sqlite3_stmt* statement);

 private:
  absl::Status Check(int code);
  absl::Status RunTrusted(const std::string& sql);
  bool Allows(int action, absl::string_view first, absl::string_view second,
              absl::string_view database);

  Run& run_;
  const Deadline& deadline_;
  std::deque<Table> tables_;
  // The tables, by schema and name in upper case.
  std::map<std::pair<std::string, std::string>, Table*> mounted_;
  std::set<std::string> schemas_ = {"MAIN", "TEMP"};
  Table* target_ = nullptr;
  sqlite3* connection_ = nullptr;
  bool trusted_ = false;
  std::string missing_;
};

}  // namespace dsline::sql

#endif  // DSLINE_SQL_SANDBOX_H_
