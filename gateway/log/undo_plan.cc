#include "gateway/log/undo_plan.h"

#include <map>
#include <set>
#include <utility>

#include "absl/strings/match.h"
#include "backends/change_log.h"
#include "common/status.h"
#include "common/text/text.h"
#include "gateway/log/commit_message.h"
#include "store/codec.h"
#include "store/log/commit_log.h"

namespace dsline {
namespace {

class PlanReader {
 public:
  PlanReader(store::Reader& snapshot, const v1::UndoRequest& request,
             Shares::Portion& memory)
      : snapshot_(snapshot), request_(request), memory_(memory) {}

  absl::StatusOr<UndoPlan> Read(const Deadline& deadline) {
    ASSIGN_OR_RETURN(extent_, store::log::Extent::Read(snapshot_));
    ASSIGN_OR_RETURN(const uint64_t start, FindStart());
    RETURN_IF_ERROR(store::log::ForEachCommit(
        snapshot_, start,
        [&](const store::log::Commit& commit) -> absl::StatusOr<bool> {
          if (commit.position.commit % 1024 == 0)
            RETURN_IF_ERROR(deadline.Check());
          const bool wanted =
              request_.session().empty()
                  ? commit.position.commit == request_.commit()
                  : absl::EqualsIgnoreCase(commit.author.session,
                                           request_.session());
          RETURN_IF_ERROR(wanted ? Take(commit) : Follow(commit));
          return true;
        }));
    for (const auto& [name, table] : tables_)
      *plan_.summary.add_tables() = table;
    for (const auto& [what, count] : kept_)
      plan_.summary.add_warnings(
          absl::StrCat("not undone: ", what,
                       count > 1 ? absl::StrCat(", ", count, " times") : ""));
    if (!plan_.changes.empty()) return std::move(plan_);
    return NotFound(
        request_.session().empty()
            ? absl::StrCat("commit ", request_.commit(),
                           " changed no entry or item")
            : absl::StrCat(
                  "the log has no change to an entry or item by session ",
                  Quote(request_.session())),
        kept_.empty() ? ""
                      : "; an undo does not reverse " + kept_.begin()->first);
  }

 private:
  // The commit after which to look.
  absl::StatusOr<uint64_t> FindStart() {
    const uint64_t commit = request_.commit();
    if (request_.session().empty() == (commit == 0))
      return InvalidArgument("give a commit or a session");
    if (commit != 0 && !request_.since().empty())
      return InvalidArgument("since goes with a session");
    if (commit > extent_.head.commit)
      return NotFound("there is no commit ", commit, "; the last is ",
                      extent_.head.commit);
    if (commit != 0 && commit <= extent_.tail.commit)
      return FailedPrecondition("the log keeps only what came after ",
                                extent_.tail.Describe());
    if (commit != 0) return commit - 1;
    if (request_.since().empty()) return extent_.tail.commit;
    ASSIGN_OR_RETURN(since_, store::log::ParseTimestamp(request_.since()));
    ASSIGN_OR_RETURN(const auto start,
                     store::log::LastBefore(snapshot_, since_));
    return start.commit;
  }

  absl::Status Take(const store::log::Commit& commit) {
    if (!request_.session().empty() && extent_.tail.commit > 0 &&
        std::max(since_, commit.author.session_start) <= extent_.tail.time)
      return FailedPrecondition(
          "the log keeps only what came after ", extent_.tail.Describe(),
          ", and the session began before that; to undo only its later "
          "changes, give a later time with --since");
    if (commit.parts == 0 && !IsUpkeep(commit.author.call))
      ++kept_["a call of " + commit.author.call];
    const size_t earlier = plan_.changes.size();
    RETURN_IF_ERROR(
        ForEachLogRecord(snapshot_, commit, [&](stored::LogRecord& record) {
          return record.kind() == kRowRecord ? TakeRow(record)
                                             : TakeOther(commit, record);
        }));
    if (plan_.changes.size() == earlier) return absl::OkStatus();
    v1::UndoResponse& summary = plan_.summary;
    summary.set_commits(summary.commits() + 1);
    *summary.mutable_last() = ToMessage(commit.position, commit.author);
    if (earlier == 0) *summary.mutable_first() = summary.last();
    return absl::OkStatus();
  }

  // A delete that empties a large set goes on to tidy its free list.
  static bool IsUpkeep(absl::string_view call) {
    return call == "DbDelete" || call == "DbBatch" || call == "DbStream";
  }

