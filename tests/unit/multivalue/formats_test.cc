#include <map>

#include "backends/multivalue/formats/account_directory.h"
#include "common/status.h"
#include "tests/support/files.h"
#include "tests/support/matchers.h"
#include "tests/support/property.h"

namespace dsline::multivalue {
namespace {

using Items = std::map<std::string, std::string>;

// A static hashed file of modulo 2 and separation 1. The first group runs on
// into an overflow buffer, and the second is empty.
class HashedImage {
 public:
  HashedImage() {
    bytes.replace(0, 4, Hex("0C 01 EF AC"));
    Set(4, 18);
    Set(12, 2);
    Set(16, 1);
    Block(1024, 1044, 0xC010, Marks("A\xFFone^2]"));
    Block(1044, 1056, 0xC030, "");
    Set(1044 + 10, 0x0002, 2);
    Block(1056, 2048, 0xC010, "B\xFF" + std::string(466, 'b'));
    Block(1536, 0, 0x0002, "");
    Block(2048, 2068, 0xC030, Hex("43 FF 00 00 00 00 00 06"));
    Block(2068, 0, 0x0002, "");
  }

  void Set(size_t offset, uint32_t number, size_t size = 4) {
    for (size_t i = 0; i < size; ++i) {
      bytes[offset + i] = static_cast<char>(number >> (8 * i));
    }
  }

  std::string bytes = std::string(2560, '\0');

 private:
  void Block(size_t offset, uint32_t next, uint32_t flags,
             const std::string& payload) {
    Set(offset, next);
    Set(offset + 10, flags, 2);
    bytes.replace(offset + 12, payload.size(), payload);
  }
};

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

  absl::StatusOr<Items> ReadChanged(size_t offset, uint32_t number,
                                    size_t size = 4) {
    HashedImage image;
    image.Set(offset, number, size);
    scratch_.Write("F", image.bytes);
    return Read();
  }

  ScratchDirectory scratch_;
  std::vector<SourceFile> files_;
  std::vector<std::string> notices_;
};

TEST_F(FormatsTest, AHashedFileGivesEveryItemOfEveryGroup) {
  scratch_.Write("F", HashedImage().bytes);
  EXPECT_EQ(
      Read().value(),
      (Items{{"A", Marks("one^2]")}, {"B", std::string(466, 'b')}, {"C", ""}}));
}

TEST_F(FormatsTest, WhatCannotBeReadIsRefusedByName) {
  EXPECT_THAT(ReadChanged(0, 0x0C01EFAC), IsInvalid("F: big-endian"));
  EXPECT_THAT(ReadChanged(1, 2, 1), IsInvalid("64-bit"));
  EXPECT_THAT(ReadChanged(4, 25), IsInvalid("type 25"));
  EXPECT_THAT(ReadChanged(12, 9), IsInvalid("cut short"));
  EXPECT_THAT(ReadChanged(1024 + 10, 0xC090, 2), IsInvalid("oversize"));
  EXPECT_THAT(ReadChanged(2067, 0, 1), IsInvalid("padding over 255"));
  EXPECT_THAT(ReadChanged(2068, 1024), IsInvalid("leads back to byte 1024"));
  EXPECT_THAT(ReadChanged(2068, 4096), IsInvalid("no block at byte 4096"));
  EXPECT_THAT(ReadChanged(2061, 0, 1), IsInvalid("byte 2048 holds no item"));
}

TEST_F(FormatsTest, DamageAnywhereGivesItemsOrAnError) {
  ForAll([&] {
    constexpr int kHeaders[] = {4, 12, 1024, 1044, 1056, 2048, 2068};
    const absl::Status status =
        ReadChanged(kHeaders[Between(0, 6)] + Between(0, 11), Between(0, 255),
                    1)
            .status();
    return status.ok() || absl::IsInvalidArgument(status) ? ""
                                                          : status.ToString();
  });
}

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
  EXPECT_THAT(Read(), IsInvalid("not a plain file"));
  scratch_.Write("F/.Type1", "");
  EXPECT_EQ(Read().value(), (Items{{"FOURTEEN.CHARSMORE", "x"}}));
}

TEST_F(FormatsTest, NothingIsPassedOverInSilence) {
  scratch_.Write("README", "text");
  EXPECT_THAT(Read(), IsInvalid("holds no MultiValue file"));
  scratch_.Write("F/DATA.30", "");
  EXPECT_THAT(Read(), IsInvalid("dynamic hashed files"));
  EXPECT_THAT(notices_, Contains(HasSubstr("README: passed over")));
  EXPECT_THAT(notices_, Contains(HasSubstr("F: has no dictionary")));
}

}  // namespace
}  // namespace dsline::multivalue
