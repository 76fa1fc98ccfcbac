#ifndef DSLINE_BACKENDS_IMAGE_INTRINSICS_ENTRY_PACKER_H_
#define DSLINE_BACKENDS_IMAGE_INTRINSICS_ENTRY_PACKER_H_

#include <vector>

#include "backends/image/access.h"
#include "backends/image/backend.h"
#include "backends/image/schema/schema.h"
#include "common/deadline.h"

namespace dsline::image {

enum class EntryForm { kRows, kColumns, kRaw };

// Of a DbGetManyRequest or a DbScanRequest. Fails with INVALID_ARGUMENT.
template <typename Request>
absl::StatusOr<EntryForm> FormOf(const Request& request) {
  if (!request.raw())
    return request.by_column() ? EntryForm::kColumns : EntryForm::kRows;
  if (request.by_column())
    return InvalidArgument("ask for raw or for by_column, not both");
  return EntryForm::kRaw;
}

// Puts the listed fields of entries in replies. A view of its schema.
class EntryPacker {
 public:
  EntryPacker(const Schema& schema, const Set& set, const FieldList& list,
              EntryForm form);

  void AddColumns(
      google::protobuf::RepeatedPtrField<v1::Column>& columns) const;

  // Returns how many bytes that adds at most.
  size_t Add(int32_t record, absl::string_view entry,
             v1::Entries& entries) const;

  void AddBytes(absl::string_view entry, std::string& buffer) const;

 private:
  struct Column {
    v1::ColumnType type;
    // Of one sub-item, where that is whole bytes; otherwise of the item.
    Format part;
    int part_size;
    int offset;
    int size;
  };

  size_t AddByColumn(absl::string_view entry, v1::Entries& entries) const;

  const Schema& schema_;
  const Set& set_;
  const std::vector<Slice> slices_;
  const EntryForm form_;
  std::vector<Column> columns_;
  // The list as runs of adjoining fields.
  std::vector<Field> runs_;
};

// All the pieces of `scan` as one. Fails with RESOURCE_EXHAUSTED if they do not
// fit a reply.
absl::StatusOr<v1::DbScanResponse> InOnePiece(Scan& scan,
                                              const Deadline& deadline);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_INTRINSICS_ENTRY_PACKER_H_
