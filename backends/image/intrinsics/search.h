#ifndef DSLINE_BACKENDS_IMAGE_INTRINSICS_SEARCH_H_
#define DSLINE_BACKENDS_IMAGE_INTRINSICS_SEARCH_H_

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "backends/image/schema/schema.h"
#include "backends/image/values/sortable_key.h"
#include "dsline/v1/image_service.pb.h"

// The arguments of searches and filters.

namespace dsline::image {

// The keys that a B-tree search on `item` asks for; `wildcard` is for an op of
// "@" alone. Stops with kBadIndexArgument.
absl::StatusOr<KeyRange> RangeOf(const Item& item, const v1::Criterion& search,
                                 char wildcard);

// The same for the argument of DBFIND modes 4 and 24, typed or structured.
absl::StatusOr<KeyRange> RangeOf(const Item& item,
                                 const v1::DbFindRequest& request,
                                 char wildcard);

// The keys that start as `argument` does before its first `wildcard`; nullopt
// if it has none, or the item is not text.
absl::StatusOr<std::optional<KeyRange>> WildcardRange(const Item& item,
                                                      const v1::Value& argument,
                                                      char wildcard);

// Tells whether an entry passes. It refers to the schema of its slice.
using EntryTest = std::function<bool(absl::string_view entry)>;

// A null equals a null. Otherwise it, like an invalid value, passes only "<>"
// and tests of raw bytes. Fails with INVALID_ARGUMENT.
absl::StatusOr<EntryTest> CompileFilter(const Slice& slice,
                                        const v1::Criterion& criterion);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_INTRINSICS_SEARCH_H_
