#ifndef DSLINE_BACKENDS_IMAGE_VALUES_VALUES_H_
#define DSLINE_BACKENDS_IMAGE_VALUES_VALUES_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "backends/image/schema/schema.h"
#include "dsline/v1/table.pb.h"
#include "dsline/v1/value.pb.h"

// Converts between an item's stored bytes and its typed value.

namespace dsline::image {

v1::ColumnType ColumnTypeOf(const Format& format);

// Decodes `bytes`, which must have the format's size. Bytes that are not legal
// for the type give an invalid value. Text loses its trailing blanks and NULs.
// A compound item gives a list.
void DecodeValue(const Format& format, absl::string_view bytes,
                 v1::Value& value);

// Adds the value of each slice to `row`.
void DecodeRow(const std::vector<Slice>& slices, absl::string_view entry,
               v1::Row& row);

// Returns the bytes that store `value`. Fails with INVALID_ARGUMENT if the
// value would have to be cut, rounded or replaced; only reals may be rounded. A
// list that is too short is filled with blanks or zeros.
absl::StatusOr<std::string> EncodeValue(const Format& format,
                                        const v1::Value& value);

// Like EncodeValue(), except that a sub-item whose value does not change keeps
// its `stored` bytes. That preserves its sign, its padding, or the last bits of
// a real.
absl::StatusOr<std::string> EncodeOver(const Format& format,
                                       const v1::Value& value,
                                       absl::string_view stored);

// Returns each byte string that `value` may be stored as, the likeliest first.
// A P or Z number has a signed and an unsigned form.
absl::StatusOr<std::vector<std::string>> StoredForms(const Format& format,
                                                     const v1::Value& value);

// Splits an item into the bytes of each sub-item, in the form that a list of
// raw values has.
std::vector<std::string> SplitSubItems(const Format& format,
                                       absl::string_view bytes);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_VALUES_VALUES_H_
