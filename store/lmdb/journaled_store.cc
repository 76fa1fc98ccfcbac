#include "store/lmdb/journaled_store.h"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <thread>

#include "absl/synchronization/mutex.h"
#include "absl/time/clock.h"
#include "common/log.h"
#include "common/memory_limit.h"
#include "common/status.h"
#include "common/text/text.h"
#include "store/lmdb/checked_cursor.h"
#include "store/lmdb/flush_queue.h"
#include "store/lmdb/journal.h"
#include "store/lmdb/recent_writes.h"
#include "store/locks/lock_manager.h"

namespace dsline::store::lmdb {
namespace {

// The longer a run, the more of its writes share a page. It takes about four
// times this much memory.
constexpr size_t kFullJournal = size_t{8} << 20;
constexpr size_t kLargestJournaled = size_t{1} << 20;
// Each can dirty a page, which stays in memory until its transaction ends.
constexpr size_t kWritesPerTransaction = 8192;
// Reads are quicker after a checkpoint, so one is made when writing pauses.
constexpr absl::Duration kPause = absl::Milliseconds(250);

// Two journals take turns: commits go to the active one, while the closed one
// is checkpointed and retired. Replaying a run that `base` already has, or has
// part of, is harmless provided that nothing newer is there; so a journal is
// always retired before `base` is written again.
//
// A writer sees every earlier commit, and a reader only those that are on disc.

class JournaledStore final : public Store {
 public:
  JournaledStore(std::unique_ptr<BaseStore> base, DirectoryLock lock)
      : directory_lock_(std::move(lock)), base_(std::move(base)) {}

  ~JournaledStore() override {
    if (!checkpointer_.joinable()) return;
    {
      const absl::MutexLock lock(&state_);
      stopping_ = true;
    }
    wake_.Signal();
    checkpointer_.join();
    const absl::MutexLock lock(&writing_);
    if (const absl::Status status = Close(); !status.ok())
      LogWarning(
          absl::StrCat("keep the journals with the store: ", status.message()));
  }

  absl::Status Open(const std::filesystem::path& directory) {
    const absl::MutexLock lock(&writing_);
    ASSIGN_OR_RETURN(needs_journals_, ReadJournalFlag());
    RETURN_IF_ERROR(Recover(directory / "journal.1", active_));
    RETURN_IF_ERROR(Recover(directory / "journal.2", closed_));
    if (closed_.journal->heading().run > active_.journal->heading().run)
      std::swap(active_, closed_);
    RETURN_IF_ERROR(closed_.journal->CheckSealed());
    if (active_.bytes == 0) RETURN_IF_ERROR(active_.journal->Retire());
    // Blocks can hold frames of any earlier run, which no later may match.
    next_run_ = std::max<uint64_t>(
        active_.journal->heading().run + 1,
        std::chrono::system_clock::now().time_since_epoch().count());
    checkpointer_ = std::thread([this] { KeepCheckpointing(); });
    return absl::OkStatus();
  }

  absl::StatusOr<std::unique_ptr<Reader>> Snapshot() override {
    return View(/*for_writer=*/false);
  }

  absl::Status Update(
      absl::FunctionRef<absl::Status(Writer&)> change) override {
    ++arrived_;
    absl::ReleasableMutexLock lock(&writing_);
    ++admitted_;
    admission_.SignalAll();
    absl::Status outcome = Commit(change);
    const FlushQueue::Ticket ticket = flushes_.last();
    lock.Release();
    // Even a refusal may rest on commits that never reach the disc.
    RETURN_IF_ERROR(flushes_.Await(ticket));
    return outcome;
  }

  absl::Status UpdateInBulk(
      absl::FunctionRef<absl::Status(Writer&)> change) override {
    // A mutex is not fair, and this caller is about to come again.
    const uint64_t earlier = arrived_;
    const absl::MutexLock lock(&writing_);
    while (admitted_ < earlier) admission_.Wait(&writing_);
    DropFailedCommits();
    return Bypass(change);
  }

  LockManager& locks() override { return *locks_; }
  absl::Status CheckWritable() const override { return base_->CheckWritable(); }
  absl::Status CheckAlive() const override { return base_->CheckAlive(); }

  absl::StatusOr<std::vector<std::string>> SurveyFiles() override {
    return base_->SurveyFiles();
  }

  absl::Status AddChecksums() override {
    if (base_->has_checksums()) return absl::OkStatus();
    const absl::MutexLock lock(&writing_);
    RETURN_IF_ERROR(Close());
    const absl::MutexLock no_checkpoint(&checkpointing_);
    return base_->AddChecksums();
  }

 private:
  // A journal, and the commits of its run.
  struct Run {
    std::unique_ptr<Journal> journal;
    std::shared_ptr<RecentWrites> writes = std::make_shared<RecentWrites>();
    // The last of them that is on disc.
    uint64_t durable = 0;
    // The most that all of them can take in the journal.
    size_t bytes = 0;
  };

