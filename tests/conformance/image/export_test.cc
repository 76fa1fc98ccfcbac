#include "absl/strings/escaping.h"
#include "absl/strings/str_replace.h"
#include "tests/support/image_client.h"

namespace dsline {
namespace {

class ImageExportTest : public ShopTest {
 protected:
  // Reused records, so that serial order is not the order of any chain.
  void Churn() const {
    const Base base = Open();
    for (int i = 0; i < 12; ++i) {
      ASSERT_EQ(
          base.Put("SALES", Sale(i % 3 == 0 ? 3 : 7, absl::StrCat(i),
                                 absl::StrCat(i % 2), absl::StrCat(i % 4 / 2))),
          0);
      if (i % 4 != 3) continue;
      ASSERT_EQ(base.Get("SALES", 4, i / 4 + 1), 0);
      ASSERT_EQ(base.Delete("SALES"), 0);
    }
    base.Close();
  }

  // Every chain of every path, newest first.
  std::vector<Strings> Chains() const {
    const Base base = Open();
    std::vector<Strings> chains;
    const Entry keys = {{"ID", 3},     {"ID", 7},     {"SOLD", "0"},
                        {"SOLD", "1"}, {"SENT", "0"}, {"SENT", "1"}};
    for (const auto& [item, key] : keys) {
      EXPECT_EQ(base.Find("SALES", item, key), 0);
      chains.push_back(base.ReadOn("SALES", 6, "NOTE"));
    }
    base.Close();
    return chains;
  }

