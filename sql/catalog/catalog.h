#ifndef DSLINE_SQL_CATALOG_CATALOG_H_
#define DSLINE_SQL_CATALOG_CATALOG_H_

#include <deque>
#include <map>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "sql/catalog/information_schema.h"
#include "sql/databases.h"
#include "sql/tables/stored_table.h"

namespace dsline::sql {

// Holds the views that are created without a database.
inline constexpr absl::string_view kPublicSchema = "PUBLIC";

// The query of a view, parsed.
struct View {
  TableName name;
  Statement statement;
  std::vector<std::string> columns;
  stored::View record;
};

// Finds what the names of tables mean for one run of a statement, and holds one
// snapshot of each database that it reads. Not thread-safe.
class Catalog {
 public:
  // Either `table` or `view` is set. They live as long as the catalog.
  struct Entry {
    // With its database, even if that was left out.
    TableName name;
    StoredTable* table = nullptr;
    const View* view = nullptr;
  };

  // `wanted` has every name that the statement may ask for. A database is
  // opened with only those tables.
  Catalog(Databases& databases, std::vector<TableName> wanted,
          ViewDescriber describe_view)
      : databases_(databases),
        wanted_(std::move(wanted)),
        describe_view_(std::move(describe_view)) {}

  // Fails with NOT_FOUND, alike for a table that is absent and one that is
  // hidden. A name without a database must be that of only one table or view
  // that the caller can see.
  absl::StatusOr<Entry> Find(const TableName& name);

  // The error for a name that means nothing to the caller, with advice.
  absl::Status Missing(const TableName& name);
  bool explains_views() const { return databases_.explains_views(); }

  // Whether a view has named tables that a snapshot which was already open may
  // lack. If so, nothing that was found can be trusted, and the caller must
  // start again with a new catalog that has wanted().
  bool outgrown() const { return outgrown_; }
  const std::vector<TableName>& wanted() const { return wanted_; }

  const std::deque<StoredTable>& tables() const { return tables_; }

 private:
  std::vector<std::string> WantedIn(const std::string& database) const;
  absl::StatusOr<TableSource*> Open(const std::string& database);
  absl::StatusOr<Entry> FindInDatabase(const TableName& name);
  absl::StatusOr<Entry> FindView(const TableName& name);
  absl::StatusOr<TableName> Qualify(const std::string& table);
  absl::StatusOr<std::unique_ptr<TableSource>> NewSource(
      const std::string& database, const std::vector<std::string>& tables);
  std::string AdviseOn(const TableName& name);

  Databases& databases_;
  std::vector<TableName> wanted_;
  const ViewDescriber describe_view_;
  bool outgrown_ = false;
  // By Databases::Identify().
  std::map<std::string, std::unique_ptr<TableSource>> sources_;
  std::deque<StoredTable> tables_;
  std::deque<View> views_;
  std::map<std::pair<std::string, std::string>, Entry> found_;
};

}  // namespace dsline::sql

#endif  // DSLINE_SQL_CATALOG_CATALOG_H_
