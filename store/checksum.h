#ifndef DSLINE_STORE_CHECKSUM_H_
#define DSLINE_STORE_CHECKSUM_H_

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <array>
#include <cstdint>

#include "absl/strings/string_view.h"
#include "store/codec.h"

// The checksum that is stored with each value: two bytes for the key alone, and
// four for the key and the value. The first two show that a key is intact even
// if its value is damaged, so that the key can still prove that a neighbouring
// key is absent. The functions are inline because scans compute a checksum for
// every item.

namespace dsline::store {

inline constexpr size_t kChecksumSize = 6;
using Checksum = std::array<char, kChecksumSize>;

inline uint64_t HashOf(absl::string_view bytes) {
  return XXH3_64bits(bytes.data(), bytes.size());
}

inline Checksum ChecksumOf(absl::string_view key, absl::string_view value) {
  Checksum checksum;
  WriteNumber(static_cast<uint16_t>(HashOf(key) >> 48), checksum.data());
  WriteNumber(static_cast<uint32_t>(HashOf(key) + HashOf(value)),
              checksum.data() + 2);
  return checksum;
}

inline bool KeyMatches(absl::string_view key, absl::string_view checksum) {
  return checksum.size() == kChecksumSize &&
         Decoder(checksum).Number<uint16_t>() == HashOf(key) >> 48;
}

[[gnu::flatten]] inline bool ItemMatches(absl::string_view key,
                                         absl::string_view value,
                                         absl::string_view checksum) {
  if (checksum.size() != kChecksumSize) return false;
  const uint64_t of_key = HashOf(key);
  Decoder stored(checksum);
  return stored.Number<uint16_t>() == of_key >> 48 &&
         stored.Number<uint32_t>() ==
             static_cast<uint32_t>(of_key + HashOf(value));
}

}  // namespace dsline::store

#endif  // DSLINE_STORE_CHECKSUM_H_
