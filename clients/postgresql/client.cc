// Sessions, descriptions and changes. Scans are in client_scan.cc.

#include <csignal>
#include <exception>
#include <set>

#include "absl/synchronization/mutex.h"
#include "absl/time/clock.h"
#include "clients/postgresql/client_session.h"
#include "link/connection.h"

namespace dsline::fdw {
namespace {

absl::Status& LastError() {
  static auto* const kError = new absl::Status;
  return *kError;
}

bool (*is_interrupted)() = nullptr;
// The signals that PostgreSQL had blocked before the present call.
sigset_t outer_signals;

std::string OrEmpty(const char* text) { return text == nullptr ? "" : text; }

}  // namespace

bool Attempt(bool calls, absl::FunctionRef<absl::Status()> work) {
  sigset_t all;
  sigfillset(&all);
  if (calls) pthread_sigmask(SIG_BLOCK, &all, &outer_signals);
  absl::Status status;
  try {
    status = work();
  } catch (const std::exception& error) {
    status = absl::ResourceExhaustedError(error.what());
  }
  if (calls) pthread_sigmask(SIG_SETMASK, &outer_signals, nullptr);
  if (!status.ok()) LastError() = status;
  return status.ok();
}

const Deadline& Interruption() {
  static const auto* const kDeadline = new Deadline{.interruption = [] {
    sigset_t all;
    pthread_sigmask(SIG_SETMASK, &outer_signals, &all);
    pthread_sigmask(SIG_SETMASK, &all, nullptr);
    return is_interrupted()
               ? absl::CancelledError("the statement was cancelled")
               : absl::OkStatus();
  }};
  return *kDeadline;
}

absl::Status SessionState::MakeWay() {
  return streaming == nullptr ? absl::OkStatus() : SetAside(*streaming);
}

void ToMessage(const DslineValue& value, v1::Value& message) {
  const auto text = [&] { return std::string(value.text, value.size); };
  switch (value.kind) {
    case kDslineText:
      return message.set_text(text());
    case kDslineInteger:
      return message.set_integer(value.number);
    case kDslineDecimal:
      return message.set_decimal(text());
    case kDslineReal:
      return message.set_real(value.real);
    case kDslineBoolean:
      return message.set_boolean(value.number != 0);
    case kDslineDate:
      return message.set_date(text());
    case kDslineTime:
      return message.set_time(text());
    case kDslineRaw:
      return message.set_raw(text());
    case kDslineList:
      message.mutable_list();
      for (size_t at = 0; at < value.size; ++at)
        ToMessage(value.elements[at], *message.mutable_list()->add_values());
      return;
    default:
      return;
  }
}

}  // namespace dsline::fdw

namespace fdw = dsline::fdw;
namespace v1 = dsline::v1;

struct DslineChanges {
  std::shared_ptr<fdw::SessionState> session;
  v1::ChangeRowsRequest request;
  size_t bytes = 0;
  std::set<std::string> changed;
};

const char* DslineLastError(int* code) {
  static auto* const kMessage = new std::string;
  *code = fdw::LastError().raw_code();
  return (*kMessage = std::string(fdw::LastError().message())).c_str();
}

void DslineWatch(bool (*interrupted)()) {
  // Debian builds Abseil with its costly lock-order checks switched on.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  fdw::is_interrupted = interrupted;
}

DslineSession* DslineConnect(const DslineLogin* login) {
  DslineSession* session = nullptr;
  fdw::Attempt(/*calls=*/true, [&]() -> absl::Status {
    dsline::TlsFiles tls;
    tls.ca = fdw::OrEmpty(login->ca);
    tls.certificate = fdw::OrEmpty(login->certificate);
    tls.key = fdw::OrEmpty(login->key);
    tls.server_name = fdw::OrEmpty(login->server_name);
    ASSIGN_OR_RETURN(const auto connection,
                     dsline::Connection::To(login->address, tls));
    auto state = std::make_shared<fdw::SessionState>();
    ASSIGN_OR_RETURN(
        state->link,
        dsline::Link::Open(
            "dsline", connection.WithPassword(login->user, login->password), {},
            fdw::Interruption()));
    session = new DslineSession{state};
    return absl::OkStatus();
  });
  return session;
}

void DslineDisconnect(DslineSession* session) {
  fdw::Attempt(/*calls=*/true, [&] {
    if (session->state->streaming != nullptr)
      fdw::Abandon(*session->state->streaming);
    session->state->link->End("the connection was closed");
    delete session;
    return absl::OkStatus();
  });
}

bool DslineIsAlive(DslineSession* session) {
  return fdw::Attempt(/*calls=*/true,
                      [&] { return session->state->link->Check(); });
}

