#include "backends/multivalue/mapping.h"

#include <map>

#include "absl/strings/str_cat.h"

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
                       subvalues ? "_SV" : "");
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

}  // namespace dsline::multivalue
