#ifndef DSLINE_TESTS_BENCH_DIGEST_H_
#define DSLINE_TESTS_BENCH_DIGEST_H_

#include <cstdint>
#include <cstring>

#include "absl/strings/string_view.h"

namespace dsline::bench {

// A row's values, folded in the order of their columns. Decimals count in
// cents, and dates in days since 1970.
class RowHash {
 public:
  void Add(int64_t number) {
    hash_ = (hash_ ^ (hash_ >> 32) ^ static_cast<uint64_t>(number)) *
            0x9E3779B97F4A7C15;
  }

  void Add(absl::string_view text) {
    for (int64_t word = 0; text.size() >= sizeof word;
         text.remove_prefix(sizeof word)) {
      std::memcpy(&word, text.data(), sizeof word);
      Add(word);
    }
    int64_t rest = 1;
    for (const char each : text) rest = rest << 8 | static_cast<uint8_t>(each);
    Add(rest);
  }

  uint64_t value() const { return hash_ ^ (hash_ >> 29); }

 private:
  uint64_t hash_ = 1;
};

// Equal for two clients that got the same rows.
struct Digest {
  void Add(const RowHash& row) {
    sum = sum * (ordered ? 0x9E3779B97F4A7C15 : 1) + row.value();
    ++rows;
  }

  // Whether they must also have come in the same order.
  bool ordered = false;
  uint64_t sum = 0;
  int64_t rows = 0;
};

}  // namespace dsline::bench

#endif  // DSLINE_TESTS_BENCH_DIGEST_H_
