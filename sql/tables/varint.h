#ifndef DSLINE_SQL_TABLES_VARINT_H_
#define DSLINE_SQL_TABLES_VARINT_H_

#include <cstdint>
#include <string>

#include "absl/strings/string_view.h"

namespace dsline::sql {

// Small numbers take few bytes, so that many rows stay in the processor's
// cache.
inline void AppendVarint(uint64_t number, std::string& bytes) {
  for (; number >= 0x80; number >>= 7)
    bytes += static_cast<char>(number | 0x80);
  bytes += static_cast<char>(number);
}

inline uint64_t TakeVarint(absl::string_view& bytes) {
  uint64_t number = 0;
  for (size_t used = 0;; ++used) {
    const auto byte = static_cast<unsigned char>(bytes[used]);
    number |= (uint64_t{byte} & 0x7F) << (7 * used);
    if (byte >= 0x80) continue;
    bytes.remove_prefix(used + 1);
    return number;
  }
}

}  // namespace dsline::sql

#endif  // DSLINE_SQL_TABLES_VARINT_H_
