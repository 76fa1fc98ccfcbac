#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMATS_ITEM_SINK_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMATS_ITEM_SINK_H_

#include <cstdint>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/strings/string_view.h"

// The callbacks through which the readers of every format deliver what they
// find.

namespace dsline::multivalue {

// Takes each item that a reader finds. An error ends the reading.
using ItemSink = absl::FunctionRef<absl::Status(absl::string_view id,
                                                absl::string_view body)>;

// Takes a remark for the user, such as that something was passed over.
using NoticeSink = absl::FunctionRef<void(absl::string_view notice)>;

// Fails with INVALID_ARGUMENT for an item too large for any request to carry.
inline absl::Status CheckItemSize(uint64_t bytes) {
  if (bytes <= uint64_t{60} << 20) return absl::OkStatus();
  return absl::InvalidArgumentError(
      "an item may have at most 60 MiB; split it, or take it out of the copy");
}

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMATS_ITEM_SINK_H_
