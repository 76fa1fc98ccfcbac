#include "backends/multivalue/mapping/mapping.h"

#include <algorithm>
#include <map>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "backends/multivalue/data/layout.h"
#include "backends/table.h"
#include "common/text/text.h"

namespace dsline::multivalue {

std::vector<VirtualTable> NaturalVirtualTables(
    absl::string_view file_name, const std::vector<Field>& fields) {
  // A lone field can have an association's name without being a member of it.
  std::map<std::tuple<std::string, bool, bool>, VirtualTable> by_name;
  for (const Field& field : fields) {
    if (!field.multivalued) continue;
    const bool lone = field.association.empty();
    for (const bool subvalues : {false, true}) {
      if (subvalues && !field.subvalued) continue;
      const std::string name =
          absl::StrCat(file_name, "_", lone ? field.name() : field.association,
                       subvalues ? kSubvalueSuffix : "");
      VirtualTable& table = by_name[{name, lone, subvalues}];
      table.table_name = name;
      table.subvalues = subvalues;
      table.members.push_back(field.id);
    }
  }
  std::vector<VirtualTable> tables;
  tables.reserve(by_name.size());
  for (auto& [key, table] : by_name) tables.push_back(std::move(table));
  return tables;
}

std::optional<File> WithSubvalueTable(const File& file,
                                      absl::string_view name) {
  if (!absl::EndsWithIgnoreCase(name, kSubvalueSuffix) || name == file.name ||
      FindByName(file.virtual_tables, name, "").ok()) {
    return std::nullopt;
  }
  std::vector<VirtualTable> candidates;
  const auto offer = [&](const std::string& stem,
                         std::vector<std::string> members,
                         const VirtualTable& from) {
    VirtualTable table{absl::StrCat(stem, kSubvalueSuffix), true,
                       std::move(members), from.name()};
    if (std::none_of(candidates.begin(), candidates.end(),
                     [&](const VirtualTable& other) {
                       return other.name() == table.name();
                     })) {
      candidates.push_back(std::move(table));
    }
  };
  for (const VirtualTable& table : file.virtual_tables) {
    if (!table.subvalues) offer(table.name(), table.members, table);
  }
  for (const VirtualTable& table : file.virtual_tables) {
    for (const Field& field : file.fields) {
      if (!table.subvalues &&
          std::count(table.members.begin(), table.members.end(), field.id) > 0)
        offer(absl::StrCat(file.name, "_", field.name()), {field.id}, table);
    }
  }
  const absl::StatusOr<size_t> found = FindByName(candidates, name, "");
  if (!found.ok()) return std::nullopt;
  File derived = file;
  const VirtualTable& table =
      derived.virtual_tables.emplace_back(candidates[*found]);
  for (Field& field : derived.fields)
    field.subvalued |=
        std::count(table.members.begin(), table.members.end(), field.id) > 0;
  return derived;
}

void ApplyMapping(const v1::FileMapping& mapping, File& file) {
  std::map<std::string, Field*> fields;
  for (Field& field : file.fields) fields[field.id] = &field;
  file.mapped = true;
  for (const v1::FieldMapping& entry : mapping.fields()) {
    if (!fields.contains(entry.id())) continue;
    fields[entry.id()]->mapped = true;
    if (entry.has_flags()) fields[entry.id()]->flags = entry.flags();
  }
  for (const v1::VirtualTableMapping& table : mapping.virtual_tables()) {
    VirtualTable& made = file.virtual_tables.emplace_back(
        VirtualTable{table.name(), table.subvalues()});
    for (const std::string& id : table.fields()) {
      if (!fields.contains(id) ||
          (fields[id]->attribute == 0 && !fields[id]->computed))
        continue;
      made.members.push_back(id);
      // A Pick dictionary has no way to say so.
      fields[id]->multivalued = true;
      fields[id]->subvalued |= table.subvalues();
    }
  }
}

void MapField(const std::string& id, std::optional<int> flags,
              v1::FileMapping& mapping) {
  auto& fields = *mapping.mutable_fields();
  const auto found = std::find_if(
      fields.begin(), fields.end(),
      [&](const v1::FieldMapping& field) { return field.id() == id; });
  v1::FieldMapping& entry = found == fields.end() ? *fields.Add() : *found;
  entry.set_id(id);
  if (flags) entry.set_flags(*flags);
}

void AddMembers(const std::vector<std::string>& ids,
                v1::VirtualTableMapping& table) {
  for (const std::string& id : ids) {
    if (std::count(table.fields().begin(), table.fields().end(), id) == 0)
      table.add_fields(id);
  }
}

std::vector<std::string> MapEverything(absl::string_view file_name,
                                       const std::vector<Field>& fields,
                                       std::set<std::string>& table_names,
                                       v1::FileMapping& mapping) {
  for (const Field& field : fields) MapField(field.id, std::nullopt, mapping);
  const auto earlier = mapping.virtual_tables();
  std::vector<std::string> warnings;
  for (const VirtualTable& table : NaturalVirtualTables(file_name, fields)) {
    const auto same =
        std::find_if(earlier.begin(), earlier.end(), [&](const auto& own) {
          return own.name() == table.name() &&
                 own.subvalues() == table.subvalues;
        });
    if (same != earlier.end()) {
      AddMembers(table.members, *mapping.mutable_virtual_tables(
                                    static_cast<int>(same - earlier.begin())));
      continue;
    }
    if (!CheckTableName(table.name()).ok() ||
        !table_names.insert(table.name()).second) {
      warnings.push_back(
          absl::StrCat("virtual table ", Quote(table.name()),
                       " is not mapped: its name is taken or unusable"));
      continue;
    }
    v1::VirtualTableMapping& entry = *mapping.add_virtual_tables();
    entry.set_name(table.name());
    entry.set_subvalues(table.subvalues);
    AddMembers(table.members, entry);
  }
  return warnings;
}

std::set<int> AlignedAttributes(const File& file, const VirtualTable& table) {
  const auto attributes_where = [&](auto wanted) {
    std::set<int> attributes;
    for (const Field& field : file.fields) {
      if (field.attribute != 0 && (field.subvalued || !table.subvalues) &&
          wanted(field)) {
        attributes.insert(field.attribute);
      }
    }
    return attributes;
  };
  const auto of_table = [&](const VirtualTable& some) {
    return attributes_where([&](const Field& field) {
      return std::count(some.members.begin(), some.members.end(), field.id) > 0;
    });
  };
  std::vector<std::set<int>> groups;
  for (const VirtualTable& other : file.virtual_tables)
    groups.push_back(of_table(other));
  std::set<std::string> associations = {""};
  for (const Field& member : file.fields) {
    if (!associations.insert(member.association).second) continue;
    groups.push_back(attributes_where([&](const Field& field) {
      return field.association == member.association;
    }));
  }
  std::set<int> aligned = of_table(table);
  for (size_t before = 0;
       std::exchange(before, aligned.size()) != aligned.size();) {
    for (const std::set<int>& group : groups) {
      if (std::any_of(group.begin(), group.end(),
                      [&](int each) { return aligned.contains(each); })) {
        aligned.insert(group.begin(), group.end());
      }
    }
  }
  return aligned;
}

}  // namespace dsline::multivalue
