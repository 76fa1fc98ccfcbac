#include "store/postgresql/store.h"

#include "absl/cleanup/cleanup.h"
#include "common/status.h"
#include "store/buffered_writer.h"
#include "store/call_scope.h"
#include "store/postgresql/batched_reader.h"
#include "store/postgresql/commit_locks.h"
#include "store/postgresql/glances.h"
#include "store/postgresql/group_queue.h"
#include "store/postgresql/lock_manager.h"
#include "store/postgresql/pool.h"
#include "store/postgresql/tables.h"

namespace dsline::store::postgresql {
namespace {

// A frozen gateway must not keep the others from writing for ever.
constexpr char kWriterSetup[] =
    "SET idle_in_transaction_session_timeout = '30s';"
    "SELECT set_config('synchronous_commit', 'on', false)"
    " WHERE current_setting('synchronous_commit') = 'off'";

// The items of a connection that is only lent to the caller.
std::shared_ptr<DistantItems> ItemsOfLent(Connection& connection) {
  return ItemsOf({std::shared_ptr<void>(), &connection});
}

// A snapshot whose transaction begins in the round trip of its first read.
class LateSnapshot final : public DistantItems {
 public:
  explicit LateSnapshot(Pool& pool) : pool_(pool) {}

  Items InRange(absl::string_view low, absl::string_view high, size_t limit,
                bool backward) override {
    return Read([&](DistantItems& items) {
      return items.InRange(low, high, limit, backward);
    });
  }
  Items WithKeys(const std::vector<std::string>& keys) override {
    return Read([&](DistantItems& items) { return items.WithKeys(keys); });
  }
  // Another read has found the key, and so has begun the transaction.
  absl::StatusOr<std::string> LargeValue(absl::string_view key) override {
    return begun_->LargeValue(key);
  }

 private:
  Items Read(absl::FunctionRef<Items(DistantItems&)> read) {
    if (begun_ != nullptr) return read(*begun_);
    Items first;
    ASSIGN_OR_RETURN(auto loan, pool_.Take([&](Connection& connection) {
      connection.Queue("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY");
      first = read(*ItemsOfLent(connection));
      return first.status();
    }));
    begun_ = ItemsOf(std::move(loan));
    return first;
  }

  Pool& pool_;
  std::shared_ptr<DistantItems> begun_;
};

class PostgresqlStore final : public Store {
 public:
  PostgresqlStore(const Settings& settings, int32_t lock_class,
                  std::unique_ptr<SharedLockManager> manager)
      : lock_class_(lock_class),
        manager_(std::move(manager)),
        readers_(settings, settings.connections, ""),
        glances_(settings),
        commit_locks_(glances_.pool(), lock_class),
        writer_(settings, 1, kWriterSetup) {}

  absl::StatusOr<std::unique_ptr<Reader>> Snapshot() override {
    CallScope::Forget();
    // The first query fixes the snapshot.
    ASSIGN_OR_RETURN(
        auto connection,
        readers_.Begin(
            "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SELECT 1"));
    return std::make_unique<BatchedReader>(ItemsOf(std::move(connection)));
  }

  absl::StatusOr<std::unique_ptr<Reader>> SnapshotAtFirstRead() override {
    CallScope::Forget();
    return std::make_unique<BatchedReader>(
        std::make_shared<LateSnapshot>(readers_));
  }

  absl::StatusOr<std::optional<std::string>> Latest(
      absl::string_view key) override {
    return glances_.Latest(key);
  }

  std::optional<std::pair<std::string, std::string>> LatestThrough(
      absl::string_view key, absl::string_view prefix) override {
    return glances_.LatestThrough(key, prefix);
  }

  absl::Status Update(
      absl::FunctionRef<absl::Status(Writer&)> change) override {
    return UpdateAsForecast({}, change);
  }

  absl::Status UpdateAsForecast(
      const Forecast& forecast,
      absl::FunctionRef<absl::Status(Writer&)> change) override {
    // The change may ask too, as may whatever follows it.
    CallScope::Forget();
    CommitRequest request{forecast, change};
    absl::Status outcome = commits_.Run(request);
    CallScope::Forget();
    return outcome;
  }

