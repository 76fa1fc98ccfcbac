#ifndef DSLINE_BACKENDS_MULTIVALUE_TABLES_TABLES_H_
#define DSLINE_BACKENDS_MULTIVALUE_TABLES_TABLES_H_

#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "backends/multivalue/account.h"
#include "backends/table.h"

// Presents an account's mapped files and virtual tables as tables of rows.

namespace dsline::multivalue {

// The columns that give a virtual row's position within its item.
inline constexpr absl::string_view kValueColumn = "@VALUE";
inline constexpr absl::string_view kSubvalueColumn = "@SUBVALUE";

// Describes a field as a column. A grant can name the field or any synonym
// (another field for the same attribute), either in its file or in a virtual
// table that has it.
ColumnInfo DescribeField(const File& file, const Field& field);

// Returns the members that a virtual table has columns for. A subvalued member
// counts towards the rows of a table of values, but has a column only in the
// table of subvalues.
std::vector<const Field*> ShownMembers(const File& file,
                                       const VirtualTable& table);

// Describes a virtual table, or if `table` is null, the file's own table. The
// file's table has the id and the mapped, single-valued fields. A virtual table
// has the id, @VALUE, for subvalues @SUBVALUE, and its ShownMembers().
TableInfo DescribeTable(const File& file, const VirtualTable* table);

// The decoded form of RowCursor::Key() for these tables. Positions count from
// 1. `value` is 0 in a file's own table, and `subvalue` is 0 except in a table
// of subvalues.
struct RowKey {
  static RowKey Decode(absl::string_view key);
  static uint64_t HashOf(absl::string_view body);
  std::string Encode() const;

  // HashOf() the item's body when the row was read, to detect later changes.
  uint64_t hash = 0;
  int value = 0;
  int subvalue = 0;
  std::string id;
};

// Returns the account's mapped files and virtual tables. If `wanted` is not
// empty, loads only the files that have a table of one of those names. Fails
// with NOT_FOUND if the account is not mapped.
//
// For each item, a virtual table has as many rows as the longest of its
// AlignedAttributes() has elements. Computed fields decide the number of rows
// only in a table that has no stored member. A computed field is left out
// unless `may_compute` accepts its formula.
absl::StatusOr<std::unique_ptr<TableSource>> NewAccountTables(
    std::unique_ptr<Account> account, const std::vector<std::string>& wanted,
    absl::FunctionRef<bool(const Formula&)> may_compute);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_TABLES_TABLES_H_
