#include "absl/strings/numbers.h"
#include "sql/tables/row_filter.h"
#include "sql/tables/table.h"
#include "sql/values/values.h"

namespace dsline::sql {
namespace {

struct VirtualTable : sqlite3_vtab {
  Table* table;
};

Table& TableOf(sqlite3_vtab* base) {
  return *static_cast<VirtualTable*>(base)->table;
}

int Report(Table& table, const absl::Status& status) {
  if (status.ok()) return SQLITE_OK;
  table.run.error.Update(status);
  return SQLITE_ERROR;
}

int Connect(sqlite3* connection, void* all, int count, const char* const* words,
            sqlite3_vtab** made, char**) {
  auto& tables = *static_cast<std::deque<Table>*>(all);
  size_t index = 0;
  if (count != 4 || !absl::SimpleAtoi(words[3], &index) ||
      index >= tables.size())
    return SQLITE_MISUSE;
  const int code =
      sqlite3_declare_vtab(connection, tables[index].Declaration().c_str());
  if (code == SQLITE_OK) *made = new VirtualTable{{}, &tables[index]};
  return code;
}

int Disconnect(sqlite3_vtab* base) {
  delete static_cast<VirtualTable*>(base);
  return SQLITE_OK;
}

class Cursor : public sqlite3_vtab_cursor {
 public:
  explicit Cursor(Table& table) : sqlite3_vtab_cursor{}, table_(table) {}

  bool ended() const { return rows_ == nullptr; }

  int Start(int plan, sqlite3_value** values) {
    plan_ = &table_.plans[plan];
    rows_.reset();
    filter_.Clear();
    absl::Status status = Open(values);
    if (status.ok() && rows_ != nullptr && !plan_->group_keys.empty())
      status = Group();
    return status.ok() && rows_ != nullptr ? Next() : Report(table_, status);
  }

  int Next() {
    const absl::StatusOr<bool> found =
        from_memory_ ? rows_->Next() : ReadNext();
    if (!found.ok()) return Report(table_, found.status());
    if (!*found) rows_.reset();
    return SQLITE_OK;
  }

  int Read(int index, sqlite3_context* context) {
    const int place = plan_->places[index];
    if (place < 0 || rows_ == nullptr || sqlite3_vtab_nochange(context) != 0)
      return SQLITE_OK;
    const Table::Column& column = table_.columns[index];
    if (Cell cell; rows_->Peek(place, cell))
      return Deliver(cell, column.type, table_.run, context) ? SQLITE_OK
                                                             : SQLITE_ERROR;
    if (const absl::Status status = rows_->Get(place, value_); !status.ok())
      return Report(table_, status);
    const bool whole =
        column.element == 0 || column.element > value_.list().values_size();
    return Deliver(whole ? value_ : value_.list().values(column.element - 1),
                   column.type, column.full_name, table_.run, context)
               ? SQLITE_OK
               : SQLITE_ERROR;
  }

  // Keys must not show, so rows are numbered as they are met.
  int Identify(sqlite3_int64& id) {
    if (!plan_->group_keys.empty()) return Report(table_, GiveUpGrouping());
    std::string key = rows_->Key();
    const auto [entry, is_new] =
        table_.row_ids.try_emplace(key, table_.known.size() + 1);
    id = entry->second;
    if (!is_new) return SQLITE_OK;
    size_t bytes = 2 * (sizeof(Table::Known) + key.size());
    Table::Known& known =
        table_.known.emplace_back(Table::Known{std::move(key)});
    for (const int index : table_.assigned) {
      if (table_.columns[index].element == 0) continue;
      v1::Value& list = known.lists[table_.columns[index].source];
      if (const absl::Status status = rows_->Get(plan_->places[index], list);
          !status.ok())
        return Report(table_, status);
      bytes += list.SpaceUsedLong();
    }
    return Report(table_, table_.Charge(bytes));
  }

 private:
  absl::StatusOr<bool> ReadNext() {
    while (true) {
      absl::StatusOr<bool> found = rows_->Next();
      if (!found.ok() || !*found) return found;
      RETURN_IF_ERROR(CountRow());
      if (filter_.MayPass(*rows_)) return true;
    }
  }

  absl::Status Group() {
    ASSIGN_OR_RETURN(
        rows_, GroupRows(
                   *rows_, [this] { return ReadNext(); }, plan_->sources.size(),
                   plan_->group_keys, table_.run.budget));
    from_memory_ = true;
    return rows_ != nullptr ? absl::OkStatus() : GiveUpGrouping();
  }

  absl::Status GiveUpGrouping() {
    table_.run.grouping_failed = true;
    return Aborted("the rows cannot be given in groups");
  }

  absl::Status CountRow() {
    // A row of a live account or a node can take long, and few of SQLite's
    // steps.
    constexpr int64_t kRowsBetweenChecks = 1024;
    table_.reads.set_rows(table_.reads.rows() + 1);
    return table_.reads.rows() % kRowsBetweenChecks == 0
               ? table_.deadline.Check()
               : absl::OkStatus();
  }

