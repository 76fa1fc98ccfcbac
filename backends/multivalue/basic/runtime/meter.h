#ifndef DSLINE_BACKENDS_MULTIVALUE_BASIC_RUNTIME_METER_H_
#define DSLINE_BACKENDS_MULTIVALUE_BASIC_RUNTIME_METER_H_

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>

#include "absl/status/status.h"
#include "backends/transaction.h"
#include "common/shares.h"

namespace dsline::multivalue::basic {

struct Limits {
  int64_t steps = 0;
  size_t memory = 0;
  // Whether the gateway's settings give these, which errors then name.
  bool from_settings = false;
};

// Counts the steps and the memory of one machine, and watches its deadline.
// Counting costs one subtraction; the checks are made when that goes below
// zero. Memory is not tracked block by block. It is added up again whenever
// enough may have been allocated since the last time.
class Meter {
 public:
  // `transaction` may be null. `count_bytes` adds up the machine's memory.
  Meter(const Limits& limits, Transaction* transaction,
        std::function<size_t()> count_bytes);

  // These return whether Check() is due.
  bool Step() { return --fuel_ < 0; }
  bool Spend(int64_t steps) { return (fuel_ -= steps) < 0; }
  bool Allocate(size_t bytes) {
    room_ -= static_cast<int64_t>(bytes);
    return Spend(static_cast<int64_t>(bytes / kBytesPerStep)) || room_ < 0;
  }
  // Makes the next Step() return true.
  void Interrupt();

  // Fails with INVALID_ARGUMENT at a limit, and otherwise as the deadline or
  // the gateway's memory budget does.
  absl::Status Check();
  // Fails as Check() would if the machine held `bytes` more.
  absl::Status CheckRoomFor(size_t bytes);

  int64_t steps_taken() const { return spent_ + issued_ - fuel_; }
  // The limits for another machine that works for this one.
  Limits Left() const;

  // How many bytes are copied or searched in about the time of one step.
  static constexpr size_t kBytesPerStep = 64;

 private:
  const Limits limits_;
  Transaction* const transaction_;
  const std::function<size_t()> count_bytes_;
  std::optional<Shares::Portion> memory_;
  int64_t spent_ = 0;
  int64_t issued_;
  int64_t fuel_;
  int64_t room_;
  size_t bytes_ = 0;
};

}  // namespace dsline::multivalue::basic

#endif  // DSLINE_BACKENDS_MULTIVALUE_BASIC_RUNTIME_METER_H_
