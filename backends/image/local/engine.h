#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_ENGINE_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_ENGINE_H_

#include <filesystem>
#include <memory>

#include "backends/image/backend.h"
#include "backends/image/local/import.h"
#include "backends/image/schema/compiler.h"
#include "backends/open_modes.h"
#include "store/store.h"

namespace dsline::image {

// TurboIMAGE databases in this gateway's own store.
class LocalEngine final : public Backend {
 public:
  // Imports keep their temporary files in `spool_directory`.
  LocalEngine(store::Store& store, std::filesystem::path spool_directory)
      : store_(store), spool_directory_(std::move(spool_directory)) {}

  absl::StatusOr<std::unique_ptr<AccessPath>> Open(
      const OpenOptions& options) override;
  absl::StatusOr<std::unique_ptr<TableSource>> OpenTables(
      absl::string_view database, int user_class) override;

  // Fails with ALREADY_EXISTS.
  absl::Status Create(absl::string_view database, const CompiledSchema& schema);

  // Fails with NOT_FOUND, or with FAILED_PRECONDITION if the database is open.
  absl::StatusOr<std::unique_ptr<Import>> StartImport(
      absl::string_view database);

 private:
  absl::StatusOr<std::shared_ptr<const Root>> ReadRoot(
      absl::string_view database);

  store::Store& store_;
  const std::filesystem::path spool_directory_;
  OpenModes open_modes_;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_ENGINE_H_
