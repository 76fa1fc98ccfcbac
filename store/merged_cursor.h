#ifndef DSLINE_STORE_MERGED_CURSOR_H_
#define DSLINE_STORE_MERGED_CURSOR_H_

#include <memory>
#include <optional>

#include "store/store.h"

namespace dsline::store {

// A change to one key: its new value, or nullopt for a deletion.
struct Write {
  absl::string_view key;
  std::optional<absl::string_view> value;
};

// Writes that are laid over a snapshot, searchable in key order. The views that
// a layer returns must last as long as a Cursor over it may be used.
class Layer {
 public:
  virtual ~Layer() = default;

  // Returns the first write whose key is above `key`, or with `inclusive`, at
  // or above `key`.
  virtual std::optional<Write> After(absl::string_view key,
                                     bool inclusive) const = 0;
  // Returns the last write whose key is below `key`.
  virtual std::optional<Write> Before(absl::string_view key) const = 0;
};

// Returns a cursor over the items of `below` with the writes of `layer`
// applied. The cursor must not outlive the layer.
std::unique_ptr<Cursor> NewMergedCursor(std::unique_ptr<Cursor> below,
                                        const Layer& layer);

}  // namespace dsline::store

#endif  // DSLINE_STORE_MERGED_CURSOR_H_
