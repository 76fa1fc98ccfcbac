#include "backends/dictionary/local/definitions/core_set.h"

#include <map>
#include <string>
#include <vector>

#include "absl/strings/str_split.h"
#include "absl/strings/string_view.h"

// The names are HP's, as far as its manuals show them. Most lengths are ours.
// IMAGE-CLASS lacks HP's PASSWORD attribute: no reply may hold a password.
// Additions of our own start with DS- or MV-.

namespace dsline::dictionary {
namespace {

struct AttributeRow {
  absl::string_view names;
  v1::AttributeType type;
  int length;
};

constexpr AttributeRow kAttributes[] = {
    // The special ones, in the order of their numbers.
    {"SCOPE-OWNER DATE-CREATED DATE-CHANGED SCOPE-CHANGED",
     v1::ATTRIBUTE_TYPE_CHARACTER, 32},
    {"SENSITIVITY", v1::ATTRIBUTE_TYPE_INTEGER, 2},
    {"ID-NUMBER RELATIONSHIP-POSITION", v1::ATTRIBUTE_TYPE_INTEGER, 4},

    {"BYTE-LENGTH BYTE-OFFSET COUNT DISPLAY-LENGTH DECIMAL CAPACITY "
     "BLOCKING-FACTOR CLASS-NUMBER FIELD-NUMBER MIN-RECORD-SIZE "
     "MAX-RECORD-SIZE BLOCKING-MIN BLOCKING-MAX",
     v1::ATTRIBUTE_TYPE_INTEGER, 4},
    {"BLANK SYNCHRONIZE PRIMARY-FLAG PRIMARY-RECORD BACK-REFERENCE-FLAG "
     "CCTL-FLAG",
     v1::ATTRIBUTE_TYPE_BOOLEAN, 1},
    {"ACCESS ELEMENT-TYPE SIGN JUSTIFY", v1::ATTRIBUTE_TYPE_CHARACTER, 2},
    {"IMAGE-DATABASE-TYPE IMAGE-DATASET-TYPE UNITS FIELD-ENHANCEMENT FILE-TYPE "
     "RECORD-FORMAT CHAR-TYPE RECORDING-MODE BLOCKING-UNITS",
     v1::ATTRIBUTE_TYPE_CHARACTER, 16},
    {"IMAGE-ALIAS COBOL-ALIAS PASCAL-ALIAS STANDARD-ALIAS VPLUS-ALIAS "
     "HPSQL-ALIAS",
     v1::ATTRIBUTE_TYPE_ALIAS, 32},
    {"DESCRIPTION EDIT-MASK ENTRY-TEXT HEADING-TEXT",
     v1::ATTRIBUTE_TYPE_VARIABLE, 0},

    {"DS-SUBITEM-LENGTH DS-INITIAL-CAPACITY DS-INCREMENT DS-PIVOT-YEAR",
     v1::ATTRIBUTE_TYPE_INTEGER, 4},
    {"DS-CLASS-LISTS DS-INDEXED MV-MULTIVALUED MV-COMPUTED",
     v1::ATTRIBUTE_TYPE_BOOLEAN, 1},
    {"DS-DATE-FORM", v1::ATTRIBUTE_TYPE_CHARACTER, 8},
    {"DS-NATIVE-NAME DS-LANGUAGE MV-CONVERSION", v1::ATTRIBUTE_TYPE_VARIABLE,
     0},
};

constexpr std::pair<absl::string_view, absl::string_view> kAllowedTexts[] = {
    {"ACCESS", ",R,W,RW"},
    {"DS-DATE-FORM", ",YYMMDD,YYYYMMDD,CALENDAR"},
    {"IMAGE-DATASET-TYPE", ",MANUAL,AUTOMATIC,DETAIL,RELATION"},
};

constexpr absl::string_view kClasses =
    "CONTAINS KEY CHAINS USES REDEFINES REFERENCES";

struct TypeRow {
  // An entity type's name; or a class, then its entity types.
  absl::string_view words;
  absl::string_view attributes;
};

constexpr TypeRow kTypes[] = {
    {"IMAGE-DATABASE", "IMAGE-DATABASE-TYPE"},
    {"IMAGE-DATASET", "IMAGE-DATASET-TYPE"},
    {"IMAGE-CLASS", "CLASS-NUMBER"},
    {"RECORD", "BYTE-LENGTH"},
    {"ELEMENT",
     "ELEMENT-TYPE BYTE-LENGTH COUNT DISPLAY-LENGTH DECIMAL BLANK JUSTIFY SIGN "
     "UNITS SYNCHRONIZE DS-DATE-FORM DS-PIVOT-YEAR"},
    {"FILE",
     "FILE-TYPE RECORD-FORMAT CHAR-TYPE RECORDING-MODE MIN-RECORD-SIZE "
     "MAX-RECORD-SIZE BLOCKING-UNITS BLOCKING-MIN BLOCKING-MAX CCTL-FLAG"},
    {"CATEGORY"},
    {"DEVICE"},
    {"DEVICE-CLASS"},
    {"FORM"},
    {"FORMSFILE"},
    {"HPDBE-FILE"},
    {"INFORM-REPORT"},
    {"KSAMFILE"},
    {"LOCATION"},
    {"MPE-ACCOUNT"},
    {"MPE-GROUP"},
    {"MV-ACCOUNT"},
    {"MV-FILE"},
    {"MV-ASSOCIATION"},

    {"CONTAINS IMAGE-DATABASE IMAGE-DATASET",
     "CAPACITY BLOCKING-FACTOR DS-INITIAL-CAPACITY DS-INCREMENT DS-INDEXED "
     "DS-CLASS-LISTS"},
    {"CONTAINS IMAGE-DATABASE ELEMENT",
     "BACK-REFERENCE-FLAG ELEMENT-TYPE BYTE-LENGTH COUNT DECIMAL "
     "DS-SUBITEM-LENGTH DS-DATE-FORM DS-PIVOT-YEAR DS-CLASS-LISTS"},
    {"CONTAINS IMAGE-DATABASE IMAGE-CLASS"},
    {"CONTAINS IMAGE-DATASET RECORD", "PRIMARY-RECORD"},
    {"CONTAINS IMAGE-DATASET IMAGE-CLASS", "ACCESS"},
    {"CONTAINS IMAGE-DATASET HPDBE-FILE"},
    {"KEY IMAGE-DATASET ELEMENT"},
    {"USES IMAGE-DATASET DEVICE-CLASS"},
    {"CHAINS IMAGE-DATASET ELEMENT ELEMENT IMAGE-DATASET IMAGE-DATABASE",
     "PRIMARY-FLAG"},
    {"CONTAINS RECORD ELEMENT",
     "BYTE-OFFSET BACK-REFERENCE-FLAG ELEMENT-TYPE BYTE-LENGTH COUNT "
     "DISPLAY-LENGTH DECIMAL UNITS SIGN BLANK JUSTIFY SYNCHRONIZE"},
    {"CONTAINS ELEMENT ELEMENT", "BYTE-OFFSET"},
    {"CONTAINS ELEMENT IMAGE-CLASS", "ACCESS"},
    {"REDEFINES ELEMENT ELEMENT"},
    {"REFERENCES ELEMENT ELEMENT"},
    {"CONTAINS CATEGORY CATEGORY"},
    {"CONTAINS FILE RECORD", "PRIMARY-RECORD"},
    {"CONTAINS KSAMFILE RECORD", "PRIMARY-RECORD"},
    {"USES FILE DEVICE"},
    {"USES FILE DEVICE-CLASS"},
    {"CONTAINS FORM ELEMENT", "FIELD-NUMBER FIELD-ENHANCEMENT"},
    {"CONTAINS LOCATION INFORM-REPORT"},
    {"CONTAINS MV-ACCOUNT MV-FILE"},
    {"CONTAINS MV-FILE ELEMENT",
     "FIELD-NUMBER DISPLAY-LENGTH MV-MULTIVALUED MV-COMPUTED"},
    {"CONTAINS MV-FILE MV-ASSOCIATION"},
    {"CONTAINS MV-ASSOCIATION ELEMENT"},
};

std::vector<std::string> Words(absl::string_view text) {
  return absl::StrSplit(text, ' ', absl::SkipEmpty());
}

class Builder {
 public:
  stored::DictionaryRoot Build() && {
    for (const AttributeRow& row : kAttributes) {
      for (const std::string& name : Words(row.names)) AddAttribute(name, row);
    }
    for (const std::string& name : Words(kClasses)) {
      Name(*root_.add_classes()->mutable_identity(), name);
    }
    for (const TypeRow& row : kTypes) AddType(row);
    return std::move(root_);
  }

