#include "common/text/text.h"

#include "absl/strings/str_cat.h"
#include "common/files/line_reader.h"
#include "common/files/toml_file.h"
#include "common/text/charset.h"
#include "tests/support/files.h"
#include "tests/support/matchers.h"

namespace dsline {
namespace {

TEST(Text, UserTextCannotBreakALineOrATerminal) {
  EXPECT_EQ(Printable("a\nb\x1B[0m é\xFF"), R"(a\x0ab\x1b[0m é\xff)");
  EXPECT_EQ(Quote(std::string(500, 'x')),
            "\"" + std::string(100, 'x') + "...\"");
}

TEST(Text, OverlongAndSurrogateFormsAreNotUtf8) {
  EXPECT_TRUE(IsUtf8("aé€😀"));
  for (const char* bad :
       {"C0 80", "E0 80 80", "ED A0 80", "F4 90 80 80", "C3"}) {
    EXPECT_FALSE(IsUtf8(Hex(bad))) << bad;
  }
}

TEST(Charset, ReplacesNothing) {
  EXPECT_EQ(*Charset::Roman8().Decode(Hex("C4 C5 D5 C6 C7")), "áéíóú");
  EXPECT_EQ(*Charset::Roman8().Encode("áéíóú"), Hex("C4 C5 D5 C6 C7"));
  EXPECT_THAT(Charset::Roman8().Encode("©"), IsInvalid("no character \"©\""));
  EXPECT_THAT(Charset::Roman8().Decode("\xFF"), IsInvalid("0xFF"));
  EXPECT_EQ(*Charset::Named("CP1252").value()->Decode("\x92\x80"), "’€");
}

TEST(Charset, RefusesSetsThatAreNotOneByteSupersetsOfAscii) {
  for (const char* name :
       {"utf-16", "shift_jis", "ibm037", "", "klingon", "iso-8859-1//IGNORE"}) {
    EXPECT_THAT(Charset::Named(name), IsInvalid("unknown character set"))
        << name;
  }
}

TEST(LineReader, EveryWayOfSavingGivesTheSameLinesInPiecesOfAnySize) {
  const std::string files[] = {"one\n\ntwo\n",
                               "one\n\ntwo",
                               "one\r\n\r\ntwo\r\n",
                               "one\r\rtwo\r",
                               "one\r\r\n\r\r\ntwo\r\r\n",
                               "one\r\n\r\ntwo\r\n\x1A",
                               "\xEF\xBB\xBFone\n\ntwo\n",
                               "\xFF\xFE" + Utf16("one\r\n\r\ntwo"),
                               "\xFE\xFF" + Utf16("one\n\ntwo", true),
                               Utf16("one\n\ntwo\n")};
  for (const std::string& file : files) {
    for (size_t piece = 1; piece <= 5; ++piece) {
      std::vector<std::string> lines;
      LineReader reader("f", [&](const LineReader::Line& line) {
        lines.push_back(absl::StrCat(line.number, line.text));
        return absl::OkStatus();
      });
      for (size_t at = 0; at < file.size(); at += piece) {
        ASSERT_OK(reader.Feed(file.substr(at, piece)));
      }
      ASSERT_OK(reader.Finish());
      EXPECT_THAT(lines, ElementsAre("1one", "2", "3two")) << Printable(file);
    }
  }
}

TEST(LineReader, DecodesSurrogatePairsAndNamesTheLineOfABrokenOne) {
  EXPECT_THAT(*SplitLines("f", Hex("FFFE 3DD8 00DE")), ElementsAre("😀"));
  EXPECT_THAT(SplitLines("f", Hex("FFFE 4100 0A00 00DE 4100")),
              IsInvalid("f:2: the UTF-16 text holds half"));
  EXPECT_THAT(SplitLines("f", Hex("FFFE 4100 41")), IsInvalid("ends inside"));
}

TEST(LineReader, RefusesALineWithoutEnd) {
  EXPECT_THAT(SplitLines("f", "a\n" + std::string(2 << 20, 'x')),
              IsInvalid("f:2: the line is longer"));
}

TEST(TomlTable, NamesTheLineOfAnUnknownKeyOrAWrongType) {
  const TomlTable typo = *TomlTable::Parse("c", "Name = 'x'\r\nnmae = 1\r\n");
  EXPECT_EQ(typo.String("name"), "x");
  EXPECT_THAT(typo.Check(), IsInvalid("c:2: unknown key \"nmae\""));

  const TomlTable wrong = *TomlTable::Parse("c", "\n[a.b]\nn = 'ten'");
  EXPECT_EQ(wrong.Tables("a")[0].second.Integer("n"), std::nullopt);
  EXPECT_THAT(wrong.Check(), IsInvalid("c:3: n must be a whole number"));

  EXPECT_THAT(TomlTable::Parse("c", "\na = = 1").status(), IsInvalid("c:2: "));
}

TEST(TomlTable, RefusesAKeyDeepEnoughToExhaustTheStack) {
  std::string key = "a";
  while (key.size() < 400'000) key += ".a";
  EXPECT_THAT(TomlTable::Parse("c", key + " = 1").status(), IsInvalid("c:1: "));
}

}  // namespace
}  // namespace dsline
