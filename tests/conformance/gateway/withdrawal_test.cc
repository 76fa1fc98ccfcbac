// What outlives a call stops when the rights that it rests on are withdrawn.

#include <future>

#include "dsline/v1/admin_service.pb.h"
#include "dsline/v1/dictionary_service.pb.h"
#include "dsline/v1/query_service.grpc.pb.h"
#include "link/connection.h"
#include "tests/support/image_client.h"
#include "tests/support/vantage_fixture.h"

namespace dsline {
namespace {

class WithdrawalTest : public ShopTest {
 protected:
  void SetUp() override {
    ShopTest::SetUp();
    AddUser("ann");
    Grant("ann", "SHOP", "all", "image_class: 20");
  }

  void Revoke(const std::string& object = "SHOP") const {
    ASSERT_OK(
        Admin().Run("RevokeGrant", "grantee: 'ann' object: '" + object + "'"));
  }

  static std::string OpenCursor(const Client& client, const std::string& sql) {
    const auto opened =
        client.Call<v1::OpenCursorResponse>("query { sql: '" + sql + "' }");
    return absl::StrCat("move: CURSOR_MOVE_FIRST cursor_handle: ",
                        opened.value().cursor_handle());
  }

  // How an endless Basic stream of ann's ends, if `meanwhile` runs while she
  // has stopped reading.
  absl::Status StallStream(absl::FunctionRef<void()> meanwhile) const {
    v1::ExecuteSqlRequest endless;
    endless.set_sql(
        "WITH RECURSIVE n(i) AS (SELECT ID FROM SHOP.CUSTOMER UNION ALL SELECT "
        "i FROM n) SELECT hex(zeroblob(500000)) FROM n");
    constexpr int kMoreThanALineHolds = 100;
    int pieces = 0;
    return Basic("ann").connection().Read(
        &v1::QueryService::Stub::ExecuteSql, endless,
        [&](const v1::ExecuteSqlResponse&) {
          if (pieces++ == 0) meanwhile();
          return pieces < kMoreThanALineHolds
                     ? absl::OkStatus()
                     : absl::OutOfRangeError("it goes on");
        });
  }

