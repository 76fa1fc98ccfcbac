#include <map>

#include "backends/multivalue/formats/account_directory.h"
#include "common/status.h"
#include "tests/support/files.h"
#include "tests/support/hashed_files.h"
#include "tests/support/matchers.h"

namespace dsline::multivalue {
namespace {

using Items = ItemMap;

class FormatsTest : public ::testing::Test {
 protected:
  // The data of the directory's first file.
  absl::StatusOr<Items> Read() {
    const auto notice = [&](absl::string_view text) {
      notices_.emplace_back(text);
    };
    ASSIGN_OR_RETURN(files_, FindSourceFiles(scratch_.path(), notice));
    Items items;
    RETURN_IF_ERROR(files_[0].Read(
        Level::kData,
        [&](absl::string_view id, absl::string_view body) {
          items.emplace(id, body);
          return absl::OkStatus();
        },
        notice));
    return items;
  }

  // Each file as NAME=DATA+DICTIONARY.
  std::vector<std::string> Found() {
    Read().IgnoreError();
    std::vector<std::string> found;
    found.reserve(files_.size());
    for (const SourceFile& file : files_) {
      found.push_back(
          absl::StrCat(file.name, "=",
                       file.data.lexically_relative(scratch_.path()).string(),
                       "+", file.dictionary.filename().string()));
    }
    return found;
  }

  void WriteHashed(const std::string& name, const Items& items = {{"1", "x"}}) {
    scratch_.Write(name, WriteUniVerse(items, {}).groups);
  }

  ScratchDirectory scratch_;
  std::vector<SourceFile> files_;
  std::vector<std::string> notices_;
};

TEST_F(FormatsTest, ADirectoryItemIsTheSameHoweverItWasSaved) {
  const std::string saved[] = {Marks("a\nb]c\n\n"), Marks("a\r\nb]c\r\n\r\n"),
                               Marks("a\rb]c\r\r"),
                               Marks("\xEF\xBB\xBF"
                                     "a\nb]c\n\n")};
  for (const std::string& contents : saved) {
    scratch_.Write("F/K", contents);
    EXPECT_EQ(Read().value().at("K"), Marks("a^b]c^"));
  }
  scratch_.Write("F/K", "\xFF\xFE" + Utf16("a\r\nb"));
  EXPECT_EQ(Read().value().at("K"), Marks("a^b"));
  scratch_.Write("F/K", "a\rb\r\nc\n");
  EXPECT_EQ(Read().value().at("K"), Marks("a\rb\r^c"));
}

TEST_F(FormatsTest, NamesFollowTheHostsRules) {
  scratch_.Write("F/1%A2", "x");
  scratch_.Write("d_f/N", "D\n1");
  EXPECT_EQ(Read().value(), (Items{{"1%A2", "x"}}));
  std::filesystem::rename(scratch_.path() / "d_f", scratch_.path() / "F.DIC");
  EXPECT_EQ(Read().value(), (Items{{"1*2", "x"}}));
  EXPECT_THAT(notices_, IsEmpty());
}

TEST_F(FormatsTest, OnlyATypeOneFileMayNest) {
  scratch_.Write("F/FOURTEEN.CHARS/MORE", "x");
  EXPECT_THAT(Read(), IsInvalid("create the empty file .Type1"));
  scratch_.Write("F/.Type1", "");
  EXPECT_EQ(Read().value(), (Items{{"FOURTEEN.CHARSMORE", "x"}}));
}

TEST_F(FormatsTest, NothingIsPassedOverInSilence) {
  scratch_.Write("README", "text");
  EXPECT_THAT(Read(), IsInvalid("holds no MultiValue file"));
  scratch_.Write("F/DATA.30", "");
  EXPECT_THAT(Read(), IsInvalid("F/OVER.30: is missing"));
  EXPECT_THAT(notices_,
              Contains(AllOf(HasSubstr("README: "), HasSubstr("passed over"))));
  EXPECT_THAT(notices_, Contains(HasSubstr("F: has no dictionary")));
}

TEST_F(FormatsTest, ObjectCodeIsKeptByteForByte) {
  const std::string code = Hex("01 00 0A 0D 0A FE 0A");
  scratch_.Write("F/K", code);
  EXPECT_EQ(Read().value().at("K"), code);
}

TEST_F(FormatsTest, AUniVerseVocShowsWhichEscapesHold) {
  scratch_.Write("F/a?\\b%Sc", "x");
  WriteHashed("VOC",
              {{"NEWACC", Marks("F^/usr/uv/NEWACC")}, {"F", Marks("F^F")}});
  EXPECT_EQ(Read().value(), (Items{{"a/b%Sc", "x"}}));
  WriteHashed("VOC",
              {{"NEWACC", Marks("F^C:\\U2\\UV\\NEWACC")}, {"F", Marks("F^F")}});
  EXPECT_EQ(Read().value(), (Items{{"a?\\b/c", "x"}}));
}

TEST_F(FormatsTest, ADirectoryOfHashedFilesIsAMultiLevelFile) {
  for (const char* name : {"F/F", "F/1998", "D_F"}) WriteHashed(name);
  const HashedImage dynamic = WriteUniData({{"1", "x"}}, /*dynamic=*/true);
  scratch_.Write("F/OLD/dat001", dynamic.groups);
  scratch_.Write("F/OLD/over001", dynamic.overflow);
  EXPECT_THAT(Found(),
              ElementsAre("F=F/F+D_F", "F,1998=F/1998+D_F", "F,OLD=F/OLD+D_F"));
}

TEST_F(FormatsTest, TheVocDecidesWhatIsAFileAndWhichDictionaryIsIts) {
  WriteHashed("VOC", {{"VOC", Marks("F^VOC^D_VOC")},
                      {"A.SYNONYM", Marks("F^ORDERS^D_ORDERS")},
                      {"ORDERS", Marks("F^ORDERS^D_ORDERS")},
                      {"HISTORY", Marks("F^old/ORDERS^D_ORDERS")},
                      {"BP", Marks("DIR^BP^D_VOC")},
                      {"GONE", Marks("F^GONE^D_GONE")},
                      {"OUTSIDE", Marks("F^../elsewhere/ORDERS^D_ORDERS")}});
  for (const char* name : {"D_VOC", "ORDERS", "D_ORDERS", "old/ORDERS",
                           "I_ORDERS/INDEX.000", "OTHER/VOC"})
    WriteHashed(name);
  scratch_.Write("BP/PROGRAM", "END");
  scratch_.Write("ORDERS.csv", "a,b");
  scratch_.Write("book.xlsx", Hex("50 4B 03 04") + std::string(26, ' ') +
                                  "[Content_Types].xml");
  EXPECT_THAT(Found(), ElementsAre("BP=BP+D_VOC", "HISTORY=old/ORDERS+D_ORDERS",
                                   "ORDERS=ORDERS+D_ORDERS", "VOC=VOC+D_VOC"));
  for (const char* notice :
       {"ORDERS.csv: passed over", "as the indexes of", "as another account",
        "book.xlsx: it is a workbook", "are not here: GONE"}) {
    EXPECT_THAT(notices_, Contains(HasSubstr(notice)));
  }
}

TEST_F(FormatsTest, NamesThatDifferInCaseKeepTheirOwnDictionaries) {
  for (const char* name : {"LISTS", "lists", "D_LISTS", "D_lists"})
    WriteHashed(name);
  EXPECT_THAT(Found(),
              ElementsAre("LISTS=LISTS+D_LISTS", "lists=lists+D_lists"));
}

}  // namespace
}  // namespace dsline::multivalue
