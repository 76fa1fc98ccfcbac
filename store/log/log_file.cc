#include "store/log/log_file.h"

#include <zstd.h>

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "common/files/files.h"
#include "common/secrets.h"
#include "common/status.h"
#include "common/text/text.h"
#include "store/format.h"
#include "store/store.h"

namespace dsline::store::log {
namespace {

namespace fs = std::filesystem;

constexpr absl::string_view kLogSignature = "dsline log\r\n\x1A";
constexpr absl::string_view kExtension = ".dslog";
constexpr size_t kHashSize = 32;

absl::Status DamagedFile() {
  return DataLoss("the log file is damaged or cut short");
}

absl::StatusOr<std::string> Expand(absl::string_view frame) {
  // Above any one transaction.
  constexpr size_t kLargest = size_t{1} << 32;
  const auto size = ZSTD_getFrameContentSize(frame.data(), frame.size());
  if (size > kLargest) return DamagedFile();
  std::string bytes(size, '\0');
  if (ZSTD_decompress(bytes.data(), size, frame.data(), frame.size()) != size)
    return DamagedFile();
  return bytes;
}

}  // namespace

absl::StatusOr<ArchivedCommit> ArchivedCommit::Decode(absl::string_view bytes) {
  ArchivedCommit commit;
  ASSIGN_OR_RETURN(commit.writes, DecodeWrites(bytes));
  if (commit.writes.empty() || commit.writes.back().key != kHeadKey)
    return DamagedFile();
  ASSIGN_OR_RETURN(commit.position,
                   Position::Decode(commit.writes.back().value.value_or("")));
  return commit;
}

fs::path LogFile::PathIn(const fs::path& archive, uint64_t first_commit) {
  return archive / absl::StrFormat("%016d%s", first_commit, kExtension);
}

absl::StatusOr<std::vector<uint64_t>> LogFile::List(const fs::path& archive) {
  std::vector<uint64_t> firsts;
  RETURN_IF_ERROR(ForEachInDirectory(archive, [&](const fs::path& path) {
    if (uint64_t first = 0; absl::SimpleAtoi(path.stem().string(), &first) &&
                            PathIn(archive, first) == path)
      firsts.push_back(first);
    return absl::OkStatus();
  }));
  std::sort(firsts.begin(), firsts.end());
  return firsts;
}

absl::StatusOr<std::string> LogFile::Encode(const Position& before,
                                            absl::string_view commits) {
  std::string file = Encoder(kLogSignature)
                         .Number(kFormatVersion)
                         .Bytes(before.Encode())
                         .Take();
  const size_t start = file.size();
  file.resize(start + ZSTD_compressBound(commits.size()));
  const size_t size = ZSTD_compress(&file[start], file.size() - start,
                                    commits.data(), commits.size(), 1);
  if (ZSTD_isError(size) != 0)
    return ResourceExhausted("zstd: ", ZSTD_getErrorName(size));
  file.resize(start + size);
  file += Fingerprint(kLogSignature, file);
  return file;
}

absl::StatusOr<LogFile> LogFile::Decode(absl::string_view contents) {
  if (!absl::StartsWith(kLogSignature,
                        contents.substr(0, kLogSignature.size())))
    return FailedPrecondition("this is not a dsline log file");
  if (contents.size() < kLogSignature.size() + kHashSize) return DamagedFile();
  const absl::string_view hashed =
      contents.substr(0, contents.size() - kHashSize);
  if (Fingerprint(kLogSignature, hashed) != contents.substr(hashed.size()))
    return DamagedFile();
  Decoder heading(hashed.substr(kLogSignature.size()));
  RETURN_IF_ERROR(CheckFormatVersion("log file", heading.Number<uint32_t>()));
  LogFile file{.before = Position::Read(heading)};
  ASSIGN_OR_RETURN(std::string bytes, Expand(heading.rest()));
  file.bytes = std::make_shared<const std::string>(std::move(bytes));
  for (Decoder commits(*file.bytes); !commits.AtEnd();) {
    ASSIGN_OR_RETURN(
        file.commits.emplace_back(),
        ArchivedCommit::Decode(commits.Bytes(commits.Number<uint32_t>())));
    if (file.last().commit != file.before.commit + file.commits.size())
      return DamagedFile();
  }
  if (file.commits.empty()) return DamagedFile();
  return file;
}

absl::StatusOr<LogFile> LogFile::Read(const fs::path& archive,
                                      uint64_t first_commit) {
  const fs::path path = PathIn(archive, first_commit);
  const std::string shown = Printable(path.string());
  ASSIGN_OR_RETURN(const std::string contents, ReadFile(path));
  ASSIGN_OR_RETURN(LogFile file, At(shown, Decode(contents)));
  if (file.before.commit + 1 == first_commit) return file;
  return FailedPrecondition(shown,
                            ": the file has been renamed; its name must be ",
                            PathIn("", file.before.commit + 1).string());
}

fs::path ArchiveStatus::PathIn(const fs::path& archive) {
  return archive / "status";
}

std::optional<ArchiveStatus> ArchiveStatus::Read(const fs::path& archive) {
  const std::string text = ReadFile(PathIn(archive)).value_or("");
  const std::vector<absl::string_view> words =
      absl::StrSplit(text, absl::ByAnyChar(" \r\n"), absl::SkipEmpty());
  ArchiveStatus status;
  if (words.size() != 4 || !absl::SimpleAtoi(words[1], &status.commit) ||
      !ParseTimestamp(words[3]).ok())
    return std::nullopt;
  status.time = *ParseTimestamp(words[3]);
  return status;
}

absl::Status ArchiveStatus::Write(const fs::path& archive) const {
  return WritePrivateFile(
      PathIn(archive),
      absl::StrCat("commit ", commit, "\ntime ", FormatTimestamp(time), "\n"));
}

}  // namespace dsline::store::log
