#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_ENGINE_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_ENGINE_H_

#include <filesystem>
#include <memory>
#include <string>

#include "backends/image/backend.h"
#include "backends/image/local/bulk/export.h"
#include "backends/image/local/bulk/import.h"
#include "backends/image/local/engine_state.h"
#include "backends/image/schema/compiler.h"
#include "store/store.h"

namespace dsline::image {

struct Renames;

// TurboIMAGE databases in this gateway's own store. Each call on a database
// fails with NOT_FOUND if there is none.
class LocalEngine final : public Backend {
 public:
  // Imports keep their temporary files in `spool_directory`.
  LocalEngine(const Committer& committer, std::filesystem::path spool_directory)
      : state_(committer), spool_directory_(std::move(spool_directory)) {}

  absl::StatusOr<std::unique_ptr<AccessPath>> Open(
      const OpenOptions& options) override;
  absl::StatusOr<std::unique_ptr<TableSource>> OpenTables(
      absl::string_view database, int user_class) override;

  // Fails with ALREADY_EXISTS.
  absl::Status Create(absl::string_view database, const CompiledSchema& schema);

  // These can be used while the database is open.
  absl::StatusOr<v1::DescribeImageResponse> Describe(
      absl::string_view database);
  absl::Status Change(absl::string_view database,
                      const v1::ChangeImageRequest& request);
  absl::StatusOr<v1::VerifyImageResponse> Verify(absl::string_view database);
  absl::Status Export(absl::string_view database, v1::ImageFileFormat format,
                      ExportSink send);

  // These can be used unless the database is open in an exclusive mode. See
  // storage/secondary_indexes.h.
  absl::Status CreateIndex(const std::string& database, const std::string& user,
                           const IndexDefinition& definition,
                           const Deadline& deadline);
  absl::Status DropIndex(const std::string& database, const std::string& user,
                         const std::string& name);
  absl::StatusOr<bool> HasIndex(const std::string& database,
                                const std::string& name);

  // These fail with FAILED_PRECONDITION if it is open, and meanwhile count as
  // an exclusive open by `user`.
  absl::StatusOr<std::unique_ptr<ImageImport>> StartImport(
      absl::string_view database, const std::string& user,
      const v1::ImageImportStart& options);
  // A dry run can do with a database that is open. See Restructuring.
  absl::Status Alter(
      const std::string& database, const std::string& user,
      const v1::AlterImageRequest& request,
      absl::FunctionRef<absl::Status(const v1::AlterImageResponse&)> send,
      absl::FunctionRef<absl::Status(store::Writer&, const Renames&)>
          follow_renames);
  absl::Status Erase(absl::string_view database, const std::string& user);
  absl::Status Purge(absl::string_view database, const std::string& user);

 private:
  absl::StatusOr<OpenModes::Opening> OpenAlone(absl::string_view database,
                                               const std::string& user);
  absl::StatusOr<OpenModes::Opening> OpenShared(const std::string& database,
                                                const std::string& user);

  EngineState state_;
  const std::filesystem::path spool_directory_;
  store::Sweeper sweeper_{state_.store};
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_ENGINE_H_
