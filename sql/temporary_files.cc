#include "sql/temporary_files.h"

#include <sqlite3.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "common/files/files.h"
#include "common/status.h"
#include "sql/budget.h"

namespace dsline::sql {
namespace {

// SQLite allocates this, and runs no constructor.
struct TemporaryFile : sqlite3_file {
  Budget* budget;
  int descriptor;
  int64_t size;
};

TemporaryFile& FileOf(sqlite3_file* base) {
  return *static_cast<TemporaryFile*>(base);
}

int FailWithErrno(const TemporaryFile& file) {
  const int error = errno;
  file.budget->NoteDiscFailure(
      {error == ENOSPC ? absl::StatusCode::kResourceExhausted
                       : absl::StatusCode::kUnavailable,
       absl::StrCat("a temporary file of the statement failed: ",
                    std::strerror(error))});
  return SQLITE_IOERR;
}

int ReadAt(sqlite3_file* base, void* into, int size, sqlite3_int64 offset) {
  const ssize_t got = pread(FileOf(base).descriptor, into, size, offset);
  if (got < 0) return FailWithErrno(FileOf(base));
  std::memset(static_cast<char*>(into) + got, 0, size - got);
  return got == size ? SQLITE_OK : SQLITE_IOERR_SHORT_READ;
}

// The store is usually on the same disc, and must not find it full because of a
// query.
bool LeavesRoomForStore(const TemporaryFile& file) {
  constexpr uint64_t kMostReserved = uint64_t{1} << 30;
  struct statvfs disc = {};
  if (fstatvfs(file.descriptor, &disc) != 0 ||
      disc.f_bavail * disc.f_frsize >=
          std::min<uint64_t>(disc.f_blocks * disc.f_frsize / 10, kMostReserved))
    return true;
  file.budget->NoteDiscFailure(
      ResourceExhausted("the statement needs temporary files, and the disc of "
                        "the data directory is nearly full"));
  return false;
}

int WriteAt(sqlite3_file* base, const void* from, int size,
            sqlite3_int64 offset) {
  TemporaryFile& file = FileOf(base);
  const int64_t end = std::max<int64_t>(file.size, offset + size);
  constexpr int64_t kBytesBetweenChecks = 256 << 10;
  if (end / kBytesBetweenChecks != file.size / kBytesBetweenChecks &&
      !LeavesRoomForStore(file))
    return SQLITE_FULL;
  if (!file.budget->TakeDisc(end - file.size)) return SQLITE_FULL;
  file.size = end;
  for (ssize_t done = 0; done < size;) {
    const ssize_t wrote =
        pwrite(file.descriptor, static_cast<const char*>(from) + done,
               size - done, offset + done);
    if (wrote < 0) return FailWithErrno(file);
    done += wrote;
  }
  return SQLITE_OK;
}

int Shorten(sqlite3_file* base, sqlite3_int64 size) {
  TemporaryFile& file = FileOf(base);
  if (size >= file.size) return SQLITE_OK;
  if (ftruncate(file.descriptor, size) != 0) return FailWithErrno(file);
  file.budget->ReturnDisc(std::exchange(file.size, size) - size);
  return SQLITE_OK;
}

int OpenTemporary(sqlite3_vfs*, const char* name, sqlite3_file* base, int flags,
                  int* granted) {
  constexpr int kSector = 4096;
  constexpr auto kNothingToDo = [](sqlite3_file*, int) { return SQLITE_OK; };
  static constexpr sqlite3_io_methods kMethods = {
      .iVersion = 1,
      .xClose =
          [](sqlite3_file* file) {
            close(FileOf(file).descriptor);
            FileOf(file).budget->ReturnDisc(FileOf(file).size);
            return SQLITE_OK;
          },
      .xRead = ReadAt,
      .xWrite = WriteAt,
      .xTruncate = Shorten,
      .xSync = kNothingToDo,
      .xFileSize =
          [](sqlite3_file* file, sqlite3_int64* size) {
            *size = FileOf(file).size;
            return SQLITE_OK;
          },
      .xLock = kNothingToDo,
      .xUnlock = kNothingToDo,
      .xCheckReservedLock = [](sqlite3_file*,
                               int* reserved) { return *reserved = 0; },
      .xFileControl = [](sqlite3_file*, int, void*) { return SQLITE_NOTFOUND; },
      .xSectorSize = [](sqlite3_file*) { return kSector; },
      .xDeviceCharacteristics = [](sqlite3_file*) { return 0; }};
  TemporaryFile& file = FileOf(base);
  file = {{nullptr}, Budget::OfThisThread()};
  if (name != nullptr || file.budget == nullptr) return SQLITE_CANTOPEN;
  const absl::StatusOr<int> descriptor =
      OpenNamelessFile(file.budget->directory());
  if (!descriptor.ok()) {
    file.budget->NoteDiscFailure(descriptor.status());
    return SQLITE_CANTOPEN;
  }
  file.pMethods = &kMethods;
  file.descriptor = *descriptor;
  if (granted != nullptr) *granted = flags;
  return SQLITE_OK;
}

}  // namespace

const char* TemporaryFileSystem() {
  static sqlite3_vfs system;
  static const char* const name = [] {
    // The clock and the random numbers stay those of the usual one.
    system = *sqlite3_vfs_find(nullptr);
    system.zName = "temporary files";
    system.szOsFile = sizeof(TemporaryFile);
    system.xOpen = OpenTemporary;
    sqlite3_vfs_register(&system, /*makeDflt=*/0);
    return system.zName;
  }();
  return name;
}

}  // namespace dsline::sql
