// Each user's share of sessions, calls and memory.

#include <future>

#include "dsline/v1/query_service.pb.h"
#include "tests/support/image_client.h"
#include "tests/support/vantage_fixture.h"

namespace dsline {
namespace {

auto IsExhausted(const std::string& text) {
  return Fails(StatusCode::kResourceExhausted, text);
}

class SharesTest : public ShopTest {
 protected:
  void SetUp() override {
    ShopTest::SetUp();
    for (const char* user : {"ann", "bob"}) {
      AddUser(user);
      Grant(user, "SHOP", "all", "image_class: 20");
    }
  }

  static std::string Megabytes(int count) {
    return absl::StrCat(
        "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT ",
        count * 10, ") SELECT hex(zeroblob(50000)) FROM n");
  }
};

TEST_F(SharesTest, NoUserTakesEverySessionAndAnAdministratorAlwaysGetsOne) {
  Restart("max_sessions = 4");
  for (int i = 0; i < 3; ++i) ASSERT_OK(Basic("ann").Run("SignIn"));
  EXPECT_THAT(Basic("ann").Run("SignIn"), IsExhausted("max_sessions_per_user"));
  const Client bob = Session("bob");
  EXPECT_THAT(Basic("bob").Run("SignIn"),
              IsExhausted("already has 4 sessions"));
  const Client admin = Session();
  ASSERT_OK(admin.Run("SignOut"));
  ASSERT_OK(bob.Run("SignOut"));
  EXPECT_OK(Basic("bob").Run("SignIn"));
}

TEST_F(SharesTest, NorEveryCall) {
  Restart("max_calls = 2\nmax_calls_per_user = 1");
  const Base holder = Open(1);
  ASSERT_EQ(holder.Lock(1), 0);
  // The administrator's calls count too, and can fill the gateway for a moment.
  const auto insist = [](absl::FunctionRef<Result()> call) {
    Result result = call();
    while (absl::IsResourceExhausted(result.refusal)) result = call();
    return result;
  };
  const auto wait = [&](const char* user) {
    return std::async(
        std::launch::async, [insist, base = Base(Session(user), "SHOP", 1)] {
          const Result locked = insist([&] { return base.Lock(1); });
          return locked.refusal.ok() ? insist([&] { return base.Unlock(); })
                                     : locked;
        });
  };
  auto ann = wait("ann");
  AwaitLocks(2);
  EXPECT_THAT(Basic("ann").Run("WhoAmI"), IsExhausted("max_calls_per_user"));
  auto bob = wait("bob");
  AwaitLocks(3);
  AddUser("cy");
  EXPECT_THAT(Basic("cy").Run("WhoAmI"), IsExhausted("already has 2 calls"));
  EXPECT_EQ(holder.Unlock(), 0);
  EXPECT_EQ(ann.get(), 0);
  EXPECT_EQ(bob.get(), 0);
}

TEST_F(SharesTest, CursorsAndStatementsOfAllSessionsDrawOnOneBudget) {
  Restart("memory_megabytes = 20");
  const std::string cursor = "query { sql: '" + Megabytes(10) + "' }";
  const Client first = Session("ann");
  ASSERT_OK(first.Run("OpenCursor", cursor));
  EXPECT_THAT(Session("ann").Run("OpenCursor", cursor),
              IsExhausted("memory_megabytes_per_user"));
  EXPECT_THAT(Basic("bob").Sql(Megabytes(12) + " ORDER BY -i"),
              HasSubstr("raise memory_megabytes"));
  EXPECT_EQ(Admin().Sql("SELECT COUNT(*) FROM SHOP.CUSTOMER"), "3");
  ASSERT_OK(first.Run("SignOut"));
  EXPECT_OK(Session("bob").Run("OpenCursor", cursor));
}

TEST_F(SharesTest, ATurboImageTransactionDrawsOnItToo) {
  Restart("memory_megabytes = 2");
  const Client ann = Session("ann");
  ASSERT_EQ(ann.Sql("BEGIN"), "0 changed");
  const std::string insert =
      "INSERT INTO SHOP.LOG WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT "
      "i FROM n LIMIT 200) SELECT 'x' FROM n";
  ASSERT_OK(Change("capacities { key: 'LOG' value: 100000 }"));
  std::string outcome;
  for (int i = 0; i < 20 && (i == 0 || outcome == "200 changed"); ++i)
    outcome = ann.Sql(insert);
  EXPECT_THAT(outcome, HasSubstr("memory_megabytes"));
}

class AccountSharesTest : public VantageTest {
 protected:
  void SetUp() override { Provide(Home::kLocal); }
};

TEST_F(AccountSharesTest, WritesAndProceduresDrawOnTheBudgetAndGiveItBack) {
  Restart("memory_megabytes = 16");
  Catalog("P", "return 1, #string.rep('x', tonumber(ARGS))");
  const Vantage ann = Open();
  EXPECT_THAT(ann.Write("BIG", std::string(4'000'000, 'x')),
              HasSubstr("RESOURCE_EXHAUSTED"));
  EXPECT_THAT(ann.Execute("P", "arguments: '20000000'"),
              HasSubstr("RESOURCE_EXHAUSTED"));
  EXPECT_EQ(ann.Execute("P", "arguments: '2000000'"), "2000000");
  EXPECT_EQ(ann.Write("BIG", std::string(2'000'000, 'x')), "ok");
}

TEST_F(AccountSharesTest, AnItemLargerThanAUsualReplyCanBeRead) {
  const std::string body(5'000'000, 'x');
  const Vantage ann = Open();
  ASSERT_EQ(ann.Write("BIG", body), "ok");
  EXPECT_TRUE(ann.Read("BIG") == body);
  EXPECT_EQ(ann.Select("raw: true page_token: '1003'"), "BIG");
  EXPECT_TRUE(ann.session().Sql(
                  "SELECT WHO FROM MV.ORDERS WHERE length(WHO) > 9") == body);
  EXPECT_EQ(ann.session().Rows("MV", "ORDERS", {"WHO"})->back().size(),
            body.size());
}

}  // namespace
}  // namespace dsline
