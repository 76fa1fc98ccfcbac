#ifndef DSLINE_BACKENDS_IMAGE_SCHEMA_SCHEMA_H_
#define DSLINE_BACKENDS_IMAGE_SCHEMA_SCHEMA_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "absl/time/civil_time.h"
#include "common/text/charset.h"
#include "dsline/v1/image_schema.pb.h"

// A database's structure in the form that the code works with. Items, sets,
// fields and paths are indexes from 0 here; their numbers in the API are one
// more.

namespace dsline::image {

// Passes every class list.
inline constexpr int kCreatorClass = 64;

// Bit n stands for user class n.
struct ClassLists {
  uint64_t read = ~uint64_t{0};
  uint64_t write = 0;
};

// How the bytes of a value are to be read.
struct Format {
  // The size of the whole value in bytes.
  int size() const;
  // Such as "2X10".
  std::string ToString() const;
  bool is_text() const { return type == 'X' || type == 'U'; }
  bool is_real() const { return type == 'R' || type == 'E'; }
  bool is_decimal() const { return type == 'P' || type == 'Z'; }

  char type = 'X';
  // Of a sub-item, in the type's own unit.
  int length = 1;
  int count = 1;
  const Charset* charset = nullptr;

  // From an overlay.
  int scale = 0;
  v1::ImageDateForm date = v1::IMAGE_DATE_FORM_UNSPECIFIED;
  int pivot_year = 0;
  absl::CivilDay epoch;
  bool is_unsigned = false;
};

// As the schema declares it.
Format FormatOf(const v1::ImageItem& item);

// `base` as an overlay has it read. Fails for an unknown character set.
absl::StatusOr<Format> ApplyReading(Format base,
                                    const v1::ImageReading& reading);

struct SubField {
  // ITEM.NAME.
  std::string name;
  // Within the item.
  int offset;
  Format format;
};

struct Item {
  std::string name;
  // The schema's own type, which orders keys and locks. Of the overlay it has
  // only the character set and the sign policy.
  Format declared;
  // What typed values are read and written by. The same size.
  Format format;
  ClassLists classes;
  std::vector<SubField> sub_fields;
};

// A field or a sub-field in the entry of one set: what has a typed value. A
// view of its schema.
struct Slice {
  absl::string_view In(absl::string_view entry) const {
    return entry.substr(offset, format->size());
  }

  const std::string* name;
  const Format* format;
  int field;
  int offset;
};

// An item's place in the entry of one set.
struct Field {
  absl::string_view In(absl::string_view entry) const {
    return entry.substr(offset, size);
  }

  int item;
  int offset;
  int size;
};

struct Path {
  int search_field;
  int master;
  std::optional<int> sort_field;
};

// A path, seen from its master.
struct PathEnd {
  int detail;
  int path;
};

struct Set {
  bool is_detail() const { return kind == v1::IMAGE_SET_KIND_DETAIL; }
  bool is_automatic() const { return kind == v1::IMAGE_SET_KIND_AUTOMATIC; }
  int path_count() const {
    return static_cast<int>(paths.size() + details.size());
  }
  std::optional<int> FieldOf(int item) const;
  // The path whose search item this is.
  std::optional<int> PathOf(int field) const;
  // Whether it is the key, or a search or sort item.
  bool IsCritical(int field) const;
  std::vector<int> AllFields() const;

  // The capacity that the set has grown to, given its highest record number.
  int32_t CurrentCapacity(int32_t high_water) const;

  std::string name;
  v1::ImageSetKind kind;
  ClassLists classes;
  v1::ImageCapacity capacity;
  std::vector<Field> fields;
  // In bytes.
  int entry_size = 0;

  // Of a master.
  int key_field = 0;
  bool indexed = false;
  std::vector<PathEnd> details;

  // Of a detail.
  std::vector<Path> paths;
  int primary_path = 0;
};

// Immutable.
class Schema {
 public:
  // Fails with DATA_LOSS if `definition` refers to something that it lacks.
  static absl::StatusOr<Schema> From(const v1::ImageSchema& definition);

  const v1::ImageSchema& definition() const { return definition_; }
  const std::vector<Item>& items() const { return items_; }
  const std::vector<Set>& sets() const { return sets_; }
  const Item& ItemOf(const Set& set, int field) const {
    return items_[set.fields[field].item];
  }

  Slice SliceOf(const Set& set, int field) const;
  // Each of `fields`, followed by its sub-fields.
  std::vector<Slice> SlicesOf(const Set& set,
                              const std::vector<int>& fields) const;

  // The adjoining fields that order a path's chains, if it is sorted: the sort
  // item and, in a NATIVE-3000 database, all after it to break ties.
  std::vector<int> SortFields(const Set& set, const Path& path) const;

  // These take a name in any letter case or a number in digits, either ended by
  // an optional ";" or blank.
  std::optional<int> FindItem(absl::string_view qualifier) const;
  std::optional<int> FindSet(absl::string_view qualifier) const;
  std::optional<int> FindField(const Set& set,
                               absl::string_view qualifier) const;
  std::optional<Slice> FindSlice(const Set& set,
                                 absl::string_view qualifier) const;

 private:
  using Index = absl::flat_hash_map<std::string, int>;

  absl::Status AddItem(const v1::ImageItem& definition, const Charset& charset);
  absl::Status AddSet(const v1::ImageSet& definition);

  v1::ImageSchema definition_;
  std::vector<Item> items_;
  std::vector<Set> sets_;
  Index item_index_;
  Index set_index_;
};

// `text` without leading blanks, up to its first ";" or blank.
absl::string_view UpToTerminator(absl::string_view text);

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_SCHEMA_SCHEMA_H_
