#include "store/postgresql/store.h"

#include "common/status.h"
#include "store/batched_reader.h"
#include "store/commit_queue.h"
#include "store/overlay.h"
#include "store/postgresql/board.h"
#include "store/postgresql/pool.h"

namespace dsline::store::postgresql {
namespace {

// The lock, whose number spells "dsline", lets gateways start together. The
// test comes first since even CREATE INDEX IF NOT EXISTS waits for writers.
constexpr char kCreateTables[] = R"sql(
  SELECT pg_advisory_xact_lock(110446952279653);
  DO $$ BEGIN IF to_regclass('dsline_items') IS NULL THEN
    CREATE TABLE dsline_items (key bytea PRIMARY KEY, value bytea NOT NULL);
    CREATE SEQUENCE dsline_claim_ids;
    CREATE UNLOGGED TABLE dsline_gateways (id integer PRIMARY KEY);
    CREATE UNLOGGED TABLE dsline_claims (
      id int8 PRIMARY KEY, topic int8 NOT NULL, gateway integer NOT NULL,
      waiting boolean NOT NULL, claim bytea NOT NULL);
    CREATE INDEX ON dsline_claims (topic);
    CREATE INDEX ON dsline_claims (gateway);
    CREATE INDEX ON dsline_claims (topic) WHERE waiting;
  END IF; END $$)sql";

// A frozen gateway must not keep the others from writing for ever.
constexpr char kWriterSetup[] =
    "SET idle_in_transaction_session_timeout = '30s';"
    "SELECT set_config('synchronous_commit', 'on', false)"
    " WHERE current_setting('synchronous_commit') = 'off'";

constexpr char kValueOfKey[] = "SELECT value FROM dsline_items WHERE key = $1";
#define DSLINE_SELECT_ITEMS                                          \
  "SELECT key, CASE WHEN octet_length(value) <= 8192 THEN value END" \
  " FROM dsline_items "
constexpr char kFirstItems[] = DSLINE_SELECT_ITEMS
    "WHERE key >= $1 AND key < $2 ORDER BY key LIMIT $3::int8";
constexpr char kLastItems[] = DSLINE_SELECT_ITEMS
    "WHERE key >= $1 AND key < $2 ORDER BY key DESC LIMIT $3::int8";
constexpr char kItemsWithKeys[] =
    DSLINE_SELECT_ITEMS "WHERE key = ANY($1::bytea[]) ORDER BY key";
#undef DSLINE_SELECT_ITEMS

// What the transaction of a connection sees.
class TableItems final : public DistantItems {
 public:
  explicit TableItems(std::shared_ptr<Connection> connection)
      : connection_(std::move(connection)) {}

  Items InRange(absl::string_view low, absl::string_view high, size_t limit,
                bool backward) override {
    return ItemsOf(connection_->Query(backward ? kLastItems : kFirstItems,
                                      {low, high, Int8(limit)}));
  }

  Items WithKeys(const std::vector<std::string>& keys) override {
    return ItemsOf(connection_->Query(
        kItemsWithKeys, {ByteaArray({keys.begin(), keys.end()})}));
  }

  absl::StatusOr<std::string> LargeValue(absl::string_view key) override {
    ASSIGN_OR_RETURN(const Rows rows, connection_->Query(kValueOfKey, {key}));
    if (rows.size() == 0)
      return DataLoss("an item left the store while it was being read");
    return std::string(rows.Bytes(0, 0).value_or(""));
  }

 private:
  static Items ItemsOf(const absl::StatusOr<Rows>& rows) {
    RETURN_IF_ERROR(rows.status());
    std::vector<Item> items;
    items.reserve(rows->size());
    for (int row = 0; row < rows->size(); ++row)
      items.push_back({std::string(rows->Bytes(row, 0).value_or("")),
                       std::optional<std::string>(rows->Bytes(row, 1))});
    return items;
  }

