#include "absl/strings/escaping.h"
#include "tests/support/image_client.h"

namespace dsline {
namespace {

class ImageBtreeTest : public ShopTest {
 protected:
  static constexpr int kUncounted = 0x7FFFFFFF;

  void SetUp() override {
    CreateImage(R"(BEGIN DATA BASE SHOP; ITEMS: WORD, X4; N, I2; NOTE, X2; SETS:
      N: WORDS, M/INDEXED; E: WORD (1); C: 9;
      N: NUMBERS, A/INDEXED; E: N (1); C: 9;
      N: USES, D; E: WORD (WORDS), N (NUMBERS), NOTE; C: 9; END.)");
    ASSERT_OK(ImportImage(
        "SHOP", {{"WORDS.csv", "dog\ncat\ncap\ncar\nca@\n"},
                 {"USES.csv",
                  "cat,5,a\ncap,-3,b\ndog,200,c\ncat,-3,d\nca@,70000,e\n"}}));
  }

  static Result Search(const Base& base, const std::string& set,
                       const std::string& item, const std::string& op,
                       const Literal& value, const Literal& upper = {},
                       int mode = 4) {
    return base.Do(
        "Find", mode,
        absl::StrCat("set: '", set, "' item: '", item, "' op: '", op,
                     "' argument {", value.value.ShortDebugString(),
                     "} upper {", upper.value.ShortDebugString(), "}"));
  }

