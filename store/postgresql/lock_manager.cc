#include "store/postgresql/lock_manager.h"

#include <poll.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <thread>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/numbers.h"
#include "absl/strings/substitute.h"
#include "absl/synchronization/mutex.h"
#include "absl/time/clock.h"
#include "common/log.h"
#include "common/secrets.h"
#include "common/status.h"
#include "store/call_scope.h"
#include "store/codec.h"
#include "store/postgresql/claims.h"
#include "store/postgresql/group_queue.h"

namespace dsline::store::postgresql {
namespace {

constexpr absl::Duration kHeartbeat = absl::Milliseconds(500);

// The timeouts end the lease of a gateway that is frozen.
constexpr char kLeaseSetup[] =
    "SET idle_session_timeout = '30s';"
    "SET idle_in_transaction_session_timeout = '20s';"
    "SET synchronous_commit = off";

// A gateway's row stays locked while it commits, so it is left for next time.
// Its locks need a statement of their own, which sees the very last of them.
constexpr char kRemoveEndedLeases[] = R"sql(
  DO 'DECLARE ended integer; BEGIN
    FOR ended IN SELECT id FROM dsline_gateways
        WHERE id <> $1 AND pg_try_advisory_xact_lock($0, id)
        FOR UPDATE SKIP LOCKED LOOP
      DELETE FROM dsline_gateways WHERE id = ended;
      DELETE FROM dsline_claims WHERE gateway = ended;
      NOTIFY "dsline_$0";
    END LOOP;
  END')sql";

absl::Status LeaseLost() {
  return Unavailable(
      "this gateway has lost its connection to the store, and with it its "
      "locks");
}

// Counts withdrawals, and wakes those who wait for one. Resources share slots,
// so some wake in vain. Thread-safe.
class News {
 public:
  uint64_t latest() {
    const absl::MutexLock lock(&mutex_);
    return latest_;
  }

  // nullopt stands for every resource.
  void Tell(std::optional<uint64_t> resource) {
    const absl::MutexLock lock(&mutex_);
    ++latest_;
    for (Slot& slot : slots_) {
      if (resource && &slot != &SlotOf(*resource)) continue;
      slot.latest = latest_;
      slot.told.SignalAll();
    }
  }

  bool Await(uint64_t resource, uint64_t seen, absl::Duration time) {
    const absl::Time end = absl::Now() + time;
    const absl::MutexLock lock(&mutex_);
    Slot& slot = SlotOf(resource);
    while (slot.latest <= seen && !slot.told.WaitWithDeadline(&mutex_, end)) {
    }
    return slot.latest > seen;
  }

 private:
  struct Slot {
    uint64_t latest = 0;
    absl::CondVar told;
  };

  Slot& SlotOf(uint64_t resource) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    return slots_[resource % slots_.size()];
  }

  absl::Mutex mutex_;
  uint64_t latest_ ABSL_GUARDED_BY(mutex_) = 0;
  std::array<Slot, 64> slots_ ABSL_GUARDED_BY(mutex_);
};

class TableLockManager final : public SharedLockManager {
 public:
  TableLockManager(Settings settings, int32_t lock_class)
      : settings_(std::move(settings)), lock_class_(lock_class) {}

  ~TableLockManager() override {
    stopping_ = true;
    if (keeper_.joinable()) keeper_.join();
  }

  absl::Status Start() {
    RETURN_IF_ERROR(TakeLease());
    keeper_ = std::thread([this] { Keep(); });
    return absl::OkStatus();
  }

  absl::Status Check() override {
    return lease_ != 0 ? absl::OkStatus() : LeaseLost();
  }

  absl::Status Fence(Connection& writer) override {
    const uint64_t lease = lease_;
    ASSIGN_OR_RETURN(
        const Rows rows,
        writer.Query(
            "SELECT 1 FROM dsline_gateways WHERE id = $1::int8 FOR KEY SHARE",
            {Int8(lease)}));
    if (rows.size() > 0) return absl::OkStatus();
    const absl::MutexLock lock(&mutex_);
    if (lease != 0 && lease == lease_)
      GiveUpLease(absl::UnavailableError("its lease was removed"));
    return LeaseLost();
  }

  void Abandon(const absl::Status& cause) override {
    const absl::MutexLock lock(&mutex_);
    if (connection_ != nullptr) GiveUpLease(cause);
  }

  absl::StatusOr<uint64_t> Edit(const std::string& resource,
                                Change change) override {
    CallScope::Forget();
    const uint64_t seen = news_.latest();
    ClaimRequest edit{TopicOf(resource, lock_class_), change};
    RETURN_IF_ERROR(requests_.Run(edit));
    return seen;
  }

  void Withdraw(const std::string& resource, uint64_t id) override {
    ClaimRequest withdrawal{.topic = TopicOf(resource, lock_class_), .id = id};
    const absl::Status withdrawn = requests_.Run(withdrawal);
    const absl::MutexLock lock(&mutex_);
    // Nothing else would ever remove the lock.
    if (!withdrawn.ok() && connection_ != nullptr) GiveUpLease(withdrawn);
    own_.erase(id);
  }

