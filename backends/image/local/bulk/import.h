#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_BULK_IMPORT_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_BULK_IMPORT_H_

#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <vector>

#include "absl/status/statusor.h"
#include "backends/image/formats/entry_reader.h"
#include "backends/image/local/bulk/import_log.h"
#include "backends/image/local/bulk/pending_set.h"
#include "backends/image/local/engine_state.h"
#include "dsline/v1/image_admin.pb.h"
#include "store/keyspaces.h"

namespace dsline::image {

// Adds the entries of some files to a database, atomically.
//
// Entries wait in temporary files while the input arrives, so a slow client
// holds no transaction and the sets can come in any order. Finish() loads the
// entries into copies of the sets, and then switches the root to the copies.
// Not thread-safe. Must not be used after any error.
class ImageImport final : private EntrySink {
 public:
  // `opening` is an exclusive open of the database.
  ImageImport(EngineState& state, std::shared_ptr<const Root> root,
              OpenModes::Opening opening, const v1::ImageImportStart& options,
              const std::filesystem::path& spool_directory);

  absl::Status BeginFile(const v1::ImageImportFile& file);
  absl::Status Feed(absl::string_view bytes);

  // Loads the entries and returns the summary. Calls `send` with the progress
  // between transactions, and then with the rejected rows. If `send` fails,
  // nothing is loaded.
  absl::StatusOr<v1::ImportImageResponse> Finish(ImportSink send);

 private:
  absl::Status Take(const SourceRow& row,
                    const absl::StatusOr<Record>& record) override;
  absl::Status Restore(int index, int32_t high_water) override;
  void Warn(int64_t line, absl::string_view message) override;

  absl::Status AddPending(int set, std::optional<int32_t> high_water);
  absl::Status FinishFile();
  void WarnOfSigns(int set);
  // Copies the sets that the import will change, and returns a root that refers
  // to the copies.
  absl::StatusOr<std::shared_ptr<const Root>> Stage(store::Staging& staging);
  // Removes the keys that no detail entry uses from an automatic master that
  // was restored from a lossless file.
  absl::Status DropUnusedKeys(const Root& staged, int set, ImportSink send);

  EngineState& state_;
  const std::shared_ptr<const Root> root_;
  const OpenModes::Opening opening_;
  const std::filesystem::path spool_directory_;
  const std::string sign_;
  ImportLog log_;
  // The sets that have had rows from a text file, and the key items whose lack
  // of a sign policy has been warned of.
  std::vector<bool> sets_with_text_;
  std::set<int> items_without_sign_;
  // By set index, which is also the order of loading: a schema lists masters
  // before their details.
  std::map<int, PendingSet> pending_;

  // The state of the file that is arriving.
  std::unique_ptr<EntryReader> reader_;
  uint32_t file_ = 0;
  bool file_is_empty_ = false;
  bool file_is_text_ = false;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_BULK_IMPORT_H_
