#include "auth/grant.h"

#include <algorithm>
#include <vector>

#include "absl/strings/str_split.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::auth {

absl::string_view RightName(Right right) {
  switch (right) {
    case kRead:
      return "read";
    case kInsert:
      return "insert";
    case kUpdate:
      return "update";
    case kDelete:
      return "delete";
    case kExecute:
      return "execute";
  }
  return "use";
}

absl::StatusOr<Object> Object::Parse(absl::string_view text) {
  // With the grantee's name, an object has to fit a key of the store.
  constexpr size_t kLongest = 400;
  // Only a MultiValue field can have a backslash in its name.
  std::vector<std::string> parts =
      absl::StrSplit(text, absl::MaxSplits('\\', 2));
  if (std::count(parts.begin(), parts.end(), "") > 0 ||
      text.size() > kLongest || Printable(text) != text) {
    return InvalidArgument("object ", Quote(text),
                           " must be DATABASE[\\TABLE[\\FIELD]], printable and "
                           "at most ",
                           kLongest, " bytes");
  }
  parts.resize(3);
  return Object{parts[0], parts[1], parts[2]};
}

std::string Object::ToString() const {
  return absl::StrCat(database, table.empty() ? "" : "\\", table,
                      field.empty() ? "" : "\\", field);
}

}  // namespace dsline::auth
