#include "backends/image/values/plain_values.h"

#include <algorithm>
#include <chrono>

#include "absl/strings/ascii.h"

namespace dsline::image {
namespace {

constexpr size_t kMaxPlainDigits = 18;

bool IsDate(const Format& format) {
  return format.date != v1::IMAGE_DATE_FORM_UNSPECIFIED;
}

bool WriteBinary(int64_t number, int size, bool is_signed, char* out) {
  if (size > 8 || (number < 0 && !is_signed)) return false;
  for (int at = size; at-- > 0; number >>= 8)
    out[at] = static_cast<char>(number);
  return number == (is_signed && (out[0] & 0x80) != 0 ? -1 : 0);
}

bool WritePacked(uint64_t digits, unsigned sign, int size, char* out) {
  unsigned low = sign;
  for (int at = size; at-- > 0; digits /= 10) {
    if (at != size - 1) {
      low = static_cast<unsigned>(digits % 10);
      digits /= 10;
    }
    out[at] = static_cast<char>(digits % 10 << 4 | low);
  }
  return digits == 0;
}

bool WriteZoned(uint64_t digits, const char* last_digits, int size, char* out) {
  out[size - 1] = last_digits[digits % 10];
  for (int at = size - 1; at-- > 0;) {
    digits /= 10;
    out[at] = static_cast<char>('0' + digits % 10);
  }
  return digits < 10;
}

// The number is `digits` / 10^`decimals`.
bool EncodeScaled(const Format& format, int64_t digits, int decimals,
                  char* out) {
  if (IsDate(format) || decimals > format.scale) return false;
  for (; decimals < format.scale; ++decimals) {
    if (__builtin_mul_overflow(digits, 10, &digits)) return false;
  }
  const uint64_t magnitude =
      digits < 0 ? 0 - static_cast<uint64_t>(digits) : digits;
  switch (format.type) {
    case 'I':
    case 'J':
    case 'K':
      return WriteBinary(digits, 2 * format.length, format.type != 'K', out);
    case 'P':
      return format.length % 2 == 0 && WritePacked(magnitude,
                                                   digits < 0           ? 0xD
                                                   : format.is_unsigned ? 0xF
                                                                        : 0xC,
                                                   format.length / 2, out);
    case 'Z':
      return WriteZoned(magnitude,
                        digits < 0           ? "}JKLMNOPQR"
                        : format.is_unsigned ? "0123456789"
                                             : "{ABCDEFGHI",
                        format.length, out);
    default:
      return false;
  }
}

}  // namespace

bool EncodePlainText(const Format& format, absl::string_view text, char* out) {
  if (!format.is_text() || IsDate(format) || std::ssize(text) > format.length)
    return false;
  char bits = 0;
  for (const char c : text) {
    bits = static_cast<char>(bits | c);
    *out++ = c;
  }
  std::fill_n(out, format.length - text.size(), ' ');
  return (bits & 0x80) == 0;
}

bool EncodePlainNumber(const Format& format, absl::string_view text,
                       char* out) {
  const bool negative = !text.empty() && text[0] == '-';
  if (negative) text.remove_prefix(1);
  if (text.empty() || text.size() > kMaxPlainDigits ||
      !absl::ascii_isdigit(text.front()) || !absl::ascii_isdigit(text.back()))
    return false;
  int64_t digits = 0;
  int decimals = 0;
  for (size_t at = 0; at < text.size(); ++at) {
    if (absl::ascii_isdigit(text[at])) {
      digits = digits * 10 + (text[at] - '0');
    } else if (text[at] == '.' && decimals == 0) {
      decimals = static_cast<int>(text.size() - at - 1);
    } else {
      return false;
    }
  }
  return EncodeScaled(format, negative ? -digits : digits, decimals, out);
}

bool EncodePlainNumber(const Format& format, int64_t number, char* out) {
  return EncodeScaled(format, number, 0, out);
}

bool EncodePlainDate(const Format& format, absl::string_view text, char* out) {
  constexpr int kDigits = 8;
  if (format.date != v1::IMAGE_DATE_FORM_YYYYMMDD || !format.is_text() ||
      format.length != kDigits || text.size() != kDigits + 2 ||
      text[0] == '0' || text[4] != '-' || text[7] != '-')
    return false;
  int number = 0;
  for (const int at : {0, 1, 2, 3, 5, 6, 8, 9}) {
    if (!absl::ascii_isdigit(text[at])) return false;
    number = number * 10 + (text[at] - '0');
    *out++ = text[at];
  }
  return (std::chrono::year(number / 10'000) / (number / 100 % 100) /
          (number % 100))
      .ok();
}

}  // namespace dsline::image
