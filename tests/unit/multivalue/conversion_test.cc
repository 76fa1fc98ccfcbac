#include "backends/multivalue/conversions/conversion.h"

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "common/files/files.h"
#include "tests/support/files.h"
#include "tests/support/matchers.h"
#include "tests/support/property.h"

namespace dsline::multivalue {
namespace {

// The text, and after a "!" any status but 0.
std::string Shown(const Converted& result) {
  const int status = static_cast<int>(result.status);
  return status == 0 ? result.text : absl::StrCat(result.text, "!", status);
}

struct Case {
  const char* code;
  const char* value;
  const char* result;
};

void ExpectAll(decltype(Oconv)* convert, Dialect dialect,
               const std::vector<Case>& cases) {
  for (const auto& [code, value, result] : cases) {
    EXPECT_EQ(Shown(convert(code, value, dialect)), result)
        << code << " of " << value;
  }
}

TEST(Conversion, Dates) {
  ExpectAll(Oconv, Dialect::kQm,
            {{"D", "9000", "21 AUG 1992"},
             {"D0", "9000", "21 AUG"},
             {"d2.", "9000", "08.21.92"},
             {"D4/E", "9000", "21/08/1992"},
             {"D-YMD", "9000", "1992-08-21"},
             {"DY2", "9000", "92"},
             {"DWA", "9000", "FRIDAY"},
             {"DJ", "9000", "234"},
             {"DQ", "9000", "3"},
             {"DF", "9000", "August 21, 1992"},
             {"D2/MDY[Z,Z]", "1", "1/1/68"},
             {"D*1/", "A*9000", "08/21/1992"},
             {"DI", "8/21/92", "9000"},
             {"D", "99999999", "99999999!1"},
             {"D5", "1", "1!2"}});
  ExpectAll(Iconv, Dialect::kQm,
            {{"D", "082192", "9000"},
             {"D", "21aug1992", "9000"},
             {"D", "August 21, 92", "9000"},
             {"DE", "21.8.92", "9000"},
             {"DYMD", "19920821", "9000"},
             {"D", "4/31/92", "8888!3"},
             {"D", "21/8/92", "!1"},
             {"D", "8/21", "!1"},
             {"D", "MAY JUNE 92", "!1"}});
}

TEST(Conversion, Times) {
  ExpectAll(Oconv, Dialect::kPick,
            {{"MT", "10800", "03:00"},
             {"MTHS", "45296", "12:34:56PM"},
             {"MTH", "60", "12:01AM"},
             {"MTS.", "3661", "01.01.01"},
             {"MT", "-1", "-1!1"}});
  ExpectAll(Iconv, Dialect::kQm,
            {{"MT", "430", "16200"},
             {"MT", "12:15AM", "900"},
             {"MT", "2:30 pm", "52200"},
             {"MT", "1:00:30PM", "46830"},
             {"MT", "1:60", "!1"},
             {"MT", "noon", "!1"}});
}

TEST(Conversion, NumbersAreExactAtAnyWidth) {
  ExpectAll(Oconv, Dialect::kPick,
            {{"MD2,", "-123456789012345678901234",
              "-1,234,567,890,123,456,789,012.34"},
             {"MD13", "99950", "100.0"},
             {"MD13T", "99950", "99.9"},
             {"MD02", "-4", "0"},
             {"MD2P", "1.5", "1.50"},
             {"MR2E", "-250", "<2.50>"},
             {"MR2M", "-250", "2.50-"},
             {"MR2N", "-250", "2.50"},
             {"MR2$(*8)", "250", "***$2.50"},
             {"MR%4", "7", "0007"},
             {"ML#3", "ABCDE", "ABC"},
             {"MR#3", "ABCDE", "CDE"},
             {"ML(###-####)", "5550142", "555-0142"},
             {"MD2X", "1", "1!2"}});
  ExpectAll(Iconv, Dialect::kPick,
            {{"MD2", "$1,234.505", "123451"},
             {"MD2", "-$5", "-500"},
             {"MD2", "$-5", "-500"},
             {"MR2", "2.50CR", "-250"},
             {"MR2(*8)", "****2.50", "250"},
             {"MD2", "--5", "!1"},
             {"MD2", "1.2.3", "!1"},
             {"MD2", "$", "!1"}});
}

TEST(Conversion, Text) {
  ExpectAll(Oconv, Dialect::kPick,
            {{"MCT", "zoé d'arc", "Zoé D'Arc"},
             {"MCA", "é-1", "é"},
             {"MCDX", "255", "FF"},
             {"MCXD", "ff", "255"},
             {"MY", "4869", "Hi"},
             {"MY", "486", "486!1"},
             {"G1,2", "a,b,c,d", "b,c"},
             {"T2,2", "héllo", "él"},
             {"L", "héllo", "5"},
             {"L3", "four", ""},
             {"L2,4", "four", "four"},
             {"TCUST;X;;1", "C7", "C7!2"}});
}

TEST(Conversion, TheDialectsDiffer) {
  const Case qm[] = {{"DM", "9000", "08"},     {"MTH", "0", "12:00am"},
                     {"MR2D", "-1", "0.01db"}, {"MR2", "", "0.00"},
                     {"T2", "abc", "bc"},      {"MX", "10", "0A"}};
  const char* pick[] = {"8", "12:00AM", "0.01  ", "", "ab", "3130"};
  for (size_t i = 0; i < std::size(qm); ++i) {
    EXPECT_EQ(Oconv(qm[i].code, qm[i].value, Dialect::kQm).text, qm[i].result);
    EXPECT_EQ(Oconv(qm[i].code, qm[i].value, Dialect::kPick).text, pick[i]);
  }
}

TEST(Conversion, ArraysKeepTheirMarksAndCodesApplyInTurn) {
  EXPECT_EQ(Shown(Oconv("MD1", Marks("1]x|3^"), Dialect::kQm)),
            Marks("0.1]x|0.3^!1"));
  EXPECT_EQ(Shown(Oconv(Marks("DMA]MCT"), "9000", Dialect::kQm)), "August");
  EXPECT_EQ(Shown(Iconv(Marks("D]MCU"), "21 aug 92", Dialect::kQm)), "9000");
}

// Dates start after the year 99: one shown with two digits reads as recent.
TEST(Conversion, WhatIsShownInFullReadsBackTheSame) {
  ForAll([]() -> std::string {
    const Dialect dialect = Between(0, 1) == 0 ? Dialect::kQm : Dialect::kPick;
    const std::pair<std::vector<const char*>, int> families[] = {
        {{"D", "D4/", "D4-E", "D-YMD", "DF"}, Between(-680'000, 2'900'000)},
        {{"MTS", "MTHS"}, Between(0, 86'399)},
        {{"MD2,$", "MD3<", "MR2C", "MR2D", "ML0-", "MR2(*16)"},
         Between(-99'999'999, 99'999'999)}};
    for (const auto& [codes, number] : families) {
      for (const char* code : codes) {
        const std::string shown =
            Oconv(code, absl::StrCat(number), dialect).text;
        if (Shown(Iconv(code, shown, dialect)) != absl::StrCat(number)) {
          return absl::StrCat(code, " shows ", number, " as ", shown);
        }
      }
    }
    return "";
  });
}

// The results of a running ScarletDME, which are kept beside the checkout.
TEST(Conversion, AgreesWithARealServerButForItsDefects) {
  const auto table = ReadFile("../shared/data/mv-conversions.tsv");
  if (!table.ok()) GTEST_SKIP() << table.status();
  std::vector<std::string> differences;
  for (const absl::string_view line :
       absl::StrSplit(*table, '\n', absl::SkipEmpty())) {
    if (line[0] == '#') continue;
    const std::vector<std::string> row = absl::StrSplit(line, '\t');
    const Converted ours =
        (row[0] == "OCONV" ? Oconv : Iconv)(row[1], row[2], Dialect::kQm);
    if (ours.text != row[3] ||
        absl::StrCat(static_cast<int>(ours.status)) != row[4]) {
      differences.push_back(
          absl::StrCat(row[1], " ", row[2], " = ", Shown(ours)));
    }
  }
  EXPECT_THAT(
      differences,
      ElementsAre("DY2 11689 = 00", "DY2 -1 = 67", "MT -1 = -1!1",
                  "MTS -3600 = -3600!1", "MT 12:00AM = 0", "MT 1:30 PM = 48600",
                  "MTH 12:30AM = 1800", "MTHS 12:00:01AM = 1",
                  "MTHS 06:07:08PM = 65228", "ML(###-####) 5551234 = 555-1234",
                  "ML(###-####) 12 = 12 -    ", "MR2M -1234 = 12.34-",
                  "MD2 $12.34 = 1234", "MD2,$ -$5.00 = -500",
                  "MD2,$ $-5.00 = -500", "MCDX 255 = FF"));
}

}  // namespace
}  // namespace dsline::multivalue
