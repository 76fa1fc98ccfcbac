#include "gateway/log/change_selector.h"

#include <algorithm>
#include <vector>

#include "absl/strings/match.h"
#include "backends/change_log.h"
#include "backends/multivalue/local/file_records.h"
#include "backends/row_printer.h"

namespace dsline {
namespace {

bool HasValue(const v1::Value& value, const std::string& text) {
  const auto& elements = value.list().values();
  return PlainText(value) == text ||
         std::any_of(
             elements.begin(), elements.end(),
             [&](const v1::Value& each) { return HasValue(each, text); });
}

// Whether the column has the value, or has it in its list, before or after.
bool HasValue(const v1::Change& change, absl::string_view column,
              const std::string& text) {
  for (const NamedValues* row : {&change.before(), &change.after()}) {
    for (const v1::NamedValue& named : *row) {
      if (absl::EqualsIgnoreCase(named.name(), column) &&
          HasValue(named.value(), text))
        return true;
    }
  }
  return false;
}

bool SameValues(const NamedValues& a, const NamedValues& b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                    [](const v1::NamedValue& x, const v1::NamedValue& y) {
                      return x.SerializeAsString() == y.SerializeAsString();
                    });
}

bool ChangesDefinition(const stored::LogRecord& record) {
  return record.in_dictionary() &&
         (multivalue::DefinesField(record.key(), record.before()) ||
          multivalue::DefinesField(record.key(), record.after()));
}

// UNSPECIFIED for a record that the stream leaves out.
v1::ChangeKind KindOf(const stored::LogRecord& record) {
  switch (record.kind()) {
    case kRowRecord:
      return !record.has_before() ? v1::CHANGE_KIND_INSERT
             : record.has_after() ? v1::CHANGE_KIND_UPDATE
                                  : v1::CHANGE_KIND_DELETE;
    case stored::LOG_RECORD_KIND_BEGIN:
      return v1::CHANGE_KIND_BEGIN;
    case stored::LOG_RECORD_KIND_END:
      return v1::CHANGE_KIND_END;
    case stored::LOG_RECORD_KIND_ABANDON:
      return v1::CHANGE_KIND_ABANDON;
    case stored::LOG_RECORD_KIND_MEMO:
      return v1::CHANGE_KIND_MEMO;
    case stored::LOG_RECORD_KIND_CREATE:
      return v1::CHANGE_KIND_CREATE;
    case stored::LOG_RECORD_KIND_ERASE:
      return v1::CHANGE_KIND_ERASE;
    case stored::LOG_RECORD_KIND_PURGE:
      return v1::CHANGE_KIND_PURGE;
    case stored::LOG_RECORD_KIND_IMPORT:
      return v1::CHANGE_KIND_IMPORT;
    case stored::LOG_RECORD_KIND_LAYOUT:
    case stored::LOG_RECORD_KIND_RESTRUCTURE:
      return v1::CHANGE_KIND_LAYOUT;
    case stored::LOG_RECORD_KIND_LOGGING_OFF:
    case stored::LOG_RECORD_KIND_UNLOGGED:
      return v1::CHANGE_KIND_LOGGING_OFF;
    case stored::LOG_RECORD_KIND_LOGGING_ON:
      return v1::CHANGE_KIND_LOGGING_ON;
    default:
      return v1::CHANGE_KIND_UNSPECIFIED;
  }
}

}  // namespace

absl::Status ChangeSelector::Resolve(Router& router, const Logon& logon,
                                     ChangeGuard& guard) {
  for (const std::string& given : request_.databases()) {
    ASSIGN_OR_RETURN(const Router::Located found, router.Locate(given, logon));
    if (!found.kind || !guard.Enter(found.name).ok())
      return NotFound("there is no database ", Quote(given),
                      " in this gateway's store that you may see");
    if (found.kind == store::Kind::kMultiValue) {
      ASSIGN_OR_RETURN(const auto root, multivalue::ReadAccountRoot(
                                            guard.snapshot(), found.name));
      if (root.live())
        return FailedPrecondition(
            found.name,
            " is a live account, whose changes are not in this log");
    } else if (found.kind != store::Kind::kImage) {
      return FailedPrecondition(
          found.name, " is a ", store::KindName(*found.kind),
          "; the stream has the rows of TurboIMAGE databases and MultiValue "
          "accounts");
    }
    databases_.insert(found.name);
  }
  RETURN_IF_ERROR(CheckStillAllowed(guard));
  if (!request_.tables().empty()) return ResolveTables(guard);
  if (request_.has_key() || !request_.where().empty())
    return InvalidArgument("a key or a value needs its database and table");
  return absl::OkStatus();
}

