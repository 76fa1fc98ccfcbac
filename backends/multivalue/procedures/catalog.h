#ifndef DSLINE_BACKENDS_MULTIVALUE_PROCEDURES_CATALOG_H_
#define DSLINE_BACKENDS_MULTIVALUE_PROCEDURES_CATALOG_H_

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "backends/multivalue/account.h"
#include "store/store.h"

// Stores Lua procedures in the account kServerAccount. Each procedure has an
// item in that account's VOC, and an item in its file BP with a line of source
// in each attribute. Procedures are therefore exported like any other data.

namespace dsline::multivalue {

// Adds or replaces a procedure; `contents` are the bytes of its source file. If
// `contents` is nullopt, removes the procedure. Fails with INVALID_ARGUMENT for
// a bad name or source, and with NOT_FOUND if there is nothing to remove.
absl::Status CatalogProcedure(store::Store& store, absl::string_view name,
                              std::optional<absl::string_view> contents);

// Returns a procedure's source. `name` must be in upper case. Fails with
// NOT_FOUND unless the VOC lists it as a procedure and its source exists.
absl::StatusOr<std::string> ReadProcedure(store::Reader& reader,
                                          const std::string& name);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_PROCEDURES_CATALOG_H_