  static std::string Notes(const Base& base, const Result& found,
                           int mode = 5) {
    std::string notes = found == 0 ? "" : absl::StrCat(found.condition());
    if (!notes.empty()) return notes;
    for (const std::string& note : base.ReadOn("USES", mode, "NOTE"))
      notes += note;
    return notes;
  }
};

TEST_F(ImageBtreeTest, EachSearchTypeMakesItsSuperChainInKeyOrder) {
  const Base base = Open();
  const auto numbers = [&](const char* op, int value, int upper = 0) {
    return Notes(base, Search(base, "USES", "N", op, value, upper));
  };
  EXPECT_EQ(numbers("=", -3), "bd");
  EXPECT_EQ(numbers("<", 5), "bd");
  EXPECT_EQ(numbers("<=", 5), "bda");
  EXPECT_EQ(numbers(">", 5), "ce");
  EXPECT_EQ(numbers(">=", 5), "ace");
  EXPECT_EQ(numbers("[]", -3, 200), "bdac");
  EXPECT_EQ(numbers("[]", 6, 199), "17");
  EXPECT_EQ(Notes(base, Search(base, "USES", "WORD", "PK", "ca")), "ebad");
  EXPECT_EQ(Notes(base, Search(base, "USES", "WORD", "PK", "ca@")), "e");
  EXPECT_EQ(Notes(base, Search(base, "USES", "WORD", "@", "c@t")), "ebad");
  EXPECT_EQ(Notes(base, Search(base, "USES", "WORD", "@*", "d*")), "c");
  EXPECT_EQ(Notes(base, Search(base, "USES", "WORD", "PK", "ca"), 6), "dabe");
  EXPECT_EQ(base.Get("USES", 6), 14);
}

TEST_F(ImageBtreeTest, TheStatusDependsOnModeAndKindOfSet) {
  const Base base = Open();
  EXPECT_THAT(Search(base, "USES", "WORD", "PK", "ca").place(),
              ElementsAre(0, 4, 4, 5));
  EXPECT_THAT(Search(base, "USES", "WORD", "PK", "ca", {}, 24).place(),
              ElementsAre(0, kUncounted, kUncounted, kUncounted));
  EXPECT_THAT(Search(base, "WORDS", "WORD", "PK", "ca", {}, 24).place(),
              ElementsAre(0, kUncounted, 0, 0));
  EXPECT_THAT(Search(base, "WORDS", "WORD", "PK", "ca").place(),
              ElementsAre(0, 4, 0, 0));
  EXPECT_THAT(base.ReadOn("WORDS", 5, "WORD"),
              ElementsAre("ca@", "cap", "car", "cat"));
  EXPECT_EQ(base.Get("WORDS", 5), 15);
}

TEST_F(ImageBtreeTest, HpsStructuredArgumentIsRead) {
  const Base base = Open();
  const auto find = [&](const std::string& hex) {
    return Notes(base, base.Find("USES", "N", Raw(Hex(hex)), 4));
  };
  EXPECT_EQ(find("5B5D 0000 0004 0004 0000007B 0000B282"), "c");
  EXPECT_EQ(find("3C20 0000 0004 0000 00000000"), "bd");
  EXPECT_EQ(find("3C20 0001 0004 0000 00000000"), "-258");
  EXPECT_EQ(find("3C20 0000 0004 0004 00000000 00000000"), "-258");
  EXPECT_EQ(find("3C20 0000 0004 0000 00"), "-258");
  EXPECT_EQ(find("3F3F 0000 0004 0000 00000000"), "-258");
}

TEST_F(ImageBtreeTest,
       ModeOneTakesWildcardsOnlyUnderBtreeMode1AndModeTenNever) {
  const Base base = Open();
  const auto find = [&](const char* word, int mode) {
    return Notes(base, base.Find("USES", "WORD", word, mode));
  };
  EXPECT_EQ(find("ca@", 1), "e");
  ASSERT_EQ(base.Do("Control", 15), 0);
  EXPECT_EQ(find("ca@", 1), "ebad");
  EXPECT_EQ(find("ca@x", 21), "ebad");
  EXPECT_EQ(find("ca@", 10), "e");
  EXPECT_EQ(find("cat", 1), "ad");
  EXPECT_EQ(base.Find("USES", "N", 5, 21), -258);
  EXPECT_EQ(base.Do("Control", 15, "qualifier: '\\1'"), -258);
  ASSERT_EQ(base.Do("Control", 15, "qualifier: '%'"), 0);
  EXPECT_EQ(find("d%", 1), "c");
  ASSERT_EQ(base.Do("Control", 16), 0);
  EXPECT_EQ(find("d%", 1), "17");
}

TEST_F(ImageBtreeTest, AnIndexCanBeDroppedAndAddedWhileOpen) {
  const Base base = Open();
  ASSERT_OK(Change("drop_indexes: 'numbers'"));
  EXPECT_EQ(Search(base, "USES", "N", ">", 0), -259);
  EXPECT_EQ(base.Do("Control", 13, "qualifier: '\\0\\1\\0\\2'"), 0);
  EXPECT_EQ(Search(base, "USES", "N", ">", 0), 0);
  EXPECT_EQ(base.Do("Control", 13, "qualifier: '\\0\\2\\0\\2'"), 0);
  EXPECT_EQ(Search(base, "USES", "N", ">", 0), -259);
  EXPECT_EQ(base.Do("Control", 13, "qualifier: '\\0\\1\\0\\3'"), -21);
  EXPECT_OK(Change("add_indexes: 'NUMBERS'"));
  EXPECT_EQ(Search(base, "USES", "N", ">", 0), 0);
}

TEST_F(ImageBtreeTest, OnlyTheCreatorSetsTheDatabasesOwnWildcardRules) {
  const Base creator = Open(5);
  EXPECT_EQ(Open(5, "NONE").Do("Control", 14, "qualifier: '\\0\\10'"), -13);
  EXPECT_EQ(creator.Do("Control", 13, "qualifier: '\\0\\2\\0\\1'"), -14);
  EXPECT_EQ(creator.Do("Control", 14, "qualifier: '\\0\\10'"), 0);
  EXPECT_EQ(creator.Do("Control", 14, "qualifier: '\\0\\7\\0*'"), 0);
  const Base later = Open(5);
  EXPECT_EQ(Notes(later, later.Find("USES", "WORD", "d*")), "c");
  EXPECT_EQ(creator.Do("Control", 20), 0);
  EXPECT_EQ(creator.Do("Control", 1), -14);
  EXPECT_EQ(creator.Do("Control", 3), -31);
}

}  // namespace
}  // namespace dsline
