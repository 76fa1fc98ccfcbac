#ifndef DSLINE_BACKENDS_MULTIVALUE_DATA_VALUES_H_
#define DSLINE_BACKENDS_MULTIVALUE_DATA_VALUES_H_

#include "absl/strings/string_view.h"
#include "common/text/charset.h"
#include "dsline/v1/table.pb.h"

namespace dsline::multivalue {

// What the internal form of a field's values stands for.
struct ValueType {
  // D gives a date, MT a time, and MD, MR or ML with digits a number. Anything
  // else is text: right-justified fields without a conversion hold postal codes
  // and keys, whose leading zeros matter.
  static ValueType OfConversion(absl::string_view conversion);

  v1::ColumnType type = v1::COLUMN_TYPE_TEXT;
  // The implied decimals of a number.
  int scale = 0;
  // Whether a number stored with its point is already scaled.
  bool trusts_point = false;
};

// Types a stored attribute, value or subvalue. One that holds marks gives a
// list, and one that defies its type an invalid value. Empty gives null, except
// as text. The result is the same in every locale and time zone.
void DecodeValue(const ValueType& type, const Charset& charset,
                 absl::string_view stored, v1::Value& value);

// The same for a multivalued attribute, which always gives a list.
void DecodeValues(const ValueType& type, const Charset& charset,
                  absl::string_view attribute, v1::Value& value);

// The bytes of a user's text. Fails with INVALID_ARGUMENT for a character that
// the set lacks, or that it has where a mark is.
absl::StatusOr<std::string> EncodeText(const Charset& charset,
                                       absl::string_view text);

// The stored form of a value, whose lists nest by `marks`, outermost first.
// Fails with INVALID_ARGUMENT if it is of another type, or would have to be
// rounded.
absl::StatusOr<std::string> EncodeValue(const ValueType& type,
                                        const Charset& charset,
                                        const v1::Value& value,
                                        absl::string_view marks);

// A dynamic array with its text in another character set. Fails as EncodeText()
// does, or for bytes that are no text.
absl::StatusOr<std::string> Transcode(absl::string_view array,
                                      const Charset& from, const Charset& to);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_DATA_VALUES_H_
