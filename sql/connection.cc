#include "sql/connection.h"

#include <algorithm>

#include "sql/temporary_files.h"

namespace dsline::sql {

absl::Status Connection::Open(Place place) {
  constexpr int kStepsBetweenChecks = 20'000;
  constexpr int kLongestPattern = 1000;
  RETURN_IF_ERROR(Check(sqlite3_open_v2(
      place == kInMemory ? ":memory:" : "", &handle_,
      SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX, TemporaryFileSystem())));
  sqlite3_progress_handler(
      handle_, kStepsBetweenChecks,
      [](void* own) {
        Run& run = *static_cast<Run*>(own);
        run.error.Update(run.deadline.Check());
        return static_cast<int>(!run.error.ok());
      },
      &run_);
  if (place == kOnDisc) return absl::OkStatus();
  sqlite3_limit(handle_, SQLITE_LIMIT_LENGTH, static_cast<int>(kLargestRow));
  sqlite3_limit(handle_, SQLITE_LIMIT_LIKE_PATTERN_LENGTH, kLongestPattern);
  // SQLite 3.40's automatic indexes lose rows under a collation by which texts
  // of different lengths are equal, unless their Bloom filter is off.
  constexpr unsigned kBloomFilter = 0x80000;
  sqlite3_test_control(SQLITE_TESTCTRL_OPTIMIZATIONS, handle_, kBloomFilter);
  // A sort goes to disc when it outgrows the cache.
  return Execute(
      absl::StrCat("PRAGMA cache_size = -",
                   std::min<size_t>(run_.budget.limit() / 16, 1 << 30) >> 10));
}

absl::Status Connection::Execute(const std::string& sql) {
  return Check(sqlite3_exec(handle_, sql.c_str(), nullptr, nullptr, nullptr));
}

absl::StatusOr<Connection::Statement> Connection::Prepare(
    const std::string& sql) {
  sqlite3_stmt* prepared = nullptr;
  const int code =
      sqlite3_prepare_v2(handle_, sql.c_str(), -1, &prepared, nullptr);
  Statement statement(prepared);
  RETURN_IF_ERROR(Check(code));
  return statement;
}

absl::StatusOr<bool> Connection::Step(sqlite3_stmt* statement) {
  const int code = sqlite3_step(statement);
  if (code == SQLITE_ROW || code == SQLITE_DONE) return code == SQLITE_ROW;
  return Check(code);
}

absl::Status Connection::Check(int code) {
  if (code == SQLITE_OK) return absl::OkStatus();
  RETURN_IF_ERROR(run_.error);
  RETURN_IF_ERROR(run_.budget.disc_failure());
  if (code == SQLITE_NOMEM) return run_.budget.Exhausted();
  if (code == SQLITE_TOOBIG)
    return ResourceExhausted("a value or a row of a statement has at most ",
                             kLargestRow, " bytes");
  return InvalidArgument(Printable(sqlite3_errmsg(handle_)));
}

}  // namespace dsline::sql
