#include "common/text/text.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"

namespace dsline {

std::optional<char32_t> ConsumeCodePoint(absl::string_view& text) {
  if (text.empty()) return std::nullopt;
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) {
    text.remove_prefix(1);
    return lead;
  }
  const size_t length = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  if (lead < 0xC2 || lead > 0xF4 || text.size() < length) return std::nullopt;
  char32_t code_point = lead & (0x7F >> length);
  for (size_t i = 1; i < length; ++i) {
    if ((text[i] & 0xC0) != 0x80) return std::nullopt;
    code_point = code_point << 6 | (text[i] & 0x3F);
  }
  constexpr char32_t kSmallestOfLength[] = {0, 0, 0x80, 0x800, 0x10000};
  const bool surrogate = code_point >= 0xD800 && code_point <= 0xDFFF;
  if (code_point < kSmallestOfLength[length] || code_point > 0x10FFFF ||
      surrogate) {
    return std::nullopt;
  }
  text.remove_prefix(length);
  return code_point;
}

void AppendUtf8(char32_t code_point, std::string& out) {
  if (code_point < 0x80) {
    out += static_cast<char>(code_point);
    return;
  }
  const int trailing = code_point < 0x800 ? 1 : code_point < 0x10000 ? 2 : 3;
  out += static_cast<char>(0xFF80 >> trailing | code_point >> (6 * trailing));
  for (int i = trailing - 1; i >= 0; --i) {
    out += static_cast<char>(0x80 | (code_point >> (6 * i) & 0x3F));
  }
}

bool IsAscii(absl::string_view bytes) {
  unsigned char seen = 0;
  for (const char byte : bytes) seen |= static_cast<unsigned char>(byte);
  return seen < 0x80;
}

bool IsUtf8(absl::string_view bytes) {
  while (ConsumeCodePoint(bytes)) {
  }
  return bytes.empty();
}

size_t CountCharacters(absl::string_view utf8) {
  return std::count_if(utf8.begin(), utf8.end(),
                       [](char byte) { return (byte & 0xC0) != 0x80; });
}

bool NeedsApostrophe(absl::string_view text) {
  const size_t start = text.find_first_not_of(" '");
  return start != absl::string_view::npos &&
         text.find_first_of("=+-@\t\r") == start;
}

bool IsDigits(absl::string_view text) {
  return !text.empty() &&
         std::all_of(text.begin(), text.end(), absl::ascii_isdigit);
}

std::optional<std::string> ParseHex(absl::string_view digits) {
  if (digits.size() % 2 != 0 ||
      !std::all_of(digits.begin(), digits.end(), absl::ascii_isxdigit)) {
    return std::nullopt;
  }
  return absl::HexStringToBytes(digits);
}

std::string Printable(absl::string_view bytes) {
  if (std::all_of(bytes.begin(), bytes.end(), absl::ascii_isprint))
    return std::string(bytes);
  std::string out;
  while (!bytes.empty()) {
    absl::string_view rest = bytes;
    const std::optional<char32_t> c = ConsumeCodePoint(rest);
    if (c && *c >= 0x20 && (*c < 0x7F || *c >= 0xA0)) {
      AppendUtf8(*c, out);
      bytes = rest;
    } else {
      absl::StrAppend(
          &out, "\\x",
          absl::Hex(static_cast<unsigned char>(bytes[0]), absl::kZeroPad2));
      bytes.remove_prefix(1);
    }
  }
  return out;
}

std::string Quote(absl::string_view bytes) {
  constexpr size_t kLongest = 100;
  return absl::StrCat("\"", Printable(bytes.substr(0, kLongest)),
                      bytes.size() > kLongest ? "...\"" : "\"");
}

bool CaseInsensitiveLess::operator()(absl::string_view a,
                                     absl::string_view b) const {
  return std::lexicographical_compare(
      a.begin(), a.end(), b.begin(), b.end(), [](char x, char y) {
        return absl::ascii_toupper(x) < absl::ascii_toupper(y);
      });
}

}  // namespace dsline
