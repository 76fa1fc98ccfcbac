#ifndef DSLINE_BACKENDS_IMAGE_SCHEMA_KEY_SIGNS_H_
#define DSLINE_BACKENDS_IMAGE_SCHEMA_KEY_SIGNS_H_

#include <vector>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "backends/image/schema/schema.h"

// Text does not tell whether programs keep 942 in a Z4 as 0942 or as 094B, and
// they find a key only by its bytes. An overlay's sign policy tells.

namespace dsline::image {

// The P and Z key and search items of the set that have no sign policy.
std::vector<int> KeysWithoutSign(const Schema& schema, const Set& set);

// Gives all such items the policy `sign`, "signed" or "unsigned". Fails with
// INVALID_ARGUMENT for any other.
absl::Status SetMissingSigns(absl::string_view sign,
                             v1::ImageSchema& definition);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_SCHEMA_KEY_SIGNS_H_
