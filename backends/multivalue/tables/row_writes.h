#ifndef DSLINE_BACKENDS_MULTIVALUE_TABLES_ROW_WRITES_H_
#define DSLINE_BACKENDS_MULTIVALUE_TABLES_ROW_WRITES_H_

#include <vector>

#include "absl/functional/function_ref.h"
#include "backends/multivalue/account.h"
#include "backends/table.h"

namespace dsline::multivalue {

// Changes the rows of a file's table or of a virtual table, waiting for the
// items' locks. The changes must be all inserts, all updates or all deletes.
// Their row keys refer to the positions before any of the changes.
//
// A new virtual row is inserted before the row at its @VALUE or @SUBVALUE, or
// last if that is not given. Inserting or deleting a row shifts all of the
// table's AlignedAttributes(), including any that the user cannot see. So
// `account` must not be behind the guard; instead `admit` is asked about the
// whole table. It returns an error to refuse, or else whether error messages
// may name item ids.
//
// Fails with StaleRow() if an item has changed since its rows were read.
absl::Status WriteRows(
    Account& account, absl::string_view table,
    const std::vector<RowChange>& changes,
    absl::FunctionRef<absl::StatusOr<bool>(const File&, const TableInfo&)>
        admit);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_TABLES_ROW_WRITES_H_
