#include "store/lmdb/recent_writes.h"

#include "common/status.h"

namespace dsline::store::lmdb {

class RecentWrites::View final : public Reader, private Layer {
 public:
  View(std::unique_ptr<Reader> snapshot,
       std::shared_ptr<const RecentWrites> writes, uint64_t commit)
      : snapshot_(std::move(snapshot)),
        writes_(std::move(writes)),
        commit_(commit) {}

  absl::StatusOr<std::optional<absl::string_view>> Get(
      absl::string_view key) override {
    if (const std::optional<Write> written = Find(key)) return written->value;
    return snapshot_->Get(key);
  }

  absl::Status GetEach(absl::Span<const std::string> keys,
                       Visit visit) override {
    std::vector<std::optional<Write>> written(keys.size());
    {
      const absl::ReaderMutexLock lock(&writes_->mutex_);
      for (size_t index = 0; index < keys.size(); ++index)
        written[index] = FindLocked(keys[index]);
    }
    return snapshot_->GetEach(
        keys, [&](size_t index, std::optional<absl::string_view> stored) {
          const std::optional<Write>& write = written[index];
          return visit(index, write ? write->value : stored);
        });
  }

  absl::StatusOr<std::unique_ptr<Cursor>> NewCursor() override {
    ASSIGN_OR_RETURN(auto below, snapshot_->NewCursor());
    return NewMergedCursor(std::move(below), *this);
  }

  std::unique_ptr<Reader> Fork() override {
    std::unique_ptr<Reader> below = snapshot_->Fork();
    return below != nullptr ? Over(std::move(below), writes_, commit_)
                            : nullptr;
  }

 private:
  std::optional<Write> Seen(absl::string_view key,
                            const Versions& versions) const {
    for (const Version& version : versions) {
      if (version.commit <= commit_) return Write{key, version.value};
    }
    return std::nullopt;
  }

  template <typename Iterator>
  std::optional<Write> FirstSeen(Iterator at, Iterator end) const {
    for (; at != end; ++at) {
      if (auto seen = Seen(at->first.whole, *at->second)) return seen;
    }
    return std::nullopt;
  }

  std::optional<Write> Find(absl::string_view key) const {
    const absl::ReaderMutexLock lock(&writes_->mutex_);
    return FindLocked(key);
  }

  std::optional<Write> FindLocked(absl::string_view key) const
      ABSL_SHARED_LOCKS_REQUIRED(writes_->mutex_) {
    const auto found = writes_->by_key_.find(key);
    if (found == writes_->by_key_.end()) return std::nullopt;
    return Seen(found->first, found->second);
  }

  std::optional<Write> After(absl::string_view key,
                             bool inclusive) const override {
    const absl::ReaderMutexLock lock(&writes_->mutex_);
    const auto& all = writes_->by_order_;
    return FirstSeen(
        inclusive ? all.lower_bound(Key(key)) : all.upper_bound(Key(key)),
        all.end());
  }

  std::optional<Write> Before(absl::string_view key) const override {
    const absl::ReaderMutexLock lock(&writes_->mutex_);
    const auto& all = writes_->by_order_;
    return FirstSeen(std::make_reverse_iterator(all.lower_bound(Key(key))),
                     all.rend());
  }

  const std::unique_ptr<Reader> snapshot_;
  const std::shared_ptr<const RecentWrites> writes_;
  const uint64_t commit_;
};

RecentWrites::Key::Key(absl::string_view bytes) : start(0), whole(bytes) {
  for (size_t at = 0; at < sizeof start; ++at)
    start =
        start << 8 | (at < bytes.size() ? static_cast<uint8_t>(bytes[at]) : 0);
}

void RecentWrites::Add(PendingWrites writes) {
  const absl::MutexLock lock(&mutex_);
  ++commits_;
  while (!writes.empty()) {
    auto write = writes.extract(writes.begin());
    const auto [known, is_new] = by_key_.try_emplace(std::move(write.key()));
    if (is_new) by_order_.emplace(Key(known->first), &known->second);
    known->second.push_front({commits_, std::move(write.mapped())});
  }
}

uint64_t RecentWrites::commits() const {
  const absl::ReaderMutexLock lock(&mutex_);
  return commits_;
}

void RecentWrites::DropAfter(uint64_t commit) {
  const absl::MutexLock lock(&mutex_);
  commits_ = commit;
  for (auto& [key, versions] : by_key_) {
    while (!versions.empty() && versions.front().commit > commit)
      versions.pop_front();
  }
}

std::unique_ptr<Reader> RecentWrites::Over(
    std::unique_ptr<Reader> snapshot,
    std::shared_ptr<const RecentWrites> writes, uint64_t commit) {
  if (commit == 0) return snapshot;
  return std::make_unique<View>(std::move(snapshot), std::move(writes), commit);
}

absl::Status RecentWrites::ApplyTo(Writer& writer, std::string& from,
                                   size_t max) const {
  const absl::ReaderMutexLock lock(&mutex_);
  auto at = by_order_.lower_bound(Key(from));
  for (; at != by_order_.end() && max > 0; ++at, --max) {
    if (at->second->empty()) continue;
    const absl::string_view key = at->first.whole;
    const std::optional<std::string>& value = at->second->front().value;
    RETURN_IF_ERROR(value ? writer.Put(key, *value) : writer.Delete(key));
  }
  from = at == by_order_.end() ? "" : std::string(at->first.whole);
  return absl::OkStatus();
}

}  // namespace dsline::store::lmdb
