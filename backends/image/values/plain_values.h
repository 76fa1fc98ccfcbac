#ifndef DSLINE_BACKENDS_IMAGE_VALUES_PLAIN_VALUES_H_
#define DSLINE_BACKENDS_IMAGE_VALUES_PLAIN_VALUES_H_

#include <cstdint>

#include "backends/image/schema/schema.h"

namespace dsline::image {

// These write at `out` the sub-item that EncodeValue() would give, for the
// common cases and without allocating. For any other, an error included, they
// return false, and may have written anything there.

// ASCII that fits an X or a U.
bool EncodePlainText(const Format& format, absl::string_view text, char* out);

// [-]digits[.digits], of up to 18 digits, for a binary, P or Z number.
bool EncodePlainNumber(const Format& format, absl::string_view text, char* out);
bool EncodePlainNumber(const Format& format, int64_t number, char* out);

// YYYY-MM-DD, for a date in eight characters.
bool EncodePlainDate(const Format& format, absl::string_view text, char* out);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_VALUES_PLAIN_VALUES_H_
