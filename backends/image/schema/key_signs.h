#ifndef DSLINE_BACKENDS_IMAGE_SCHEMA_KEY_SIGNS_H_
#define DSLINE_BACKENDS_IMAGE_SCHEMA_KEY_SIGNS_H_

#include <vector>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "backends/image/schema/schema.h"

// A packed (P) or zoned (Z) number can be stored with or without a sign: 942 in
// a Z4 is either 094B or 0942. Programs find a key only by its bytes, and a
// text file does not show which form they use. The sign policy in an overlay
// says which form to store.

namespace dsline::image {

// Returns the indexes of the set's P and Z key and search items that have no
// sign policy.
std::vector<int> KeysWithoutSign(const Schema& schema, const Set& set);

// Gives the policy `sign` to the KeysWithoutSign() of every set. Fails with
// INVALID_ARGUMENT unless `sign` is "signed" or "unsigned".
absl::Status SetMissingSigns(absl::string_view sign,
                             v1::ImageSchema& definition);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_SCHEMA_KEY_SIGNS_H_
