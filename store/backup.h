#ifndef DSLINE_STORE_BACKUP_H_
#define DSLINE_STORE_BACKUP_H_

#include <cstdint>
#include <map>
#include <string>

#include "absl/functional/function_ref.h"
#include "store/store.h"

// Writes and reads backup files, which docs/storage.md describes. One format
// serves every kind of store.

namespace dsline::store {
using ByteSink = absl::FunctionRef<absl::Status(absl::string_view)>;
// Hands all of a file to the sink, in pieces of any size.
using ByteSource = absl::FunctionRef<absl::Status(ByteSink)>;

// The number of keys expected under each of some prefixes. No prefix may start
// with another.
using ExpectedCounts = std::map<std::string, uint64_t, std::less<>>;

// Writes a backup of `snapshot`, in pieces of at most 1 MiB. It leaves out
// sessions, and unless the store has an archive, unused keyspaces. Fails with
// DATA_LOSS, before the file's end is written, if a count is not as expected.
absl::Status WriteBackup(Reader& snapshot, const ExpectedCounts& counts,
                         ByteSink write);

// Gives `take` the items in order, each once its checksum has been verified.
// Fails with DATA_LOSS if the file is damaged or cut short, and with
// FAILED_PRECONDITION if it is no backup or is of a newer format.
using Block = std::vector<KeyValue>;
absl::Status ReadBackup(ByteSource file,
                        absl::FunctionRef<absl::Status(const Block&)> take);

// Restores a backup into an empty store, or into a store whose restore was cut
// short. No gateway opens the store until the restore is complete. After an
// error the store is left empty. `finish` runs once the backup is in, as part
// of the restore.
absl::Status Restore(ByteSource file, Store& store,
                     absl::FunctionRef<absl::Status()> finish = absl::OkStatus);

}  // namespace dsline::store

#endif  // DSLINE_STORE_BACKUP_H_
