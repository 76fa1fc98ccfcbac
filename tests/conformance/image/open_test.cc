#include <functional>

#include "tests/support/image_client.h"

namespace dsline {
namespace {

using ImageOpenTest = ShopTest;

TEST_F(ImageOpenTest, AllSixtyFourPairsOfModesAgreeOrConflictAsHpSays) {
  // A row for each mode wanted, a column for each mode held. Positive numbers
  // are MPE errors under condition -1.
  const std::vector<int> expected[] = {
      {0, 48, 91, 48, 0, 48, 91, 48},   {48, 0, 91, -32, 48, 0, 91, -32},
      {90, 90, 91, 90, 90, 90, 91, 90}, {90, 90, 91, 90, 48, 0, 91, -32},
      {0, 48, 91, 48, 0, 48, 91, 48},   {48, 0, 91, 0, 48, 0, 91, 0},
      {90, 90, 91, 90, 90, 90, 91, 90}, {90, 90, 91, 90, 48, 0, 91, 0}};
  for (int wanted = 1; wanted <= 8; ++wanted) {
    std::vector<int> row;
    for (int held = 1; held <= 8; ++held) {
      const Base first = Open(held);
      ASSERT_EQ(first.opened(), 0);
      const Base second = Open(wanted);
      const Result& result = second.opened();
      row.push_back(result == -1 ? result.halfwords()[2] : result.condition());
      first.Close();
      second.Close();
    }
    EXPECT_EQ(row, expected[wanted - 1]) << "wanted " << wanted;
  }
}

TEST_F(ImageOpenTest, TwoOpensOfOneSessionMustAgreeAndHaveTheirOwnCursors) {
  const Base first = Open(5);
  EXPECT_EQ(Base(first.session(), "SHOP", 3).opened(), -1);
  const Base second(first.session(), "SHOP", 5);
  EXPECT_EQ(first.Get("CUSTOMER", 2).status.record(), 1);
  EXPECT_EQ(second.Get("CUSTOMER", 2).status.record(), 1);
}

TEST_F(ImageOpenTest, ThePasswordChoosesTheClass) {
  for (const auto& [password, user_class] : {std::pair("READER", 10),
                                             {"WRITER;/JOE;", 20},
                                             {"WRITER  ", 20},
                                             {";", 64},
                                             {"", 64}}) {
    const Base base = Open(5, password);
    EXPECT_EQ(base.reply().user_class(), user_class) << password;
    EXPECT_THAT(base.opened().halfwords(),
                ElementsAre(0, user_class, 0, 0, 0, 0x5191, 0, 0, 5, 0));
  }
}

TEST_F(ImageOpenTest, AnUnknownPasswordIsClassZeroWhichHereReachesNothing) {
  EXPECT_EQ(Open(3, "reader").opened().status.message(),
            "BAD PASSWORD - GRANTS ACCESS TO NOTHING");
  AddUser("ann");
  Grant("ann", "SHOP", "all");
  EXPECT_EQ(Base(Session("ann"), "SHOP", 3, ";").opened(), -21);
  Grant("ann", "SHOP", "all", "image_class: 20");
  EXPECT_EQ(Base(Session("ann"), "SHOP", 3).reply().user_class(), 20);
}

TEST_F(ImageOpenTest, ASharedPasswordGivesTheHighestClass) {
  CreateImage(
      "BEGIN DATA BASE B; PASSWORDS: 9 SAME; 3 SAME; ITEMS: A, X4;\n"
      "SETS: N: S, D; E: A; C: 1; END.");
  EXPECT_EQ(Base(Session(), "B", 5, "SAME").reply().user_class(), 9);
}

TEST_F(ImageOpenTest, BadNamesAndModesAreConditions) {
  EXPECT_EQ(Base(Session(), "  shop;", 5).opened(), 0);
  EXPECT_EQ(Base(Session(), "9SHOP", 5).opened(), -11);
  EXPECT_EQ(Open(9).opened(), -31);
  const Result missing = Base(Session(), "NONE", 5).opened();
  EXPECT_EQ(missing, -1);
  EXPECT_EQ(missing.halfwords()[2], 52);
}

TEST_F(ImageOpenTest, TheLogonsGroupAndAccountComeBeforeABareName) {
  CreateImage(
      "BEGIN DATA BASE SHOP; ITEMS: A, X4; SETS: N: COPY, D; E: A;\n"
      "C: 1; END.",
      "SHOP.TEST.SYS");
  const auto is_copy = [&](const char* name) {
    return Base(Session(), name, 5).Get("COPY", 2) == 11;
  };
  EXPECT_FALSE(is_copy("SHOP"));
  EXPECT_TRUE(is_copy("shop.test"));
  // A qualified name must not fall back to what may be the live database.
  EXPECT_EQ(Base(Session(), "SHOP.TSET", 5).opened(), -1);
  ASSERT_OK(
      Admin().Run("ChangeUser", "name: 'admin' logon: 'MANAGER.SYS,TEST'"));
  EXPECT_TRUE(is_copy("SHOP"));
}

TEST_F(ImageOpenTest, ASessionOpensOneDatabaseAtMost63TimesAnd127InAll) {
  const Client session = Session();
  for (const char* name : {"A", "B", "C"}) {
    CreateImage(
        "BEGIN DATA BASE B; ITEMS: A, X4; SETS: N: S, D; E: A; C: 1; END.",
        name);
  }
  for (const char* name : {"A", "B"}) {
    for (int i = 0; i < 63; ++i) ASSERT_EQ(Base(session, name, 5).opened(), 0);
    EXPECT_EQ(Base(session, name, 5).opened(), 61);
  }
  EXPECT_EQ(Base(session, "C", 5).opened(), 0);
  EXPECT_EQ(Base(session, "C", 5).opened(), -198);
}

TEST_F(ImageOpenTest, ClosingEndsThePathAndRewindingKeepsIt) {
  const Base base = Open();
  for (const int mode : {2, 3}) {
    ASSERT_EQ(base.Get("CUSTOMER", 7, 5, "NAME"), 0);
    const Result rewound = base.Close(mode, "CUSTOMER");
    EXPECT_EQ(rewound, 0);
    EXPECT_EQ(rewound.status.unchanged(), 0b1110);
    EXPECT_EQ(base.Get("CUSTOMER", 2, {}, "*").data, "NAME=Ash");
  }
  EXPECT_EQ(base.Close(3, "NONE"), -21);
  EXPECT_EQ(base.Close(4), -31);
  EXPECT_EQ(base.Close(), 0);
  EXPECT_EQ(base.Get("CUSTOMER", 2), -11);
}

// HP's own example: a set with the lists (0,18,13/9), and seven items.
class ClassListTest : public GatewayTest {
 protected:
  void SetUp() override {
    CreateImage(R"(BEGIN DATA BASE B; PASSWORDS: 9 P9; 12 P12; 13 P13; 18 P18;
      ITEMS: A, I1; B, I1 (13/); C, I1 (/); D, I1 (/19); E, I1 (18/13);
             F, I1 (/13,18); G, I1 (12/0);
      SETS: N: S, D (0,18,13/9); E: A, B, C, D, E, F, G; C: 9;
            N: OPEN, D; E: A, B; C: 9; END.)");
    ASSERT_OK(ImportImage("B", {{"S.exp", "0"}}));
  }

