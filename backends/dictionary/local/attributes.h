#ifndef DSLINE_BACKENDS_DICTIONARY_LOCAL_ATTRIBUTES_H_
#define DSLINE_BACKENDS_DICTIONARY_LOCAL_ATTRIBUTES_H_

#include "absl/status/statusor.h"
#include "dsline/stored/dictionary.pb.h"
#include "dsline/v1/table.pb.h"

namespace dsline::dictionary {

// `value` as it is stored. Stops if it does not suit the attribute's type,
// length or edits; `name` is the attribute's, for the message.
absl::StatusOr<v1::Value> Conform(const stored::Attribute& attribute,
                                  absl::string_view name,
                                  const v1::Value& value);

// The value of an attribute that was never given. Null for aliases and
// variable-length attributes.
v1::Value DefaultOf(const stored::Attribute& attribute);

// Under the attribute's internal name.
v1::Column ColumnOf(const stored::Attribute& attribute);

}  // namespace dsline::dictionary

#endif  // DSLINE_BACKENDS_DICTIONARY_LOCAL_ATTRIBUTES_H_
