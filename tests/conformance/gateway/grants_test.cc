#include "dsline/v1/vantage_service.pb.h"
#include "tests/support/image_client.h"

namespace dsline {
namespace {

class GrantsTest : public ShopTest {
 protected:
  void SetUp() override {
    ShopTest::SetUp();
    ASSERT_OK(ImportImage("SHOP", {{"SALES.exp",
                                    "7,\"a\",\"01\",\"01\"\n"
                                    "7,\"b\",\"01\",\"02\""}}));
    AddUser("ann");
    Grant("ann", "SHOP", "read", "image_class: 20");
  }

  Base OpenAsAnn() const { return {Session("ann"), "SHOP", 3}; }
};

TEST_F(GrantsTest, WithoutAGrantADatabaseLooksLikeNone) {
  AddUser("bo");
  EXPECT_THAT(Basic("bo").Databases(), IsEmpty());
  for (const char* name : {"SHOP", "NONE"}) {
    EXPECT_THAT(Basic("bo").Tables(name), IsNotFound("that user bo may see"));
    EXPECT_THAT(Base(Session("bo"), name, 5, "WRITER").opened().refusal,
                IsDenied("has no grant"));
  }
}

TEST_F(GrantsTest, AGrantAndAClassMustBothAllow) {
  EXPECT_THAT(OpenAsAnn().Put("LOG", {{"NOTE", "n"}}).refusal,
              IsDenied("no insert grant on set \"LOG\""));
  Grant("ann", "SHOP", "all", "image_class: 10");
  EXPECT_THAT(*Basic("ann").Tables("SHOP"),
              ElementsAre("DAYS", "CUSTOMER", "SALES"));
  EXPECT_EQ(Basic("ann").Rows("SHOP", "CUSTOMER")->front(), "ID|NAME");
}

TEST_F(GrantsTest, AHiddenItemCannotBeReadByAnyList) {
  const Base base = OpenAsAnn();
  ASSERT_EQ(base.Get("CUSTOMER", 2, {}, "CREDIT").data, "CREDIT=100");
  Grant("ann", R"(shop\customer\credit)", "none");
  for (const char* list : {"*", "@", "CREDIT", "3", "ID, credit;"}) {
    const absl::Status refusal = base.GetRaw("CUSTOMER", 1, list).refusal;
    EXPECT_THAT(refusal, IsDenied("no read grant")) << list;
    EXPECT_THAT(refusal.ToString(), Not(HasSubstr("CREDIT")));
  }
  EXPECT_EQ(base.Get("CUSTOMER", 1).data, "ID=7 NAME=Ash");
  EXPECT_EQ(base.GetRaw("CUSTOMER", 1, "").data, Hex("0007") + "Ash     ");
  EXPECT_EQ(Basic("ann").Rows("SHOP", "CUSTOMER")->front(), "ID|NAME");
  EXPECT_THAT(Basic("ann").Rows("SHOP", "CUSTOMER", {"CREDIT"}), IsNotFound());
}

TEST_F(GrantsTest, AHiddenKeyCannotBeProbed) {
  Grant("ann", R"(SHOP\CUSTOMER\ID)", "none");
  EXPECT_THAT(OpenAsAnn().Get("CUSTOMER", 7, 7).refusal,
              IsDenied("the key of"));
}

TEST_F(GrantsTest, AHiddenItemCannotBeLearntFromChainsOrAnAutomaticMaster) {
  Grant("ann", R"(SHOP\SALES\SENT)", "none");
  const Base base = OpenAsAnn();
  EXPECT_THAT(base.Find("SALES", "SENT", "01").refusal, IsDenied());
  // SENT breaks ties on the primary path.
  EXPECT_THAT(base.Find("SALES", "ID", 7).refusal, IsDenied("sorts path 1"));
  EXPECT_THAT(base.Get("SALES", 2).place(), ElementsAre(1, 0, 0, 0));
  ASSERT_EQ(base.Close(3, "SALES"), 0);
  EXPECT_THAT(
      base.Do("Get", 2, "set: 'SALES' list: '0' raw: true ahead: 1").data,
      HasSubstr("ahead { records: 2 backward: 0 forward: 0 }"));
  EXPECT_THAT(base.Get("SALES", 5).refusal, IsDenied());
  EXPECT_THAT(base.Get("DAYS", 2).refusal, IsDenied());
  EXPECT_THAT(*Basic("ann").Tables("SHOP"), Not(Contains("DAYS")));

  ASSERT_EQ(base.Find("SALES", "SOLD", "01"), 0);
  EXPECT_THAT(base.ReadOn("SALES", 5, "NOTE"), ElementsAre("a", "b"));
}

TEST_F(GrantsTest, InsertIsCheckedOnEachListedItem) {
  Grant("ann", R"(SHOP\CUSTOMER)", "insert");
  Grant("ann", R"(SHOP\CUSTOMER\CREDIT)", "read");
  const Base base = OpenAsAnn();
  EXPECT_THAT(base.Put("CUSTOMER", {{"ID", 1}, {"CREDIT", 9}}).refusal,
              IsDenied("no insert grant on item CREDIT"));
  EXPECT_THAT(base.PutRaw("CUSTOMER", "", std::string(12, 'x')).refusal,
              IsDenied());
  EXPECT_EQ(base.Put("CUSTOMER", {{"ID", 1}, {"NAME", "Elm"}}), 0);
  EXPECT_THAT(base.Get("CUSTOMER", 1, {}, "*").refusal, IsDenied());
}

TEST_F(GrantsTest, AnEmptyChainDoesNotBetrayAHiddenMastersKey) {
  Grant("ann", R"(SHOP\CUSTOMER)", "none");
  const Base base = OpenAsAnn();
  EXPECT_EQ(base.Find("SALES", "ID", 7).status.chain_count(), 2);
  // Customer 3 exists, and 4 does not.
  EXPECT_EQ(base.Find("SALES", "ID", 3).halfwords(),
            base.Find("SALES", "ID", 4).halfwords());
  EXPECT_EQ(base.Get("SALES", 5, {}, "NOTE").data, "NOTE=a");
  EXPECT_THAT(base.Do("Find", 4, "set: 'SALES' item: 'ID'").refusal,
              IsDenied("the key of"));
  EXPECT_EQ(base.session()
                .Call<v1::DbScanResponse>(absl::StrCat(
                    "base_id: ", base.id(),
                    " set: 'SALES' chain { item: 'ID' value { integer: 3 } }"))
                ->status()
                .condition(),
            17);
}

TEST_F(GrantsTest, AHiddenItemCannotBeScannedLockedOrDescribed) {
  Grant("ann", R"(SHOP\CUSTOMER\CREDIT)", "none");
  ASSERT_OK(Change(
      "overlay: '[items.CREDIT.fields.TOP]\\nstart = 1\\ntype = \"X1\"'"));
  const Base base = OpenAsAnn();
  const std::string customer =
      absl::StrCat("base_id: ", base.id(), " set: 'CUSTOMER' ");
  const Client& ann = base.session();
  for (const char* fields : {"list: '@'", "filter { item: 'CREDIT' }",
                             "filter { item: 'CREDIT.TOP' }"}) {
    EXPECT_THAT(ann.Run("DbScan", customer + fields), IsDenied()) << fields;
  }
  EXPECT_THAT(ann.Run("DbGetMany", customer + "list: 'CREDIT'"), IsDenied());
  EXPECT_THAT(
      ann.Run("DbBatch", "calls { get { mode: 2 list: '@' " + customer + "} }"),
      IsDenied());
  EXPECT_EQ(ann.Call<v1::DbScanResponse>(customer)->columns_size(), 2);
  EXPECT_EQ(ann.Call<v1::DbGetManyResponse>(customer)->columns_size(), 2);
  EXPECT_THAT(base.LockWhere(6, "CUSTOMER", "CREDIT", 100).refusal, IsDenied());
  EXPECT_EQ(base.Do("Info", 102, "qualifier: 'CREDIT'"), -21);
  EXPECT_THAT(base.Do("Info", 104, "qualifier: 'CUSTOMER'").data,
              Not(HasSubstr("CREDIT")));
}

TEST_F(GrantsTest, UpdateIsCheckedOnWhatChangesAndDeleteOnTheSet) {
  const Base base = OpenAsAnn();
  ASSERT_EQ(base.Get("CUSTOMER", 7, 3), 0);
  EXPECT_THAT(base.Update("CUSTOMER", {{"NAME", "Box"}}).refusal,
              IsDenied("no update grant"));
  Grant("ann", R"(SHOP\CUSTOMER\NAME)", "all");
  EXPECT_EQ(base.Update("CUSTOMER", {{"NAME", "Box"}, {"CREDIT", 200}}), 0);
  EXPECT_THAT(base.Update("CUSTOMER", {{"CREDIT", 999}}).refusal,
              IsDenied("no update grant"));
  EXPECT_THAT(base.Delete("CUSTOMER").refusal, IsDenied("no delete grant"));
  Grant("ann", R"(SHOP\CUSTOMER\CREDIT)", "none");
  EXPECT_THAT(base.Update("CUSTOMER", {{"CREDIT", 200}}).refusal,
              IsDenied("no read grant"));
  EXPECT_EQ(Admin().Rows("SHOP", "CUSTOMER")->at(2), "3|Box|200");
  Grant("ann", R"(SHOP\CUSTOMER)", "read,delete");
  EXPECT_EQ(base.Delete("CUSTOMER"), 0);
}

TEST_F(GrantsTest, AUserWhoLosesEveryGrantCanOnlyBackOut) {
  Grant("ann", "SHOP", "all", "image_class: 20");
  const Base base = OpenAsAnn();
  ASSERT_EQ(base.Lock(1), 0);
  ASSERT_EQ(base.Do("XBegin", 1), 0);
  ASSERT_EQ(base.Put("LOG", {{"NOTE", "n"}}), 0);
  Grant("ann", "SHOP", "none");
  EXPECT_THAT(base.Do("XEnd", 1).refusal, IsDenied());
  EXPECT_EQ(base.Do("XUndo", 1), 0);
  EXPECT_EQ(base.Unlock(), 0);
  EXPECT_THAT(base.Lock(1).refusal, IsDenied());
  EXPECT_EQ(base.Close(), 0);
}

TEST_F(GrantsTest, ACommitNeedsAGrantOnEachOfItsDatabases) {
  CreateImage(
      "BEGIN DATA BASE DIARY; ITEMS: N, X4; SETS: N: S, D (/0); E: N; C: 9; "
      "END.");
  Grant("ann", "DIARY", "all");
  const Base shop = OpenAsAnn();
  const Base diary(shop.session(), "DIARY", 3);
  const std::string both =
      absl::StrCat("base_ids: [", shop.id(), ",", diary.id(), "]");
  ASSERT_EQ(shop.Do("XBegin", 3, both), 0);
  ASSERT_EQ(diary.Put("S", {{"N", "n"}}), 0);
  Grant("ann", "DIARY", "none");
  EXPECT_THAT(shop.Do("XEnd", 3, both).refusal, IsDenied("DIARY"));
}

TEST_F(GrantsTest, DbDescribeWithholdsWhatIsOutOfReach) {
  Grant("ann", R"(SHOP\CUSTOMER\CREDIT)", "none");
  Grant("ann", R"(SHOP\LOG)", "none");
  const Base base = OpenAsAnn();
  const auto shop =
      base.session()
          .Call<v1::DbDescribeResponse>(absl::StrCat("base_id: ", base.id()))
          .value();
  EXPECT_THAT(shop.sets(1).readable(), ElementsAre(true, true, false));
  EXPECT_EQ(shop.schema().items(2).ShortDebugString(),
            R"(name: "?3" type: "X" length: 2 count: 1)");
  EXPECT_EQ(shop.schema().sets(3).name(), "?4");
  EXPECT_THAT(shop.ShortDebugString(), Not(HasSubstr("classes")));
}

TEST_F(GrantsTest, AChangeOfGroupsCountsOnAnOpenPath) {
  const Base base = OpenAsAnn();
  ASSERT_OK(Admin().Run("AddGroup", "name: 'temps'"));
  Grant("temps", R"(SHOP\SALES)", "none");
  EXPECT_EQ(base.Get("SALES", 4, 1), 0);
  ASSERT_OK(Admin().Run("ChangeUser", "name: 'ann' join_groups: 'temps'"));
  EXPECT_THAT(base.Get("SALES", 4, 1).refusal, IsDenied());
  ASSERT_OK(
      Admin().Run("RevokeGrant", R"(grantee: 'temps' object: 'shop\\sales')"));
  EXPECT_EQ(base.Get("SALES", 4, 1), 0);
}

TEST_F(GrantsTest, AGrantOnSomethingMisspeltIsRefused) {
  const auto grant = [&](const std::string& fields) {
    return Admin().Run("SetGrant", "grant { " + fields + " }");
  };
  EXPECT_THAT(grant("grantee: 'ann' object: 'SHPO'"),
              IsNotFound("database \"SHPO\""));
  EXPECT_THAT(grant(R"(grantee: 'ann' object: 'SHOP\\X')"),
              IsNotFound("no table"));
  EXPECT_THAT(grant(R"(grantee: 'ann' object: 'SHOP\\LOG\\X')"),
              IsNotFound("no field"));
  EXPECT_THAT(grant("grantee: 'anne' object: 'SHOP'"),
              IsNotFound("user or group"));
  EXPECT_THAT(grant("grantee: 'ann' object: 'SHOP' image_class: 64"),
              IsInvalid("0 to 63"));
}

TEST_F(GrantsTest, VantageListsUsersGroupsAndEntries) {
  ASSERT_OK(Admin().Run("AddGroup", "name: 'temps'"));
  ASSERT_OK(Admin().Run("ChangeUser", "name: 'ann' join_groups: 'temps'"));
  Grant("temps", "SHOP", "read,update");
  const Client admin = Admin();
  EXPECT_THAT(admin.Call<v1::UserCollectionResponse>("group: '*'")->users(),
              ElementsAre("admin", "ann"));
  EXPECT_EQ(admin.Call<v1::UserCollectionResponse>("group: 'TEMPS'")
                ->ShortDebugString(),
            "return_code: 1 users: \"ann\"");
  EXPECT_THAT(admin.Call<v1::GroupCollectionResponse>("user: 'ann'")->groups(),
              ElementsAre("temps"));
  EXPECT_THAT(admin.Call<v1::GroupCollectionResponse>("user: 'x'")->error(),
              HasSubstr("no user named"));
  EXPECT_EQ(admin
                .Call<v1::GetPermissionsResponse>(
                    "object_type: 1 object_name: 'shop' request_type: 1")
                ->ShortDebugString(),
            "return_code: 1 permissions { grantee: \"temps\" object: \"SHOP\" "
            "rights: RIGHT_READ rights: RIGHT_UPDATE }");
  for (const char* method :
       {"UserCollection", "GroupCollection", "GetPermissions"}) {
    EXPECT_THAT(Basic("ann").Run(method), IsDenied("not an administrator"));
  }
}

}  // namespace
}  // namespace dsline
