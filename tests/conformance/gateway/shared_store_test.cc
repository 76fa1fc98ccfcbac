#include <future>
#include <thread>

#include "dsline/v1/admin_service.pb.h"
#include "dsline/v1/dictionary_service.pb.h"
#include "link/connection.h"
#include "store/locks/commit_locks.h"
#include "tests/support/image_client.h"
#include "tests/support/vantage_fixture.h"

namespace dsline {
namespace {

using ::testing::StartsWith;

// Two gateways on one PostgreSQL store.
class TwoGatewaysTest : public ShopTest {
 protected:
  void SetUp() override {
    ASSERT_TRUE(OnPostgresql()) << "run this as on_postgresql.*";
    ShopTest::SetUp();
  }

  Client SessionThere(const std::string& user = "admin") const {
    return Client(Twin().connection().WithPassword(user, kPassword)).SignIn();
  }
  // The same session, as a balancer would send it to the other gateway.
  Client There(const Client& session) const {
    return Client(Twin().connection().WithToken(session.connection().token()));
  }
};

TEST_F(TwoGatewaysTest, AnExclusiveOpenHolds) {
  const Base exclusive = Open(3);
  EXPECT_EQ(Base(SessionThere(), "SHOP", 5).opened(), -1);
  ASSERT_EQ(exclusive.Close(), 0);
  EXPECT_EQ(Base(SessionThere(), "SHOP", 5).opened(), 0);
  EXPECT_EQ(Open(3).opened(), -1);
}

TEST_F(TwoGatewaysTest, ALockHoldsAndItsWaiterSeesTheChange) {
  const Base here = Open(1);
  const Base there(SessionThere(), "SHOP", 1);
  ASSERT_EQ(here.LockWhere(5, "CUSTOMER", "ID", 7), 0);
  EXPECT_EQ(there.LockWhere(6, "CUSTOMER", "ID", 7), 25);
  auto waiter = std::async(std::launch::async, [&] {
    return there.LockWhere(5, "CUSTOMER", "ID", 7);
  });
  AwaitLocks(2);
  EXPECT_EQ(here.Get("CUSTOMER", 7, 7), 0);
  EXPECT_EQ(here.Update("CUSTOMER", {{"CREDIT", 1}}), 0);
  EXPECT_EQ(here.Unlock(), 0);
  EXPECT_EQ(waiter.get(), 0);
  EXPECT_EQ(there.Get("CUSTOMER", 7, 7, "CREDIT").data, "CREDIT=1");
}

TEST_F(TwoGatewaysTest, NoRecordIsPromisedToTwoPuts) {
  constexpr int kPuts = 60;
  const auto put_many = [](const Client& session, const char* note,
                           bool in_transactions) {
    const Base base(session, "SHOP", 1);
    // Each note has a lock of its own, so the writers never wait for each
    // other.
    EXPECT_EQ(base.LockWhere(5, "LOG", "NOTE", note), 0);
    std::vector<int> records;
    for (int put = 0; put < kPuts; ++put) {
      EXPECT_TRUE(!in_transactions || base.Do("XBegin", 1) == 0);
      records.push_back(base.Put("LOG", {{"NOTE", note}}).status.record());
      EXPECT_TRUE(!in_transactions || base.Do("XEnd", 1) == 0);
    }
    for (const int record : records)
      EXPECT_EQ(base.Get("LOG", 4, record).data, absl::StrCat("NOTE=", note));
  };
  ASSERT_OK(Change("capacities { key: 'LOG' value: 1000 }"));
  const std::jthread writers[] = {
      std::jthread(put_many, Session(), "a", false),
      std::jthread(put_many, Session(), "b", true),
      std::jthread(put_many, SessionThere(), "c", false),
      std::jthread(put_many, SessionThere(), "d", true)};
}

TEST_F(TwoGatewaysTest, ARefusedPutDoesNotMakeASetSeemFull) {
  const ScratchDirectory directory;
  std::unique_ptr<store::Store> opened = directory.OpenStore();
  store::Store& shared = *opened;
  RestartOn([&] { return std::move(opened); });
  CreateImage(
      "BEGIN DATA BASE ONE; ITEMS: NOTE, X4; SETS: N: LOG, D; E: NOTE; C: "
      "1(1); "
      "END.");
  const Base base(Session(), "ONE", 3);
  EXPECT_EQ(base.Do("XBegin", 1), 0);
  std::future<Result> put;
  // As a commit does in which a put has chosen record 1, and is then refused.
  EXPECT_OK(shared.Update([&](store::Writer&) {
    for (int keyspace = 1; keyspace < 20; ++keyspace)
      EXPECT_TRUE(shared.commit_locks()
                      ->TryTake(absl::StrCat("record ", keyspace, " 1"))
                      .value());
    put = std::async(std::launch::async, [&] {
      return base.Put("LOG", {{"NOTE", "a"}});
    });
    EXPECT_EQ(put.wait_for(std::chrono::milliseconds(100)),
              std::future_status::timeout);
    return absl::OkStatus();
  }));
  EXPECT_EQ(put.get(), 0);
  Restart();
}

TEST_F(TwoGatewaysTest, ADeadlockBetweenThemIsFound) {
  const Base here(Session(), "SHOP", 1, "", /*multiple_locks=*/true);
  const Base there(SessionThere(), "SHOP", 1, "", /*multiple_locks=*/true);
  ASSERT_EQ(here.Lock(3, "CUSTOMER"), 0);
  ASSERT_EQ(there.Lock(3, "SALES"), 0);
  auto first =
      std::async(std::launch::async, [&] { return here.Lock(3, "SALES"); });
  AwaitLocks(3);
  EXPECT_EQ(there.Lock(3, "CUSTOMER"), 26);
  EXPECT_EQ(there.Unlock(), 0);
  EXPECT_EQ(first.get(), 0);
}

TEST_F(TwoGatewaysTest, AnItemLockHoldsUntilItsGatewayStops) {
  ASSERT_OK(ImportAccount("account: 'MV' map: true", {{"ORDERS/1", "a"}}));
  const Vantage there(SessionThere());
  ASSERT_EQ(Vantage(Session()).Lock("1"), "ok");
  EXPECT_THAT(there.Write("1", "b"), HasSubstr("admin"));
  Restart();
  EXPECT_EQ(there.Write("1", "b"), "ok");
}

TEST_F(TwoGatewaysTest, ARevokedGrantAndANewSettingCountFromTheNextCall) {
  AddUser("ann");
  Grant("ann", "SHOP", "all", "image_class: 20");
  const Base there(SessionThere("ann"), "SHOP", 3);
  ASSERT_EQ(there.Put("LOG", {{"NOTE", "a"}}), 0);
  ASSERT_EQ(there.Put("LOG", {{"NOTE", "b"}}), 0);
  ASSERT_EQ(there.Put("LOG", {{"NOTE", "c"}}), 16);
  ASSERT_OK(Change("capacities { key: 'LOG' value: 9 }"));
  EXPECT_EQ(there.Put("LOG", {{"NOTE", "c"}}), 0);
  ASSERT_OK(Admin().Run("RevokeGrant", "grantee: 'ann' object: 'SHOP'"));
  EXPECT_THAT(there.Get("CUSTOMER", 2).refusal, IsDenied());
}

TEST_F(TwoGatewaysTest, ATokenIsGoodAtBothAndAHandleOnlyAtItsOwn) {
  const Base exclusive = Open(3);
  const Client there = There(exclusive.session());
  EXPECT_EQ(there.Sql("SELECT COUNT(*) FROM SHOP.CUSTOMER"), "3");
  EXPECT_EQ(exclusive.In(there).Get("CUSTOMER", 2), -11);
  // Calls at either keep it from idling at both.
  for (int round = 0; round < 4; ++round) {
    Wait(absl::Minutes(20));
    ASSERT_OK(there.Run("WhoAmI"));
  }
  EXPECT_EQ(exclusive.Get("CUSTOMER", 2), 0);
  ASSERT_OK(there.Run("SignOut"));
  EXPECT_EQ(exclusive.session().Run("WhoAmI").code(),
            StatusCode::kUnauthenticated);
  Wait(absl::Seconds(1));
  EXPECT_EQ(Open(3).opened(), 0);
}

TEST_F(TwoGatewaysTest, NoPartOfATransactionStraysToTheOther) {
  const Client here = Session();
  const Client there = There(here);
  const std::string insert = "INSERT INTO SHOP.LOG VALUES ('a')";
  ASSERT_EQ(here.Sql("BEGIN"), "0 changed");
  EXPECT_THAT(there.Sql(insert), StartsWith("ABORTED"));
  ASSERT_EQ(here.Sql("ROLLBACK"), "0 changed");
  EXPECT_EQ(there.Sql(insert), "1 changed");

  ASSERT_EQ(here.Sql("BEGIN"), "0 changed");
  Restart();
  EXPECT_THAT(there.Sql(insert), StartsWith("ABORTED"));
  EXPECT_THAT(WithToken(here.connection().token()).Sql(insert),
              StartsWith("ABORTED"));
}

TEST_F(TwoGatewaysTest, AFileEquationIsNotQuietlyForgotten) {
  const Client here = Session();
  ASSERT_OK(here.Command("FILE SHOP=TEST"));
  EXPECT_EQ(Base(There(here), "SHOP", 3).opened().refusal.code(),
            StatusCode::kAborted);
}

}  // namespace

}  // namespace dsline
