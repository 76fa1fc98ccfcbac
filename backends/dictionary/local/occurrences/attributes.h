#ifndef DSLINE_BACKENDS_DICTIONARY_LOCAL_OCCURRENCES_ATTRIBUTES_H_
#define DSLINE_BACKENDS_DICTIONARY_LOCAL_OCCURRENCES_ATTRIBUTES_H_

#include "absl/status/statusor.h"
#include "dsline/stored/dictionary.pb.h"

// The rules for the values of attributes. An attribute's "edits" list the
// values or ranges that it allows, and the first edit gives its default.

namespace dsline::dictionary {

// Returns `value` in its stored form. Refuses a value that does not suit the
// attribute's type, length or edits. `name` is the attribute's name, for the
// message.
absl::StatusOr<v1::Value> Conform(const stored::Attribute& attribute,
                                  absl::string_view name,
                                  const v1::Value& value);

// Returns the value that an attribute has if none is given. That is null for
// aliases and variable-length attributes.
v1::Value DefaultOf(const stored::Attribute& attribute);

// Whether any occurrence may have the attribute, without its being in a type's
// list. That holds for aliases and variable-length attributes.
bool IsFree(const stored::Attribute& attribute);

// Sets the length and the edits of an attribute whose type is already set. A
// `length` of 0 is allowed for a type that has only one length. Refuses a
// length or edits that are not legal for the type.
absl::Status Shape(stored::Attribute& attribute, int32_t length,
                   const google::protobuf::RepeatedPtrField<v1::Value>& edits);

}  // namespace dsline::dictionary

#endif  // DSLINE_BACKENDS_DICTIONARY_LOCAL_OCCURRENCES_ATTRIBUTES_H_
