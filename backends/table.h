#ifndef DSLINE_BACKENDS_TABLE_H_
#define DSLINE_BACKENDS_TABLE_H_

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/strings/match.h"
#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "backends/compare.h"
#include "common/status.h"
#include "common/text/text.h"
#include "dsline/v1/table.pb.h"

// A database of any family, seen as tables. Backends know nothing of grants:
// they only say here what each column reveals, and the guard does the rest.

namespace dsline {

// The most bytes of data in one reply, unless a single row or item is larger.
// By default a gRPC client accepts messages of up to 4 MiB.
inline constexpr size_t kLargestReply = 4'000'000;

// The most bytes in one row: enough for the largest item that can be stored, in
// any character set.
inline constexpr size_t kLargestRow = 250'000'000;

// The bytes of data in one message of a stream: few enough to start flowing at
// once, and enough to hide the cost of a message.
inline constexpr size_t kStreamPiece = size_t{256} << 10;

// The bytes that a row's tag and length add to a message.
inline constexpr size_t kBytesAroundRow = 5;

// Fails with RESOURCE_EXHAUSTED for a row that no message holds.
inline absl::Status CheckRowSize(size_t bytes) {
  if (bytes <= kLargestRow) return absl::OkStatus();
  return ResourceExhausted(
      "a row takes ", bytes,
      " bytes, more than a message holds; ask for fewer columns");
}

using NamedValues = google::protobuf::RepeatedPtrField<v1::NamedValue>;

// The TABLE\FIELD part of a grant's object.
struct FieldName {
  std::string table;
  std::string field;
};

// A column, with what the guard needs to decide who may use it.
struct ColumnInfo {
  const std::string& name() const { return column.name(); }

  v1::Column column;
  // Every name under which a grant can mean this column's data: its own and its
  // synonyms'. Empty for a column that needs no grant, such as a row's
  // position.
  std::vector<FieldName> grant_names;
  // Other fields whose values show in this column. Hiding any of those fields
  // hides the column too.
  std::vector<FieldName> reveals;
  // For a column that is reached through a pointer to another file, the
  // column's database and names there. The user needs each right there too.
  std::string origin_database;
  std::vector<FieldName> origin_names;
  // Whether the column only says where a row is. A table with no other kind of
  // column to show is hidden.
  bool locator = false;
  // Whether the column's index, if it has one, also finds a range of values.
  bool finds_ranges = false;
  // The name that CREATE INDEX gave its index, if any.
  std::string index_name;
  // The key column of another table that each of its values is in. Empty if
  // there is none.
  FieldName references;
  // For a date or a time: returns the ISO form of text that is written as the
  // column stores or shows its values, or nullopt if the text is not, or could
  // mean several. May be null.
  std::function<std::optional<std::string>(absl::string_view)> read_own_form;
};

struct TableInfo {
  const std::string& name() const { return table_name; }

  std::string table_name;
  v1::TableKind kind = v1::TABLE_KIND_UNSPECIFIED;
  std::vector<ColumnInfo> columns;
};

// A test that a scan's caller will make of each row. The scan may leave out
// rows that would fail the test, but need not.
struct Predicate {
  size_t column;
  Comparison comparison;
  v1::Value value;
};

// An ordinary value, in a form that costs no allocation.
struct Cell {
  enum Kind { kInteger, kDecimal, kText, kDate };

  Kind kind = kInteger;
  // Holds an integer; or a decimal without its point, at its column's scale; or
  // a date as days since 1970.
  int64_t number = 0;
  // Holds text or a date. May be a view of `space` below, or of the row.
  absl::string_view text;
  char space[sizeof("YYYY-MM-DD")];
};

// The rows of one table. Not thread-safe. Must not outlive its TableSource.
class RowCursor {
 public:
  virtual ~RowCursor() = default;

  // Moves to the next row, or returns false at the end.
  virtual absl::StatusOr<bool> Next() = 0;

  // Sets `value` to the current row's value in the scan's column number
  // `position`. Nothing is decoded or computed until it is asked for.
  virtual absl::Status Get(size_t position, v1::Value& value) = 0;

