#include "tests/support/dictionary_fixture.h"

namespace dsline::dictionary_test {
namespace {

constexpr char kShade[] =
    "attribute { name { internal: 'SHADE' } type: ATTRIBUTE_TYPE_CHARACTER "
    "length: 8 "
    "edits { text: 'red' } edits { text: 'lavender' } }";
constexpr char kPair[] =
    "pair { entity_type { name: 'ELEMENT' } attribute { name: 'SHADE' } }";

std::string Target(const std::string& part) {
  return "target { " + part + " } ";
}

class DictionaryStructureTest : public DictionaryTest {
 protected:
  // Makes the calls, each a method and a request, and closes.
  void Restructure(
      const std::vector<std::pair<std::string, std::string>>& calls) const {
    const Path path = Open(4);
    for (const auto& [method, request] : calls)
      ASSERT_EQ(path.Try(method + "Structure", request), "OK") << request;
    path.Close();
  }

  std::string With(int mode, absl::FunctionRef<std::string(const Path&)> work,
                   const std::string& changes = "") const {
    const Path path = Open(mode, changes);
    std::string result = work(path);
    path.Close();
    return result;
  }

  std::string Shade() const {
    return With(
        1, [](const Path& path) { return path.Get("A", "SHADE"); },
        "version_status: 0 version { name: 'V1' }");
  }
};

TEST_F(DictionaryStructureTest, ChangesApplyAtCloseAndReachFrozenVersions) {
  ASSERT_EQ(With(3,
                 [](const Path& path) {
                   return path.Create("A") == "OK" ? path.SetStatus("V1", 2)
                                                   : "";
                 }),
            "OK");
  for (const bool signs_out : {false, true}) {
    const Path path = Open(4);
    ASSERT_EQ(path.Try("CreateStructure", kShade), "OK");
    ASSERT_EQ(path.Try("CreateStructure", kPair), "OK");
    EXPECT_THAT(path.Ask("GetStructure", Target(kElement)), HasSubstr("SHADE"));
    EXPECT_THAT(Admin().Rows("SYSDIC", "ELEMENT", {"SHADE"}), IsNotFound());
    ASSERT_OK(path.session.Run(
        signs_out ? "SignOut" : "SdClose",
        signs_out ? ""
                  : absl::StrCat("discard: true dcb: ", path.reply->dcb())));
    EXPECT_EQ(Shade(), "NOT_FOUND");
  }
  Restructure({{"Create", kShade}, {"Create", kPair}});
  EXPECT_EQ(Shade(), "red");
  EXPECT_THAT(*Admin().Rows("SYSDIC", "ELEMENT", {"SHADE"}),
              ElementsAre("SHADE", "red"));
  // A new default is for new occurrences.
  Restructure({{"Modify", Target(Named("attribute", "SHADE")) +
                              "edits { values { text: 'blue' } }"}});
  EXPECT_EQ(Shade(), "red");
  Restructure({{"Delete", Target(kPair)}, {"Create", kPair}});
  EXPECT_EQ(Shade(), "blue");
}

TEST_F(DictionaryStructureTest,
       ACloseThatWouldLoseDataChangesNothingAndStaysOpen) {
  Restructure({{"Create", kShade}, {"Create", kPair}});
  ASSERT_EQ(With(2,
                 [](const Path& path) {
                   return path.Create("A", Attribute("SHADE", "text: 'green'"));
                 }),
            "BAD_VALUE");
  ASSERT_EQ(With(2,
                 [](const Path& path) {
                   return path.Create("A",
                                      Attribute("SHADE", "text: 'lavender'"));
                 }),
            "OK");
  const Path path = Open(4);
  const std::string shade = Target(Named("attribute", "SHADE"));
  ASSERT_EQ(path.Try("CreateStructure", "entity_type { internal: 'REPORT' }"),
            "OK");
  ASSERT_EQ(path.Try("ModifyStructure", shade + "length: 4 edits {}"), "OK");
  EXPECT_EQ(path.Try("Close"), "BAD_VALUE");
  EXPECT_THAT(*Admin().Tables("SYSDIC"), Not(Contains("REPORT")));
  ASSERT_EQ(path.Try("ModifyStructure", shade + "length: 255"), "OK");
  for (const char letter : std::string("ABCDEFGH")) {
    const std::string name = std::string("WIDE-") + letter;
    ASSERT_EQ(path.Try("CreateStructure",
                       "attribute { name { internal: '" + name +
                           "' } type: ATTRIBUTE_TYPE_CHARACTER length: 255 }"),
              "OK");
    ASSERT_EQ(path.Try("CreateStructure",
                       "pair { " + (kElement + Named("attribute", name)) + "}"),
              "OK");
  }
  EXPECT_EQ(path.Try("Close"), "LIMIT_REACHED");
  ASSERT_EQ(path.Try("ModifyStructure", shade + "length: 8"), "OK");
  ASSERT_EQ(path.Try("DeleteStructure",
                     Target(Named("attribute", "WIDE-A")) + "purge: true"),
            "OK");
  path.Close();
  EXPECT_EQ(Shade(), "lavender");
  EXPECT_THAT(*Admin().Tables("SYSDIC"), Contains("REPORT"));
}

TEST_F(DictionaryStructureTest, AnAttributeHasALegalLengthAndEdits) {
  const std::pair<const char*, const char*> cases[] = {
      {"INTEGER length: 3", "BAD_ARGUMENT"},
      {"CHARACTER length: 256", "BAD_ARGUMENT"},
      {"UNSPECIFIED", "BAD_ARGUMENT"},
      {"ALIAS edits { text: 'a' }", "BAD_ARGUMENT"},
      {"INTEGER length: 2 edits { integer: 1 }", "BAD_ARGUMENT"},
      {"INTEGER length: 2 edits { integer: 2 } edits { integer: 1 }",
       "BAD_VALUE"},
      {"INTEGER length: 2 edits { integer: 1 } edits { integer: 40000 }",
       "BAD_VALUE"},
      {"CHARACTER length: 200 edits { text: 'a' } edits { text: 'b' }",
       "LIMIT_REACHED"},
      {"BOOLEAN edits { boolean: true }", "OK"},
      {"VARIABLE", "ALREADY_EXISTS"}};
  const Path path = Open(4);
  for (const auto& [rest, condition] : cases) {
    EXPECT_EQ(
        path.Try("CreateStructure",
                 absl::StrCat(
                     "attribute { name { internal: 'X' } type: ATTRIBUTE_TYPE_",
                     rest, " }")),
        condition)
        << rest;
  }
  for (const char* attribute : {"DESCRIPTION", "RELATIONSHIP-POSITION"}) {
    EXPECT_EQ(
        path.Try("CreateStructure",
                 "pair { " + (kElement + Named("attribute", attribute)) + "}"),
        "BAD_ARGUMENT");
  }
}

TEST_F(DictionaryStructureTest, DeletingWhatIsInUseNeedsPurge) {
  const std::string type =
      "relationship_type { entity_types { name: 'JOB' } entity_types { name: "
      "'ELEMENT' } relationship_class { name: 'READS' } } ";
  Restructure({{"Create", "entity_type { internal: 'JOB' }"},
               {"Create", "relationship_class { internal: 'READS' }"},
               {"Create", type},
               {"Create",
                "attribute { name { internal: 'NOTE' } type: "
                "ATTRIBUTE_TYPE_VARIABLE }"}});
  const Path writer = Open(2);
  ASSERT_EQ(writer.Create("J", "", "JOB"), "OK");
  ASSERT_EQ(writer.Create("A", Attribute("NOTE", "text: 'n'")), "OK");
  ASSERT_EQ(writer.Try("CreateRelationship", type + Entities({"J", "A"})),
            "OK");
  writer.Close();
  EXPECT_THAT(*Admin().Rows("SYSDIC", "JOB_READS_ELEMENT", {"ENTITY-1"}),
              ElementsAre("ENTITY-1", "J"));

  const Path path = Open(4);
  EXPECT_EQ(path.Try("CreateStructure", type), "ALREADY_EXISTS");
  for (const std::string& part :
       {Named("entity_type", "JOB"), Named("relationship_class", "READS"),
        Named("attribute", "NOTE")}) {
    EXPECT_EQ(path.Try("DeleteStructure", Target(part)), "IN_USE") << part;
  }
  for (const std::string& part :
       {Named("entity_type", "JOB"), Named("attribute", "NOTE")}) {
    EXPECT_EQ(path.Try("DeleteStructure", Target(part) + "purge: true"), "OK")
        << part;
  }
  EXPECT_EQ(path.Try("GetStructure", Target(type)), "NOT_FOUND");
  ASSERT_EQ(path.Try("CreateStructure", "entity_type { internal: 'JOB' }"),
            "OK");
  path.Close();
  EXPECT_THAT(*Admin().Rows("SYSDIC", "JOB", {"NAME"}), ElementsAre("NAME"));
  EXPECT_EQ(Open(1).Get("A", "NOTE"), "NOT_FOUND");
}

TEST_F(DictionaryStructureTest, OnlyItsOwnerChangesAPartAndTheCoreSetStays) {
  const std::string first = AddScope("FIRST", "EXTEND");
  AddScope("SECOND", "EXTEND");
  const Path path = Open(4, first);
  const std::string shade = Target(Named("attribute", "SHADE"));
  ASSERT_EQ(path.Try("CreateStructure", kShade), "OK");
  EXPECT_EQ(
      path.Try("ModifyStructure", Target(kElement) + "external_name: 'ITEM'"),
      "NO_ACCESS");
  EXPECT_THAT(path.Ask("GetStructure", shade), HasSubstr("owner: 'FIRST'"));
  EXPECT_EQ(path.Try("ModifyStructure", shade + Named("owner", "SECOND")),
            "OK");
  EXPECT_THAT(path.Ask("GetStructure", shade), Not(HasSubstr("owner")));
  EXPECT_EQ(path.Try("DeleteStructure", shade), "NO_ACCESS");
  ASSERT_EQ(path.Try("Switch", "scope { name: 'DA' } password: 'Secret'"),
            "OK");
  EXPECT_EQ(path.Try("DeleteStructure", Target(kElement) + "purge: true"),
            "NO_ACCESS");
  EXPECT_EQ(path.Try("DeleteStructure",
                     Target("pair { " +
                            (kElement + Named("attribute", "COUNT")) + "}")),
            "NO_ACCESS");
  EXPECT_EQ(
      path.Try("ModifyStructure", Target(kElement) + "external_name: 'RECORD'"),
      "ALREADY_EXISTS");
  EXPECT_EQ(
      path.Try("ModifyStructure", Target(kElement) + "external_name: 'ITEM'"),
      "OK");
  EXPECT_EQ(
      path.Try("ModifyStructure",
               Target(Named("attribute", "SENSITIVITY")) +
                   "edits { values { integer: 1 } values { integer: 1 } }"),
      "OK");
  path.Close();
  EXPECT_EQ(Open(2, "name_mode: 2").Create("A", "", "ITEM"), "OK");
  EXPECT_EQ(Open(1).Get("A", "SENSITIVITY"), "1");
}

}  // namespace
}  // namespace dsline::dictionary_test
