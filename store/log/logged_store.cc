#include "store/log/logged_store.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "common/status.h"
#include "store/format.h"
#include "store/log/commit_log.h"
#include "store/log/records.h"

namespace dsline::store::log {

// One transaction, which notes what passes through it.
class LoggedStore::Recorder final : public Writer {
 public:
  Recorder(LoggedStore& store, Writer& writer, const Author& author)
      : store_(store),
        writer_(writer),
        keeps_writes_(store.keeps_writes_),
        annotation_{author} {}

  absl::Status Run(absl::FunctionRef<absl::Status(Writer&)> change) {
    RETURN_IF_ERROR(change(*this));
    if (!changed_ && annotation_.parts.empty()) return absl::OkStatus();
    if (store_.mirror_) return store_.CheckWritable();
    RETURN_IF_ERROR(AppendToLog());
    return KeepWrites();
  }

  absl::StatusOr<std::optional<absl::string_view>> Get(
      absl::string_view key) override {
    return writer_.Get(key);
  }
  absl::StatusOr<std::unique_ptr<Cursor>> NewCursor() override {
    return writer_.NewCursor();
  }
  bool distant() const override { return writer_.distant(); }
  absl::Status Prefetch(const std::vector<std::string>& keys) override {
    return writer_.Prefetch(keys);
  }
  absl::Status Put(absl::string_view key, absl::string_view value) override {
    return Change({key, value});
  }
  absl::Status Delete(absl::string_view key) override {
    if (key.empty() || key.size() > kLongestKey) return absl::OkStatus();
    return Change({key, std::nullopt});
  }
  Annotation* annotation() override { return &annotation_; }

 private:
  absl::Status Change(const Write& write) {
    if (absl::StartsWith(write.key, kSessionArea)) return Pass(write);
    changed_ = true;
    if (!store_.is_layout_(write.key, std::nullopt)) return Keep(write);
    // The caller's views may not outlive another Get().
    const std::string key(write.key);
    const std::optional<std::string> value(write.value);
    ASSIGN_OR_RETURN(const auto old, writer_.Get(key));
    if (old != value && ((old && store_.is_layout_(key, old)) ||
                         (value && store_.is_layout_(key, *value))))
      EncodeWrite({key, old}, old_layout_);
    return Keep({key, value});
  }

  absl::Status Keep(const Write& write) {
    if (keeps_writes_) EncodeWrite(write, writes_);
    return Pass(write);
  }

  absl::Status Pass(const Write& write) {
    return write.value ? writer_.Put(write.key, *write.value)
                       : writer_.Delete(write.key);
  }

  absl::Status AppendToLog() {
    // About what a commit takes beside its records.
    constexpr size_t kOverhead = 160;
    const absl::Time now = store_.clock_();
    ASSIGN_OR_RETURN(head_, ProvideHead(writer_, now));
    ++head_.commit;
    head_.tag = RandomTag();
    head_.time = std::max(head_.time, now);
    size_t bytes = kOverhead + old_layout_.view().size();
    std::vector<std::string>& parts = annotation_.parts;
    for (const std::string& part : parts) bytes += part.size();
    head_.bytes += bytes;
    store_.bytes_logged_ += bytes;

    const Commit commit{head_, std::move(annotation_.author),
                        static_cast<uint32_t>(parts.size()),
                        parts.empty() ? "" : std::move(parts[0])};
    RETURN_IF_ERROR(
        Keep({KeyOf(kCommitPrefix, head_.commit), commit.Encode()}));
    for (uint32_t part = 1; part < commit.parts; ++part) {
      RETURN_IF_ERROR(Keep({KeyOf(kCommitPrefix, head_.commit, part),
                            std::exchange(parts[part], {})}));
    }
    if (!old_layout_.view().empty())
      RETURN_IF_ERROR(
          Keep({KeyOf(kOldLayoutPrefix, head_.commit), old_layout_.view()}));
    // Last, where whoever replays the writes finds their position.
    return Keep({kHeadKey, head_.Encode()});
  }

  absl::Status KeepWrites() {
    // LMDB needs adjacent free pages for a value.
    constexpr size_t kPartSize = size_t{256} << 10;
    const absl::string_view all = writes_.view();
    for (uint32_t part = 0; part * kPartSize < all.size(); ++part) {
      RETURN_IF_ERROR(writer_.Put(KeyOf(kWritesPrefix, head_.commit, part),
                                  all.substr(part * kPartSize, kPartSize)));
    }
    return absl::OkStatus();
  }

  LoggedStore& store_;
  Writer& writer_;
  const bool keeps_writes_;
  Annotation annotation_;
  bool changed_ = false;
  Encoder writes_;
  Encoder old_layout_;
  Position head_;
};

absl::Status LoggedStore::UpdateAsForecast(
    const Forecast& forecast, absl::FunctionRef<absl::Status(Writer&)> change) {
  // The change may run on another thread.
  const Author& author = AuthorScope::Current();
  return base_->UpdateAsForecast(forecast, [&](Writer& writer) {
    return Recorder(*this, writer, author).Run(change);
  });
}

absl::Status LoggedStore::UpdateInBulk(
    absl::FunctionRef<absl::Status(Writer&)> change) {
  const Author& author = AuthorScope::Current();
  return base_->UpdateInBulk([&](Writer& writer) {
    return Recorder(*this, writer, author).Run(change);
  });
}

absl::Status LoggedStore::CheckWritable() const {
  if (!mirror_) return base_->CheckWritable();
  return FailedPrecondition(
      "this gateway is a mirror, which only reads; make the change on the "
      "primary, or run `dsline promote`");
}

}  // namespace dsline::store::log