absl::Status ChangeSelector::ResolveTables(ChangeGuard& guard) {
  if (databases_.size() != 1)
    return InvalidArgument("tables need exactly one database");
  const std::string& database = *databases_.begin();
  ASSIGN_OR_RETURN(const auto names, guard.ListTables(database));
  for (const std::string& given : request_.tables()) {
    const absl::StatusOr<size_t> index = FindByName(names, given, "");
    if (!index.ok())
      return NotFound(
          database, " has no readable set or file ", Quote(given),
          ". An automatic master's changes show in its details, and those of a "
          "virtual table or a pointer in its file");
    tables_.insert(names[*index].name());
    ASSIGN_OR_RETURN(const ChangeGuard::Table* table,
                     guard.Present(database, names[*index]));
    if (request_.has_key() && !table->key_is_readable)
      return PermissionDenied("the ids of ", Quote(given), " are hidden");
    for (const auto& test : request_.where()) {
      if (std::none_of(
              table->columns.begin(), table->columns.end(), [&](size_t column) {
                return absl::EqualsIgnoreCase(
                    table->records->columns()[column].info.name(), test.first);
              }))
        return NotFound(Quote(given), " has no readable stored column ",
                        Quote(test.first));
    }
  }
  return absl::OkStatus();
}

absl::Status ChangeSelector::CheckStillAllowed(ChangeGuard& guard) const {
  if (request_.stored() && !guard.for_administrator())
    return PermissionDenied("only an administrator may ask for stored bytes");
  for (const std::string& database : databases_)
    RETURN_IF_ERROR(guard.Enter(database).status());
  return absl::OkStatus();
}

bool ChangeSelector::Wants(const store::log::Author& author) const {
  const auto passes = [](const std::string& wanted, const std::string& actual) {
    return wanted.empty() || absl::EqualsIgnoreCase(wanted, actual);
  };
  return passes(request_.user(), author.user) &&
         passes(request_.session(), author.session);
}

bool ChangeSelector::WantsDatabase(ChangeGuard& guard,
                                   const std::string& database) const {
  return (databases_.empty() || databases_.contains(database)) &&
         guard.Enter(database).ok();
}

bool ChangeSelector::WantsRow(const ChangeGuard::Table& table,
                              const v1::Change& change) const {
  for (const auto& [column, text] : request_.where()) {
    if (!HasValue(change, column, text)) return false;
  }
  if (!request_.has_key()) return true;
  if (!table.records->key_is_data()) {
    for (const RecordTable::Column& column : table.records->columns()) {
      if (column.info.column.key())
        return HasValue(change, column.info.name(), request_.key());
    }
  }
  return table.key_is_readable && change.key() == request_.key();
}

absl::Status ChangeSelector::Select(ChangeGuard& guard, uint64_t commit,
                                    const stored::LogRecord& record,
                                    Emit emit) {
  const v1::ChangeKind kind = KindOf(record);
  const std::string& database = record.database();
  if (kind == v1::CHANGE_KIND_UNSPECIFIED || !WantsDatabase(guard, database))
    return absl::OkStatus();
  if (kind >= v1::CHANGE_KIND_CREATE)
    return SelectEvent(guard, kind, database,
                       {record.tables().begin(), record.tables().end()}, emit);
  if (record.kind() != kRowRecord) return SelectText(guard, record, kind, emit);

  if (WantsTable(ChangeGuard::TableName{record.table(), record.in_dictionary()}
                     .name())) {
    ASSIGN_OR_RETURN(const ChangeGuard::Table* table,
                     guard.Past(commit, record));
    if (table != nullptr)
      RETURN_IF_ERROR(
          SelectRow(*table, record, kind, guard.for_administrator(), emit));
  }
  if (!ChangesDefinition(record)) return absl::OkStatus();
  return SelectEvent(guard, v1::CHANGE_KIND_LAYOUT, database, {record.table()},
                     emit);
}

