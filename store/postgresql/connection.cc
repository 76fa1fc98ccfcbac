#include "store/postgresql/connection.h"

#include <libpq-fe.h>
#include <poll.h>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "common/status.h"
#include "store/codec.h"

namespace dsline::store::postgresql {
namespace {

// Every statement is meant to walk a primary key, whatever the statistics say.
// The keepalives make the server let go of a gateway that has vanished.
constexpr char kSetup[] =
    "SET enable_seqscan = off; SET enable_bitmapscan = off; SET jit = off;"
    "SET plan_cache_mode = force_generic_plan;"
    "SET default_transaction_isolation = 'read committed';"
    "SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 5;"
    "SET tcp_keepalives_count = 4; SET tcp_user_timeout = 30000;";

Encoder StartArray(uint32_t type, size_t length) {
  Encoder array;
  // One dimension, no NULL, the type, the length, the first index.
  for (const uint32_t field : {1U, 0U, type, static_cast<uint32_t>(length), 1U})
    array.Number(field);
  return array;
}

// libpq's messages would repeat a URL that it cannot parse, or the part of a
// password that it has taken for something else.
bool IsSound(const std::string& url) {
  PQconninfoOption* parsed = PQconninfoParse(url.c_str(), nullptr);
  bool sound = parsed != nullptr;
  for (const PQconninfoOption* each = parsed; sound && each->keyword != nullptr;
       ++each) {
    const absl::string_view key = each->keyword;
    const absl::string_view value = absl::NullSafeStringView(each->val);
    sound = key == "port" ? value.find_first_not_of("0123456789,") ==
                                absl::string_view::npos
                          : (key != "host" && key != "dbname") ||
                                !absl::StrContains(value, '@');
  }
  PQconninfoFree(parsed);
  return sound;
}

// libpq's parameters, of which later ones override earlier ones.
class Parameters {
 public:
  explicit Parameters(const Settings& settings) {
    Add("application_name", "dsline");
    Add("connect_timeout", "5");
    Add("keepalives_idle", "10");
    Add("keepalives_interval", "5");
    Add("tcp_user_timeout", "30000");
    Add("dbname", settings.url.c_str());
    Add("password", settings.password.c_str());
  }

  // The value must outlive this.
  Parameters& Add(const char* key, const char* value) {
    keys_.insert(keys_.end() - 1, key);
    values_.insert(values_.end() - 1, value);
    return *this;
  }

  PGconn* Connect() const {
    return PQconnectdbParams(keys_.data(), values_.data(), /*expand_dbname=*/1);
  }

  PGPing Ping() {
    Add("connect_timeout", "3");
    return PQpingParams(keys_.data(), values_.data(), /*expand_dbname=*/1);
  }

 private:
  std::vector<const char*> keys_{nullptr};
  std::vector<const char*> values_{nullptr};
};

}  // namespace

Rows::Rows(pg_result* result) : result_(result, PQclear) {}

int Rows::size() const { return PQntuples(result_.get()); }

std::optional<absl::string_view> Rows::Bytes(int row, int column) const {
  if (PQgetisnull(result_.get(), row, column) != 0) return std::nullopt;
  return absl::string_view(PQgetvalue(result_.get(), row, column),
                           PQgetlength(result_.get(), row, column));
}

uint64_t Rows::Number(int row, int column) const {
  return Decoder(Bytes(row, column).value_or("")).Number<uint64_t>();
}

std::string Int8(uint64_t number) { return Encoder().Number(number).Take(); }

std::string Int8Array(const std::vector<uint64_t>& numbers) {
  constexpr uint32_t kInt8Type = 20;
  Encoder array = StartArray(kInt8Type, numbers.size());
  for (const uint64_t number : numbers) array.String(Int8(number));
  return array.Take();
}

std::string ByteaArray(const std::vector<absl::string_view>& elements) {
  constexpr uint32_t kByteaType = 17;
  Encoder array = StartArray(kByteaType, elements.size());
  for (const absl::string_view element : elements) array.String(element);
  return array.Take();
}

Connection::Connection(pg_conn* connection, Settings settings)
    : connection_(connection, PQfinish), settings_(std::move(settings)) {
  PQsetnonblocking(connection, 1);
  PQsetNoticeProcessor(
      connection, [](void*, const char*) {}, nullptr);
}

absl::StatusOr<std::unique_ptr<Connection>> Connection::Open(
    const Settings& settings, const std::string& setup) {
  if (!IsSound(settings.url))
    return InvalidArgument(
        "the store's URL is not one that PostgreSQL accepts; in a password, "
        "write @ as %40, / as %2F and % as %25");
  std::unique_ptr<Connection> connection(new Connection(
      Parameters(settings).Add("target_session_attrs", "read-write").Connect(),
      settings));
  if (connection->broken()) {
    absl::Status refusal = connection->Check(nullptr).status();
    // libpq gives no SQLSTATE for a refused connection, so its text must tell.
    if (absl::StrContains(refusal.message(), "too many") ||
        absl::StrContains(refusal.message(), "connection slots"))
      return absl::ResourceExhaustedError(refusal.message());
    return refusal;
  }
  RETURN_IF_ERROR(connection->Run(kSetup + setup).status());
  return connection;
}

bool Connection::broken() const {
  return silent_ || PQstatus(connection_.get()) != CONNECTION_OK;
}

bool Connection::in_transaction() const {
  return PQtransactionStatus(connection_.get()) != PQTRANS_IDLE;
}

int Connection::descriptor() const { return PQsocket(connection_.get()); }

absl::StatusOr<Rows> Connection::Check(pg_result* result) const {
  Rows rows(result);
  const ExecStatusType status = PQresultStatus(result);
  if (status == PGRES_COMMAND_OK || status == PGRES_TUPLES_OK) return rows;
  const char* state = PQresultErrorField(result, PG_DIAG_SQLSTATE);
  const char* reason = PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY);
  const std::string message = absl::StrCat(
      "the store failed: ",
      absl::StrReplaceAll(
          absl::StripAsciiWhitespace(
              reason != nullptr ? reason : PQerrorMessage(connection_.get())),
          {{"\n", " "}, {"\t", ""}}));
  if (broken() || state == nullptr || absl::StartsWith(state, "57"))
    return absl::UnavailableError(message);
  if (absl::StartsWith(state, "53"))
    return absl::ResourceExhaustedError(message);
  if (absl::StartsWith(state, "XX")) return absl::DataLossError(message);
  return absl::InternalError(message);
}

