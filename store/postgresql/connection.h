#ifndef DSLINE_STORE_POSTGRESQL_CONNECTION_H_
#define DSLINE_STORE_POSTGRESQL_CONNECTION_H_

#include <cstdint>
#include <initializer_list>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "store/postgresql/store.h"

struct pg_conn;
struct pg_result;

namespace dsline::store::postgresql {

// The result of Connection::Query(), with its values in binary form.
class Rows {
 public:
  explicit Rows(pg_result* result);

  int size() const;
  // nullopt for NULL.
  std::optional<absl::string_view> Bytes(int row, int column) const;
  // Returns the value of an int8 column.
  uint64_t Number(int row, int column) const;

 private:
  std::shared_ptr<pg_result> result_;
};

// These encode parameters of the types int8, int8[] and bytea[]. A bytea
// parameter needs no encoding.
std::string Int8(uint64_t number);
std::string Int8Array(const std::vector<uint64_t>& numbers);
std::string ByteaArray(const std::vector<absl::string_view>& elements);

// A connection to PostgreSQL. Connects only to a server that accepts writes,
// since a standby can have outdated grants. Calls fail with UNAVAILABLE when
// the server is lost or has stopped answering. Not thread-safe.
class Connection {
 public:
  // Connects, and runs the statements in `setup`. Fails with RESOURCE_EXHAUSTED
  // if the server has too many connections.
  static absl::StatusOr<std::unique_ptr<Connection>> Open(
      const Settings& settings, const std::string& setup = "");

  bool broken() const;
  bool in_transaction() const;
  int descriptor() const;

  // Runs statements, which must contain no text from a user. Returns the number
  // of rows that the last statement gave.
  absl::StatusOr<int> Run(const std::string& statements);
  // Like Run(), but does not wait. The next Run() or Query() waits for the
  // statements, and ignores their outcome.
  void Start(const char* statements);

  // Runs a statement with parameters. `statement` must be a string literal,
  // because it is prepared at its first use and then known by its address.
  absl::StatusOr<Rows> Query(
      const char* statement,
      std::initializer_list<absl::string_view> parameters = {});

  // Holds a statement back, to be sent with the next Query() in one round trip.
  // That fails if any of them does. Outside a transaction, they form one.
  void Queue(const char* statement,
             std::initializer_list<absl::string_view> parameters = {});

  // Returns the payloads of the notifications that have arrived. Does not wait.
  std::vector<std::string> TakeNotifications();

 private:
  Connection(pg_conn* connection, Settings settings);

  // Sends what is queued and waits for a result. False if the server has gone.
  bool AwaitResult();
  // Waits for all that was sent, and returns the first error or else the last
  // result.
  absl::StatusOr<Rows> Finish();

  // Sends what Queue() has held back, and returns as Finish() does.
  absl::StatusOr<Rows> FinishQueued();

  absl::StatusOr<Rows> Check(pg_result* result) const;

  const std::shared_ptr<pg_conn> connection_;
  const Settings settings_;
  bool started_ = false;
  bool silent_ = false;
  std::map<const char*, std::string> prepared_;
  // For each command that is held back: the statement that it prepares, or null
  // if it runs one.
  std::vector<const char*> queued_;
  uint64_t names_used_ = 0;
};

}  // namespace dsline::store::postgresql

#endif  // DSLINE_STORE_POSTGRESQL_CONNECTION_H_
