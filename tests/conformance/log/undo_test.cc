#include <random>
#include <thread>

#include "absl/strings/str_format.h"
#include "tests/support/log_fixture.h"

namespace dsline {
namespace {

class UndoTest : public LogTest {
 protected:
  absl::StatusOr<v1::UndoResponse> Undo(const std::string& request) const {
    return Admin().Call<v1::UndoResponse>(request);
  }

  absl::StatusOr<v1::UndoResponse> UndoCommit(uint64_t commit) const {
    return Undo(absl::StrCat("commit: ", commit));
  }

  // The request's field for the session of the last commit that had one.
  std::string LastSession() const {
    std::string session;
    const auto pieces = Stream(Admin(), "").value();
    for (const v1::ReadChangesResponse& piece : pieces) {
      if (!piece.commit().session().empty()) session = piece.commit().session();
    }
    return "session: '" + session + "' ";
  }

  // Every row with its record number, and each chain in its order.
  Strings Everything() const {
    Strings all = Changes("admin", "snapshot: true");
    const Base base = Open(5);
    for (const char* day : {"01", "02", "03"}) {
      for (const char* item : {"SOLD", "SENT"}) {
        if (base.Find("SALES", item, day) != 0) continue;
        all.push_back(absl::StrJoin(base.ReadOn("SALES", 5, "NOTE"), ","));
      }
    }
    EXPECT_EQ(base.Close(), 0);
    return all;
  }

