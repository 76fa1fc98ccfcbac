#ifndef DSLINE_GATEWAY_OPERATION_STORES_H_
#define DSLINE_GATEWAY_OPERATION_STORES_H_

#include <memory>

#include "absl/status/statusor.h"
#include "gateway/config.h"
#include "store/store.h"

namespace dsline {

// Opens the store that the settings name, creating it and the data directory if
// need be.
absl::StatusOr<std::unique_ptr<store::Store>> OpenStore(const Config& config);

// Like OpenStore(), but fails with NOT_FOUND rather than create a directory's
// store.
absl::StatusOr<std::unique_ptr<store::Store>> OpenExistingStore(
    const Config& config);

// Returns a name for the store that is safe in messages, unlike its URL, which
// can hold a password.
std::string StoreName(const Config& config);

}  // namespace dsline

#endif  // DSLINE_GATEWAY_OPERATION_STORES_H_
