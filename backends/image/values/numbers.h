#ifndef DSLINE_BACKENDS_IMAGE_VALUES_NUMBERS_H_
#define DSLINE_BACKENDS_IMAGE_VALUES_NUMBERS_H_

#include <optional>
#include <string>

#include "absl/strings/string_view.h"
#include "common/decimal.h"

// The HP 3000's numbers, byte for byte. Decoders give nullopt for bytes that
// are no number, and encoders for a number that does not fit. Decimals here are
// whole: no stored type records a point.

namespace dsline::image {

// Types I and J when `is_signed`, else K.
Decimal DecodeBinary(absl::string_view bytes, bool is_signed);
std::optional<std::string> EncodeBinary(const Decimal& number, size_t size,
                                        bool is_signed);

// Type P, as one lower-case hexadecimal digit for each nibble, since a sub-item
// need not fill whole bytes. `plus` chooses the sign C over the unsigned F.
std::optional<Decimal> DecodePacked(absl::string_view nibbles);
std::optional<std::string> EncodePacked(const Decimal& number, size_t nibbles,
                                        bool plus);

// Type Z. `plus` chooses an overpunched last digit over a plain one.
std::optional<Decimal> DecodeZoned(absl::string_view bytes);
std::optional<std::string> EncodeZoned(const Decimal& number, size_t size,
                                       bool plus);

// Type R, the classic real of 4 to 8 bytes. An R4 has 55 significant bits,
// which a double lacks.
long double DecodeClassicReal(absl::string_view bytes);
std::optional<std::string> EncodeClassicReal(long double number, size_t size);

// Type E, IEEE 754 of 4 or 8 bytes.
double DecodeIeeeReal(absl::string_view bytes);
std::optional<std::string> EncodeIeeeReal(double number, size_t size);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_VALUES_NUMBERS_H_
