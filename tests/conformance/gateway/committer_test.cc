#include "backends/committer.h"

#include "absl/synchronization/mutex.h"
#include "dsline/v1/admin_service.pb.h"
#include "tests/support/image_client.h"
#include "tests/support/vantage_fixture.h"

namespace dsline {
namespace {

class CommitterTest : public ShopTest {
 protected:
  void SetUp() override {
    ShopTest::SetUp();
    ASSERT_OK(ImportAccount("account: 'MV' map: true",
                            {{"ORDERS/1", "old"}, {"D_ORDERS/V", "D^1"}}));
    committer().Observe([this](const PendingCommit& commit) {
      std::string line = absl::StrCat(
          commit.user(), commit.session().empty() ? "" : " in a session", ":");
      for (const RecordChange& change : commit.changes()) {
        absl::StrAppend(&line, " ", change.database, ".", change.table, "/",
                        change.key, " ", change.before.value_or("-"), ">",
                        change.after.value_or("-"));
      }
      const absl::MutexLock lock(&mutex_);
      commits_.push_back(line);
      return absl::StrContains(line, "VETO") ? Aborted("vetoed")
                                             : absl::OkStatus();
    });
  }

  Strings Commits() {
    const absl::MutexLock lock(&mutex_);
    return std::exchange(commits_, {});
  }

  absl::Mutex mutex_;
  Strings commits_ ABSL_GUARDED_BY(mutex_);
};

TEST_F(CommitterTest, EveryRouteTellsItsUserItsSessionAndItsChanges) {
  const Base base = Open(1);
  ASSERT_EQ(base.Lock(1), 0);
  ASSERT_EQ(base.Put("LOG", {{"NOTE", "aaaa"}}), 0);
  ASSERT_EQ(base.Do("XBegin", 1), 0);
  ASSERT_EQ(base.Put("LOG", {{"NOTE", "bbbb"}}), 0);
  ASSERT_EQ(base.Do("XEnd", 1), 0);
  ASSERT_EQ(base.Close(), 0);
  ASSERT_EQ(Admin().Sql("UPDATE MV.ORDERS SET V = 'new'"), "1 changed");
  const Client session = Session();
  for (const char* statement :
       {"BEGIN", "DELETE FROM SHOP.LOG WHERE NOTE = 'aaaa'",
        "DELETE FROM MV.ORDERS", "COMMIT"})
    ASSERT_THAT(session.Sql(statement), HasSubstr("changed"));
  EXPECT_THAT(
      Commits(),
      ElementsAre("admin in a session: SHOP.LOG/1 ->aaaa",
                  "admin in a session: SHOP.LOG/2 ->bbbb",
                  "admin: MV.ORDERS/1 old>new",
                  "admin in a session: SHOP.LOG/1 aaaa>- MV.ORDERS/1 new>-"));
}

TEST_F(CommitterTest, AnObserverThatFailsFailsTheCommit) {
  EXPECT_THAT(Admin().Sql("INSERT INTO SHOP.LOG VALUES ('VETO')"),
              HasSubstr("vetoed"));
  EXPECT_EQ(Admin().Sql("SELECT COUNT(*) FROM SHOP.LOG"), "0");
}

}  // namespace
}  // namespace dsline
