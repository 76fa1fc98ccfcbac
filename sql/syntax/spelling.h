#ifndef DSLINE_SQL_SYNTAX_SPELLING_H_
#define DSLINE_SQL_SYNTAX_SPELLING_H_

#include <string>
#include <vector>

#include "absl/strings/string_view.h"

namespace dsline::sql {

// Returns "; did you mean NAME?" for the one of `names` that `misspelt` is
// closest to, or nothing if none is close.
std::string SuggestName(absl::string_view misspelt,
                        const std::vector<absl::string_view>& names);

}  // namespace dsline::sql

#endif  // DSLINE_SQL_SYNTAX_SPELLING_H_
