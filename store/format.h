#ifndef DSLINE_STORE_FORMAT_H_
#define DSLINE_STORE_FORMAT_H_

#include <cstdint>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "store/store.h"

// The top level of the stored format, which docs/storage.md describes.

namespace dsline::store {

// Rises with any change that an older gateway would misread.
inline constexpr uint32_t kFormatVersion = 1;

// Every key starts with one of these.
inline constexpr absl::string_view kAccessArea = "A";
inline constexpr absl::string_view kCatalogArea = "C";
inline constexpr absl::string_view kMetadataArea = "M";
inline constexpr absl::string_view kSpaceArea = "S";
inline constexpr absl::string_view kUnusedSpaceArea = "U";

// Stamps an empty store with kFormatVersion. Fails with FAILED_PRECONDITION,
// and changes nothing, if the store has another version or is not dsline's.
absl::Status EnsureFormat(Store& store);

// The counter at `key`; 0 if there is none.
absl::StatusOr<uint64_t> ReadCounter(Reader& reader, absl::string_view key);

// Adds one to the counter at `key` and returns the sum.
absl::StatusOr<uint64_t> IncrementCounter(Writer& writer,
                                          absl::string_view key);

}  // namespace dsline::store

#endif  // DSLINE_STORE_FORMAT_H_
