#include "gateway/guard/change_guard.h"

#include <algorithm>
#include <utility>

#include "backends/image/backend.h"
#include "backends/image/local/set_records.h"
#include "backends/multivalue/local/file_records.h"
#include "store/catalog.h"

namespace dsline {
namespace {

// The open mode whose rights a query has.
constexpr int kQueryMode = 5;

bool HasColumn(const ChangeGuard::Table& table,
               const RecordTable::Column& wanted) {
  return std::any_of(
      table.columns.begin(), table.columns.end(), [&](size_t index) {
        const RecordTable::Column& column = table.records->columns()[index];
        return column.info.name() == wanted.info.name() &&
               column.attribute == wanted.attribute;
      });
}

}  // namespace

absl::StatusOr<const Guard*> ChangeGuard::Enter(const std::string& database) {
  const auto [place, is_new] = guards_.try_emplace(database);
  absl::StatusOr<Guard>& guard = place->second;
  if (is_new) {
    guard = Guard::Enter(directory_, principal_, database);
    if (guard.ok()) in_use_.Add(guard->Use());
  }
  RETURN_IF_ERROR(guard.status());
  return &*guard;
}

absl::StatusOr<bool> ChangeGuard::ShowsAllOf(const std::string& database) {
  if (for_administrator()) return true;
  if (shows_all_.contains(database)) return shows_all_[database];
  ASSIGN_OR_RETURN(const Guard* guard, Enter(database));
  const auto root = image::Root::Read(*snapshot_, database);
  if (absl::IsNotFound(root.status())) return false;
  RETURN_IF_ERROR(root.status());
  RETURN_IF_ERROR(image::CheckSubsystemAccess(
      database, (*root)->settings(), guard->DefaultClass(), /*writing=*/false));
  bool all = (guard->Throughout() & auth::kRead) != 0;
  for (const image::SetAccess& set :
       image::ClassAccess(*(*root)->schema, guard->DefaultClass(), kQueryMode))
    all = all && set.reachable &&
          set.ReadableFields().size() == set.fields.size();
  return shows_all_[database] = all;
}

absl::StatusOr<std::vector<ChangeGuard::TableName>> ChangeGuard::ListTables(
    const std::string& database) {
  std::vector<TableName> all;
  ASSIGN_OR_RETURN(const auto kind, store::FindKind(*snapshot_, database));
  if (kind == store::Kind::kImage) {
    ASSIGN_OR_RETURN(const auto root, image::Root::Read(*snapshot_, database));
    for (const image::Set& set : root->schema->sets())
      all.push_back({set.name});
  } else if (kind == store::Kind::kMultiValue) {
    ASSIGN_OR_RETURN(const auto root,
                     multivalue::ReadAccountRoot(*snapshot_, database));
    for (const stored::AccountFile& file : root.files()) {
      for (const bool in_dictionary : {true, false})
        all.push_back({file.name(), in_dictionary});
    }
  }
  std::vector<TableName> shown;
  for (const TableName& name : all) {
    ASSIGN_OR_RETURN(const Table* table, Present(database, name));
    if (table != nullptr) shown.push_back(name);
  }
  return shown;
}

absl::StatusOr<const ChangeGuard::Table*> ChangeGuard::Present(
    const std::string& database, const TableName& name) {
  const Tables::key_type key(database, name.file, name.in_dictionary);
  if (!present_.contains(key)) {
    ASSIGN_OR_RETURN(present_[key], Open(*snapshot_, database, name, nullptr));
  }
  const std::optional<Table>& table = present_[key];
  return table ? &*table : nullptr;
}

absl::StatusOr<const ChangeGuard::Table*> ChangeGuard::Past(
    uint64_t commit, const stored::LogRecord& change) {
  if (!layout_ || !layout_->HoldsAfter(commit)) {
    past_.clear();
    ASSIGN_OR_RETURN(layout_, store::log::PastLayout::After(snapshot_, commit));
  }
  const Tables::key_type key(change.database(), change.table(),
                             change.in_dictionary());
  if (!past_.contains(key)) {
    const TableName name{change.table(), change.in_dictionary()};
    const Table* present = nullptr;
    if (!for_administrator()) {
      ASSIGN_OR_RETURN(present, Present(change.database(), name));
      if (present == nullptr) return nullptr;
    }
    ASSIGN_OR_RETURN(past_[key],
                     Open(layout_->reader(), change.database(), name, present));
  }
  const std::optional<Table>& table = past_[key];
  return table ? &*table : nullptr;
}

absl::StatusOr<std::unique_ptr<RecordTable>> ChangeGuard::OpenSet(
    store::Reader& layout, const Guard& guard, const TableName& name) {
  ASSIGN_OR_RETURN(const auto root,
                   image::Root::Read(layout, guard.database()));
  const std::optional<int> set = root->schema->FindSet(name.file);
  if (!set || root->schema->sets()[*set].is_automatic()) return nullptr;
  // Present() has the last word on flags and class lists.
  const bool is_present = &layout == snapshot_.get();
  if (!is_present && !for_administrator()) {
    // Today's grants say nothing of what a name meant before it changed hands.
    ASSIGN_OR_RETURN(const auto now, image::Root::Read(*snapshot_, root->name));
    if (now->record.name_changes() != root->record.name_changes())
      return nullptr;
  }
  const int user_class =
      is_present ? guard.DefaultClass() : image::kCreatorClass;
  RETURN_IF_ERROR(image::CheckSubsystemAccess(root->name, root->settings(),
                                              user_class, /*writing=*/false));
  return image::NewSetRecords(
      root, *set,
      image::ClassAccess(*root->schema, user_class, kQueryMode)[*set]);
}

absl::StatusOr<std::unique_ptr<RecordTable>> ChangeGuard::OpenFile(
    store::Reader& layout, const Guard& guard, const TableName& name) {
  ASSIGN_OR_RETURN(const auto root,
                   multivalue::ReadAccountRoot(layout, guard.database()));
  const stored::AccountFile* file = multivalue::FindFile(root, name.file);
  if (file == nullptr || file->mapping_only()) return nullptr;
  ASSIGN_OR_RETURN(const Charset* charset, multivalue::CharsetOf(root));

  ASSIGN_OR_RETURN(const auto now,
                   multivalue::ReadAccountRoot(*snapshot_, guard.database()));
  multivalue::Mapping mapping;
  if (const stored::AccountFile* held = multivalue::FindFile(now, name.file);
      held != nullptr && now.mapped() && !name.in_dictionary) {
    ASSIGN_OR_RETURN(mapping,
                     multivalue::ReadMapping(*snapshot_, held->space()));
  }
  if (mapping)
    return multivalue::NewFileRecords(layout, *file, *charset, *mapping);
  if (!for_administrator()) return nullptr;
  return multivalue::NewWholeItems(*file,
                                   name.in_dictionary
                                       ? multivalue::Level::kDictionary
                                       : multivalue::Level::kData,
                                   *charset);
}

absl::StatusOr<std::optional<ChangeGuard::Table>> ChangeGuard::Open(
    store::Reader& layout, const std::string& database, const TableName& name,
    const Table* present) {
  ASSIGN_OR_RETURN(const Guard* guard, Enter(database));
  ASSIGN_OR_RETURN(const auto kind, store::FindKind(layout, database));
  Table table;
  if (kind == store::Kind::kImage) {
    ASSIGN_OR_RETURN(table.records, OpenSet(layout, *guard, name));
  } else if (kind == store::Kind::kMultiValue) {
    ASSIGN_OR_RETURN(table.records, OpenFile(layout, *guard, name));
  }
  if (table.records == nullptr) return std::nullopt;
  const std::vector<RecordTable::Column>& columns = table.records->columns();
  for (size_t index = 0; index < columns.size(); ++index) {
    if (guard->MayRead(columns[index].info) &&
        (present == nullptr || HasColumn(*present, columns[index])))
      table.columns.push_back(index);
  }
  if (table.columns.empty()) return std::nullopt;
  table.key_is_readable =
      !table.records->key_is_data() || table.columns[0] == 0;
  return table;
}

}  // namespace dsline
