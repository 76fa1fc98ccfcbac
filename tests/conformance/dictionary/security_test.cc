#include "tests/support/dictionary_fixture.h"

namespace dsline::dictionary_test {
namespace {

using DictionarySecurityTest = DictionaryTest;

constexpr char kA[] =
    "occurrence { entity_type { name: 'ELEMENT' } entity { name: 'A' } } ";

TEST_F(DictionarySecurityTest, EachRightAllowsItsOwnCallsAndWhatItBrings) {
  std::map<std::string, std::string> allowed;
  for (const std::string right :
       {"SECURE", "EXTEND", "CREATE", "READ", "DOMAIN", "VERSION"}) {
    const std::string scope = AddScope("HAS-" + right, right);
    const Path customizing = Open(4, scope);
    if (customizing.opened() == "OK") {
      allowed[right] += " structure";
      customizing.Close();
    }
    const Path path = Open(2, scope);
    const std::string name = "name { internal: 'BY-" + right + "' } ";
    const std::tuple<const char*, const char*, std::string> calls[] = {
        {" scope", "CreateScope", name},
        {" create", "CreateEntity", kElement + name},
        {" read", "ListEntities", kElement},
        {" domain", "CreateDomain",
         name + "version { internal: 'V' } sensitivity: 1"},
        {" version", "CreateVersion", name}};
    for (const auto& [word, method, request] : calls) {
      const std::string condition = path.Try(method, request);
      if (condition != "NO_ACCESS")
        allowed[right] += condition == "OK" ? word : condition;
    }
    path.Close();
  }
  EXPECT_EQ(allowed,
            (std::map<std::string, std::string>{{"SECURE", " scope"},
                                                {"EXTEND", " structure"},
                                                {"CREATE", " create read"},
                                                {"READ", " read"},
                                                {"DOMAIN", " domain version"},
                                                {"VERSION", " version"}}));
}

TEST_F(DictionarySecurityTest, AccessFollowsRightAssociationAndSensitivity) {
  const Path owner = Open(2);
  ASSERT_EQ(owner.Create("A"), "OK");
  Strings table;
  for (const auto& [right, association] : {std::pair("CREATE", 2),
                                           {"CREATE", 1},
                                           {"CREATE", 0},
                                           {"READ", 1},
                                           {"READ", 0}}) {
    const std::string name = absl::StrCat(right, association);
    const Path path = Open(2, AddScope(name, right));
    ASSERT_EQ(owner.Modify("A", Attribute("SENSITIVITY", "integer: 0")), "OK");
    ASSERT_EQ(
        owner.Try("SetAssociation", absl::StrCat(kA, Named("scope", name),
                                                 "access: ", association)),
        association == 0 ? "NOT_FOUND" : "OK");
    table.emplace_back();
    for (int sensitivity = 0; sensitivity <= 2; ++sensitivity) {
      ASSERT_EQ(
          owner.Modify("A", Attribute("SENSITIVITY",
                                      absl::StrCat("integer: ", sensitivity))),
          "OK");
      table.back() += path.Modify("A", Attribute("COUNT", "integer: 1")) == "OK"
                          ? 'm'
                      : path.Elements().empty() ? '-'
                                                : 'r';
      EXPECT_NE(path.Delete("A"), "OK");
      EXPECT_NE(path.Modify("A", kPublic), "OK");
      EXPECT_NE(path.Modify("A", "external_name: 'B'"), "OK");
    }
  }
  EXPECT_THAT(table, ElementsAre("mmm", "rrm", "-rm", "rrr", "-rr"));
}

TEST_F(DictionarySecurityTest, AnAssociationMustAddSomethingAndCanBeGivenUp) {
  const Path reader = Open(2, AddScope("READER", "READ"));
  const Path owner = Open(2);
  ASSERT_EQ(owner.Create("A"), "OK");
  ASSERT_EQ(owner.Create("B", kPublic), "OK");
  const std::string to_reader = kA + Named("scope", "READER");
  EXPECT_EQ(owner.Try("SetAssociation", to_reader + "access: 2"), "NO_ACCESS");
  EXPECT_EQ(owner.Try("SetAssociation", to_reader + "access: 1"), "OK");
  EXPECT_EQ(owner.Try("SetAssociation", to_reader + "access: 1"),
            "ALREADY_EXISTS");
  EXPECT_THAT(reader.Elements("filter { access_set: 2 }"), ElementsAre("A"));
  EXPECT_THAT(reader.Elements("filter { access_set: 5 }"), ElementsAre("B"));
  EXPECT_EQ(
      owner.Ask("InspectOccurrence", to_reader),
      "versions: 'V1' associations { scope: 'READER' access: 1 } access: 1");
  EXPECT_EQ(reader.Ask("InspectOccurrence", kA), "versions: 'V1' access: 1");
  EXPECT_EQ(reader.Try("SetAssociation", to_reader), "OK");
  EXPECT_THAT(reader.Elements(), ElementsAre("B"));

  ASSERT_EQ(
      owner.Try(
          "CreateDomain",
          "name { internal: 'D' } version { internal: 'L' } sensitivity: 1"),
      "OK");
  const std::string enter = "domain { name: 'D' } version_status: 1";
  EXPECT_EQ(reader.Try("Switch", enter), "NO_ACCESS");
  EXPECT_EQ(
      owner.Try("SetAssociation",
                "domain { name: 'D' } scope { name: 'READER' } access: 1"),
      "OK");
  EXPECT_EQ(reader.Try("Switch", enter), "OK");
  EXPECT_THAT(owner.Ask("ListDomains", Named("domain", "D")),
              HasSubstr("sensitivity: 1 scopes: 'READER'"));
}

TEST_F(DictionarySecurityTest, AScopeGivesOnlyWhatItHasAndSeesOnlyWhatItOwns) {
  const std::string boss = AddScope("BOSS", "SECURE CREATE");
  AddScope("STRANGER", "READ");
  const std::string clerk = AddScope("CLERK", "CREATE", boss);
  const Path path = Open(3, boss);
  EXPECT_EQ(path.Try("CreateScope",
                     "name { internal: 'X' } rights: SCOPE_RIGHT_EXTEND"),
            "NO_ACCESS");
  EXPECT_THAT(path.Ask("ListScopes"),
              AllOf(HasSubstr("CLERK"), Not(HasSubstr("STRANGER")),
                    Not(HasSubstr("argon"))));
  EXPECT_EQ(path.Try("ListScopes", Named("scope", "STRANGER")), "NO_ACCESS");
  EXPECT_EQ(path.Try("ModifyScope", Named("scope", "BOSS") +
                                        "rights { rights: SCOPE_RIGHT_READ }"),
            "NO_ACCESS");
  EXPECT_EQ(
      path.Try("ModifyScope", Named("scope", "DA") + "new_password: 'mine'"),
      "NO_ACCESS");

  ASSERT_EQ(path.Try("Switch", clerk), "OK");
  ASSERT_EQ(path.Create("A"), "OK");
  EXPECT_EQ(path.Try("ModifyScope", Named("scope", "CLERK") +
                                        "password: 'no' new_password: 'new'"),
            "BAD_SCOPE_OR_PASSWORD");
  EXPECT_EQ(
      path.Try("ModifyScope", Named("scope", "CLERK") + "new_password: 'new'"),
      "OK");
  ASSERT_EQ(path.Try("Switch", boss), "OK");
  EXPECT_EQ(path.Try("Switch", clerk), "BAD_SCOPE_OR_PASSWORD");
  EXPECT_EQ(path.Try("ModifyScope", Named("scope", "CLERK") +
                                        "rights { rights: SCOPE_RIGHT_READ }"),
            "IN_USE");
  EXPECT_EQ(path.Try("DeleteScope",
                     Named("scope", "CLERK") + Named("heir", "STRANGER")),
            "NO_ACCESS");
  EXPECT_EQ(
      path.Try("DeleteScope", Named("scope", "CLERK") + Named("heir", "DA")),
      "BAD_SCOPE_OR_PASSWORD");
  EXPECT_EQ(path.Try("DeleteScope", Named("scope", "CLERK")), "OK");
  EXPECT_EQ(path.Get("A", "SCOPE-OWNER") + path.Get("A", "SCOPE-CHANGED"),
            "BOSSBOSS");
}

TEST_F(DictionarySecurityTest, AGrantCanStandInForAScopesPassword) {
  ASSERT_EQ(Open(2, AddScope("MAKER", "CREATE")).Create("A"), "OK");
  AddUser("ann");
  Grant("ann", "SYSDIC", "all");
  const std::string granted = "granted_scope: true scope { name: '' }";
  EXPECT_THAT(Open(2, granted, "ann").Elements(), IsEmpty());
  EXPECT_EQ(Open(2, granted, "ann").Create("B"), "NO_ACCESS");
  Grant("ann", "SYSDIC", "all", "dictionary_scope: 'maker'");
  EXPECT_THAT(Open(2, granted, "ann").Elements(), ElementsAre("A"));
}

}  // namespace
}  // namespace dsline::dictionary_test