  absl::Status Recover(const std::filesystem::path& path, Run& run) const
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(writing_) {
    ASSIGN_OR_RETURN(run.journal,
                     Journal::Open(path, [&](PendingWrites writes) {
                       run.writes->Add(std::move(writes));
                     }));
    if (needs_journals_ && !run.journal->exists()) {
      return DataLoss(
          Printable(path.string()),
          " is missing, and the store was not closed cleanly; put it "
          "back, or restore a backup. With an empty file there the "
          "store opens, but can lack changes or have half of one");
    }
    run.durable = run.writes->commits();
    run.bytes = run.journal->size();
    // A checkpoint whose journal cannot be retired is made again at each start,
    // so only a store that is too old can be told for sure.
    if (base_->transactions() >= run.journal->heading().transactions)
      return absl::OkStatus();
    return DataLoss(Printable(path.string()),
                    " is newer than the store beside it; put back the store "
                    "that it belongs to, or remove it and lose its changes");
  }

  absl::StatusOr<bool> ReadJournalFlag() const {
    ASSIGN_OR_RETURN(const auto snapshot, base_->Snapshot());
    const auto flag = snapshot->Get(kJournalFlag);
    // With the flag's page gone, check must still be able to say so.
    if (!flag.ok() && !base_->CheckWritable().ok()) return false;
    RETURN_IF_ERROR(flag.status());
    return flag->has_value();
  }

  absl::Status WriteJournalFlag(bool needs)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(writing_) {
    RETURN_IF_ERROR(base_->Update([&](Writer& writer) {
      return needs ? writer.Put(kJournalFlag, "") : writer.Delete(kJournalFlag);
    }));
    needs_journals_ = needs;
    return absl::OkStatus();
  }

  absl::Status Close() ABSL_EXCLUSIVE_LOCKS_REQUIRED(writing_) {
    DropFailedCommits();
    RETURN_IF_ERROR(Drain());
    if (needs_journals_) RETURN_IF_ERROR(WriteJournalFlag(false));
    const absl::MutexLock lock(&checkpointing_);
    active_.journal->Remove();
    closed_.journal->Remove();
    return absl::OkStatus();
  }

  absl::StatusOr<std::unique_ptr<Reader>> View(bool for_writer) {
    // Under the lock, `base` cannot have anything newer than closed_.
    const absl::MutexLock lock(&state_);
    ASSIGN_OR_RETURN(auto stored, base_->Snapshot());
    // A commit can reach the disc a moment before it is in memory.
    const uint64_t latest = active_.writes->commits();
    return RecentWrites::Over(
        RecentWrites::Over(std::move(stored), closed_.writes, closed_.durable),
        active_.writes,
        for_writer ? latest : std::min(latest, active_.durable));
  }

  absl::Status Flush(const FlushQueue::Batch& batch) {
    Journal::Heading heading;
    if (active_.journal->size() == 0)
      heading = {next_run_++, base_->transactions()};
    RETURN_IF_ERROR(active_.journal->Append(heading, batch.commits.view()));
    const absl::MutexLock lock(&state_);
    active_.durable = batch.last_commit;
    return absl::OkStatus();
  }

  absl::Status Commit(absl::FunctionRef<absl::Status(Writer&)> change)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(writing_) {
    DropFailedCommits();
    const auto writes = std::make_shared<PendingWrites>();
    {
      ASSIGN_OR_RETURN(auto latest, View(/*for_writer=*/true));
      BufferedWriter writer(std::move(latest), writes);
      RETURN_IF_ERROR(CatchOutOfMemory([&] { return change(writer); }));
    }
    if (writes->empty()) return absl::OkStatus();
    RETURN_IF_ERROR(base_->CheckWritable());
    RETURN_IF_ERROR(base_->CheckAlive());
    const size_t size = Journal::SizeOfCommit(*writes);
    // On a full disc a journal cannot grow, but `base` may have free pages.
    const absl::Status room = size > kLargestJournaled
                                  ? absl::ResourceExhaustedError("")
                                  : MakeRoom(size);
    if (absl::IsResourceExhausted(room)) {
      return Bypass([&](Writer& writer) {
        for (const auto& [key, value] : *writes)
          RETURN_IF_ERROR(value ? writer.Put(key, *value) : writer.Delete(key));
        return absl::OkStatus();
      });
    }
    RETURN_IF_ERROR(room);
    Enqueue(std::move(*writes), size);
    return absl::OkStatus();
  }

  // To go on after half of this would be to serve what the journal lacks.
  void Enqueue(PendingWrites writes, size_t size) noexcept
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(writing_) {
    flushes_.Add(active_.writes->commits() + 1, writes);
    active_.bytes += size;
    active_.writes->Add(std::move(writes));
  }

  absl::Status MakeRoom(size_t size) ABSL_EXCLUSIVE_LOCKS_REQUIRED(writing_) {
    if (!needs_journals_) {
      const absl::MutexLock lock(&checkpointing_);
      RETURN_IF_ERROR(active_.journal->Create());
      RETURN_IF_ERROR(closed_.journal->Create());
      RETURN_IF_ERROR(WriteJournalFlag(true));
    }
    if (active_.bytes >= kFullJournal) {
      RETURN_IF_ERROR(CloseActive());
      wake_.Signal();
    }
    if (active_.journal->HasRoom(active_.bytes + size)) return absl::OkStatus();
    RETURN_IF_ERROR(flushes_.Await(flushes_.last()));
    return active_.journal->MakeRoom(active_.bytes + size);
  }

