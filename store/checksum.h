#ifndef DSLINE_STORE_CHECKSUM_H_
#define DSLINE_STORE_CHECKSUM_H_

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <array>
#include <cstdint>
#include <cstring>

#include "absl/strings/string_view.h"
#include "store/codec.h"

// The checksum that is stored with each value: two bytes for the key alone, and
// four for the key and the value. The first two let a key vouch for what lies
// beside it even if its own value is damaged. Inline, since scans compute one
// for every item.

namespace dsline::store {

inline constexpr size_t kChecksumSize = 6;
using Checksum = std::array<char, kChecksumSize>;

inline Checksum ChecksumOf(absl::string_view key, absl::string_view value) {
  const uint64_t of_key = XXH3_64bits(key.data(), key.size());
  const uint64_t of_value = XXH3_64bits(value.data(), value.size());
  Checksum checksum;
  WriteNumber(static_cast<uint16_t>(of_key >> 48), checksum.data());
  WriteNumber(static_cast<uint32_t>(of_key + of_value), checksum.data() + 2);
  return checksum;
}

inline bool ItemMatches(absl::string_view key, absl::string_view value,
                        absl::string_view checksum) {
  return checksum.size() == kChecksumSize &&
         std::memcmp(ChecksumOf(key, value).data(), checksum.data(),
                     kChecksumSize) == 0;
}

inline bool KeyMatches(absl::string_view key, absl::string_view checksum) {
  return checksum.size() == kChecksumSize &&
         std::memcmp(ChecksumOf(key, "").data(), checksum.data(), 2) == 0;
}

}  // namespace dsline::store

#endif  // DSLINE_STORE_CHECKSUM_H_
