#include "common/decimal.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "common/text/text.h"

namespace dsline {

Decimal::Decimal(bool negative, absl::string_view digits, int scale)
    : digits_(digits.substr(
          std::min(digits.size(), digits.find_first_not_of('0')))),
      scale_(scale) {
  negative_ = negative && !digits_.empty();
}

std::optional<Decimal> Decimal::Parse(absl::string_view text) {
  const bool negative = absl::ConsumePrefix(&text, "-");
  if (!negative) absl::ConsumePrefix(&text, "+");
  const size_t point = text.find('.');
  const absl::string_view fraction =
      point == absl::string_view::npos ? "" : text.substr(point + 1);
  const std::string digits = absl::StrCat(text.substr(0, point), fraction);
  if (!IsDigits(digits)) return std::nullopt;
  return Decimal(negative, digits, static_cast<int>(fraction.size()));
}

Decimal Decimal::FromMagnitude(bool negative, absl::string_view bytes) {
  std::string digits;  // Least significant first.
  for (const unsigned char byte : bytes) {
    int carry = byte;
    for (char& digit : digits) {
      carry += (digit - '0') * 256;
      digit = static_cast<char>('0' + carry % 10);
      carry /= 10;
    }
    for (; carry > 0; carry /= 10) {
      digits += static_cast<char>('0' + carry % 10);
    }
  }
  std::reverse(digits.begin(), digits.end());
  return {negative, digits};
}

std::optional<Decimal> Decimal::WithScale(int scale) const {
  if (scale >= scale_) {
    return Decimal(negative_, digits_ + std::string(scale - scale_, '0'),
                   scale);
  }
  const size_t kept =
      digits_.size() - std::min<size_t>(digits_.size(), scale_ - scale);
  if (digits_.find_first_not_of('0', kept) != std::string::npos) {
    return std::nullopt;
  }
  return Decimal(negative_, digits_.substr(0, kept), scale);
}

Decimal Decimal::MovePointLeft(int places) const {
  return {negative_, digits_, scale_ + places};
}

std::optional<std::string> Decimal::ToMagnitude(size_t size) const {
  std::string bytes(size, '\0');
  for (const char digit : digits_) {
    int carry = digit - '0';
    for (size_t i = size; i-- > 0;) {
      carry += static_cast<unsigned char>(bytes[i]) * 10;
      bytes[i] = static_cast<char>(carry & 0xFF);
      carry >>= 8;
    }
    if (carry != 0) return std::nullopt;
  }
  return bytes;
}

std::string Decimal::ToString() const {
  std::string text = digits_;
  const size_t shortest = scale_ + 1;
  if (text.size() < shortest) text.insert(0, shortest - text.size(), '0');
  if (scale_ > 0) text.insert(text.size() - scale_, 1, '.');
  if (negative_) text.insert(0, 1, '-');
  return text;
}

int Decimal::Compare(const Decimal& other) const {
  if (negative_ != other.negative_) return negative_ ? -1 : 1;
  const int scale = std::max(scale_, other.scale_);
  const std::string a = WithScale(scale)->digits_;
  const std::string b = other.WithScale(scale)->digits_;
  const int order =
      a.size() == b.size() ? a.compare(b) : (a.size() < b.size() ? -1 : 1);
  return negative_ ? -order : order;
}

}  // namespace dsline