  static auto IsRefused(const std::string& text) {
    return Fails(StatusCode::kFailedPrecondition, text);
  }
};

TEST_F(UndoTest, ASessionOfRandomChangesLeavesNoTrace) {
  std::mt19937 random(18);
  int notes = 0;
  const auto work = [&](const Client& client) {
    for (int step = 0; step < 30; ++step) {
      const int id = 3 + 2 * static_cast<int>(random() % 3);
      const int day = 1 + static_cast<int>(random() % 3);
      const int number = static_cast<int>(random() % 100);
      const Strings statements = {
          absl::StrFormat(
              "INSERT INTO SHOP.SALES VALUES (%d, '%d', '0%d', '01')", id,
              ++notes, day),
          absl::StrFormat(
              "INSERT INTO SHOP.SALES VALUES (%d, '%d', '02', '0%d')", id,
              notes, day),
          absl::StrFormat("UPDATE SHOP.SALES SET SENT = '0%d' WHERE ID = %d",
                          day, id),
          absl::StrFormat(
              "DELETE FROM SHOP.SALES WHERE ID = %d AND SOLD = '0%d'", id, day),
          absl::StrFormat("DELETE FROM SHOP.CUSTOMER WHERE ID = %d", id),
          absl::StrFormat("INSERT INTO SHOP.CUSTOMER VALUES (%d, 'n', %d)", id,
                          number),
          absl::StrFormat("UPDATE SHOP.CUSTOMER SET CREDIT = %d", number),
          absl::StrFormat(
              "INSERT INTO MV.ORDERS (\"@ID\", COST) VALUES (%d, %d)", day,
              number),
          absl::StrFormat("UPDATE MV.ORDERS SET NAME = 'n%d'", number),
          absl::StrFormat("DELETE FROM MV.ORDERS WHERE \"@ID\" = '%d'", day)};
      // Some break a rule, and change nothing.
      client.Sql(statements[random() % statements.size()]);
    }
  };
  Do(Admin(), {"CREATE INDEX BY_NOTE ON SHOP.SALES (NOTE)",
               "CREATE INDEX BY_COST ON MV.ORDERS (COST)"});
  for (int round = 0; round < 4; ++round) {
    work(Admin());
    const Strings before = Everything();
    work(Session());
    const Strings spoilt = Everything();
    ASSERT_NE(spoilt, before);
    const std::string session = LastSession();
    ASSERT_OK(Undo(session + "dry_run: true"));
    ASSERT_EQ(Everything(), spoilt);

    const uint64_t last = Log().last_commit();
    ASSERT_OK(Undo(session));
    EXPECT_EQ(Log().last_commit(), last + 1);
    ASSERT_EQ(Everything(), before) << round;
    // An undo is a commit like any other.
    ASSERT_OK(UndoCommit(last + 1));
    ASSERT_EQ(Everything(), spoilt) << round;
    EXPECT_THAT(Admin().Call<v1::CheckStoreResponse>()->faults(), IsEmpty());
  }
}

TEST_F(UndoTest, ThePlanCountsRowsAndSaysWhatStays) {
  const Client job = Session();
  Do(job, {"UPDATE SHOP.CUSTOMER SET CREDIT = 1", "DELETE FROM MV.ORDERS",
           "INSERT INTO SHOP.LOG VALUES ('a')"});
  ASSERT_OK(job.Run("AddGroup", "name: 'g'"));
  const auto plan = Undo(LastSession() + "dry_run: true").value();
  EXPECT_EQ(plan.commits(), 3);
  Strings tables;
  for (const v1::UndoneTable& table : plan.tables())
    tables.push_back(absl::StrCat(table.table(), " ", table.inserts(),
                                  table.updates(), table.deletes()));
  EXPECT_THAT(tables, ElementsAre("ORDERS 100", "CUSTOMER 030", "LOG 001"));
  EXPECT_THAT(plan.warnings(), ElementsAre("not undone: a call of AddGroup",
                                           HasSubstr("has not ended")));
}

TEST_F(UndoTest, RowsThatHaveChangedSinceAreNamedAndNothingIsUndone) {
  AddUser("ann");
  Grant("ann", "SHOP", "all", "image_class: 20");
  Do(Session(),
     {"UPDATE SHOP.CUSTOMER SET CREDIT = 1", "UPDATE MV.ORDERS SET COST = 1",
      "INSERT INTO SHOP.CUSTOMER VALUES (9, 'new', 0)"});
  const std::string session = LastSession();
  Do(Basic("ann"), {"UPDATE SHOP.CUSTOMER SET NAME = 'B' WHERE ID = 3",
                    "INSERT INTO SHOP.SALES VALUES (9, 'x', '01', '01')"});
  Do(Admin(), {"DELETE FROM MV.ORDERS"});
  const Strings before = Everything();
  const uint64_t last = Log().last_commit();
  EXPECT_THAT(Undo(session),
              AllOf(IsRefused("3 rows"),
                    IsRefused(absl::StrCat(
                        "SHOP.CUSTOMER record 2 (ID = 3): it has been "
                        "changed, last by ann in commit ",
                        last - 2)),
                    IsRefused("SHOP.CUSTOMER record 4 (ID = 9): "),
                    IsRefused("MV.ORDERS item \"1\": it has been deleted")));
  EXPECT_EQ(Everything(), before);
  for (const uint64_t later : {last, last - 1, last - 2})
    ASSERT_OK(UndoCommit(later));
  ASSERT_OK(Undo(session));
  EXPECT_EQ(Admin().Sql("SELECT NAME, CREDIT FROM SHOP.CUSTOMER"),
            "Ash|100;Birch|200;Cedar|0");
}

TEST_F(UndoTest, AnEntryIsNotMistakenForAnotherInItsRecord) {
  Do(Admin(), {"INSERT INTO SHOP.LOG VALUES ('same')"});
  const uint64_t put = Log().last_commit();
  Do(Admin(), {"DELETE FROM SHOP.LOG", "INSERT INTO SHOP.LOG VALUES ('same')"});
  EXPECT_THAT(UndoCommit(put), IsRefused("it has been deleted"));
  Mark();
  ASSERT_OK(UndoCommit(put + 1));
  EXPECT_THAT(UndoCommit(put + 1), IsRefused("it has been put back"));
  ASSERT_OK(UndoCommit(put));
  EXPECT_THAT(Changes(), ElementsAre("insert SHOP.LOG/2 ->NOTE=same",
                                     "delete SHOP.LOG/2 NOTE=same->"));
}

TEST_F(UndoTest, WhatTheLogLacksIsRefused) {
  const Client job = Session();
  Do(job, {"UPDATE SHOP.CUSTOMER SET CREDIT = 1"});
  const uint64_t update = Log().last_commit();
  const std::string session = LastSession();
  ASSERT_OK(Admin().Run("SetLogging", "database: 'MV'"));
  Do(job, {"DELETE FROM MV.ORDERS"});
  EXPECT_THAT(Undo(session), IsRefused("changed the unlogged database MV"));
  ASSERT_OK(Admin().Run("EraseImage", "base: 'SHOP'"));
  EXPECT_THAT(UndoCommit(update), IsRefused("has since been erased"));
  EXPECT_THAT(UndoCommit(1), IsNotFound("changed no entry or item"));
  EXPECT_THAT(UndoCommit(1000), IsNotFound("no commit 1000"));
  EXPECT_THAT(Undo("session: 'nobody'"), IsNotFound("nobody"));
  EXPECT_THAT(Undo(""), IsInvalid("give a commit or a session"));
  AddUser("ann");
  EXPECT_THAT(Basic("ann").Run("Undo", "commit: 1"), IsDenied());
}

TEST_F(UndoTest, ASessionWhoseStartWasTrimmedIsNotUndoneInPartUnasked) {
  Restart("log_days = 1\nsession_idle_seconds = 1000000");
  const Client job = Session();
  Do(job, {"UPDATE SHOP.CUSTOMER SET CREDIT = 1"});
  Wait(absl::Hours(48));
  Do(job, {"UPDATE SHOP.CUSTOMER SET CREDIT = 2"});
  const std::string session = LastSession();
  EXPECT_THAT(Undo(session), IsRefused("the session began before that"));
  ASSERT_OK(Undo(session + "since: '2001-09-10T00:00:00Z'"));
  EXPECT_EQ(Admin().Sql("SELECT SUM(CREDIT) FROM SHOP.CUSTOMER"), "3");
}

TEST_F(UndoTest, ItWaitsForAProgramsLockAndThenSeesItsChange) {
  Do(Admin(), {"UPDATE SHOP.CUSTOMER SET CREDIT = 1"});
  const uint64_t update = Log().last_commit();
  const Base program = Open(1);
  ASSERT_EQ(program.Lock(3, "CUSTOMER"), 0);
  std::thread undo(
      [&] { EXPECT_THAT(UndoCommit(update), IsRefused("(ID = 7)")); });
  AwaitLocks(2);
  EXPECT_EQ(program.Get("CUSTOMER", 7, 7), 0);
  EXPECT_EQ(program.Update("CUSTOMER", {{"CREDIT", 5}}), 0);
  EXPECT_EQ(program.Unlock(), 0);
  undo.join();
  EXPECT_THAT(Locks(), IsEmpty());
}

}  // namespace
}  // namespace dsline
