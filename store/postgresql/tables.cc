#include "store/postgresql/tables.h"

#include "common/log.h"
#include "common/status.h"
#include "store/checksum.h"
#include "store/damage.h"
#include "store/format.h"

namespace dsline::store::postgresql {
namespace {

// The lock, whose number spells "dsline", lets gateways start together. The
// tests come first since even CREATE INDEX IF NOT EXISTS waits for writers. A
// table of format version 1 gets an empty column, which that release ignores.
constexpr char kCreateTables[] = R"sql(
  SELECT pg_advisory_xact_lock(110446952279653);
  DO $$ BEGIN
  IF to_regclass(quote_ident(current_schema()) || '.dsline_items') IS NULL THEN
    CREATE TABLE dsline_items (
      key bytea PRIMARY KEY, value bytea NOT NULL, checksum bytea NOT NULL);
    CREATE SEQUENCE dsline_claim_ids;
    CREATE UNLOGGED TABLE dsline_gateways (id integer PRIMARY KEY);
    CREATE UNLOGGED TABLE dsline_claims (
      id int8 PRIMARY KEY, topic int8 NOT NULL, gateway integer NOT NULL,
      waiting boolean NOT NULL, claim bytea NOT NULL);
    CREATE INDEX ON dsline_claims (topic);
    CREATE INDEX ON dsline_claims (gateway);
    CREATE INDEX ON dsline_claims (topic) WHERE waiting;
  ELSIF NOT EXISTS (SELECT FROM pg_attribute WHERE attname = 'checksum'
                    AND attrelid = 'dsline_items'::regclass) THEN
    ALTER TABLE dsline_items ADD checksum bytea;
  END IF; END $$)sql";

constexpr char kStoreOfAnotherSchema[] = R"sql(
  SELECT FROM pg_class WHERE oid = to_regclass('dsline_items')
    AND relnamespace <> to_regnamespace(quote_ident(current_schema())))sql";

constexpr char kChecksumsAreRequired[] = R"sql(
  SELECT FROM pg_attribute WHERE attname = 'checksum' AND attnotnull
    AND attrelid = 'dsline_items'::regclass)sql";

#define DSLINE_SELECT_ITEMS                                           \
  "SELECT key, CASE WHEN octet_length(value) <= 8192 THEN value END," \
  " checksum FROM dsline_items "
constexpr char kFirstItems[] = DSLINE_SELECT_ITEMS
    "WHERE key >= $1 AND key < $2 ORDER BY key LIMIT $3::int8";
constexpr char kLastItems[] = DSLINE_SELECT_ITEMS
    "WHERE key >= $1 AND key < $2 ORDER BY key DESC LIMIT $3::int8";
constexpr char kItemsWithKeys[] =
    DSLINE_SELECT_ITEMS "WHERE key = ANY($1::bytea[]) ORDER BY key";
constexpr char kItemsAround[] =
    "SELECT near.*, place.number FROM unnest($1::bytea[]) WITH ORDINALITY AS "
    "place (wanted, number), LATERAL (" DSLINE_SELECT_ITEMS
    "WHERE key >= COALESCE((SELECT key FROM dsline_items WHERE key < wanted "
    "ORDER BY key DESC LIMIT 1), '') ORDER BY key LIMIT 3) AS near "
    "ORDER BY place.number, near.key";
constexpr char kItemsThrough[] =
    "WITH named AS (" DSLINE_SELECT_ITEMS
    "WHERE key = ANY($1::bytea[])) TABLE named UNION ALL " DSLINE_SELECT_ITEMS
    "WHERE key = ANY(ARRAY(SELECT ($3::bytea[])[array_position($2::bytea[], "
    "key)] || value FROM named AS link (key, value)))";
#undef DSLINE_SELECT_ITEMS

// The value of a row of key, value and checksum; nullopt if it was not sent or
// is damaged. Only a store of format version 1 has rows without checksums.
std::optional<std::string> SoundValue(const Rows& rows, int row) {
  const auto value = rows.Bytes(row, 1);
  const auto checksum = rows.Bytes(row, 2);
  if (!value || (checksum && !ItemMatches(rows.Bytes(row, 0).value_or(""),
                                          *value, *checksum)))
    return std::nullopt;
  return std::string(*value);
}

// A damaged value is left out like a large one, so that it fails only a read
// that reaches it.
class TableItems final : public DistantItems {
 public:
  explicit TableItems(std::shared_ptr<Connection> connection)
      : connection_(std::move(connection)) {}

  Items InRange(absl::string_view low, absl::string_view high, size_t limit,
                bool backward) override {
    return ItemsIn(connection_->Query(backward ? kLastItems : kFirstItems,
                                      {low, high, Int8(limit)}));
  }

  Items WithKeys(const std::vector<std::string>& keys) override {
    return ItemsIn(connection_->Query(
        kItemsWithKeys, {ByteaArray({keys.begin(), keys.end()})}));
  }

  Runs Around(const std::vector<std::string>& keys) override {
    const absl::StatusOr<Rows> rows = connection_->Query(
        kItemsAround, {ByteaArray({keys.begin(), keys.end()})});
    ASSIGN_OR_RETURN(std::vector<Item> items, ItemsIn(rows));
    std::vector<std::vector<Item>> runs;
    for (int row = 0; row < rows->size(); ++row) {
      if (row == 0 || rows->Number(row, 3) != rows->Number(row - 1, 3))
        runs.emplace_back();
      runs.back().push_back(std::move(items[row]));
    }
    return runs;
  }

  absl::StatusOr<std::string> LargeValue(absl::string_view key) override {
    ASSIGN_OR_RETURN(auto value, ReadValue(*connection_, key));
    if (!value) return DamageNear(key);
    return *std::move(value);
  }

