#ifndef DSLINE_BACKENDS_IMAGE_TABLES_PREDICATES_H_
#define DSLINE_BACKENDS_IMAGE_TABLES_PREDICATES_H_

#include <optional>
#include <vector>

#include "backends/image/schema/schema.h"
#include "backends/image/values/sortable_key.h"
#include "backends/table.h"
#include "dsline/v1/image.pb.h"

// From tests of typed values to the keys that can pass them. Each step may let
// through more than the test does, and never less.

namespace dsline::image {
// Whether a key of this item can be found from its typed value.
bool HasOrderedKeys(const Item& item);

// `predicates` index `slices`. nullopt if no entry can pass.
std::optional<std::vector<v1::Criterion>> FilterFor(
    const std::vector<Slice>& slices, const std::vector<Predicate>& predicates);

struct KeySearch {
  // 0 for a master.
  int path = 0;
  KeyRange range;
};

// The narrowest walk of a key or search item that meets every entry which
// passes `filter`; nullopt if there is none.
std::optional<KeySearch> SearchFor(const Schema& schema, const Set& set,
                                   const std::vector<v1::Criterion>& filter);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_TABLES_PREDICATES_H_
