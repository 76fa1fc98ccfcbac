#include "sql/values/datum.h"

#include <algorithm>
#include <bit>
#include <cstring>

#include "backends/sort_key.h"

namespace dsline::sql {
namespace {

// A box is this byte plus the number's kind, then a byte for the scale, then
// the 8 bytes of the units or the real.
constexpr unsigned char kBoxTag = 0xF8;
constexpr size_t kBoxSize = 10;
constexpr int kMaxBoxedScale = 127;
// A decimal that does not fit such a box is this byte and then its digits.
constexpr char kWideTag = '\xFC';

Number::Kind KindInBox(absl::string_view text) {
  if (text.size() != kBoxSize ||
      static_cast<unsigned char>(text[1]) > kMaxBoxedScale)
    return Number::kNull;
  const int kind = static_cast<unsigned char>(text[0]) - kBoxTag;
  return kind > 0 && kind <= Number::kReal ? static_cast<Number::Kind>(kind)
                                           : Number::kNull;
}

int64_t BitsInBox(absl::string_view box) {
  int64_t bits = 0;
  std::memcpy(&bits, box.data() + 2, sizeof bits);
  return bits;
}

std::optional<Number> Unbox(absl::string_view text) {
  const Number::Kind kind = KindInBox(text);
  if (kind == Number::kReal)
    return Number::Of(std::bit_cast<double>(BitsInBox(text)));
  if (kind != Number::kNull)
    return Number{kind,
                  Decimal::FromUnits(BitsInBox(text),
                                     kind == Number::kDecimal ? text[1] : 0)};
  if (text.empty() || text[0] != kWideTag) return std::nullopt;
  std::optional<Number> wide = Number::Parse(text.substr(1));
  if (wide) wide->kind = Number::kDecimal;
  return wide;
}

void AppendBytes(uint64_t bits, int count, std::string& key) {
  while (count-- > 0) key += static_cast<char>(bits >> (8 * count));
}

}  // namespace

Datum Datum::Of(sqlite3_value* value) {
  const int type = sqlite3_value_type(value);
  if (type == SQLITE_NULL) return {};
  if (type == SQLITE_INTEGER) return {kInteger, sqlite3_value_int64(value)};
  if (type == SQLITE_FLOAT)
    return {.kind = kReal, .real = sqlite3_value_double(value)};
  const auto* bytes = static_cast<const char*>(sqlite3_value_blob(value));
  return {.kind = type == SQLITE_TEXT ? kText : kBlob,
          .bytes = bytes == nullptr
                       ? ""
                       : absl::string_view(bytes, sqlite3_value_bytes(value))};
}

void Datum::GiveTo(sqlite3_context* context) const {
  const char* start = bytes.empty() ? "" : bytes.data();
  switch (kind) {
    case kNull:
      return sqlite3_result_null(context);
    case kInteger:
      return sqlite3_result_int64(context, integer);
    case kReal:
      return sqlite3_result_double(context, real);
    case kText:
      return sqlite3_result_text64(context, start, bytes.size(),
                                   SQLITE_TRANSIENT, SQLITE_UTF8);
    case kBlob:
      return sqlite3_result_blob64(context, start, bytes.size(),
                                   SQLITE_TRANSIENT);
  }
}

std::optional<Number> Datum::ToNumber() const {
  if (kind == kText) return Unbox(bytes);
  if (kind == kInteger) return Number::Of(integer);
  if (kind == kReal) return Number::Of(real);
  return std::nullopt;
}

bool Units::Read(sqlite3_value* value) {
  const int type = sqlite3_value_type(value);
  if (type == SQLITE_INTEGER) {
    *this = {sqlite3_value_int64(value)};
    return true;
  }
  if (type != SQLITE_TEXT) return false;
  const auto* bytes = static_cast<const char*>(sqlite3_value_blob(value));
  return Unbox(absl::string_view(bytes, sqlite3_value_bytes(value)));
}

bool Units::Unbox(absl::string_view box) {
  kind = KindInBox(box);
  if (kind != Number::kDecimal && (kind != Number::kInteger || box[1] != 0))
    return false;
  count = BitsInBox(box);
  scale = static_cast<unsigned char>(box[1]);
  return true;
}

bool Units::Apply(char op, Units other) {
  kind = std::max(kind, other.kind);
  if (op == '*') {
    scale += other.scale;
    return scale <= kMaxBoxedScale &&
           !__builtin_mul_overflow(count, other.count, &count);
  }
  for (Units* coarser = scale < other.scale ? this : &other;
       scale != other.scale; ++coarser->scale) {
    if (__builtin_mul_overflow(coarser->count, 10, &coarser->count))
      return false;
  }
  if (op == '+') return !__builtin_add_overflow(count, other.count, &count);
  return op == '-' && !__builtin_sub_overflow(count, other.count, &count);
}

Datum BoxUnits(Number::Kind kind, int64_t units, int scale,
               std::string& space) {
  if (scale > kMaxBoxedScale) {
    space = kWideTag + Decimal::FromUnits(units, scale).ToString();
    return Datum::Text(space);
  }
  if (space.size() != kBoxSize) space.resize(kBoxSize);
  space[0] = static_cast<char>(kBoxTag + kind);
  space[1] = static_cast<char>(scale);
  std::memcpy(&space[2], &units, sizeof units);
  return Datum::Text(space);
}

Datum Box(const Number& number, std::string& space) {
  if (number.kind == Number::kNull) return {};
  if (number.kind == Number::kReal)
    return BoxUnits(number.kind, std::bit_cast<int64_t>(number.real), 0, space);
  if (const std::optional<int64_t> units = number.exact.units())
    return BoxUnits(number.kind, *units, number.exact.scale(), space);
  space = kWideTag + number.exact.ToString();
  return Datum::Text(space);
}

Datum Unboxed(const Number& number) {
  if (number.kind == Number::kNull) return {};
  const std::optional<int64_t> integer =
      number.kind == Number::kReal ? std::nullopt : number.exact.ToInteger();
  return integer ? Datum{Datum::kInteger, *integer}
                 : Datum{.kind = Datum::kReal, .real = number.ToReal()};
}

int CompareBoxed(absl::string_view a, absl::string_view b) {
  Units difference;
  if (Units other;
      difference.Unbox(a) && other.Unbox(b) && difference.Apply('-', other))
    return difference.count < 0 ? -1 : difference.count > 0 ? 1 : 0;
  const std::optional<Number> left = Unbox(a);
  const std::optional<Number> right = Unbox(b);
  if (left && right) return left->ToExact().Compare(right->ToExact());
  return left ? -1 : right ? 1 : a.compare(b);
}

void AppendDatumKey(const Datum& datum, std::string& key) {
  // The first byte orders the kinds. For an integer it also tells the sign and
  // the length.
  constexpr char kNullTag = 1;
  constexpr char kZeroTag = 16;
  constexpr char kRealTag = 32;
  constexpr char kBoxedTag = 33;
  constexpr char kTextTag = 34;
  constexpr char kBlobTag = 35;
  if (datum.kind == Datum::kNull) {
    key += kNullTag;
  } else if (datum.kind == Datum::kInteger) {
    const auto bits = static_cast<uint64_t>(datum.integer);
    const auto size = static_cast<int>(
        (std::bit_width(datum.integer < 0 ? ~bits : bits) + 7) / 8);
    key += static_cast<char>(datum.integer < 0 ? kZeroTag - 1 - size
                                               : kZeroTag + size);
    AppendBytes(bits, size, key);
  } else if (datum.kind == Datum::kReal) {
    const auto bits = std::bit_cast<uint64_t>(datum.real + 0.0);
    key += kRealTag;
    AppendBytes(datum.real < 0 ? ~bits : bits | uint64_t{1} << 63, sizeof bits,
                key);
  } else if (const std::optional<Number> number = datum.ToNumber()) {
    key += kBoxedTag;
    AppendSortKey(number->ToExact(), key);
  } else {
    key += datum.kind == Datum::kText ? kTextTag : kBlobTag;
    AppendSortKey(datum.bytes, key);
  }
}

}  // namespace dsline::sql