const DslineTable* DslineDescribe(DslineSession* session, const char* database,
                                  const char* table, int* count) {
  static constexpr DslineTable kNone{};
  const bool described = fdw::Attempt(/*calls=*/true, [&]() -> absl::Status {
    RETURN_IF_ERROR(session->state->MakeWay());
    v1::DescribeDatabaseRequest request;
    request.set_database(database);
    request.set_table(fdw::OrEmpty(table));
    request.set_estimates(table != nullptr);
    RETURN_IF_ERROR(session->state->link->Invoke(request, session->described,
                                                 fdw::Interruption()));
    session->columns.clear();
    session->tables.clear();
    for (const v1::Table& each : session->described.tables()) {
      std::vector<DslineColumn>& columns = session->columns.emplace_back();
      for (const v1::Column& column : each.columns())
        columns.push_back({column.name().c_str(),
                           column.type() == v1::COLUMN_TYPE_ANY
                               ? kDslineText
                               : static_cast<DslineKind>(column.type()),
                           column.scale(), column.list(),
                           column.index() != v1::COLUMN_INDEX_UNSPECIFIED,
                           static_cast<double>(column.estimated_distinct())});
      session->tables.push_back({each.name().c_str(),
                                 static_cast<double>(each.estimated_rows()),
                                 each.columns_size(), columns.data()});
    }
    return absl::OkStatus();
  });
  *count = static_cast<int>(session->tables.size());
  return !described ? nullptr : *count == 0 ? &kNone : session->tables.data();
}

bool DslineTransact(DslineSession* session, const char* statement,
                    bool in_transaction, bool undoes) {
  return fdw::Attempt(/*calls=*/true, [&]() -> absl::Status {
    constexpr absl::Duration kLongestUndo = absl::Seconds(10);
    fdw::SessionState& state = *session->state;
    if (undoes && state.streaming != nullptr) fdw::Abandon(*state.streaming);
    RETURN_IF_ERROR(state.MakeWay());
    state.in_transaction = in_transaction;
    if (!in_transaction) state.keys = {};
    v1::ExecuteUpdateRequest request;
    request.set_sql(statement);
    const dsline::Deadline brief{absl::Now() + kLongestUndo};
    return state.link
        ->Call<v1::ExecuteUpdateResponse>(request,
                                          undoes ? brief : fdw::Interruption())
        .status();
  });
}

DslineChanges* DslineNewChanges(DslineSession* session, const char* database,
                                const char* table) {
  std::unique_ptr<DslineChanges> changes;
  const bool made = fdw::Attempt(/*calls=*/false, [&] {
    changes = std::make_unique<DslineChanges>(DslineChanges{session->state});
    changes->request.set_database(database);
    changes->request.set_table(table);
    return absl::OkStatus();
  });
  return made ? changes.release() : nullptr;
}

bool DslineChangeRow(DslineChanges* changes, uint32_t key, bool remove,
                     bool* is_new) {
  return fdw::Attempt(/*calls=*/false, [&] {
    // The gateway takes a request of 64 MiB.
    constexpr size_t kLargest = size_t{60} << 20;
    auto& all = *changes->request.mutable_changes();
    if (key > changes->session->keys.size())
      return dsline::FailedPrecondition(
          "the row was read in an earlier transaction");
    *is_new = key == 0 ||
              changes->changed.insert(changes->session->keys[key - 1]).second;
    if (!*is_new) return absl::OkStatus();
    if (!all.empty()) changes->bytes += all.rbegin()->ByteSizeLong() + 5;
    if (changes->bytes > kLargest)
      return dsline::ResourceExhausted(
          "one statement can change at most 60 MiB of rows");
    all.Add()->set_remove(remove);
    if (key != 0) all.rbegin()->set_key(changes->session->keys[key - 1]);
    return absl::OkStatus();
  });
}

bool DslineChangeValue(DslineChanges* changes, const char* column,
                       const DslineValue* value) {
  return fdw::Attempt(/*calls=*/false, [&] {
    v1::NamedValue& named =
        *changes->request.mutable_changes()->rbegin()->add_values();
    named.set_name(column);
    fdw::ToMessage(*value, *named.mutable_value());
    return absl::OkStatus();
  });
}

bool DslineMakeChanges(DslineChanges* changes) {
  return changes->request.changes().empty() ||
         fdw::Attempt(/*calls=*/true, [&]() -> absl::Status {
           RETURN_IF_ERROR(changes->session->MakeWay());
           return changes->session->link
               ->Call<v1::ChangeRowsResponse>(changes->request,
                                              fdw::Interruption())
               .status();
         });
}

void DslineEndChanges(DslineChanges* changes) { delete changes; }
