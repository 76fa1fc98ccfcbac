#ifndef DSLINE_BACKENDS_IMAGE_VALUES_SORTABLE_KEY_H_
#define DSLINE_BACKENDS_IMAGE_VALUES_SORTABLE_KEY_H_

#include <optional>
#include <string>

#include "absl/strings/string_view.h"

// Keys whose byte order is the order of their values, and ranges of such keys.

namespace dsline::image {

// Recodes a simple (not compound) value of TurboIMAGE type `type` so that byte
// order is the order of the values. Different bytes give different keys, as in
// TurboIMAGE: the key of a P or Z value ends in a byte that tells +5 from an
// unsigned 5.
std::string SortableKey(char type, absl::string_view bytes);

size_t SortableKeySize(char type, size_t value_size);

// The sortable keys from `low` to `high`, both included. Empty if low > high.
struct KeyRange {
  static KeyRange Only(const std::string& key) { return {key, key}; }

  // Returns the keys of `type` for which "key `op` `value`" holds. `op` is any
  // operator of v1::Criterion except "<>" and "PK"; other text gives nullopt.
  // `upper` is the upper bound for "[]". The signed and unsigned forms of a P
  // or Z value compare equal.
  static std::optional<KeyRange> Where(char type, absl::string_view op,
                                       absl::string_view value,
                                       absl::string_view upper = "");

  // The text keys of `size` bytes that start with `prefix`.
  static KeyRange StartingWith(absl::string_view prefix, size_t size);

  bool Contains(absl::string_view key) const {
    return low <= key && key <= high;
  }
  bool Overlaps(const KeyRange& other) const {
    return low <= other.high && other.low <= high;
  }
  bool operator==(const KeyRange&) const = default;

  std::string low;
  std::string high;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_VALUES_SORTABLE_KEY_H_
