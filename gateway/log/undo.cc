#include "gateway/log/undo.h"

#include <functional>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/numbers.h"
#include "backends/image/local/transactions/entry_log.h"
#include "backends/multivalue/data/layout.h"
#include "backends/multivalue/local/local_host.h"
#include "gateway/gateway.h"
#include "gateway/log/undo_plan.h"
#include "store/buffered_writer.h"

namespace dsline {
namespace {

bool IsOfEntry(const stored::LogRecord& change) {
  return change.sequence() != 0;
}

multivalue::Host::Place PlaceOf(const stored::LogRecord& change) {
  return {change.table(), change.in_dictionary()
                              ? multivalue::Level::kDictionary
                              : multivalue::Level::kData};
}

absl::Status Replaced(const stored::LogRecord& change) {
  return FailedPrecondition(change.database(), ".", change.table(),
                            " has since been erased, purged or replaced by an "
                            "import, so nothing was undone");
}

// One pass backward through a plan's changes.
class Reversal {
 public:
  // With a `commit`, only the entries are reversed, and they are logged there.
  Reversal(const UndoPlan& plan, store::Writer& writer, PendingCommit* commit)
      : plan_(plan), writer_(writer), commit_(commit) {}

  // Fails with FAILED_PRECONDITION, naming the rows, if any has changed since.
  absl::Status Run() {
    for (size_t left = plan_.changes.size(); left > 0; --left) {
      const stored::LogRecord& change = plan_.changes[left - 1];
      const std::string row = UndoPlan::RowOf(change);
      if (refused_.contains(row)) continue;
      if (IsOfEntry(change)) {
        RETURN_IF_ERROR(ReverseEntry(change, row));
      } else if (commit_ == nullptr) {
        RETURN_IF_ERROR(ReverseItem(change, row));
      }
    }
    if (refused_.empty()) return absl::OkStatus();
    return FailedPrecondition(
        "nothing was undone, since ", refused_.size(),
        refused_.size() == 1 ? " row" : " rows",
        " cannot be put back:", reasons_,
        refused_.size() > kMostNamed ? "\n  ..." : "",
        "\nundo those later commits first, or put these rows right by hand");
  }

 private:
  static constexpr size_t kMostNamed = 15;

  void Refuse(const stored::LogRecord& change, const std::string& row,
              absl::string_view name, absl::string_view reason) {
    refused_.insert(row);
    if (refused_.size() > kMostNamed) return;
    const std::string& changed_by = plan_.fates.at(row).changed_by;
    absl::StrAppend(&reasons_, "\n  ", change.database(), ".", change.table(),
                    " ", name, ": ", reason,
                    changed_by.empty() ? "" : ", last by " + changed_by);
  }

  absl::Status ReverseEntry(const stored::LogRecord& change,
                            const std::string& row) {
    std::shared_ptr<const image::Root>& root = roots_[change.database()];
    if (root == nullptr) {
      auto read = image::Root::Read(writer_, change.database());
      if (absl::IsNotFound(read.status())) return Replaced(change);
      ASSIGN_OR_RETURN(root, std::move(read));
    }
    const std::optional<int> set = root->schema->FindSet(change.table());
    if (!set || root->record.spaces(*set) != change.keyspace())
      return Replaced(change);
    const auto [place, is_new] = numbers_.try_emplace(row);
    if (is_new && !absl::SimpleAtoi(plan_.fates.at(row).key, &place->second))
      return DataLoss("the log has an entry without a record number");
    ASSIGN_OR_RETURN(const std::string reason,
                     image::ReverseEntryChange(
                         *root, *set, change, place->second, writer_, commit_));
    if (!reason.empty())
      Refuse(change, row,
             image::NameEntry(
                 *root, *set, place->second,
                 change.has_after() ? change.after() : change.before()),
             reason);
    return absl::OkStatus();
  }

  absl::Status ReverseItem(const stored::LogRecord& change,
                           const std::string& row) {
    if (files_.insert(change.keyspace()).second) {
      ASSIGN_OR_RETURN(const auto root,
                       multivalue::ReadAccountRoot(writer_, change.database()));
      const stored::AccountFile* file =
          multivalue::FindFile(root, change.table());
      if (file == nullptr || file->space() != change.keyspace())
        return Replaced(change);
    }
    const std::string key = multivalue::ItemKey(
        change.keyspace(), PlaceOf(change).level, change.key());
    ASSIGN_OR_RETURN(const auto body, writer_.Get(key));
    if (change.has_after() ? body == change.after() : !body)
      return change.has_before() ? writer_.Put(key, change.before())
                                 : writer_.Delete(key);
    Refuse(change, row,
           absl::StrCat(change.in_dictionary() ? "dictionary " : "", "item ",
                        Quote(change.key())),
           !body                ? "it has been deleted"
           : change.has_after() ? "it has been changed"
                                : "it has been written again");
    return absl::OkStatus();
  }

  const UndoPlan& plan_;
  store::Writer& writer_;
  PendingCommit* const commit_;
  std::map<std::string, std::shared_ptr<const image::Root>> roots_;
  // The keyspaces that are known to be their files' still.
  std::set<uint32_t> files_;
  // Where each entry is.
  absl::flat_hash_map<std::string, int32_t> numbers_;
  absl::flat_hash_set<std::string> refused_;
  std::string reasons_;
};

// Reverses a plan's changes to entries when its transaction commits.
class EntryReversals final : public Transaction::Participant {
 public:
  explicit EntryReversals(const UndoPlan& plan) : plan_(plan) {}

