#ifndef DSLINE_STORE_FORMAT_H_
#define DSLINE_STORE_FORMAT_H_

#include <cstdint>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "store/store.h"

// The top level of the stored format, which docs/storage.md describes.

namespace dsline::store {

// Rises with any change that an older gateway would misread.
inline constexpr uint32_t kFormatVersion = 2;

// Every key starts with one of these. Keyspaces come last, so that filling the
// newest keyspace appends to the store.
inline constexpr absl::string_view kAccessArea = "A";
inline constexpr absl::string_view kCatalogArea = "C";
inline constexpr absl::string_view kLogArea = "L";
inline constexpr absl::string_view kMetadataArea = "M";
inline constexpr absl::string_view kSessionArea = "T";
inline constexpr absl::string_view kUnusedKeyspaceArea = "U";
inline constexpr absl::string_view kKeyspaceArea = "Z";

// Holds the format version.
inline constexpr absl::string_view kFormatKey = "Mformat";
// This key exists only while a restore is unfinished.
inline constexpr absl::string_view kRestoringKey = "Mrestoring";

// Fails with FAILED_PRECONDITION unless this dsline reads that version. `what`
// is "store" or "backup".
absl::Status CheckFormatVersion(absl::string_view what, uint32_t version);

// Returns false if the store is empty, and true if this dsline can read it.
// Fails with FAILED_PRECONDITION if the store has a later version, is half
// restored, or is not dsline's.
absl::StatusOr<bool> CheckFormat(Reader& reader);

// Fails as CheckFormat() does, and brings an empty or older store to
// kFormatVersion. A store that is too damaged to take changes stays as it is.
absl::Status EnsureFormat(Store& store);

absl::Status StampFormat(Writer& writer);

// The counter at `key`; 0 if there is none.
absl::StatusOr<uint64_t> ReadCounter(Reader& reader, absl::string_view key);

// Reads the counter as of the last commit.
absl::StatusOr<uint64_t> ReadCounter(Store& store, absl::string_view key);

// Adds one to the counter at `key` and returns the sum.
absl::StatusOr<uint64_t> IncrementCounter(Writer& writer,
                                          absl::string_view key);

}  // namespace dsline::store

#endif  // DSLINE_STORE_FORMAT_H_
