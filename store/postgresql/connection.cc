#include "store/postgresql/connection.h"

#include <libpq-fe.h>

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

std::string ByteaArray(const std::vector<absl::string_view>& elements) {
  constexpr uint32_t kByteaType = 17;
  Encoder array;
  // One dimension, no NULL, the type, the length, the first index.
  for (const uint32_t field :
       {1U, 0U, kByteaType, static_cast<uint32_t>(elements.size()), 1U})
    array.Number(field);
  for (const absl::string_view element : elements) array.String(element);
  return array.Take();
}

Connection::Connection(pg_conn* connection)
    : connection_(connection, PQfinish) {
  PQsetNoticeProcessor(
      connection, [](void*, const char*) {}, nullptr);
}

absl::StatusOr<std::unique_ptr<Connection>> Connection::Open(
    const Settings& settings, const std::string& setup) {
  if (!IsSound(settings.url))
    return InvalidArgument(
        "the store's URL is not one that PostgreSQL accepts; in a password, "
        "write @ as %40, / as %2F and % as %25");
  // The URL overrides those before it.
  const char* const keys[] = {"application_name", "connect_timeout",
                              "keepalives_idle",  "keepalives_interval",
                              "tcp_user_timeout", "dbname",
                              "password",         nullptr};
  const char* const values[] = {"dsline",
                                "10",
                                "10",
                                "5",
                                "30000",
                                settings.url.c_str(),
                                settings.password.c_str(),
                                nullptr};
  std::unique_ptr<Connection> connection(
      new Connection(PQconnectdbParams(keys, values, /*expand_dbname=*/1)));
  if (connection->broken()) return connection->Check(nullptr).status();
  RETURN_IF_ERROR(connection->Run(kSetup + setup).status());
  return connection;
}

bool Connection::broken() const {
  return PQstatus(connection_.get()) != CONNECTION_OK;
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

void Connection::Start(const char* statements) {
  PQsendQuery(connection_.get(), statements);
}

void Connection::FinishStarted() {
  while (PGresult* result = PQgetResult(connection_.get())) PQclear(result);
}

absl::StatusOr<int> Connection::Run(const std::string& statements) {
  FinishStarted();
  ASSIGN_OR_RETURN(const Rows rows,
                   Check(PQexec(connection_.get(), statements.c_str())));
  return rows.size();
}

absl::StatusOr<Rows> Connection::Query(
    const char* statement,
    std::initializer_list<absl::string_view> parameters) {
  FinishStarted();
  if (!prepared_.contains(statement)) {
    const std::string name = absl::StrCat("dsline", prepared_.size());
    RETURN_IF_ERROR(
        Check(PQprepare(connection_.get(), name.c_str(), statement, 0, nullptr))
            .status());
    prepared_[statement] = name;
  }
  std::vector<const char*> values;
  std::vector<int> sizes;
  for (const absl::string_view parameter : parameters) {
    values.push_back(parameter.empty() ? "" : parameter.data());
    sizes.push_back(static_cast<int>(parameter.size()));
  }
  constexpr int kBinary = 1;
  const std::vector<int> formats(values.size(), kBinary);
  return Check(PQexecPrepared(connection_.get(), prepared_[statement].c_str(),
                              static_cast<int>(values.size()), values.data(),
                              sizes.data(), formats.data(), kBinary));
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
