#include "sql/catalog/catalog.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "sql/catalog/view_renames.h"
#include "sql/syntax/parse.h"
#include "sql/syntax/spelling.h"
#include "sql/syntax/tokens.h"

namespace dsline::sql {
namespace {

// ORDERS, ORDERS.PUB.SYS and ORDERS:NODEX can all be one database.
absl::string_view FileOf(absl::string_view database) {
  return database.substr(0, database.find_first_of(".:"));
}

std::string Spelt(const TableName& name) {
  return absl::StrCat(SpellName(name.database), ".", SpellName(name.table));
}

absl::Status NoSuchTable(const TableName& name) {
  const absl::Status status =
      NotFound("there is no readable table ", Quote(name.table));
  return name.database.empty() ? status : At(Printable(name.database), status);
}

}  // namespace

absl::Status Catalog::Missing(const TableName& name) {
  return NotFound(NoSuchTable(name).message(), AdviseOn(name));
}

absl::StatusOr<Catalog::Entry> Catalog::Find(const TableName& name) {
  const std::pair key(name.database, name.table);
  if (const auto known = found_.find(key); known != found_.end())
    return known->second;
  TableName full = name;
  if (name.database.empty()) {
    ASSIGN_OR_RETURN(full, Qualify(name.table));
  }
  absl::StatusOr<Entry> entry = FindInDatabase(full);
  if (absl::IsNotFound(entry.status())) {
    if (absl::StatusOr<Entry> view = FindView(full);
        !absl::IsNotFound(view.status()))
      entry = std::move(view);
  }
  if (entry.status() == NoSuchTable(full)) return Missing(full);
  RETURN_IF_ERROR(entry.status());
  return found_[key] = *entry;
}

std::vector<std::string> Catalog::WantedIn(const std::string& database) const {
  std::vector<std::string> tables;
  for (const TableName& name : wanted_) {
    if (name.database.empty() ||
        absl::EqualsIgnoreCase(FileOf(name.database), FileOf(database)))
      tables.push_back(name.table);
  }
  return tables;
}

absl::StatusOr<std::unique_ptr<TableSource>> Catalog::NewSource(
    const std::string& database, const std::vector<std::string>& tables) {
  if (absl::EqualsIgnoreCase(database, kInformationSchema))
    return NewInformationSchema(databases_, describe_view_);
  return databases_.Open(database, tables);
}

absl::StatusOr<TableSource*> Catalog::Open(const std::string& database) {
  const bool is_schema = absl::EqualsIgnoreCase(database, kInformationSchema);
  ASSIGN_OR_RETURN(const std::string identity,
                   is_schema ? std::string(kInformationSchema)
                             : databases_.Identify(database));
  if (!sources_.contains(identity)) {
    ASSIGN_OR_RETURN(auto source, NewSource(database, WantedIn(database)));
    sources_[identity] = std::move(source);
  }
  return sources_[identity].get();
}

absl::StatusOr<Catalog::Entry> Catalog::FindInDatabase(const TableName& name) {
  constexpr size_t kMaxTables = 256;
  const absl::StatusOr<TableSource*> source = Open(name.database);
  if (absl::IsNotFound(source.status()) &&
      absl::EqualsIgnoreCase(name.database, kPublicSchema))
    return NoSuchTable(name);
  RETURN_IF_ERROR(source.status());
  const absl::StatusOr<size_t> index =
      FindByName((*source)->tables(), name.table, "");
  if (!index.ok()) return NoSuchTable(name);
  for (StoredTable& table : tables_) {
    if (&table.source == *source && table.index == *index)
      return Entry{name, &table};
  }
  if (tables_.size() == kMaxTables)
    return ResourceExhausted("a statement names at most ", kMaxTables,
                             " tables");
  return Entry{name, &tables_.emplace_back(name, **source, *index)};
}

absl::StatusOr<Catalog::Entry> Catalog::FindView(const TableName& name) {
  std::string database(kPublicSchema);
  if (!absl::EqualsIgnoreCase(name.database, kPublicSchema)) {
    ASSIGN_OR_RETURN(database, databases_.Identify(name.database));
  }
  ASSIGN_OR_RETURN(const std::vector<stored::View> views,
                   databases_.FindViews(name.table));
  for (const stored::View& stored : views) {
    if (stored.database() != database) continue;
    ASSIGN_OR_RETURN(Statement statement, Parse(stored.query()));
    for (TableName used : statement.tables) {
      used.table = PresentTableName(stored, used.database, used.table);
      const std::vector<std::string> known = WantedIn(used.database);
      if (used.database.empty() ||
          std::count(known.begin(), known.end(), used.table) > 0)
        continue;
      wanted_.push_back(used);
      outgrown_ =
          outgrown_ ||
          sources_.contains(databases_.Identify(used.database).value_or(""));
    }
    return Entry{name, nullptr,
                 &views_.emplace_back(
                     View{name,
                          std::move(statement),
                          {stored.columns().begin(), stored.columns().end()},
                          stored})};
  }
  return NoSuchTable(name);
}

absl::StatusOr<TableName> Catalog::Qualify(const std::string& table) {
  std::vector<TableName> candidates;
  ASSIGN_OR_RETURN(const std::vector<std::string> databases, databases_.List());
  for (const std::string& database : databases) {
    // Each of these snapshots ends at once, since there can be many.
    const auto source = databases_.Open(database, {table});
    if (IsClosedToCaller(source.status())) continue;
    if (!source.ok()) {
      return At(
          absl::StrCat("write ", Printable(table), " as DATABASE.TABLE, since ",
                       database, " cannot be searched for it"),
          source.status());
    }
    if (FindByName((*source)->tables(), table, "").ok())
      candidates.push_back({database, table});
  }
  ASSIGN_OR_RETURN(const std::vector<stored::View> views,
                   databases_.FindViews(table));
  for (const stored::View& view : views) {
    const bool listed =
        view.database() == kPublicSchema ||
        std::count(databases.begin(), databases.end(), view.database()) > 0;
    // A view that the caller cannot use must not even make a name ambiguous.
    if (listed && (explains_views() || describe_view_(view).ok()))
      candidates.push_back({view.database(), table});
  }
  if (candidates.size() == 1) return candidates[0];
  if (candidates.empty()) return Missing({"", table});
  return InvalidArgument(
      Quote(table), " is ambiguous; write ",
      Printable(absl::StrJoin(candidates, " or ",
                              [](std::string* text, const TableName& name) {
                                *text += Spelt(name);
                              })));
}

std::string Catalog::AdviseOn(const TableName& name) {
  std::vector<std::string> names;
  for (const std::string& database :
       name.database.empty()
           ? databases_.List().value_or(std::vector<std::string>())
           : std::vector{name.database}) {
    const auto source = NewSource(database, {});
    for (size_t index = 0; source.ok() && index < (*source)->tables().size();
         ++index)
      names.push_back((*source)->tables()[index].name());
  }
  for (const std::string& each : names) {
    // Without quotes, ORDER-LINES ends at its hyphen.
    if (each.size() > name.table.size() &&
        absl::StartsWithIgnoreCase(each, name.table) &&
        !absl::ascii_isalnum(each[name.table.size()]) &&
        SpellName(each) != each)
      return Printable(
          absl::StrCat("; for the table ", each, ", write ", QuoteName(each)));
  }
  return Printable(SuggestName(name.table, {names.begin(), names.end()}));
}

}  // namespace dsline::sql
