#ifndef DSLINE_GATEWAY_LOG_CHANGE_SELECTOR_H_
#define DSLINE_GATEWAY_LOG_CHANGE_SELECTOR_H_

#include <set>
#include <string>

#include "absl/functional/function_ref.h"
#include "dsline/v1/log_service.pb.h"
#include "gateway/guard/change_guard.h"
#include "gateway/routing/router.h"

namespace dsline {

// Turns the log's records into the changes that one call of ReadChanges has
// asked for, as far as a ChangeGuard lets them be seen. Not thread-safe.
class ChangeSelector {
 public:
  using Emit = absl::FunctionRef<absl::Status(v1::Change&)>;

  // `request` must outlive it.
  explicit ChangeSelector(const v1::ReadChangesRequest& request)
      : request_(request) {}

  // Resolves the names in the filters. Call it first. A filter that could never
  // match is an error, so that a slip is not taken for a quiet table.
  absl::Status Resolve(Router& router, const Logon& logon, ChangeGuard& guard);

  // Fails if the caller has lost a right that the request needs.
  absl::Status CheckStillAllowed(ChangeGuard& guard) const;

  bool Wants(const store::log::Author& author) const;

  // Emits no change, one, or for a dictionary's item two.
  absl::Status Select(ChangeGuard& guard, uint64_t commit,
                      const stored::LogRecord& record, Emit emit);

  // Emits each row that the guard's snapshot has.
  absl::Status SelectSnapshot(ChangeGuard& guard, Emit emit);

 private:
  absl::Status ResolveTables(ChangeGuard& guard);
  bool WantsDatabase(ChangeGuard& guard, const std::string& database) const;
  bool WantsTable(const std::string& table) const {
    return tables_.empty() || tables_.contains(table);
  }
  bool WantsRow(const ChangeGuard::Table& table,
                const v1::Change& change) const;
  absl::Status SelectRow(const ChangeGuard::Table& table,
                         const stored::LogRecord& record, v1::ChangeKind kind,
                         bool even_if_unchanged, Emit emit) const;
  absl::Status SelectText(ChangeGuard& guard, const stored::LogRecord& record,
                          v1::ChangeKind kind, Emit emit) const;
  // `tables` is empty for the whole database.
  absl::Status SelectEvent(ChangeGuard& guard, v1::ChangeKind kind,
                           const std::string& database,
                           const std::vector<std::string>& tables, Emit emit);

  const v1::ReadChangesRequest& request_;
  std::set<std::string> databases_;
  std::set<std::string> tables_;
  // The databases that the caller has been told are not logged.
  std::set<std::string> told_unlogged_;
};

}  // namespace dsline

#endif  // DSLINE_GATEWAY_LOG_CHANGE_SELECTOR_H_
