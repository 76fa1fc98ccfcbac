#include "backends/multivalue/data/dictionary.h"

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "backends/multivalue/mapping/mapping.h"
#include "tests/support/files.h"
#include "tests/support/matchers.h"

namespace dsline::multivalue {
namespace {

Dictionary Parse(std::vector<RawItem> items) {
  for (RawItem& item : items) item.body = Marks(item.body);
  return ParseDictionary(items, Charset::Utf8());
}

std::vector<std::string> Outline(const Dictionary& dictionary) {
  std::vector<std::string> lines;
  for (const Field& field : dictionary.fields) {
    lines.push_back(absl::StrCat(
        field.name(), " ", field.attribute, field.computed ? " computed" : "",
        field.multivalued ? " M:" : "", field.association,
        field.subvalued ? " S" : ""));
  }
  return lines;
}

std::string Typed(const char* code, const char* stored) {
  v1::Value value;
  DecodeValue(ValueType::OfConversion(code), Charset::Utf8(), Marks(stored),
              value);
  return value.has_invalid() ? "invalid " + value.invalid().stored()
                             : value.ShortDebugString();
}

TEST(Dictionary, ReadsPrimeItems) {
  const Dictionary dictionary = Parse({{"QTY", "D^2^MD0^^5R^M^LINES"},
                                       {"NAME", "Data field^1^^^20L^S^IGNORED"},
                                       {"SUM", "I^SUM(QTY)^^^5R^S"},
                                       {"LOT", "d^3^^^5L^MS^LINES"},
                                       {"TAG", "D^4^^^5L^M"},
                                       {"LINES", "PH^QTY LOT"},
                                       {"NOTE", "X^anything"},
                                       {"BAD", "D^one"}});
  EXPECT_THAT(Outline(dictionary),
              ElementsAre("@ID 0", "NAME 1", "QTY 2 M:LINES", "LOT 3 M:LINES S",
                          "TAG 4 M:", "SUM 0 computed"));
  EXPECT_EQ(dictionary.fields[1].width, 20);
  EXPECT_THAT(dictionary.warnings,
              ElementsAre(HasSubstr("\"BAD\" is no field")));

  std::vector<std::string> tables;
  for (const VirtualTable& table :
       NaturalVirtualTables("F", dictionary.fields)) {
    tables.push_back(table.name() + " " + absl::StrJoin(table.members, ","));
  }
  EXPECT_THAT(tables,
              ElementsAre("F_LINES QTY,LOT", "F_LINES_SV LOT", "F_TAG TAG"));
}

TEST(Dictionary, ReadsPickItemsAndTheirStructureCodes) {
  const Dictionary dictionary = Parse({{"ORDERS", "D^1234^11^1"},
                                       {"PART", "A^3^^c;4;5"},
                                       {"QTY", "A^4^^D;3]C;6"},
                                       {"QTY2", "S^4"},
                                       {"PRICE", "A^5^^^^^^MR2"},
                                       {"LOT", "A^6^^D;4"},
                                       {"TOTAL", "A^0^^^^^MR2^A;4*5"},
                                       {"SIZE", "A^9999"}});
  EXPECT_THAT(Outline(dictionary),
              ElementsAre("@ID 0", "PART 3 M:PART", "QTY 4 M:PART",
                          "QTY2 4 M:PART", "PRICE 5 M:PART", "LOT 6 M:PART S",
                          "SIZE 0 computed", "TOTAL 0 computed"));
  EXPECT_EQ(dictionary.fields[4].type.scale, 2);
}

TEST(Values, ConversionsGiveTypes) {
  EXPECT_EQ(Typed("D4/", "0"), R"(date: "1967-12-31")");
  EXPECT_EQ(Typed("D", "-24835"), R"(date: "1900-01-01")");
  EXPECT_EQ(Typed("d2-", "20514"), R"(date: "2024-02-29")");
  EXPECT_EQ(Typed("MTS", "45296"), R"(time: "12:34:56")");
  EXPECT_EQ(Typed("MD2,$", "-5"), R"(decimal: "-0.05")");
  EXPECT_EQ(Typed("MR13", "1234567"), R"(decimal: "1234.567")");
  EXPECT_EQ(Typed("MD2P", "12.5"), R"(decimal: "12.5")");
  EXPECT_EQ(Typed("MD0", "0012"), "integer: 12");
  EXPECT_EQ(Typed("ML###-####", "0551234"), R"(text: "0551234")");
}

TEST(Values, EmptyIsNullExceptAsText) {
  EXPECT_EQ(Typed("MD2", ""), "");
  EXPECT_EQ(Typed("", ""), R"(text: "")");
}

TEST(Values, DataThatDefiesItsDictionaryIsKept) {
  EXPECT_EQ(Typed("D", "soon"), "invalid soon");
  EXPECT_EQ(Typed("D", "99999999"), "invalid 99999999");
  EXPECT_EQ(Typed("MT", "86400"), "invalid 86400");
  EXPECT_EQ(Typed("", "caf\xE9"), "invalid caf\xE9");
  EXPECT_EQ(
      Typed("MD0", "1]2|3"),
      "list { values { integer: 1 } values { list { values { integer: 2 } "
      "values { integer: 3 } } } }");
}

}  // namespace
}  // namespace dsline::multivalue
