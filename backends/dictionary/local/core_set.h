#ifndef DSLINE_BACKENDS_DICTIONARY_LOCAL_CORE_SET_H_
#define DSLINE_BACKENDS_DICTIONARY_LOCAL_CORE_SET_H_

#include <cstdint>

#include "dsline/stored/dictionary.pb.h"

namespace dsline::dictionary {

// The internal numbers of the attributes that every type has. Stored; never
// renumber.
enum SpecialAttribute : int32_t {
  kScopeOwner = 1,
  kDateCreated = 2,
  kDateChanged = 3,
  kScopeChanged = 4,
  kSensitivity = 5,
  // Entities only.
  kIdNumber = 6,
  // Relationships only.
  kRelationshipPosition = 7,
};

// A root with the structure that every dictionary starts with, and no more.
stored::DictionaryRoot CoreSet();

// The next unused number of a definition.
int32_t TakeNumber(stored::DictionaryRoot& root);

}  // namespace dsline::dictionary

#endif  // DSLINE_BACKENDS_DICTIONARY_LOCAL_CORE_SET_H_
