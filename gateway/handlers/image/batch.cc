#include "gateway/handlers/image/batch.h"

#include <algorithm>
#include <optional>
#include <vector>

#include "backends/image/intrinsics/any_intrinsic.h"

namespace dsline {
namespace {

using image::Intrinsic;

constexpr int kMaxCalls = 10'000;

// The base ID of a put, update or delete.
std::optional<int32_t> BaseChangedBy(const v1::Intrinsic& call) {
  if (call.has_put()) return call.put().base_id();
  if (call.has_update()) return call.update().base_id();
  if (call.has_delete_()) return call.delete_().base_id();
  return std::nullopt;
}

bool DisturbsTransaction(const v1::Intrinsic& call) {
  return call.has_open() || (call.has_close() && call.close().mode() == 1) ||
         call.has_xbegin() || call.has_xend() || call.has_xundo();
}

// Whether a transaction must be over before this call.
bool AwaitsCommit(const v1::Intrinsic& call) {
  return DisturbsTransaction(call) || call.has_unlock() || call.has_begin() ||
         call.has_end() || (call.has_close() && call.close().mode() == 2) ||
         call.has_command();
}

// Whether AccessPath::SendAhead() takes it.
bool CanGoAhead(const v1::Intrinsic& call) {
  return call.has_find() || call.has_get() || call.has_get_many() ||
         BaseChangedBy(call) || call.has_lock() || call.has_unlock();
}

class Batch {
 public:
  Batch(ImageCalls& calls, const Process& process,
        const v1::DbBatchRequest& request)
      : calls_(calls), process_(process), request_(request) {}

  absl::StatusOr<v1::DbBatchResponse> Run() {
    if (request_.transaction()) RETURN_IF_ERROR(FindTransaction());
    absl::Status status;
    for (int i = 0; i < request_.calls_size() && status.ok() && !stopped();
         ++i) {
      status = Step(i);
      if (!status.ok() && !request_.report_refusal())
        status = At(absl::StrCat("calls[", i, "]"), status);
    }
    if (ahead_ != nullptr) ahead_->DropAnswers();
    if (!in_transaction_.empty()) {
      status.Update(
          calls_.Transact(Intrinsic::kXUndo, in_transaction_).status());
    }
    if (request_.report_refusal() && !absl::IsUnauthenticated(status)) {
      response_.set_refusal_code(status.raw_code());
      response_.set_refusal(std::string(status.message()));
      return std::move(response_);
    }
    if (status.ok()) return std::move(response_);
    if (response_.committed())
      status = At("after its transaction was committed", status);
    // The client will never learn these base IDs.
    for (const int32_t base_id : opened_) calls_.Drop(base_id);
    return status;
  }

 private:
  bool stopped() const { return response_.has_stopped_by(); }
  int32_t latest_base() const { return opened_.empty() ? 0 : opened_.back(); }

  absl::Status FindTransaction() {
    int last_change = -1;
    for (int i = 0; i < request_.calls_size(); ++i) {
      if (!BaseChangedBy(request_.calls(i))) continue;
      if (first_change_ < 0) first_change_ = i;
      last_change = i;
    }
    for (int i = first_change_ + 1; i < last_change; ++i) {
      if (!DisturbsTransaction(request_.calls(i))) continue;
      return InvalidArgument("calls[", i,
                             "] opens, closes, begins or ends in the "
                             "middle of the batch's transaction");
    }
    last_inside_ = last_change;
    while (last_inside_ >= 0 && last_inside_ + 1 < request_.calls_size() &&
           !AwaitsCommit(request_.calls(last_inside_ + 1))) {
      ++last_inside_;
    }
    return absl::OkStatus();
  }

  int32_t BaseOf(const v1::Intrinsic& call) const {
    const int32_t given = image::BaseIdOf(call);
    return given != 0 ? given : latest_base();
  }

  // Offers a path on a node the calls from `first` on that are for it alone,
  // with no start or end of the transaction between them.
  absl::Status SendAhead(int first) {
    const int32_t base_id = BaseOf(request_.calls(first));
    image::AccessPath* const path = calls_.PathOf(base_id);
    if (path == nullptr || !path->is_remote()) return absl::OkStatus();
    std::vector<const v1::Intrinsic*> run;
    for (int at = first; at < request_.calls_size(); ++at) {
      const v1::Intrinsic& call = request_.calls(at);
      if (!CanGoAhead(call) || BaseOf(call) != base_id ||
          (at > first && (at == first_change_ || at == last_inside_ + 1)))
        break;
      run.push_back(&call);
      // Rights can be withdrawn during a wait, and must be judged after it.
      if (call.has_lock() && call.lock().mode() % 2 == 1) break;
    }
    if (run.size() < 2) return absl::OkStatus();
    RETURN_IF_ERROR(
        path->SendAhead(run, request_.keep_going() && !request_.transaction()));
    if (path->answered_ahead()) {
      ahead_ = path;
    } else {
      declined_until_ = first + static_cast<int>(run.size());
    }
    return absl::OkStatus();
  }

