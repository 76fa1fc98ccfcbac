#ifndef DSLINE_BACKENDS_MULTIVALUE_TABLES_TABLES_H_
#define DSLINE_BACKENDS_MULTIVALUE_TABLES_TABLES_H_

#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "backends/multivalue/account.h"
#include "backends/table.h"

namespace dsline::multivalue {

inline constexpr absl::string_view kValueColumn = "@VALUE";
inline constexpr absl::string_view kSubvalueColumn = "@SUBVALUE";

// A field as a column. A grant can name it, or any synonym, in its file or in a
// virtual table that has it.
ColumnInfo DescribeField(const File& file, const Field& field);

// The members that a virtual table shows. Subvalued ones count towards the rows
// of a table of values, but show only in the table of subvalues.
std::vector<const Field*> ShownMembers(const File& file,
                                       const VirtualTable& table);

// A file's own table if `table` is null: the id and the mapped, single-valued
// fields. A virtual table has the id, the position @VALUE, perhaps @SUBVALUE,
// and its members.
TableInfo DescribeTable(const File& file, const VirtualTable* table);

// What RowCursor::Key() holds. Positions count from 1, and are 0 above the
// table's level.
struct RowKey {
  static RowKey Decode(absl::string_view key);
  static uint64_t HashOf(absl::string_view body);
  std::string Encode() const;

  // Of the item as it was read.
  uint64_t hash = 0;
  int value = 0;
  int subvalue = 0;
  std::string id;
};

// The mapped files and virtual tables; with `wanted`, only those of the files
// that have a table of one of these names. A virtual table has as many rows as
// the longest of its AlignedAttributes() has elements. Fails with NOT_FOUND for
// an unmapped account. Computed fields add rows only to a table with no stored
// member, and are left out unless `may_compute` accepts them.
absl::StatusOr<std::unique_ptr<TableSource>> NewAccountTables(
    std::unique_ptr<Account> account, const std::vector<std::string>& wanted,
    absl::FunctionRef<bool(const Formula&)> may_compute);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_TABLES_TABLES_H_