  // The items on which `call` succeeds for the class.
  std::string ItemsWhere(
      int user_class, int mode,
      const std::function<Result(const Base&, const char*)>& call) {
    const Base base(Session(), "B", mode, absl::StrCat("P", user_class));
    std::string items;
    for (const char* item : {"A", "B", "C", "D", "E", "F", "G"}) {
      if (call(base, item) == 0) items += item;
    }
    base.Close();
    return items;
  }

  std::string Readable(int user_class, int mode) {
    return ItemsWhere(user_class, mode, [](const Base& base, const char* item) {
      return base.Get("S", 4, 1, item);
    });
  }
};

TEST_F(ClassListTest, EachClassReadsWhatHpsTableSays) {
  for (const int mode : {1, 3, 4}) {
    EXPECT_EQ(Readable(0, mode), "AG");
    EXPECT_EQ(Readable(9, mode), "ABCDEFG");
    EXPECT_EQ(Readable(12, mode), "");
    EXPECT_EQ(Readable(13, mode), "ABEF");
    EXPECT_EQ(Readable(18, mode), "AEF");
  }
}

TEST_F(ClassListTest, EachClassUpdatesWhatHpsTableSays) {
  int fresh = 0;
  const auto update = [&](const Base& base, const char* item) {
    base.Lock(1);
    base.Get("S", 4, 1, ";");
    return base.Update("S", {{item, ++fresh}});
  };
  for (const int mode : {1, 3, 4}) {
    EXPECT_EQ(ItemsWhere(0, mode, update), "G");
    EXPECT_EQ(ItemsWhere(9, mode, update), "ABCDEFG");
    EXPECT_EQ(ItemsWhere(12, mode, update), "");
    EXPECT_EQ(ItemsWhere(13, mode, update), "EF");
    EXPECT_EQ(ItemsWhere(18, mode, update), "F");
  }
  EXPECT_EQ(ItemsWhere(9, 2, update), "");
  EXPECT_EQ(ItemsWhere(13, 2, update), "EF");
}

TEST_F(ClassListTest, ASetsWriterSeesLessInAModeThatCannotAdd) {
  for (const int mode : {2, 5, 6, 7, 8}) EXPECT_EQ(Readable(9, mode), "A");
}

}  // namespace
}  // namespace dsline
