#ifndef DSLINE_BACKENDS_MULTIVALUE_INDEXES_INDEX_UPKEEP_H_
#define DSLINE_BACKENDS_MULTIVALUE_INDEXES_INDEX_UPKEEP_H_

#include <optional>
#include <string>
#include <vector>

#include "backends/multivalue/accounts.h"
#include "backends/table.h"
#include "dsline/stored/multivalue.pb.h"
#include "store/buffered_writer.h"

// Builds, keeps, reads and drops the secondary indexes of local files. Building
// and dropping take many transactions, while others go on writing. An index
// that a crash has interrupted is not used, and can be dropped.

namespace dsline::multivalue {

// Fails with ALREADY_EXISTS if the name is taken, and with FAILED_PRECONDITION
// for a field that cannot have an index.
absl::Status CreateFieldIndex(store::Store& store,
                              std::unique_ptr<Account> account,
                              const IndexDefinition& definition,
                              const Deadline& deadline);
// Fails with NOT_FOUND.
absl::Status DropFieldIndex(store::Store& store, const std::string& account,
                            const std::string& name);
absl::StatusOr<bool> HasFieldIndex(store::Store& store,
                                   const std::string& account,
                                   const std::string& name);

// Builds the account's indexes that are not ready, as after an import has
// replaced their files.
absl::Status FinishFieldIndexes(store::Store& store, const std::string& account,
                                const Deadline& deadline);

// Brings the file's indexes in step with `items`, which are about to be
// written. Other files' items are passed over.
absl::Status ReindexItems(store::Writer& writer,
                          const stored::AccountFile& file,
                          const store::PendingWrites& items);

// Has the contract of Host::FindIds(), for committed items.
absl::StatusOr<std::optional<std::vector<std::string>>> ReadIndex(
    store::Reader& reader, const stored::AccountFile& file,
    const IndexSearch& search);

// Fails with DATA_LOSS unless each ready index has just the keys of the file's
// items.
absl::Status VerifyIndexes(store::Reader& reader,
                           const stored::AccountFile& file);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_INDEXES_INDEX_UPKEEP_H_
