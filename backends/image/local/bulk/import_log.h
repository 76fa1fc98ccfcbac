#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_BULK_IMPORT_LOG_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_BULK_IMPORT_LOG_H_

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "backends/image/formats/entry_reader.h"
#include "common/files/spool.h"
#include "dsline/v1/image_admin.pb.h"

namespace dsline::image {

using ImportSink =
    absl::FunctionRef<absl::Status(const v1::ImportImageResponse&)>;

// Collects what an import reports: its counts, rejected rows and warnings.
// Rejected rows wait on disc, so memory does not grow with the input. Not
// thread-safe.
class ImportLog {
 public:
  ImportLog(const Schema& schema, bool keep_going,
            std::filesystem::path spool_directory)
      : schema_(schema),
        keep_going_(keep_going),
        spool_directory_(std::move(spool_directory)) {}

  bool keep_going() const { return keep_going_; }

  // Returns the index by which the other methods refer to the file.
  uint32_t AddFile(const std::string& name);

  void CountRead(int set);
  // Counts a loaded row, and notes any invalid decimals in its entry.
  void CountLoaded(uint32_t file, const SourceRow& row,
                   absl::string_view entry);
  // Counts a row that is neither loaded nor refused.
  void CountSkipped() { ++rows_done_; }
  // Records a rejected row. Unless keep_going() is set, fails instead with
  // INVALID_ARGUMENT, which ends the import.
  absl::Status Refuse(uint32_t file, const SourceRow& row,
                      absl::string_view reason);

  void Warn(absl::string_view message);
  void Warn(uint32_t file, int64_t line, absl::string_view message);

  v1::ImportImageResponse Progress() const;
  // Sends the rejected rows. Call once, after the last Refuse().
  absl::Status SendRejects(ImportSink send);
  v1::ImportImageResponse Summary() const;

 private:
  v1::ImageImportNote NoteOn(uint32_t file, const SourceRow& row,
                             absl::string_view reason) const;

  const Schema& schema_;
  const bool keep_going_;
  const std::filesystem::path spool_directory_;
  std::vector<std::string> file_names_;
  std::map<int, v1::ImageImportCount> counts_;
  // The packed and zoned decimal slices of each set, by set index.
  std::map<int, std::vector<Slice>> decimals_;
  int64_t rows_done_ = 0;
  int64_t rows_total_ = 0;
  std::optional<Spool> rejects_;
  // The invalid decimals and the warnings.
  v1::ImportImageResponse remarks_;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_BULK_IMPORT_LOG_H_
