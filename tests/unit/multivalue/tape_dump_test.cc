#include <map>

#include "absl/strings/str_format.h"
#include "backends/multivalue/formats/account_directory.h"
#include "common/status.h"
#include "tests/support/files.h"
#include "tests/support/matchers.h"
#include "tests/support/property.h"

namespace dsline::multivalue {
namespace {

using Items = std::map<std::string, std::string>;

constexpr char kEnd[] = "\xFFX";

std::string Label(absl::string_view reel = "01") {
  return absl::StrFormat("\xFFL 0FA0 10:15:00  14 APR 1998 %-47s\xFE%s", "JOBS",
                         reel);
}

std::string OnTape(const std::string& id, const std::string& body) {
  const std::string whole = id + "\xFE" + body + "\xFE\xFB";
  std::string bytes;
  for (size_t at = 0; at < whole.size(); at += 120) {
    bytes += (at == 0 ? "" : "\xFF\xFB") + whole.substr(at, 120);
  }
  return bytes;
}

absl::StatusOr<Items> Read(const std::string& dump) {
  const ScratchDirectory scratch;
  const SourceFile file{.data = scratch.Write("JOBS", dump)};
  Items items;
  RETURN_IF_ERROR(file.Read(
      Level::kData,
      [&](absl::string_view id, absl::string_view body) {
        items.emplace(id, body);
        return absl::OkStatus();
      },
      [](absl::string_view notice) { ADD_FAILURE() << notice; }));
  return items;
}

TEST(TapeDump, IsTheSameWhateverPadsItsBlocks) {
  const std::string items =
      Hex("4B 31 FE 41 FE 42 FD 43 FE FB") + "K2\xFE\xFB" + kEnd;
  const Items expected = {{"K1", Marks("A^B]C")}, {"K2", ""}};
  EXPECT_EQ(Read(Label() + items).value(), expected);
  for (const char filler : {'\xFB', '\0', ' '}) {
    const std::string padding(432, filler);
    EXPECT_EQ(Read(absl::StrCat(Label(), padding, items, padding)).value(),
              expected);
  }
  EXPECT_EQ(Read(Label() + items + "\r\n").value(), expected);
  EXPECT_THAT(Read(Label() + kEnd).value(), IsEmpty());
}

TEST(TapeDump, ABreakCanFallAnywhereInAnItem) {
  for (size_t size = 110; size < 125; ++size) {
    const std::string body = std::string(size, 'a') + "\xFBz\xFE";
    EXPECT_EQ(Read(Label() + OnTape("K", body) + kEnd).value(),
              (Items{{"K", body}}));
  }
}

TEST(TapeDump, KeepsEveryByteOfEveryItem) {
  ForAll([]() -> std::string {
    Items items;
    std::string dump = Label();
    for (int id = Between(0, 4); id > 0; --id) {
      const std::string key = absl::StrCat(id);
      items[key] = AnyOf("aX \r\n\xE9\xFC\xFD\xFE", Between(0, 400));
      dump += OnTape(key, items[key]);
    }
    const absl::StatusOr<Items> read = Read(dump + kEnd);
    if (!read.ok()) return read.status().ToString();
    return *read == items ? "" : "the items differ";
  });
}

TEST(TapeDump, OneThatIsCutShortAnywhereIsRefused) {
  const std::string dump =
      Label() + OnTape("A", std::string(130, 'a')) + OnTape("B", "b") + kEnd;
  for (size_t size = 2; size < dump.size(); ++size) {
    EXPECT_THAT(Read(dump.substr(0, size)), IsInvalid("cut short")) << size;
  }
}

TEST(TapeDump, WhatCannotBeReadIsNamed) {
  const std::string items = OnTape("A", "a") + kEnd;
  EXPECT_THAT(Read(Label("02") + items), IsInvalid("JOBS: it is reel 02"));
  EXPECT_THAT(Read(Label("") + items), IsInvalid("reel number"));
  EXPECT_THAT(Read(Label() + items + Label() + items),
              IsInvalid("offset 87: more follows the end code"));
  EXPECT_THAT(Read(Label() + OnTape("A", "\xFFP") + kEnd),
              IsInvalid("binary items"));
  EXPECT_THAT(Read(Label() + "A\xFE" + kEnd), IsInvalid("inside an item"));
  EXPECT_THAT(Read(Label() + OnTape("B", "") + "\xFB" + items),
              IsInvalid("byte 251"));
  EXPECT_THAT(Read(Label() + Hex("A0 0F 00 00") + items), IsInvalid("framing"));
}

}  // namespace
}  // namespace dsline::multivalue
