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

constexpr char kLockResource[] = "SELECT pg_advisory_xact_lock($1::int8)";

absl::Status LeaseLost() {
  return Unavailable(
      "this gateway has lost its connection to the store, and with it its "
      "locks");
}

std::string Encode(const Lock& posted) {
  Encoder encoder;
  encoder.Number(posted.id)
      .Number(posted.process)
      .String(posted.user)
      .String(posted.terms)
      .Number<uint8_t>(posted.waiting ? 1 : 0);
  for (const uint64_t blocker : posted.blockers) encoder.Number(blocker);
  return encoder.Take();
}

// From the first column of the rows that have one.
std::vector<Lock> LocksIn(const Rows& rows) {
  std::vector<Lock> locks;
  for (int row = 0; row < rows.size(); ++row) {
    Decoder decoder(rows.Bytes(row, 0).value_or(""));
    if (decoder.AtEnd()) continue;
    locks.push_back({decoder.Number<uint64_t>(), decoder.Number<uint64_t>(),
                     decoder.String(), decoder.String(),
                     decoder.Number<uint8_t>() != 0});
    while (!decoder.AtEnd())
      locks.back().blockers.push_back(decoder.Number<uint64_t>());
  }
  return locks;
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
  void Tell(std::optional<int64_t> resource) {
    const absl::MutexLock lock(&mutex_);
    ++latest_;
    for (Slot& slot : slots_) {
      if (resource && &slot != &SlotOf(*resource)) continue;
      slot.latest = latest_;
      slot.told.SignalAll();
    }
  }

  bool Await(int64_t resource, uint64_t seen, absl::Duration time) {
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

  Slot& SlotOf(int64_t resource) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    return slots_[static_cast<uint64_t>(resource) % slots_.size()];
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
    RETURN_IF_ERROR(WithConnection([&]() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
      return EditResource(NumberOf(resource), change);
    }));
    return seen;
  }

  void Withdraw(const std::string& resource, uint64_t id) override {
    const int64_t number = NumberOf(resource);
    const absl::MutexLock lock(&mutex_);
    own_.erase(id);
    if (connection_ == nullptr) return;
    // Under the resource's lock, so that one who is about to wait is seen.
    connection_->Queue(kLockResource, {Int8(number)});
    const auto withdrawn = connection_->Query(
        "WITH gone AS (DELETE FROM dsline_claims WHERE id = $1::int8) "
        "SELECT pg_notify('dsline_' || $2::int8, topic::text) "
        "FROM dsline_claims WHERE waiting AND topic = $3::int8 LIMIT 1",
        {Int8(id), Int8(int64_t{lock_class_}), Int8(number)});
    // Nothing else would ever remove the lock.
    if (!withdrawn.ok()) return GiveUpLease(withdrawn.status());
    PassOnNews();
  }

  bool AwaitWithdrawal(const std::string& resource, uint64_t seen,
                       absl::Duration time) override {
    return news_.Await(NumberOf(resource), seen, time);
  }

  absl::StatusOr<std::vector<Lock>> Contested() override {
    std::vector<Lock> locks;
    RETURN_IF_ERROR(WithConnection([&]() ABSL_EXCLUSIVE_LOCKS_REQUIRED(
                                       mutex_) -> absl::Status {
      ASSIGN_OR_RETURN(const Rows rows,
                       connection_->Query(
                           "SELECT claim FROM dsline_claims WHERE topic IN "
                           "(SELECT topic FROM dsline_claims WHERE waiting)"));
      locks = LocksIn(rows);
      return absl::OkStatus();
    }));
    return locks;
  }

 private:
  // Stands for the resource in the table, and is its advisory lock.
  int64_t NumberOf(const std::string& resource) const {
    return static_cast<int64_t>(
        Decoder(Fingerprint("", absl::StrCat(lock_class_, " ", resource)))
            .Number<uint64_t>() >>
        1);
  }

  absl::Status WithConnection(absl::FunctionRef<absl::Status()> use) {
    const absl::MutexLock lock(&mutex_);
    if (connection_ == nullptr) return LeaseLost();
    absl::Status status = use();
    if (status.ok() || connection_->Run("ROLLBACK").ok()) {
      PassOnNews();
    } else {
      GiveUpLease(status);
    }
    return status;
  }

  // These three need a connection.

  absl::Status EditResource(int64_t resource, Change change)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    connection_->Queue("BEGIN");
    connection_->Queue(kLockResource, {Int8(resource)});
    ASSIGN_OR_RETURN(
        const Rows rows,
        connection_->Query(
            "SELECT claim, id FROM dsline_claims WHERE topic = $1::int8 UNION "
            "ALL SELECT NULL, nextval('dsline_claim_ids') ORDER BY id",
            {Int8(resource)}));
    const uint64_t fresh = rows.Number(rows.size() - 1, 1);
    const Queue before = LocksIn(rows);
    Queue after = before;
    change(after, fresh);
    for (size_t i = 0; i < after.size(); ++i) {
      if (i < before.size() && after[i] == before[i]) continue;
      connection_->Queue(
          "INSERT INTO dsline_claims VALUES ($1::int8, $2::int8, "
          "$3::int8, $4::int8 <> 0, $5) ON CONFLICT (id) DO UPDATE "
          "SET waiting = excluded.waiting, claim = excluded.claim",
          {Int8(after[i].id), Int8(resource), Int8(lease_),
           Int8(after[i].waiting ? 1 : 0), Encode(after[i])});
    }
    RETURN_IF_ERROR(connection_->Query("COMMIT").status());
    if (after.size() > before.size()) own_.insert(fresh);
    return absl::OkStatus();
  }

  void PassOnNews() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    for (const std::string& payload : connection_->TakeNotifications()) {
      int64_t resource = 0;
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