  LockManager& locks() override { return *manager_; }
  CommitLocks* commit_locks() override { return &commit_locks_; }
  bool shared() const override { return true; }
  absl::Status CheckLocks() override { return manager_->Check(); }

  absl::Status AddChecksums() override {
    ASSIGN_OR_RETURN(const auto connection, BeginWriting());
    RETURN_IF_ERROR(AddChecksumsToTable(*connection));
    return connection->Run("COMMIT").status();
  }

  // So that readers cannot take the server's last connections from the other
  // pools.
  absl::Status OpenFirstConnections() {
    for (Pool* pool : {&writer_, &glances_.pool(), &readers_})
      RETURN_IF_ERROR(pool->Begin("SELECT").status());
    return absl::OkStatus();
  }

 private:
  struct CommitRequest {
    const Forecast& forecast;
    absl::FunctionRef<absl::Status(Writer&)> change;
  };
  using CommitQueue = GroupQueue<CommitRequest>;

  absl::StatusOr<Pool::Loan> BeginWriting() {
    RETURN_IF_ERROR(manager_->Check());
    return writer_.Take([this](Connection& connection) {
      connection.Queue("BEGIN");
      connection.Queue("SELECT pg_advisory_xact_lock($1::int8::int4, 0)",
                       {Int8(int64_t{lock_class_})});
      return manager_->Fence(connection);
    });
  }

  absl::Status Commit(const CommitQueue::Group& group) {
    ASSIGN_OR_RETURN(const auto connection, BeginWriting());
    commit_locks_.set_writer(connection.get());
    const absl::Cleanup ending = [this] { commit_locks_.set_writer(nullptr); };
    Forecast all;
    for (const auto* job : group) all.Add(job->request.forecast);
    const auto stored = std::make_shared<BatchedReader>(ItemsOf(connection));
    RETURN_IF_ERROR(stored->Expect(std::move(all)));
    const auto writes = std::make_shared<PendingWrites>();
    const auto so_far = std::make_shared<BufferedWriter>(stored, writes);
    for (auto* job : group) {
      const auto own = std::make_shared<PendingWrites>();
      BufferedWriter writer(so_far, own);
      job->outcome = job->request.change(writer);
      if (!job->outcome.ok()) continue;
      own->merge(*writes);
      writes->swap(*own);
    }
    if (writes->empty()) return absl::OkStatus();
    RETURN_IF_ERROR(SendWrites(*writes, *connection));
    absl::Status committed = connection->Run("COMMIT").status();
    if (!absl::IsUnavailable(committed)) return committed;
    // It may yet land, and until then nobody else may have its locks.
    manager_->Abandon(committed);
    return absl::UnknownError(absl::StrCat(
        committed.message(), "; it is unknown whether the change was made"));
  }

  const int32_t lock_class_;
  const std::unique_ptr<SharedLockManager> manager_;
  Pool readers_;
  Glances glances_;
  AdvisoryCommitLocks commit_locks_;
  Pool writer_;
  CommitQueue commits_{
      [this](const CommitQueue::Group& group) { return Commit(group); }};
};

}  // namespace

absl::StatusOr<std::unique_ptr<Store>> OpenStore(const Settings& settings) {
  ASSIGN_OR_RETURN(auto connection, Connection::Open(settings));
  RETURN_IF_ERROR(ProvideTables(*connection));
  ASSIGN_OR_RETURN(
      const Rows table,
      connection->Query("SELECT 'dsline_items'::regclass::oid::int8"));
  const auto lock_class = static_cast<int32_t>(table.Number(0, 0));
  connection.reset();
  ASSIGN_OR_RETURN(auto manager, SharedLockManager::Open(settings, lock_class));
  manager->reading_waiters.set_max(settings.connections / 2);
  auto store = std::make_unique<PostgresqlStore>(settings, lock_class,
                                                 std::move(manager));
  RETURN_IF_ERROR(store->OpenFirstConnections());
  return store;
}

}  // namespace dsline::store::postgresql
