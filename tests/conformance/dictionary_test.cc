#include "absl/strings/escaping.h"
#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"
#include "dsline/v1/dictionary_service.pb.h"
#include "tests/support/test_gateway.h"

namespace dsline {
namespace {

constexpr char kElement[] = "entity_type { name: 'element' } ";
constexpr char kContains[] =
    "relationship_type { entity_types { name: 'RECORD' } "
    "entity_types { name: 'ELEMENT' } } ";
constexpr char kPublic[] =
    "attributes { name: 'SENSITIVITY' value { integer: 1 } }";

// The condition without its prefix, or the gRPC error.
template <typename Response>
std::string ConditionOf(const absl::StatusOr<Response>& reply) {
  if (!reply.ok()) return reply.status().ToString();
  return std::string(absl::StripPrefix(
      v1::SdCondition_Name(reply->status().condition()), "SD_CONDITION_"));
}

std::string Entities(const Strings& names) {
  return "entities { name: '" + absl::StrJoin(names, "' } entities { name: '") +
         "' } ";
}

// One SdOpen, whether or not it succeeded.
struct Path {
  template <typename Response>
  absl::StatusOr<Response> Call(const std::string& request) const {
    return session.Call<Response>(
        absl::StrCat("dcb: ", reply->dcb(), " ", request));
  }

  template <typename Response>
  std::string Try(const std::string& request = "") const {
    return ConditionOf(Call<Response>(request));
  }

  std::string opened() const { return ConditionOf(reply); }
  void Close() const { EXPECT_EQ(Try<v1::SdCloseResponse>(), "OK"); }

  std::string Create(const std::string& name, const std::string& more = "",
                     const std::string& type = "ELEMENT") const {
    return Try<v1::SdCreateEntityResponse>(
        absl::StrCat("entity_type { name: '", type, "' } name { internal: '",
                     name, "' } ", more));
  }

  std::string Relate(const Strings& names, const std::string& more = "") const {
    return Try<v1::SdCreateRelationshipResponse>(kContains + Entities(names) +
                                                 more);
  }

  std::string SetStatus(const std::string& version, int status) const {
    return Try<v1::SdSetVersionStatusResponse>(absl::StrCat(
        "version { name: '", version, "' } version_status: ", status));
  }

  Strings Elements() const {
    const auto listed = Call<v1::SdListEntitiesResponse>(kElement).value();
    Strings names;
    for (const auto& each : listed.entities()) names.push_back(each.name());
    return names;
  }

  Strings Relationships(const std::string& request) const {
    const auto listed = Call<v1::SdListRelationshipsResponse>(request).value();
    Strings lines;
    for (const auto& each : listed.relationships()) {
      lines.push_back(absl::StrJoin(each.entities(), " "));
    }
    return lines;
  }

  Client session;
  absl::StatusOr<v1::SdOpenResponse> reply;
};

class DictionaryTest : public GatewayTest {
 protected:
  void SetUp() override {
    ASSERT_OK(
        Admin().Run("CreateDictionary", "password: 'Secret' language: 7"));
  }

  // As DA in the test version, with `changes` to that.
  Path Open(int mode, const std::string& changes = "",
            const std::string& user = "admin") const {
    v1::SdOpenRequest request;
    ParseText(
        "dictionary: 'SYSDIC' scope { name: 'DA' } password: 'Secret' "
        "name_mode: 1 version_status: 1",
        request);
    request.set_open_mode(mode);
    ParseText(changes, request);
    const Client session = Session(user);
    return {session, session.Call<v1::SdOpenResponse>(request)};
  }

