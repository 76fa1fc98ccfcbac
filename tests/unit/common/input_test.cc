#include <map>

#include "common/files/external_sorter.h"
#include "common/files/input_file.h"
#include "common/status.h"
#include "common/text/charset_guess.h"
#include "tests/support/files.h"
#include "tests/support/matchers.h"
#include "tests/support/property.h"

namespace dsline {
namespace {

// Of "a,1\n".
std::string Gzip() {
  return Hex("1F8B08000000000002034BD431E40200521E01B504000000");
}

absl::StatusOr<std::string> Unpacked(const std::string& bytes) {
  return ReadInput(ScratchDirectory().Write("F", bytes));
}

TEST(Input, GzipIsReadWithAllItsMembers) {
  EXPECT_EQ(Unpacked(Gzip()).value(), "a,1\n");
  EXPECT_EQ(Unpacked(Gzip() + Gzip() + std::string(9, '\0')).value(),
            "a,1\na,1\n");
  const ScratchDirectory scratch;
  EXPECT_EQ(
      SeekableInput::Open(scratch.Write("F", Gzip()))->ReadAt(2, 1).value(),
      "1");
}

TEST(Input, DamagedGzipIsRefused) {
  EXPECT_THAT(Unpacked(Gzip().substr(0, Gzip().size() - 1)),
              IsInvalid("cut short"));
  EXPECT_THAT(Unpacked(Gzip().replace(Gzip().size() - 8, 1, "x")),
              IsInvalid("damaged"));
  EXPECT_THAT(Unpacked(Gzip() + "more"), IsInvalid("damaged"));
}

TEST(Input, AWorkbookArchiveOrTapeIsNamed) {
  const std::string zip = Hex("50 4B 03 04") + std::string(26, '\0');
  EXPECT_THAT(Unpacked(zip + "[Content_Types].xml"),
              IsInvalid("save each sheet as CSV"));
  EXPECT_THAT(Unpacked(zip + "F.csv"), IsInvalid("a zip archive; unpack it"));
  EXPECT_THAT(Unpacked(std::string(257, ' ') + "ustar" + '\0' + "00"),
              IsInvalid("a tar archive"));
  EXPECT_THAT(Unpacked("STORE/RESTORE LABEL-HP/3000.MPE"),
              IsInvalid("an MPE STORE tape"));
}

TEST(CharsetEvidence, PointsOnlyToASetThatIsFarLikelier) {
  const auto likelier = [](absl::string_view bytes) {
    CharsetEvidence evidence(Charset::Roman8());
    evidence.Add(bytes);
    return evidence.Likelier() != nullptr ? evidence.Likelier()->name() : "";
  };
  for (const char* text :
       {"Café Müller", "SÃO JOÃO, ÅRE", "Peña, Straße 5, £12"}) {
    EXPECT_EQ(likelier(*Charset::Roman8().Encode(text)), "") << text;
    EXPECT_EQ(likelier(*(*Charset::Named("windows-1252"))->Encode(text)),
              "windows-1252")
        << text;
  }
}

TEST(ExternalSorter, SortsHoweverLittleMemoryItHas) {
  const ScratchDirectory scratch;
  ForAll([&]() -> std::string {
    ExternalSorter sorter(scratch.path(), Between(1, 300));
    std::map<std::string, std::string> model;
    for (int i = Between(0, 150); i > 0; --i) {
      const std::string key = AnyBytes(2) + absl::StrCat(i);
      model[key] = AnyBytes(i % 3);
      if (!sorter.Add(key, model[key]).ok()) return "cannot add";
    }
    for (int pass = 0; pass < 2; ++pass) {
      auto next = model.begin();
      const absl::Status status = sorter.ForEach([&](absl::string_view key,
                                                     absl::string_view value) {
        if (next == model.end() || next->first != key || next->second != value)
          return DataLoss("out of order");
        ++next;
        return absl::OkStatus();
      });
      if (!status.ok() || next != model.end()) return status.ToString();
    }
    return "";
  });
}

}  // namespace
}  // namespace dsline
