#ifndef DSLINE_STORE_BUFFERED_WRITER_H_
#define DSLINE_STORE_BUFFERED_WRITER_H_

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "store/merged_cursor.h"
#include "store/store.h"

namespace dsline::store {

// Writes that are kept in memory. nullopt stands for a deletion.
using PendingWrites =
    std::map<std::string, std::optional<std::string>, std::less<>>;

// A Writer that keeps its writes in memory, and reads them as if they had been
// made to a snapshot. The store is not changed. Not thread-safe.
class BufferedWriter final : public Writer, private Layer {
 public:
  // `writes` is shared, so that it can outlive one snapshot and be laid over
  // the next.
  BufferedWriter(std::shared_ptr<Reader> snapshot,
                 std::shared_ptr<PendingWrites> writes)
      : snapshot_(std::move(snapshot)), writes_(std::move(writes)) {}

  Reader& snapshot() { return *snapshot_; }

  absl::StatusOr<std::optional<absl::string_view>> Get(
      absl::string_view key) override;
  absl::Status GetEach(absl::Span<const std::string> keys,
                       Visit visit) override;
  absl::StatusOr<std::unique_ptr<Cursor>> NewCursor() override;
  bool distant() const override { return snapshot_->distant(); }
  absl::Status Prefetch(const std::vector<std::string>& keys) override {
    return snapshot_->Prefetch(keys);
  }
  absl::Status Put(absl::string_view key, absl::string_view value) override;
  absl::Status Delete(absl::string_view key) override;

 private:
  std::optional<Write> After(absl::string_view key,
                             bool inclusive) const override;
  std::optional<Write> Before(absl::string_view key) const override;

  const std::shared_ptr<Reader> snapshot_;
  const std::shared_ptr<PendingWrites> writes_;
};

}  // namespace dsline::store

#endif  // DSLINE_STORE_BUFFERED_WRITER_H_
