#include "store/lmdb/store.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>

#include "absl/cleanup/cleanup.h"
#include "common/files/files.h"
#include "common/status.h"
#include "common/text/text.h"
#include "store/lmdb/damaged_file.h"
#include "store/lmdb/data_file.h"

namespace dsline::store::lmdb {
namespace {

namespace fs = std::filesystem;

absl::StatusOr<DirectoryLock> LockDirectory(const fs::path& directory) {
  const int file = open(directory.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (file < 0) return FileError(directory);
  DirectoryLock lock(nullptr, [file](const void*) { close(file); });
  if (flock(file, LOCK_EX | LOCK_NB) == 0) return lock;
  if (errno != EWOULDBLOCK) return FileError(directory);
  return FailedPrecondition(Printable(directory.string()),
                            ": another dsline is using this store");
}

absl::StatusOr<std::unique_ptr<BaseStore>> OpenBase(const fs::path& directory) {
  const fs::path path = directory / "data.mdb";
  if (access(path.c_str(), F_OK) != 0 && errno == ENOENT)
    RETURN_IF_ERROR(CreateDataFile(directory, nullptr));
  const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (file < 0) return FileError(path);
  const absl::Cleanup closing = [file] { close(file); };
  if (lseek(file, 0, SEEK_END) == 0)
    return DataLoss(
        "data.mdb is truncated to nothing; restore a backup, or remove it to "
        "start anew");
  ASSIGN_OR_RETURN(const MetaPage meta, ReadLatestMeta(file));
  ASSIGN_OR_RETURN(Survey survey, SurveyFile(file, meta));
  if (survey.faults.empty()) return OpenDataFile(directory);
  return OpenDamagedFile(file, meta, std::move(survey));
}

}  // namespace

absl::StatusOr<std::unique_ptr<Store>> OpenStore(const fs::path& directory) {
  RETURN_IF_ERROR(MakePrivateDirectory(directory));
  ASSIGN_OR_RETURN(DirectoryLock lock, LockDirectory(directory));
  ASSIGN_OR_RETURN(auto base,
                   At(Printable(directory.string()), OpenBase(directory)));
  return WithJournal(std::move(base), directory, std::move(lock));
}

}  // namespace dsline::store::lmdb
