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

// Loads files into a local account, all of them or none. Each file fills a new
// keyspace that nobody else can see, until Finish() adds them all to the
// account. Not thread-safe. Must not be used after any error.
class AccountImport {
 public:
  static absl::StatusOr<std::unique_ptr<AccountImport>> Start(
      Accounts& accounts, v1::AccountImportStart options);

  // Takes the next step of the import, other than the start and finish steps.
  absl::Status Take(const v1::ImportAccountRequest& step);
  absl::StatusOr<v1::ImportAccountResponse> Finish();

 private:
  struct PendingFile {
    store::KeyspaceId space;
    v1::AccountImportCount count;
    bool pointer;
    // The mapping that the import sent, or else that of the file which this
    // file replaces.
    Mapping mapping;
    // The attributes in which some item has subvalues.
    std::set<int> subvalued;
    // Those of the file that it replaces.
    std::vector<stored::FieldIndex> indexes;
  };

  AccountImport(Accounts& accounts, v1::AccountImportStart options)
      : accounts_(accounts),
        store_(accounts.store()),
        options_(std::move(options)),
        staging_(store_) {}

  absl::Status BeginFile(const std::string& name, bool pointer);
  absl::Status Add(const v1::RawItems& items);
  // Returns an empty root if the account does not exist yet.
  absl::StatusOr<stored::AccountRoot> ReadRoot(store::Reader& reader) const;
  absl::Status CheckMayLoad(const stored::AccountRoot& root,
                            const std::string& file) const;
  void WeighCharset(std::string text);
  absl::Status SettleCharset(stored::AccountRoot& root);
  // Removes from `root` the files that the import replaces. Returns the names
  // of the files and virtual tables that remain.
  absl::StatusOr<std::set<std::string>> DropReplacedFiles(
      store::Reader& reader, stored::AccountRoot& root);
  absl::Status Enter(store::Writer& writer);
  // Adds to the response the field counts and warnings that the imported files'
  // dictionaries give rise to.
  absl::Status Report();

  Accounts& accounts_;
  store::Store& store_;
  const v1::AccountImportStart options_;
  store::Staging staging_;
  std::vector<PendingFile> files_;
  // How many of the items that are not plain ASCII are valid UTF-8, and how
  // many are not. The majority decides the character set.
  int64_t utf8_items_ = 0;
  int64_t other_items_ = 0;
  v1::ImportAccountResponse response_;
};

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_LOCAL_IMPORT_H_
