#ifndef DSLINE_BACKENDS_MULTIVALUE_LOCAL_IMPORT_H_
#define DSLINE_BACKENDS_MULTIVALUE_LOCAL_IMPORT_H_

#include <memory>
#include <set>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "backends/multivalue/accounts.h"
#include "backends/multivalue/data/layout.h"
#include "dsline/v1/multivalue_admin.pb.h"
#include "store/keyspaces.h"

namespace dsline::multivalue {

// Loads files into an account, all of them or none. Each fills a new keyspace
// out of sight, and Finish() enters them in the account. Not thread-safe;
// useless after any error.
class AccountImport {
 public:
  static absl::StatusOr<std::unique_ptr<AccountImport>> Start(
      Accounts& accounts, v1::AccountImportStart options);

  // Any step between the start and the finish.
  absl::Status Take(const v1::ImportAccountRequest& step);
  absl::StatusOr<v1::ImportAccountResponse> Finish();

 private:
  struct PendingFile {
    store::KeyspaceId space;
    v1::AccountImportCount count;
    bool pointer;
    // The one that was sent, or else that of the file which it replaces.
    Mapping mapping;
    // The attributes in which some item has subvalues.
    std::set<int> subvalued;
  };

  AccountImport(Accounts& accounts, v1::AccountImportStart options)
      : accounts_(accounts),
        store_(accounts.store()),
        options_(std::move(options)),
        staging_(store_) {}

  absl::Status BeginFile(const std::string& name, bool pointer);
  absl::Status Add(const v1::RawItems& items);
  // Empty for a new account.
  absl::StatusOr<stored::AccountRoot> ReadRoot(store::Reader& reader) const;
  absl::Status CheckMayLoad(const stored::AccountRoot& root,
                            const std::string& file) const;
  void WeighCharset(std::string text);
  absl::Status SettleCharset(stored::AccountRoot& root);
  // The names of the files and virtual tables that the account keeps.
  absl::StatusOr<std::set<std::string>> DropReplacedFiles(
      store::Reader& reader, stored::AccountRoot& root);
  absl::Status Enter(store::Writer& writer);
  // Adds to the response what the entered files' dictionaries show.
  absl::Status Report();

  Accounts& accounts_;
  store::Store& store_;
  const v1::AccountImportStart options_;
  store::Staging staging_;
  std::vector<PendingFile> files_;
  // Of the items that are not plain ASCII.
  int64_t utf8_items_ = 0;
  int64_t other_items_ = 0;
  v1::ImportAccountResponse response_;
};

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_LOCAL_IMPORT_H_
