#ifndef DSLINE_BACKENDS_MULTIVALUE_CONVERSIONS_PATTERN_H_
#define DSLINE_BACKENDS_MULTIVALUE_CONVERSIONS_PATTERN_H_

#include <optional>
#include <vector>

#include "absl/strings/string_view.h"

namespace dsline::multivalue {

// Matches `text` against one pattern of BASIC's MATCHES or of the P conversion
// code. Returns the part of `text` that each element of the pattern matched, or
// nullopt if there is no match. The time is at most proportional to the product
// of the two lengths.
//
// An element is a quoted or bare literal, "..." for any text, or nA, nN or nX
// for letters, digits or any characters. There n is a count, a range such as
// 1-3, or 0 for any number. A ~ before nA or nN negates the class.
std::optional<std::vector<absl::string_view>> MatchPattern(
    absl::string_view text, absl::string_view pattern);

// Whether MatchPattern() would take an unreasonable time or memory.
bool IsTooLargeToMatch(absl::string_view text, absl::string_view pattern);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_CONVERSIONS_PATTERN_H_