  static Items ItemsIn(const absl::StatusOr<Rows>& rows) {
    RETURN_IF_ERROR(rows.status());
    std::vector<Item> items;
    items.reserve(rows->size());
    for (int row = 0; row < rows->size(); ++row)
      items.push_back({std::string(rows->Bytes(row, 0).value_or("")),
                       SoundValue(*rows, row)});
    return items;
  }

 private:
  const std::shared_ptr<Connection> connection_;
};

std::string ChecksumBytes(absl::string_view key, absl::string_view value) {
  return {ChecksumOf(key, value).data(), kChecksumSize};
}

// Gives the last key that it reached, or nothing at the end.
absl::StatusOr<std::string> AddChecksumsAfter(Connection& connection,
                                              const std::string& after) {
  constexpr uint64_t kRowsAtOnce = 4096;
  ASSIGN_OR_RETURN(
      const Rows rows,
      connection.Query(kFirstItems, {after + '\0', "\xFF", Int8(kRowsAtOnce)}));
  std::vector<absl::string_view> keys;
  std::vector<std::string> checksums;
  for (int row = 0; row < rows.size(); ++row) {
    const absl::string_view key =
        keys.emplace_back(rows.Bytes(row, 0).value_or(""));
    std::optional<std::string> value(rows.Bytes(row, 1));
    if (!value) {
      ASSIGN_OR_RETURN(value, ReadValue(connection, key));
    }
    checksums.push_back(ChecksumBytes(key, value.value_or("")));
  }
  if (keys.empty()) return "";
  RETURN_IF_ERROR(
      connection
          .Query("UPDATE dsline_items SET checksum = given.checksum FROM "
                 "unnest($1::bytea[], $2::bytea[]) AS given (key, checksum) "
                 "WHERE dsline_items.key = given.key AND dsline_items.key "
                 "BETWEEN $3 AND $4",
                 {ByteaArray(keys),
                  ByteaArray({checksums.begin(), checksums.end()}),
                  keys.front(), keys.back()})
          .status());
  return std::string(keys.back());
}

}  // namespace

absl::Status ProvideTables(Connection& connection) {
  ASSIGN_OR_RETURN(const int others, connection.Run(kStoreOfAnotherSchema));
  if (others > 0)
    LogWarning(
        "a later schema of search_path has a store, but a new one is made in "
        "the first; to use that one, put its schema first");
  return connection.Run(kCreateTables).status();
}

std::shared_ptr<DistantItems> ItemsOf(std::shared_ptr<Connection> connection) {
  return std::make_shared<TableItems>(std::move(connection));
}

absl::StatusOr<std::optional<std::string>> ReadValue(Connection& connection,
                                                     absl::string_view key) {
  ASSIGN_OR_RETURN(
      const Rows rows,
      connection.Query(
          "SELECT key, value, checksum FROM dsline_items WHERE key = $1",
          {key}));
  if (rows.size() == 0) return std::nullopt;
  std::optional<std::string> value = SoundValue(rows, 0);
  if (!value) return DamageNear(key);
  return value;
}

DistantItems::Items ReadThrough(
    Connection& connection, const std::vector<absl::string_view>& keys,
    const std::vector<absl::string_view>& links,
    const std::vector<absl::string_view>& prefixes) {
  return TableItems::ItemsIn(
      links.empty() ? connection.Query(kItemsWithKeys, {ByteaArray(keys)})
                    : connection.Query(kItemsThrough,
                                       {ByteaArray(keys), ByteaArray(links),
                                        ByteaArray(prefixes)}));
}

absl::Status SendWrites(const PendingWrites& writes, Connection& connection) {
  constexpr size_t kBytesPerStatement = size_t{8} << 20;
  for (auto write = writes.begin(); write != writes.end();) {
    std::vector<absl::string_view> keys;
    std::vector<absl::string_view> values;
    std::vector<std::string> checksums;
    std::vector<absl::string_view> deleted;
    for (size_t bytes = 0; write != writes.end() && bytes < kBytesPerStatement;
         ++write) {
      const auto& [key, value] = *write;
      (value ? keys : deleted).emplace_back(key);
      bytes += key.size() + (value ? value->size() : 0);
      if (!value) continue;
      values.emplace_back(*value);
      checksums.push_back(ChecksumBytes(key, *value));
    }
    if (!keys.empty()) {
      RETURN_IF_ERROR(
          connection
              .Query(
                  "INSERT INTO dsline_items SELECT * FROM "
                  "unnest($1::bytea[], $2::bytea[], $3::bytea[]) ON CONFLICT "
                  "(key) DO UPDATE SET value = excluded.value, checksum = "
                  "excluded.checksum",
                  {ByteaArray(keys), ByteaArray(values),
                   ByteaArray({checksums.begin(), checksums.end()})})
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

// NOT NULL then keeps any gateway of the earlier release from adding or
// changing an item.
absl::Status AddChecksumsToTable(Connection& connection) {
  ASSIGN_OR_RETURN(const int required, connection.Run(kChecksumsAreRequired));
  if (required > 0) return absl::OkStatus();
  LogInfo(
      absl::StrCat("upgrading the store to format version ", kFormatVersion));
  std::string after;
  do {
    ASSIGN_OR_RETURN(after, AddChecksumsAfter(connection, after));
  } while (!after.empty());
  RETURN_IF_ERROR(SendWrites(
      {{std::string(kFormatKey), Encoder().Number(kFormatVersion).Take()}},
      connection));
  return connection.Run("ALTER TABLE dsline_items ALTER checksum SET NOT NULL")
      .status();
}

}  // namespace dsline::store::postgresql
