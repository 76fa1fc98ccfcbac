#include "common/text/charset.h"

#include <iconv.h>
#include <uninorm.h>

#include <algorithm>
#include <cerrno>
#include <cstdint>
#include <cstdlib>
#include <map>
#include <optional>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "absl/synchronization/mutex.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline {
namespace {

std::string CanonicalName(absl::string_view name) {
  static const auto* const kAliases = new std::map<std::string, std::string>{
      {"utf8", "utf-8"},         {"roman8", "hp-roman8"},
      {"roman-8", "hp-roman8"},  {"latin1", "iso-8859-1"},
      {"latin-1", "iso-8859-1"}, {"cp1252", "windows-1252"}};
  const std::string lower = absl::AsciiStrToLower(name);
  const auto alias = kAliases->find(lower);
  return alias == kAliases->end() ? lower : alias->second;
}

// Asks iconv for each byte's character. Returns nullopt unless the set is one
// byte a character and agrees with ASCII.
std::optional<std::array<char32_t, 128>> LoadUpperHalf(
    const std::string& name) {
  // An empty name is the locale's set, and "//IGNORE" drops characters.
  if (name.empty() || name.find('/') != std::string::npos) return std::nullopt;
  iconv_t converter = iconv_open("WCHAR_T", name.c_str());
  if (reinterpret_cast<intptr_t>(converter) == -1) return std::nullopt;
  const absl::Cleanup close = [converter] { iconv_close(converter); };

  std::array<char32_t, 128> upper_half{};
  for (int byte = 0; byte < 256; ++byte) {
    char in = static_cast<char>(byte);
    wchar_t out = 0;
    char* in_at = &in;
    char* out_at = reinterpret_cast<char*>(&out);
    size_t in_left = 1;
    size_t out_left = sizeof out;
    if (iconv(converter, &in_at, &in_left, &out_at, &out_left) != 0 &&
        errno != EILSEQ) {
      return std::nullopt;
    }
    // Some sets hold a letter back in case an accent follows.
    iconv(converter, nullptr, nullptr, &out_at, &out_left);
    if (byte >= 128) {
      upper_half[byte - 128] = static_cast<char32_t>(out);
    } else if (out != byte) {
      return std::nullopt;
    }
  }
  return upper_half;
}

// Normalization form C, in which a letter and its accents are one character.
std::string Composed(absl::string_view utf8) {
  size_t size = 0;
  uint8_t* const bytes =
      u8_normalize(UNINORM_NFC, reinterpret_cast<const uint8_t*>(utf8.data()),
                   utf8.size(), nullptr, &size);
  const absl::Cleanup release = [bytes] { std::free(bytes); };
  return bytes != nullptr
             ? std::string(reinterpret_cast<const char*>(bytes), size)
             : std::string(utf8);
}

}  // namespace

absl::StatusOr<const Charset*> Charset::Named(absl::string_view name) {
  const std::string canonical = CanonicalName(name);
  if (canonical == Utf8().name()) return &Utf8();

  static absl::Mutex mutex(absl::kConstInit);
  static auto* const loaded = new std::map<std::string, Charset>;
  const absl::MutexLock lock(&mutex);
  auto found = loaded->find(canonical);
  if (found == loaded->end()) {
    const std::optional<UpperHalf> upper_half = LoadUpperHalf(canonical);
    if (!upper_half) {
      return InvalidArgument("unknown character set ", Quote(name),
                             "; use utf-8 or a one-byte set such as "
                             "hp-roman8, iso-8859-1 or windows-1252");
    }
    found = loaded->emplace(canonical, Charset(canonical, *upper_half)).first;
  }
  return &found->second;
}

const Charset& Charset::Utf8() {
  static const auto* const kUtf8 = new Charset("utf-8", {});
  return *kUtf8;
}

const Charset& Charset::Roman8() {
  static const Charset* const kRoman8 = Named("hp-roman8").value();
  return *kRoman8;
}

absl::StatusOr<std::string> Charset::Decode(absl::string_view stored) const {
  if (IsAscii(stored)) return std::string(stored);
  if (is_utf8()) {
    if (!IsUtf8(stored)) return InvalidArgument("the bytes are not utf-8");
    return std::string(stored);
  }
  std::string utf8;
  for (const unsigned char byte : stored) {
    const char32_t c = byte < 128 ? byte : upper_half_[byte - 128];
    if (c == 0 && byte != 0) {
      return InvalidArgument(absl::StrFormat("byte 0x%02X", byte),
                             " is not a character of ", name_);
    }
    AppendUtf8(c, utf8);
  }
  return utf8;
}

absl::StatusOr<std::string> Charset::Encode(absl::string_view utf8) const {
  if (IsAscii(utf8)) return std::string(utf8);
  if (!IsUtf8(utf8)) return InvalidArgument("the text is not utf-8");
  if (is_utf8()) return std::string(utf8);
  const absl::string_view whole = utf8;
  std::string stored;
  while (const std::optional<char32_t> c = ConsumeCodePoint(utf8)) {
    if (*c < 128) {
      stored += static_cast<char>(*c);
      continue;
    }
    const auto* at = std::find(upper_half_.begin(), upper_half_.end(), *c);
    if (at == upper_half_.end()) {
      if (const std::string composed = Composed(whole); composed != whole)
        return Encode(composed);
      std::string character;
      AppendUtf8(*c, character);
      return InvalidArgument(
          name_, " has no character ", Quote(character),
          absl::StrFormat(" (U+%04X)", static_cast<uint32_t>(*c)));
    }
    stored += static_cast<char>(128 + (at - upper_half_.begin()));
  }
  return stored;
}

}  // namespace dsline
