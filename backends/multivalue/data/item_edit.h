#ifndef DSLINE_BACKENDS_MULTIVALUE_DATA_ITEM_EDIT_H_
#define DSLINE_BACKENDS_MULTIVALUE_DATA_ITEM_EDIT_H_

#include <string>

#include "absl/status/statusor.h"
#include "backends/multivalue/account.h"
#include "backends/multivalue/data/dynamic_array.h"

namespace dsline::multivalue {

// Gives a field of `body` a new value: its whole attribute, or with `value` and
// perhaps `subvalue`, that element. One that already reads so keeps its bytes.
// Fails with INVALID_ARGUMENT naming the field, also if that cannot be changed.
absl::Status SetField(const Field& field, const Charset& charset,
                      const v1::Value& given, int value, int subvalue,
                      std::string& body);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_DATA_ITEM_EDIT_H_
