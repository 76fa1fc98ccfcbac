#ifndef DSLINE_BACKENDS_MULTIVALUE_MAPPING_MAPPING_H_
#define DSLINE_BACKENDS_MULTIVALUE_MAPPING_MAPPING_H_

#include <optional>
#include <set>
#include <vector>

#include "absl/strings/string_view.h"
#include "backends/multivalue/account.h"
#include "dsline/v1/multivalue_admin.pb.h"

namespace dsline::multivalue {

// The virtual tables that cover a file's multivalued fields:
// FILE_ASSOCIATION for each association, FILE_FIELD for each field in none, and
// the same with _SV added where there are subvalued fields.
std::vector<VirtualTable> NaturalVirtualTables(
    absl::string_view file_name, const std::vector<Field>& fields);

inline constexpr absl::string_view kSubvalueSuffix = "_SV";

// Any field can hold subvalues, whatever its dictionary says. So each table of
// values T has a table T_SV, and each of its fields a table FILE_FIELD_SV,
// unless a mapped table has that name. Gives `file` as it would be with the
// table of that `name` mapped, as its last; or nullopt if the name is no such
// table's.
std::optional<File> WithSubvalueTable(const File& file, absl::string_view name);

// Marks what is mapped, and gives the file its virtual tables.
void ApplyMapping(const v1::FileMapping& mapping, File& file);

// Maps the field, or if it is mapped, replaces any flags that are given.
void MapField(const std::string& id, std::optional<int> flags,
              v1::FileMapping& mapping);

// Adds those that the table lacks.
void AddMembers(const std::vector<std::string>& ids,
                v1::VirtualTableMapping& table);

// Adds every field, and the natural virtual tables but for those whose name is
// unusable or among the account's `table_names`. It adds their names there, and
// gives a warning for each that it leaves out.
std::vector<std::string> MapEverything(absl::string_view file_name,
                                       const std::vector<Field>& fields,
                                       std::set<std::string>& table_names,
                                       v1::FileMapping& mapping);

// The stored attributes that keep step with a virtual table's rows, mapped or
// not: its members', their associations', and those of tables that share one.
std::set<int> AlignedAttributes(const File& file, const VirtualTable& table);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_MAPPING_MAPPING_H_
