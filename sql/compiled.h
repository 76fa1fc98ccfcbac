#ifndef DSLINE_SQL_COMPILED_H_
#define DSLINE_SQL_COMPILED_H_

#include <optional>
#include <string>
#include <vector>

#include "sql/sandbox.h"
#include "sql/statement.h"
#include "sql/syntax/rewrite.h"

namespace dsline::sql {

// A statement compiled in its own SQLite sandbox, good for one run. The job and
// the budget must outlive it. Not thread-safe.
class Compiled {
 public:
  // How to run the statement; see Run. The default is the quickest, but can
  // fail in ways that call for another run with other settings.
  struct Way {
    bool wide = false;
    bool grouping = true;
  };

  Compiled(const Job& job, Budget& budget, Way way)
      : job_(job),
        run_{job.outline, budget, way.wide,
             way.grouping && !way.wide && job.outline.IsOneSelect()},
        sandbox_(run_, job.deadline) {}

  // Mounts the tables that the statement names, and prepares it. Must succeed
  // before any other call.
  absl::Status Resolve();

  const std::vector<v1::Column>& columns() const { return columns_; }
  const std::vector<std::string>& parameters() const { return parameters_; }

  absl::StatusOr<std::vector<std::string>> Explain();

  absl::Status Start(const v1::ExecuteSqlRequest& request);
  // Fills `row`, which must be empty, with the next row. Returns false at the
  // end.
  absl::StatusOr<bool> Next(v1::Row& row);

  bool could_run_again() const {
    return (!run_.wide && !decimals_.names.empty()) ||
           (run_.may_group && job_.outline.Has("GROUP"));
  }
  // After Start() or Next() has failed, these tell whether to run the statement
  // again with Way::wide, or without Way::grouping.
  bool needs_wide() const { return run_.needs_wide; }
  bool grouping_failed() const { return run_.grouping_failed; }

  v1::SqlSummary Summarize();
  std::vector<RowChange> TakeChanges();

 private:
  const Outline& outline() const { return renamed_ ? *renamed_ : job_.outline; }
  absl::StatusOr<Table*> Mount(const TableName& name);
  absl::Status MountMissing();
  void DescribeColumns(sqlite3_stmt* plain);
  // Returns the value of each parameter. SQLite's parameter 1 is at index 0.
  absl::StatusOr<std::vector<const v1::Value*>> ValuesFor(
      const v1::ExecuteSqlRequest& request) const;
  void FindWideParameters(const std::vector<const v1::Value*>& values);

  const Job& job_;
  Run run_;
  SqliteSandbox sandbox_;
  // The rewritten statement, if a table had to be mounted with DATABASE.TABLE
  // as a single name.
  std::optional<Outline> renamed_;
  Table* target_ = nullptr;
  Decimals decimals_;
  std::vector<v1::Column> columns_;
  std::vector<std::string> parameters_;
  SqliteSandbox::Statement statement_;
};

}  // namespace dsline::sql

#endif  // DSLINE_SQL_COMPILED_H_
