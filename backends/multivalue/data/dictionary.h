#ifndef DSLINE_BACKENDS_MULTIVALUE_DATA_DICTIONARY_H_
#define DSLINE_BACKENDS_MULTIVALUE_DATA_DICTIONARY_H_

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "backends/multivalue/data/values.h"
#include "common/text/charset.h"

namespace dsline::multivalue {

// The field that stands for an item's id. Every file has it.
inline constexpr absl::string_view kIdField = "@ID";

// An item as it is stored.
struct RawItem {
  std::string id;
  std::string body;
};

struct Formula;

// How a dictionary item says that its field is computed.
struct Recipe {
  // Correlatives parted by value marks, or else an I-type's expression.
  bool correlatives = false;
  std::string text;
  // What the first correlative applies to, if the item names an attribute.
  std::optional<int> attribute;
};

enum FieldFlag : int32_t {
  kSynonym = 2,
  kKey = 4,
  kModifiable = 8,
  kInVirtualTable = 64
};

// A dictionary item that describes a field.
struct Field {
  const std::string& name() const { return field_name; }
  bool modifiable() const {
    return !computed && attribute != 0 &&
           (flags.value_or(kModifiable) & kModifiable) != 0;
  }

  // The item's id as stored, and as UTF-8.
  std::string id;
  std::string field_name;
  // 0 for the item's id, and for a computed field.
  int attribute = 0;
  // Printable.
  std::string conversion;
  ValueType type;
  int width = 0;
  bool multivalued = false;
  bool subvalued = false;
  std::string association;
  // An I-type, or an item with a correlative.
  bool computed = false;
  bool mapped = false;
  // What SetFieldMap gave it of kSynonym, kKey and kModifiable.
  std::optional<int> flags;
  Recipe recipe;
  // WithFormulas() gives a computed field one of these two: what computes it,
  // or why nothing can. A field with a problem counts as unmapped.
  std::shared_ptr<const Formula> formula;
  std::string problem;
};

struct Dictionary {
  // kIdField, then the stored fields by attribute and name, then the computed
  // ones by name.
  std::vector<Field> fields;
  // For each item that seems meant to be a field and is none.
  std::vector<std::string> warnings;
};

// Reads Prime items (D, I) and Pick items (A, S), in any mixture. Pointers,
// phrases and the like are passed over.
Dictionary ParseDictionary(const std::vector<RawItem>& items,
                           const Charset& charset);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_DATA_DICTIONARY_H_
