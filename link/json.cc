#include "link/json.h"

#include <algorithm>
#include <string>

#include "common/status.h"
#include "common/text/text.h"
#include "google/protobuf/util/json_util.h"

namespace dsline {

absl::Status ParseJson(absl::string_view json,
                       google::protobuf::Message& message) {
  const auto status =
      google::protobuf::util::JsonStringToMessage(std::string(json), &message);
  if (status.ok()) return absl::OkStatus();
  // The later lines show the text, and "invalid value" is followed by the
  // value. Either may be a password.
  std::string reason(status.message());
  reason.resize(std::min(reason.size(), reason.find('\n')));
  constexpr absl::string_view kBeforeValue = "invalid value";
  if (const size_t at = reason.find(kBeforeValue.data());
      at != std::string::npos) {
    reason.resize(at + kBeforeValue.size());
  }
  return InvalidArgument("the JSON is not a ", message.GetDescriptor()->name(),
                         ": ", Printable(reason));
}

}  // namespace dsline
