#ifndef DSLINE_BACKENDS_MULTIVALUE_DATA_ITEM_EDIT_H_
#define DSLINE_BACKENDS_MULTIVALUE_DATA_ITEM_EDIT_H_

#include <string>

#include "absl/status/statusor.h"
#include "backends/multivalue/account.h"
#include "backends/multivalue/data/dynamic_array.h"

namespace dsline::multivalue {

// Sets a field in the item `body` to `given`. If `value` is 0 that replaces the
// whole attribute; otherwise it replaces the element at `value` and, if not 0,
// `subvalue`. An element that already reads as `given` keeps its bytes. Fails
// with INVALID_ARGUMENT, naming the field, if `given` does not suit the field
// or the field cannot be changed.
absl::Status SetField(const Field& field, const Charset& charset,
                      const v1::Value& given, int value, int subvalue,
                      std::string& body);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_DATA_ITEM_EDIT_H_
