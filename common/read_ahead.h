#ifndef DSLINE_COMMON_READ_AHEAD_H_
#define DSLINE_COMMON_READ_AHEAD_H_

#include <array>
#include <functional>
#include <future>
#include <utility>

#include "absl/status/statusor.h"
#include "common/memory_limit.h"

namespace dsline {

// Has another thread make the next batch of a sequence while the caller uses
// the last. If no thread can be had, Next() does the work. The destructor waits
// for the batch in progress. Not thread-safe.
template <typename Batch>
class ReadAhead {
 public:
  // Replaces the batch's contents, and returns false if it is the last. It
  // never runs twice at once.
  using Fill = std::function<absl::StatusOr<bool>(Batch&)>;

  explicit ReadAhead(Fill fill) : fill_(std::move(fill)) { StartFilling(); }
  ReadAhead(const ReadAhead&) = delete;
  ReadAhead& operator=(const ReadAhead&) = delete;

  // Returns the next batch, which is valid until the next call, or null at the
  // end. An error comes after what its batch had gathered by then.
  absl::StatusOr<const Batch*> Next() {
    if (!filling_.valid()) {
      if (!end_.ok()) return end_;
      return nullptr;
    }
    const Batch* const filled = &batches_[started_ % 2].batch;
    end_ = CatchOutOfMemory([&] {
      const absl::StatusOr<bool> more = filling_.get();
      if (more.ok() && *more) StartFilling();
      return more.status();
    });
    return filled;
  }

 private:
  // The two threads must not share a line of the processor's cache.
  struct alignas(128) Slot {
    Batch batch;
  };

  void StartFilling() {
    filling_ = std::async(std::launch::async | std::launch::deferred,
                          &ReadAhead::FillOrFail, this,
                          std::ref(batches_[++started_ % 2].batch));
  }

  absl::StatusOr<bool> FillOrFail(Batch& batch) const {
    absl::StatusOr<bool> more;
    const absl::Status survived = CatchOutOfMemory([&] {
      more = fill_(batch);
      return absl::OkStatus();
    });
    if (survived.ok()) return more;
    // Its last element may be half made.
    batch = {};
    return survived;
  }

  std::array<Slot, 2> batches_;
  Fill fill_;
  size_t started_ = 0;
  absl::Status end_;
  // Last, so that its thread has ended before the rest is destroyed.
  std::future<absl::StatusOr<bool>> filling_;
};

}  // namespace dsline

#endif  // DSLINE_COMMON_READ_AHEAD_H_
