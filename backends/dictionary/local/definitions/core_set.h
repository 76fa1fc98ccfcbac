#ifndef DSLINE_BACKENDS_DICTIONARY_LOCAL_DEFINITIONS_CORE_SET_H_
#define DSLINE_BACKENDS_DICTIONARY_LOCAL_DEFINITIONS_CORE_SET_H_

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

inline constexpr int kSpecialAttributesOfAType = 6;

inline bool IsSpecial(int32_t attribute) {
  return attribute <= kRelationshipPosition;
}

// The owner of the core set, as which nobody can work.
inline constexpr int32_t kCoreSetScope = 0;

// Ends a new type's list with them.
void AddSpecialAttributes(stored::OccurrenceType& type);

// A root with the structure that every dictionary starts with, and no more.
stored::DictionaryRoot CoreSet();

// The next unused number of a definition.
int32_t TakeNumber(stored::DictionaryRoot& root);

}  // namespace dsline::dictionary

#endif  // DSLINE_BACKENDS_DICTIONARY_LOCAL_DEFINITIONS_CORE_SET_H_
