#ifndef DSLINE_BACKENDS_DICTIONARY_LOCAL_OCCURRENCES_ATTRIBUTES_H_
#define DSLINE_BACKENDS_DICTIONARY_LOCAL_OCCURRENCES_ATTRIBUTES_H_

#include "absl/status/statusor.h"
#include "dsline/stored/dictionary.pb.h"

namespace dsline::dictionary {

// `value` as it is stored. Stops if it does not suit the attribute's type,
// length or edits; `name` is the attribute's, for the message.
absl::StatusOr<v1::Value> Conform(const stored::Attribute& attribute,
                                  absl::string_view name,
                                  const v1::Value& value);

// The value of an attribute that was never given. Null for aliases and
// variable-length attributes.
v1::Value DefaultOf(const stored::Attribute& attribute);

// Whether any occurrence may have it, so that it is in no type's list.
bool IsFree(const stored::Attribute& attribute);

// Gives an attribute of known type its length, of which 0 means the type's own,
// and its edits. Stops if they are not legal.
absl::Status Shape(stored::Attribute& attribute, int32_t length,
                   const google::protobuf::RepeatedPtrField<v1::Value>& edits);

}  // namespace dsline::dictionary

#endif  // DSLINE_BACKENDS_DICTIONARY_LOCAL_OCCURRENCES_ATTRIBUTES_H_
