#include "backends/image/local/sortable_key.h"

#include "backends/image/numbers.h"

namespace dsline::image {
namespace {

void Invert(std::string& bytes) {
  for (char& byte : bytes) byte = static_cast<char>(~byte);
}

// A sign byte, the digits without their sign, then the last stored byte.
std::string SortableDecimal(char type, absl::string_view bytes) {
  std::string digits(bytes);
  bool minus = false;
  if (type == 'P') {
    minus = (digits.back() & 0x0F) == 0x0D;
    digits.back() = static_cast<char>(digits.back() & 0xF0);
  } else if (const auto last = DecodeZoned(bytes.substr(bytes.size() - 1))) {
    minus = last->negative() || bytes.back() == '}';
    digits.back() = last->ToString().back();
  }
  const bool negative =
      minus &&
      digits.find_first_not_of(type == 'P' ? '\0' : '0') != std::string::npos;
  if (negative) Invert(digits);
  return (negative ? '\0' : '\1') + digits + bytes.back();
}

}  // namespace

std::string SortableKey(char type, absl::string_view bytes) {
  if (type == 'P' || type == 'Z') return SortableDecimal(type, bytes);
  std::string key(bytes);
  const bool real = type == 'R' || type == 'E';
  if (real && (key[0] & 0x80) != 0) {
    Invert(key);
  } else if (real || type == 'I' || type == 'J') {
    key[0] = static_cast<char>(key[0] ^ 0x80);
  }
  return key;
}

size_t SortableKeySize(char type, size_t value_size) {
  return type == 'P' || type == 'Z' ? value_size + 2 : value_size;
}

}  // namespace dsline::image
