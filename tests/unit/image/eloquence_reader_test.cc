#include "tests/support/entry_reader_fixture.h"

namespace dsline::image {
namespace {

// The overlay must make no difference to this format.
class EloquenceReaderTest : public EntryReaderFixture {
 protected:
  EloquenceReaderTest()
      : EntryReaderFixture(
            "BEGIN DATA BASE B; ITEMS: T, X4; N, 2Z2; SETS:\n"
            "N: ONE, D; E: T; C: 9; N: TWO, D; E: T, N; C: 9; END.",
            "[items.N]\nscale = 1", "B.02.exp") {}
};

TEST_F(EloquenceReaderTest, EachSubItemIsAFieldAndALineMayStopEarly) {
  EXPECT_EQ(Entry(R"("ab",1,-12)"), "2ab  0A1K");
  EXPECT_EQ(Entry(R"( "a,b" , +1.0 )"), "2a,b 0A0{");
  EXPECT_EQ(Entry(",,3"), "2    0{0C");
  EXPECT_EQ(Entry(R"("abcd    ")"), "2abcd0{0{");
}

TEST_F(EloquenceReaderTest, EscapesAreOctalOrLiteral) {
  EXPECT_EQ(Entry(R"("\"\\\n\8")"), R"(2"\n80{0{)");
  EXPECT_EQ(Entry(R"("\1012\12\777")"),
            "2A2\n\xFF"
            "0{0{");
}

TEST_F(EloquenceReaderTest, TheSetComesFromTheFileNameOrFromSetLines) {
  EXPECT_THAT(*Read("\"a\"", "dir.2/b.01.EXP"), ElementsAre("1a   "));
  EXPECT_THAT(*Read("\"a\"", "one.exp"), ElementsAre("1a   "));
  EXPECT_THAT(
      *Read("# DATABASE = B\n# SET 01 = ONE\n\"a\"\n\n# SET 2 = OLD\n\"b\"",
            "all"),
      ElementsAre("1a   ", "2b   0{0{"));
  EXPECT_THAT(Read("\"a\"", "all"), IsInvalid("all:1: cannot tell which set"));
  EXPECT_THAT(Read("# SET 7 = NONE"),
              IsInvalid(":1: the database has no set 7"));
}

TEST_F(EloquenceReaderTest, ASetsNameBeatsANumberAndDoubtsAreSaid) {
  EXPECT_THAT(*Read("\"a\"\n", "ONE.2.exp"), ElementsAre("1a   "));
  EXPECT_THAT(warnings_, IsEmpty());
  EXPECT_THAT(*Read("\"a\"", "OTHER.01.exp"), ElementsAre("1a   "));
  EXPECT_THAT(warnings_, ElementsAre(HasSubstr("named for \"OTHER\""),
                                     HasSubstr("no line end")));
  EXPECT_OK(Read("# SET 1 = OLD\n"));
  EXPECT_THAT(warnings_, ElementsAre(HasSubstr("taken to mean ONE")));
  EXPECT_THAT(Read("# DATABASE = OTHER\n# SET 1 = OLD\n"),
              IsInvalid(":2: the database has no set"));
}

TEST_F(EloquenceReaderTest, LayoutLinesMatchItemsByName) {
  EXPECT_EQ(
      Entry("# SET 02 = TWO\n#  1 N 2 I\n#  3 T X4\n# a remark\n1,2,\"x\""),
      "2x   0A0B");
  EXPECT_THAT(Read("# 1 GONE X4"), IsInvalid("TWO has no item \"GONE\""));
  EXPECT_OK(Read("# 1 T X4\n\"x\"\n"));
  EXPECT_THAT(warnings_,
              ElementsAre(HasSubstr("want of a column: N(1), N(2)")));
  file_.set_set("ONE");
  EXPECT_THAT(Read("# SET 02 = TWO\n"),
              IsInvalid("the file holds TWO, not \"ONE\""));
}

TEST_F(EloquenceReaderTest, TextReachesTheDatabasesCharacterSet) {
  const std::string stored = "2\xC5   0{0{";
  EXPECT_EQ(Entry("\"\xC5\""), stored);
  EXPECT_EQ(Entry("\xEF\xBB\xBF\"é\""), stored);
  EXPECT_EQ(Entry("\xEF\xBB\xBF\"\\305\""), stored);
  EXPECT_THAT(Read("\"é\""), IsInvalid("looks like UTF-8"));
  file_.set_charset("utf-8");
  EXPECT_EQ(Entry("\"é\""), stored);
  file_.set_charset("latin1");
  EXPECT_EQ(Entry("\"\xE9\""), stored);
}

TEST_F(EloquenceReaderTest, AnotherSeparatorMustBeNamed) {
  EXPECT_THAT(Read("\"a\"\t1"),
              IsInvalid("expected \",\" after the closing quote"));
  file_.set_separator("\t");
  EXPECT_EQ(Entry("\"a\"\t\t1"), "2a   0{0A");
}

TEST_F(EloquenceReaderTest, AFaultNamesFileLineAndItem) {
  EXPECT_THAT(Read("\"a\"\n\"abcde\""),
              IsInvalid("B.02.exp:2: T: text of 5 bytes"));
  EXPECT_THAT(Read("\"a\",100"), IsInvalid(":1: N: \"100\" does not fit"));
  EXPECT_THAT(Read("\"a\",1.5"), IsInvalid(":1: N: \"1.5\" has more decimals"));
  EXPECT_THAT(Read("\"a\",\"1\""), IsInvalid(":1: N: expected a number"));
  EXPECT_THAT(Read("a"), IsInvalid(":1: T: expected text in double quotes"));
  EXPECT_THAT(Read("\"a\\\""),
              IsInvalid(":1: T: the closing quote is missing"));
  EXPECT_THAT(Read("\"a\",1,2,3"),
              IsInvalid(":1: more than the 3 fields of TWO"));
}

// A blank in front keeps a line from being read the quick way.
TEST_F(EloquenceReaderTest, APlainLineIsReadAsAnyOtherWouldBe) {
  for (const char* text :
       {R"("a")", R"("")", R"("a,b")", R"("abcde")", R"("\101")", "a", "\"a"}) {
    for (const char* number :
         {"1", "-12", "123", "1.0", "1.5", "", "-0", "+1", "1,2"}) {
      const std::string line = absl::StrCat(text, ",", number, ",7\n");
      EXPECT_EQ(Read(line), Read(" " + line)) << line;
    }
  }
}

}  // namespace
}  // namespace dsline::image
