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

class FileCache;
namespace basic {
class ProgramCache;
}
namespace qm {
class Pool;
}

// Opens the MultiValue accounts of a gateway, whether they are local (in its
// store) or live (on a QM server). Thread-safe. Must outlive the accounts that
// it returns, and every Transaction that was passed to it.
class Accounts {
 public:
  // `live` has the settings of each live account, by account name.
  Accounts(store::Store& store,
           const std::map<std::string, qm::Settings>& live);

  // Stores a root record for each live account, so that the account can be
  // mapped. Fails with ALREADY_EXISTS if something else has the account's name.
  // Connects to no server.
  absl::Status RegisterLiveAccounts();

  // `transaction` must outlive the account. Fails with NOT_FOUND if there is no
  // such account.
  absl::StatusOr<std::unique_ptr<Account>> Open(
      const std::string& name, Transaction& transaction,
      Listing listing = Listing::kKnown);

  // Like Open() above, for a caller that must read the same snapshot as the
  // account does. Descriptions of files are then not cached.
  absl::StatusOr<std::unique_ptr<Account>> Open(
      std::shared_ptr<store::Reader> snapshot, const std::string& name,
      Transaction& transaction, Listing listing);

  store::Store& store() { return store_; }

 private:
  store::Store& store_;
  std::map<std::string, std::shared_ptr<qm::Pool>> pools_;
  const std::shared_ptr<basic::ProgramCache> programs_;
  const std::shared_ptr<FileCache> files_;
};

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_ACCOUNTS_H_
