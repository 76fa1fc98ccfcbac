#ifndef DSLINE_BACKENDS_MULTIVALUE_BASIC_QUERY_SELECTION_H_
#define DSLINE_BACKENDS_MULTIVALUE_BASIC_QUERY_SELECTION_H_

#include "absl/status/statusor.h"
#include "backends/multivalue/basic/query/query.h"
#include "backends/multivalue/basic/runtime/machine.h"

namespace dsline::multivalue::basic {

// Runs a query on a file, or only on its items in `within` if that is not null.
// The work counts against the machine's limits.
absl::StatusOr<SelectList> Select(Machine& machine,
                                  const OpenFiles::Target& target,
                                  const Query& query, const SelectList* within);

// The rest of `list`, in the order of its bytes.
absl::StatusOr<SelectList> Sorted(Machine& machine, const SelectList& list);

}  // namespace dsline::multivalue::basic

#endif  // DSLINE_BACKENDS_MULTIVALUE_BASIC_QUERY_SELECTION_H_
