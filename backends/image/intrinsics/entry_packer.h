#ifndef DSLINE_BACKENDS_IMAGE_INTRINSICS_ENTRY_PACKER_H_
#define DSLINE_BACKENDS_IMAGE_INTRINSICS_ENTRY_PACKER_H_

#include <vector>

#include "backends/image/access.h"
#include "backends/image/backend.h"
#include "backends/image/schema/schema.h"
#include "common/deadline.h"

// Builds the replies of the calls that return many entries at once.

namespace dsline::image {

// How a reply carries entries: as typed rows, typed columns or stored bytes.
enum class EntryForm { kRows, kColumns, kRaw };

// Returns the form that a DbGetManyRequest or a DbScanRequest asks for. Fails
// with INVALID_ARGUMENT if it asks for two.
template <typename Request>
absl::StatusOr<EntryForm> FormOf(const Request& request) {
  if (!request.raw())
    return request.by_column() ? EntryForm::kColumns : EntryForm::kRows;
  if (request.by_column())
    return InvalidArgument("ask for raw or for by_column, not both");
  return EntryForm::kRaw;
}

// Puts the listed fields of entries in replies. `schema` and `set` must outlive
// the packer. Not thread-safe.
class EntryPacker {
 public:
  EntryPacker(const Schema& schema, const Set& set, const FieldList& list,
              EntryForm form);

  void AddColumns(
      google::protobuf::RepeatedPtrField<v1::Column>& columns) const;

  // Adds one entry to `entries`, though its columns may wait for Finish(). Both
  // return an upper bound on the bytes by which the reply has grown. A row is
  // added already serialized, as an unknown field: whoever parses the reply
  // sees it, but `entries.rows()` does not.
  size_t Add(int32_t record, absl::string_view entry, v1::Entries& entries);
  size_t Finish(v1::Entries& entries);

  void AddBytes(absl::string_view entry, std::string& buffer) const;

 private:
  struct Column {
    v1::ColumnType type;
    // The format of one sub-item, or of the whole item if its sub-items do not
    // fill whole bytes.
    Format part;
    int part_size;
    int offset;
    int size;
  };

  // Adds the values that the waiting entries have in one column.
  size_t AddColumn(const Column& column, v1::ColumnValues& values) const;

  const Schema& schema_;
  const Set& set_;
  const std::vector<Slice> slices_;
  const EntryForm form_;
  std::vector<Column> columns_;
  // The listed fields, with neighbours merged so that one copy moves each run.
  std::vector<Field> runs_;
  // Kept for its memory.
  std::string row_;
  // Entries end to end. One column of many is decoded far more quickly than
  // many columns of one.
  std::string waiting_;
};

// Reads `scan` to its end and joins the pieces into one reply. Fails with
// RESOURCE_EXHAUSTED if that reply would be too large.
absl::StatusOr<v1::DbScanResponse> InOnePiece(Scan& scan,
                                              const Deadline& deadline);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_INTRINSICS_ENTRY_PACKER_H_
