#ifndef DSLINE_STORE_MERGED_CURSOR_H_
#define DSLINE_STORE_MERGED_CURSOR_H_

#include <memory>
#include <optional>

#include "store/store.h"

namespace dsline::store {

// A key's new value, or with none its deletion.
struct Write {
  absl::string_view key;
  std::optional<absl::string_view> value;
};

// Writes in key order, that lie over a snapshot. Their views last as long as a
// Cursor may be used.
class Layer {
 public:
  virtual ~Layer() = default;

  // The first whose key is above `key`, or with `inclusive` equal to it.
  virtual std::optional<Write> After(absl::string_view key,
                                     bool inclusive) const = 0;
  // The last whose key is below `key`.
  virtual std::optional<Write> Before(absl::string_view key) const = 0;
};

// Walks `below` as `layer` changes it. Must not outlive the layer.
std::unique_ptr<Cursor> NewMergedCursor(std::unique_ptr<Cursor> below,
                                        const Layer& layer);

}  // namespace dsline::store

#endif  // DSLINE_STORE_MERGED_CURSOR_H_
