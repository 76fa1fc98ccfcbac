// The callbacks by which SQLite reads a Table.

#include "sql/tables/table_cursor.h"

namespace dsline::sql {
namespace {

struct VirtualTable : sqlite3_vtab {
  Table* table;
};

Table& TableOf(sqlite3_vtab* base) {
  return *static_cast<VirtualTable*>(base)->table;
}

// Runs `body`, and tells SQLite if it fails. No exception may pass through
// SQLite's frames.
template <typename Body>
int Shielded(Run& run, Body body) {
  try {
    const absl::Status status = body();
    if (status.ok()) return SQLITE_OK;
    run.error.Update(status);
    return SQLITE_ERROR;
  } catch (const std::bad_alloc&) {
    run.budget.NoteFailedAllocation();
    return SQLITE_NOMEM;
  }
}

template <typename Body>
int OnCursor(sqlite3_vtab_cursor* base, Body body) {
  auto& cursor = *static_cast<TableCursor*>(base);
  return Shielded(cursor.table().run, [&] { return body(cursor); });
}

int Connect(sqlite3* connection, void* own, int, const char* const*,
            sqlite3_vtab** made, char**) {
  Table& table = *static_cast<Table*>(own);
  int code = SQLITE_OK;
  const int failure = Shielded(table.run, [&] {
    // The columns have no types, so that SQLite converts nothing.
    std::string declaration = "CREATE TABLE x(c0 PRIMARY KEY";
    for (size_t use = 1; use < table.uses.size(); ++use)
      absl::StrAppend(
          &declaration, ", c", use,
          Table::IsBoxed(table.uses[use]) ? " COLLATE DECIMAL" : "");
    code = sqlite3_declare_vtab(connection,
                                (declaration + ") WITHOUT ROWID").c_str());
    if (code == SQLITE_OK) *made = new VirtualTable{{}, &table};
    return absl::OkStatus();
  });
  return failure != SQLITE_OK ? failure : code;
}

}  // namespace

int AddModule(sqlite3* connection, Table& table) {
  // Without xCreate, the module's own name is a table.
  static constexpr sqlite3_module kModule = {
      .iVersion = 1,
      .xConnect = Connect,
      .xBestIndex =
          [](sqlite3_vtab* base, sqlite3_index_info* question) {
            return Shielded(TableOf(base).run, [&] {
              return OfferPlan(TableOf(base), *question);
            });
          },
      .xDisconnect =
          [](sqlite3_vtab* base) {
            delete static_cast<VirtualTable*>(base);
            return SQLITE_OK;
          },
      .xOpen =
          [](sqlite3_vtab* base, sqlite3_vtab_cursor** made) {
            return Shielded(TableOf(base).run, [&] {
              *made = new TableCursor(TableOf(base));
              return absl::OkStatus();
            });
          },
      .xClose =
          [](sqlite3_vtab_cursor* base) {
            delete static_cast<TableCursor*>(base);
            return SQLITE_OK;
          },
      .xFilter =
          [](sqlite3_vtab_cursor* base, int plan, const char*, int count,
             sqlite3_value** values) {
            return OnCursor(base, [&](TableCursor& cursor) {
              return cursor.Start(cursor.table().plans[plan],
                                  {values, static_cast<size_t>(count)});
            });
          },
      .xNext =
          [](sqlite3_vtab_cursor* base) {
            return OnCursor(base,
                            [](TableCursor& cursor) { return cursor.Next(); });
          },
      .xEof =
          [](sqlite3_vtab_cursor* base) {
            return static_cast<int>(static_cast<TableCursor*>(base)->ended());
          },
      .xColumn =
          [](sqlite3_vtab_cursor* base, sqlite3_context* context, int use) {
            return OnCursor(base, [&](TableCursor& cursor) {
              return cursor.Give(use, context);
            });
          }};
  return sqlite3_create_module(connection, table.sql_name.c_str(), &kModule,
                               &table);
}

}  // namespace dsline::sql