  absl::StatusOr<v1::IntrinsicResult> RunOnBase(const v1::Intrinsic& call) {
    if (opened_.empty() || image::BaseIdOf(call) != 0) return calls_.Run(call);
    v1::Intrinsic addressed = call;
    image::SetBaseId(latest_base(), addressed);
    return calls_.Run(addressed);
  }

  // To ask whether the caller has given up costs as much as a call.
  absl::Status CheckNowAndThen() {
    const absl::Time now = absl::Now();
    if (now - last_check_ < absl::Milliseconds(1)) return absl::OkStatus();
    last_check_ = now;
    return process_.deadline().Check();
  }

  absl::Status Step(int index) {
    if (ahead_ == nullptr) RETURN_IF_ERROR(CheckNowAndThen());
    if (index == first_change_) RETURN_IF_ERROR(BeginTransaction());
    if (stopped()) return absl::OkStatus();
    if (ahead_ == nullptr && index >= declined_until_)
      RETURN_IF_ERROR(SendAhead(index));

    const v1::Intrinsic& call = request_.calls(index);
    ASSIGN_OR_RETURN(v1::IntrinsicResult result, RunOnBase(call));
    if (ahead_ != nullptr && !ahead_->answered_ahead()) ahead_ = nullptr;
    if (call.has_open()) opened_.push_back(result.open().base_id());
    const bool breaks_transaction =
        request_.transaction() && BaseChangedBy(call);
    if (StatusOf(result).condition() != 0 &&
        (!request_.keep_going() || breaks_transaction)) {
      *response_.mutable_stopped_by() = StatusOf(result);
    }
    constexpr size_t kFraming = 8;
    bytes_ += result.ByteSizeLong() + kFraming;
    // The calls that a node has made must all be audited first.
    const bool too_large = bytes_ > kLargestReply && ahead_ == nullptr;
    // The result of a change is small, and shows that the change was made.
    if (!too_large || BaseChangedBy(call))
      *response_.add_results() = std::move(result);
    if (too_large) {
      return ResourceExhausted(
          "the results no longer fit one reply; send fewer calls");
    }
    return index == last_inside_ && !stopped() ? EndTransaction()
                                               : absl::OkStatus();
  }

  absl::Status BeginTransaction() {
    std::vector<int32_t> base_ids;
    for (const v1::Intrinsic& call : request_.calls()) {
      const std::optional<int32_t> given = BaseChangedBy(call);
      if (!given) continue;
      const int32_t base_id = *given != 0 ? *given : latest_base();
      if (std::count(base_ids.begin(), base_ids.end(), base_id) == 0)
        base_ids.push_back(base_id);
    }
    RETURN_IF_ERROR(Transact(Intrinsic::kXBegin, base_ids));
    if (!stopped()) in_transaction_ = std::move(base_ids);
    return absl::OkStatus();
  }

  absl::Status EndTransaction() {
    RETURN_IF_ERROR(Transact(Intrinsic::kXEnd, in_transaction_));
    response_.set_committed(!stopped());
    if (!stopped()) in_transaction_.clear();
    return absl::OkStatus();
  }

  absl::Status Transact(Intrinsic intrinsic,
                        const std::vector<int32_t>& base_ids) {
    ASSIGN_OR_RETURN(const v1::ImageStatus status,
                     calls_.Transact(intrinsic, base_ids));
    if (status.condition() != 0) *response_.mutable_stopped_by() = status;
    return absl::OkStatus();
  }

  ImageCalls& calls_;
  const Process& process_;
  const v1::DbBatchRequest& request_;
  // The calls that its transaction spans, or -1.
  int first_change_ = -1;
  int last_inside_ = -1;
  std::vector<int32_t> in_transaction_;
  // 0 for an open that failed, so that later calls do not go to an earlier one.
  std::vector<int32_t> opened_;
  v1::DbBatchResponse response_;
  size_t bytes_ = 0;
  absl::Time last_check_ = absl::Now();
  // The path that has answers for the next calls, if any.
  image::AccessPath* ahead_ = nullptr;
  // The calls before this one were offered in vain.
  int declined_until_ = 0;
};

}  // namespace

absl::StatusOr<v1::DbBatchResponse> RunBatch(
    ImageCalls& calls, const Process& process,
    const v1::DbBatchRequest& request) {
  if (request.calls_size() > kMaxCalls) {
    return InvalidArgument("a batch has at most ", kMaxCalls, " calls");
  }
  return Batch(calls, process, request).Run();
}

}  // namespace dsline
