#include "store/postgresql/commit_locks.h"

#include "common/status.h"
#include "store/postgresql/claims.h"

namespace dsline::store::postgresql {
namespace {

// It passes over what is claimed, since a commit can meet more claims than the
// server has room for advisory locks.
constexpr char kTakeCommitLock[] = R"sql(
  SELECT set_config('dsline.locked', CASE
    WHEN EXISTS (SELECT FROM dsline_claims WHERE topic = $1::int8) THEN false
    ELSE pg_try_advisory_xact_lock(~ $1::int8) END::text, true))sql";
// Only a later statement sees every claim that was made before the lock.
constexpr char kConfirmCommitLock[] = R"sql(
  SELECT WHERE current_setting('dsline.locked')::boolean
    AND NOT EXISTS (SELECT FROM dsline_claims WHERE topic = $1::int8))sql";
constexpr char kProbeCommitLock[] =
    "SELECT WHERE NOT pg_try_advisory_xact_lock_shared(~ $1::int8)";

}  // namespace

absl::StatusOr<bool> AdvisoryCommitLocks::TryTake(const std::string& resource) {
  if (writer_ == nullptr)
    return absl::InternalError("no commit is in progress");
  const std::string topic = Int8(TopicOf(resource, lock_class_));
  writer_->Queue(kTakeCommitLock, {topic});
  ASSIGN_OR_RETURN(const Rows confirmed,
                   writer_->Query(kConfirmCommitLock, {topic}));
  return confirmed.size() > 0;
}

absl::StatusOr<bool> AdvisoryCommitLocks::IsTaken(const std::string& resource) {
  bool locked = false;
  const auto ask = [&](Connection& connection) -> absl::Status {
    ASSIGN_OR_RETURN(const Rows found,
                     connection.Query(kProbeCommitLock,
                                      {Int8(TopicOf(resource, lock_class_))}));
    locked = found.size() > 0;
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(pool_.Take(ask).status());
  return locked;
}

}  // namespace dsline::store::postgresql
