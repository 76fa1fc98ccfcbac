#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMATS_ITEM_SINK_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMATS_ITEM_SINK_H_

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace dsline::multivalue {

// Takes each item that a reader finds. An error ends the reading.
using ItemSink = absl::FunctionRef<absl::Status(absl::string_view id,
                                                absl::string_view body)>;

// Takes a remark for the user, such as that something was passed over.
using NoticeSink = absl::FunctionRef<void(absl::string_view notice)>;

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMATS_ITEM_SINK_H_
