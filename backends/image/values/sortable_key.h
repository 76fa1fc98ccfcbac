#ifndef DSLINE_BACKENDS_IMAGE_VALUES_SORTABLE_KEY_H_
#define DSLINE_BACKENDS_IMAGE_VALUES_SORTABLE_KEY_H_

#include <optional>
#include <string>

#include "absl/strings/string_view.h"

namespace dsline::image {

// Recodes a simple value of IMAGE type `type` so that byte order is the order
// of its values. Different bytes stay different, as TurboIMAGE keys do: P and Z
// values end in a byte that tells +5 from an unsigned 5.
std::string SortableKey(char type, absl::string_view bytes);

size_t SortableKeySize(char type, size_t value_size);

// The sortable keys from `low` to `high`, both included. Empty if low > high.
struct KeyRange {
  static KeyRange Only(const std::string& key) { return {key, key}; }

  // The keys of `type` that compare so with a value. `op` is as in
  // v1::Criterion but for "<>" and "PK"; nullopt if it is none of those.
  // `upper` is for "[]". P and Z values compare equal whatever their sign's
  // form.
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
