#ifndef DSLINE_BACKENDS_RECORD_TABLE_H_
#define DSLINE_BACKENDS_RECORD_TABLE_H_

#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "backends/table.h"
#include "store/store.h"

namespace dsline {

// A data set or a file as the change stream shows it. Each entry or item is one
// row, which can be made from its key and its stored bytes alone. Immutable.
class RecordTable {
 public:
  struct Column {
    ColumnInfo info;
    // For a MultiValue field, the attribute that holds it.
    int attribute = 0;
  };

  virtual ~RecordTable() = default;

  const std::vector<Column>& columns() const { return columns_; }

  // Whether a record's key is its first column's value, rather than a record
  // number that reveals nothing.
  virtual bool key_is_data() const = 0;

  // A record's key as UTF-8 text.
  virtual std::string ShowKey(absl::string_view key) const = 0;

  // Appends a record's values in the `wanted` columns. Fails with DATA_LOSS if
  // the bytes cannot be a record of this table.
  virtual absl::Status Decode(absl::string_view key, absl::string_view bytes,
                              const std::vector<size_t>& wanted,
                              NamedValues& values) const = 0;

  // Calls `visit` for each record that `reader` has, and checks their count.
  using Visit = absl::FunctionRef<absl::Status(absl::string_view key,
                                               absl::string_view bytes)>;
  virtual absl::Status ForEach(store::Reader& reader, Visit visit) const = 0;

 protected:
  std::vector<Column> columns_;
};

}  // namespace dsline

#endif  // DSLINE_BACKENDS_RECORD_TABLE_H_
