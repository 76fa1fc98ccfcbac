#ifndef DSLINE_BACKENDS_IMAGE_FORMATS_CELLS_H_
#define DSLINE_BACKENDS_IMAGE_FORMATS_CELLS_H_

#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "backends/image/record.h"
#include "backends/image/schema/schema.h"
#include "dsline/v1/value.pb.h"

// The columns that a set's entries have in a text file, such as CSV.

namespace dsline::image {

// One column of a text file: a simple item, or one sub-item of a compound one.
struct TextCell {
  bool operator==(const TextCell&) const = default;

  int field;
  int sub_item;
};

// Converts between the entries of one set and rows of cells. The schema must
// outlive this object.
class Cells {
 public:
  // `reading` chooses each item's format: &Item::declared for the schema's own
  // type, or &Item::format for the type that the overlay gives it.
  Cells(const Schema& schema, int set, Format Item::*reading)
      : schema_(&schema), set_(&schema.sets()[set]), reading_(reading) {}

  const Set& set() const { return *set_; }
  const Item& ItemOf(int field) const { return schema_->ItemOf(*set_, field); }
  const Format& FormatOf(int field) const { return ItemOf(field).*reading_; }

  // Returns every cell of the set, in the order of the entry's bytes.
  std::vector<TextCell> All() const;
  // Returns "ITEM", or for a sub-item "ITEM(n)" with n counted from 1.
  std::string NameOf(const TextCell& cell) const;

  // Returns the value for a cell that a file omits: empty text, zero, or for a
  // date null.
  v1::Value Blank(int field) const;

  // Builds the entry that has these values, and Blank() in its other cells.
  // Fails with INVALID_ARGUMENT, naming the item, if a value does not fit.
  absl::StatusOr<Record> Join(
      std::vector<std::pair<TextCell, v1::Value>> values) const;

  // Where a cell starts in an entry.
  int OffsetOf(const TextCell& cell) const {
    const Field& field = set_->fields[cell.field];
    return field.offset + (cell.sub_item == 0 ? 0
                                              : cell.sub_item * field.size /
                                                    FormatOf(cell.field).count);
  }

  // Checks a file that has columns for only the cells that `present` accepts.
  // Fails with INVALID_ARGUMENT if a key, search or sort item is missing.
  // Otherwise returns a warning that names the missing cells, or "" if there
  // are none.
  absl::StatusOr<std::string> CheckMissing(
      absl::FunctionRef<bool(const TextCell&)> present) const;

  // Returns each cell of All() with its value in `entry`.
  std::vector<std::pair<TextCell, v1::Value>> Split(
      absl::string_view entry) const;

 private:
  const Schema* schema_;
  const Set* set_;
  Format Item::*reading_;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_FORMATS_CELLS_H_
