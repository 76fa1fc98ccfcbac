#ifndef DSLINE_CLIENTS_IMAGE_LAYOUT_H_
#define DSLINE_CLIENTS_IMAGE_LAYOUT_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "clients/image/argument.h"
#include "dsline/v1/image_service.pb.h"

namespace dsline::classic {

// A set or an item, as the API takes it and, if it is known here, by index.
struct Named {
  bool known() const { return index.has_value(); }

  std::string text;
  std::optional<int> index;
};

// A list, likewise. Its text never depends on an earlier list.
struct List {
  bool known() const { return items.has_value(); }

  std::string text = ";";
  std::optional<std::vector<int>> items = std::vector<int>();
};

// Reads a program's arguments by what an access path can see of its database.
class Layout {
 public:
  explicit Layout(v1::ImageSchema schema);

  const v1::ImageSchema& schema() const { return schema_; }

  // These take a name or a halfword number.
  Named ReadSet(const Argument& argument) const;
  Named ReadItem(const Argument& argument) const;

  // `current` is what "*" stands for.
  List ReadList(const Argument& argument, int set, const List& current) const;

  size_t SizeOf(const std::vector<int>& items) const;

  // The values of `items` in the program's memory, as they are stored.
  std::string ReadValues(const Argument& buffer,
                         const std::vector<int>& items) const;
  void WriteValues(std::string stored, const std::vector<int>& items,
                   const Argument& buffer) const;

 private:
  using Index = absl::flat_hash_map<std::string, int>;

  static Named ReadName(const Argument& argument, const Index& index);
  void AddToList(const std::string& name, List& list) const;
  // Between the two byte orders, in either direction.
  void Reverse(const std::vector<int>& items, std::string& values) const;

  v1::ImageSchema schema_;
  // By name and by number in digits, without what is out of reach.
  Index sets_;
  Index items_;
};

// Turns DBINFO's buffer for `mode` from big-endian to little-endian.
void ReverseInfo(int mode, std::string& buffer);

}  // namespace dsline::classic

#endif  // DSLINE_CLIENTS_IMAGE_LAYOUT_H_