  void DropFailedCommits() ABSL_EXCLUSIVE_LOCKS_REQUIRED(writing_) {
    if (!flushes_.Recover()) return;
    active_.writes->DropAfter(active_.durable);
    active_.bytes = active_.journal->size();
  }

  absl::Status Bypass(absl::FunctionRef<absl::Status(Writer&)> change)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(writing_) {
    RETURN_IF_ERROR(Drain());
    return base_->Update(change);
  }

  absl::Status Drain() ABSL_EXCLUSIVE_LOCKS_REQUIRED(writing_) {
    RETURN_IF_ERROR(CloseActive());
    return Checkpoint();
  }

  absl::Status CloseActive() ABSL_EXCLUSIVE_LOCKS_REQUIRED(writing_) {
    RETURN_IF_ERROR(flushes_.Await(flushes_.last()));
    RETURN_IF_ERROR(active_.journal->Seal());
    RETURN_IF_ERROR(Checkpoint());
    const absl::MutexLock no_checkpoint(&checkpointing_);
    const absl::MutexLock lock(&state_);
    std::swap(active_, closed_);
    checkpoint_due_ = true;
    return absl::OkStatus();
  }

  absl::Status GiveToBase(const RecentWrites& writes) {
    size_t max = kWritesPerTransaction;
    for (std::string from;;) {
      std::string next = from;
      absl::Status status = base_->Update(
          [&](Writer& writer) { return writes.ApplyTo(writer, next, max); });
      // On a full disc, small transactions can live on the pages that they
      // free.
      if (absl::IsResourceExhausted(status) && (max /= 16) > 0) continue;
      if (!status.ok() || next.empty()) return status;
      from = std::move(next);
    }
  }

  // Empties closed_.
  absl::Status Checkpoint() {
    const absl::MutexLock lock(&checkpointing_);
    // Freed after state_ is let go.
    const std::shared_ptr<RecentWrites> writes = closed_.writes;
    if (closed_.durable > 0) RETURN_IF_ERROR(GiveToBase(*writes));
    {
      const absl::MutexLock state(&state_);
      closed_ = {std::move(closed_.journal)};
    }
    return closed_.journal->Retire();
  }

  // A failure is left for the next try, and shows when a commit needs room.
  void KeepCheckpointing() {
    const absl::MutexLock lock(&state_);
    for (uint64_t seen = 0; !stopping_;) {
      const absl::Time end = absl::Now() + kPause;
      while (!stopping_ && !checkpoint_due_ &&
             !wake_.WaitWithDeadline(&state_, end)) {
      }
      const bool woken = stopping_ || checkpoint_due_;
      checkpoint_due_ = false;
      const bool paused =
          !woken && active_.durable > 0 && active_.durable == seen;
      seen = active_.durable;
      state_.Unlock();
      if (Checkpoint().ok() && paused) {
        const absl::MutexLock writing(&writing_);
        DropFailedCommits();
        CloseActive().IgnoreError();
      }
      state_.Lock();
    }
  }

  const DirectoryLock directory_lock_;
  const std::unique_ptr<BaseStore> base_;
  const std::unique_ptr<LockManager> locks_ = NewMemoryLockManager();

  // Also guards active_'s bytes. With no flush
  // pending it guards active_'s journal and next_run_, which are otherwise the
  // flusher's.
  absl::Mutex writing_;
  // Guards closed_'s journal.
  absl::Mutex checkpointing_ ABSL_ACQUIRED_AFTER(writing_);
  // Changing the rest of a run needs this too.
  absl::Mutex state_ ABSL_ACQUIRED_AFTER(checkpointing_);
  Run active_;
  Run closed_;
  uint64_t next_run_ = 0;
  std::atomic<uint64_t> arrived_ = 0;
  uint64_t admitted_ ABSL_GUARDED_BY(writing_) = 0;
  bool needs_journals_ ABSL_GUARDED_BY(writing_) = false;
  bool checkpoint_due_ ABSL_GUARDED_BY(state_) = false;
  bool stopping_ ABSL_GUARDED_BY(state_) = false;

  absl::CondVar admission_;
  absl::CondVar wake_;
  std::thread checkpointer_;
  FlushQueue flushes_{[this](const FlushQueue::Batch& batch) {
    return CatchOutOfMemory([&] { return Flush(batch); });
  }};
};

}  // namespace

absl::StatusOr<std::unique_ptr<Store>> WithJournal(
    std::unique_ptr<BaseStore> base, const std::filesystem::path& directory,
    DirectoryLock lock) {
  auto store =
      std::make_unique<JournaledStore>(std::move(base), std::move(lock));
  RETURN_IF_ERROR(store->Open(directory));
  return store;
}

}  // namespace dsline::store::lmdb
