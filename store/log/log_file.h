#ifndef DSLINE_STORE_LOG_LOG_FILE_H_
#define DSLINE_STORE_LOG_LOG_FILE_H_

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "store/log/records.h"

// The files of an archive, which docs/storage.md describes. Errors name the
// file.

namespace dsline::store::log {

// One commit as an archive has it.
struct ArchivedCommit {
  // `bytes` are its encoded writes, and must outlive the result.
  static absl::StatusOr<ArchivedCommit> Decode(absl::string_view bytes);

  Position position;
  // In order, those of the log's own keys included.
  std::vector<Write> writes;
};

// Some consecutive commits. A file is written whole, and never changed.
struct LogFile {
  // Where the file that starts with this commit is.
  static std::filesystem::path PathIn(const std::filesystem::path& archive,
                                      uint64_t first_commit);

  // The first commit of each file, in order.
  static absl::StatusOr<std::vector<uint64_t>> List(
      const std::filesystem::path& archive);

  // `commits` has each commit's encoded writes, as an Encoder's String().
  static absl::StatusOr<std::string> Encode(const Position& before,
                                            absl::string_view commits);

  // These fail with DATA_LOSS if the file is damaged or cut short, and with
  // FAILED_PRECONDITION if it is no log file or is of a newer format.
  static absl::StatusOr<LogFile> Decode(absl::string_view contents);
  static absl::StatusOr<LogFile> Read(const std::filesystem::path& archive,
                                      uint64_t first_commit);

  const Position& last() const { return commits.back().position; }

  // The position before the first commit.
  Position before;
  // Never empty.
  std::vector<ArchivedCommit> commits;
  // What the commits are views of.
  std::shared_ptr<const std::string> bytes;
};

// The file by which an archive says how complete it is: at `time`, it had every
// commit, and `commit` was the last. Its presence also shows that the directory
// is the archive, and not an empty mount point.
struct ArchiveStatus {
  static std::filesystem::path PathIn(const std::filesystem::path& archive);

  // nullopt if the file is absent, or says nothing.
  static std::optional<ArchiveStatus> Read(
      const std::filesystem::path& archive);
  absl::Status Write(const std::filesystem::path& archive) const;

  uint64_t commit = 0;
  absl::Time time;
};

}  // namespace dsline::store::log

#endif  // DSLINE_STORE_LOG_LOG_FILE_H_
