#ifndef DSLINE_GATEWAY_HANDLERS_QUERY_QUERY_CALL_H_
#define DSLINE_GATEWAY_HANDLERS_QUERY_QUERY_CALL_H_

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

  // The snapshot must not outlive this object, nor last across a change.
  absl::StatusOr<Router::Tables> OpenTables(
      const std::string& database, const std::vector<std::string>& tables);

  absl::StatusOr<std::vector<std::string>> List() override;
  absl::StatusOr<std::string> Identify(const std::string& database) override {
    return gateway_.router.Identify(opener(), database);
  }
  absl::StatusOr<std::unique_ptr<TableSource>> Open(
      const std::string& database,
      const std::vector<std::string>& tables) override;
  absl::StatusOr<std::vector<stored::View>> FindViews(
      const std::string& name) override;
  bool explains_views() const override {
    return caller_.principal.user().administrator;
  }
  absl::Status Reserve(const sql::TableName& name) override;
  absl::Status Change(const sql::TableName& name,
                      const std::vector<RowChange>& changes) override;

  // Notes in `reads`, which must outlive this, the columns that are scanned.
  void RecordReads(ColumnsRead& reads) { reads_ = &reads; }
  // Fails with NOT_FOUND unless the caller may still read what they did `then`.
  absl::Status CheckMayStillRead(const ColumnsRead& read,
                                 const auth::Principal& then);

  Router::Opener opener();

 private:
  Gateway& gateway_;
  const Caller& caller_;
  const CallProcess own_process_;
  Transaction own_transaction_;
  Environment no_environment_;
  std::optional<Session::Turn> turn_;
  bool changes_ = false;
  ColumnsRead* reads_ = nullptr;
};

// Returns the index of a table among those that the caller may read. Fails with
// NOT_FOUND, and then suggests a name.
absl::StatusOr<size_t> FindTable(const Router::Tables& tables,
                                 absl::string_view name);

}  // namespace dsline

#endif  // DSLINE_GATEWAY_HANDLERS_QUERY_QUERY_CALL_H_
