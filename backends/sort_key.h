#ifndef DSLINE_BACKENDS_SORT_KEY_H_
#define DSLINE_BACKENDS_SORT_KEY_H_

#include <string>

#include "absl/strings/string_view.h"
#include "common/decimal.h"

// Keys whose byte order is the order of their values. No key is the start of
// another, so keys can be joined into one. MultiValue indexes store them, so
// they must never change.

namespace dsline {

// Equal numbers get one key, whatever their scales.
void AppendSortKey(const Decimal& number, std::string& key);
void AppendSortKey(absl::string_view bytes, std::string& key);

// Reverses the order of the key that starts at `start` and runs to the end.
void InvertSortKey(std::string& key, size_t start);

}  // namespace dsline

#endif  // DSLINE_BACKENDS_SORT_KEY_H_
