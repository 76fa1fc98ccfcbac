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

// Adds the entries of some files to a database, at one moment or not at all.
//
// Entries wait in spools while the files arrive, so a slow client holds no
// transaction and the sets can come in any order. Finish() loads them into
// copies of the sets and then switches the root to the copies. Not thread-safe;
// useless after any error.
class ImageImport final : private EntrySink {
 public:
  // `opening` is an exclusive open of the database.
  ImageImport(EngineState& state, std::shared_ptr<const Root> root,
              OpenModes::Opening opening, const v1::ImageImportStart& options,
              const std::filesystem::path& spool_directory);

  absl::Status BeginFile(const v1::ImageImportFile& file);
  absl::Status Feed(absl::string_view bytes);

  // Sends progress between transactions, then the rejects, and returns the
  // summary. If `send` fails, nothing is loaded.
  absl::StatusOr<v1::ImportImageResponse> Finish(ImportSink send);

 private:
  absl::Status Take(const SourceRow& row,
                    const absl::StatusOr<Record>& record) override;
  absl::Status Restore(int index, int32_t high_water) override;
  void Warn(int64_t line, absl::string_view message) override;

  absl::Status AddPending(int set, std::optional<int32_t> high_water);
  absl::Status FinishFile();
  void WarnOfSigns(int set);
  // A root whose changing sets are copies.
  absl::StatusOr<std::shared_ptr<const Root>> Stage(store::Staging& staging);
  // Takes from a restored automatic master the keys that no detail came to use.
  absl::Status DropUnusedKeys(const Root& staged, int set, ImportSink send);

  EngineState& state_;
  const std::shared_ptr<const Root> root_;
  const OpenModes::Opening opening_;
  const std::filesystem::path spool_directory_;
  const std::string sign_;
  ImportLog log_;
  // The sets that have had rows of text, and the items that were warned of.
  std::vector<bool> sets_with_text_;
  std::set<int> items_without_sign_;
  // By set. Masters come before their details.
  std::map<int, PendingSet> pending_;

  // Of the current file.
  std::unique_ptr<EntryReader> reader_;
  uint32_t file_ = 0;
  bool file_is_empty_ = false;
  bool file_is_text_ = false;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_BULK_IMPORT_H_
