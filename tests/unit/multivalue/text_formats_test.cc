#include <map>

#include "absl/strings/str_replace.h"
#include "backends/multivalue/formats/account_directory.h"
#include "backends/multivalue/formats/lossless.h"
#include "common/status.h"
#include "tests/support/files.h"
#include "tests/support/matchers.h"
#include "tests/support/property.h"

namespace dsline::multivalue {
namespace {

constexpr char kDictionary[] =
    "WHO^D^1\nDAY^D^2^D4/"
    "E\nPART^D^3^^^^M^L\nPRICE^D^4^MD2^^^M^L\nTOTAL^I^SUM(PRICE)\n";

// Each item of the first file as ID=BODY, or the error.
std::string Read(const std::map<std::string, std::string>& files,
                 Level level = Level::kData,
                 const DelimitedOptions& options = {}) {
  const ScratchDirectory directory;
  for (const auto& [name, contents] : files) directory.Write(name, contents);
  const auto ignore = [](absl::string_view) {};
  const auto found = FindSourceFiles(directory.path(), ignore, options);
  if (!found.ok()) return std::string(found.status().message());
  std::string items = found->front().name + ":";
  const absl::Status status = found->front().Read(
      level,
      [&](absl::string_view id, absl::string_view body) {
        absl::StrAppend(&items, " ", id, "=", ShowMarks(body));
        return absl::OkStatus();
      },
      ignore);
  return status.ok() ? items : std::string(status.message());
}

std::string Table(const std::string& csv) {
  return Read({{"F.csv", csv}, {"D_F.txt", kDictionary}});
}

TEST(DelimitedTest, ItemLinesComeWithAnyMarksAndLineEnds) {
  for (const std::string& text :
       {std::string("1^a]b\\c^\n2^\n"), Marks("1^a]b|c^\r\n\r\n2^"),
        std::string("\xEF\xBB\xBF"
                    "1þaýbücþ\n2þ\n"),
        Utf16("1^a]b\\c^\r2^\r")}) {
    EXPECT_EQ(Read({{"F.TXT", text}}), "F: 1=a]b|c^ 2=");
  }
  EXPECT_EQ(Read({{"F.txt", "1\ta~b\n"}}, Level::kData, {{"\t", "~", "!"}}),
            "F: 1=a]b");
  EXPECT_THAT(Read({{"F.txt", "1^a\n2,b\n"}}),
              HasSubstr("F.txt:2: the id has no attribute mark"));
  EXPECT_THAT(Read({{"F.txt", "1^M\xFCller\n"}}),
              HasSubstr("F.txt:1: a letter here would be a mark"));
  EXPECT_THAT(Read({{"README.txt", "Read me\n"}}),
              HasSubstr("holds no MultiValue file"));
}

TEST(DelimitedTest, ATableIsConvertedByItsDictionaryAndSpillsOntoFurtherRows) {
  for (const char* csv : {"F,WHO,DAY,PART,PRICE,TOTAL\n1,Müller,15/01/"
                          "2024,P1,\"$1,012.50\",9\n,,,,3.9,\n",
                          "sep=;\r\n@id;who;day;part;price;;\r\n1;M\xFCller;"
                          "2024-01-15;P1;1.012,50;;\r\n;;;;3,90;;\r\n"}) {
    EXPECT_EQ(Table(csv), "F: 1=Müller^20469^P1^101250]390");
  }
}

TEST(DelimitedTest, ATableThatWouldLoseSomethingIsRefusedAtItsLine) {
  EXPECT_THAT(Table("F,PRICE\n1,1.005\n"),
              HasSubstr("F.csv:2: PRICE: 1.005 has more than 2 decimals"));
  EXPECT_THAT(Table("F,DAY\n1,30/02/2024\n"),
              HasSubstr("F.csv:2: DAY: \"30/02/2024\" is not a date"));
  EXPECT_THAT(Table("F,COLOUR\n"),
              HasSubstr("F.csv:1: the dictionary has no field \"COLOUR\""));
  EXPECT_THAT(Table("WHO,DAY\n"), HasSubstr("no column holds the id"));
  EXPECT_THAT(Table("F,WHO\n1,a,b\n"),
              HasSubstr("F.csv:2: field 3 belongs to no column"));
  EXPECT_THAT(Table("F,WHO\n1,\"a\n"),
              HasSubstr("F.csv:2: a quote in this row is never closed"));
}

TEST(DelimitedTest, ATableWithoutADictionaryGetsOne) {
  const std::map<std::string, std::string> files = {
      {"F.tsv", "NO\tNAME\tTAG\n007\ta\tx\n\t\ty\n"}};
  EXPECT_EQ(Read(files), "F: 007=a^x]y");
  EXPECT_EQ(Read(files, Level::kDictionary),
            "F: NO=D^0^^^10L^S NAME=D^1^^^10L^S TAG=D^2^^^10L^M^LINES");
}

TEST(DelimitedTest, TheIdIsTheColumnHeadedSoWhereverItStands) {
  EXPECT_EQ(Read({{"F.csv", "NAME,@ID\nAnn,7\n"}}), "F: 7=Ann");
}

TEST(DelimitedTest, ARowWithoutAnIdAddsNothingToASingleValuedField) {
  EXPECT_THAT(Table("F,WHO\n1,Ann\n,Bob\n"),
              HasSubstr("F.csv:3: WHO is single-valued"));
  EXPECT_THAT(Table("F,PRICE\n1,1.00\n2,2.50\n,3.50\n"),
              HasSubstr("F.csv:4: this row may be a total"));
  EXPECT_EQ(Table("F,PRICE\n1,1.00\n2,2.50\nTotal,3.50\n"),
            "F: 1=^^^100 2=^^^250");
}

TEST(DelimitedTest, ADateThatTheFieldWouldShowIsReadByTheField) {
  EXPECT_EQ(Table("F,DAY\n1,03/04/1998\n"), "F: 1=^11051");
  EXPECT_THAT(Table("F,DAY\n1,3/4/98\n"), HasSubstr("--date-order"));
  EXPECT_THAT(Table("F,DAY\n1,11051\n"), HasSubstr("--internal"));
}

TEST(DelimitedTest, AFileHasOneCharacterSet) {
  const DelimitedOptions cyrillic{.charset = *Charset::Named("iso-8859-5")};
  EXPECT_EQ(Read({{"F.csv", "ID,A\n1,\xD0\xB5\n2,\xD0\xB5\xD0\n"}},
                 Level::kData, cyrillic),
            "F: 1=\xD0\xB5 2=\xD0\xB5\xD0");
}

TEST(AccountDirectoryTest, AFileIsNamedAsItsVocNamesIt) {
  const std::map<std::string, std::string> files = {
      {"VOC/CUSTOMER.HISTORY", "F\nCUSTOMER.H000\nD_CUSTOMER.000"},
      {"CUSTOMER.H000/1", "x"},
      {"D_CUSTOMER.000/A", "D\n1"}};
  EXPECT_EQ(Read(files), "CUSTOMER.HISTORY: 1=x");
  EXPECT_EQ(Read(files, Level::kDictionary), "CUSTOMER.HISTORY: A=D^1");
}

std::string ExportOf(const std::string& id, const std::string& body) {
  LosslessWriter writer;
  v1::ImportAccountRequest step;
  step.mutable_start()->set_account("A");
  std::string text = writer.Write(step);
  step.set_file("F");
  text += writer.Write(step);
  v1::RawItem& item = *step.mutable_items()->add_items();
  item.set_id(id);
  item.set_body(body);
  text += writer.Write(step);
  step.set_finish(true);
  return text + writer.Write(step);
}

absl::StatusOr<std::string> ItemIn(const std::string& text) {
  const ScratchDirectory directory;
  std::string items;
  RETURN_IF_ERROR(ReadLossless(
      directory.Write("A.mvx", text), [&](v1::ImportAccountRequest& step) {
        for (const v1::RawItem& item : step.items().items())
          items += item.id() + "=" + item.body();
        return absl::OkStatus();
      }));
  return items;
}

TEST(LosslessTest, AnyBytesComeBack) {
  ForAll([] {
    const std::string id = AnyOf(" a%^\n\x01\xE9", Between(1, 5));
    const std::string body =
        std::string(Between(0, 1) * 4090, ' ') + AnyBytes(Between(0, 40));
    const std::string text = ExportOf(id, body);
    const bool same =
        ItemIn(absl::StrReplaceAll(text, {{"\n", " \r\n"}})).value_or("") ==
        id + "=" + body;
    return same ? "" : text;
  });
}

TEST(LosslessTest, DamageIsNoticed) {
  const std::string text = ExportOf("1", Marks("a]b"));
  EXPECT_THAT(text, HasSubstr("\nITEM 1^a]b\n"));
  EXPECT_THAT(ItemIn(absl::StrReplaceAll(text, {{"a]b", "a]c"}})),
              IsInvalid("checksum is wrong"));
  EXPECT_THAT(ItemIn(text.substr(0, text.find("END"))), IsInvalid("cut short"));
  EXPECT_THAT(ItemIn(text + "ITEM 2^x"),
              IsInvalid("A.mvx:6: nothing may follow"));
}

}  // namespace
}  // namespace dsline::multivalue
