#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_TRANSACTIONS_ENTRY_LOG_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_TRANSACTIONS_ENTRY_LOG_H_

#include <string>

#include "absl/status/statusor.h"
#include "backends/committer.h"
#include "backends/image/local/storage/root.h"
#include "backends/image/record.h"

// Logs changes to entries, and reverses the changes that were logged. Automatic
// masters follow from their details, so their changes are not logged.

namespace dsline::image {

// `before` is null for a put, and `after` for a delete.
void LogEntry(PendingCommit& commit, const Root& root, int set,
              const Record* before, const Record* after,
              const std::string& logon);

// Reverses the logged `change` of an entry of `set`, and logs that in `commit`
// unless it is null. A deleted entry gets back its place in each chain, and its
// record number if that is free.
//
// `number` is the record that the entry was last known to be in, and is kept up
// to date. Returns why the change cannot be reversed, in which case nothing was
// written; or an empty string.
absl::StatusOr<std::string> ReverseEntryChange(const Root& root, int set,
                                               const stored::LogRecord& change,
                                               int32_t& number,
                                               store::Writer& writer,
                                               PendingCommit* commit);

// Names an entry for people, as in "record 7 (ACCOUNT = 1001)".
std::string NameEntry(const Root& root, int set, int32_t number,
                      absl::string_view entry);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_TRANSACTIONS_ENTRY_LOG_H_
