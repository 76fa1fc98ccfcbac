#ifndef DSLINE_STORE_LOG_LOGGED_STORE_H_
#define DSLINE_STORE_LOG_LOGGED_STORE_H_

#include <atomic>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "common/clock.h"
#include "store/log/author.h"
#include "store/store.h"

namespace dsline::store::log {

// What a transaction tells the log about itself, through Writer::annotation().
struct Annotation {
  // It starts as that of the AuthorScope.
  Author author;
  // Its logical records. Each part should be under a megabyte.
  std::vector<std::string> parts;
};

// A store that logs each of its commits, within that commit. A transaction that
// changes nothing, or only sessions, is no commit. Thread-safe.
class LoggedStore final : public Store {
 public:
  // Whether a key describes how data is laid out, when it has this value. The
  // log keeps what such a key held before each change. With no value, says
  // whether the key might.
  using IsLayout = std::function<bool(absl::string_view key,
                                      std::optional<absl::string_view> value)>;

  LoggedStore(std::unique_ptr<Store> base, Clock clock, IsLayout is_layout)
      : base_(std::move(base)),
        clock_(std::move(clock)),
        is_layout_(std::move(is_layout)) {}

  // For the upkeep of the log itself.
  Store& base() { return *base_; }

  // Whether each commit also keeps a list of its writes, for an archive.
  void set_keeps_writes(bool keeps) { keeps_writes_ = keeps; }

  // How much this object has added to the log, counting commits that failed.
  uint64_t bytes_logged() const { return bytes_logged_; }

  // A mirror refuses every change, while others are made to base().
  void set_mirror(bool mirror) {
    if (mirror) was_mirror_ = true;
    mirror_ = mirror;
  }

  absl::StatusOr<std::unique_ptr<Reader>> Snapshot() override {
    return base_->Snapshot();
  }
  absl::StatusOr<std::unique_ptr<Reader>> SnapshotAtFirstRead() override {
    return base_->SnapshotAtFirstRead();
  }
  absl::StatusOr<std::optional<std::string>> Latest(
      absl::string_view key) override {
    return base_->Latest(key);
  }
  std::optional<std::pair<std::string, std::string>> LatestThrough(
      absl::string_view key, absl::string_view prefix) override {
    return base_->LatestThrough(key, prefix);
  }
  absl::Status Update(
      absl::FunctionRef<absl::Status(Writer&)> change) override {
    return UpdateAsForecast({}, change);
  }
  absl::Status UpdateAsForecast(
      const Forecast& forecast,
      absl::FunctionRef<absl::Status(Writer&)> change) override;
  absl::Status UpdateInBulk(
      absl::FunctionRef<absl::Status(Writer&)> change) override;
  LockManager& locks() override { return base_->locks(); }
  CommitLocks* commit_locks() override { return base_->commit_locks(); }
  bool shared() const override { return base_->shared(); }
  bool mirrored() const override { return was_mirror_; }
  absl::Status CheckLocks() override { return base_->CheckLocks(); }
  absl::Status CheckWritable() const override;
  absl::Status CheckAlive() const override { return base_->CheckAlive(); }
  absl::StatusOr<std::vector<std::string>> SurveyFiles() override {
    return base_->SurveyFiles();
  }
  absl::Status AddChecksums() override { return base_->AddChecksums(); }

 private:
  class Recorder;

  const std::unique_ptr<Store> base_;
  const Clock clock_;
  const IsLayout is_layout_;
  std::atomic<uint64_t> bytes_logged_ = 0;
  std::atomic<bool> keeps_writes_ = false;
  std::atomic<bool> mirror_ = false;
  std::atomic<bool> was_mirror_ = false;
};

}  // namespace dsline::store::log

#endif  // DSLINE_STORE_LOG_LOGGED_STORE_H_
