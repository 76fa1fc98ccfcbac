#include "sql/syntax/spelling.h"

#include "absl/strings/str_cat.h"
#include "common/text/closest_name.h"
#include "sql/syntax/tokens.h"

namespace dsline::sql {

std::string SuggestName(absl::string_view misspelt,
                        const std::vector<absl::string_view>& names) {
  const absl::string_view closest = ClosestName(misspelt, names);
  return closest.empty()
             ? ""
             : absl::StrCat("; did you mean ", SpellName(closest), "?");
}

}  // namespace dsline::sql
