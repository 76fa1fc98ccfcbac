#ifndef DSLINE_CLIENTS_IMAGE_LAYOUT_H_
#define DSLINE_CLIENTS_IMAGE_LAYOUT_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "clients/image/argument.h"
#include "clients/image/host_reals.h"
#include "dsline/v1/image_service.pb.h"

// Decodes the names, lists and buffers in a program's arguments.

namespace dsline::classic {

// A set or an item that an argument names: the text to send to the gateway, and
// its index if the Layout knows it.
struct Named {
  bool known() const { return index.has_value(); }

  std::string text;
  std::optional<int> index;
};

// A list of items: the text to send to the gateway, and the items' indexes if
// the Layout knows them all. The text is never "*", so it does not depend on an
// earlier list.
struct List {
  bool known() const { return items.has_value(); }

  std::string text = ";";
  std::optional<std::vector<int>> items = std::vector<int>();
};

// Reads a program's arguments, using the part of the database's schema that the
// access path can see.
class Layout {
 public:
  // With `host_reals`, the program has R and E items as floats and doubles.
  explicit Layout(v1::ImageSchema schema, bool host_reals = false);

  const v1::ImageSchema& schema() const { return schema_; }

  // These two accept a name or a 16-bit number.
  Named ReadSet(const Argument& argument) const;
  Named ReadItem(const Argument& argument) const;

  // `current` is the set's previous list, which the list "*" stands for.
  List ReadList(const Argument& argument, int set, const List& current) const;

  size_t SizeOf(const std::vector<int>& items) const;

  // Reads the values of `items` from the program's buffer, and returns them in
  // the stored (big-endian) byte order.
  std::string ReadValues(const Argument& buffer,
                         const std::vector<int>& items) const;
  void WriteValues(std::string stored, const std::vector<int>& items,
                   const Argument& buffer) const;

 private:
  using Index = absl::flat_hash_map<std::string, int>;

  static Named ReadName(const Argument& argument, const Index& index);
  void AddToList(const std::string& name, List& list) const;
  // Converts the numbers in `values` to the program's forms, or from them.
  void Convert(const std::vector<int>& items, bool little_endian,
               bool to_program, std::string& values) const;

  v1::ImageSchema schema_;
  // Indexes by name and by number in digits. Sets and items that the access
  // path cannot see are left out.
  Index sets_;
  Index items_;
  mutable std::optional<HostReals> reals_;
};

// Turns DBINFO's buffer for `mode` from big-endian to little-endian.
void ReverseInfo(int mode, bool high_halfword_first, std::string& buffer);

}  // namespace dsline::classic

#endif  // DSLINE_CLIENTS_IMAGE_LAYOUT_H_