// A statement can wait long for a lock, so silence alone proves nothing. A
// server that does not answer a new connection either has stopped.
bool Connection::AwaitResult() {
  constexpr int kMillisecondsBeforePing = 2000;
  PGconn* const connection = connection_.get();
  while (!broken()) {
    const bool sending = PQflush(connection) == 1;
    if (!sending && PQisBusy(connection) == 0) return true;
    pollfd socket{
        .fd = descriptor(),
        .events = static_cast<short>(sending ? POLLIN | POLLOUT : POLLIN)};
    if (poll(&socket, 1, kMillisecondsBeforePing) != 0) {
      if (PQconsumeInput(connection) == 0) return false;
      continue;
    }
    const char* const address = PQhostaddr(connection);
    Parameters same_server(settings_);
    same_server.Add("host", PQhost(connection))
        .Add("hostaddr", address)
        .Add("port", PQport(connection));
    silent_ =
        same_server.Ping() == PQPING_NO_RESPONSE && poll(&socket, 1, 0) == 0;
  }
  return false;
}

absl::StatusOr<Rows> Connection::Finish() {
  std::optional<absl::StatusOr<Rows>> outcome;
  while (AwaitResult()) {
    PGresult* const result = PQgetResult(connection_.get());
    if (result == nullptr) return outcome ? *outcome : Check(nullptr);
    absl::StatusOr<Rows> rows = Check(result);
    if (!outcome || outcome->ok()) outcome = std::move(rows);
  }
  if (silent_)
    return Unavailable("the store failed: PostgreSQL has stopped answering");
  return Check(nullptr);
}

void Connection::Start(const char* statements) {
  started_ = PQsendQuery(connection_.get(), statements) != 0;
}

absl::StatusOr<int> Connection::Run(const std::string& statements) {
  if (std::exchange(started_, false)) Finish().IgnoreError();
  if (!queued_.empty()) RETURN_IF_ERROR(FinishQueued().status());
  PQsendQuery(connection_.get(), statements.c_str());
  ASSIGN_OR_RETURN(const Rows rows, Finish());
  return rows.size();
}

absl::StatusOr<Rows> Connection::Query(
    const char* statement,
    std::initializer_list<absl::string_view> parameters) {
  Queue(statement, parameters);
  return FinishQueued();
}

absl::StatusOr<Rows> Connection::FinishQueued() {
  PQpipelineSync(connection_.get());
  std::optional<absl::StatusOr<Rows>> outcome;
  for (const char* prepares : std::exchange(queued_, {})) {
    absl::StatusOr<Rows> rows = Finish();
    if (!rows.ok()) prepared_.erase(prepares);
    if (!outcome || outcome->ok()) outcome = std::move(rows);
  }
  if (AwaitResult()) PQclear(PQgetResult(connection_.get()));
  // Until the end of the pipeline, its implicit commit can still fail.
  if (PQexitPipelineMode(connection_.get()) == 1) return *std::move(outcome);
  silent_ = true;
  return outcome->ok() ? Check(nullptr) : *std::move(outcome);
}

void Connection::Queue(const char* statement,
                       std::initializer_list<absl::string_view> parameters) {
  if (std::exchange(started_, false)) Finish().IgnoreError();
  if (queued_.empty()) PQenterPipelineMode(connection_.get());
  if (!prepared_.contains(statement)) {
    const std::string& name = prepared_[statement] =
        absl::StrCat("dsline", names_used_++);
    PQsendPrepare(connection_.get(), name.c_str(), statement, 0, nullptr);
    queued_.push_back(statement);
  }
  queued_.push_back(nullptr);
  std::vector<const char*> values;
  std::vector<int> sizes;
  for (const absl::string_view parameter : parameters) {
    values.push_back(parameter.empty() ? "" : parameter.data());
    sizes.push_back(static_cast<int>(parameter.size()));
  }
  constexpr int kBinary = 1;
  const std::vector<int> formats(values.size(), kBinary);
  PQsendQueryPrepared(connection_.get(), prepared_[statement].c_str(),
                      static_cast<int>(values.size()), values.data(),
                      sizes.data(), formats.data(), kBinary);
}

std::vector<std::string> Connection::TakeNotifications() {
  std::vector<std::string> payloads;
  PQconsumeInput(connection_.get());
  while (PGnotify* notification = PQnotifies(connection_.get())) {
    payloads.emplace_back(notification->extra);
    PQfreemem(notification);
  }
  return payloads;
}

}  // namespace dsline::store::postgresql
