#ifndef DSLINE_SQL_COMPILED_H_
#define DSLINE_SQL_COMPILED_H_

#include <optional>
#include <string>
#include <vector>

#include "sql/sandbox.h"
#include "sql/statement.h"
#include "sql/syntax/rewrite.h"

namespace dsline::sql {

// A statement in a sandbox of its own, good for one run.
class Compiled {
 public:
  // The default is the quickest, and cannot do everything.
  struct Way {
    bool wide = false;
    bool grouping = true;
  };

  Compiled(const Job& job, Budget& budget, Way way)
      : job_(job),
        run_{job.outline, budget, way.wide,
             way.grouping && !way.wide && job.outline.IsOneSelect()},
        sandbox_(run_, job.deadline) {}

  // Mounts the tables that it names. The other calls need this to have
  // succeeded.
  absl::Status Resolve();

  const std::vector<v1::Column>& columns() const { return columns_; }
  const std::vector<std::string>& parameters() const { return parameters_; }

  absl::StatusOr<std::vector<std::string>> Explain();

  absl::Status Start(const v1::ExecuteSqlRequest& request);
  // False at the end. `row` is empty.
  absl::StatusOr<bool> Next(v1::Row& row);

  bool could_run_again() const {
    return (!run_.wide && !decimals_.names.empty()) ||
           (run_.may_group && job_.outline.Has("GROUP"));
  }
  // Whether one of these is why Start() or Next() failed.
  bool needs_wide() const { return run_.needs_wide; }
  bool grouping_failed() const { return run_.grouping_failed; }

  v1::SqlSummary Summarize();
  std::vector<RowChange> TakeChanges();

 private:
  const Outline& outline() const { return renamed_ ? *renamed_ : job_.outline; }
  absl::StatusOr<Table*> Mount(const TableName& name);
  absl::Status MountMissing();
  void DescribeColumns(sqlite3_stmt* plain);
  // By the index of the parameter - 1.
  absl::StatusOr<std::vector<const v1::Value*>> ValuesFor(
      const v1::ExecuteSqlRequest& request) const;
  void FindWideParameters(const std::vector<const v1::Value*>& values);

  const Job& job_;
  Run run_;
  SqliteSandbox sandbox_;
  // Once a table has had to be mounted under one joined name.
  std::optional<Outline> renamed_;
  Table* target_ = nullptr;
  Decimals decimals_;
  std::vector<v1::Column> columns_;
  std::vector<std::string> parameters_;
  SqliteSandbox::Statement statement_;
};

}  // namespace dsline::sql

#endif  // DSLINE_SQL_COMPILED_H_
