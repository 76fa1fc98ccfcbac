#ifndef DSLINE_BACKENDS_MULTIVALUE_ACCOUNTS_H_
#define DSLINE_BACKENDS_MULTIVALUE_ACCOUNTS_H_

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "backends/multivalue/mapping/mapped_account.h"
#include "backends/multivalue/qm/settings.h"
#include "backends/transaction.h"
#include "store/store.h"

namespace dsline::multivalue {

namespace qm {
class Pool;
}

// Every MultiValue account of a gateway, local or live. Thread-safe. Must
// outlive what it returns, and every Transaction that it was given.
class Accounts {
 public:
  // `live` is by account name.
  Accounts(store::Store& store,
           const std::map<std::string, qm::Settings>& live);

  // Gives each live account its root, so that it can be mapped. Fails with
  // ALREADY_EXISTS if something else has its name. It dials no server.
  absl::Status RegisterLiveAccounts();

  // `transaction` must outlive the account. Fails with NOT_FOUND.
  absl::StatusOr<std::unique_ptr<Account>> Open(
      const std::string& name, Transaction& transaction,
      Listing listing = Listing::kKnown);

  // The same, from a snapshot that the caller reads too.
  absl::StatusOr<std::unique_ptr<Account>> Open(
      std::shared_ptr<store::Reader> snapshot, const std::string& name,
      Transaction& transaction, Listing listing);

  store::Store& store() { return store_; }

 private:
  store::Store& store_;
  std::map<std::string, std::shared_ptr<qm::Pool>> pools_;
};

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_ACCOUNTS_H_
