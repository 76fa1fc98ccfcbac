#ifndef DSLINE_BACKENDS_MULTIVALUE_TABLES_H_
#define DSLINE_BACKENDS_MULTIVALUE_TABLES_H_

#include <memory>
#include <vector>

#include "absl/status/statusor.h"
#include "backends/multivalue/backend.h"
#include "backends/table.h"

namespace dsline::multivalue {

// A field as a column. A grant can name it, or any synonym, in its file or in a
// virtual table that has it.
ColumnInfo DescribeField(const File& file, const Field& field);

// The members that a virtual table shows. Subvalued ones count towards the rows
// of a table of values, but show only in the table of subvalues.
std::vector<const Field*> ShownMembers(const File& file,
                                       const VirtualTable& table);

// The mapped files and virtual tables, with their mapped fields. A file's table
// has the id and the single-valued fields. A virtual table has the id, the
// position @VALUE, perhaps @SUBVALUE, and its members; it has as many rows as
// the longest member has elements. Fails with NOT_FOUND for an unmapped
// account. Computed fields add rows only to a table with no stored member, and
// are left out unless `may_compute` accepts them.
absl::StatusOr<std::unique_ptr<TableSource>> NewAccountTables(
    std::unique_ptr<Account> account,
    absl::FunctionRef<bool(const Formula&)> may_compute);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_TABLES_H_
