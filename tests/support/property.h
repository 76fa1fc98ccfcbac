#ifndef DSLINE_TESTS_SUPPORT_PROPERTY_H_
#define DSLINE_TESTS_SUPPORT_PROPERTY_H_

#include <functional>
#include <string>

#include "absl/strings/string_view.h"

namespace dsline {

// Random choices that RapidCheck records, so that it can shrink a failing case.
// Only for use inside ForAll().

// Returns a number from `low` to `high`, both included.
int Between(int low, int high);
std::string AnyBytes(size_t size);
std::string AnyOf(absl::string_view alphabet, size_t size);

// Runs `property` on many choices, from a fixed seed unless RC_PARAMS gives
// another. `property` returns an empty string if all is well. Anything else
// describes a fault, and fails the test.
void ForAll(const std::function<std::string()>& property);

}  // namespace dsline

#endif  // DSLINE_TESTS_SUPPORT_PROPERTY_H_