  bool has_changes() const override { return true; }
  bool holds_locks() const override { return false; }
  size_t Mark() const override { return 0; }
  void UndoTo(size_t /*mark*/) override {}
  absl::Status Commit(PendingCommit* commit) override {
    return Reversal(plan_, commit->writer(), commit).Run();
  }
  void Finish() override {}

 private:
  const UndoPlan& plan_;
};

class UndoCall {
 public:
  UndoCall(Gateway& gateway, const Caller& caller,
           const v1::UndoRequest& request)
      : gateway_(gateway),
        caller_(caller),
        request_(request),
        memory_(caller.memory),
        deadline_(caller.deadline),
        process_(caller.principal.user().name, deadline_, caller.memory),
        transaction_(gateway.committer, process_) {}

  absl::StatusOr<v1::UndoResponse> Run() {
    if (!request_.dry_run()) RETURN_IF_ERROR(gateway_.store->CheckWritable());
    RETURN_IF_ERROR(MakePlan());
    if (!request_.dry_run())
      RETURN_IF_ERROR(transaction_.RunStatement([this] { return Carry(); }));
    return plan_.summary;
  }

 private:
  // Reads the plan, and tries it out on a snapshot.
  absl::Status MakePlan() {
    ASSIGN_OR_RETURN(auto snapshot, gateway_.store->Snapshot());
    plan_ = {};
    ASSIGN_OR_RETURN(
        plan_, UndoPlan::Read(*snapshot, request_, caller_.deadline, memory_));
    store::BufferedWriter trial(std::move(snapshot),
                                std::make_shared<store::PendingWrites>());
    return Reversal(plan_, trial, nullptr).Run();
  }

  absl::Status Carry() {
    const size_t locked = plan_.changes.size();
    RETURN_IF_ERROR(Lock());
    // Only now can the rows change no more.
    RETURN_IF_ERROR(MakePlan());
    if (plan_.changes.size() != locked)
      return Aborted(
          "the session is still making changes; stop it, or end it with "
          "`dsline "
          "session end`");
    absl::flat_hash_set<std::string> restored;
    for (const stored::LogRecord& change : plan_.changes) {
      // An item's first change has the body that it is to have again.
      if (IsOfEntry(change) || !restored.insert(UndoPlan::RowOf(change)).second)
        continue;
      RETURN_IF_ERROR(hosts_.at(change.database())
                          ->Write(PlaceOf(change), change.key(),
                                  change.has_before()
                                      ? std::optional(change.before())
                                      : std::nullopt,
                                  /*keep_lock=*/false));
    }
    hosts_.clear();
    transaction_.Keep<EntryReversals>("reversed entries", plan_);
    return absl::OkStatus();
  }

  absl::Status Lock() {
    constexpr absl::Duration kLongestWait = absl::Seconds(30);
    deadline_ = caller_.deadline.For(
        kLongestWait,
        Aborted("nothing was undone, since others have kept its sets or items "
                "locked for 30 seconds; `dsline session list` shows who is at "
                "work"));
    Environment none;
    std::vector<auth::GrantUse> grants;
    std::set<uint32_t> sets;
    for (const stored::LogRecord& change : plan_.changes) {
      if (!IsOfEntry(change)) {
        RETURN_IF_ERROR(LockItem(change));
      } else if (sets.insert(change.keyspace()).second) {
        RETURN_IF_ERROR(
            gateway_.router
                .ReserveTable({caller_.principal, {}, process_, none},
                              change.database(), change.table(), transaction_,
                              grants)
                .status());
      }
    }
    deadline_ = caller_.deadline;
    return absl::OkStatus();
  }

  absl::Status LockItem(const stored::LogRecord& change) {
    std::unique_ptr<multivalue::Host>& host = hosts_[change.database()];
    if (host == nullptr) {
      ASSIGN_OR_RETURN(auto snapshot, gateway_.store->Snapshot());
      ASSIGN_OR_RETURN(
          auto root, multivalue::ReadAccountRoot(*snapshot, change.database()));
      host = multivalue::NewLocalHost(*gateway_.store, transaction_,
                                      std::move(snapshot), change.database(),
                                      std::move(root));
    }
    ASSIGN_OR_RETURN(const bool held, host->Holds(change.table()));
    return held ? host->Lock(PlaceOf(change), change.key(), /*wait=*/true)
                : Replaced(change);
  }

  Gateway& gateway_;
  const Caller& caller_;
  const v1::UndoRequest& request_;
  Shares::Portion memory_;
  UndoPlan plan_;
  Deadline deadline_;
  const CallProcess process_;
  Transaction transaction_;
  // By account.
  std::map<std::string, std::unique_ptr<multivalue::Host>> hosts_;
};

}  // namespace

absl::StatusOr<v1::UndoResponse> UndoCommits(Gateway& gateway,
                                             const Caller& caller,
                                             const v1::UndoRequest& request) {
  return UndoCall(gateway, caller, request).Run();
}

}  // namespace dsline
