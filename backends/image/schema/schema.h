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

// A TurboIMAGE database's structure, in the form that the code works with.
//
// A database has sets (tables) of entries (rows). An item is a named type that
// several sets can use, and a field is an item's place in one set. A compound
// item is an array of sub-items. A master set has a unique key. A detail set
// has paths, each of which ties one of its fields, the search item, to a
// master's key. The detail entries that share a search value form a chain. An
// automatic master holds only keys, which come and go with the chains.
//
// Items, sets, fields and paths are indexed from 0 here; their numbers in the
// API are one more.

namespace dsline::image {

// The user class of a database's creator, which every class list admits.
inline constexpr int kCreatorClass = 64;

// The user classes that may read, and write, an item or a set. Bit n stands for
// user class n.
struct ClassLists {
  uint64_t read = ~uint64_t{0};
  uint64_t write = 0;
};

// How the bytes of a value are to be read.
struct Format {
  // The size of the whole value in bytes.
  int size() const {
    if (type == 'P') return count * length / 2;
    return count * length * (is_text() || type == 'Z' ? 1 : 2);
  }
  // Returns the type as a schema writes it, such as "2X10".
  std::string ToString() const;
  bool is_text() const { return type == 'X' || type == 'U'; }
  bool is_real() const { return type == 'R' || type == 'E'; }
  bool is_decimal() const { return type == 'P' || type == 'Z'; }

  // X and U are text, I and J signed integers, K unsigned integers, P packed
  // and Z zoned decimals, and R and E reals.
  char type = 'X';
  // The length of one sub-item: in bytes for X, U and Z, in nibbles for P, and
  // in 16-bit halfwords for the other types.
  int length = 1;
  // The number of sub-items.
  int count = 1;
  const Charset* charset = nullptr;

  // The fields below come from an overlay.
  int scale = 0;
  v1::ImageDateForm date = v1::IMAGE_DATE_FORM_UNSPECIFIED;
  int pivot_year = 0;
  absl::CivilDay epoch;
  bool is_unsigned = false;
};

// Returns an item's format as the schema declares it, without any overlay.
Format FormatOf(const v1::ImageItem& item);

// Returns `base` as changed by an overlay's `reading`. Fails for an unknown
// character set or a malformed epoch.
absl::StatusOr<Format> ApplyReading(Format base,
                                    const v1::ImageReading& reading);

// A part of an item that an overlay gives a name and a type of its own.
struct SubField {
  // Has the form ITEM.NAME.
  std::string name;
  // In bytes from the start of the item.
  int offset;
  Format format;
};

struct Item {
  std::string name;
  // The schema's own type, which orders keys and locks. It takes only the
  // character set and the sign policy from the overlay.
  Format declared;
  // The type with the whole overlay applied, by which typed values are read and
  // written. It has the same size as `declared`.
  Format format;
  ClassLists classes;
  std::vector<SubField> sub_fields;
};

// The bytes of an entry that hold one typed value: a field or a sub-field.
// Points into its schema, which must outlive it.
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

// A detail's tie to a master. `master` is a set index, and the two fields are
// the detail's.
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
  // Returns the path whose search item is `field`, if there is one.
  std::optional<int> PathOf(int field) const;
  // Whether `field` is a master's key, or a detail's search or sort item.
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

  // For masters only.
  int key_field = 0;
  bool indexed = false;
  std::vector<PathEnd> details;

  // For details only.
  std::vector<Path> paths;
  int primary_path = 0;
};

// The items and sets of one database. Immutable, and so thread-safe.
class Schema {
 public:
  // Fails with DATA_LOSS if `definition` is inconsistent, as when it refers to
  // an item or a set that it does not define.
  static absl::StatusOr<Schema> From(const v1::ImageSchema& definition);

  const v1::ImageSchema& definition() const { return definition_; }
  const std::vector<Item>& items() const { return items_; }
  const std::vector<Set>& sets() const { return sets_; }
  const Item& ItemOf(const Set& set, int field) const {
    return items_[set.fields[field].item];
  }

  Slice SliceOf(const Set& set, int field) const;
  // Returns a slice for each of `fields`, each followed by those of its
  // sub-fields.
  std::vector<Slice> SlicesOf(const Set& set,
                              const std::vector<int>& fields) const;

  // Returns the adjoining fields that order a path's chains; empty for an
  // unsorted path. They are the sort item and, if the database has the default
  // language (NATIVE-3000), all the fields after it, which break ties.
  std::vector<int> SortFields(const Set& set, const Path& path) const;

  // The Find methods take a name in any letter case, or a number in digits. A
  // ";" or a blank ends `qualifier`.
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
