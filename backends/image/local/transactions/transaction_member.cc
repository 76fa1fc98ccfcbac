#include "backends/image/local/transactions/transaction_member.h"

#include <algorithm>
#include <atomic>
#include <limits>
#include <random>

#include "common/log.h"

namespace dsline::image {
namespace {

constexpr size_t kLongestText = 512;
// TurboIMAGE's own limits.
constexpr size_t kWarningBytes = size_t{28} << 20;
constexpr size_t kLargestBytes = size_t{32} << 20;

int32_t NextTransactionId() {
  // From anywhere, so that a session's transactions on several nodes differ.
  static std::atomic<uint64_t> issued = std::random_device()();
  return static_cast<int32_t>(issued++ % std::numeric_limits<int32_t>::max()) +
         1;
}

}  // namespace

struct TransactionMember::State {
  int32_t id;
  bool several;
  Members members;
  // nullptr for a static transaction.
  std::unique_ptr<WriteSet> write_set;
  std::unique_ptr<Shares::Portion> memory;
  // For a static transaction, the paths for which its beginning was logged.
  std::vector<LoggedPath> logged;
  // For a dynamic one, the text of its DBXBEGIN, which waits for its commit.
  std::string text;
};

TransactionMember::TransactionMember(const Committer& committer,
                                     const Process& process, int open_mode,
                                     LoggedPath logged_as,
                                     std::function<void()> on_undo)
    : committer_(committer),
      process_(process),
      open_mode_(open_mode),
      logged_as_(std::move(logged_as)),
      on_undo_(std::move(on_undo)),
      direct_(committer, process) {}

TransactionMember::~TransactionMember() {
  if (transaction_ == nullptr) return;
  if (const absl::Status logged =
          Log(stored::LOG_RECORD_KIND_ABANDON, transaction_->logged,
              transaction_->id, "");
      !logged.ok())
    LogWarning(absl::StrCat("the end of a transaction in ", logged_as_.database,
                            " was not logged: ", logged.message()));
  Finish(/*undone=*/in_dynamic());
}

absl::StatusOr<std::vector<LoggedPath>> TransactionMember::PathsToLog(
    const TransactionCall& call, const Members& members) const {
  std::vector<LoggedPath> paths;
  if (!call.may_log || !committer_.store().CheckWritable().ok()) return paths;
  for (const auto& [base_id, member] : members) {
    // The other modes only read.
    if (member->open_mode_ > 4) continue;
    ASSIGN_OR_RETURN(const auto snapshot, committer_.store().Snapshot());
    ASSIGN_OR_RETURN(const bool logged,
                     IsLogged(*snapshot, member->logged_as_.database));
    if (logged) paths.push_back(member->logged_as_);
  }
  return paths;
}

absl::Status TransactionMember::Log(stored::LogRecordKind kind,
                                    const std::vector<LoggedPath>& paths,
                                    int32_t transaction_id,
                                    absl::string_view text) const {
  if (paths.empty()) return absl::OkStatus();
  const bool tracked =
      kind != stored::LOG_RECORD_KIND_MEMO && !committer_.store().shared();
  return committer_.Commit(process_, [&](PendingCommit& commit) {
    for (const LoggedPath& path : paths) {
      stored::LogRecord record = TextRecord(kind, path, transaction_id, text);
      if (tracked)
        RETURN_IF_ERROR(TrackStaticTransaction(commit.writer(), record));
      AppendToLog(commit.writer(), std::move(record));
    }
    return absl::OkStatus();
  });
}

WriteSet* TransactionMember::write_set() const {
  return transaction_ != nullptr ? transaction_->write_set.get() : nullptr;
}

bool TransactionMember::in_dynamic() const { return write_set() != nullptr; }

bool TransactionMember::has_changes() const {
  return in_dynamic() && !transaction_->write_set->empty();
}

Workspace& TransactionMember::workspace() {
  if (in_dynamic()) return *transaction_->write_set;
  return direct_;
}

absl::Status TransactionMember::CheckRoom() const {
  const size_t bytes = in_dynamic() ? transaction_->write_set->bytes() : 0;
  if (warn_of_size && bytes >= kWarningBytes)
    return ConditionError(kTransactionTooLarge);
  if (bytes >= kLargestBytes) {
    return ResourceExhausted(
        "the transaction has reached its limit of 32 MiB; end or undo it");
  }
  if (!in_dynamic()) return absl::OkStatus();
  // A change is kept in the log and as writes, with those of its indexes.
  constexpr size_t kCopies = 3;
  constexpr size_t kBytesPerChange = 1024;
  return transaction_->memory->Cover(
      kCopies * bytes + kBytesPerChange * transaction_->write_set->count());
}

void TransactionMember::Describe(v1::ImageOpenInfo& info) const {
  if (transaction_ == nullptr) return;
  info.set_transaction_id(transaction_->id);
  info.set_dynamic_transaction(in_dynamic());
  if (!transaction_->several) return;
  for (const auto& [base_id, member] : transaction_->members) {
    info.add_transaction_base_ids(base_id);
  }
}

absl::StatusOr<int32_t> TransactionMember::Run(const TransactionCall& call,
                                               Members members) {
  if (!IsTransactionMode(call.intrinsic, call.mode))
    return ConditionError(kBadMode);
  if (call.text.size() > kLongestText) return ConditionError(kTextTooLong);
  if (call.intrinsic == Intrinsic::kMemo) {
    ASSIGN_OR_RETURN(const auto paths, PathsToLog(call, {{0, this}}));
    RETURN_IF_ERROR(Log(stored::LOG_RECORD_KIND_MEMO, paths,
                        transaction_ != nullptr ? transaction_->id : 0,
                        call.text));
    return 0;
  }
  if (call.intrinsic == Intrinsic::kBegin ||
      call.intrinsic == Intrinsic::kXBegin) {
    if (!IsForSeveral(call.mode)) members = {{0, this}};
    return Begin(call, members);
  }
  RETURN_IF_ERROR(CheckEnd(call, members));
  RETURN_IF_ERROR(call.intrinsic == Intrinsic::kXEnd
                      ? CommitDynamic(call)
                      : Log(stored::LOG_RECORD_KIND_END, transaction_->logged,
                            transaction_->id, call.text));
  Finish(/*undone=*/call.intrinsic == Intrinsic::kXUndo);
  return 0;
}

absl::Status TransactionMember::CommitDynamic(const TransactionCall& call) {
  State& ending = *transaction_;
  std::vector<LoggedPath> paths;
  if (!ending.text.empty() || !call.text.empty()) {
    ASSIGN_OR_RETURN(paths, PathsToLog(call, ending.members));
  }
  if (ending.write_set->empty() && paths.empty()) return absl::OkStatus();
  return committer_.Commit(
      process_,
      [&](PendingCommit& commit) {
        const auto log = [&](stored::LogRecordKind kind,
                             absl::string_view text) {
          for (const LoggedPath& path : paths)
            AppendToLog(commit.writer(),
                        TextRecord(kind, path, ending.id, text));
        };
        log(stored::LOG_RECORD_KIND_BEGIN, ending.text);
        RETURN_IF_ERROR(ending.write_set->ApplyTo(commit));
        log(stored::LOG_RECORD_KIND_END, call.text);
        return absl::OkStatus();
      },
      ending.write_set->forecast());
}

absl::StatusOr<int32_t> TransactionMember::Begin(const TransactionCall& call,
                                                 const Members& members) {
  const bool dynamic = call.intrinsic == Intrinsic::kXBegin;
  for (const auto& [base_id, member] : members) {
    if (member->transaction_ != nullptr) {
      return ConditionError(member->in_dynamic() ? kDynamicInProgress
                                                 : kTransactionInProgress);
    }
    if (dynamic && member->open_mode_ == 2)
      return ConditionError(kDynamicInOpenMode2);
    if (dynamic && member->deferred_output)
      return ConditionError(kDynamicWithDeferredOutput);
  }
  const auto transaction = std::make_shared<State>(
      State{NextTransactionId(), IsForSeveral(call.mode), members,
            dynamic ? std::make_unique<WriteSet>(committer_.store()) : nullptr,
            std::make_unique<Shares::Portion>(process_.memory())});
  if (dynamic) {
    transaction->text = std::string(call.text);
  } else {
    ASSIGN_OR_RETURN(transaction->logged, PathsToLog(call, members));
    RETURN_IF_ERROR(Log(stored::LOG_RECORD_KIND_BEGIN, transaction->logged,
                        transaction->id, call.text));
  }
  for (const auto& [base_id, member] : members)
    member->transaction_ = transaction;
  return transaction->id;
}

absl::Status TransactionMember::CheckEnd(const TransactionCall& call,
                                         const Members& members) const {
  const bool dynamic = call.intrinsic != Intrinsic::kEnd;
  if (transaction_ == nullptr) {
    return ConditionError(dynamic ? kNoDynamicTransaction : kNoTransaction);
  }
  if (dynamic != in_dynamic()) {
    return ConditionError(dynamic ? kUndoOfStaticTransaction
                                  : kEndOfDynamicTransaction);
  }
  if (IsForSeveral(call.mode) != transaction_->several) {
    return ConditionError(dynamic ? kWrongDynamicEndMode : kWrongEndMode);
  }
  const Members& begun = transaction_->members;
  if (members.empty() || std::is_permutation(members.begin(), members.end(),
                                             begun.begin(), begun.end())) {
    return absl::OkStatus();
  }
  return ConditionError(kWrongBaseList);
}

void TransactionMember::Finish(bool undone) {
  const std::shared_ptr<State> ending = transaction_;
  for (const auto& [base_id, member] : ending->members) {
    member->transaction_ = nullptr;
    if (undone) member->on_undo_();
  }
}

}  // namespace dsline::image
