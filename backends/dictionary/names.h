#ifndef DSLINE_BACKENDS_DICTIONARY_NAMES_H_
#define DSLINE_BACKENDS_DICTIONARY_NAMES_H_

#include <cstddef>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"

// The syntax of the names in a dictionary.

namespace dsline::dictionary {

inline constexpr size_t kLongestName = 32;

inline bool IsNameCharacter(char c) {
  return absl::ascii_isgraph(c) && !absl::StrContains(",;:.()\"=><^!", c);
}

}  // namespace dsline::dictionary

#endif  // DSLINE_BACKENDS_DICTIONARY_NAMES_H_
