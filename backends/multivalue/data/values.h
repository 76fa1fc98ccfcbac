#ifndef DSLINE_BACKENDS_MULTIVALUE_DATA_VALUES_H_
#define DSLINE_BACKENDS_MULTIVALUE_DATA_VALUES_H_

#include "absl/strings/string_view.h"
#include "common/text/charset.h"
#include "dsline/v1/table.pb.h"

// Converts between the stored text of a field and its typed value.

namespace dsline::multivalue {

// The type that a field's stored text stands for.
struct ValueType {
  // Infers the type from a conversion code: D gives a date, MT a time, and MD,
  // MR or ML with digits a number. Anything else is text, even if it is
  // right-justified, since such fields hold postal codes and keys whose leading
  // zeros matter.
  static ValueType OfConversion(absl::string_view conversion);

  v1::ColumnType type = v1::COLUMN_TYPE_TEXT;
  // The implied decimal places of a number: with 2, "1250" means 12.50.
  int scale = 0;
  // Whether a stored number that has a decimal point is taken as it stands,
  // without applying `scale`.
  bool trusts_point = false;
};

// Decodes a stored attribute, value or subvalue. Text that holds value or
// subvalue marks gives a list, and text that does not suit the type gives an
// invalid value. Empty text gives null, unless the type is text. The result is
// the same in every locale and time zone.
void DecodeValue(const ValueType& type, const Charset& charset,
                 absl::string_view stored, v1::Value& value);

// Like DecodeValue(), for a multivalued attribute. Always gives a list.
void DecodeValues(const ValueType& type, const Charset& charset,
                  absl::string_view attribute, v1::Value& value);

// Encodes a user's UTF-8 text in `charset`. Fails with INVALID_ARGUMENT for a
// character that the set lacks, or whose byte would be a mark.
absl::StatusOr<std::string> EncodeText(const Charset& charset,
                                       absl::string_view text);

// Returns the stored form of `value`. `marks` has the separator for each level
// of nested list, outermost first. Fails with INVALID_ARGUMENT if the value is
// of another type, or would have to be rounded.
absl::StatusOr<std::string> EncodeValue(const ValueType& type,
                                        const Charset& charset,
                                        const v1::Value& value,
                                        absl::string_view marks);

// Converts the text of a dynamic array to another character set, keeping its
// marks. Fails as EncodeText() does, or for bytes that are not text in `from`.
absl::StatusOr<std::string> Transcode(absl::string_view array,
                                      const Charset& from, const Charset& to);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_DATA_VALUES_H_
