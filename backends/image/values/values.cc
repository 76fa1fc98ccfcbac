#include "backends/image/values/values.h"

#include <charconv>
#include <optional>

#include "absl/strings/escaping.h"
#include "absl/strings/strip.h"
#include "backends/image/values/cells.h"
#include "backends/image/values/dates.h"
#include "backends/image/values/numbers.h"
#include "backends/image/values/plain_values.h"
#include "common/status.h"
#include "common/text/text.h"

// A sub-item is handled as a run of units: bytes, or for type P one hexadecimal
// digit a nibble.

namespace dsline::image {
namespace {

size_t UnitsPerSubItem(const Format& format) {
  return format.type == 'P' ? format.length : format.size() / format.count;
}

// The bytes of one sub-item. An odd P gets a zero nibble in front.
std::string BytesOf(const Format& format, absl::string_view units) {
  if (format.type != 'P') return std::string(units);
  return absl::HexStringToBytes(
      absl::StrCat(units.size() % 2 != 0 ? "0" : "", units));
}

std::string UnitsOf(const Format& format, absl::string_view bytes) {
  return format.type == 'P' ? absl::BytesToHexString(bytes)
                            : std::string(bytes);
}

void SetInvalid(absl::string_view bytes, absl::string_view reason,
                v1::Value& value) {
  value.mutable_invalid()->set_stored(std::string(bytes));
  value.mutable_invalid()->set_reason(std::string(reason));
}

void DecodeText(const Format& format, absl::string_view bytes,
                v1::Value& value) {
  constexpr absl::string_view kPadding(" \0", 2);
  auto text = format.charset->Decode(
      bytes.substr(0, bytes.find_last_not_of(kPadding) + 1));
  if (text.ok()) {
    value.set_text(*std::move(text));
  } else {
    SetInvalid(bytes, text.status().message(), value);
  }
}

int64_t DecodeInteger(const Format& format, absl::string_view bytes) {
  const bool negative = format.type != 'K' && (bytes[0] & 0x80) != 0;
  uint64_t bits = negative ? ~uint64_t{0} : 0;
  for (const unsigned char byte : bytes) bits = bits << 8 | byte;
  return static_cast<int64_t>(bits);
}

std::optional<Decimal> DecodeExact(const Format& format,
                                   absl::string_view units) {
  if (format.type == 'P') return DecodePacked(units);
  if (format.type == 'Z') return DecodeZoned(units);
  return DecodeBinary(units, format.type != 'K');
}

// The format of what a date is stored as.
Format WithoutDate(Format format) {
  format.date = v1::IMAGE_DATE_FORM_UNSPECIFIED;
  return format;
}

void DecodeSubItem(const Format& format, absl::string_view units,
                   v1::Value& value) {
  switch (ColumnTypeOf(format)) {
    case v1::COLUMN_TYPE_DATE: {
      v1::Value stored;
      DecodeSubItem(WithoutDate(format), units, stored);
      if (const auto date = DecodeDate(format, stored)) {
        value = *date;
        return;
      }
      return SetInvalid(BytesOf(format, units), "not a date", value);
    }
    case v1::COLUMN_TYPE_TEXT:
      return DecodeText(format, units, value);
    case v1::COLUMN_TYPE_INTEGER:
      return value.set_integer(DecodeInteger(format, units));
    case v1::COLUMN_TYPE_REAL:
      return value.set_real(
          format.type == 'E' ? DecodeIeeeReal(units)
                             : static_cast<double>(DecodeClassicReal(units)));
    case v1::COLUMN_TYPE_DECIMAL:
      if (const std::optional<Decimal> number = DecodeExact(format, units)) {
        return value.set_decimal(
            number->MovePointLeft(format.scale).ToString());
      }
      return SetInvalid(
          BytesOf(format, units),
          format.type == 'P' ? "not a packed decimal" : "not a zoned decimal",
          value);
    default:
      return value.set_raw(std::string(units));
  }
}

// The bytes of a raw or an invalid value; otherwise nullptr.
const std::string* StoredBytes(const v1::Value& value) {
  if (value.has_raw()) return &value.raw();
  return value.has_invalid() ? &value.invalid().stored() : nullptr;
}

absl::Status WrongSize(const Format& format, size_t wanted, size_t given) {
  return InvalidArgument(format.ToString(), " takes ", wanted,
                         " raw bytes, not ", given);
}

absl::StatusOr<std::string> EncodeText(const Format& format,
                                       const v1::Value& value) {
  if (!value.has_text()) {
    return InvalidArgument(format.ToString(), " takes text");
  }
  ASSIGN_OR_RETURN(std::string bytes, format.charset->Encode(value.text()));
  const size_t used = bytes.find_last_not_of(' ') + 1;
  if (used > UnitsPerSubItem(format)) {
    return InvalidArgument("text of ", used, " bytes does not fit ",
                           format.ToString());
  }
  bytes.resize(UnitsPerSubItem(format), ' ');
  return bytes;
}

// The number as it would be written, so that all its forms are read one way.
absl::StatusOr<std::string> NumberText(const Format& format,
                                       const v1::Value& value) {
  if (value.has_decimal()) return value.decimal();
  if (value.has_integer()) return absl::StrCat(value.integer());
  if (!value.has_real()) {
    return InvalidArgument(format.ToString(), " takes a number");
  }
  char text[400];
  return std::string(text, std::to_chars(std::begin(text), std::end(text),
                                         value.real(), std::chars_format::fixed)
                               .ptr);
}

absl::Status DoesNotFit(const Format& format, absl::string_view number) {
  return InvalidArgument(Quote(number), " does not fit ", format.ToString());
}

// Parses straight to the stored precision: two roundings can differ from one.
template <typename Real>
absl::StatusOr<Real> ParseReal(const Format& format, absl::string_view text) {
  absl::string_view digits = text;
  if (!absl::StartsWith(digits, "+-")) absl::ConsumePrefix(&digits, "+");
  Real number = 0;
  const auto [end, error] =
      std::from_chars(digits.begin(), digits.end(), number);
  if (error == std::errc::result_out_of_range) return DoesNotFit(format, text);
  if (error != std::errc() || end != digits.end()) {
    return InvalidArgument(Quote(text), " is not a number");
  }
  return number;
}

absl::StatusOr<std::string> EncodeReal(const Format& format,
                                       const v1::Value& value) {
  ASSIGN_OR_RETURN(const std::string text, NumberText(format, value));
  const size_t size = UnitsPerSubItem(format);
  long double number = value.real();
  if (value.has_real()) {
    // Already binary.
  } else if (format.type == 'R') {
    ASSIGN_OR_RETURN(number, ParseReal<long double>(format, text));
  } else if (size == sizeof(double)) {
    ASSIGN_OR_RETURN(number, ParseReal<double>(format, text));
  } else {
    ASSIGN_OR_RETURN(number, ParseReal<float>(format, text));
  }
  std::optional<std::string> bytes =
      format.type == 'R' ? EncodeClassicReal(number, size)
                         : EncodeIeeeReal(static_cast<double>(number), size);
  if (!bytes) return DoesNotFit(format, text);
  return *std::move(bytes);
}

absl::StatusOr<std::string> EncodeExact(const Format& format,
                                        const v1::Value& value, bool plus) {
  ASSIGN_OR_RETURN(const std::string text, NumberText(format, value));
  const std::optional<Decimal> parsed = Decimal::Parse(text);
  if (!parsed) return InvalidArgument(Quote(text), " is not a number");
  const std::optional<Decimal> number = parsed->WithScale(format.scale);
  if (!number) {
    return InvalidArgument(Quote(text), " has more decimals than ",
                           format.ToString(), " keeps");
  }
  const size_t size = UnitsPerSubItem(format);
  std::optional<std::string> units =
      format.type == 'P'   ? EncodePacked(*number, size, plus)
      : format.type == 'Z' ? EncodeZoned(*number, size, plus)
                           : EncodeBinary(*number, size, format.type != 'K');
  if (!units) return DoesNotFit(format, text);
  return *std::move(units);
}

std::string BlankSubItem(const Format& format) {
  const size_t size = UnitsPerSubItem(format);
  const Decimal zero(false, "");
  if (format.type == 'P') return *EncodePacked(zero, size, !format.is_unsigned);
  if (format.type == 'Z') return *EncodeZoned(zero, size, !format.is_unsigned);
  return std::string(size, format.is_text() ? ' ' : '\0');
}

absl::StatusOr<std::string> EncodeSubItem(const Format& format,
                                          const v1::Value& value, bool plus) {
  if (const std::string* bytes = StoredBytes(value)) {
    const size_t units = UnitsPerSubItem(format);
    const size_t size = format.type == 'P' ? (units + 1) / 2 : units;
    if (bytes->size() != size) return WrongSize(format, size, bytes->size());
    if (format.type != 'P') return *bytes;
    return absl::BytesToHexString(*bytes).substr(units % 2);
  }
  switch (ColumnTypeOf(format)) {
    case v1::COLUMN_TYPE_DATE: {
      if (value.kind_case() == v1::Value::KIND_NOT_SET) {
        return BlankSubItem(format);
      }
      // Programs that predate the overlay still give the stored form.
      ASSIGN_OR_RETURN(
          const v1::Value stored,
          value.has_date() ? EncodeDate(format, value.date()) : value);
      return EncodeSubItem(WithoutDate(format), stored, plus);
    }
    case v1::COLUMN_TYPE_TEXT:
      return EncodeText(format, value);
    case v1::COLUMN_TYPE_REAL:
      return EncodeReal(format, value);
    case v1::COLUMN_TYPE_RAW:
      return InvalidArgument(format.ToString(), " takes raw bytes only");
    default:
      return EncodeExact(format, value, plus);
  }
}

// Fills `units` up to a whole item, and returns its bytes.
std::string Complete(const Format& format, std::string units) {
  while (units.size() < format.count * UnitsPerSubItem(format)) {
    units += BlankSubItem(format);
  }
  return format.type == 'P' ? absl::HexStringToBytes(units) : units;
}

absl::StatusOr<std::string> Encode(const Format& format, const v1::Value& value,
                                   bool plus) {
  if (const std::string* bytes = StoredBytes(value)) {
    if (std::ssize(*bytes) == format.size()) return *bytes;
    return WrongSize(format, format.size(), bytes->size());
  }
  if (format.count == 1 && !value.has_list()) {
    ASSIGN_OR_RETURN(std::string units, EncodeSubItem(format, value, plus));
    return Complete(format, std::move(units));
  }
  if (!value.has_list() || value.list().values_size() > format.count) {
    return InvalidArgument(format.ToString(), " takes a list of at most ",
                           format.count, " values");
  }
  std::string units;
  for (const v1::Value& element : value.list().values()) {
    ASSIGN_OR_RETURN(const std::string sub_item,
                     EncodeSubItem(format, element, plus));
    units += sub_item;
  }
  return Complete(format, std::move(units));
}

bool EncodePlain(const Format& format, const v1::Value& value, char* out) {
  switch (value.kind_case()) {
    case v1::Value::kText:
      return EncodePlainText(format, value.text(), out);
    case v1::Value::kInteger:
      return EncodePlainNumber(format, value.integer(), out);
    case v1::Value::kDecimal:
      return EncodePlainNumber(format, value.decimal(), out);
    case v1::Value::kDate:
      return EncodePlainDate(format, value.date(), out);
    default:
      return false;
  }
}

}  // namespace

v1::ColumnType ColumnTypeOf(const Format& format) {
  if (format.date != v1::IMAGE_DATE_FORM_UNSPECIFIED)
    return v1::COLUMN_TYPE_DATE;
  if (format.is_text()) return v1::COLUMN_TYPE_TEXT;
  if (format.is_real()) {
    // DBSCHEMA takes other lengths too, but they have no known layout.
    const bool known = format.length == 2 || format.length == 4 ||
                       (format.length == 3 && format.type == 'R');
    return known ? v1::COLUMN_TYPE_REAL : v1::COLUMN_TYPE_RAW;
  }
  const int longest_integer = format.type == 'K' ? 3 : 4;
  return format.is_decimal() || format.scale > 0 ||
                 format.length > longest_integer
             ? v1::COLUMN_TYPE_DECIMAL
             : v1::COLUMN_TYPE_INTEGER;
}

void DecodeValue(const Format& format, absl::string_view bytes,
                 v1::Value& value) {
  if (Cell cell; DecodeCell(format, bytes, cell)) {
    if (cell.kind == Cell::kInteger) return value.set_integer(cell.number);
    if (cell.kind == Cell::kDecimal)
      return FormatDecimal(cell.number, format.scale, *value.mutable_decimal());
    (cell.kind == Cell::kText ? value.mutable_text() : value.mutable_date())
        ->assign(cell.text.data(), cell.text.size());
    return;
  }
  const std::string nibbles = format.type == 'P' ? UnitsOf(format, bytes) : "";
  const absl::string_view units = format.type == 'P' ? nibbles : bytes;
  if (format.count == 1) return DecodeSubItem(format, units, value);
  const size_t size = UnitsPerSubItem(format);
  for (size_t at = 0; at < units.size(); at += size) {
    DecodeSubItem(format, units.substr(at, size),
                  *value.mutable_list()->add_values());
  }
}

void DecodeRow(const std::vector<Slice>& slices, absl::string_view entry,
               v1::Row& row) {
  for (const Slice& slice : slices) {
    DecodeValue(*slice.format, slice.In(entry), *row.add_values());
  }
}

absl::StatusOr<std::string> EncodeValue(const Format& format,
                                        const v1::Value& value) {
  if (format.count == 1) {
    std::string bytes(format.size(), '\0');
    if (EncodePlain(format, value, bytes.data())) return bytes;
  }
  return Encode(format, value, !format.is_unsigned);
}

absl::StatusOr<std::string> EncodeOver(const Format& format,
                                       const v1::Value& value,
                                       absl::string_view stored) {
  ASSIGN_OR_RETURN(std::string bytes, EncodeValue(format, value));
  v1::Value read;
  DecodeValue(format, stored, read);
  const absl::StatusOr<std::string> rewritten = EncodeValue(format, read);
  if (StoredBytes(value) != nullptr || !rewritten.ok()) return bytes;

  std::string units = UnitsOf(format, bytes);
  const std::string same = UnitsOf(format, *rewritten);
  const std::string old = UnitsOf(format, stored);
  const size_t size = UnitsPerSubItem(format);
  for (int i = 0; i < format.count; ++i) {
    const bool raw =
        i < value.list().values_size() && value.list().values(i).has_raw();
    if (!raw && units.compare(i * size, size, same, i * size, size) == 0) {
      units.replace(i * size, size, old, i * size, size);
    }
  }
  return Complete(format, std::move(units));
}

absl::StatusOr<std::vector<std::string>> StoredForms(const Format& format,
                                                     const v1::Value& value) {
  std::vector<std::string> forms(1);
  ASSIGN_OR_RETURN(forms[0], EncodeValue(format, value));
  if (format.is_decimal()) {
    ASSIGN_OR_RETURN(std::string other,
                     Encode(format, value, format.is_unsigned));
    if (other != forms[0]) forms.push_back(std::move(other));
  }
  return forms;
}

std::vector<std::string> SplitSubItems(const Format& format,
                                       absl::string_view bytes) {
  const std::string units = UnitsOf(format, bytes);
  const size_t size = UnitsPerSubItem(format);
  std::vector<std::string> sub_items;
  for (size_t at = 0; at < units.size(); at += size) {
    sub_items.push_back(BytesOf(format, units.substr(at, size)));
  }
  return sub_items;
}

}  // namespace dsline::image
