#include "cli/client/image_files.h"
#include "dsline/v1/query_service.pb.h"
#include "tests/support/image_client.h"

namespace dsline {
namespace {

using ImageImportTest = ShopTest;

TEST_F(ImageImportTest, AddsToWhatIsThereAndTakesSetsInAnyOrder) {
  EXPECT_EQ(
      ImportImage("shop", {{"shop.03.exp", "9,\"new\",\"01\",\"02\"\n7\n"},
                           {"z.CUSTOMER.exp", "9,\"Damson\"\n"},
                           {"shop.01.exp", "\"99\"\n"}})
          .value(),
      "sets { set: \"DAYS\" read: 1 } "
      "sets { set: \"CUSTOMER\" read: 1 loaded: 1 } "
      "sets { set: \"SALES\" read: 2 loaded: 2 }");
  EXPECT_THAT(*Admin().Rows("SHOP", "customer", {"name"}),
              ElementsAre("NAME", "Ash", "Birch", "Cedar", "Damson"));
  EXPECT_THAT(*Admin().Rows("SHOP", "DAYS"),
              ElementsAre("DAY", "01", "02", ""));
  EXPECT_EQ(Open().Find("SALES", "ID", 9).status.chain_count(), 1);
}

TEST_F(ImageImportTest, OneBadRowLoadsNothingAndIsNamed) {
  const std::pair<const char*, const char*> faults[] = {
      {"7\n8\n", "SALES.exp:2: ID: CUSTOMER has no entry with this key"},
      {"7\n7,\"toolong\"\n", "SALES.exp:2: NOTE: text of 7 bytes"},
      {"7,,\"1\",\"2\"\n7,,\"3\",\"4\"\n7,,\"5\",\"6\"",
       "SALES.exp:3: SENT: DAYS is full"}};
  for (const auto& [sales, message] : faults) {
    EXPECT_THAT(
        ImportImage("SHOP", {{"CUSTOMER.exp", "9"}, {"SALES.exp", sales}}),
        IsInvalid(message));
  }
  EXPECT_THAT(ImportImage("SHOP", {{"CUSTOMER.exp", "9\n7"}}),
              IsInvalid("CUSTOMER.exp:2: ID: CUSTOMER already has"));
  EXPECT_EQ(Admin().Rows("SHOP", "CUSTOMER")->size(), 1 + 3);
  EXPECT_EQ(Admin().Rows("SHOP", "SALES")->size(), 1);
  EXPECT_EQ(Admin().Rows("SHOP", "DAYS")->size(), 1);
}

TEST_F(ImageImportTest, KeepingGoingLoadsTheRestAndReturnsTheBadRows) {
  EXPECT_EQ(
      ImportImage("SHOP", {{"SALES.csv", "7,a,01,01\n8,b,01,01\nx,c,01,01\n"}},
                  "",
                  /*keep_going=*/true)
          .value(),
      R"(rejects { file: "SALES.csv" line: 3 set: "SALES" )"
      R"(reason: "ID: \"x\" is not a number" row: "x,c,01,01" } )"
      R"(rejects { file: "SALES.csv" line: 2 set: "SALES" )"
      R"(reason: "ID: CUSTOMER has no entry with this key" row: "8,b,01,01" } )"
      R"(sets { set: "SALES" read: 3 loaded: 1 refused: 2 })");
  EXPECT_THAT(*Admin().Rows("SHOP", "SALES", {"NOTE"}),
              ElementsAre("NOTE", "a"));
}

TEST_F(ImageImportTest, BinaryRecordsLoadAsTheyAreAndInvalidDecimalsAreListed) {
  const std::string records =
      Hex("0001") + "Elm     " + Hex("123F") + Hex("0002") + "Fir       ";
  EXPECT_THAT(ImportImage("SHOP", {{"CUSTOMER.bin", records + "x"}}),
              IsInvalid("1 bytes are left after 2 records of 12"));
  EXPECT_THAT(
      ImportImage("SHOP", {{"CUSTOMER.bin", records}}, "record_size: 24"),
      IsInvalid("CUSTOMER.bin:1: there is data after the 12 bytes"));
  EXPECT_EQ(
      ImportImage("SHOP", {{"CUSTOMER.bin", records}}).value(),
      R"(sets { set: "CUSTOMER" read: 2 loaded: 2 invalid_decimals: 1 } )"
      R"(invalid_decimals { file: "CUSTOMER.bin" line: 2 set: "CUSTOMER" )"
      R"(reason: "CREDIT: 0x2020 is not a packed decimal" })");
  EXPECT_EQ(Admin().Rows("SHOP", "CUSTOMER")->back(), "2|Fir|invalid:0x2020");
  EXPECT_OK(ImportImage("SHOP", {{"LOG.dat", "note\r\n"}},
                        "format: IMAGE_FILE_FORMAT_BINARY record_size: 6"));
  EXPECT_THAT(*Admin().Rows("SHOP", "LOG"), ElementsAre("NOTE", "note"));
}

