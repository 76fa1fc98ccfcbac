#include "backends/image/intrinsics/conditions.h"

#include "absl/strings/str_cat.h"

namespace dsline::image {
namespace {

v1::ImageStatus WithHalfwords(const StatusArray& elements) {
  v1::ImageStatus status;
  status.set_condition(elements[0]);
  if (status.condition() != kSuccess) status.set_message(Describe(elements));
  status.mutable_halfwords()->Assign(elements.begin(), elements.end());
  return status;
}

}  // namespace

std::optional<int32_t> ConditionOf(const absl::Status& status) {
  const std::optional<Outcome> outcome = Outcome::From(status);
  if (!outcome) return std::nullopt;
  return outcome->number;
}

absl::Status AsError(const v1::ImageStatus& status) {
  const int32_t condition = status.condition();
  if (condition == kSuccess) return absl::OkStatus();
  return {condition == kDuplicateKey ? absl::StatusCode::kAlreadyExists
          : condition == kDeadlock || condition == kOnlyUndoAllowed
              ? absl::StatusCode::kAborted
          : condition == kSetNotWritable || condition == kReadOnlyItem
              ? absl::StatusCode::kPermissionDenied
              : absl::StatusCode::kFailedPrecondition,
          absl::StrCat(status.message(), " (TurboIMAGE condition ", condition,
                       ")")};
}

absl::Status AsError(const absl::Status& stop) {
  return ConditionOf(stop) ? AsError(Call{Intrinsic::kOpen, 1}.Report(stop))
                           : stop;
}

v1::ImageStatus EntryStatus(size_t bytes, const EntryPlace& place) {
  v1::ImageStatus status = WithHalfwords(EntryInformation(bytes, place));
  status.set_record(place.record);
  status.set_chain_count(place.chain_count);
  status.set_backward(place.backward);
  status.set_forward(place.forward);
  return status;
}

v1::ImageStatus Call::Report(int32_t condition, std::optional<int32_t> second,
                             std::optional<int32_t> third) const {
  StatusArray elements = CallInformation(condition, intrinsic, mode, open_mode);
  elements[1] = static_cast<int16_t>(second.value_or(0));
  elements[2] = static_cast<int16_t>(third.value_or(0));
  v1::ImageStatus status = WithHalfwords(elements);
  status.set_unchanged((second ? 0 : 0b0010) | (third ? 0 : 0b0100) | 0b1000);
  return status;
}

v1::ImageStatus Call::Report(const absl::Status& stop) const {
  const Outcome outcome = *Outcome::From(stop);
  // Where element 3 has a meaning, element 2 is 0.
  v1::ImageStatus status = outcome.detail
                               ? Report(outcome.number, 0, outcome.detail)
                               : Report(outcome.number);
  if (!stop.message().empty()) {
    absl::StrAppend(status.mutable_message(), ": ", stop.message());
  }
  return status;
}

}  // namespace dsline::image
