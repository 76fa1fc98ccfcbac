#include "backends/multivalue/mapping/map_editor.h"

#include <algorithm>

#include "backends/change_log.h"
#include "backends/multivalue/mapping/mapping.h"
#include "backends/table.h"

namespace dsline::multivalue {
namespace {

template <typename Entries, typename Unwanted>
void EraseIf(Entries& entries, Unwanted unwanted) {
  entries.erase(std::remove_if(entries.begin(), entries.end(), unwanted),
                entries.end());
}

void UnmapFields(const std::set<std::string>& ids, v1::FileMapping& mapping) {
  EraseIf(*mapping.mutable_fields(), [&](const v1::FieldMapping& field) {
    return ids.contains(field.id());
  });
}

}  // namespace

absl::StatusOr<MapEditor> MapEditor::Read(store::Writer& writer,
                                          const std::string& account) {
  MapEditor editor(writer, account);
  ASSIGN_OR_RETURN(editor.root_, ReadAccountRoot(writer, account));
  for (const stored::AccountFile& file : editor.root_.files()) {
    ASSIGN_OR_RETURN(Mapping mapping, ReadMapping(writer, file.space()));
    if (mapping) editor.mappings_[file.name()] = *std::move(mapping);
  }
  return editor;
}

absl::StatusOr<std::vector<std::string>> MapEditor::Write() {
  for (const auto& [name, mapping] : mappings_) {
    if (FindFile(root_, name) != nullptr) continue;
    stored::AccountFile& file = *root_.add_files();
    file.set_name(name);
    file.set_mapping_only(true);
    ASSIGN_OR_RETURN(const store::KeyspaceId space,
                     store::NewKeyspace(writer_));
    file.set_space(space);
  }
  std::vector<std::string> remapped;
  for (const stored::AccountFile& file : root_.files()) {
    const auto found = mappings_.find(file.name());
    const Mapping after = found == mappings_.end() ? Mapping() : found->second;
    ASSIGN_OR_RETURN(const Mapping before, ReadMapping(writer_, file.space()));
    if (before && after
            ? before->SerializeAsString() == after->SerializeAsString()
            : !before && !after)
      continue;
    RETURN_IF_ERROR(WriteMapping(writer_, file.space(), after));
    remapped.push_back(file.name());
  }
  ASSIGN_OR_RETURN(const auto earlier, ReadAccountRoot(writer_, account_));
  if (earlier.mapped() != root_.mapped()) {
    LogEvent(writer_, stored::LOG_RECORD_KIND_LAYOUT, account_);
  } else if (!remapped.empty()) {
    LogEvent(writer_, stored::LOG_RECORD_KIND_LAYOUT, account_, remapped);
  }
  EraseIf(*root_.mutable_files(), [&](const stored::AccountFile& file) {
    return file.mapping_only() && !mappings_.contains(file.name());
  });
  RETURN_IF_ERROR(WriteAccountRoot(writer_, account_, root_));
  return warnings_;
}

std::set<std::string> MapEditor::TableNames() const {
  std::set<std::string> names;
  for (const stored::AccountFile& file : root_.files())
    names.insert(file.name());
  for (const auto& [name, mapping] : mappings_) {
    names.insert(name);
    for (const auto& table : mapping.virtual_tables())
      names.insert(table.name());
  }
  return names;
}

absl::StatusOr<v1::FileMapping*> MapEditor::MappingOf(const File& file) {
  if (mappings_.contains(file.name)) return &mappings_[file.name];
  return FailedPrecondition("map the file ", Quote(file.name), " first");
}

void MapEditor::MapAccount(bool map) {
  root_.set_mapped(map);
  if (!map) mappings_.clear();
}

absl::Status MapEditor::MapFile(const File& file, bool all_fields) {
  if (!root_.mapped())
    return FailedPrecondition("map the account ", account_, " first");
  if (!file.problem.empty()) {
    return FailedPrecondition(Quote(file.name),
                              " leads to no file: ", file.problem);
  }
  std::set<std::string> names = TableNames();
  if (!names.insert(file.name).second && !mappings_.contains(file.name) &&
      FindFile(root_, file.name) == nullptr) {
    return AlreadyExists(account_, " has a virtual table named ",
                         Quote(file.name));
  }
  v1::FileMapping& mapping = mappings_[file.name];
  multivalue::MapField(std::string(kIdField), std::nullopt, mapping);
  if (!all_fields) return absl::OkStatus();
  for (std::string& warning :
       MapEverything(file.name, file.fields, names, mapping)) {
    warnings_.push_back(std::move(warning));
  }
  return absl::OkStatus();
}

absl::StatusOr<v1::VirtualTableMapping*> MapEditor::ProvideTable(
    v1::FileMapping& mapping, const std::string& name, bool subvalues) {
  for (v1::VirtualTableMapping& table : *mapping.mutable_virtual_tables()) {
    if (table.name() == name && table.subvalues() == subvalues) return &table;
  }
  RETURN_IF_ERROR(CheckTableName(name));
  if (TableNames().contains(name)) {
    return AlreadyExists(account_, " has another table named ", Quote(name));
  }
  v1::VirtualTableMapping& table = *mapping.add_virtual_tables();
  table.set_name(name);
  table.set_subvalues(subvalues);
  return &table;
}

absl::Status MapEditor::MapVirtualTable(
    const File& base, const v1::VirtualTableDefinition& definition) {
  ASSIGN_OR_RETURN(v1::FileMapping * mapping, MappingOf(base));
  const bool named = !definition.association().empty();
  const std::vector<VirtualTable> natural =
      NaturalVirtualTables(base.name, base.fields);
  const auto model =
      FindByName(natural,
                 named ? absl::StrCat(base.name, "_", definition.association(),
                                      definition.subvalues() ? "_SV" : "")
                       : definition.name(),
                 "");
  if (named && !model.ok()) {
    return NotFound(base.name, " has no association ",
                    Quote(definition.association()),
                    definition.subvalues() ? " with subvalues" : "");
  }
  ASSIGN_OR_RETURN(v1::VirtualTableMapping * table,
                   ProvideTable(*mapping, definition.name(),
                                model.ok() ? natural[*model].subvalues
                                           : definition.subvalues()));
  if (!model.ok()) return absl::OkStatus();
  const std::vector<std::string>& members = natural[*model].members;
  AddMembers(members, *table);
  for (const Field& field : base.fields) {
    if (field.subvalued == table->subvalues() &&
        std::count(members.begin(), members.end(), field.id) > 0) {
      multivalue::MapField(field.id, std::nullopt, *mapping);
    }
  }
  return absl::OkStatus();
}

void MapEditor::UnmapVirtualTable(absl::string_view name) {
  for (auto& [file, mapping] : mappings_) {
    auto& tables = *mapping.mutable_virtual_tables();
    const auto index = FindByName(tables, name, "");
    if (!index.ok()) continue;
    const v1::VirtualTableMapping gone = tables[static_cast<int>(*index)];
    tables.erase(tables.begin() + static_cast<int>(*index));
    std::set<std::string> ids(gone.fields().begin(), gone.fields().end());
    // A table of values only counts the fields that one of subvalues shows.
    for (const v1::VirtualTableMapping& other : tables) {
      if (gone.subvalues() && !other.subvalues()) continue;
      for (const std::string& id : other.fields()) ids.erase(id);
    }
    UnmapFields(ids, mapping);
    return;
  }
}

absl::Status MapEditor::MapField(const File& file, absl::string_view table,
                                 const v1::FieldSetting& setting) {
  ASSIGN_OR_RETURN(v1::FileMapping * mapping, MappingOf(file));
  ASSIGN_OR_RETURN(
      const size_t index,
      At(file.name, FindByName(file.fields, setting.name(), "field")));
  const Field& field = file.fields[index];
  const auto refuse = [&](const auto&... why) {
    return FailedPrecondition("field ", Quote(field.name()), " ", why...);
  };
  const int flags = setting.flags();
  if ((flags & ~(kSynonym | kKey | kModifiable | kInVirtualTable)) != 0) {
    return InvalidArgument("flags must be a sum of 2, 4, 8 and 64");
  }
  if (!field.problem.empty())
    return refuse("cannot be computed: ", field.problem);
  if ((flags & kModifiable) != 0 && field.attribute == 0) {
    return refuse("cannot be modifiable, as it is ",
                  field.computed ? "computed" : "the id");
  }
  multivalue::MapField(field.id,
                       setting.has_flags()
                           ? std::optional(flags & ~kInVirtualTable)
                           : std::nullopt,
                       *mapping);

  const auto own = FindByName(mapping->virtual_tables(), table, "");
  const bool is_id = field.attribute == 0 && !field.computed;
  if (own.ok() && !is_id) {
    v1::VirtualTableMapping& target =
        *mapping->mutable_virtual_tables(static_cast<int>(*own));
    if (field.subvalued && !target.subvalues())
      return refuse("has subvalues, so it needs a table of them");
    AddMembers({field.id}, target);
  }
  if (own.ok() || (flags & kInVirtualTable) == 0) return absl::OkStatus();
  if (is_id) return refuse("is the id, which has one value");
  std::vector<Field> fields = file.fields;
  fields[index].multivalued = true;
  for (const VirtualTable& natural : NaturalVirtualTables(file.name, fields)) {
    if (natural.subvalues != field.subvalued ||
        std::count(natural.members.begin(), natural.members.end(), field.id) ==
            0) {
      continue;
    }
    ASSIGN_OR_RETURN(v1::VirtualTableMapping * target,
                     ProvideTable(*mapping, natural.name(), natural.subvalues));
    AddMembers(natural.members, *target);
  }
  return absl::OkStatus();
}

absl::Status MapEditor::UnmapField(const File& file, absl::string_view name) {
  ASSIGN_OR_RETURN(const size_t index,
                   At(file.name, FindByName(file.fields, name, "field")));
  if (index == 0)
    return FailedPrecondition("@ID is mapped for as long as its file is");
  if (mappings_.contains(file.name))
    UnmapFields({file.fields[index].id}, mappings_[file.name]);
  return absl::OkStatus();
}

}  // namespace dsline::multivalue
