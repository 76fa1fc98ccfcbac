#include "backends/image/formats/eloquence_reader.h"

#include "backends/image/schema/compiler.h"
#include "common/status.h"
#include "tests/support/files.h"
#include "tests/support/matchers.h"

namespace dsline::image {
namespace {

class EloquenceReaderTest : public ::testing::Test, public EntrySink {
 protected:
  // Each entry, after the digit of its set's number.
  absl::StatusOr<std::vector<std::string>> Read(const std::string& contents,
                                                const char* name = "B.02.exp") {
    entries_.clear();
    file_.set_name(name);
    ASSIGN_OR_RETURN(const auto reader,
                     NewEloquenceReader(schema_, file_, *this));
    RETURN_IF_ERROR(reader->Feed(contents));
    RETURN_IF_ERROR(reader->Finish());
    return entries_;
  }

  std::string Entry(const std::string& line) {
    return Read(line).value().at(0);
  }

  absl::Status Add(int set, int64_t, absl::string_view entry) override {
    entries_.push_back(absl::StrCat(set + 1, entry));
    return absl::OkStatus();
  }

  const Schema schema_ = *Schema::From(
      CompileSchema("s",
                    "BEGIN DATA BASE B; ITEMS: T, X4; N, 2Z2; SETS:\n"
                    "N: ONE, D; E: T; C: 9; N: TWO, D; E: T, N; C: 9; END.")
          ->definition);
  v1::ImageImportFile file_;
  std::vector<std::string> entries_;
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

TEST_F(EloquenceReaderTest, LayoutLinesMatchItemsByName) {
  EXPECT_EQ(
      Entry("# SET 02 = TWO\n#  1 N 2 I\n#  3 T X4\n# a remark\n1,2,\"x\""),
      "2x   0A0B");
  EXPECT_THAT(Read("# 1 GONE X4"), IsInvalid("TWO has no item \"GONE\""));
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

}  // namespace
}  // namespace dsline::image