  // A quicker form of Get(). Returns false if the value cannot be given as a
  // Cell, and the caller must then use Get().
  virtual bool Peek(size_t /*position*/, Cell& /*cell*/) { return false; }

  // Returns a key that identifies the current row, as a RowChange needs. The
  // key can depend on hidden fields, so it must not be shown to the user.
  virtual std::string Key() = 0;
};

inline constexpr int kSampleRows = 256;

// One snapshot of one database. Not thread-safe.
class TableSource {
 public:
  virtual ~TableSource() = default;

  virtual const std::vector<TableInfo>& tables() const = 0;

  // These three serve to choose between plans. They give the number of rows;
  // the number of different values in a column, if that is known; and up to
  // kSampleRows rows from all over the table, or null.
  virtual int64_t EstimateRows(size_t /*table*/) { return 10'000; }
  virtual std::optional<int64_t> EstimateDistinct(size_t /*table*/,
                                                  size_t /*column*/) {
    return std::nullopt;
  }
  virtual absl::StatusOr<std::unique_ptr<RowCursor>> Sample(
      size_t /*table*/, const std::vector<size_t>& /*columns*/) {
    return nullptr;
  }

  // `table` indexes tables(). `columns`, and those of the predicates, index
  // that table's columns. The rows come in the same order whatever the
  // predicates.
  virtual absl::StatusOr<std::unique_ptr<RowCursor>> Scan(
      size_t table, const std::vector<size_t>& columns,
      const std::vector<Predicate>& predicates) = 0;
};

// An insert, update or delete of one row.
struct RowChange {
  // The row's RowCursor::Key(), or nullopt for an insert.
  std::optional<std::string> key;
  bool remove = false;
  // Whether the row is only to be locked, until the transaction ends.
  bool lock_only = false;
  // The columns to set, under their exact names.
  std::vector<v1::NamedValue> values;
};

// A secondary index to create. Its name is unique in its database, in any
// letter case.
struct IndexDefinition {
  std::string name;
  std::string table;
  std::string column;
};

// Fails with INVALID_ARGUMENT for a name that is empty or too long.
absl::Status CheckIndexName(absl::string_view name);

// The error for a change to a row that is no longer as it was read. Nothing was
// changed, and the rows are locked now, so the caller can read them again and
// retry.
absl::Status StaleRow();
bool IsStaleRow(const absl::Status& status);

// Returns a view of `source` with only the columns that `keep` accepts. A table
// that is left with nothing but locator columns is dropped.
std::unique_ptr<TableSource> FilterColumns(
    std::unique_ptr<TableSource> source,
    absl::FunctionRef<bool(size_t table, size_t column)> keep);

// Returns a wrapper of `source` that keeps `owner` alive, for a source that
// depends on `owner`.
std::unique_ptr<TableSource> Owning(std::shared_ptr<void> owner,
                                    std::unique_ptr<TableSource> source);

// Returns the index of the element whose name() is `name`, or else of the only
// element whose name differs just in letter case. Otherwise fails with
// NOT_FOUND, and `what` names the kind of element in the message.
template <typename Elements>
absl::StatusOr<size_t> FindByName(const Elements& elements,
                                  absl::string_view name,
                                  absl::string_view what) {
  size_t index = 0;
  for (const auto& element : elements) {
    if (element.name() == name) return index;
    ++index;
  }
  std::vector<size_t> similar;
  index = 0;
  for (const auto& element : elements) {
    if (absl::EqualsIgnoreCase(element.name(), name)) similar.push_back(index);
    ++index;
  }
  if (similar.size() == 1) return similar[0];
  return NotFound("there is no ", what, " ", Quote(name));
}

// The indexes of the named columns, or of all if `names` is empty. Fails with
// NOT_FOUND, or with INVALID_ARGUMENT for a column named twice.
absl::StatusOr<std::vector<size_t>> SelectColumns(
    const TableInfo& table, absl::Span<const std::string> names);

}  // namespace dsline

#endif  // DSLINE_BACKENDS_TABLE_H_
