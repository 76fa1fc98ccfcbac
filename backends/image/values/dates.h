#ifndef DSLINE_BACKENDS_IMAGE_VALUES_DATES_H_
#define DSLINE_BACKENDS_IMAGE_VALUES_DATES_H_

#include <optional>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "backends/image/schema/schema.h"
#include "dsline/v1/value.pb.h"

// Between a date and the text or number that an overlay says it is stored as.

namespace dsline::image {

// Whether the form has two digits for the year, and so needs a pivot.
bool HasShortYears(v1::ImageDateForm form);
bool HasLettersInDates(v1::ImageDateForm form);
// Its characters; 0 for a form that is a count.
size_t DateWidth(v1::ImageDateForm form);
// Whether stored values are in the order of their dates.
bool SortsByDate(const Format& format);

// Blanks and zero give null. nullopt if `stored` is no date.
std::optional<v1::Value> DecodeDate(const Format& format,
                                    const v1::Value& stored);

// `date` is YYYY-MM-DD. Fails with INVALID_ARGUMENT if the form cannot hold it.
absl::StatusOr<v1::Value> EncodeDate(const Format& format,
                                     absl::string_view date);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_VALUES_DATES_H_