  bool AwaitWithdrawal(const std::string& resource, uint64_t seen,
                       absl::Duration time) override {
    return news_.Await(TopicOf(resource, lock_class_), seen, time);
  }

  absl::StatusOr<std::vector<Lock>> Contested() override {
    std::vector<Lock> locks;
    RETURN_IF_ERROR(WithConnection(
        [&]() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) -> absl::Status {
          ASSIGN_OR_RETURN(locks, ReadContestedClaims(*connection_));
          return absl::OkStatus();
        }));
    return locks;
  }

 private:
  absl::Status Serve(const GroupQueue<ClaimRequest>::Group& group) {
    std::vector<ClaimRequest*> requests;
    requests.reserve(group.size());
    for (auto* job : group) requests.push_back(&job->request);
    return WithConnection([&]() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
      RETURN_IF_ERROR(
          ChangeClaims(*connection_, requests, lease_, lock_class_));
      for (const ClaimRequest* request : requests) {
        if (request->change && request->id != 0) own_.insert(request->id);
      }
      return absl::OkStatus();
    });
  }

  absl::Status WithConnection(absl::FunctionRef<absl::Status()> use) {
    const absl::MutexLock lock(&mutex_);
    if (connection_ == nullptr) return LeaseLost();
    absl::Status status = CatchOutOfMemory(use);
    if (status.ok() || connection_->Run("ROLLBACK").ok()) {
      PassOnNews();
    } else {
      GiveUpLease(status);
    }
    return status;
  }

  // These two need a connection.

  void PassOnNews() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    for (const std::string& payload : connection_->TakeNotifications()) {
      uint64_t resource = 0;
      news_.Tell(absl::SimpleAtoi(payload, &resource) ? std::optional(resource)
                                                      : std::nullopt);
    }
    if (connection_->broken())
      GiveUpLease(absl::UnavailableError("the connection was closed"));
  }

  void GiveUpLease(const absl::Status& cause)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    LogError(absl::StrCat(LeaseLost().message(), ": ", cause.message()));
    lease_ = 0;
    connection_ = nullptr;
    news_.Tell(std::nullopt);
  }

  absl::Status RemoveEndedLeases(Connection& connection, uint64_t own) const {
    return connection
        .Run(absl::Substitute(kRemoveEndedLeases, lock_class_, own))
        .status();
  }

  absl::Status TakeLease() {
    ASSIGN_OR_RETURN(auto connection, Connection::Open(settings_, kLeaseSetup));
    // A sequence could give a number twice, after a crash or a failover.
    const uint64_t lease =
        Decoder(RandomBytes(4)).Number<uint32_t>() % 0x7FFFFFFF + 1;
    RETURN_IF_ERROR(
        connection
            ->Run(absl::StrCat("INSERT INTO dsline_gateways VALUES (", lease,
                               "); SELECT pg_advisory_lock(", lock_class_, ", ",
                               lease, "); LISTEN \"dsline_", lock_class_, "\""))
            .status());
    RETURN_IF_ERROR(RemoveEndedLeases(*connection, lease));
    const absl::MutexLock lock(&mutex_);
    connection_ = std::move(connection);
    lease_ = lease;
    return absl::OkStatus();
  }

  void Keep() {
    for (absl::Time due = absl::Now() + kHeartbeat; !stopping_;) {
      pollfd arrival{.fd = -1, .events = POLLIN};
      bool renewable = false;
      {
        const absl::MutexLock lock(&mutex_);
        if (connection_ != nullptr) PassOnNews();
        if (connection_ != nullptr) arrival.fd = connection_->descriptor();
        renewable = connection_ == nullptr && own_.empty();
      }
      poll(&arrival, 1, /*timeout=*/20);
      if (absl::Now() < due) continue;
      if (renewable && TakeLease().ok())
        LogInfo("the store can be reached again");
      WithConnection([this]() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
        return RemoveEndedLeases(*connection_, lease_);
      }).IgnoreError();
      due = absl::Now() + kHeartbeat;
    }
  }

  const Settings settings_;
  const int32_t lock_class_;
  News news_;
  // 0 while there is none.
  std::atomic<uint64_t> lease_ = 0;
  absl::Mutex mutex_;
  // Null while there is no lease.
  std::unique_ptr<Connection> connection_ ABSL_GUARDED_BY(mutex_);
  // The locks that have not been withdrawn.
  absl::flat_hash_set<uint64_t> own_ ABSL_GUARDED_BY(mutex_);
  GroupQueue<ClaimRequest> requests_{
      [this](const auto& group) { return Serve(group); }};
  std::atomic<bool> stopping_ = false;
  std::thread keeper_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<SharedLockManager>> SharedLockManager::Open(
    const Settings& settings, int32_t lock_class) {
  auto manager = std::make_unique<TableLockManager>(settings, lock_class);
  RETURN_IF_ERROR(manager->Start());
  return manager;
}

}  // namespace dsline::store::postgresql
