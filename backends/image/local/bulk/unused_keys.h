#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_BULK_UNUSED_KEYS_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_BULK_UNUSED_KEYS_H_

#include "absl/functional/function_ref.h"
#include "backends/image/local/storage/root.h"

namespace dsline::image {

// Removes the keys that no detail entry uses from an automatic master that
// nobody else can see yet, and returns how many there were. Calls `between`
// after each transaction, and stops if that fails.
absl::StatusOr<int64_t> DropUnusedKeys(
    store::Store& store, const Root& staged, int set,
    absl::FunctionRef<absl::Status()> between);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_BULK_UNUSED_KEYS_H_
