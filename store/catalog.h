#ifndef DSLINE_STORE_CATALOG_H_
#define DSLINE_STORE_CATALOG_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "store/store.h"

// The names of a gateway's databases. All families share them, so that a name
// in a grant or a query means one thing. Names are upper case.

namespace dsline::store {

// What a name in the catalog stands for. These values are stored, so never
// change them.
enum class Kind : char {
  kImage = 'I',
  kDictionary = 'D',
  kMultiValue = 'M',
  kDbaFile = 'A',
};

// Such as "TurboIMAGE database".
absl::string_view KindName(Kind kind);

struct CatalogEntry {
  std::string name;
  Kind kind;
};

// Sorted by name.
absl::StatusOr<std::vector<CatalogEntry>> ListCatalog(Reader& reader);

// nullopt if nothing has this name.
absl::StatusOr<std::optional<Kind>> FindKind(Reader& reader,
                                             absl::string_view name);

// Returns a database's root record, from which a backend finds the rest of the
// database. Fails with NOT_FOUND unless `name` is a database of this `kind`.
absl::StatusOr<absl::string_view> ReadRoot(Reader& reader, Kind kind,
                                           absl::string_view name);

// Fails with ALREADY_EXISTS if the name is taken.
absl::Status CreateRoot(Writer& writer, Kind kind, absl::string_view name,
                        absl::string_view root);

// Creates or replaces a root record. Fails with ALREADY_EXISTS if the name
// belongs to another kind.
absl::Status WriteRoot(Writer& writer, Kind kind, absl::string_view name,
                       absl::string_view root);

// Fails as ReadRoot() does.
absl::Status DeleteRoot(Writer& writer, Kind kind, absl::string_view name);

}  // namespace dsline::store

#endif  // DSLINE_STORE_CATALOG_H_
