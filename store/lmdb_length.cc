#include "store/lmdb_length.h"

#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include "common/status.h"

namespace dsline::store {
namespace {

bool ReadEverything(MDB_cursor* cursor) {
  MDB_val key;
  MDB_val value;
  int code = MDB_SUCCESS;
  while ((code = mdb_cursor_get(cursor, &key, &value, MDB_NEXT)) ==
         MDB_SUCCESS) {
    if (value.mv_size == 0) continue;
    const char last =
        static_cast<const volatile char*>(value.mv_data)[value.mv_size - 1];
    static_cast<void>(last);
  }
  return code == MDB_NOTFOUND;
}

bool SurvivesReadingEverything(MDB_env* environment) {
  MDB_txn* transaction = nullptr;
  if (mdb_txn_begin(environment, nullptr, MDB_RDONLY, &transaction) !=
      MDB_SUCCESS)
    return false;
  const pid_t child = fork();
  if (child == 0) {
    std::signal(SIGBUS, [](int) { _exit(1); });
    // The list of free pages, and the data.
    for (const MDB_dbi table : {0, 1}) {
      MDB_cursor* cursor = nullptr;
      if (mdb_cursor_open(transaction, table, &cursor) != MDB_SUCCESS ||
          !ReadEverything(cursor))
        _exit(1);
    }
    _exit(0);
  }
  int status = 1;
  if (child > 0) waitpid(child, &status, 0);
  mdb_txn_abort(transaction);
  return status == 0;
}

}  // namespace

absl::Status CheckNotTruncated(MDB_env* environment) {
  MDB_envinfo info;
  MDB_stat statistics;
  int descriptor = -1;
  struct stat file {};
  mdb_env_info(environment, &info);
  mdb_env_stat(environment, &statistics);
  mdb_env_get_fd(environment, &descriptor);
  fstat(descriptor, &file);
  const auto size = static_cast<size_t>(file.st_size);
  const size_t expected = (info.me_last_pgno + 1) * statistics.ms_psize;
  // LMDB does not write a last page that is free, so being short is no proof.
  if (size >= expected || (size % statistics.ms_psize == 0 &&
                           SurvivesReadingEverything(environment)))
    return absl::OkStatus();
  return DataLoss("data.mdb is truncated: it has ", size, " bytes of ",
                  expected, "; restore a backup");
}

}  // namespace dsline::store
