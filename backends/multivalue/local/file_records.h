#ifndef DSLINE_BACKENDS_MULTIVALUE_LOCAL_FILE_RECORDS_H_
#define DSLINE_BACKENDS_MULTIVALUE_LOCAL_FILE_RECORDS_H_

#include <memory>
#include <optional>

#include "absl/status/statusor.h"
#include "backends/multivalue/data/layout.h"
#include "backends/record_table.h"

// Files as the change stream shows them. A record's key is its item's id.

namespace dsline::multivalue {

// Whether a dictionary's item defines a field, in any character set.
bool DefinesField(absl::string_view id, absl::string_view body);

// Whether the key is that of a dictionary's item, which with `body` must also
// define a field.
bool IsDefinitionKey(absl::string_view key,
                     std::optional<absl::string_view> body);

// A file with a column for each stored field that `mapping` has, as the
// dictionary in `reader` defines them.
absl::StatusOr<std::unique_ptr<RecordTable>> NewFileRecords(
    store::Reader& reader, const stored::AccountFile& file,
    const Charset& charset, const v1::FileMapping& mapping);

// A file's data or dictionary with the columns @ID and @RECORD, which is a list
// of all an item's attributes. Grants cannot name these columns.
std::unique_ptr<RecordTable> NewWholeItems(const stored::AccountFile& file,
                                           Level level, const Charset& charset);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_LOCAL_FILE_RECORDS_H_
