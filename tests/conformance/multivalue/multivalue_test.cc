#include "dsline/v1/vantage_service.pb.h"
#include "tests/support/test_gateway.h"

namespace dsline {
namespace {

class MultiValueTest : public GatewayTest {
 protected:
  void SetUp() override {
    ASSERT_OK(ImportAccount("account: 'mv' map: true", files_));
    AddUser("ann");
    Grant("ann", "MV", "read");
  }

  template <typename Entries>
  static Strings Flags(const Entries& entries) {
    Strings lines;
    for (const auto& each : entries) {
      lines.push_back(absl::StrCat(each.name(), " ", each.flags()));
    }
    return lines;
  }

  Strings TableFlags(const std::string& user, const std::string& request) {
    return Flags(Basic(user)
                     .Call<v1::TableCollectionResponse>(request)
                     .value()
                     .tables());
  }

  Strings FieldFlags(const std::string& user, const std::string& table,
                     int selector = 255) {
    return Flags(
        Basic(user)
            .Call<v1::FieldCollectionResponse>(absl::StrCat(
                R"(table_path: 'MV\\)", table, "' selector: ", selector))
            .value()
            .fields());
  }

  absl::StatusOr<v1::ReadItemsResponse> Read(const std::string& request) {
    const Client session = Session("ann");
    const auto opened =
        session.Call<v1::OpenDatabaseResponse>("database: 'mv'");
    return session.Call<v1::ReadItemsResponse>(absl::StrCat(
        "database_handle: ", opened.value().database_handle(), " ", request));
  }

