#ifndef DSLINE_BACKENDS_MULTIVALUE_DATA_DYNAMIC_ARRAY_H_
#define DSLINE_BACKENDS_MULTIVALUE_DATA_DYNAMIC_ARRAY_H_

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"

// The body of an item is a "dynamic array": a string of bytes that marks divide
// into attributes, those into values, and those into subvalues. The marks are
// letters in most one-byte character sets and are malformed in UTF-8, so always
// split first and then decode the pieces.

namespace dsline::multivalue {

inline constexpr char kItemMark = '\xFF';
inline constexpr char kAttributeMark = '\xFE';
inline constexpr char kValueMark = '\xFD';
inline constexpr char kSubvalueMark = '\xFC';
inline constexpr char kTextMark = '\xFB';
// Stands in for kItemMark between the records of a procedure's result.
inline constexpr char kRecordMark = '\xF9';
inline constexpr absl::string_view kMarks = "\xFC\xFD\xFE\xFF";

// The elements of one level of a dynamic array, counted from 1. Empty text has
// no elements. The text must outlive this object.
class Elements {
 public:
  Elements(absl::string_view text, char mark);

  size_t size() const { return elements_.size(); }
  auto begin() const { return elements_.begin(); }
  auto end() const { return elements_.end(); }

  // Returns "" for a position that does not exist.
  absl::string_view At(size_t position) const;

 private:
  std::vector<absl::string_view> elements_;
};

// The position <attribute, value, subvalue>, each part counted from 1. A 0 ends
// the address, so {2, 0, 0} is the whole of attribute 2. -1 means the position
// after the last.
using Address = std::array<int, 3>;

// Returns the element at `address`, or "" if there is none.
absl::string_view Extract(absl::string_view array, const Address& address);

// Replace() and Insert() add the marks that it takes to reach the address. They
// never remove trailing marks.
std::string Replace(absl::string_view array, const Address& address,
                    absl::string_view element);
std::string Insert(absl::string_view array, const Address& address,
                   absl::string_view element);

// Returns `array` unchanged if it has no element at `address`.
std::string Remove(absl::string_view array, const Address& address);

bool HasMark(absl::string_view bytes);

// Parses a position or a width. Returns nullopt unless `text` is all digits and
// fits an int.
std::optional<int> ParseCount(absl::string_view text);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_DATA_DYNAMIC_ARRAY_H_
