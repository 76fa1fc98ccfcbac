#ifndef DSLINE_BACKENDS_IMAGE_VALUES_DATES_H_
#define DSLINE_BACKENDS_IMAGE_VALUES_DATES_H_

#include <optional>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "backends/image/schema/schema.h"
#include "dsline/v1/value.pb.h"

// Converts between dates and the text or numbers that an overlay says they are
// stored as.

namespace dsline::image {

// Whether the form has two digits for the year, and so needs a pivot year to
// tell the century.
bool HasShortYears(v1::ImageDateForm form);
bool HasLettersInDates(v1::ImageDateForm form);
// Returns the number of characters in a date of this form, or 0 if the form is
// a binary number.
size_t DateWidth(v1::ImageDateForm form);
// Whether sorting the stored values also sorts their dates.
bool SortsByDate(const Format& format);

// Returns the date that `stored` stands for: a null value for blanks or zero,
// and nullopt if `stored` is not a valid date.
std::optional<v1::Value> DecodeDate(const Format& format,
                                    const v1::Value& stored);

// Returns the stored form of `date`, which is YYYY-MM-DD. Fails with
// INVALID_ARGUMENT if the form cannot hold that date.
absl::StatusOr<v1::Value> EncodeDate(const Format& format,
                                     absl::string_view date);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_VALUES_DATES_H_
