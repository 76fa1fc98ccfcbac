#ifndef DSLINE_BACKENDS_IMAGE_ALTER_VALUE_CONVERSION_H_
#define DSLINE_BACKENDS_IMAGE_ALTER_VALUE_CONVERSION_H_

#include <string>

#include "backends/image/schema/schema.h"

namespace dsline::image {

// Converts the values of an item to a new type, by what they mean: 42 stays 42,
// 18.95 stays 18.95, and a date stays that date.
class ValueConversion {
 public:
  ValueConversion(const Item& from, const Item& to);

  // Whether the item's declared type is the same, so that no byte changes.
  bool is_copy() const { return is_copy_; }
  // Whether every value survives, and the byte order of any two stays as it is.
  bool only_widens() const { return only_widens_; }
  // Whether values become P or Z numbers with a sign that they did not have.
  bool chooses_sign() const {
    return to_.is_decimal() && !keeps_sign_ && !has_sign_policy_;
  }

  // Writes the new value at `out`. Returns false if something was lost: text is
  // then cut, decimals are rounded, and any other such value is left blank.
  bool Convert(absl::string_view bytes, char* out) const;

 private:
  bool ConvertSubItem(absl::string_view bytes, std::string& out) const;

  Format from_;
  Format to_;
  bool is_copy_;
  bool has_sign_policy_;
  // Whether each value stays signed or unsigned, as it was.
  bool keeps_sign_ = false;
  bool only_widens_ = false;
};

// The bytes of an item that was never given a value: blanks, or zero.
std::string BlankValue(const Format& format);

// Whether the bytes hold nothing to lose: blanks, NULs, or zeros.
bool IsBlankValue(const Format& format, absl::string_view bytes);

// The value as a message shows it.
std::string ShowValue(const Format& format, absl::string_view bytes);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_ALTER_VALUE_CONVERSION_H_
