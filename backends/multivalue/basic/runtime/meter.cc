#include "backends/multivalue/basic/runtime/meter.h"

#include <algorithm>
#include <utility>

#include "common/status.h"

namespace dsline::multivalue::basic {
namespace {

constexpr int64_t kStepsPerCheck = 16'384;
constexpr int64_t kLeastRoom = 256 << 10;

}  // namespace

Meter::Meter(const Limits& limits, Transaction* transaction,
             std::function<size_t()> count_bytes)
    : limits_(limits),
      transaction_(transaction),
      count_bytes_(std::move(count_bytes)),
      issued_(std::min(kStepsPerCheck, limits.steps)),
      fuel_(issued_),
      room_(kLeastRoom) {}

void Meter::Interrupt() {
  spent_ = steps_taken();
  issued_ = fuel_ = 0;
}

absl::Status Meter::Check() {
  // Small things, such as wide numbers, are allocated without being counted.
  room_ -= issued_ - fuel_;
  Interrupt();
  if (spent_ > limits_.steps)
    return InvalidArgument(
        "it takes too many steps",
        limits_.from_settings ? "; the limit is procedure_steps" : "");
  issued_ = fuel_ = std::min(kStepsPerCheck, limits_.steps - spent_);
  if (transaction_ != nullptr)
    RETURN_IF_ERROR(transaction_->deadline().Check());
  return room_ < 0 ? CheckRoomFor(0) : absl::OkStatus();
}

absl::Status Meter::CheckRoomFor(size_t bytes) {
  if (room_ >= 0 && bytes <= static_cast<size_t>(room_))
    return absl::OkStatus();
  bytes_ = count_bytes_() + bytes;
  if (bytes_ > limits_.memory)
    return InvalidArgument(
        "it takes too much memory",
        limits_.from_settings ? "; the limit is procedure_megabytes" : "");
  room_ = std::max(kLeastRoom, static_cast<int64_t>(bytes_ / 4));
  if (transaction_ == nullptr) return absl::OkStatus();
  if (!memory_) memory_.emplace(transaction_->process().memory());
  return memory_->Cover(bytes_ + room_);
}

Limits Meter::Left() const {
  return {std::max<int64_t>(limits_.steps - steps_taken(), 0),
          limits_.memory - std::min(limits_.memory, bytes_),
          limits_.from_settings};
}

}  // namespace dsline::multivalue::basic
