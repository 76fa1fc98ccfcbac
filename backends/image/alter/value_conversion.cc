#include "backends/image/alter/value_conversion.h"

#include <cstring>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_join.h"
#include "backends/image/values/cells.h"
#include "backends/image/values/plain_values.h"
#include "backends/image/values/values.h"
#include "common/decimal.h"
#include "common/text/text.h"

namespace dsline::image {
namespace {

constexpr absl::string_view kPaddingBytes(" \0", 2);

bool IsAll(absl::string_view bytes, char byte) {
  return bytes.find_first_not_of(byte) == absl::string_view::npos;
}
bool IsDate(const Format& format) {
  return format.date != v1::IMAGE_DATE_FORM_UNSPECIFIED;
}
bool IsSignedBinary(const Format& format) {
  return format.type == 'I' || format.type == 'J';
}

bool HaveOneDateForm(const Format& a, const Format& b) {
  return a.date == b.date && a.pivot_year == b.pivot_year && a.epoch == b.epoch;
}

Format Undated(Format format) {
  format.date = v1::IMAGE_DATE_FORM_UNSPECIFIED;
  return format;
}

// A sub-item's format, in whole bytes.
Format OnePart(Format format) {
  format.count = 1;
  if (format.type == 'P') format.length += format.length % 2;
  return format;
}

bool LacksSign(const Format& format, absl::string_view bytes) {
  return format.type == 'P' ? (bytes.back() & 0xF) == 0xF
                            : absl::ascii_isdigit(bytes.back());
}

v1::Value ValueOf(const Format& format, absl::string_view bytes) {
  v1::Value value;
  DecodeValue(format, bytes, value);
  return value;
}

std::optional<Decimal> NumberOf(const v1::Value& value) {
  if (value.has_integer()) return Decimal::FromUnits(value.integer());
  if (value.has_real()) return Decimal::FromReal(value.real());
  if (value.has_decimal()) return Decimal::Parse(value.decimal());
  const absl::string_view text = absl::StripAsciiWhitespace(value.text());
  if (!value.has_text()) return std::nullopt;
  return text.empty() ? Decimal() : Decimal::Parse(text);
}

std::optional<std::string> Store(const Format& format, const Decimal& number) {
  v1::Value value;
  (format.is_text() ? *value.mutable_text() : *value.mutable_decimal()) =
      number.ToString();
  absl::StatusOr<std::string> bytes = EncodeValue(format, value);
  if (!bytes.ok()) return std::nullopt;
  return *std::move(bytes);
}

// A real stands for the shortest decimal that gives it, so that 0.1 in 32 bits
// is not 0.100000001490116.
std::optional<Decimal> MeaningOf(const Format& format,
                                 absl::string_view bytes) {
  constexpr int kFewestDigits = 6;
  constexpr int kMostDigits = 17;
  const v1::Value value = ValueOf(format, bytes);
  for (int digits = kFewestDigits; value.has_real() && digits < kMostDigits;
       ++digits) {
    const std::optional<Decimal> number =
        Decimal::FromReal(value.real(), digits);
    const auto stored = number ? Store(format, *number) : std::nullopt;
    if (number && stored && ValueOf(format, *stored).real() == value.real())
      return number->Trimmed();
  }
  return NumberOf(value);
}

bool ConvertNumber(const Format& from, absl::string_view bytes,
                   const Format& to, std::string& out) {
  const std::optional<Decimal> number = MeaningOf(from, bytes);
  if (!number) return false;
  const auto stored = Store(
      to, to.is_text() || to.is_real() ? *number : number->Rounded(to.scale));
  if (!stored) return false;
  out = *stored;
  const std::optional<Decimal> kept = MeaningOf(to, out);
  return kept && kept->Compare(*number) == 0;
}

bool Encode(const Format& format, const v1::Value& value, std::string& out) {
  absl::StatusOr<std::string> bytes = EncodeValue(format, value);
  if (!bytes.ok()) return false;
  out = *std::move(bytes);
  return true;
}

bool ResizeText(absl::string_view text, char* out, size_t size) {
  const size_t kept = std::min(text.size(), size);
  std::memcpy(out, text.data(), kept);
  std::memset(out + kept, ' ', size - kept);
  return text.find_first_not_of(kPaddingBytes, kept) == absl::string_view::npos;
}

}  // namespace

ValueConversion::ValueConversion(const Item& from, const Item& to)
    : from_(from.format),
      to_(to.format),
      is_copy_(from.declared.ToString() == to.declared.ToString()),
      has_sign_policy_(to.format.is_unsigned) {
  // Text that an overlay reads as something else is still text to programs.
  const bool both_text = from.declared.is_text() && to.declared.is_text();
  if (both_text && !(from_.is_text() && to_.is_text())) {
    from_ = from.declared;
    to_ = to.declared;
  }
  if (!IsDate(from_) || !IsDate(to_) ||
      (HaveOneDateForm(from_, to_) && from_.is_text() == to_.is_text())) {
    from_ = Undated(from_);
    to_ = Undated(to_);
  }
  // 2X10 and X20 are two views of the same characters.
  if (from_.is_text() && to_.is_text() && !IsDate(from_) &&
      from_.length != to_.length && (from_.count == 1) != (to_.count == 1)) {
    for (Format* format : {&from_, &to_})
      format->length *= std::exchange(format->count, 1);
  }
  if (from_.scale == to_.scale) from_.scale = to_.scale = 0;
  keeps_sign_ = from_.is_decimal() && to_.is_decimal() &&
                from_.is_unsigned == to_.is_unsigned;
  const bool same_kind =
      from_.is_text()
          ? to_.is_text() && from_.charset == to_.charset
          : (IsSignedBinary(from_) && IsSignedBinary(to_)) ||
                (from_.type == to_.type && (from_.type == 'K' || keeps_sign_));
  only_widens_ =
      is_copy_ || (same_kind && !IsDate(from_) && from_.scale == to_.scale &&
                   to_.length >= from_.length && to_.count >= from_.count);
}

bool ValueConversion::Convert(absl::string_view bytes, char* out) const {
  if (is_copy_) return ResizeText(bytes, out, bytes.size());
  if (from_.count == 1 && to_.count == 1 && !IsDate(from_)) {
    if (from_.is_text() && to_.is_text() && from_.charset == to_.charset)
      return ResizeText(bytes, out, to_.length);
    Format to = to_;
    if (keeps_sign_) to.is_unsigned = LacksSign(from_, bytes);
    // A negative zero takes the long way, which keeps it.
    if (Cell cell; !from_.is_text() && !to.is_text() && !to.is_real() &&
                   from_.scale == to.scale && DecodeCell(from_, bytes, cell) &&
                   (cell.number != 0 || !keeps_sign_) &&
                   EncodePlainNumber(to, cell.number, out))
      return true;
  }
  bool whole = true;
  v1::Value parts;
  for (const std::string& part : SplitSubItems(from_, bytes)) {
    if (parts.list().values_size() < to_.count) {
      whole &= ConvertSubItem(
          part, *parts.mutable_list()->add_values()->mutable_raw());
    } else {
      whole &= IsBlankValue(OnePart(from_), part);
    }
  }
  std::string result = BlankValue(to_);
  whole &= Encode(to_, parts, result);
  result.copy(out, result.size());
  return whole;
}

bool ValueConversion::ConvertSubItem(absl::string_view bytes,
                                     std::string& out) const {
  const Format from = OnePart(from_);
  Format to = OnePart(to_);
  if (keeps_sign_) to.is_unsigned = LacksSign(from, bytes);
  out = BlankValue(to);
  const v1::Value value = ValueOf(from, bytes);
  bool whole = false;
  if (IsDate(from) && !value.has_invalid()) {
    whole = Encode(to, value, out) && ValueOf(to, out).date() == value.date();
  } else if (IsDate(from) && !HaveOneDateForm(from, to)) {
    return false;
  } else if (from.is_text() && to.is_text()) {
    return from.charset == to.charset
               ? ResizeText(bytes, out.data(), out.size())
               : value.has_text() && Encode(to, value, out);
  } else if (from.type == to.type && keeps_sign_ && from.scale == to.scale &&
             out.size() >= bytes.size()) {
    // Whatever the digits are. Programs leave unused numbers as blanks or NULs.
    const bool unused = IsAll(bytes, ' ') || IsAll(bytes, '\0');
    out = std::string(out.size() - bytes.size(), unused             ? bytes[0]
                                                 : from.type == 'P' ? '\0'
                                                                    : '0')
              .append(bytes.data(), bytes.size());
    whole = true;
  } else if (value.has_invalid() && IsBlankValue(from, bytes)) {
    return true;
  } else {
    whole = ConvertNumber(Undated(from), bytes, Undated(to), out);
  }
  // A P sub-item of odd length has no room for the first nibble.
  if (to.length == to_.length || (out[0] & 0xF0) == 0) return whole;
  out = BlankValue(to);
  return false;
}

std::string BlankValue(const Format& format) {
  v1::Value none;
  none.mutable_list();
  return EncodeValue(format, none).value_or(std::string(format.size(), '\0'));
}

bool IsBlankValue(const Format& format, absl::string_view bytes) {
  if (IsAll(bytes, '\0')) return true;
  if (format.is_text())
    return bytes.find_first_not_of(kPaddingBytes) == absl::string_view::npos;
  if (!format.is_decimal()) return false;
  const std::vector<std::string> parts = SplitSubItems(format, bytes);
  return IsAll(bytes, ' ') ||
         std::all_of(parts.begin(), parts.end(), [&](const std::string& part) {
           const std::optional<Decimal> number =
               NumberOf(ValueOf(Undated(OnePart(format)), part));
           return number && number->is_zero();
         });
}

std::string ShowValue(const Format& format, absl::string_view bytes) {
  std::vector<std::string> shown;
  for (const std::string& part : SplitSubItems(format, bytes)) {
    const Format single = Undated(OnePart(format));
    const std::optional<Decimal> number =
        format.is_text() ? std::nullopt : MeaningOf(single, part);
    const v1::Value value = ValueOf(single, part);
    shown.push_back(number             ? number->ToString()
                    : value.has_text() ? Quote(value.text())
                                       : "0x" + absl::BytesToHexString(part));
  }
  return absl::StrJoin(shown, ",");
}

}  // namespace dsline::image
