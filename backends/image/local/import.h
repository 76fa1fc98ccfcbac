#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_IMPORT_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_IMPORT_H_

#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "backends/image/formats/entry_reader.h"
#include "backends/image/local/root.h"
#include "backends/image/local/spool.h"
#include "backends/open_modes.h"
#include "dsline/v1/image_admin.pb.h"
#include "store/spaces.h"

namespace dsline::image {

// Adds the entries of some files to a database, all of them or none.
//
// Entries wait in spools while the files arrive, so a slow client holds no
// transaction and the sets can come in any order. Finish() loads them into
// copies of the sets and then switches the root to the copies. Not thread-safe;
// useless after any error.
class Import final : private EntrySink {
 public:
  // `claim` is an exclusive open of the database.
  Import(store::Store& store, std::shared_ptr<const Root> root,
         OpenModes::Claim claim, std::filesystem::path spool_directory);

  absl::Status BeginFile(const v1::ImageImportFile& file);
  absl::Status Feed(absl::string_view bytes);
  absl::StatusOr<v1::ImportImageResponse> Finish();

 private:
  struct PendingSet {
    Spool spool;
    int64_t read = 0;
    int64_t loaded = 0;
  };

  absl::Status Add(int set, int64_t line, absl::string_view entry) override;
  absl::Status FinishFile();
  // A root whose changing sets are copies.
  absl::StatusOr<std::shared_ptr<const Root>> Stage(store::Staging& staging);
  absl::Status Load(const Root& staged, int set, PendingSet& pending);

  store::Store& store_;
  const std::shared_ptr<const Root> root_;
  const OpenModes::Claim claim_;
  const std::filesystem::path spool_directory_;
  std::vector<std::string> file_names_;
  std::unique_ptr<EntryReader> reader_;
  // By set. Masters come before their details.
  std::map<int, PendingSet> pending_;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_IMPORT_H_
