#include "backends/image/values/sortable_key.h"

#include "backends/image/values/numbers.h"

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

// Adds or takes one, as of a big-endian number. False if that wraps round.
bool Nudge(std::string& key, bool up) {
  for (size_t i = key.size(); i-- > 0;) {
    key[i] = static_cast<char>(key[i] + (up ? 1 : -1));
    if (key[i] != (up ? '\0' : '\xFF')) return true;
  }
  return false;
}

// The keys whose value equals that of `bytes`.
KeyRange Equal(char type, absl::string_view bytes) {
  KeyRange range = KeyRange::Only(SortableKey(type, bytes));
  if (type == 'P' || type == 'Z') {
    range.low.back() = '\0';
    range.high.back() = '\xFF';
  }
  return range;
}

}  // namespace

std::optional<KeyRange> KeyRange::Where(char type, absl::string_view op,
                                        absl::string_view value,
                                        absl::string_view upper) {
  KeyRange equal = Equal(type, value);
  const KeyRange all = StartingWith("", equal.low.size());
  const KeyRange none{all.high, all.low};
  if (op.empty() || op == "=") return equal;
  if (op == "[]") return KeyRange{equal.low, Equal(type, upper).high};
  if (op == "<=") return KeyRange{all.low, equal.high};
  if (op == ">=") return KeyRange{equal.low, all.high};
  if (op == "<") {
    return Nudge(equal.low, /*up=*/false) ? KeyRange{all.low, equal.low} : none;
  }
  if (op == ">") {
    return Nudge(equal.high, /*up=*/true) ? KeyRange{equal.high, all.high}
                                          : none;
  }
  return std::nullopt;
}

KeyRange KeyRange::StartingWith(absl::string_view prefix, size_t size) {
  KeyRange range = Only(std::string(prefix));
  range.low.resize(size, '\0');
  range.high.resize(size, '\xFF');
  return range;
}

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
