#ifndef DSLINE_BACKENDS_MULTIVALUE_DATA_DICTIONARY_H_
#define DSLINE_BACKENDS_MULTIVALUE_DATA_DICTIONARY_H_

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "backends/multivalue/data/values.h"
#include "common/text/charset.h"

// Parses a file's dictionary, whose items define the file's fields. A field is
// either a stored attribute, or is computed by an I-type (a BASIC expression)
// or by correlatives (Pick's older codes for the same purpose).

namespace dsline::multivalue {

// The field that stands for an item's id. Every file has it.
inline constexpr absl::string_view kIdField = "@ID";

// An item as it is stored.
struct RawItem {
  std::string id;
  std::string body;
};

class Formula;

// How a dictionary item says that its field is computed.
struct Recipe {
  // If `correlatives` is set, `text` holds correlatives separated by value
  // marks. Otherwise it holds an I-type's expression.
  bool correlatives = false;
  std::string text;
  // The attribute that the first correlative applies to, if the dictionary item
  // names one.
  std::optional<int> attribute;
};

// The flags of a field in Vantage's commands.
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

  // The id of the dictionary item, as stored and as UTF-8.
  std::string id;
  std::string field_name;
  // The attribute that holds the field, counted from 1. It is 0 for the id of a
  // data item, and for a computed field.
  int attribute = 0;
  // The field's conversion codes as printable text, separated by "]".
  std::string conversion;
  ValueType type;
  int width = 0;
  // Whether a query sorts it as numbers are sorted.
  bool right_justified = false;
  bool multivalued = false;
  bool subvalued = false;
  // Names the group of multivalued fields whose values correspond by position.
  // Empty if the field is in no such group.
  std::string association;
  // Whether the field is an I-type or has a correlative.
  bool computed = false;
  bool mapped = false;
  // The sum of kSynonym, kKey and kModifiable that SetFieldMap gave the field;
  // nullopt if it gave no flags.
  std::optional<int> flags;
  Recipe recipe;
  // WithFormulas() gives a computed field one of these two: the formula that
  // computes it, or the reason why it cannot be computed. A field with a
  // problem counts as unmapped.
  std::shared_ptr<const Formula> formula;
  std::string problem;
};

struct Dictionary {
  // kIdField, then the stored fields by attribute and name, then the computed
  // ones by name.
  std::vector<Field> fields;
  // One warning for each item that looks like a field's definition but is
  // faulty.
  std::vector<std::string> warnings;
};

// Reads definitions in Prime's style (types D and I) and in Pick's (types A and
// S), in any mixture. Other items, such as pointers and phrases, are skipped.
Dictionary ParseDictionary(const std::vector<RawItem>& items,
                           const Charset& charset);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_DATA_DICTIONARY_H_
