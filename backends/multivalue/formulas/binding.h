#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMULAS_BINDING_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMULAS_BINDING_H_

#include <memory>

#include "backends/multivalue/account.h"

namespace dsline::multivalue {

// `account`, with a formula or a problem for each computed field that it
// describes. A translation reaches only the account's mapped files.
std::unique_ptr<Account> WithFormulas(std::unique_ptr<Account> account);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMULAS_BINDING_H_
