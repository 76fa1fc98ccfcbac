#include "tests/support/entry_reader_fixture.h"
#include "tests/support/files.h"

namespace dsline::image {
namespace {

class CsvReaderTest : public EntryReaderFixture {
 protected:
  CsvReaderTest()
      : EntryReaderFixture(
            "BEGIN DATA BASE B; ITEMS: PART-NO, X4; COST, Z6; N, 2Z2; DAY, "
            "X6;\n"
            "SETS: N: S, M; E: PART-NO (0), COST; C: 9;\n"
            "N: WIDE, D; E: N, DAY; C: 9; N: WORDS, D; E: PART-NO; C: 9; END.",
            "[items.COST]\nscale = 2\nsign = 'unsigned'\n[items.N]\nsign = "
            "'unsigned'\n"
            "[items.DAY]\ndate = 'YYMMDD'",
            "S.csv") {}

  std::string Cost(const std::string& number) {
    const std::string entry = Entry("sep=;\na;" + number);
    return entry.size() == 11 ? entry.substr(5) : entry;
  }
};

TEST_F(CsvReaderTest, EveryWayOfSavingGivesTheSameEntries) {
  const std::string files[] = {
      "ab,1.5\ncd,2\n",
      "PART-NO,COST\r\nab,1.5\r\ncd,2",
      "\xEF\xBB\xBF\"Part No\";cost\r\n\"ab\";\"1,50\"\r\n;\r\n\r\ncd;2\r\n",
      "sep=|\nCOST|part_no|\n1.5|ab|\n2|cd|\n",
      "\xFF\xFE" + Utf16("PART-NO\tCOST\r\nab\t1.5\r\ncd\t2\r\n"),
      "\"ab  \", 0001.50+\r\"cd  \",+   2.00\r\x1A",
      "\"\",\"\"\nab,1.5,,\ncd,2,,\n"};
  for (const std::string& file : files) {
    EXPECT_THAT(Read(file).value_or(std::vector<std::string>()),
                ElementsAre("1ab  000150", "1cd  000200"))
        << file << Read(file).status();
    EXPECT_THAT(warnings_, IsEmpty());
  }
}

TEST_F(CsvReaderTest, QuotesHoldSeparatorsQuotesAndLineEnds) {
  EXPECT_EQ(Entry("\"a,\"\"\",1"), "1a,\" 000100");
  EXPECT_EQ(Entry("PART-NO,COST\r\n\"a\r\n\r\nb\",1\r\n"), "1a\n\nb000100");
  EXPECT_EQ(Entry("3\"x,1"), "13\"x 000100");
  EXPECT_THAT(Read("a,1\n\"b,2\nc,3\n"),
              IsInvalid("S.csv:2: a quote in this row is never closed"));
  EXPECT_THAT(Read("a,1\n\"b\"c\",2\n"),
              IsInvalid(":2: field 1 has more after"));
  file_.set_quote("'");
  EXPECT_EQ(Entry("'a,b',1"), "1a,b 000100");
  file_.set_quote("none");
  EXPECT_EQ(Entry("\"a,1"), "1\"a  000100");
}

TEST_F(CsvReaderTest, ANumberThatCouldBeReadTwoWaysIsRefused) {
  EXPECT_EQ(Cost("12,5-"), "00125}");
  EXPECT_EQ(Cost("1.234,5"), "123450");
  EXPECT_EQ(Cost("1,234.5"), "123450");
  EXPECT_EQ(Cost("0,120"), "000012");
  EXPECT_EQ(Cost(""), "000000");
  EXPECT_THAT(Cost("1.230"), HasSubstr("can be read in two ways"));
  EXPECT_THAT(Cost("1,230"), HasSubstr("can be read in two ways"));
  EXPECT_EQ(Entry("a,1.230"), "1a   000123");
  for (const char* bad : {"1,2,3", "-1-", "1.2E+3", "12 3", "5%", "-"}) {
    EXPECT_THAT(Cost(bad), HasSubstr("COST: ")) << bad;
  }
  file_.set_decimal_mark(",");
  EXPECT_EQ(Cost("1.230"), "123000");
  EXPECT_THAT(Cost("1.5"), HasSubstr("not a number"));
  file_.set_ignore_overlay(true);
  EXPECT_EQ(Cost("150"), "000150");
}

TEST_F(CsvReaderTest, AHeadingPicksItemsAndSubItems) {
  EXPECT_THAT(*Read("DAY,N,N\n1998-03-12,1,2\n050101,3,4", "WIDE.csv"),
              ElementsAre("20102980312", "20304050101"));
  EXPECT_THAT(*Read("n(2)\n7", "WIDE.csv"), ElementsAre("20007      "));
  EXPECT_THAT(warnings_, ElementsAre(HasSubstr("N(1), DAY")));
  EXPECT_THAT(Read("1,2,3/4/98", "WIDE.csv"),
              IsInvalid("DAY: \"3/4/98\" can be read in two ways"));
  EXPECT_THAT(Read("PART-NO,PRICE\n"),
              IsInvalid(":1: S has no item \"PRICE\""));
  EXPECT_THAT(Read("COST,COST\n"), IsInvalid("given too often"));
  EXPECT_THAT(Read("COST\n1"), IsInvalid("no column is PART-NO"));
}

TEST_F(CsvReaderTest, DigitsThatAreNoDateAreRefused) {
  for (const char* day : {"981399", "35866", "19980312"}) {
    EXPECT_THAT(Read(std::string("1,2,") + day, "WIDE.csv"), IsInvalid("DAY: "))
        << day;
  }
}

TEST_F(CsvReaderTest, AFileHasOneDecimalMarkAndOneHeading) {
  EXPECT_THAT(Read("a,\"18,95\"\nb,1.200"),
              IsInvalid(":2: COST: \"1.200\" has another decimal"));
  EXPECT_THAT(*Read("PART-NO\na\nPART-NO\nb", "WORDS.csv"),
              ElementsAre("3a   ", "3b   "));
  EXPECT_THAT(warnings_, ElementsAre(HasSubstr("repeats the heading")));
  EXPECT_EQ(Entry("Parts of 1998\nPART-NO,COST\na,1"), "1a   000100");
  EXPECT_THAT(Read("Parts of 1998\na,1"), IsInvalid("--title-lines"));
}

TEST_F(CsvReaderTest, ABlankAfterEachSeparatorIsNoData) {
  EXPECT_EQ(Entry("COST, PART-NO, \n1, ab, \n"), "1ab  000100");
  EXPECT_EQ(Entry("COST,PART-NO\n1, ab\n"), "1 ab 000100");
  EXPECT_EQ(Entry("\"\",\"\"\n\"\n\",0"), "1\n   000000");
}

TEST_F(CsvReaderTest, AFirstRowThatCouldBeAnUnknownHeadingIsPointedOut) {
  EXPECT_THAT(*Read("Part\nab\n", "WORDS.csv"), ElementsAre("3Part", "3ab  "));
  EXPECT_THAT(warnings_, ElementsAre(HasSubstr("taken as data")));
  file_.set_heading(false);
  EXPECT_EQ(Entry("COST,1"), "1COST000100");
}

TEST_F(CsvReaderTest, RowsMustHaveAllTheirFieldsAndNoMore) {
  EXPECT_THAT(Read("a;12,5"),
              IsInvalid(":1: this row can be split in two ways"));
  EXPECT_THAT(Read("a,1\nb\n"), IsInvalid(":2: COST: the row ends before"));
  EXPECT_THAT(Read("a,1\nb,1,5\n"),
              IsInvalid(":2: field 3 belongs to no column"));
  EXPECT_THAT(Read("a,1", "stock.csv"), IsInvalid("cannot tell which set"));
}

TEST_F(CsvReaderTest, TextOtherThanUtf8IsDetectedOrNamed) {
  EXPECT_EQ(Entry("é,0"), "1\xC5   000000");
  EXPECT_EQ(Entry("e\u0301,0"), "1\xC5   000000");
  EXPECT_EQ(Entry("Caf\xE9,0"),
            "1Caf\xC5"
            "000000");
  EXPECT_THAT(warnings_, ElementsAre(HasSubstr("read as windows-1252")));
  EXPECT_EQ(Entry("Caf\xC5,0"),
            "1Caf\xC5"
            "000000");
  EXPECT_THAT(warnings_, ElementsAre(HasSubstr("read as hp-roman8")));
  EXPECT_THAT(Read("\xEC\xE8\xF0\xF3,0"), IsInvalid(":1: this is not UTF-8"));
  file_.set_charset("windows-1252");
  EXPECT_EQ(Entry("\xE9,0"), "1\xC5   000000");
  EXPECT_THAT(Read("\xA9,0"), IsInvalid("PART-NO: hp-roman8 has no character"));
}

TEST_F(CsvReaderTest, OnlyAnApostropheThatGuardsAFormulaIsDropped) {
  EXPECT_EQ(Entry("'=A1,0"), "1=A1 000000");
  EXPECT_EQ(Entry("'tis,0"), "1'tis000000");
}

// A blank before a number keeps its row from being read the quick way.
TEST_F(CsvReaderTest, APlainRowIsReadAsAnyOtherWouldBe) {
  const std::vector<std::string> texts = {"a",        "\"a,b\"", "",  " a",
                                          "'=1",      "abcde",   "é", "a\"",
                                          "\"\"\"\"", "\"\"",    "-", "1.5"};
  const std::vector<std::string> numbers = {
      "1",   "1.5",   "-1.25",   "1.230", "1.239", "\"2\"",
      "1e2", "99999", "\"1,5\"", "",      "-0",    ".5"};
  for (const char* separator : {",", ";"}) {
    for (const char* first : {"1", "1.5", "\"1,5\""}) {
      for (const std::string& text : texts) {
        for (const std::string& number : numbers) {
          const std::string start =
              absl::StrCat("z", separator, first, "\n", text, separator);
          EXPECT_EQ(Read(absl::StrCat(start, number, "\n")),
                    Read(absl::StrCat(start, " ", number, "\n")))
              << start << number;
        }
      }
    }
  }
}

}  // namespace
}  // namespace dsline::image
