#include "clients/image/read_ahead.h"

#include <algorithm>

#include "common/image_status.h"

namespace dsline::classic {

absl::StatusOr<v1::DbGetResponse> ReadAhead::Get(
    Link& link, const v1::DbGetRequest& request, int most) {
  if (displaced_ || request.mode() != repeated_.mode() ||
      request.list() != repeated_.list()) {
    ASSIGN_OR_RETURN(const bool settled, Settle(link));
    if (!settled) {
      v1::DbGetResponse broken;
      broken.mutable_status()->set_condition(image::kBrokenChain);
      return broken;
    }
    repeated_ = request;
  }
  if (ready_.empty()) {
    // Growing with the run keeps what is fetched in vain in proportion to it.
    constexpr int kGrowth = 4;
    RETURN_IF_ERROR(
        Fetch(link, repeats_ < 2 ? 1 : std::min(most, kGrowth * repeats_)));
  }
  v1::DbGetResponse next = std::move(ready_.front());
  ready_.pop_front();
  if (next.status().condition() == image::kSuccess) {
    record_ = next.status().record();
    repeats_ = std::min(repeats_ + 1, std::max(most, 2));
  } else {
    Forget();
  }
  return next;
}

absl::Status ReadAhead::Fetch(Link& link, int count) {
  if (count == 1) {
    ASSIGN_OR_RETURN(auto only, link.Call<v1::DbGetResponse>(repeated_));
    ready_.push_back(std::move(only));
    return absl::OkStatus();
  }
  v1::DbBatchRequest batch;
  for (int i = 0; i < count; ++i) *batch.add_calls()->mutable_get() = repeated_;
  absl::StatusOr<v1::DbBatchResponse> done =
      link.Call<v1::DbBatchResponse>(batch);
  if (!done.ok() || done->results().empty()) {
    // Some of its reads may have moved the cursor.
    displaced_ = true;
    return done.ok() ? absl::InternalError("a batch had no results")
                     : done.status();
  }
  for (v1::IntrinsicResult& result : *done->mutable_results()) {
    ready_.push_back(std::move(*result.mutable_get()));
  }
  return absl::OkStatus();
}

void ReadAhead::Discard() {
  displaced_ |= !ready_.empty();
  ready_.clear();
}

absl::StatusOr<bool> ReadAhead::Settle(Link& link) {
  if (displaced_ || !ready_.empty()) {
    v1::DbGetRequest back = repeated_;
    back.set_mode(4);
    back.set_list(";");
    back.mutable_argument()->set_integer(record_);
    ASSIGN_OR_RETURN(const auto there, link.Call<v1::DbGetResponse>(back));
    if (there.status().condition() != image::kSuccess) return false;
  }
  Forget();
  return true;
}

}  // namespace dsline::classic