  // Gives the changes that open as the new scope.
  std::string AddScope(const std::string& name,
                       const std::string& rights) const {
    const Path path = Open(2);
    EXPECT_EQ(path.Try<v1::SdCreateScopeResponse>(absl::StrCat(
                  "name { internal: '", name, "' } rights: [", rights, "]")),
              "OK");
    path.Close();
    return "scope { name: '" + name + "' } password: '' ";
  }
};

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
      {"dictionary: 'sysdic.pub.sys:local'", "OK"},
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
  EXPECT_EQ(Open(4, AddScope("PLAIN", "SCOPE_RIGHT_CREATE")).opened(),
            "NO_ACCESS");
  const Path path = Open(4, AddScope("BUILDER", "SCOPE_RIGHT_EXTEND") +
                                "domain { name: 'NONE' } version_status: 2");
  EXPECT_EQ(path.opened(), "OK");
  EXPECT_EQ(path.reply->version_number(), 0);
  EXPECT_EQ(path.Try<v1::SdListEntitiesResponse>(kElement), "WRONG_OPEN_MODE");
}

TEST_F(DictionaryTest, ADomainIsANameSpaceThatMayBePrivate) {
  const std::string other = AddScope("OTHER", "SCOPE_RIGHT_READ");
  const Path common = Open(2);
  ASSERT_EQ(common.Create("A"), "OK");
  for (const char* domain : {"name { internal: 'MINE' } sensitivity: 1",
                             "name { internal: 'OURS' } sensitivity: 2"}) {
    ASSERT_EQ(common.Try<v1::SdCreateDomainResponse>(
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
            "BLANK=false JUSTIFY= SIGN= UNITS= SYNCHRONIZE=false ID-NUMBER=0 "
            "SENSITIVITY=0 SCOPE-OWNER=DA DATE-CREATED=2001-09-09T01:46:40Z "
            "DATE-CHANGED=2001-09-09T01:46:40Z SCOPE-CHANGED=DA "
            "DESCRIPTION=How many");
}

TEST_F(DictionaryTest, ABadEntityIsNotCreated) {
  const Path path = Open(2);
  ASSERT_EQ(path.Create("A"), "OK");
  const auto attribute = [](const std::string& name, const std::string& value) {
    return "attributes { name: '" + name + "' value { " + value + " } }";
  };
  EXPECT_EQ(path.Create("a"), "ALREADY_EXISTS");
  EXPECT_EQ(path.Create("B", "name { external: 'A' }"), "ALREADY_EXISTS");
  EXPECT_EQ(path.Create("B C"), "BAD_ARGUMENT");
  EXPECT_EQ(path.Create("B", "", "NONE"), "NOT_FOUND");
  EXPECT_EQ(path.Create("B", attribute("CAPACITY", "integer: 1")), "NOT_FOUND");
  EXPECT_EQ(path.Create("B", attribute("SCOPE-OWNER", "text: 'X'")),
            "BAD_ARGUMENT");
  EXPECT_EQ(path.Create("B", attribute("COUNT", "text: '1'")), "BAD_VALUE");
  EXPECT_EQ(path.Create("B", attribute("ELEMENT-TYPE", "text: 'abc'")),
            "BAD_VALUE");
  EXPECT_EQ(path.Create("B", attribute("SENSITIVITY", "integer: 3")),
            "BAD_VALUE");
  EXPECT_EQ(path.Create("B", attribute("IMAGE-DATASET-TYPE", "text: 'ODD'"),
                        "IMAGE-DATASET"),
            "BAD_VALUE");
  EXPECT_EQ(Open(1).Create("B"), "WRONG_OPEN_MODE");
  EXPECT_THAT(path.Elements(), ElementsAre("A"));
}

TEST_F(DictionaryTest, EachVersionHoldsItsOwnAndOnlyTestVersionsChange) {
  const Path path = Open(3);
  ASSERT_EQ(path.Create("A"), "OK");
  ASSERT_EQ(path.Try<v1::SdCreateVersionResponse>("name { internal: 'V2' }"),
            "OK");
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
  ASSERT_EQ(path.Try<v1::SdCreateRelationshipResponse>(
                type + Entities({"X", "X", "/", "X", "X"})),
            "OK");
  EXPECT_THAT(path.Relationships(type), ElementsAre("X X / X X"));
}

TEST_F(DictionaryTest, AScopeSeesItsOwnAndWhatIsPublic) {
  const Path maker = Open(2, AddScope("MAKER", "SCOPE_RIGHT_CREATE"));
  const Path reader = Open(2, AddScope("READER", "SCOPE_RIGHT_READ"));
  ASSERT_EQ(maker.Create("MINE"), "OK");
  ASSERT_EQ(maker.Create("OURS", kPublic), "OK");
  ASSERT_EQ(maker.Create("R", kPublic, "RECORD"), "OK");
  ASSERT_EQ(maker.Relate({"R", "MINE"}, kPublic), "OK");
  EXPECT_THAT(maker.Elements(), ElementsAre("MINE", "OURS"));
  EXPECT_THAT(Open(1).Elements(), ElementsAre("MINE", "OURS"));
  EXPECT_THAT(reader.Elements(), ElementsAre("OURS"));
  EXPECT_THAT(reader.Relationships(kContains), IsEmpty());
  EXPECT_EQ(reader.Create("X"), "NO_ACCESS");
  EXPECT_EQ(maker.Try<v1::SdCreateScopeResponse>("name { internal: 'X' }"),
            "NO_ACCESS");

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
       {path.Try<v1::SdGetEntityResponse>(entity +
                                          "attributes { name: ' units' }"),
        path.Try<v1::SdListEntitiesResponse>("entity_type { name: 'RECORD' }"),
        path.Try<v1::SdListRelationshipsResponse>(kContains), path.Create("B"),
        path.Try<v1::SdCreateVersionResponse>("name { internal: 'V2' }")}) {
    EXPECT_THAT(refused, HasSubstr("PERMISSION_DENIED"));
  }
}

TEST_F(DictionaryTest, ADcbBelongsToItsSessionUntilClosed) {
  const Path path = Open(1);
  const Path stranger{Open(1).session, path.reply};
  EXPECT_EQ(stranger.Try<v1::SdListEntitiesResponse>(kElement), "NOT_OPEN");
  EXPECT_EQ(stranger.Try<v1::SdCloseResponse>(), "NOT_OPEN");
  path.Close();
  EXPECT_EQ(path.Try<v1::SdCloseResponse>(), "NOT_OPEN");
}

}  // namespace
}  // namespace dsline
