#ifndef DSLINE_STORE_BACKUP_H_
#define DSLINE_STORE_BACKUP_H_

#include <cstdint>
#include <map>
#include <string>

#include "absl/functional/function_ref.h"
#include "store/store.h"

// The backup file, which docs/storage.md describes. It suits any kind of store.

namespace dsline::store {
using ByteSink = absl::FunctionRef<absl::Status(absl::string_view)>;
// Hands all of a file to the sink, in pieces of any size.
using ByteSource = absl::FunctionRef<absl::Status(ByteSink)>;

// How many keys start with each of some prefixes, none of which starts another.
using ExpectedCounts = std::map<std::string, uint64_t, std::less<>>;

// Leaves out sessions and unused keyspaces. No piece is over 1 MiB. Fails with
// DATA_LOSS, before the file's end is written, if a count is not as expected.
absl::Status WriteBackup(Reader& snapshot, const ExpectedCounts& counts,
                         ByteSink write);

// Gives `take` the items in order, each once its checksum has been verified.
// Fails with DATA_LOSS if the file is damaged or cut short, and with
// FAILED_PRECONDITION if it is no backup or is of a newer format.
using Block = std::vector<KeyValue>;
absl::Status ReadBackup(ByteSource file,
                        absl::FunctionRef<absl::Status(const Block&)> take);

// Fills an empty store, or one whose restore was cut short. No gateway opens it
// until it is whole, and an error leaves it empty.
absl::Status Restore(ByteSource file, Store& store);

}  // namespace dsline::store

#endif  // DSLINE_STORE_BACKUP_H_