  const std::shared_ptr<Connection> connection_;
};

absl::Status Send(const PendingWrites& writes, Connection& connection) {
  constexpr size_t kBytesPerStatement = size_t{8} << 20;
  for (auto write = writes.begin(); write != writes.end();) {
    std::vector<absl::string_view> keys;
    std::vector<absl::string_view> values;
    std::vector<absl::string_view> deleted;
    for (size_t bytes = 0; write != writes.end() && bytes < kBytesPerStatement;
         ++write) {
      const auto& [key, value] = *write;
      (value ? keys : deleted).emplace_back(key);
      if (value) values.emplace_back(*value);
      bytes += key.size() + (value ? value->size() : 0);
    }
    if (!keys.empty()) {
      RETURN_IF_ERROR(connection
                          .Query("INSERT INTO dsline_items SELECT * FROM "
                                 "unnest($1::bytea[], $2::bytea[]) ON CONFLICT "
                                 "(key) DO UPDATE SET value = excluded.value",
                                 {ByteaArray(keys), ByteaArray(values)})
                          .status());
    }
    if (deleted.empty()) continue;
    RETURN_IF_ERROR(
        connection
            .Query("DELETE FROM dsline_items WHERE key = ANY($1::bytea[])",
                   {ByteaArray(deleted)})
            .status());
  }
  return absl::OkStatus();
}

class PostgresqlStore final : public Store {
 public:
  PostgresqlStore(const Settings& settings, int32_t lock_class,
                  std::unique_ptr<Board> board)
      : lock_class_(lock_class),
        board_(std::move(board)),
        readers_(settings, settings.connections, ""),
        glances_(settings, 4, ""),
        writer_(settings, 1, kWriterSetup) {}

  absl::StatusOr<std::unique_ptr<Reader>> Snapshot() override {
    // The first query fixes the snapshot.
    ASSIGN_OR_RETURN(
        auto connection,
        readers_.Begin(
            "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SELECT 1"));
    return std::make_unique<BatchedReader>(
        std::make_shared<TableItems>(std::move(connection)));
  }

  absl::StatusOr<std::optional<std::string>> Latest(
      absl::string_view key) override {
    std::optional<std::string> value;
    RETURN_IF_ERROR(glances_
                        .Take([&](Connection& connection) -> absl::Status {
                          ASSIGN_OR_RETURN(
                              const Rows rows,
                              connection.Query(kValueOfKey, {key}));
                          if (rows.size() > 0)
                            value = std::string(rows.Bytes(0, 0).value_or(""));
                          return absl::OkStatus();
                        })
                        .status());
    return value;
  }

  absl::Status Update(
      absl::FunctionRef<absl::Status(Writer&)> change) override {
    return commits_.Run(change);
  }

  ClaimBoard& claims() override { return *board_; }
  bool shared() const override { return true; }
  absl::Status CheckClaims() override { return board_->Check(); }

 private:
  absl::Status Commit(const CommitQueue::Group& group) {
    ASSIGN_OR_RETURN(
        const auto connection,
        writer_.Begin(absl::StrCat("BEGIN; SELECT pg_advisory_xact_lock(",
                                   lock_class_, ", 0)")));
    RETURN_IF_ERROR(board_->Fence(*connection));
    const auto writes = std::make_shared<PendingWrites>();
    const auto so_far =
        std::make_shared<Overlay>(std::make_shared<BatchedReader>(
                                      std::make_shared<TableItems>(connection)),
                                  writes);
    for (CommitQueue::Job* job : group) {
      const auto own = std::make_shared<PendingWrites>();
      Overlay writer(so_far, own);
      job->outcome = job->change(writer);
      if (!job->outcome.ok()) continue;
      own->merge(*writes);
      writes->swap(*own);
    }
    if (writes->empty()) return absl::OkStatus();
    RETURN_IF_ERROR(Send(*writes, *connection));
    absl::Status committed = connection->Run("COMMIT").status();
    if (!absl::IsUnavailable(committed)) return committed;
    // It may yet land, and until then nobody else may have its locks.
    board_->Abandon(committed);
    return absl::UnknownError(absl::StrCat(
        committed.message(), "; it is unknown whether the change was made"));
  }

  const int32_t lock_class_;
  const std::unique_ptr<Board> board_;
  Pool readers_;
  // Apart, so that streams whose clients have stalled keep nobody from signing
  // in.
  Pool glances_;
  Pool writer_;
  CommitQueue commits_{
      [this](const CommitQueue::Group& group) { return Commit(group); }};
};

}  // namespace

absl::StatusOr<std::unique_ptr<Store>> OpenStore(const Settings& settings) {
  ASSIGN_OR_RETURN(const auto connection, Connection::Open(settings));
  RETURN_IF_ERROR(connection->Run(kCreateTables).status());
  ASSIGN_OR_RETURN(
      const Rows table,
      connection->Query("SELECT 'dsline_items'::regclass::oid::int8"));
  const auto lock_class = static_cast<int32_t>(table.Number(0, 0));
  ASSIGN_OR_RETURN(auto board, Board::Open(settings, lock_class));
  board->reading_waiters.set_most(settings.connections / 2);
  return std::make_unique<PostgresqlStore>(settings, lock_class,
                                           std::move(board));
}

}  // namespace dsline::store::postgresql
