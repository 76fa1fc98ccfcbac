#ifndef DSLINE_COMMON_TEXT_CHARSET_H_
#define DSLINE_COMMON_TEXT_CHARSET_H_

#include <array>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace dsline {

// Converts between UTF-8 and the character set that data is stored in: UTF-8
// itself, or any one-byte superset of ASCII that iconv knows. Nothing is ever
// replaced or dropped. Instances are immutable and live for ever.
class Charset {
 public:
  // Takes a name in any letter case, such as "hp-roman8", "latin1" or
  // "windows-1252". Fails with INVALID_ARGUMENT for any other kind of set.
  static absl::StatusOr<const Charset*> Named(absl::string_view name);

  static const Charset& Utf8();
  static const Charset& Roman8();

  // The name is in lower case, and Named() accepts it.
  const std::string& name() const { return name_; }
  bool is_utf8() const { return this == &Utf8(); }

  // Converts stored bytes to UTF-8. Fails with INVALID_ARGUMENT for a byte that
  // is no character of this set.
  absl::StatusOr<std::string> Decode(absl::string_view stored) const;

  // Converts UTF-8 to stored bytes. Joins a letter and its accents where the
  // set has only the joined form. Fails with INVALID_ARGUMENT for a character
  // that this set lacks.
  absl::StatusOr<std::string> Encode(absl::string_view utf8) const;

 private:
  // The characters of bytes 128 to 255; 0 where the set has none.
  using UpperHalf = std::array<char32_t, 128>;

  Charset(std::string name, const UpperHalf& upper_half)
      : name_(std::move(name)), upper_half_(upper_half) {}

  std::string name_;
  UpperHalf upper_half_;
};

}  // namespace dsline

#endif  // DSLINE_COMMON_TEXT_CHARSET_H_