  const Files files_ = {
      {"ORDERS/1001", "C7^20469^P1]P2]P3^2]1^1250]399]75^S1|S2]S3"},
      {"ORDERS/1002", "C8]C9^soon"},
      {"D_ORDERS/WHO", "D^1^^^5L^S"},
      {"D_ORDERS/BUYER", "D^1^^^9L^S"},
      {"D_ORDERS/DAY", "D^2^D4/^^10R^S"},
      {"D_ORDERS/PART", "D^3^^^5L^M^LINES"},
      {"D_ORDERS/QTY", "D^4^MD0^^5R^M^LINES"},
      {"D_ORDERS/PRICE", "D^5^MR2^^8R^M^LINES"},
      {"D_ORDERS/LOT", "D^6^^^5L^MS^LINES"},
      {"D_ORDERS/SUM", "I^SUBR('TOTAL')^MR2^^8R^S"}};
};

TEST_F(MultiValueTest, AFileAndItsAssociationAreThreeTables) {
  const Client ann = Basic("ann");
  EXPECT_THAT(
      *ann.Rows("MV", "ORDERS"),
      ElementsAre("@ID|BUYER|WHO|DAY", "1001|C7|C7|2024-01-15",
                  R"(1002|["C8","C9"]|["C8","C9"]|invalid:0x736f6f6e)"));
  EXPECT_THAT(*ann.Rows("MV", "ORDERS_LINES"),
              ElementsAre("@ID|@VALUE|PART|QTY|PRICE", "1001|1|P1|2|12.50",
                          "1001|2|P2|1|3.99", "1001|3|P3||0.75"));
  EXPECT_THAT(*ann.Rows("MV", "ORDERS_LINES_SV"),
              ElementsAre("@ID|@VALUE|@SUBVALUE|LOT", "1001|1|1|S1",
                          "1001|1|2|S2", "1001|2|1|S3"));
}

TEST_F(MultiValueTest, ItemsAreReadWholeAndTyped) {
  const auto reply =
      Read("table: 'orders' ids: ['1001', '9', '1001þ']").value();
  EXPECT_EQ(reply.return_code(), 1);
  EXPECT_EQ(ShowAll(reply.items(0).fields()),
            R"(BUYER=C7 WHO=C7 DAY=2024-01-15 PART=["P1","P2","P3"] QTY=[2,1] )"
            R"(PRICE=[12.50,3.99,0.75] LOT=[["S1","S2"],"S3"])");
  EXPECT_THAT(reply.missing_ids(), ElementsAre("9", "1001þ"));
  for (const char* request :
       {"table: 'NONE'", "table: 'ORDERS' fields: 'NONE'"}) {
    EXPECT_EQ(Read(request).value().return_code(), 0);
    EXPECT_THAT(Read(request)->error(), HasSubstr("there is no"));
  }
}

TEST_F(MultiValueTest, CollectionsCarryTheVendorsFlags) {
  EXPECT_THAT(TableFlags("ann", "database: 'MV'"),
              ElementsAre("ORDERS 69", "ORDERS_LINES 9", "ORDERS_LINES_SV 17"));
  EXPECT_THAT(TableFlags("ann", "database: 'MV' selector: 16"),
              ElementsAre("ORDERS_LINES_SV 17"));
  EXPECT_THAT(FieldFlags("admin", "ORDERS"),
              ElementsAre("@ID 5", "BUYER 9", "WHO 11", "DAY 9", "PART 73",
                          "QTY 73", "PRICE 73", "LOT 73", "SUM 128"));
  EXPECT_THAT(FieldFlags("ann", "ORDERS", 2 + 128), ElementsAre("WHO 11"));
  EXPECT_THAT(FieldFlags("ann", "ORDERS_LINES_SV"),
              ElementsAre("@ID 5", "LOT 73"));
  const auto fields = Admin().Call<v1::FieldCollectionResponse>(
      R"(table_path: 'MV\\ORDERS' selector: 64)");
  EXPECT_EQ(fields->return_code(), 4);
  EXPECT_EQ(fields->fields(2).ShortDebugString(),
            "name: \"PRICE\" flags: 73 type: 5 position: 5 size: 8 conversion: "
            "\"MR2\" multivalued: true association: \"LINES\"");
}

TEST_F(MultiValueTest, WhatIsNotMappedCannotBeReached) {
  ASSERT_OK(ImportAccount("account: 'RAW'", files_));
  ASSERT_OK(ImportAccount("account: 'MV'", {{"EXTRA/1", "x"}}));
  Grant("ann", "RAW", "read");
  const auto databases = [&](const char* user) {
    return Flags(
        Basic(user).Call<v1::DatabaseCollectionResponse>()->databases());
  };
  EXPECT_THAT(databases("admin"), ElementsAre("MV 1", "RAW 128"));
  EXPECT_THAT(databases("ann"), ElementsAre("MV 1"));
  EXPECT_THAT(TableFlags("admin", "database: 'MV' selector: 128"),
              ElementsAre("EXTRA 132"));
  EXPECT_THAT(TableFlags("ann", "database: 'MV' selector: 128"), IsEmpty());
  EXPECT_EQ(
      Session().Call<v1::OpenDatabaseResponse>("database: 'RAW'")->error(),
      "account RAW is not mapped");
  EXPECT_THAT(Admin().Databases(), ElementsAre("MV"));
  EXPECT_THAT(Admin().Rows("MV", "EXTRA"), IsNotFound());
  EXPECT_EQ(Read("table: 'EXTRA' ids: '1'")->return_code(), 0);
}

TEST_F(MultiValueTest, AHiddenFieldStaysHiddenUnderEveryName) {
  Grant("ann", R"(MV\ORDERS\WHO)", "none");
  Grant("ann", R"(MV\ORDERS\PRICE)", "none");
  Grant("ann", R"(MV\ORDERS_LINES_SV)", "none");
  const Client ann = Basic("ann");
  EXPECT_THAT(*ann.Tables("MV"), ElementsAre("ORDERS", "ORDERS_LINES"));
  EXPECT_EQ(ann.Rows("MV", "ORDERS")->front(), "@ID|DAY");
  EXPECT_EQ(ann.Rows("MV", "ORDERS_LINES")->front(), "@ID|@VALUE|PART|QTY");
  EXPECT_EQ(ShowAll(Read("table: 'ORDERS' ids: '1001'")->items(0).fields()),
            R"(DAY=2024-01-15 PART=["P1","P2","P3"] QTY=[2,1])");
  EXPECT_EQ(Read("table: 'ORDERS' ids: '1001' fields: 'BUYER'")->return_code(),
            0);
  EXPECT_THAT(FieldFlags("ann", "ORDERS"),
              ElementsAre("@ID 5", "DAY 9", "PART 73", "QTY 73"));
}

TEST_F(MultiValueTest, AGrantOnAFileCoversItsVirtualTables) {
  Grant("ann", R"(MV\ORDERS)", "none");
  EXPECT_THAT(*Basic("ann").Tables("MV"), IsEmpty());
  EXPECT_THAT(Read("table: 'ORDERS' ids: '1001'"), IsDenied());
  Grant("ann", R"(MV\ORDERS\QTY)", "read");
  EXPECT_THAT(*Basic("ann").Rows("MV", "ORDERS_LINES"),
              ElementsAre("@VALUE|QTY", "1|2", "2|1", "3|"));
  EXPECT_THAT(Read("table: 'ORDERS' ids: '1001'"),
              IsDenied("the ids of ORDERS"));
}

TEST_F(MultiValueTest, AnImportReplacesOnlyWhenAskedAndOnlyWhole) {
  const Files other = {
      {"ORDERS/5", "x"}, {"D_ORDERS/T", "D^1^^^9L^S"}, {"NEW/1", "y"}};
  EXPECT_THAT(
      ImportAccount("account: 'MV' map: true", other),
      Fails(StatusCode::kAlreadyExists, "already has a file \"ORDERS\""));
  EXPECT_THAT(ImportAccount("account: 'MV' map: true replace: true",
                            {{"ORDERS/5", "x"}, {"ZED/DATA.30", ""}}),
              IsInvalid("ZED/OVER.30: is missing"));
  EXPECT_EQ(Admin().Rows("MV", "ORDERS")->size(), 1 + 2);
  ASSERT_OK(ImportAccount("account: 'MV' map: true replace: true", other));
  Restart();
  EXPECT_THAT(*Admin().Tables("MV"), ElementsAre("NEW", "ORDERS"));
  EXPECT_THAT(*Admin().Rows("MV", "ORDERS"), ElementsAre("@ID|T", "5|x"));
}

TEST_F(MultiValueTest,
       AReplacementKeepsItsMappingAndBothLevelsAndTellsOfStrayGrants) {
  const auto replace = [&](const Files& files) {
    return ImportAccount("account: 'MV' replace: true", files);
  };
  const Files::value_type field = {"D_F/OLD", "D^1^^^9L^S"};
  ASSERT_OK(ImportAccount("account: 'MV' map: true", {{"F/1", "x"}, field}));
  Grant("ann", R"(MV\F\OLD)", "none");
  EXPECT_THAT(replace({field}),
              Fails(StatusCode::kFailedPrecondition, "all its items"));
  EXPECT_THAT(replace({{"F/2", "y"}}), Fails(StatusCode::kFailedPrecondition,
                                             "all its dictionary items"));
  EXPECT_THAT(replace({{"F/2", "y"}, {"D_F/NEW", field.second}}).value(),
              HasSubstr("OLD matches nothing now"));
  EXPECT_THAT(*Admin().Rows("MV", "F"), ElementsAre("@ID", "2"));
}

TEST_F(MultiValueTest, TheCharacterSetIsDetectedOrGiven) {
  const auto text_of = [&](const std::string& account, const std::string& more,
                           const std::string& stored) {
    EXPECT_OK(ImportAccount("map: true account: '" + account + "' " + more,
                            {{"F/1", stored + "]"}, {"D_F/T", "D^1^^^9L^M"}}));
    return Admin().Rows(account, "F_T", {"T"}).value().at(1);
  };
  EXPECT_EQ(text_of("A", "", "café"), "café");
  EXPECT_EQ(text_of("B", "", "caf\xE9 \x92"), "café ’");
  EXPECT_EQ(text_of("C", "charset: 'roman8'", "caf\xC5"), "café");
  EXPECT_THAT(
      ImportAccount("account: 'A'", {{"G/1", "caf\xE9"}}),
      IsInvalid("A is in utf-8, but these files look like windows-1252"));
}

TEST_F(MultiValueTest, PointersOfEveryKindAreFollowedOrExplained) {
  ASSERT_OK(
      ImportAccount("account: 'OTHER' map: true", {{"MD/FAR", "Q^MV^ORDERS"},
                                                   {"MD/ALIAS", "F^OWN^D_OWN"},
                                                   {"MD/OWN", "D^1234^7"},
                                                   {"MD/GONE", "F^/u/gone"},
                                                   {"MD/ACCOUNTS", "Q^SYSTEM"},
                                                   {"MD/SELF", "Q"},
                                                   {"MD/NOWHERE", "Q^NONE^X"},
                                                   {"OWN/1", "x"}}));
  EXPECT_THAT(TableFlags("admin", "database: 'OTHER'"),
              ElementsAre("ACCOUNTS 162", "ALIAS 132", "FAR 130", "GONE 132",
                          "MD 5", "NOWHERE 130", "OWN 5", "SELF 130"));
  const auto map = [&](const std::string& table) {
    return Admin()
        .Call<v1::SetTableMapResponse>(
            "action: 1 database: 'OTHER' all_fields: true tables: " + table)
        .value()
        .error();
  };
  EXPECT_THAT(map("'ACCOUNTS'"), HasSubstr("the register of accounts"));
  EXPECT_THAT(map("'GONE'"), HasSubstr("has not been imported"));
  EXPECT_THAT(map("'NOWHERE'"), HasSubstr("there is no account"));
  ASSERT_EQ(map("['FAR', 'ALIAS', 'SELF']"), "");
  EXPECT_THAT(Admin().Rows("OTHER", "ALIAS").value(), ElementsAre("@ID", "1"));
  EXPECT_EQ(Admin().Rows("OTHER", "SELF").value().size(), 1 + 7);

  // A pointer into another account needs a grant at both ends.
  AddUser("bob");
  Grant("bob", "OTHER", "all");
  EXPECT_THAT(Basic("bob").Rows("OTHER", "FAR"), IsNotFound());
  Grant("bob", R"(MV\ORDERS\DAY)", "read");
  EXPECT_EQ(Basic("bob").Rows("OTHER", "FAR").value().at(1), "2024-01-15");
  const Client bob = Session("bob");
  EXPECT_THAT(
      bob.Run(
          "DeleteItems",
          absl::StrCat("table: 'SELF' ids: 'FAR' database_handle: ",
                       bob.Call<v1::OpenDatabaseResponse>("database: 'OTHER'")
                           .value()
                           .database_handle())),
      IsDenied("not an administrator"));
}

TEST_F(MultiValueTest, PiecesOfTheIdAreKeysWithTheirDelimiters) {
  ASSERT_OK(ImportAccount("account: 'MV' map: true",
                          {{"K/A*B", ""},
                           {"D_K/ONE", "A^0^^^^^^G*1"},
                           {"D_K/TWO", "I^FIELD(@ID, '*', 2)"}}));
  const auto reply = Admin()
                         .Call<v1::FieldCollectionResponse>(
                             R"(table_path: 'MV\\K' selector: 4)")
                         .value();
  ASSERT_EQ(reply.return_code(), 3);
  for (const int piece : {1, 2}) {
    EXPECT_EQ(reply.fields(piece).delimiter(), "*");
    EXPECT_EQ(reply.fields(piece).delimiter_position(), piece);
  }
}

TEST_F(MultiValueTest, UsersGroupsAndPermissionsAreUpdated) {
  const Client admin = Admin();
  ASSERT_EQ(admin.Call<v1::GroupUpdateResponse>("group: 'desk' users: 'ann'")
                .value()
                .return_code(),
            1);
  EXPECT_THAT(admin.Call<v1::UserUpdateResponse>("user: 'bob'").value().error(),
              HasSubstr("no user"));
  ASSERT_EQ(admin
                .Call<v1::UserUpdateResponse>(absl::StrCat(
                    "user: 'bob' groups: 'DESK' password: '", kPassword, "'"))
                .value()
                .return_code(),
            1);
  EXPECT_EQ(admin.Call<v1::GroupUpdateResponse>("group: 'desk' users: 'nobody'")
                .value()
                .return_code(),
            0);
  ASSERT_OK(admin.Run("UserUpdate", "user: 'ann' leave_other_groups: true"));
  EXPECT_THAT(
      admin.Call<v1::UserCollectionResponse>("group: 'desk'").value().users(),
      ElementsAre("bob"));

  const std::string entry =
      R"(permission { grantee: 'desk' object: 'mv\\orders' rights: RIGHT_READ })";
  ASSERT_EQ(admin.Call<v1::SetPermissionsResponse>(entry).value().return_code(),
            1);
  EXPECT_OK(Basic("bob").Rows("MV", "ORDERS"));
  ASSERT_EQ(admin.Call<v1::SetPermissionsResponse>(entry + " remove: true")
                .value()
                .return_code(),
            1);
  EXPECT_THAT(Basic("bob").Rows("MV", "ORDERS"), IsNotFound());
  EXPECT_EQ(admin.Call<v1::UserUpdateResponse>("user: 'admin' remove: true")
                .value()
                .error(),
            "that would leave no administrator");
}

TEST_F(MultiValueTest, AnImportThatReplacesAFileFailsATransactionOnIt) {
  const Client session = Session();
  const int32_t handle =
      session.Call<v1::OpenDatabaseResponse>("database: 'MV'")
          .value()
          .database_handle();
  ASSERT_OK(session.Run("BeginTrans"));
  ASSERT_OK(session.Run(
      "WriteItems",
      absl::StrCat("table: 'ORDERS' items { id: '9' } database_handle: ",
                   handle)));
  ASSERT_OK(ImportAccount("account: 'MV' replace: true", files_));
  EXPECT_THAT(session.Call<v1::CommitTransResponse>().value().error(),
              HasSubstr("an import has replaced"));
}

TEST_F(MultiValueTest, AnImportedItemLargerThanAUsualMessageCanBeRead) {
  ASSERT_OK(ImportAccount(
      "account: 'MV' map: true",
      {{"BIG/1", std::string(5 << 20, 'x')}, {"D_BIG/T", "D^1"}}));
  EXPECT_EQ(Admin().Rows("MV", "BIG", {"T"}).value().back().size(), 5 << 20);
}

}  // namespace
}  // namespace dsline
