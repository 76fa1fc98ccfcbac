#ifndef DSLINE_CLIENTS_IMAGE_MPE_NUMERALS_H_
#define DSLINE_CLIENTS_IMAGE_MPE_NUMERALS_H_

#include <cstdint>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

// Numbers as MPE writes and reads them. `bits` is 16 or 32.

namespace dsline::classic {

// In base 8 or 16, all the digits that `bits` can need. In base 10, a signed
// number with no leading zeros.
std::string WriteNumeral(int32_t number, int bits, int base);

// Reads decimal digits with an optional sign, octal ones after %, or
// hexadecimal ones after $. Fails with OUT_OF_RANGE or INVALID_ARGUMENT.
absl::StatusOr<int32_t> ReadNumeral(absl::string_view text, int bits);

}  // namespace dsline::classic

#endif  // DSLINE_CLIENTS_IMAGE_MPE_NUMERALS_H_
