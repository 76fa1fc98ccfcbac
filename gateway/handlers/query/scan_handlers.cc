// ScanTable and ChangeRows, by which another database's engine uses the tables.

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "common/secrets.h"
#include "gateway/handlers/query/column_stream.h"
#include "gateway/handlers/query/handlers.h"
#include "gateway/handlers/query/query_call.h"

namespace dsline {
namespace {

// A row's own key can depend on hidden fields, so clients get it sealed, along
// with the table and the session that it is for. Each scan of a row gives the
// same bytes, by which a client tells that it has met the row before.
const std::string& SealingKey() {
  static const auto* const kKey = new std::string(RandomBytes(kSecretKeySize));
  return *kKey;
}

std::string KeyScope(const Caller& caller, absl::string_view database,
                     absl::string_view table) {
  return absl::StrCat(caller.session == nullptr ? "" : caller.session->id(),
                      "\n", database.size(), " ", database, table.size(), " ",
                      table);
}

// The rows of one snapshot that a request asks for.
class TableScan {
 public:
  static absl::StatusOr<TableScan> Open(QueryCall& call,
                                        const v1::ScanTableRequest& request) {
    TableScan scan(request);
    ASSIGN_OR_RETURN(scan.tables_,
                     call.OpenTables(request.database(), {request.table()}));
    ASSIGN_OR_RETURN(scan.table_, FindTable(scan.tables_, request.table()));
    for (const std::string& name : request.columns()) {
      ASSIGN_OR_RETURN(const size_t column, scan.FindColumn(name));
      if (std::count(scan.columns_.begin(), scan.columns_.end(), column) > 0)
        return InvalidArgument("a column is named twice");
      scan.columns_.push_back(column);
    }
    for (const v1::ColumnTest& test : request.tests()) {
      ASSIGN_OR_RETURN(const Comparison comparison, ParseComparison(test.op()));
      RETURN_IF_ERROR(scan.AddTest(test.column(), comparison, test.value()));
    }
    if (!request.any_column().empty())
      RETURN_IF_ERROR(
          scan.AddTest(request.any_column(), Comparison::kEqual, {}));
    return scan;
  }

  const TableInfo& table() const { return tables_.source->tables()[table_]; }

  std::vector<v1::Column> Heading() const {
    std::vector<v1::Column> heading;
    heading.reserve(request_->columns_size());
    for (int at = 0; at < request_->columns_size(); ++at)
      heading.push_back(table().columns[columns_[at]].column);
    return heading;
  }

  absl::Status ForEach(const Deadline& deadline,
                       absl::FunctionRef<absl::Status(RowCursor&)> visit) {
    if (request_->any_column().empty()) return Pass(deadline, visit);
    for (const v1::Value& wanted : request_->any_values()) {
      RETURN_IF_ERROR(CheckComparable(
          table().columns[tests_.back().column].column.type(), wanted));
      tests_.back().value = wanted;
      RETURN_IF_ERROR(Pass(deadline, visit));
    }
    return absl::OkStatus();
  }

 private:
  explicit TableScan(const v1::ScanTableRequest& request)
      : request_(&request) {}

  absl::StatusOr<size_t> FindColumn(absl::string_view name) const {
    return At(table().name(),
              FindByName(table().columns, name, "readable column"));
  }

  absl::Status AddTest(absl::string_view name, Comparison comparison,
                       const v1::Value& value) {
    ASSIGN_OR_RETURN(const size_t column, FindColumn(name));
    RETURN_IF_ERROR(At(
        name, CheckComparable(table().columns[column].column.type(), value)));
    tests_.push_back({column, comparison, value});
    positions_.push_back(std::find(columns_.begin(), columns_.end(), column) -
                         columns_.begin());
    if (positions_.back() == columns_.size()) columns_.push_back(column);
    return absl::OkStatus();
  }

  static bool IsPlain(const v1::Value& value) {
    return value.kind_case() != v1::Value::KIND_NOT_SET &&
           !value.has_invalid() && !value.has_list();
  }

  enum Verdict { kFails, kPasses, kCannotBeTested };

  absl::StatusOr<Verdict> Test(RowCursor& row) const {
    Verdict verdict = kPasses;
    v1::Value value;
    for (size_t at = 0; at < tests_.size(); ++at) {
      value.Clear();
      RETURN_IF_ERROR(row.Get(positions_[at], value));
      if (value.has_invalid() || value.has_list()) {
        verdict = kCannotBeTested;
      } else if (!IsPlain(value) ||
                 !Passes(value, tests_[at].comparison, tests_[at].value)) {
        return kFails;
      }
    }
    return verdict;
  }

  absl::Status Pass(const Deadline& deadline,
                    absl::FunctionRef<absl::Status(RowCursor&)> visit) {
    constexpr int kRowsPerCheck = 4096;
    const auto is_full = [&] {
      return request_->limit() != 0 && found_ == request_->limit();
    };
    if (is_full() ||
        !std::all_of(tests_.begin(), tests_.end(),
                     [](const Predicate& test) { return IsPlain(test.value); }))
      return absl::OkStatus();
    ASSIGN_OR_RETURN(const auto rows,
                     tables_.source->Scan(table_, columns_, tests_));
    for (int64_t read = 0; !is_full(); ++read) {
      if (read % kRowsPerCheck == 0) RETURN_IF_ERROR(deadline.Check());
      ASSIGN_OR_RETURN(const bool more, rows->Next());
      if (!more) break;
      Verdict verdict = kPasses;
      if (!tests_.empty()) {
        ASSIGN_OR_RETURN(verdict, Test(*rows));
      }
      if (verdict == kFails ||
          (verdict == kCannotBeTested && !request_->untestable_rows()))
        continue;
      if (verdict == kPasses) ++found_;
      RETURN_IF_ERROR(visit(*rows));
    }
    return absl::OkStatus();
  }

