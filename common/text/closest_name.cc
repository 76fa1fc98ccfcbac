#include "common/text/closest_name.h"

#include <algorithm>
#include <numeric>

#include "absl/strings/ascii.h"

namespace dsline {
namespace {

// The number of characters to add, drop or change, with letter case ignored.
size_t EditDistance(absl::string_view a, absl::string_view b) {
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    size_t diagonal = row[0]++;
    for (size_t at = 1; at < row.size(); ++at) {
      const size_t changed =
          diagonal +
          (absl::ascii_toupper(letter) == absl::ascii_toupper(b[at - 1]) ? 0
                                                                         : 1);
      diagonal = row[at];
      row[at] = std::min({changed, row[at] + 1, row[at - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

absl::string_view ClosestName(absl::string_view misspelt,
                              const std::vector<absl::string_view>& names) {
  constexpr size_t kLongestTried = 100;
  size_t least = misspelt.size() > 3 ? 3 : 2;
  absl::string_view closest;
  for (const absl::string_view name : names) {
    const size_t distance =
        std::max(misspelt.size(), name.size()) > kLongestTried
            ? least
            : EditDistance(misspelt, name);
    if (distance >= least || distance == 0 || distance >= misspelt.size())
      continue;
    least = distance;
    closest = name;
  }
  return closest;
}

}  // namespace dsline
