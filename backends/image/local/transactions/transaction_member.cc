#include "backends/image/local/transactions/transaction_member.h"

#include <algorithm>
#include <atomic>
#include <limits>
#include <random>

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
};

TransactionMember::TransactionMember(const Committer& committer,
                                     const Process& process, int open_mode,
                                     std::function<void()> on_undo)
    : committer_(committer),
      process_(process),
      open_mode_(open_mode),
      on_undo_(std::move(on_undo)),
      direct_(committer, process) {}

TransactionMember::~TransactionMember() {
  if (transaction_ != nullptr) Finish(/*undone=*/in_dynamic());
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
  if (call.intrinsic == Intrinsic::kMemo) return 0;
  const bool several = IsForSeveral(call.mode);
  if (call.intrinsic == Intrinsic::kBegin ||
      call.intrinsic == Intrinsic::kXBegin) {
    if (!several) members = {{0, this}};
    return Begin(call.intrinsic == Intrinsic::kXBegin, several, members);
  }
  RETURN_IF_ERROR(CheckEnd(call, members));
  if (call.intrinsic == Intrinsic::kXEnd)
    RETURN_IF_ERROR(transaction_->write_set->Commit());
  Finish(/*undone=*/call.intrinsic == Intrinsic::kXUndo);
  return 0;
}

absl::StatusOr<int32_t> TransactionMember::Begin(bool dynamic, bool several,
                                                 const Members& members) {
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
  const auto transaction = std::make_shared<State>(State{
      NextTransactionId(), several, members,
      dynamic ? std::make_unique<WriteSet>(committer_, process_) : nullptr,
      std::make_unique<Shares::Portion>(process_.memory())});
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