  v1::ListSessionsResponse Listed() const {
    return Admin().Call<v1::ListSessionsResponse>().value();
  }
};

// A stream that is waiting for its client can only be broken off.
auto EndsAs(StatusCode code) {
  return ::testing::AnyOf(Fails(code, ""), Fails(StatusCode::kCancelled, ""));
}

TEST_F(WithdrawalTest, ACursorRestsOnEachColumnThatItRead) {
  const Client ann = Session("ann");
  const std::string tested =
      OpenCursor(ann, "SELECT ID FROM SHOP.CUSTOMER WHERE CREDIT > 0");
  const std::string other = OpenCursor(ann, "SELECT NAME FROM SHOP.CUSTOMER");
  ASSERT_EQ(Admin().Sql("INSERT INTO SHOP.LOG VALUES ('x')"), "1 changed");
  ASSERT_EQ(Admin().Sql("INSERT INTO SHOP.SALES SELECT MIN(ID), 'x', '01', "
                        "'01' FROM SHOP.CUSTOMER"),
            "1 changed");
  const std::string filled =
      OpenCursor(ann, "SELECT * FROM SHOP.SALES, SHOP.LOG");
  Grant("ann", R"(SHOP\SALES\NOTE)", "none");
  Grant("ann", R"(SHOP\CUSTOMER\CREDIT)", "none");
  EXPECT_THAT(ann.Run("MoveCursor", filled), IsDenied("may no longer read"));
  EXPECT_THAT(ann.Run("MoveCursor", tested), IsDenied("may no longer read"));
  EXPECT_OK(ann.Run("MoveCursor", other));
}

TEST_F(WithdrawalTest, AnOpenTakesTheClassThatIsGrantedNow) {
  const Base base(Session("ann"), "SHOP", 4);
  ASSERT_EQ(base.Get("CUSTOMER", 4, 1, "CREDIT"), 0);
  Grant("ann", "SHOP", "all", "image_class: 10");
  EXPECT_EQ(base.Get("CUSTOMER", 4, 1, "CREDIT"), -52);
  EXPECT_EQ(base.Get("CUSTOMER", 4, 1, "*"), -52);
  EXPECT_EQ(base.Put("LOG", {{"NOTE", "x"}}), -21);
  EXPECT_EQ(base.Get("CUSTOMER", 4, 1, "NAME"), 0);
}

TEST_F(WithdrawalTest, ARevokedOpenGivesUpItsModeItsLocksAndItsTransaction) {
  const Base base(Session("ann"), "SHOP", 3);
  ASSERT_EQ(base.Lock(1), 0);
  ASSERT_EQ(base.Do("XBegin", 1), 0);
  ASSERT_EQ(base.Put("LOG", {{"NOTE", "x"}}), 0);
  Revoke();
  EXPECT_THAT(Locks(), IsEmpty());
  EXPECT_EQ(Open(3).opened(), 0);
  Grant("ann", "SHOP", "all", "image_class: 20");
  EXPECT_THAT(base.Do("XEnd", 1).refusal, IsDenied("closed this handle"));
  EXPECT_EQ(Admin().Sql("SELECT COUNT(*) FROM SHOP.LOG"), "0");
  EXPECT_EQ(base.Do("XUndo", 1), 0);
  EXPECT_EQ(base.Unlock(), 0);
  EXPECT_EQ(base.Close(), 0);
  EXPECT_EQ(base.Close(), -11);
}

TEST_F(WithdrawalTest, ALockGoesWithItsSetAndNotWithAnother) {
  const Base base(Session("ann"), "SHOP", 1);
  ASSERT_EQ(base.Lock(3, "CUSTOMER"), 0);
  Grant("ann", R"(SHOP\LOG)", "none");
  EXPECT_THAT(Locks(), Not(IsEmpty()));
  Grant("ann", R"(SHOP\CUSTOMER)", "none");
  EXPECT_THAT(Locks(), IsEmpty());
}

TEST_F(WithdrawalTest, ATransactionOnSeveralBasesEndsOnAllOfThem) {
  CreateImage(
      "BEGIN DATA BASE B; ITEMS: N, I2; SETS: N: T, M; E: N (0); C: 9; END.");
  Grant("ann", "B", "all", "image_class: 63");
  const Client ann = Session("ann");
  const Base shop(ann, "SHOP", 3);
  const Base other(ann, "B", 3);
  ASSERT_EQ(
      shop.Do("XBegin", 3,
              absl::StrCat("base_ids: [", shop.id(), ",", other.id(), "]")),
      0);
  Revoke("B");
  EXPECT_THAT(shop.Put("LOG", {{"NOTE", "x"}}).refusal, IsDenied());
}

TEST_F(WithdrawalTest, AnSqlTransactionIsUndoneAndSaysSoUntilItIsEnded) {
  const Client ann = Session("ann");
  ASSERT_EQ(ann.Sql("BEGIN"), "0 changed");
  ASSERT_EQ(ann.Sql("DELETE FROM SHOP.CUSTOMER"), "3 changed");
  Grant("ann", "SHOP", "read", "image_class: 20");
  EXPECT_THAT(Locks(), IsEmpty());
  EXPECT_THAT(ann.Sql("SELECT COUNT(*) FROM SHOP.CUSTOMER"),
              HasSubstr("were undone"));
  EXPECT_THAT(ann.Sql("COMMIT"), HasSubstr("were undone"));
  EXPECT_EQ(ann.Sql("SELECT COUNT(*) FROM SHOP.CUSTOMER"), "3");
}

TEST_F(WithdrawalTest, AWaitForALockEndsWithTheGrant) {
  const Base holder = Open(1);
  ASSERT_EQ(holder.Lock(1), 0);
  const Base base(Session("ann"), "SHOP", 1);
  auto waiting = std::async(std::launch::async, [&] { return base.Lock(1); });
  AwaitLocks(2);
  Revoke();
  Wait(absl::Seconds(2));
  EXPECT_THAT(waiting.get().refusal, IsDenied("withdrawn"));
}

TEST_F(WithdrawalTest, ABasicStreamIsListedAndCanBeEnded) {
  EXPECT_THAT(
      StallStream([&] {
        const v1::ListSessionsResponse listed = Listed();
        ASSERT_EQ(listed.sessions_size(), 1);
        EXPECT_THAT(listed.sessions(0).calls(), ElementsAre("ExecuteSql"));
        EXPECT_OK(
            Admin().Run("EndSession", "id: '" + listed.sessions(0).id() + "'"));
      }),
      EndsAs(StatusCode::kCancelled));
}

TEST_F(WithdrawalTest, AStreamEndsWithItsGrantOrItsUserAndNotWithAnotherGrant) {
  ASSERT_OK(ImportAccount("account: 'OTHER'", {{"F/1", "a"}}));
  Grant("ann", "OTHER", "read");
  EXPECT_THAT(StallStream([&] { Revoke("OTHER"); }),
              Fails(StatusCode::kOutOfRange, ""));
  EXPECT_THAT(StallStream([&] { Grant("ann", R"(SHOP\CUSTOMER\ID)", "none"); }),
              EndsAs(StatusCode::kPermissionDenied));
  Revoke(R"(SHOP\\CUSTOMER\\ID)");
  EXPECT_THAT(
      StallStream([&] { EXPECT_OK(Admin().Run("RemoveUser", "name: 'ann'")); }),
      EndsAs(StatusCode::kUnauthenticated));
}

TEST_F(WithdrawalTest, AStalledStreamEndsByItself) {
  Restart("stalled_stream_seconds = 60");
  EXPECT_THAT(StallStream([&] {
                while (!Listed().sessions().empty()) Wait(absl::Seconds(60));
              }),
              EndsAs(StatusCode::kDeadlineExceeded));
}

TEST_F(WithdrawalTest, ASessionThatHoldsLocksTooLongIsEnded) {
  Restart("lock_seconds = 60");
  const Base base = Open(1);
  for (int spell = 0; spell < 3; ++spell) {
    ASSERT_EQ(base.Unlock(), 0);
    ASSERT_EQ(base.Lock(1), 0);
    Wait(absl::ZeroDuration());
    Wait(absl::Seconds(40));
  }
  EXPECT_THAT(Locks(), Not(IsEmpty()));
  Wait(absl::Seconds(40));
  EXPECT_THAT(Locks(), IsEmpty());
  EXPECT_EQ(base.Unlock().refusal.code(), StatusCode::kUnauthenticated);
}

TEST_F(WithdrawalTest, ReadersCanBeKeptFromOpensThatExcludeWriters) {
  Restart("readers_may_exclude = false");
  const Base writer(Session("ann"), "SHOP", 3);
  ASSERT_EQ(writer.opened(), 0);
  Grant("ann", "SHOP", "read", "image_class: 20");
  for (int mode = 1; mode <= 8; ++mode) {
    const Client ann = Session("ann");
    EXPECT_EQ(Base(ann, "SHOP", mode).opened().refusal.ok(),
              mode <= 2 || mode == 5 || mode == 6)
        << mode;
    ASSERT_OK(ann.Run("SignOut"));
  }
  EXPECT_EQ(Open(3).opened(), 0);
}

TEST_F(WithdrawalTest, ADictionaryOpenEndsWithItsGrant) {
  ASSERT_OK(Admin().Run("CreateDictionary"));
  Grant("ann", "SYSDIC.PUB.SYS", "read");
  const std::string open =
      "dictionary: 'SYSDIC.PUB.SYS' granted_scope: true name_mode: 1 "
      "version_status: 1 open_mode: ";
  const Client ann = Session("ann");
  const auto opened = ann.Call<v1::SdOpenResponse>(open + "1").value();
  ASSERT_EQ(opened.status().condition(), v1::SD_CONDITION_OK)
      << opened.status().message();
  ASSERT_NE(
      Session().Call<v1::SdOpenResponse>(open + "3")->status().condition(),
      v1::SD_CONDITION_OK);
  Revoke("SYSDIC.PUB.SYS");
  EXPECT_EQ(
      Session().Call<v1::SdOpenResponse>(open + "3")->status().condition(),
      v1::SD_CONDITION_OK);
  EXPECT_THAT(ann.Run("SdListScopes", absl::StrCat("dcb: ", opened.dcb())),
              IsDenied());
  EXPECT_OK(ann.Run("SdClose", absl::StrCat("dcb: ", opened.dcb())));
}

class AccountWithdrawalTest : public VantageTest {
 protected:
  void SetUp() override { Provide(Home::kLocal); }
};

TEST_F(AccountWithdrawalTest, ItemLocksAreFreedAndTheNextWriteSaysSo) {
  const Vantage ann = Open();
  ASSERT_EQ(ann.Lock("1002"), "ok");
  Grant("ann", "MV", "read");
  EXPECT_EQ(Open("admin").Write("1002", "theirs"), "ok");
  Grant("ann", "MV", "all");
  EXPECT_THAT(ann.Write("1002", "stale"), HasSubstr("item locks freed"));
  EXPECT_EQ(ann.Read("1002"), "theirs");
}

TEST_F(AccountWithdrawalTest, NamedCommonIsEmptiedWhenReadingIsNarrowed) {
  const Vantage ann = Open();
  ASSERT_EQ(ann.Execute("TALLY"), "1");
  AddUser("bob");
  ASSERT_EQ(ann.Execute("TALLY"), "2");
  Grant("ann", R"(MV\ORDERS\PRICE)", "none");
  EXPECT_EQ(ann.Execute("TALLY"), "1");
}

}  // namespace
}  // namespace dsline