TEST_F(ImageImportTest, AnEmptyFileIsWarnedOf) {
  EXPECT_EQ(ImportImage("SHOP", {{"LOG.exp", "\n"}}).value(),
            R"(warnings: "LOG.exp:1: warning: the file has no rows")");
}

TEST_F(ImageImportTest, AnImportThatIsCalledOffWhileLoadingLeavesNothing) {
  ASSERT_OK(Change("capacities { key: 'LOG' value: 1000000 }"));
  std::string lines;
  for (int i = 0; i < 500'000; ++i) lines += "\"n\"\n";
  const ScratchDirectory directory;
  ImageUpload upload{.paths = {directory.Write("LOG.exp", lines)},
                     .on_reply = [&](const v1::ImportImageResponse& reply) {
                       return reply.rows_done() == 0
                                  ? absl::OkStatus()
                                  : absl::CancelledError("enough");
                     }};
  upload.start.set_base("SHOP");
  EXPECT_THAT(UploadImageFiles(Admin().home(), upload),
              Fails(StatusCode::kCancelled, ""));
  Restart();
  EXPECT_THAT(*Admin().Rows("SHOP", "LOG"), ElementsAre("NOTE"));
}

TEST_F(ImageImportTest, NeedsTheDatabaseToItselfAndAFinishStep) {
  EXPECT_THAT(Admin().Run("ImportImage", "start { base: 'SHOP' }"),
              Fails(StatusCode::kAborted, "nothing was loaded"));
  EXPECT_THAT(ImportImage("NONE", {{"LOG.exp", ""}}), IsNotFound("\"NONE\""));
  ASSERT_EQ(Open(5).opened(), 0);
  EXPECT_THAT(ImportImage("SHOP", {{"LOG.exp", "\"x\""}}),
              Fails(StatusCode::kFailedPrecondition, "open in mode 5"));
}

TEST_F(ImageImportTest, ALargeSetLoadsAndStreamsInManyPieces) {
  CreateImage(
      "BEGIN DATA BASE BIG; ITEMS: N, I2; T, X200; SETS:\n"
      "N: S, M; E: N (0), T; C: 30000; END.");
  std::string lines;
  for (int i = 0; i < 25'000; ++i) {
    absl::StrAppend(&lines, i, ",\"", std::string(200, 't'), "\"\r\n");
  }
  ASSERT_OK(ImportImage("BIG", {{"S.exp", lines}}));
  const Strings rows = Admin().Rows("BIG", "S").value();
  ASSERT_EQ(rows.size(), 1 + 25'000);
  EXPECT_EQ(rows.back(), "24999|" + std::string(200, 't'));
  EXPECT_EQ(
      Admin()
          .Call<v1::ReadTableResponse>("database: 'BIG' table: 'S' limit: 2")
          .value()
          .rows_size(),
      2);
}

TEST_F(ImageImportTest, ABadSchemaOrATakenNameCreatesNothing) {
  EXPECT_THAT(
      Admin().Run(
          "CreateImageDatabase",
          "schema: 'BEGIN DATA BASE X;\\nITEMS: A, X1;' file_name: 'x.sch'"),
      IsInvalid("x.sch:2: ITEM LENGTH"));
  EXPECT_THAT(Admin().Run("CreateImageDatabase",
                          "schema: 'BEGIN DATA BASE SHOP; ITEMS: A, X4; SETS: "
                          "N: S, D; E: A; C: 1; END.'"),
              Fails(StatusCode::kAlreadyExists, "SHOP"));
  EXPECT_THAT(Admin().Databases(), ElementsAre("SHOP"));
  EXPECT_THAT(*Admin().Tables("SHOP"),
              ElementsAre("DAYS", "CUSTOMER", "SALES", "LOG"));
}

}  // namespace
}  // namespace dsline
