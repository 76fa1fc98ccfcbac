#ifndef DSLINE_COMMON_TEXT_CLOSEST_NAME_H_
#define DSLINE_COMMON_TEXT_CLOSEST_NAME_H_

#include <vector>

#include "absl/strings/string_view.h"

namespace dsline {

// Returns the one of `names` that `misspelt` is closest to, or an empty view if
// none is close.
absl::string_view ClosestName(absl::string_view misspelt,
                              const std::vector<absl::string_view>& names);

}  // namespace dsline

#endif  // DSLINE_COMMON_TEXT_CLOSEST_NAME_H_
