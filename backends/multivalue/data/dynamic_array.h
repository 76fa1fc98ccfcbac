#ifndef DSLINE_BACKENDS_MULTIVALUE_DATA_DYNAMIC_ARRAY_H_
#define DSLINE_BACKENDS_MULTIVALUE_DATA_DYNAMIC_ARRAY_H_

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"

// Items are bytes. The marks are letters in most one-byte character sets and
// malformed in UTF-8, so always split first and decode the pieces.

namespace dsline::multivalue {

inline constexpr char kItemMark = '\xFF';
inline constexpr char kAttributeMark = '\xFE';
inline constexpr char kValueMark = '\xFD';
inline constexpr char kSubvalueMark = '\xFC';
inline constexpr char kTextMark = '\xFB';
// What a host has in place of kItemMark between the records of a result.
inline constexpr char kRecordMark = '\xF9';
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

// <attribute, value, subvalue>. A 0 ends it early, and -1 is past the last.
using Address = std::array<int, 3>;

// Empty for what is not there.
absl::string_view Extract(absl::string_view array, const Address& address);

// These add the marks that it takes to reach the address, and trim none.
std::string Replace(absl::string_view array, const Address& address,
                    absl::string_view element);
std::string Insert(absl::string_view array, const Address& address,
                   absl::string_view element);

// Removing what is not there changes nothing.
std::string Remove(absl::string_view array, const Address& address);

bool HasMark(absl::string_view bytes);

// A position or a width, written as digits alone.
std::optional<int> ParseCount(absl::string_view text);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_DATA_DYNAMIC_ARRAY_H_
