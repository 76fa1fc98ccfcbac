#ifndef DSLINE_BACKENDS_IMAGE_FORMATS_CELLS_H_
#define DSLINE_BACKENDS_IMAGE_FORMATS_CELLS_H_

#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "backends/image/record.h"
#include "backends/image/schema/schema.h"
#include "dsline/v1/value.pb.h"

namespace dsline::image {

// One column of a text file: a simple item, or one sub-item of a compound one.
struct TextCell {
  bool operator==(const TextCell&) const = default;

  int field;
  int sub_item;
};

// A set's entries as rows of cells. A view of its schema.
class Cells {
 public:
  // `reading` is &Item::declared, or &Item::format to go by the overlay.
  Cells(const Schema& schema, int set, Format Item::*reading)
      : schema_(&schema), set_(&schema.sets()[set]), reading_(reading) {}

  const Set& set() const { return *set_; }
  const Item& ItemOf(int field) const { return schema_->ItemOf(*set_, field); }
  const Format& FormatOf(int field) const { return ItemOf(field).*reading_; }

  // In entry order.
  std::vector<TextCell> All() const;
  // ITEM, or ITEM(n) with n from 1.
  std::string NameOf(const TextCell& cell) const;

  // Blanks, zero, or no date.
  v1::Value Blank(int field) const;

  // The entry with these values, and Blank() in the other cells. Fails with
  // INVALID_ARGUMENT, naming the item.
  absl::StatusOr<Record> Join(
      std::vector<std::pair<TextCell, v1::Value>> values) const;

  // Where a cell starts in an entry.
  int OffsetOf(const TextCell& cell) const {
    const Field& field = set_->fields[cell.field];
    return field.offset + (cell.sub_item == 0 ? 0
                                              : cell.sub_item * field.size /
                                                    FormatOf(cell.field).count);
  }

  // For a file that has only some cells as columns. Fails with INVALID_ARGUMENT
  // if it lacks a key, search or sort item. Otherwise gives any warning.
  absl::StatusOr<std::string> CheckMissing(
      absl::FunctionRef<bool(const TextCell&)> present) const;

  // The value of each of All().
  std::vector<std::pair<TextCell, v1::Value>> Split(
      absl::string_view entry) const;

 private:
  const Schema* schema_;
  const Set* set_;
  Format Item::*reading_;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_FORMATS_CELLS_H_
