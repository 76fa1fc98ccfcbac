#ifndef DSLINE_BACKENDS_IMAGE_TABLES_PREDICATES_H_
#define DSLINE_BACKENDS_IMAGE_TABLES_PREDICATES_H_

#include <optional>
#include <vector>

#include "backends/image/schema/schema.h"
#include "backends/image/values/sortable_key.h"
#include "backends/table.h"
#include "dsline/v1/image.pb.h"

// Turns a query's predicates into a filter, and a filter into a range of keys.
// Each step may let through more entries than the predicates do, but never
// fewer, so the caller must still test each row.

namespace dsline::image {
// Whether a key of this item can be found from its typed value.
bool HasOrderedKeys(const Item& item);

// Returns the filter for `predicates`, whose columns are indexes into `slices`.
// Returns nullopt if no entry can pass.
std::optional<std::vector<v1::Criterion>> FilterFor(
    const std::vector<Slice>& slices, const std::vector<Predicate>& predicates);

// A range of a master's keys, or of the search values on one path of a detail.
struct KeySearch {
  // 0 for a master.
  int path = 0;
  KeyRange range;
  // Set if the keys are the values of a field that has a secondary index.
  std::optional<int> indexed_field;
};

// Chooses the key, search item or one of the `indexed` fields that `filter`
// restricts most, and returns a range that includes every entry that passes.
// Returns nullopt if the filter restricts no such item.
std::optional<KeySearch> SearchFor(const Schema& schema, const Set& set,
                                   const std::vector<v1::Criterion>& filter,
                                   const std::vector<int>& indexed);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_TABLES_PREDICATES_H_
