#ifndef DSLINE_BACKENDS_MULTIVALUE_DATA_ITEM_COUNTS_H_
#define DSLINE_BACKENDS_MULTIVALUE_DATA_ITEM_COUNTS_H_

#include <cstdint>
#include <optional>
#include <string>

#include "backends/multivalue/data/layout.h"
#include "store/buffered_writer.h"

// Each level of a file keeps the count of its items, by which a whole scan
// knows that it has missed none. A file of format version 1 has no counts until
// CountUncountedFiles() has run.

namespace dsline::multivalue {

// nullopt if the level has not been counted. `prefix` is from ItemKey().
absl::StatusOr<std::optional<uint64_t>> ReadItemCount(store::Reader& reader,
                                                      absl::string_view prefix);
absl::Status WriteItemCount(store::Writer& writer, absl::string_view prefix,
                            uint64_t count);

// Fails with DATA_LOSS if the level is known to have another count than
// `found`.
absl::Status CheckItemCount(store::Reader& reader, absl::string_view prefix,
                            uint64_t found);

// If `key` is that of a dictionary item, or the prefix of such keys, returns
// the key of the counter that rises with each change to that dictionary.
std::optional<std::string> RevisionKeyOf(absl::string_view key);

// Whether `key`, which is in a file's keyspace, holds a count or that counter.
bool IsCountKey(absl::string_view key);

// Writes and deletes items, by their ItemKey(), and keeps the counts and the
// revisions in step. `on_write` is given each key, with the item as it was.
using OnWrite = absl::FunctionRef<void(
    const std::string& key, std::optional<absl::string_view> before)>;
absl::Status WriteItems(
    store::Writer& writer, const store::PendingWrites& items,
    OnWrite on_write = [](const auto&, auto) {});

// Counts every file that has no counts, each in a transaction of its own.
absl::Status CountUncountedFiles(store::Store& store);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_DATA_ITEM_COUNTS_H_
