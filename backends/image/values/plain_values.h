#ifndef DSLINE_BACKENDS_IMAGE_VALUES_PLAIN_VALUES_H_
#define DSLINE_BACKENDS_IMAGE_VALUES_PLAIN_VALUES_H_

#include <cstdint>

#include "backends/image/schema/schema.h"

namespace dsline::image {

// Fast paths of EncodeValue() for the common cases, which do not allocate. Each
// writes the bytes of one sub-item at `out` and returns true. For any other
// case, including an error, it returns false and may have left garbage at
// `out`.

// Handles ASCII text that fits an item of type X or U.
bool EncodePlainText(const Format& format, absl::string_view text, char* out);

// Handles [-]digits[.digits], of up to 18 digits, for a binary, P or Z item.
bool EncodePlainNumber(const Format& format, absl::string_view text, char* out);
bool EncodePlainNumber(const Format& format, int64_t number, char* out);

// Handles YYYY-MM-DD, for an item that stores dates as the text YYYYMMDD.
bool EncodePlainDate(const Format& format, absl::string_view text, char* out);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_VALUES_PLAIN_VALUES_H_
