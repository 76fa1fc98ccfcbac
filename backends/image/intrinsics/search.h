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

// Turns the arguments of searches into ranges of keys, and those of filters
// into tests of entries. A "B-tree search" is TurboIMAGE's name for a search of
// a range of keys, rather than of one key.

namespace dsline::image {

// Returns the keys that a B-tree search on `item` asks for. `wildcard` is used
// if the operator is "@" with no wildcard character after it. Ends with
// kBadIndexArgument if the search is malformed.
absl::StatusOr<KeyRange> RangeOf(const Item& item, const v1::Criterion& search,
                                 char wildcard);

// Like RangeOf() above, for DBFIND modes 4 and 24. Their argument is either an
// operator with typed values, or HP's structure of bytes.
absl::StatusOr<KeyRange> RangeOf(const Item& item,
                                 const v1::DbFindRequest& request,
                                 char wildcard);

// Returns the keys that start with the text before the first `wildcard` in
// `argument`; nullopt if `argument` has no wildcard or the item is not text.
absl::StatusOr<std::optional<KeyRange>> WildcardRange(const Item& item,
                                                      const v1::Value& argument,
                                                      char wildcard);

// Tells whether an entry passes a filter. Must not outlive the schema of the
// slice that it was compiled for.
using EntryTest = std::function<bool(absl::string_view entry)>;

// Compiles one criterion on `slice`. A stored null equals a given null. Apart
// from that, a stored null or invalid value passes only "<>" and comparisons of
// raw bytes. Fails with INVALID_ARGUMENT if the criterion does not suit the
// slice.
absl::StatusOr<EntryTest> CompileFilter(const Slice& slice,
                                        const v1::Criterion& criterion);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_INTRINSICS_SEARCH_H_
