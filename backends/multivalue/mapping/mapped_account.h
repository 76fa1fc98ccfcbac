#ifndef DSLINE_BACKENDS_MULTIVALUE_MAPPING_MAPPED_ACCOUNT_H_
#define DSLINE_BACKENDS_MULTIVALUE_MAPPING_MAPPED_ACCOUNT_H_

#include <functional>
#include <memory>
#include <string>

#include "backends/multivalue/account.h"
#include "dsline/stored/multivalue.pb.h"
#include "store/store.h"

// The implementation of Account on top of a Host.

namespace dsline::multivalue {

// Which files an Account lists.
enum class Listing {
  // The files in the gateway's store, and the mapped files.
  kKnown,
  // Also every file that the VOC defines. This reads the whole VOC.
  kAll
};

struct HostedAccount {
  stored::AccountRoot root;
  std::unique_ptr<Host> host;
};

// Opens an account by name, which can be another account that a pointer leads
// to. Fails with NOT_FOUND if there is no such account.
using HostOpener =
    std::function<absl::StatusOr<HostedAccount>(const std::string& account)>;

// Opens the account `name` with the mappings that `snapshot` holds. Its
// computed fields have no formulas; WithFormulas() adds those.
absl::StatusOr<std::unique_ptr<Account>> OpenMappedAccount(
    std::shared_ptr<store::Reader> snapshot, HostOpener open,
    const std::string& name, Listing listing);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_MAPPING_MAPPED_ACCOUNT_H_
