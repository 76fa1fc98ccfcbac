#ifndef DSLINE_BACKENDS_MULTIVALUE_CONVERSIONS_PATTERN_H_
#define DSLINE_BACKENDS_MULTIVALUE_CONVERSIONS_PATTERN_H_

#include <optional>
#include <vector>

#include "absl/strings/string_view.h"

namespace dsline::multivalue {

// Matches `text` against one pattern of MATCHES or the P code, in time that is
// at most the product of their lengths. A pattern is a row of quoted or bare
// literals, "...", and nA, nN or nX, where n is a count, a range such as 1-3,
// or 0 for any; ~ before those turns them round. Gives the part of `text` that
// each element took, or nullopt if there is no match.
std::optional<std::vector<absl::string_view>> MatchPattern(
    absl::string_view text, absl::string_view pattern);

// Whether MatchPattern() would take an unreasonable time or memory.
bool IsTooLargeToMatch(absl::string_view text, absl::string_view pattern);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_CONVERSIONS_PATTERN_H_