 private:
  void Name(stored::Identity& identity, const std::string& name) {
    identity.set_number(TakeNumber(root_));
    identity.set_internal_name(name);
    identity.set_external_name(name);
    numbers_[name] = identity.number();
  }

  void AddAttribute(const std::string& name, const AttributeRow& row) {
    stored::Attribute& attribute = *root_.add_attributes();
    Name(*attribute.mutable_identity(), name);
    attribute.set_type(row.type);
    attribute.set_length(row.length);
    for (const auto& [owner, texts] : kAllowedTexts) {
      if (owner != name) continue;
      for (const absl::string_view text : absl::StrSplit(texts, ',')) {
        attribute.add_edits()->set_text(std::string(text));
      }
    }
    if (attribute.identity().number() == kSensitivity) {
      // Private, which is the default; or public, to read or to modify.
      for (const int end : {0, 0, 1, 2})
        attribute.add_edits()->set_integer(end);
    }
  }

  void AddType(const TypeRow& row) {
    const std::vector<std::string> words = Words(row.words);
    const bool entity = words.size() == 1;
    stored::OccurrenceType& type = *root_.add_types();
    Name(*type.mutable_identity(), entity ? words[0] : "");
    if (!entity) type.set_relationship_class(numbers_.at(words[0]));
    for (size_t i = 1; i < words.size(); ++i) {
      type.add_entity_types(numbers_.at(words[i]));
    }
    for (const std::string& name : Words(row.attributes)) {
      type.add_attributes(numbers_.at(name));
    }
    AddSpecialAttributes(type);
  }

  stored::DictionaryRoot root_;
  // No name in the tables above is used for two kinds of thing.
  std::map<std::string, int32_t> numbers_;
};

}  // namespace

int32_t TakeNumber(stored::DictionaryRoot& root) {
  root.set_last_number(root.last_number() + 1);
  return root.last_number();
}

void AddSpecialAttributes(stored::OccurrenceType& type) {
  for (const int32_t special :
       {type.entity_types().empty() ? kIdNumber : kRelationshipPosition,
        kSensitivity, kScopeOwner, kDateCreated, kDateChanged, kScopeChanged}) {
    type.add_attributes(special);
  }
}

stored::DictionaryRoot CoreSet() { return Builder().Build(); }

}  // namespace dsline::dictionary