  // Makes the database anew from nothing but an export.
  void Rebuild(Files files, const std::string& base = "SHOP") const {
    ASSERT_OK(Admin().Run("PurgeImage", "base: '" + base + "'"));
    CreateImage(files.extract(base + ".schema").mapped());
    if (const auto overlay = files.extract(base + ".overlay.toml")) {
      ASSERT_OK(Change("overlay: '" + absl::CEscape(overlay.mapped()) + "'"));
    }
    files.erase("!");
    ASSERT_OK(ImportImage(base, files));
  }
};

TEST_F(ImageExportTest, EveryFormatThatCanBeImportedKeepsTheOrderOfEveryChain) {
  Churn();
  const std::vector<Strings> before = Chains();
  for (const char* format : {"LOSSLESS", "ELOQUENCE", "CSV"}) {
    const Files files = ExportImage("SHOP", format);
    EXPECT_FALSE(files.contains("!")) << files.at("!");
    Rebuild(files);
    EXPECT_EQ(Chains(), before) << format;
  }
}

TEST_F(ImageExportTest, ALosslessExportComesBackIdentical) {
  Churn();
  ASSERT_OK(
      Change("overlay: '[items.CREDIT]\\nscale = 1' add_indexes: 'DAYS' "
             "capacities { key: 'CUSTOMER' value: 9 }"));
  const Base base = Open();
  ASSERT_EQ(base.Do("Control", 5), 0);
  ASSERT_EQ(base.Get("SALES", 4, 5), 0);
  ASSERT_EQ(base.Update("SALES", {{"SENT", "1"}}), 0);
  ASSERT_EQ(base.PutRaw("CUSTOMER", "@", Hex("FFFF 00FF0A0D22205C00 123F")), 0);
  ASSERT_EQ(base.Put("CUSTOMER", {{"ID", 1}}), 0);
  ASSERT_EQ(base.Delete("CUSTOMER"), 0);
  base.Close();
  const std::vector<Strings> chains = Chains();
  const Strings sales = Admin().Rows("SHOP", "SALES").value();

  const Files first = ExportImage("SHOP", "LOSSLESS");
  EXPECT_EQ(first.size(), 2 + 4);
  EXPECT_THAT(
      ExportImage("SHOP", "CSV").at("!"),
      AllOf(HasSubstr(
                "CUSTOMER: 1 of 4 entries would be imported with other bytes"),
            HasSubstr("SALES: 1 of 9 entries were updated")));
  Rebuild(first);
  EXPECT_EQ(ExportImage("SHOP", "LOSSLESS"), first);
  EXPECT_EQ(Chains(), chains);
  EXPECT_EQ(Admin().Rows("SHOP", "SALES").value(), sales);
  EXPECT_EQ(Open().Put("CUSTOMER", {{"ID", 1}}).status.record(), 5);
}

TEST_F(ImageExportTest, ADamagedOrMisplacedLosslessFileLoadsNothing) {
  const std::string file =
      ExportImage("SHOP", "LOSSLESS").at("SHOP.02.CUSTOMER.lossless");
  const auto import = [&](const std::string& contents) {
    return ImportImage("SHOP", {{"c.lossless", contents}}, "",
                       /*keep_going=*/true);
  };
  EXPECT_THAT(import(file),
              Fails(StatusCode::kFailedPrecondition, "new or erased"));
  ASSERT_OK(Admin().Run("EraseImage", "base: 'SHOP'"));
  const auto edited = [&](const char* from, const char* to) {
    return import(absl::StrReplaceAll(file, {{from, to}}));
  };
  EXPECT_THAT(import(file.substr(0, file.find("END "))),
              IsInvalid("not whole"));
  EXPECT_THAT(edited("100c", "101c"),
              IsInvalid("c.lossless:7: the checksum is wrong"));
  EXPECT_THAT(edited("100c", "10"),
              IsInvalid("c.lossless:4: this record is damaged"));
  EXPECT_THAT(edited("NAME:X8", "NAME:U8"),
              IsInvalid(":2: CUSTOMER has other items"));
  EXPECT_THAT(edited("LOSSLESS 1", "LOSSLESS 2"), IsInvalid(":1: expected"));
  EXPECT_THAT(
      ImportImage("SHOP", {{"c.lossless", file}, {"CUSTOMER.exp", "9\n"}}),
      IsInvalid("can have no other"));
  EXPECT_EQ(Admin().Rows("SHOP", "CUSTOMER")->size(), 1);
  EXPECT_THAT(edited("\n", "\r\n").value(), HasSubstr("loaded: 3"));
}

TEST_F(ImageExportTest, KeysThatNoDetailBringsAreLeftOutOfAnAutomaticMaster) {
  Churn();
  const std::string days =
      ExportImage("SHOP", "LOSSLESS").at("SHOP.01.DAYS.lossless");
  ASSERT_OK(Admin().Run("EraseImage", "base: 'SHOP'"));
  EXPECT_THAT(ImportImage("SHOP", {{"d.lossless", days}}).value(),
              HasSubstr("2 keys of DAYS were left out"));
}

TEST_F(ImageExportTest, AwkwardValuesAreWrittenPlainlyAndReadBack) {
  CreateImage(
      "BEGIN DATA BASE ODD; ITEMS: T, 2X6; P, P4; R, R2; W, R4;\n"
      "SETS: N: A/B, D; E: T, P, R, W; C: 9; N: BLANK, D; E: T; C: 9; END.");
  const Base base(Session(), "ODD", 3);
  ASSERT_EQ(
      base.PutRaw("A/B", "@",
                  "=1+2  \"a,\n\xC5\\" + Hex("2020 40200000 4000000000000001")),
      0);
  ASSERT_EQ(base.PutRaw("BLANK", "@", std::string(12, ' ')), 0);
  base.Close();

  EXPECT_EQ(ExportImage("ODD", "ELOQUENCE").at("ODD.01.exp"),
            R"("=1+2","\"a,\012\305\\","\040\040",1.5,1.00000000000000005551)"
            "\n");
  EXPECT_EQ(ExportImage("ODD", "CSV").at("ODD.01.A_B.csv"),
            "T(1),T(2),P,R,W\n'=1+2,\"\"\"a,\né\\\",invalid:0x2020,1.5,1\n");
  EXPECT_EQ(ExportImage("ODD", "JSON").at("ODD.02.BLANK.jsonl"),
            "{\"T\":[\"\",\"\"]}\n");

  const Files exact = ExportImage("ODD", "LOSSLESS");
  Rebuild(ExportImage("ODD", "ELOQUENCE"), "ODD");
  EXPECT_EQ(ExportImage("ODD", "LOSSLESS"), exact);
  const Files csv = ExportImage("ODD", "CSV");
  EXPECT_THAT(csv.at("!"), HasSubstr("A/B: 1 of 1 entries"));
  Rebuild(csv, "ODD");
  EXPECT_EQ(ExportImage("ODD", "CSV").at("ODD.01.A_B.csv"),
            csv.at("ODD.01.A_B.csv"));
  EXPECT_EQ(Admin().Rows("ODD", "BLANK")->size(), 1 + 1);
}

}  // namespace
}  // namespace dsline
