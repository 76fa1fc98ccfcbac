#ifndef DSLINE_BACKENDS_MULTIVALUE_PROCEDURES_CATALOG_H_
#define DSLINE_BACKENDS_MULTIVALUE_PROCEDURES_CATALOG_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "backends/multivalue/account.h"
#include "store/store.h"

// Stores procedures in the account kServerAccount. Each procedure has an
// item in that account's VOC, and an item in its file BP with a line of source
// in each attribute. Procedures are therefore exported like any other data.

namespace dsline::multivalue {

// An include has no item in the VOC.
enum class SourceKind { kLua, kBasic, kInclude };

// Adds or replaces a procedure; `contents` are the bytes of its source file.
// Returns warnings of what may keep it from running. Fails with
// INVALID_ARGUMENT for a bad name or source.
absl::StatusOr<std::vector<std::string>> CatalogProcedure(
    store::Store& store, absl::string_view name, absl::string_view contents,
    SourceKind kind);

// Fails with NOT_FOUND if there is nothing to remove.
absl::Status RemoveProcedure(store::Store& store, absl::string_view name);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_PROCEDURES_CATALOG_H_
