#ifndef DSLINE_BACKENDS_MULTIVALUE_PROCEDURES_CATALOG_H_
#define DSLINE_BACKENDS_MULTIVALUE_PROCEDURES_CATALOG_H_

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "backends/multivalue/account.h"
#include "store/store.h"

// The procedures of the server account. Each has an item in its VOC, and its
// lines as the attributes of an item in its file BP, so they are exported like
// any data.

namespace dsline::multivalue {

// Adds or replaces a procedure, whose `contents` are a file as a user saved it;
// or without them, removes it. Fails with INVALID_ARGUMENT or NOT_FOUND.
absl::Status CatalogProcedure(store::Store& store, absl::string_view name,
                              std::optional<absl::string_view> contents);

// `name` is in upper case. Fails with NOT_FOUND unless the VOC has it as a
// procedure.
absl::StatusOr<std::string> ReadProcedure(store::Reader& reader,
                                          const std::string& name);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_PROCEDURES_CATALOG_H_
