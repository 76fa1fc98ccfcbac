#include "store/lmdb/journal.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>

#include "absl/strings/match.h"
#include "common/files/files.h"
#include "common/secrets.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::store::lmdb {
namespace {

constexpr absl::string_view kSignature = "dsline journal 1";
constexpr size_t kHeadingSize = kSignature.size() + 2 * sizeof(uint64_t);
constexpr size_t kPage = 4096;

absl::StatusOr<PendingWrites> DecodeWrites(absl::string_view body) {
  PendingWrites writes;
  Decoder bytes(body);
  while (!bytes.AtEnd()) {
    std::optional<std::string>& value = writes[bytes.String()];
    value.reset();
    if (bytes.Number<uint8_t>() != 0) value = bytes.String();
  }
  RETURN_IF_ERROR(bytes.Finish("journal"));
  return writes;
}

}  // namespace

absl::StatusOr<std::unique_ptr<Journal>> Journal::Open(
    std::filesystem::path path, absl::FunctionRef<void(PendingWrites)> replay) {
  std::unique_ptr<Journal> journal(new Journal(std::move(path)));
  journal->file_ = open(journal->path_.c_str(), O_RDWR | O_CLOEXEC);
  if (journal->file_ < 0) {
    if (errno != ENOENT) return journal->Failure();
    return journal;
  }
  ASSIGN_OR_RETURN(const std::string contents, ReadFile(journal->path_));
  journal->file_size_ = contents.size();
  RETURN_IF_ERROR(journal->Read(contents, replay));
  // A process that was killed can have written what it had not yet flushed.
  if (fdatasync(journal->file_) != 0) return journal->Failure();
  return journal;
}

Journal::~Journal() {
  if (file_ >= 0) close(file_);
}

absl::Status Journal::Read(absl::string_view contents,
                           absl::FunctionRef<void(PendingWrites)> replay) {
  if (!absl::StartsWith(contents, kSignature)) {
    if (contents.substr(0, kSignature.size()).find_first_not_of('\0') ==
        absl::string_view::npos)
      return absl::OkStatus();
    return Damaged("damaged, or is no journal");
  }
  if (contents.size() % kPage != 1) return Damaged("truncated");
  Decoder heading(contents.substr(kSignature.size()));
  heading_ = {heading.Number<uint64_t>(), heading.Number<uint64_t>()};
  checksum_ = Fingerprint("", contents.substr(0, kHeadingSize));
  const absl::string_view run =
      contents.substr(kSignature.size(), sizeof heading_.run);
  // They share a sector.
  if (!absl::StartsWith(contents.substr(kHeadingSize), run))
    return Damaged("damaged");
  for (size_t start = kHeadingSize;; start = size_) {
    Decoder frame(contents.substr(start));
    frame.Bytes(run.size());
    const absl::string_view body = frame.Bytes(frame.Number<uint32_t>());
    const size_t size = run.size() + sizeof(uint32_t) + body.size();
    std::string checksum = Fingerprint(checksum_, contents.substr(start, size));
    if (frame.Bytes(checksum.size()) != checksum) {
      torn_ = absl::StartsWith(contents.substr(start), run);
      // No commit is begun until the one before is on disc.
      const bool last =
          contents.find(run, start + 1) == absl::string_view::npos;
      return last ? absl::OkStatus() : Damaged("damaged");
    }
    ASSIGN_OR_RETURN(PendingWrites writes, DecodeWrites(body));
    replay(std::move(writes));
    size_ = start + size + checksum.size();
    checksum_ = std::move(checksum);
  }
}

absl::Status Journal::Damaged(absl::string_view how) const {
  return DataLoss(Printable(path_.string()), " is ", how, "; restore a backup");
}

absl::Status Journal::Failure() const {
  const bool full = errno == ENOSPC || errno == EDQUOT || errno == EFBIG;
  const absl::Status cause = FileError(path_);
  return {
      full ? absl::StatusCode::kResourceExhausted : absl::StatusCode::kInternal,
      absl::StrCat("the store failed: ", cause.message())};
}

