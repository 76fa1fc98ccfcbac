#include "tests/support/dictionary_fixture.h"

namespace dsline::dictionary_test {
namespace {

// The common domain's V1 has the element C. The domain D has a version L that
// is linked to V1, and the path is there.
class DictionaryLinkTest : public DictionaryTest {
 protected:
  void SetUp() override {
    DictionaryTest::SetUp();
    path_ = std::make_unique<Path>(Open(3));
    ASSERT_EQ(
        path_->Create("C", Attribute("COUNT", "integer: 5") +
                               Attribute("DESCRIPTION", "text: 'shared'")),
        "OK");
    ASSERT_EQ(path_->Try("CreateDomain",
                         "name { internal: 'D' } version { internal: 'L' } "
                         "sensitivity: 2 common_version { name: 'V1' }"),
              "OK");
    Go("D", "L");
    ASSERT_EQ(path_->Create("MINE", Named("common", "C") +
                                        Attribute("ID-NUMBER", "integer: 7")),
              "OK");
  }

  void Go(const std::string& domain, const std::string& version) const {
    ASSERT_EQ(path_->Try("Switch",
                         Named("domain", domain) + Named("version", version)),
              "OK");
  }

  std::unique_ptr<Path> path_;
};

TEST_F(DictionaryLinkTest, ALinkedEntitySharesAllButItsSpecialAttributes) {
  const Path& path = *path_;
  EXPECT_EQ(path.Get("C", "COUNT"), "NOT_FOUND");
  EXPECT_EQ(path.Get("MINE", "DESCRIPTION") + path.Get("MINE", "ID-NUMBER"),
            "shared7");
  EXPECT_THAT(path.Ask("GetEntity", kElement + Named("entity", "MINE")),
              HasSubstr("common: 'C'"));
  EXPECT_EQ(path.Modify("MINE", Attribute("COUNT", "integer: 1")), "BAD_LINK");
  Go("", "V1");
  EXPECT_EQ(path.Create("X", Named("common", "C")), "BAD_LINK");
  ASSERT_EQ(path.Modify("C", Attribute("COUNT", "integer: 6")), "OK");
  EXPECT_EQ(path.Delete("C"), "IN_USE");
  EXPECT_THAT(
      path.Ask("InspectOccurrence",
               "occurrence { " + (kElement + Named("entity", "C")) + "}"),
      HasSubstr(
          "local_occurrences { domain: 'D' version: 'L' names: 'MINE' }"));
  Go("D", "L");
  EXPECT_EQ(path.Get("MINE", "COUNT"), "6");
  ASSERT_EQ(path.Modify("MINE",
                        Named("common", "/") + Attribute("UNITS", "text: 'm'")),
            "OK");
  Go("", "V1");
  EXPECT_EQ(path.Delete("C"), "OK");
  Go("D", "L");
  EXPECT_EQ(path.Get("MINE", "COUNT") + path.Get("MINE", "DESCRIPTION") +
                path.Get("MINE", "UNITS"),
            "6sharedm");
}

TEST_F(DictionaryLinkTest, ALinkedRelationshipHoldsItsCommonEntities) {
  const Path& path = *path_;
  Go("", "V1");
  ASSERT_EQ(path.Create("R", "", "RECORD"), "OK");
  ASSERT_EQ(path.Create("E"), "OK");
  ASSERT_EQ(path.Relate({"R", "E"}, Attribute("BYTE-OFFSET", "integer: 9")),
            "OK");
  Go("D", "L");
  ASSERT_EQ(path.Create("S", "", "RECORD"), "OK");
  ASSERT_EQ(
      path.Relate({"S", "MINE"}, Named("common", "R") + Named("common", "E")),
      "OK");
  EXPECT_THAT(
      path.Ask("GetRelationship", kContains + Entities({"S", "MINE"}) +
                                      Named("attributes", "BYTE-OFFSET")),
      HasSubstr("integer: 9"));
  Go("", "V1");
  EXPECT_EQ(path.Delete("E"), "IN_USE");
}

TEST_F(DictionaryLinkTest, AVersionsLinkMovesOnlyToWhereItsOccurrencesAre) {
  const Path& path = *path_;
  Go("", "V1");
  ASSERT_EQ(path.Try("CreateVersion", "name { internal: 'V2' }"), "OK");
  Go("D", "L");
  for (const char* common : {"V2", "/"})
    EXPECT_EQ(path.Try("ModifyVersion",
                       Named("version", "L") + Named("common_version", common)),
              "BAD_LINK");
  ASSERT_EQ(path.Try("CreateVersion", "name { internal: 'M' }"), "OK");
  EXPECT_EQ(
      path.Try("CopyVersion", Named("source", "L") + Named("target", "M")),
      "BAD_LINK");
  Go("", "V2");
  EXPECT_EQ(path.Try("DeleteVersion", Named("version", "V1")), "IN_USE");
  ASSERT_EQ(
      path.Try("CopyVersion", Named("source", "V1") + Named("target", "V2")),
      "OK");
  ASSERT_EQ(path.Modify("C", Attribute("COUNT", "integer: 8")), "OK");
  Go("D", "L");
  EXPECT_EQ(path.Try("ModifyVersion",
                     Named("version", "L") + Named("common_version", "V2")),
            "OK");
  EXPECT_EQ(path.Get("MINE", "COUNT"), "8");
}

TEST_F(DictionaryLinkTest, ADomainGoesWithAllThatIsInIt) {
  const Path& path = *path_;
  EXPECT_EQ(path.Try("DeleteDomain", Named("domain", "D")), "IN_USE");
  EXPECT_EQ(
      path.Try("ModifyDomain",
               Named("domain", "D") + "external_name: 'DEPOT' sensitivity: 1"),
      "OK");
  Go("", "V1");
  EXPECT_THAT(path.Ask("ListVersions"),
              HasSubstr("local_versions { domain: 'D' version: 'L' }"));
  EXPECT_EQ(path.Try("DeleteDomain", Named("domain", "D")), "OK");
  EXPECT_EQ(path.Try("ListDomains", Named("domain", "D")), "NOT_FOUND");
  EXPECT_EQ(path.Delete("C"), "OK");
}

TEST_F(DictionaryTest, ACopiedVersionChangesByItselfAndAFrozenOneNotAtAll) {
  const Path path = Open(3);
  ASSERT_EQ(path.Create("A"), "OK");
  ASSERT_EQ(path.Create("R", "", "RECORD"), "OK");
  ASSERT_EQ(path.Relate({"R", "A"}), "OK");
  ASSERT_EQ(path.Try("CreateVersion", "name { internal: 'V2' }"), "OK");
  const std::string copy = Named("source", "V1") + Named("target", "V2");
  ASSERT_EQ(path.Try("CopyVersion", copy), "OK");
  EXPECT_EQ(path.Try("CopyVersion", copy), "IN_USE");
  for (const int status : {3, 2}) {
    ASSERT_EQ(path.SetStatus("V1", status), "OK");
    for (const std::string& refused :
         {path.Create("B"), path.Modify("A", ""), path.Delete("A"),
          path.Try("DeleteRelationship", kContains + Entities({"R", "A"}))}) {
      EXPECT_EQ(refused, "VERSION_FROZEN");
    }
  }
  const auto history =
      path.Call<v1::SdListVersionsResponse>("version_status: 2")
          ->versions(0)
          .history();
  EXPECT_EQ(
      absl::StrCat(history[0].version_status(), history[1].version_status(),
                   history[2].version_status()),
      "231");

  ASSERT_EQ(path.Try("Switch", "version_status: 1"), "OK");
  EXPECT_THAT(path.Relationships(kContains), ElementsAre("R A"));
  EXPECT_EQ(path.Delete("A"), "OK");
  EXPECT_EQ(path.Try("DeleteVersion", Named("version", "V1")), "IN_USE");
  EXPECT_EQ(path.Try("DeleteVersion", Named("version", "V2")), "IN_USE");
  EXPECT_THAT(*Admin().Rows("SYSDIC", "RECORD_CONTAINS_ELEMENT", {"ENTITY-2"}),
              ElementsAre("ENTITY-2", "A"));
  // A name belongs to the domain until its entity has left every version.
  EXPECT_EQ(path.Create("OTHER", "name { external: 'A' }"), "ALREADY_EXISTS");
  ASSERT_EQ(path.SetStatus("V1", 3), "OK");
  EXPECT_EQ(path.Try("DeleteVersion", Named("version", "V1")), "OK");
  EXPECT_EQ(path.Create("OTHER", "name { external: 'A' }"), "OK");
}

}  // namespace
}  // namespace dsline::dictionary_test
