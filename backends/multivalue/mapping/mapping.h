#ifndef DSLINE_BACKENDS_MULTIVALUE_MAPPING_MAPPING_H_
#define DSLINE_BACKENDS_MULTIVALUE_MAPPING_MAPPING_H_

#include <optional>
#include <set>
#include <vector>

#include "absl/strings/string_view.h"
#include "backends/multivalue/account.h"
#include "dsline/v1/multivalue_admin.pb.h"

// Builds and applies a file's mapping, which says which of its fields clients
// can use, and which virtual tables present its multivalued fields as rows.

namespace dsline::multivalue {

// Returns the virtual tables that cover a file's multivalued fields:
// FILE_ASSOCIATION for each association, and FILE_FIELD for each field that is
// in no association. Where there are subvalued fields, there is also a table of
// the same name with _SV added.
std::vector<VirtualTable> NaturalVirtualTables(
    absl::string_view file_name, const std::vector<Field>& fields);

inline constexpr absl::string_view kSubvalueSuffix = "_SV";

// Any field can hold subvalues, whatever its dictionary says. So each table of
// values T has a derived table T_SV, and each of its fields has a derived table
// FILE_FIELD_SV, unless a mapped table has that name. If `name` is such a
// table, returns a copy of `file` that has it as the last of its virtual
// tables. Otherwise returns nullopt.
std::optional<File> WithSubvalueTable(const File& file, absl::string_view name);

// Marks `file` and its fields as `mapping` says, and adds its virtual tables.
void ApplyMapping(const v1::FileMapping& mapping, File& file);

// Adds the field to `mapping` if it is not there, and sets its flags if `flags`
// is given.
void MapField(const std::string& id, std::optional<int> flags,
              v1::FileMapping& mapping);

// Adds to `table` the fields among `ids` that it does not have yet.
void AddMembers(const std::vector<std::string>& ids,
                v1::VirtualTableMapping& table);

// Maps every field and the NaturalVirtualTables(), and adds the tables' names
// to `table_names`, the names in use in the account. Skips a table whose name
// is taken or unusable, and returns a warning for each table skipped.
std::vector<std::string> MapEverything(absl::string_view file_name,
                                       const std::vector<Field>& fields,
                                       std::set<std::string>& table_names,
                                       v1::FileMapping& mapping);

// Returns the stored attributes whose elements correspond by position to a
// virtual table's rows, whether they are mapped or not. They are those of the
// table's members, and of every association or other virtual table that shares
// an attribute with them, directly or indirectly.
std::set<int> AlignedAttributes(const File& file, const VirtualTable& table);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_MAPPING_MAPPING_H_
