#ifndef DSLINE_BACKENDS_DICTIONARY_LOCAL_DEFINITIONS_CORE_SET_H_
#define DSLINE_BACKENDS_DICTIONARY_LOCAL_DEFINITIONS_CORE_SET_H_

#include <cstdint>

#include "dsline/stored/dictionary.pb.h"

// The core set: the types and attributes that every dictionary starts with.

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

// The scope that owns the core set. Nobody can open a dictionary as this scope.
inline constexpr int32_t kCoreSetScope = 0;

// Appends the special attributes to the attribute list of a new type.
void AddSpecialAttributes(stored::OccurrenceType& type);

// Returns a root record that holds the core set and nothing else.
stored::DictionaryRoot CoreSet();

// Allocates the number for a new definition.
int32_t TakeNumber(stored::DictionaryRoot& root);

}  // namespace dsline::dictionary

#endif  // DSLINE_BACKENDS_DICTIONARY_LOCAL_DEFINITIONS_CORE_SET_H_
