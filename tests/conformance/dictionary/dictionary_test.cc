#include <future>

#include "absl/strings/escaping.h"
#include "absl/strings/str_split.h"
#include "tests/support/dictionary_fixture.h"

namespace dsline::dictionary_test {
namespace {

TEST_F(DictionaryTest, GuessingAScopesPasswordIsSlowedDown) {
  for (int i = 0; i < 5; ++i) {
    EXPECT_EQ(Open(1, "password: 'guess'").opened(), "BAD_SCOPE_OR_PASSWORD");
  }
  EXPECT_THAT(Open(1).reply, Fails(StatusCode::kResourceExhausted, ""));
  Wait(absl::Seconds(2));
  EXPECT_EQ(Open(1).opened(), "OK");
}

TEST_F(DictionaryTest, AllTwentyFivePairsOfModesAgreeOrConflictAsHpSays) {
  Strings table;
  for (int wanted = 1; wanted <= 5; ++wanted) {
    table.emplace_back();
    for (int held = 1; held <= 5; ++held) {
      const Path first = Open(held);
      const Path second = Open(wanted);
      table.back() += second.opened() == "OK"              ? 'y'
                      : second.opened() == "MODE_CONFLICT" ? '-'
                                                           : '?';
      first.Close();
      if (second.opened() == "OK") second.Close();
    }
  }
  EXPECT_THAT(table, ElementsAre("yy---", "yy---", "-----", "-----", "----y"));
}

TEST_F(DictionaryTest, SdOpenChecksEveryArgument) {
  const std::pair<const char*, const char*> cases[] = {
      {"password: 'Secret  ' scope { name: ' da ' } domain { name: ' ' }",
       "OK"},
      {"dictionary: 'sysdic.pub.sys'", "OK"},
      {"dictionary: 'SYSDIC.DATA'", "NOT_FOUND"},
      {"dictionary: 'OTHER'", "BAD_ARGUMENT"},
      {"password: 'secret'", "BAD_SCOPE_OR_PASSWORD"},
      {"scope { name: 'CORESET' }", "BAD_SCOPE_OR_PASSWORD"},
      {"scope { number: 0 }", "BAD_ARGUMENT"},
      {"open_mode: 6", "BAD_ARGUMENT"},
      {"name_mode: 3", "BAD_ARGUMENT"},
      {"domain { name: 'NONE' }", "NOT_FOUND"},
      {"version { name: 'V1' } version_status: 0", "OK"},
      {"version { name: 'V1' }", "BAD_ARGUMENT"},
      {"version { name: 'V2' } version_status: 0", "NOT_FOUND"},
      {"granted_scope: true", "BAD_ARGUMENT"},
      {"granted_scope: true scope { name: '' } password: ''", "OK"},
      {"software_version: 2", "SOFTWARE_DIFFERS"},
      {"version_status: 4", "BAD_ARGUMENT"},
      // The default is production, which a new dictionary lacks.
      {"version_status: 0", "NOT_FOUND"}};
  for (const auto& [changes, condition] : cases) {
    EXPECT_EQ(Open(1, changes).opened(), condition) << changes;
  }
  EXPECT_THAT(Open(1, "dictionary: 'SYSDIC:FAR'").opened(),
              HasSubstr("FAR is unknown"));
}

TEST_F(DictionaryTest, AStatusSelectsTheVersionLastGivenIt) {
  const Path path = Open(3);
  const int first = path.reply->version_number();
  EXPECT_EQ(path.reply->language(), 7);
  const int second =
      path.Call<v1::SdCreateVersionResponse>("name { internal: '051743' }")
          ->number();
  const int third =
      path.Call<v1::SdCreateVersionResponse>("name { internal: 'V3' }")
          ->number();
  ASSERT_EQ(path.SetStatus("051743", 2), "OK");
  ASSERT_EQ(path.SetStatus("V3", 2), "OK");
  path.Close();
  const auto version = [&](const std::string& changes) {
    return Open(1, changes).reply->version_number();
  };
  EXPECT_EQ(version("version_status: 0"), third);
  EXPECT_EQ(version("version_status: 1"), first);
  EXPECT_EQ(version("version_status: 3"), second);
  EXPECT_EQ(version("version_status: 0 version { name: '051743' }"), second);
  EXPECT_EQ(version(absl::StrCat("version_status: 0 version { number: ", first,
                                 " }")),
            first);
}

TEST_F(DictionaryTest, CustomizationNeedsExtendAndDisregardsDomainAndVersion) {
  EXPECT_EQ(Open(4, AddScope("PLAIN", "CREATE")).opened(), "NO_ACCESS");
  const Path path = Open(4, AddScope("BUILDER", "EXTEND") +
                                "domain { name: 'NONE' } version_status: 2");
  EXPECT_EQ(path.opened(), "OK");
  EXPECT_EQ(path.reply->version_number(), 0);
  EXPECT_EQ(path.Try("ListEntities", kElement), "WRONG_OPEN_MODE");
}

TEST_F(DictionaryTest, ADomainIsANameSpaceThatMayBePrivate) {
  const std::string other = AddScope("OTHER", "READ");
  const Path common = Open(2);
  ASSERT_EQ(common.Create("A"), "OK");
  for (const char* domain : {"name { internal: 'MINE' } sensitivity: 1",
                             "name { internal: 'OURS' } sensitivity: 2"}) {
    ASSERT_EQ(common.Try("CreateDomain",
                         std::string(domain) + " version { internal: 'V1' }"),
              "OK");
  }
  EXPECT_EQ(Open(1, other + "domain { name: 'MINE' }").opened(), "NO_ACCESS");
  EXPECT_EQ(Open(1, other + "domain { name: 'OURS' }").opened(), "OK");
  const Path local = Open(2, "domain { name: 'MINE' }");
  EXPECT_THAT(local.Elements(), IsEmpty());
  EXPECT_EQ(local.Create("A"), "OK");
}

TEST_F(DictionaryTest, AnEntityHasTwoNamesANumberAndDefaults) {
  const int number =
      Open(2)
          .Call<v1::SdCreateEntityResponse>(std::string(kElement) + R"(
          name { internal: 'qty' external: 'quantity' }
          attributes { name: 'count' value { integer: 3 } }
          attributes { name: 'DESCRIPTION' value { text: 'How many' } })")
          ->number();
  Restart();
  const Path external = Open(1, "name_mode: 2");
  const auto get = [&](const std::string& entity) {
    return external.Call<v1::SdGetEntityResponse>(kElement + entity);
  };
  EXPECT_EQ(ConditionOf(get("entity { name: 'QTY' }")), "NOT_FOUND");
  EXPECT_EQ(
      get(absl::StrCat("entity { number: ", number, " }"))->entity().name(),
      "QUANTITY");
  EXPECT_EQ(ShowAll(get("entity { name: 'quantity' }")->entity().attributes()),
            "ELEMENT-TYPE= BYTE-LENGTH=0 COUNT=3 DISPLAY-LENGTH=0 DECIMAL=0 "
            "BLANK=false JUSTIFY= SIGN= UNITS= SYNCHRONIZE=false DS-DATE-FORM= "
            "DS-PIVOT-YEAR=0 ID-NUMBER=0 "
            "SENSITIVITY=0 SCOPE-OWNER=DA DATE-CREATED=2001-09-09T01:46:40Z "
            "DATE-CHANGED=2001-09-09T01:46:40Z SCOPE-CHANGED=DA "
            "DESCRIPTION=How many");
}

TEST_F(DictionaryTest, ABadEntityIsNotCreated) {
  const Path path = Open(2);
  ASSERT_EQ(path.Create("A"), "OK");
  EXPECT_EQ(path.Create("a"), "ALREADY_EXISTS");
  EXPECT_EQ(path.Create("B", "name { external: 'A' }"), "ALREADY_EXISTS");
  EXPECT_EQ(path.Create("B C"), "BAD_ARGUMENT");
  EXPECT_EQ(path.Create("B", "", "NONE"), "NOT_FOUND");
  EXPECT_EQ(path.Create("B", Attribute("CAPACITY", "integer: 1")), "NOT_FOUND");
  EXPECT_EQ(path.Create("B", Attribute("SCOPE-OWNER", "text: 'X'")),
            "BAD_ARGUMENT");
  EXPECT_EQ(path.Create("B", Attribute("COUNT", "text: '1'")), "BAD_VALUE");
  EXPECT_EQ(path.Create("B", Attribute("ELEMENT-TYPE", "text: 'abc'")),
            "BAD_VALUE");
  EXPECT_EQ(path.Create("B", Attribute("SENSITIVITY", "integer: 3")),
            "BAD_VALUE");
  EXPECT_EQ(path.Create("B", Attribute("IMAGE-DATASET-TYPE", "text: 'ODD'"),
                        "IMAGE-DATASET"),
            "BAD_VALUE");
  EXPECT_EQ(Open(1).Create("B"), "WRONG_OPEN_MODE");
  EXPECT_THAT(path.Elements(), ElementsAre("A"));
}

TEST_F(DictionaryTest, EachVersionHoldsItsOwnAndOnlyTestVersionsChange) {
  const Path path = Open(3);
  ASSERT_EQ(path.Create("A"), "OK");
  ASSERT_EQ(path.Try("CreateVersion", "name { internal: 'V2' }"), "OK");
  ASSERT_EQ(path.SetStatus("V1", 2), "OK");
  EXPECT_EQ(path.Create("B"), "VERSION_FROZEN");
  path.Close();
  const Path next = Open(2);
  EXPECT_EQ(next.SetStatus("V1", 1), "WRONG_OPEN_MODE");
  EXPECT_THAT(next.Elements(), IsEmpty());
  EXPECT_EQ(next.Create("A"), "OK");
  EXPECT_EQ(next.Create("B"), "OK");
  EXPECT_THAT(*Admin().Rows("SYSDIC", "ELEMENT", {"NAME"}),
              ElementsAre("NAME", "A"));
}

TEST_F(DictionaryTest, RelationshipsAreListedByPositionAndFoundByPattern) {
  const Path path = Open(2);
  for (const char* name : {"A", "B", "C"}) ASSERT_EQ(path.Create(name), "OK");
  for (const char* name : {"R", "S"})
    ASSERT_EQ(path.Create(name, "", "RECORD"), "OK");
  const std::string at_1500 =
      "attributes { name: 'RELATIONSHIP-POSITION' value { integer: 1500 } }";
  ASSERT_EQ(path.Relate({"S", "A"}), "OK");
  ASSERT_EQ(path.Relate({"R", "C"}), "OK");
  ASSERT_EQ(path.Relate({"R", "A"}), "OK");
  ASSERT_EQ(path.Relate({"R", "B"}, at_1500), "OK");
  EXPECT_EQ(path.Relate({"R", "B"}), "ALREADY_EXISTS");
  EXPECT_EQ(path.Relate({"R", "D"}), "NOT_FOUND");
  EXPECT_EQ(path.Relate({"R", "/"}), "BAD_ARGUMENT");

  EXPECT_THAT(path.Relationships(kContains),
              ElementsAre("R C", "R B", "R A", "S A"));
  EXPECT_THAT(path.Relationships(kContains + Entities({"?", "A"})),
              ElementsAre("R A", "S A"));
  EXPECT_THAT(path.Relationships(kContains + Entities({"S", "?"})),
              ElementsAre("S A"));
  EXPECT_EQ(ShowAll(path.Call<v1::SdGetRelationshipResponse>(
                            kContains + Entities({"R", "A"}) +
                            "attributes { name: 'RELATIONSHIP-POSITION' }")
                        ->relationship()
                        .attributes()),
            "RELATIONSHIP-POSITION=2000");

  const std::string token = path.Call<v1::SdListRelationshipsResponse>(
                                    kContains + std::string("page { size: 3 }"))
                                ->next_page_token();
  EXPECT_THAT(path.Relationships(kContains + ("page { token: '" +
                                              absl::CEscape(token) + "' }")),
              ElementsAre("S A"));
}

TEST_F(DictionaryTest, ARelationshipOfFiveMayLeaveAPositionEmpty) {
  const Path path = Open(2);
  std::string type =
      "relationship_type { relationship_class { name: 'CHAINS' } ";
  for (const char* member : {"IMAGE-DATASET", "ELEMENT", "ELEMENT",
                             "IMAGE-DATASET", "IMAGE-DATABASE"}) {
    path.Create("X", "", member);
    absl::StrAppend(&type, "entity_types { name: '", member, "' } ");
  }
  type += "} ";
  ASSERT_EQ(path.Try("CreateRelationship",
                     type + Entities({"X", "X", "/", "X", "X"})),
            "OK");
  EXPECT_THAT(path.Relationships(type), ElementsAre("X X / X X"));
}

TEST_F(DictionaryTest, AScopeSeesItsOwnAndWhatIsPublic) {
  const Path maker = Open(2, AddScope("MAKER", "CREATE"));
  const Path reader = Open(2, AddScope("READER", "READ"));
  ASSERT_EQ(maker.Create("MINE"), "OK");
  ASSERT_EQ(maker.Create("OURS", kPublic), "OK");
  ASSERT_EQ(maker.Create("R", kPublic, "RECORD"), "OK");
  ASSERT_EQ(maker.Relate({"R", "MINE"}, kPublic), "OK");
  EXPECT_THAT(maker.Elements(), ElementsAre("MINE", "OURS"));
  EXPECT_THAT(Open(1).Elements(), ElementsAre("MINE", "OURS"));
  EXPECT_THAT(reader.Elements(), ElementsAre("OURS"));
  EXPECT_THAT(reader.Relationships(kContains), IsEmpty());
  EXPECT_EQ(reader.Create("X"), "NO_ACCESS");
  EXPECT_EQ(maker.Try("CreateScope", "name { internal: 'X' }"), "NO_ACCESS");

  AddUser("ann");
  Grant("ann", "SYSDIC", "read");
  EXPECT_THAT(*Basic("ann").Rows("SYSDIC", "ELEMENT", {"NAME"}),
              ElementsAre("NAME", "OURS"));
  Grant("ann", "SYSDIC", "read", "dictionary_scope: 'maker'");
  EXPECT_THAT(
      *Basic("ann").Rows("SYSDIC", "RECORD_CONTAINS_ELEMENT", {"ENTITY-2"}),
      ElementsAre("ENTITY-2", "MINE"));
}

TEST_F(DictionaryTest, GrantsHoldEvenForTheAdministratorScope) {
  ASSERT_EQ(
      Open(2).Create("A", "attributes { name: 'UNITS' value { text: 'kg' } }"),
      "OK");
  AddUser("ann");
  EXPECT_THAT(Open(2, "", "ann").opened(), HasSubstr("PERMISSION_DENIED"));
  Grant("ann", "SYSDIC", "read");
  Grant("ann", R"(SYSDIC\ELEMENT\UNITS)", "none");
  Grant("ann", R"(SYSDIC\RECORD)", "none");
  const Path path = Open(2, "", "ann");
  const std::string entity = kElement + std::string("entity { name: 'A' } ");
  EXPECT_THAT(
      ShowAll(
          path.Call<v1::SdGetEntityResponse>(entity)->entity().attributes()),
      ::testing::AllOf(HasSubstr("COUNT"), Not(HasSubstr("UNITS"))));
  EXPECT_THAT(path.Call<v1::SdListEntitiesResponse>(kElement)->DebugString(),
              Not(HasSubstr("kg")));
  for (const std::string& refused :
       {path.Try("GetEntity", entity + "attributes { name: ' units' }"),
        path.Try("ListEntities", "entity_type { name: 'RECORD' }"),
        path.Try("ListRelationships", kContains), path.Create("B"),
        path.Try("CreateVersion", "name { internal: 'V2' }")}) {
    EXPECT_THAT(refused, HasSubstr("PERMISSION_DENIED"));
  }
}

TEST_F(DictionaryTest, ADcbBelongsToItsSessionUntilClosed) {
  const Path path = Open(1);
  const Path stranger{Open(1).session, path.reply};
  EXPECT_EQ(stranger.Try("ListEntities", kElement), "NOT_OPEN");
  EXPECT_EQ(stranger.Try("Close"), "NOT_OPEN");
  path.Close();
  EXPECT_EQ(path.Try("Close"), "NOT_OPEN");
}

TEST_F(DictionaryTest, EachModePermitsWhatHpSays) {
  const std::pair<const char*, const char*> calls[] = {
      {"GetStructure Switch ListScopes", "12345"},
      {"GetEntity ListEntities GetRelationship ListRelationships "
       "InspectOccurrence ListDomains ListVersions",
       "1235"},
      {"CreateEntity ModifyEntity DeleteEntity CreateRelationship "
       "ModifyRelationship DeleteRelationship Batch CreateSynonym "
       "DeleteSynonym SetAssociation CreateScope CreateDomain ModifyDomain "
       "CreateVersion CopyVersion",
       "23"},
      {"ModifyScope DeleteScope DeleteDomain ModifyVersion DeleteVersion "
       "SetVersionStatus",
       "3"},
      {"CreateStructure ModifyStructure DeleteStructure", "4"},
      {"Lock Unlock", "12"}};
  std::map<std::string, std::string> wanted;
  for (const auto& [methods, modes] : calls) {
    for (const absl::string_view method : absl::StrSplit(methods, ' '))
      wanted[std::string(method)] = modes;
  }
  const auto& service = *v1::SdOpenRequest::descriptor()->file()->service(0);
  std::map<std::string, std::string> permitted;
  for (int mode = 1; mode <= 5; ++mode) {
    const Path path = Open(mode);
    for (int index = 0; index < service.method_count(); ++index) {
      const std::string method = service.method(index)->name().substr(2);
      if (method == "Open" || method == "Close" ||
          path.Try(method) == "WRONG_OPEN_MODE")
        continue;
      absl::StrAppend(&permitted[method], mode);
    }
    path.Close();
  }
  EXPECT_EQ(permitted, wanted);
}

TEST_F(DictionaryTest, ALockKeepsOutOtherPathsChangesButNotTheirReads) {
  const Path holder = Open(2);
  const Path other = Open(2);
  ASSERT_EQ(holder.Try("Lock", "lock_mode: 2"), "OK");
  EXPECT_EQ(other.Try("Lock", "lock_mode: 2"), "LOCKED");
  EXPECT_EQ(other.Create("A"), "LOCKED");
  EXPECT_EQ(holder.Create("B"), "OK");
  EXPECT_THAT(other.Elements(), ElementsAre("B"));
  const Path same_session{holder.session,
                          holder.session.Call<v1::SdOpenResponse>(
                              "dictionary: 'SYSDIC' granted_scope: true "
                              "open_mode: 1 name_mode: 1 version_status: 1")};
  EXPECT_EQ(same_session.Try("Lock", "lock_mode: 1"), "LOCKED");

  auto waiter = std::async(std::launch::async,
                           [&] { return other.Try("Lock", "lock_mode: 1"); });
  EXPECT_EQ(holder.Try("Unlock"), "OK");
  EXPECT_EQ(waiter.get(), "OK");
  other.Close();
  EXPECT_EQ(holder.Create("C"), "OK");
}

TEST_F(DictionaryTest, APathSwitchesScopeDomainVersionAndNames) {
  const std::string other = AddScope("OTHER", "READ");
  const Path path = Open(2);
  ASSERT_EQ(path.Create("A", "name { external: 'ALPHA' }"), "OK");
  ASSERT_EQ(
      path.Try(
          "CreateDomain",
          "name { internal: 'D' } version { internal: 'L' } sensitivity: 1"),
      "OK");
  EXPECT_EQ(path.Try("Switch", "name_mode: 2"), "OK");
  EXPECT_THAT(path.Elements(), ElementsAre("ALPHA"));
  EXPECT_EQ(path.Try("Switch", "domain { name: 'D' }"), "NOT_FOUND");
  EXPECT_EQ(path.Try("Switch", "domain { name: 'D' } version_status: 1"), "OK");
  EXPECT_THAT(path.Elements(), IsEmpty());
  EXPECT_EQ(path.Try("Switch", other), "NO_ACCESS");
  EXPECT_EQ(path.Try("Switch", other + "domain {} version { name: 'V1' }"),
            "OK");
  EXPECT_THAT(path.Elements(), IsEmpty());
  EXPECT_EQ(path.Try("Switch", "scope { name: 'DA' }"),
            "BAD_SCOPE_OR_PASSWORD");
}

TEST_F(DictionaryTest,
       AnEntityIsModifiedRenamedAndDeletedWithItsRelationships) {
  const Path path = Open(2, "name_mode: 2");
  ASSERT_EQ(path.Create("A", Attribute("COUNT", "integer: 3") +
                                 Attribute("COBOL-ALIAS", "text: 'An a'")),
            "OK");
  ASSERT_EQ(path.Create("B"), "OK");
  ASSERT_EQ(path.Create("R", "", "RECORD"), "OK");
  ASSERT_EQ(path.Relate({"R", "A"}), "OK");
  ASSERT_EQ(path.Relate({"R", "B"}), "OK");
  EXPECT_THAT(
      path.Elements(
          "filter { alias { name: 'COBOL-ALIAS' value { text: 'An a' } } }"),
      ElementsAre("A"));
  Wait(absl::Hours(0.25));
  EXPECT_EQ(path.Modify("A", "external_name: 'B'"), "ALREADY_EXISTS");
  EXPECT_EQ(path.Modify("A", "external_name: 'C' " + Attribute("COUNT", "") +
                                 Attribute("COBOL-ALIAS", "") +
                                 Attribute("UNITS", "text: 'm'")),
            "OK");
  EXPECT_EQ(path.Get("A", "COUNT"), "NOT_FOUND");
  EXPECT_EQ(path.Get("C", "COUNT") + path.Get("C", "COBOL-ALIAS") +
                path.Get("C", "UNITS"),
            "0m");
  EXPECT_EQ(path.Get("C", "DATE-CREATED") + " " + path.Get("C", "DATE-CHANGED"),
            "2001-09-09T01:46:40Z 2001-09-09T02:01:40Z");

  EXPECT_EQ(path.Try("ModifyRelationship",
                     kContains + Entities({"R", "C"}) +
                         Attribute("RELATIONSHIP-POSITION", "integer: 2000")),
            "BAD_VALUE");
  EXPECT_EQ(path.Try("ModifyRelationship",
                     kContains + Entities({"R", "C"}) +
                         Attribute("RELATIONSHIP-POSITION", "")),
            "OK");
  EXPECT_THAT(path.Relationships(kContains), ElementsAre("R B", "R C"));
  EXPECT_EQ(path.Delete("C"), "OK");
  EXPECT_THAT(path.Relationships(kContains), ElementsAre("R B"));
  EXPECT_EQ(path.Create("A"), "OK");
  const int number = path.Call<v1::SdListRelationshipsResponse>(kContains)
                         ->relationships(0)
                         .number();
  EXPECT_EQ(
      path.Try("DeleteRelationship",
               absl::StrCat(kContains, "entities { number: ", number, " }")),
      "OK");
  EXPECT_THAT(path.Relationships(kContains), IsEmpty());
}

TEST_F(DictionaryTest, ASynonymIsAcceptedWhereverItsEntitysNameIs) {
  const Path path = Open(2);
  ASSERT_EQ(path.Create("A"), "OK");
  ASSERT_EQ(path.Create("B"), "OK");
  ASSERT_EQ(path.Create("R", "", "RECORD"), "OK");
  const std::string a = kElement + Named("entity", "A");
  EXPECT_EQ(path.Try("CreateSynonym", a + "synonym { internal: 'B' }"),
            "ALREADY_EXISTS");
  EXPECT_EQ(path.Try("CreateSynonym", a + "synonym { internal: 'ALSO' }"),
            "OK");
  EXPECT_EQ(path.Create("ALSO"), "ALREADY_EXISTS");
  EXPECT_EQ(path.Relate({"R", "ALSO"}), "OK");
  EXPECT_THAT(path.Relationships(kContains), ElementsAre("R A"));
  EXPECT_EQ(path.Ask("InspectOccurrence", "occurrence { " + a + "}"),
            "synonyms: 'ALSO' versions: 'V1' access: 3");
  EXPECT_EQ(path.Try("DeleteSynonym", kElement + std::string("synonym: 'A'")),
            "BAD_ARGUMENT");
  EXPECT_EQ(
      path.Try("DeleteSynonym", kElement + std::string("synonym: 'also'")),
      "OK");
  EXPECT_EQ(path.Create("ALSO"), "OK");
}

TEST_F(DictionaryTest, ABatchIsAllOrNothing) {
  const Path path = Open(2);
  const auto create = [](const std::string& name) {
    return absl::StrCat("changes { create_entity { ", kElement,
                        "name { internal: '", name, "' } } } ");
  };
  EXPECT_THAT(
      path.Call<v1::SdBatchResponse>(create("A") + create("B") + create("A"))
          ->status()
          .message(),
      HasSubstr("change 3: "));
  EXPECT_THAT(path.Elements(), IsEmpty());
  EXPECT_EQ(path.Try("Batch", create("A") + create("B")), "OK");
  EXPECT_THAT(path.Elements(), ElementsAre("A", "B"));
}

TEST_F(DictionaryTest, NoChangeGetsRoundAGrant) {
  ASSERT_EQ(Open(2).Create("A", Attribute("COBOL-ALIAS", "text: 'x'")), "OK");
  AddUser("ann");
  Grant("ann", "SYSDIC", "all");
  Grant("ann", R"(SYSDIC\ELEMENT\COBOL-ALIAS)", "none");
  const Path path = Open(2, "", "ann");
  const std::string change =
      kElement + Named("entity", "A") + Attribute("COBOL-ALIAS", "");
  for (const std::string& refused :
       {path.Try("ModifyEntity", change),
        path.Try("Batch", "changes { modify_entity { " + change + " } }"),
        path.Delete("A"), path.Modify("A", Named("common", "/")),
        path.Try("CopyVersion"),
        path.Try("ListEntities",
                 kElement + std::string("filter { alias { name: 'COBOL-ALIAS' "
                                        "value { text: 'x' } } }"))}) {
    EXPECT_THAT(refused, HasSubstr("PERMISSION_DENIED"));
  }
  EXPECT_EQ(path.Modify("A", Attribute("COUNT", "integer: 2")), "OK");
}

using NamesOfDictionaries = DictionaryTest;

TEST_F(NamesOfDictionaries, ComeFromTheLogonAnEquationOrADevice) {
  ASSERT_OK(Admin().Run(
      "CreateDictionary",
      "dictionary: 'SYSDIC.DATA.SHOP' password: 'Secret' language: 9"));
  AddUser("ann", "ANN.SHOP,DATA");
  Grant("ann", "SYSDIC.DATA.SHOP", "read");
  const auto language = [](const Client& session, const std::string& name) {
    const auto reply = session.Call<v1::SdOpenResponse>(
        "granted_scope: true open_mode: 1 name_mode: 1 version_status: 1 "
        "dictionary: '" +
        name + "'");
    return ConditionOf(reply) == "OK" ? absl::StrCat(reply->language())
                                      : ConditionOf(reply);
  };
  const Client ann = Session("ann");
  for (const char* name : {"SYSDIC", "SYSDIC.DATA", "sysdic.data.shop:local"})
    EXPECT_EQ(language(ann, name), "9") << name;
  EXPECT_EQ(language(ann, "MINE"), "BAD_ARGUMENT");
  ASSERT_OK(ann.Command("FILE MINE=SYSDIC.DATA"));
  EXPECT_EQ(language(ann, "MINE"), "9");

  const Client far = Front().SignIn();
  EXPECT_THAT(
      far.Command("FILE RDICT1=SYSDIC.PUB.SYS;DEV=18#"),
      Fails(StatusCode::kFailedPrecondition, "no node with device = 18"));
  ASSERT_OK(far.Command("FILE RDICT1=SYSDIC.DATA.SHOP;DEV=17#"));
  EXPECT_THAT(language(far, "RDICT1"), HasSubstr("REMOTE HELLO first"));
  ASSERT_OK(
      far.Command(absl::StrCat("REMOTE:NODEX HELLO ANN/", kPassword, ".SHOP")));
  EXPECT_EQ(language(far, "RDICT1"), "9");
  EXPECT_EQ(language(far, "SYSDIC:NODEX"), "9");
  EXPECT_THAT(language(far, "SYSDIC.PUB.SYS:NODEX"),
              HasSubstr("PERMISSION_DENIED"));
}

}  // namespace
}  // namespace dsline::dictionary_test
