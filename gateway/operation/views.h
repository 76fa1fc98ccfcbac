#ifndef DSLINE_GATEWAY_OPERATION_VIEWS_H_
#define DSLINE_GATEWAY_OPERATION_VIEWS_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "dsline/stored/view.pb.h"
#include "store/store.h"

// Keeps SQL's views in the store. Their names match in any letter case.

namespace dsline {

// The views that have this name in any database, or if it is empty, all views.
absl::StatusOr<std::vector<stored::View>> ReadViews(store::Reader& reader,
                                                    const std::string& name);

// Fails with ALREADY_EXISTS, unless `replace`.
absl::Status WriteView(store::Writer& writer, const stored::View& view,
                       bool replace);

absl::Status DeleteView(store::Writer& writer, const stored::View& view);

}  // namespace dsline

#endif  // DSLINE_GATEWAY_OPERATION_VIEWS_H_