  absl::StatusOr<std::unique_ptr<RowCursor>> Request(
      const std::vector<Predicate>& predicates) {
    constexpr int64_t kRequestsBetweenChecks = 16;
    table_.reads.set_requests(table_.reads.requests() + 1);
    if (table_.reads.requests() % kRequestsBetweenChecks == 0)
      RETURN_IF_ERROR(table_.deadline.Check());
    return table_.source.Scan(table_.index, plan_->sources, predicates);
  }

  absl::Status Open(sqlite3_value** values) {
    std::vector<Predicate> predicates;
    bool slow = plan_->by_equality;
    for (size_t index = 0; index < plan_->tests.size(); ++index) {
      if (sqlite3_value_type(values[index]) == SQLITE_NULL)
        return absl::OkStatus();
      const Table::Plan::Test& test = plan_->tests[index];
      const Table::Column& column = table_.columns[test.column];
      std::optional<v1::Value> bound =
          ReadBound(values[index], column.type, test.literal, table_.run);
      if (!bound) continue;
      if (index == 0 && column.type.index() != v1::COLUMN_INDEX_UNSPECIFIED)
        slow = false;
      predicates.push_back({column.source, test.comparison, *std::move(bound)});
      filter_.Add(plan_->places[test.column], column.type, predicates.back());
    }
    if (slow && plan_->slow_lookups < 2 && ++plan_->slow_lookups == 2) {
      ASSIGN_OR_RETURN(const auto all, Request({}));
      ASSIGN_OR_RETURN(
          plan_->cache,
          RowCache::Fill(*all, plan_->sources.size(),
                         plan_->places[plan_->tests[0].column],
                         table_.run.budget, [this] { return CountRow(); }));
    }
    from_memory_ = slow && plan_->cache != nullptr;
    ASSIGN_OR_RETURN(rows_, from_memory_
                                ? plan_->cache->Find(HashForEquality(values[0]))
                                : Request(predicates));
    return absl::OkStatus();
  }

  Table& table_;
  Table::Plan* plan_ = nullptr;
  // Null at the end.
  std::unique_ptr<RowCursor> rows_;
  bool from_memory_ = false;
  RowFilter filter_;
  v1::Value value_;
};

// An exception must not pass through SQLite's frames.
template <typename Callback>
int Shielded(sqlite3_vtab* table, Callback callback) {
  try {
    return callback();
  } catch (const std::bad_alloc&) {
    TableOf(table).run.budget.NoteFailedAllocation();
    return SQLITE_NOMEM;
  }
}

}  // namespace

int AddModule(sqlite3* connection, std::deque<Table>& tables) {
  static constexpr sqlite3_module kModule = {
      .iVersion = 1,
      // With one function for both, the module's own name would be a table.
      .xCreate =
          [](sqlite3* owner, void* all, int count, const char* const* words,
             sqlite3_vtab** made, char** error) {
            return Connect(owner, all, count, words, made, error);
          },
      .xConnect = Connect,
      .xBestIndex =
          [](sqlite3_vtab* base, sqlite3_index_info* question) {
            return OfferPlan(TableOf(base), *question);
          },
      .xDisconnect = Disconnect,
      .xDestroy = Disconnect,
      .xOpen =
          [](sqlite3_vtab* base, sqlite3_vtab_cursor** made) {
            *made = new Cursor(TableOf(base));
            return SQLITE_OK;
          },
      .xClose =
          [](sqlite3_vtab_cursor* base) {
            delete static_cast<Cursor*>(base);
            return SQLITE_OK;
          },
      .xFilter =
          [](sqlite3_vtab_cursor* base, int plan, const char*, int,
             sqlite3_value** values) {
            return Shielded(base->pVtab, [&] {
              return static_cast<Cursor*>(base)->Start(plan, values);
            });
          },
      .xNext =
          [](sqlite3_vtab_cursor* base) {
            return Shielded(base->pVtab,
                            [&] { return static_cast<Cursor*>(base)->Next(); });
          },
      .xEof =
          [](sqlite3_vtab_cursor* base) {
            return static_cast<int>(static_cast<Cursor*>(base)->ended());
          },
      .xColumn =
          [](sqlite3_vtab_cursor* base, sqlite3_context* context, int column) {
            return Shielded(base->pVtab, [&] {
              return static_cast<Cursor*>(base)->Read(column, context);
            });
          },
      .xRowid =
          [](sqlite3_vtab_cursor* base, sqlite3_int64* id) {
            return Shielded(base->pVtab, [&] {
              return static_cast<Cursor*>(base)->Identify(*id);
            });
          },
      .xUpdate =
          [](sqlite3_vtab* base, int count, sqlite3_value** arguments,
             sqlite3_int64* id) {
            *id = 0;
            return Shielded(base, [&] {
              return Report(TableOf(base),
                            CollectChange(TableOf(base), count, arguments));
            });
          }};
  return sqlite3_create_module(connection, "dsline", &kModule, &tables);
}

}  // namespace dsline::sql
