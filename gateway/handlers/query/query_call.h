#ifndef DSLINE_GATEWAY_HANDLERS_QUERY_QUERY_CALL_H_
#define DSLINE_GATEWAY_HANDLERS_QUERY_QUERY_CALL_H_

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "gateway/gateway.h"
#include "gateway/guard/columns_read.h"
#include "sql/statement.h"

namespace dsline {

// One call of QueryService: its way to tables, and the Transaction that it is
// part of.
class QueryCall final : public sql::Databases {
 public:
  // `deadline` is in place of the caller's. All must outlive it.
  QueryCall(Gateway& gateway, const Caller& caller, const Deadline& deadline);

  // Waits for the session's turn, if the caller has a session.
  absl::Status Begin();

  // Gives up the turn if the session has nothing that reading depends on, so
  // that its other calls can go on while rows are streamed. Call it before any
  // table is opened.
  void LeaveIfOnlyReading();

  // Fails with FAILED_PRECONDITION if there is no session.
  absl::StatusOr<Handles*> handles();
  Transaction& transaction() {
    return turn_ ? *(*turn_)->transaction : own_transaction_;
  }

  absl::StatusOr<Router::Tables*> OpenTables(
      const std::string& database, const std::vector<std::string>& tables);

  absl::StatusOr<TableSource*> Open(
      const std::string& database,
      const std::vector<std::string>& tables) override;
  absl::Status Reserve(const sql::TableName& name) override;
  absl::Status Change(const sql::TableName& name,
                      const std::vector<RowChange>& changes) override;

  // Notes in `reads`, which must outlive this, the columns that are scanned.
  void RecordReads(ColumnsRead& reads) { reads_ = &reads; }
  // Fails with NOT_FOUND unless the caller may still read what they did `then`.
  absl::Status CheckMayStillRead(const ColumnsRead& read,
                                 const auth::Principal& then);

  // Ends the snapshots, which must not outlive a step of the work.
  void CloseTables() { opened_.clear(); }

 private:
  Router::Opener opener();

  Gateway& gateway_;
  const Caller& caller_;
  const CallProcess own_process_;
  Transaction own_transaction_;
  Environment no_environment_;
  std::optional<Session::Turn> turn_;
  bool changes_ = false;
  ColumnsRead* reads_ = nullptr;
  // By what Router::Identify() gives.
  std::map<std::string, Router::Tables> opened_;
};

}  // namespace dsline

#endif  // DSLINE_GATEWAY_HANDLERS_QUERY_QUERY_CALL_H_
