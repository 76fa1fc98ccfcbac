#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMULAS_BINDING_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMULAS_BINDING_H_

#include <memory>

#include "backends/multivalue/account.h"

namespace dsline::multivalue {

// Wraps `account` so that Describe() compiles each computed field, and sets the
// field's `formula` or else its `problem`. A formula can look up items only in
// the account's mapped files.
std::unique_ptr<Account> WithFormulas(std::unique_ptr<Account> account);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMULAS_BINDING_H_
