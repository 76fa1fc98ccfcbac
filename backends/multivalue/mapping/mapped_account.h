#ifndef DSLINE_BACKENDS_MULTIVALUE_MAPPING_MAPPED_ACCOUNT_H_
#define DSLINE_BACKENDS_MULTIVALUE_MAPPING_MAPPED_ACCOUNT_H_

#include <functional>
#include <memory>
#include <string>

#include "backends/multivalue/account.h"
#include "dsline/stored/multivalue.pb.h"
#include "store/store.h"

namespace dsline::multivalue {

// Which files an Account lists.
enum class Listing {
  // Those in the gateway's store, and the mapped ones.
  kKnown,
  // Every one that the VOC defines as well, which takes reading all of it.
  kAll
};

struct HostedAccount {
  stored::AccountRoot root;
  std::unique_ptr<Host> host;
};

// Fails with NOT_FOUND.
using HostOpener =
    std::function<absl::StatusOr<HostedAccount>(const std::string& account)>;

// The account `name` with the mappings that `snapshot` holds. Its computed
// fields have no formulas yet.
absl::StatusOr<std::unique_ptr<Account>> OpenMappedAccount(
    std::shared_ptr<store::Reader> snapshot, HostOpener open,
    const std::string& name, Listing listing);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_MAPPING_MAPPED_ACCOUNT_H_