absl::Status ChangeSelector::SelectRow(const ChangeGuard::Table& table,
                                       const stored::LogRecord& record,
                                       v1::ChangeKind kind,
                                       bool even_if_unchanged,
                                       Emit emit) const {
  v1::Change change;
  const RecordTable& records = *table.records;
  if (record.has_before())
    RETURN_IF_ERROR(records.Decode(record.key(), record.before(), table.columns,
                                   *change.mutable_before()));
  if (record.has_after())
    RETURN_IF_ERROR(records.Decode(record.key(), record.after(), table.columns,
                                   *change.mutable_after()));
  if (!even_if_unchanged && SameValues(change.before(), change.after()))
    return absl::OkStatus();
  if (table.key_is_readable) change.set_key(records.ShowKey(record.key()));
  if (!WantsRow(table, change)) return absl::OkStatus();
  change.set_kind(kind);
  change.set_database(record.database());
  change.set_table(
      ChangeGuard::TableName{record.table(), record.in_dictionary()}.name());
  change.set_logon(record.logon());
  if (request_.stored() && record.has_before())
    change.set_stored_before(record.before());
  if (request_.stored() && record.has_after())
    change.set_stored_after(record.after());
  return emit(change);
}

absl::Status ChangeSelector::SelectText(ChangeGuard& guard,
                                        const stored::LogRecord& record,
                                        v1::ChangeKind kind, Emit emit) const {
  if (!tables_.empty()) return absl::OkStatus();
  ASSIGN_OR_RETURN(const bool shown, guard.ShowsAllOf(record.database()));
  if (!shown) return absl::OkStatus();
  v1::Change change;
  change.set_kind(kind);
  change.set_database(record.database());
  change.set_key(record.key());
  change.set_logon(record.logon());
  change.set_text(record.text());
  return emit(change);
}

absl::Status ChangeSelector::SelectEvent(ChangeGuard& guard,
                                         v1::ChangeKind kind,
                                         const std::string& database,
                                         const std::vector<std::string>& tables,
                                         Emit emit) {
  if (kind == v1::CHANGE_KIND_LOGGING_ON) told_unlogged_.erase(database);
  if (kind == v1::CHANGE_KIND_LOGGING_OFF &&
      !told_unlogged_.insert(database).second)
    return absl::OkStatus();
  v1::Change change;
  change.set_kind(kind);
  change.set_database(database);
  for (const std::string& name : tables) {
    if (!WantsTable(name) && !WantsTable("DICT " + name)) continue;
    if (!guard.for_administrator()) {
      ASSIGN_OR_RETURN(const ChangeGuard::Table* table,
                       guard.Present(database, {name}));
      if (table == nullptr) continue;
    }
    change.add_tables(name);
  }
  return tables.empty() || !change.tables().empty() ? emit(change)
                                                    : absl::OkStatus();
}

absl::Status ChangeSelector::SelectSnapshot(ChangeGuard& guard, Emit emit) {
  store::Reader& snapshot = guard.snapshot();
  ASSIGN_OR_RETURN(const auto catalog, store::ListCatalog(snapshot));
  for (const store::CatalogEntry& database : catalog) {
    if (!WantsDatabase(guard, database.name)) continue;
    ASSIGN_OR_RETURN(const auto names, guard.ListTables(database.name));
    for (const ChangeGuard::TableName& name : names) {
      if (!WantsTable(name.name())) continue;
      ASSIGN_OR_RETURN(const ChangeGuard::Table* table,
                       guard.Present(database.name, name));
      stored::LogRecord row;
      row.set_database(database.name);
      row.set_table(name.file);
      row.set_in_dictionary(name.in_dictionary);
      RETURN_IF_ERROR(table->records->ForEach(
          snapshot, [&](absl::string_view key, absl::string_view bytes) {
            row.set_key(key.data(), key.size());
            row.set_after(bytes.data(), bytes.size());
            return SelectRow(*table, row, v1::CHANGE_KIND_READ,
                             /*even_if_unchanged=*/true, emit);
          }));
    }
    ASSIGN_OR_RETURN(const bool logged, IsLogged(snapshot, database.name));
    if (!logged)
      RETURN_IF_ERROR(SelectEvent(guard, v1::CHANGE_KIND_LOGGING_OFF,
                                  database.name, {}, emit));
  }
  return absl::OkStatus();
}

}  // namespace dsline