  absl::Status TakeRow(stored::LogRecord& change) {
    // The change, its reversal, and the writes and the log of that.
    constexpr size_t kCopies = 5;
    constexpr size_t kBytesPerChange = 1500;
    bytes_ += kBytesPerChange +
              kCopies * (change.before().size() + change.after().size());
    RETURN_IF_ERROR(memory_.Cover(bytes_));
    const std::string name =
        absl::StrCat(change.in_dictionary() ? "DICT " : "", change.table());
    v1::UndoneTable& table = tables_[{change.database(), name}];
    table.set_database(change.database());
    table.set_table(name);
    if (!change.has_after()) {
      table.set_inserts(table.inserts() + 1);
    } else if (change.has_before()) {
      table.set_updates(table.updates() + 1);
    } else {
      table.set_deletes(table.deletes() + 1);
    }
    databases_.insert(change.database());
    plan_.fates[UndoPlan::RowOf(change)].key = change.key();
    plan_.changes.push_back(std::move(change));
    return absl::OkStatus();
  }

  absl::Status TakeOther(const store::log::Commit& commit,
                         const stored::LogRecord& record) {
    const auto refuse = [&](absl::string_view deed) {
      return FailedPrecondition(
          commit.position.Describe(), " ", deed, " ", record.database(),
          ", and the log does not have the rows; restore a backup and roll it "
          "forward to before that commit",
          request_.session().empty()
              ? ""
              : ", or undo only the later changes with --since");
    };
    switch (record.kind()) {
      case stored::LOG_RECORD_KIND_ERASE:
        return refuse("erased");
      case stored::LOG_RECORD_KIND_PURGE:
        return refuse("purged");
      case stored::LOG_RECORD_KIND_IMPORT:
        return refuse("imported into");
      case stored::LOG_RECORD_KIND_RESTRUCTURE:
        return refuse("restructured");
      case stored::LOG_RECORD_KIND_UNLOGGED:
        return refuse("changed the unlogged database");
      case stored::LOG_RECORD_KIND_BEGIN:
      case stored::LOG_RECORD_KIND_END:
      case stored::LOG_RECORD_KIND_ABANDON:
      case stored::LOG_RECORD_KIND_MEMO:
        break;
      default:
        ++kept_[absl::StrCat("a call of ", commit.author.call, " on ",
                             record.database())];
    }
    return absl::OkStatus();
  }

  // Notes what another's commit did to the rows that are to be restored.
  absl::Status Follow(const store::log::Commit& commit) {
    if (plan_.changes.empty()) return absl::OkStatus();
    return ForEachLogRecord(snapshot_, commit, [&](stored::LogRecord& record) {
      if (record.kind() == stored::LOG_RECORD_KIND_UNLOGGED &&
          databases_.contains(record.database()))
        return FailedPrecondition(
            record.database(), " was changed while its logging was off, in ",
            commit.position.Describe(),
            ", so there is no telling what became of the rows");
      if (record.kind() == stored::LOG_RECORD_KIND_RESTRUCTURE &&
          databases_.contains(record.database()))
        return FailedPrecondition(record.database(), " was restructured in ",
                                  commit.position.Describe(),
                                  ", and the older entries no longer fit it");
      if (record.kind() != kRowRecord) return absl::OkStatus();
      if (const auto found = plan_.fates.find(UndoPlan::RowOf(record));
          found != plan_.fates.end())
        found->second = {record.key(),
                         absl::StrCat(commit.author.user, " in commit ",
                                      commit.position.commit)};
      return absl::OkStatus();
    });
  }

  store::Reader& snapshot_;
  const v1::UndoRequest& request_;
  Shares::Portion& memory_;
  store::log::Extent extent_;
  absl::Time since_ = absl::InfinitePast();
  UndoPlan plan_;
  size_t bytes_ = 0;
  std::set<std::string> databases_;
  std::map<std::pair<std::string, std::string>, v1::UndoneTable> tables_;
  // What else the commits did, and how often.
  std::map<std::string, int64_t> kept_;
};

}  // namespace

absl::StatusOr<UndoPlan> UndoPlan::Read(store::Reader& snapshot,
                                        const v1::UndoRequest& request,
                                        const Deadline& deadline,
                                        Shares::Portion& memory) {
  return PlanReader(snapshot, request, memory).Read(deadline);
}

std::string UndoPlan::RowOf(const stored::LogRecord& change) {
  return store::Encoder()
      .Number(change.keyspace())
      .Number(change.sequence())
      .Number<uint8_t>(change.in_dictionary())
      .Bytes(change.sequence() == 0 ? change.key() : "")
      .Take();
}

}  // namespace dsline
