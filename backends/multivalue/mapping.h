#ifndef DSLINE_BACKENDS_MULTIVALUE_MAPPING_H_
#define DSLINE_BACKENDS_MULTIVALUE_MAPPING_H_

#include <vector>

#include "absl/strings/string_view.h"
#include "backends/multivalue/backend.h"

namespace dsline::multivalue {

// The virtual tables that cover a file's multivalued fields:
// FILE_ASSOCIATION for each association, FILE_FIELD for each field in none, and
// the same with _SV added where there are subvalued fields.
std::vector<VirtualTable> NaturalVirtualTables(
    absl::string_view file_name, const std::vector<Field>& fields);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_MAPPING_H_