absl::Status Journal::WriteAt(size_t offset, absl::string_view bytes,
                              size_t& written) const {
  for (written = 0; written < bytes.size();) {
    const ssize_t count =
        pwrite(file_, bytes.data() + written, bytes.size() - written,
               static_cast<off_t>(offset + written));
    if (count < 0 && errno != EINTR) return Failure();
    written += std::max<ssize_t>(count, 0);
  }
  return fdatasync(file_) == 0 ? absl::OkStatus() : Failure();
}

absl::Status Journal::Erase(size_t offset, size_t size) const {
  size_t written = 0;
  return WriteAt(offset, std::string(size, '\0'), written);
}

size_t Journal::SizeOfCommit(const PendingWrites& writes) {
  constexpr size_t kAroundCommit = 8 + 4 + 32;
  constexpr size_t kAroundWrite = 4 + 1 + 4;
  size_t size = kAroundCommit;
  for (const auto& [key, value] : writes)
    size += kAroundWrite + key.size() + (value ? value->size() : 0);
  return size;
}

bool Journal::HasRoom(size_t size) const {
  return kHeadingSize + size <= file_size_;
}

// A flush of blocks that the file already has need not wait for its metadata.
absl::Status Journal::MakeRoom(size_t size) {
  constexpr size_t kLeastGrowth = 16 * kPage;
  if (HasRoom(size)) return absl::OkStatus();
  if (file_ < 0)
    file_ =
        open(path_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, S_IRUSR | S_IWUSR);
  if (file_ < 0) return Failure();
  if (file_size_ == 0) RETURN_IF_ERROR(SyncDirectoryOf(path_));
  const size_t wanted =
      (size + std::max(size / 4, kLeastGrowth)) / kPage * kPage + 1;
  // The odd byte shows up a copy that ran out of room at the end of a block.
  if (ftruncate(file_, static_cast<off_t>(wanted)) != 0) return Failure();
  absl::Status allocated = Erase(file_size_, wanted - file_size_);
  if (!allocated.ok()) {
    // The store's own file may need what little the disc has left.
    if (ftruncate(file_, static_cast<off_t>(file_size_)) != 0) return Failure();
    return allocated;
  }
  file_size_ = wanted;
  return absl::OkStatus();
}

void Journal::Encode(const PendingWrites& writes, Encoder& bytes) {
  for (const auto& [key, value] : writes) {
    bytes.String(key).Number(static_cast<uint8_t>(value.has_value()));
    if (value) bytes.String(*value);
  }
}

absl::Status Journal::Append(const Heading& heading, absl::string_view writes) {
  Encoder bytes;
  if (size_ == 0) {
    heading_ = heading;
    bytes.Bytes(kSignature).Number(heading.run).Number(heading.transactions);
    checksum_ = Fingerprint("", bytes.view());
  }
  const size_t start = bytes.view().size();
  bytes.Number(heading_.run).String(writes);
  std::string checksum = Fingerprint(checksum_, bytes.view().substr(start));
  bytes.Bytes(checksum);
  RETURN_IF_ERROR(MakeRoom(size_ + bytes.view().size() - kHeadingSize));

  size_t written = 0;
  absl::Status status = WriteAt(size_, bytes.view(), written);
  if (status.ok()) {
    size_ += written;
    torn_ = false;
    checksum_ = std::move(checksum);
  } else if (written > 0 && !Erase(size_, written).ok()) {
    torn_ = true;
    return absl::UnknownError(absl::StrCat(
        status.message(), "; it is unknown whether the change was made"));
  }
  return status;
}

absl::Status Journal::Seal() {
  if (torn_)
    RETURN_IF_ERROR(Erase(size_, std::min(kHeadingSize, file_size_ - size_)));
  torn_ = false;
  return absl::OkStatus();
}

absl::Status Journal::CheckSealed() const {
  return torn_ ? Damaged("damaged") : absl::OkStatus();
}

absl::Status Journal::Retire() {
  if (size_ == 0 && !torn_) return absl::OkStatus();
  RETURN_IF_ERROR(Erase(0, kHeadingSize));
  size_ = 0;
  torn_ = false;
  return absl::OkStatus();
}

void Journal::Remove() {
  if (!exists()) return;
  unlink(path_.c_str());
  close(std::exchange(file_, -1));
  file_size_ = 0;
}

}  // namespace dsline::store::lmdb
