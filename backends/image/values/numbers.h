#ifndef DSLINE_BACKENDS_IMAGE_VALUES_NUMBERS_H_
#define DSLINE_BACKENDS_IMAGE_VALUES_NUMBERS_H_

#include <optional>
#include <string>

#include "absl/strings/string_view.h"
#include "common/decimal.h"

// Encodes and decodes the HP 3000's numbers, byte for byte. Decoders return
// nullopt for bytes that are not a number, and encoders return nullopt for a
// number that does not fit. Every Decimal here is a whole number, because no
// stored type records a decimal point.

namespace dsline::image {

// Big-endian integers: types I and J if `is_signed`, and otherwise type K.
Decimal DecodeBinary(absl::string_view bytes, bool is_signed);
std::optional<std::string> EncodeBinary(const Decimal& number, size_t size,
                                        bool is_signed);

// Type P, packed decimal. It is passed as one lower-case hexadecimal digit for
// each nibble, since a sub-item need not fill whole bytes. For a number that is
// not negative, `plus` chooses the sign nibble C over the unsigned F.
std::optional<Decimal> DecodePacked(absl::string_view nibbles);
std::optional<std::string> EncodePacked(const Decimal& number, size_t nibbles,
                                        bool plus);

// Type Z, zoned decimal, which has a character for each digit. For a number
// that is not negative, `plus` chooses a last character that carries the sign
// ("overpunched") over a plain digit.
std::optional<Decimal> DecodeZoned(absl::string_view bytes);
std::optional<std::string> EncodeZoned(const Decimal& number, size_t size,
                                       bool plus);

// Type R, the HP 3000's own floating point of 4 to 8 bytes. An R4 has 55
// significant bits, more than a double holds.
long double DecodeClassicReal(absl::string_view bytes);
std::optional<std::string> EncodeClassicReal(long double number, size_t size);

// Type E, IEEE 754 of 4 or 8 bytes.
double DecodeIeeeReal(absl::string_view bytes);
std::optional<std::string> EncodeIeeeReal(double number, size_t size);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_VALUES_NUMBERS_H_
