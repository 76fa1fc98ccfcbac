#include "cli/rights.h"

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::cli {
namespace {

constexpr absl::string_view kPrefix = "RIGHT_";

}  // namespace

absl::Status ParseRights(absl::string_view text, v1::Grant& grant) {
  const std::string upper =
      absl::AsciiStrToUpper(absl::StripAsciiWhitespace(text));
  if (upper == "NONE") return absl::OkStatus();
  if (upper == "ALL") {
    for (int right = v1::RIGHT_READ; right <= v1::Right_MAX; ++right) {
      grant.add_rights(static_cast<v1::Right>(right));
    }
    return absl::OkStatus();
  }
  for (const absl::string_view word : absl::StrSplit(upper, ',')) {
    v1::Right right = v1::RIGHT_UNSPECIFIED;
    v1::Right_Parse(absl::StrCat(kPrefix, absl::StripAsciiWhitespace(word)),
                    &right);
    if (right == v1::RIGHT_UNSPECIFIED) {
      return InvalidArgument("rights ", Quote(text),
                             " must be all, none, or a list of read, insert, "
                             "update, delete and execute");
    }
    grant.add_rights(right);
  }
  return absl::OkStatus();
}

std::string FormatRights(const v1::Grant& grant) {
  if (grant.rights().empty()) return "none";
  return absl::StrJoin(grant.rights(), ",", [](std::string* out, int right) {
    out->append(absl::AsciiStrToLower(
        absl::StripPrefix(v1::Right_Name(right), kPrefix)));
  });
}

}  // namespace dsline::cli
