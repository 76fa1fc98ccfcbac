#include "backends/multivalue/data/dictionary.h"

#include <algorithm>
#include <map>
#include <optional>
#include <tuple>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "backends/multivalue/data/dynamic_array.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::multivalue {
namespace {

// 9998 and 9999 stand for the item's count and length.
constexpr int kFirstPseudoAttribute = 9998;

// Pick's structure codes, by attribute number.
struct Structure {
  std::map<int, int> controller_of;
  // The first item, by name, that has a C code for the attribute.
  std::map<int, std::string> controller_names;
};

// Reads one attribute of a dictionary item without the blanks around it.
class Definition {
 public:
  explicit Definition(absl::string_view body)
      : attributes_(body, kAttributeMark) {}

  absl::string_view operator[](size_t attribute) const {
    return absl::StripAsciiWhitespace(attributes_.At(attribute));
  }

 private:
  Elements attributes_;
};

// The first run of digits, as in the formats "15T" and "L#15".
int WidthIn(absl::string_view format) {
  constexpr absl::string_view kDigits = "0123456789";
  format.remove_prefix(std::min(format.size(), format.find_first_of(kDigits)));
  return ParseCount(format.substr(0, format.find_first_not_of(kDigits)))
      .value_or(0);
}

absl::Status SetAttribute(absl::string_view text, Field& field) {
  const std::optional<int> number = ParseCount(text);
  if (!number) {
    return InvalidArgument("its attribute number ", Quote(text),
                           " is not a number");
  }
  field.computed = *number >= kFirstPseudoAttribute;
  field.attribute = field.computed ? 0 : *number;
  if (field.computed)
    field.recipe = {.correlatives = true, .attribute = number};
  return absl::OkStatus();
}

// Codes apply in order, so the first one sees the stored form.
void SetConversions(const std::vector<absl::string_view>& codes, Field& field) {
  field.conversion = Printable(absl::StrJoin(codes, "]"));
  if (!codes.empty()) field.type = ValueType::OfConversion(codes[0]);
}

absl::Status ReadPrimeItem(const Definition& item, bool computed,
                           const Charset& charset, Field& field) {
  field.computed = computed;
  if (computed) field.recipe.text = std::string(item[2]);
  if (!computed) RETURN_IF_ERROR(SetAttribute(item[2], field));
  const Elements codes(item[3], kValueMark);
  SetConversions({codes.begin(), codes.end()}, field);
  field.width = WidthIn(item[5]);
  field.right_justified =
      item[5].find_first_of("Rr") != absl::string_view::npos;
  // The id has one value, whatever its item says.
  if (field.attribute == 0 && !field.computed) return absl::OkStatus();
  field.multivalued = absl::StartsWithIgnoreCase(item[6], "M");
  field.subvalued = absl::EqualsIgnoreCase(item[6], "MS");
  if (field.multivalued) {
    field.association =
        Printable(charset.Decode(item[7]).value_or(std::string(item[7])));
  }
  return absl::OkStatus();
}

void ReadStructureCodes(absl::string_view codes, const Field& field,
                        Structure& structure) {
  for (const absl::string_view code : Elements(codes, kValueMark)) {
    const Elements parts(code, ';');
    const bool controls = absl::EqualsIgnoreCase(parts.At(1), "C");
    if (!controls && !absl::EqualsIgnoreCase(parts.At(1), "D")) continue;
    if (controls)
      structure.controller_names.emplace(field.attribute, field.name());
    for (const absl::string_view part : parts) {
      const int other = ParseCount(part).value_or(0);
      if (other == 0 || other == field.attribute) continue;
      structure.controller_of[controls ? other : field.attribute] =
          controls ? field.attribute : other;
    }
  }
}

absl::Status ReadPickItem(const Definition& item, Field& field,
                          Structure& structure) {
  std::vector<absl::string_view> codes;
  size_t computing = 0;
  for (const size_t attribute : {8, 7}) {
    for (const absl::string_view code : Elements(item[attribute], kValueMark)) {
      codes.push_back(code);
      // Sites put plain date and money conversions in attribute 8 too.
      if (attribute == 8 &&
          ValueType::OfConversion(code).type == v1::COLUMN_TYPE_TEXT) {
        computing = codes.size();
      }
    }
  }
  SetConversions(codes, field);
  field.width = ParseCount(item[10]).value_or(9);
  field.right_justified = absl::StartsWithIgnoreCase(item[9], "R");
  if (computing > 0) {
    field.computed = true;
    field.recipe = {true,
                    absl::StrJoin(codes.begin(),
                                  codes.begin() + static_cast<int>(computing),
                                  std::string(1, kValueMark)),
                    ParseCount(item[2])};
    field.type = ValueType::OfConversion(
        computing < codes.size() ? codes[computing] : "");
    return absl::OkStatus();
  }
  RETURN_IF_ERROR(SetAttribute(item[2], field));
  if (field.attribute != 0) ReadStructureCodes(item[4], field, structure);
  return absl::OkStatus();
}

// The codes are about attributes, so they hold for synonyms too.
void ApplyStructure(Structure structure, std::vector<Field>& fields) {
  for (const auto& [dependant, controller] : structure.controller_of) {
    const auto named = std::find_if(
        fields.begin(), fields.end(),
        [&, at = controller](auto& f) { return f.attribute == at; });
    structure.controller_names.emplace(
        controller,
        named != fields.end() ? named->name() : absl::StrCat(controller));
  }
  for (Field& field : fields) {
    if (field.attribute == 0 || !field.association.empty()) continue;
    int top = field.attribute;
    int depth = 0;
    for (; depth < 2 && structure.controller_of.contains(top); ++depth) {
      top = structure.controller_of.at(top);
    }
    if (!structure.controller_names.contains(top)) continue;
    field.multivalued = true;
    field.subvalued = depth == 2;
    field.association = structure.controller_names.at(top);
  }
}

// nullopt for an item that is something other than a field.
absl::StatusOr<std::optional<Field>> ReadItem(const RawItem& raw,
                                              const Charset& charset,
                                              Structure& structure) {
  const Definition item(raw.body);
  const char type = item[1].empty() ? ' ' : absl::ascii_toupper(item[1][0]);
  // UniData keeps the names that its SQL uses in SQ items.
  if (!absl::StrContains("DIVCAS", type) ||
      absl::StartsWithIgnoreCase(item[1], "SQ"))
    return std::nullopt;
  // Pick keeps the pointer to a file's data, with base and modulo, among these.
  if (type == 'D' && IsDigits(item[2]) && IsDigits(item[3]))
    return std::nullopt;

  Field field{.id = raw.id};
  ASSIGN_OR_RETURN(field.field_name, charset.Decode(raw.id));
  if (Printable(field.name()) != field.name()) {
    return InvalidArgument("its name has a control character");
  }
  RETURN_IF_ERROR(type == 'A' || type == 'S'
                      ? ReadPickItem(item, field, structure)
                      : ReadPrimeItem(item, type != 'D', charset, field));
  return field;
}

}  // namespace

Dictionary ParseDictionary(const std::vector<RawItem>& items,
                           const Charset& charset) {
  Dictionary dictionary;
  Field id{.id = std::string(kIdField), .field_name = std::string(kIdField)};
  Structure structure;
  for (const RawItem& item : items) {
    const auto field = ReadItem(item, charset, structure);
    if (!field.ok()) {
      dictionary.warnings.push_back(
          absl::StrCat("dictionary item ", Quote(item.id),
                       " is no field: ", field.status().message()));
    } else if (field->has_value() && item.id == kIdField) {
      id.width = (*field)->width;
      id.right_justified = (*field)->right_justified;
    } else if (field->has_value()) {
      dictionary.fields.push_back(**field);
    }
  }
  std::sort(dictionary.fields.begin(), dictionary.fields.end(),
            [](const Field& a, const Field& b) {
              return std::tie(a.computed, a.attribute, a.field_name) <
                     std::tie(b.computed, b.attribute, b.field_name);
            });
  ApplyStructure(std::move(structure), dictionary.fields);
  dictionary.fields.insert(dictionary.fields.begin(), id);
  return dictionary;
}

}  // namespace dsline::multivalue
