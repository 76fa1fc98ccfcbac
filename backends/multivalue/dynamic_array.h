#ifndef DSLINE_BACKENDS_MULTIVALUE_DYNAMIC_ARRAY_H_
#define DSLINE_BACKENDS_MULTIVALUE_DYNAMIC_ARRAY_H_

#include <optional>
#include <vector>

#include "absl/strings/string_view.h"

// Items are bytes. The marks are letters in most one-byte character sets and
// malformed in UTF-8, so always split first and decode the pieces.

namespace dsline::multivalue {

inline constexpr char kItemMark = '\xFF';
inline constexpr char kAttributeMark = '\xFE';
inline constexpr char kValueMark = '\xFD';
inline constexpr char kSubvalueMark = '\xFC';
inline constexpr absl::string_view kMarks = "\xFC\xFD\xFE\xFF";

// The elements of one level of a dynamic array, counted from 1. Empty text has
// none. A view of the text.
class Elements {
 public:
  Elements(absl::string_view text, char mark);

  size_t size() const { return elements_.size(); }
  auto begin() const { return elements_.begin(); }
  auto end() const { return elements_.end(); }

  // Empty for a position that is not there.
  absl::string_view At(size_t position) const;

 private:
  std::vector<absl::string_view> elements_;
};

bool HasMark(absl::string_view bytes);

// A position or a width, written as digits alone.
std::optional<int> ParseCount(absl::string_view text);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_DYNAMIC_ARRAY_H_
