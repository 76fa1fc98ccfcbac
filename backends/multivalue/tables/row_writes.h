#ifndef DSLINE_BACKENDS_MULTIVALUE_TABLES_ROW_WRITES_H_
#define DSLINE_BACKENDS_MULTIVALUE_TABLES_ROW_WRITES_H_

#include <vector>

#include "absl/functional/function_ref.h"
#include "backends/multivalue/account.h"
#include "backends/table.h"

namespace dsline::multivalue {

// Changes the rows of a file's table or of a virtual one, waiting for the
// items' locks. The changes are all of one kind, and their positions are those
// before any of them.
//
// A virtual row is inserted before the one at its @VALUE or @SUBVALUE, or
// without that, last. Inserting and deleting move every one of the table's
// AlignedAttributes(), so `account` must not be behind the guard: `admit` is
// asked about the whole table instead. It gives whether errors may name ids.
//
// Fails with StaleRow() if an item has changed since its rows were read.
absl::Status WriteRows(
    Account& account, absl::string_view table,
    const std::vector<RowChange>& changes,
    absl::FunctionRef<absl::StatusOr<bool>(const File&, const TableInfo&)>
        admit);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_TABLES_ROW_WRITES_H_
