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

// The rows of a statement with parameters, in binary form.
class Rows {
 public:
  explicit Rows(pg_result* result);

  int size() const;
  // nullopt for NULL.
  std::optional<absl::string_view> Bytes(int row, int column) const;
  // Of an int8.
  uint64_t Number(int row, int column) const;

 private:
  std::shared_ptr<pg_result> result_;
};

// Parameters of the types int8 and bytea[]. A bytea is its bytes.
std::string Int8(uint64_t number);
std::string ByteaArray(const std::vector<absl::string_view>& elements);

// Reaches only a server that takes writes, since a standby can have old grants.
// Fails with UNAVAILABLE when the server is lost, or has stopped answering. Not
// thread-safe.
class Connection {
 public:
  // `setup` is run first. Fails with RESOURCE_EXHAUSTED if the server is at a
  // limit of connections.
  static absl::StatusOr<std::unique_ptr<Connection>> Open(
      const Settings& settings, const std::string& setup = "");

  bool broken() const;
  bool in_transaction() const;
  int descriptor() const;

  // Runs statements that hold no user's text. Gives the last one's count of
  // rows.
  absl::StatusOr<int> Run(const std::string& statements);
  // The same, but its end is not waited for until the next call.
  void Start(const char* statements);

  // `statement` is a literal, and is prepared at its first use.
  absl::StatusOr<Rows> Query(
      const char* statement,
      std::initializer_list<absl::string_view> parameters = {});

  // The payloads that have arrived. Does not wait.
  std::vector<std::string> TakeNotifications();

 private:
  Connection(pg_conn* connection, Settings settings);

  // Sends what is queued and waits for a result. False if the server has gone.
  bool AwaitResult();
  // The last result of what was sent.
  absl::StatusOr<Rows> Finish();

  absl::StatusOr<Rows> Check(pg_result* result) const;

  const std::shared_ptr<pg_conn> connection_;
  const Settings settings_;
  bool started_ = false;
  bool silent_ = false;
  std::map<const char*, std::string> prepared_;
};

}  // namespace dsline::store::postgresql

#endif  // DSLINE_STORE_POSTGRESQL_CONNECTION_H_
