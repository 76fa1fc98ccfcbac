#include "clients/image/mpe/numerals.h"

#include <charconv>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/strip.h"
#include "common/status.h"

namespace dsline::classic {
namespace {

int32_t SignExtended(uint64_t number, int bits) {
  return bits == 16 ? static_cast<int16_t>(number)
                    : static_cast<int32_t>(number);
}

}  // namespace

std::string WriteNumeral(int32_t number, int bits, int base) {
  const uint32_t plain = bits == 16 ? static_cast<uint16_t>(number)
                                    : static_cast<uint32_t>(number);
  if (base == 8) return absl::StrFormat("%0*o", (bits + 2) / 3, plain);
  if (base == 16) return absl::StrFormat("%0*X", bits / 4, plain);
  return absl::StrCat(SignExtended(plain, bits));
}

absl::StatusOr<int32_t> ReadNumeral(absl::string_view text, int bits) {
  if (text.empty()) return 0;
  const int base = absl::ConsumePrefix(&text, "%")   ? 8
                   : absl::ConsumePrefix(&text, "$") ? 16
                                                     : 10;
  const bool negative = base == 10 && absl::ConsumePrefix(&text, "-");
  if (base == 10 && !negative) absl::ConsumePrefix(&text, "+");
  uint64_t magnitude = 0;
  const auto [end, failure] =
      std::from_chars(text.data(), text.data() + text.size(), magnitude, base);
  if (text.empty() || end != text.data() + text.size())
    return InvalidArgument("a number has a character that is no digit");
  const uint64_t limit = uint64_t{1} << (base == 10 ? bits - 1 : bits);
  if (failure != std::errc() || magnitude > limit - (negative ? 0 : 1))
    return absl::OutOfRangeError(
        absl::StrCat("a number does not fit ", bits, " bits"));
  return SignExtended(negative ? -magnitude : magnitude, bits);
}

}  // namespace dsline::classic