  const v1::ScanTableRequest* request_;
  Router::Tables tables_;
  size_t table_ = 0;
  // Those to send, and then those that are only tested.
  std::vector<size_t> columns_;
  std::vector<Predicate> tests_;
  // Of each test's column, in `columns_`.
  std::vector<size_t> positions_;
  int64_t found_ = 0;
};

// The table under its exact name, which a change needs.
absl::StatusOr<sql::TableName> ReserveForChange(QueryCall& call,
                                                const std::string& database,
                                                const std::string& table) {
  sql::TableName name;
  name.database = database;
  {
    ASSIGN_OR_RETURN(const Router::Tables tables,
                     call.OpenTables(database, {table}));
    ASSIGN_OR_RETURN(const size_t index, FindTable(tables, table));
    name.table = tables.source->tables()[index].name();
  }
  RETURN_IF_ERROR(call.Reserve(name));
  return name;
}

absl::Status LockRows(QueryCall& call, const Caller& caller,
                      const v1::ScanTableRequest& request,
                      const sql::TableName& name) {
  constexpr int kMaxTries = 10;
  constexpr size_t kBytesPerLock = 128;
  for (int tries = 1;; ++tries) {
    std::vector<RowChange> locks;
    Shares::Portion memory(caller.memory);
    {
      ASSIGN_OR_RETURN(TableScan scan, TableScan::Open(call, request));
      RETURN_IF_ERROR(scan.ForEach(caller.deadline, [&](RowCursor& row) {
        locks.push_back({.key = row.Key(), .lock_only = true});
        return memory.Cover(2 * kBytesPerLock * locks.size());
      }));
    }
    absl::Status status = call.Change(name, locks);
    if (!IsStaleRow(status) || tries == kMaxTries) return status;
  }
}

}  // namespace

absl::Status handlers::ScanTable(Gateway& gateway, const Caller& caller,
                                 const v1::ScanTableRequest& request,
                                 Send<v1::ScanTableResponse> send) {
  if (request.limit() < 0) return InvalidArgument("limit is negative");
  QueryCall call(gateway, caller, caller.deadline);
  RETURN_IF_ERROR(call.Begin());
  call.LeaveIfOnlyReading();
  if (request.keys() || request.lock()) {
    if (!call.transaction().in_transaction())
      return FailedPrecondition(
          "keys and locks need a transaction; start it with BEGIN");
    RETURN_IF_ERROR(call.transaction().RunStatement([&]() -> absl::Status {
      ASSIGN_OR_RETURN(
          const auto name,
          ReserveForChange(call, request.database(), request.table()));
      return request.lock() ? LockRows(call, caller, request, name)
                            : absl::OkStatus();
    }));
  }
  ASSIGN_OR_RETURN(TableScan scan, TableScan::Open(call, request));
  const std::string scope =
      KeyScope(caller, request.database(), request.table());
  ColumnStream stream(send, scan.Heading());
  RETURN_IF_ERROR(scan.ForEach(caller.deadline, [&](RowCursor& row) {
    return stream.Add(row, request.keys()
                               ? SealRepeatably(SealingKey(), scope + row.Key())
                               : "");
  }));
  return stream.Flush();
}

absl::StatusOr<v1::ChangeRowsResponse> handlers::ChangeRows(
    Gateway& gateway, const Caller& caller,
    const v1::ChangeRowsRequest& request) {
  const std::string scope =
      KeyScope(caller, request.database(), request.table());
  std::vector<RowChange> changes;
  for (const v1::TableRowChange& given : request.changes()) {
    const v1::TableRowChange& first = request.changes(0);
    if (given.key().empty() != first.key().empty() ||
        given.remove() != first.remove() ||
        (given.remove() && (given.key().empty() || !given.values().empty())))
      return InvalidArgument(
          "the changes must be all inserts, all updates or all deletes");
    RowChange& change = changes.emplace_back(
        RowChange{.remove = given.remove(),
                  .values = {given.values().begin(), given.values().end()}});
    if (given.key().empty()) continue;
    const std::string opened = Unseal(SealingKey(), given.key()).value_or("");
    absl::string_view key = opened;
    if (!absl::ConsumePrefix(&key, scope))
      return InvalidArgument(
          "a key is not from this session's scan of this table");
    change.key = std::string(key);
  }
  QueryCall call(gateway, caller, caller.deadline);
  RETURN_IF_ERROR(call.Begin());
  RETURN_IF_ERROR(call.transaction().RunStatement([&]() -> absl::Status {
    ASSIGN_OR_RETURN(const auto name, ReserveForChange(call, request.database(),
                                                       request.table()));
    return call.Change(name, changes);
  }));
  return v1::ChangeRowsResponse();
}

}  // namespace dsline
