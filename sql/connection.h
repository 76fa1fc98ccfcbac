#ifndef DSLINE_SQL_CONNECTION_H_
#define DSLINE_SQL_CONNECTION_H_

#include <sqlite3.h>

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "sql/run.h"

namespace dsline::sql {

// A private SQLite connection for one run. It is given only text that the
// gateway wrote, and can open no file but temporary ones. It stops at the run's
// deadline, and its errors are the run's if that has one.
class Connection {
 public:
  struct Finalize {
    void operator()(sqlite3_stmt* statement) const {
      sqlite3_finalize(statement);
    }
  };
  // Must not outlive its connection.
  using Statement = std::unique_ptr<sqlite3_stmt, Finalize>;

  // Where the connection's own database is.
  enum Place { kInMemory, kOnDisc };

  // `run` must outlive the connection.
  explicit Connection(Run& run) : run_(run) {}
  Connection(const Connection&) = delete;
  ~Connection() { sqlite3_close(handle_); }

  absl::Status Open(Place place);
  sqlite3* handle() const { return handle_; }

  absl::Status Execute(const std::string& sql);
  absl::StatusOr<Statement> Prepare(const std::string& sql);
  // Runs the statement to its next row. Returns false at the end.
  absl::StatusOr<bool> Step(sqlite3_stmt* statement);

  // Turns one of SQLite's result codes into a status.
  absl::Status Check(int code);

 private:
  Run& run_;
  sqlite3* handle_ = nullptr;
};

}  // namespace dsline::sql

#endif  // DSLINE_SQL_CONNECTION_H_
