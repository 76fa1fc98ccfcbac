#include "clients/image/read_ahead.h"

#include <algorithm>

#include "common/mpe/image_status.h"

namespace dsline::classic {

absl::StatusOr<v1::DbGetResponse> ReadAhead::Get(
    Link& link, const v1::DbGetRequest& request, int max) {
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
  // Growing with the run keeps what is fetched in vain in proportion to it.
  constexpr int kGrowth = 4;
  ASSIGN_OR_RETURN(
      v1::DbGetResponse next,
      has_ready()
          ? TakeReady()
          : Fetch(link,
                  repeats_ < 2 ? 0 : std::min(max, kGrowth * repeats_) - 1));
  if (next.status().condition() == image::kSuccess) {
    record_ = next.status().record();
    repeats_ = std::min(repeats_ + 1, std::max(max, 2));
  } else {
    Forget();
  }
  return next;
}

absl::StatusOr<v1::DbGetResponse> ReadAhead::Fetch(Link& link, int ahead) {
  v1::DbGetRequest request = repeated_;
  request.set_ahead(ahead);
  absl::StatusOr<v1::DbGetResponse> first =
      link.Call<v1::DbGetResponse>(request);
  if (!first.ok()) {
    // Some of its reads may have moved the cursor.
    displaced_ = ahead > 0;
    return first;
  }
  const v1::EntriesAhead& more = first->ahead();
  if (more.backward_size() != more.records_size() ||
      more.forward_size() != more.records_size() ||
      more.buffer().size() != more.records_size() * first->buffer().size())
    return DataLoss("the gateway's entries do not add up");
  fetched_ = std::exchange(*first, {});
  taken_ = 0;
  *first->mutable_status() = fetched_.status();
  first->set_buffer(fetched_.buffer());
  return first;
}

v1::DbGetResponse ReadAhead::TakeReady() {
  const v1::EntriesAhead& ahead = fetched_.ahead();
  const size_t size = fetched_.buffer().size();
  v1::DbGetResponse next;
  next.set_buffer(ahead.buffer().data() + taken_ * size, size);
  v1::ImageStatus& status = *next.mutable_status();
  status.set_record(ahead.records(taken_));
  const image::StatusArray elements = image::EntryInformation(
      size, {status.record(), fetched_.status().chain_count(),
             ahead.backward(taken_), ahead.forward(taken_)});
  status.mutable_halfwords()->Add(elements.begin(), elements.end());
  ++taken_;
  return next;
}

void ReadAhead::Discard() {
  displaced_ |= has_ready();
  fetched_.Clear();
}

absl::StatusOr<bool> ReadAhead::Settle(Link& link) {
  if (is_ahead()) {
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
