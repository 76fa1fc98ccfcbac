#include <thread>

#include "absl/synchronization/notification.h"
#include "dsline/v1/log_service.grpc.pb.h"
#include "link/connection.h"
#include "tests/support/log_fixture.h"

namespace dsline {
namespace {

using ChangesTest = LogTest;

TEST_F(ChangesTest, EveryRouteTellsItsUserItsSessionAndItsChanges) {
  const Base base = Open(1);
  ASSERT_EQ(base.Lock(1), 0);
  ASSERT_EQ(base.Put("LOG", {{"NOTE", "aaaa"}}), 0);
  ASSERT_EQ(base.Do("XBegin", 1), 0);
  ASSERT_EQ(base.Put("LOG", {{"NOTE", "bbbb"}}), 0);
  ASSERT_EQ(base.Do("XEnd", 1), 0);
  ASSERT_EQ(base.Close(), 0);
  Do(Admin(), {"UPDATE MV.ORDERS SET NAME = 'new'"});
  Do(Session(), {"BEGIN", "DELETE FROM SHOP.LOG WHERE NOTE = 'aaaa'",
                 "DELETE FROM MV.ORDERS", "COMMIT"});
  Do(Session(), {"BEGIN", "DELETE FROM SHOP.LOG", "ROLLBACK"});
  EXPECT_THAT(
      Changes(),
      ElementsAre(
          "insert SHOP.LOG/1 ->NOTE=aaaa", "insert SHOP.LOG/2 ->NOTE=bbbb",
          R"(update MV.ORDERS/1 @ID=1 NAME=old COST=2.50 PART=["A","B"])"
          R"(->@ID=1 NAME=new COST=2.50 PART=["A","B"])",
          "delete SHOP.LOG/1 NOTE=aaaa->; delete MV.ORDERS/1 @ID=1 "
          R"(NAME=new COST=2.50 PART=["A","B"]->)"));

  Strings authors;
  const auto pieces = Stream(Admin(), "from: '" + mark_ + "'").value();
  for (const v1::ReadChangesResponse& piece : pieces) {
    if (piece.changes().empty()) continue;
    const v1::LoggedCommit& commit = piece.commit();
    EXPECT_EQ(commit.time(), "2001-09-09T01:46:40.000000Z");
    authors.push_back(absl::StrCat(commit.user(), " ", commit.session().size(),
                                   " ", commit.call(), " ",
                                   piece.changes(0).logon()));
  }
  EXPECT_THAT(authors, ElementsAre("admin 16 DbPut MANAGER.SYS,PUB",
                                   "admin 16 DbXEnd MANAGER.SYS,PUB",
                                   "admin 0 ExecuteSql ",
                                   "admin 16 ExecuteSql MANAGER.SYS,PUB"));
}

TEST_F(ChangesTest, ADatabaseAccessFileLogsTheLogonThatItGave) {
  AddUser("desk", "DESK.BRANCH");
  AddUser("clerk", "CLERK.SHOP");
  Grant("clerk", "SHOP", "read,insert", "image_class: 20");
  ASSERT_OK(Admin().Run("ActivateDbaFile",
                        "name: 'FAR' contents: 'FILE FAR=SHOP:LOCAL\\nDSLINE "
                        "LOCAL\\nDESK.BRANCH=HELLO CLERK.SHOP\\n'"));
  Grant("desk", "FAR", "read,insert");
  Do(Basic("desk"), {"INSERT INTO FAR.LOG VALUES ('far')"});
  const auto piece = Stream(Admin(), "user: 'DESK'").value().at(1);
  EXPECT_EQ(piece.commit().user(), "desk");
  EXPECT_EQ(piece.changes(0).logon(), "CLERK.SHOP,PUB");
}

TEST_F(ChangesTest, TheTextsOfProgramsAreKept) {
  {
    const Base base = Open();
    ASSERT_EQ(base.Do("Begin", 1, "text: 'run 1'"), 0);
    ASSERT_EQ(base.Do("Memo", 1, "text: 'half way'"), 0);
    ASSERT_EQ(base.Do("End", 1, "text: 'done'"), 0);
    ASSERT_EQ(base.Do("XBegin", 1, "text: 'x'"), 0);
    ASSERT_EQ(base.Put("LOG", {{"NOTE", "aaaa"}}), 0);
    ASSERT_EQ(base.Do("XEnd", 1), 0);
    ASSERT_EQ(base.Do("Begin", 1, "text: 'run 2'"), 0);
    ASSERT_EQ(base.Close(), 0);
  }
  // Neither a reading mode nor a user who may only read can fill the log.
  AddUser("ann");
  Grant("ann", "SHOP", "read", "image_class: 10");
  ASSERT_EQ(Open(5).Do("Memo", 1, "text: 'reader'"), 0);
  ASSERT_EQ(Base(Session("ann"), "SHOP", 1).Do("Memo", 1, "text: 'ann'"), 0);
  EXPECT_THAT(
      Changes(),
      ElementsAre("begin SHOP run 1", "memo SHOP half way", "end SHOP done",
                  "begin SHOP x; insert SHOP.LOG/1 ->NOTE=aaaa; end SHOP",
                  "begin SHOP run 2", "abandon SHOP"));
  EXPECT_THAT(Changes("ann"), IsEmpty());
  Grant("ann", "SHOP", "read", "image_class: 20");
  EXPECT_THAT(Changes("ann"), Contains("memo SHOP half way"));
}

TEST_F(ChangesTest, AnImportAnEraseAndAPurgeAreEachOneEvent) {
  ASSERT_OK(ImportImage("SHOP", {{"LOG.exp", "\"a\"\n\"b\"\n"}}));
  ASSERT_OK(ImportAccount("account: 'MV' map: true", {{"MORE/1", "x"}}));
  Do(Admin(), {"DELETE FROM SHOP.CUSTOMER WHERE ID = 5"});
  ASSERT_OK(Admin().Run("EraseImage", "base: 'SHOP'"));
  ASSERT_OK(Admin().Run("PurgeImage", "base: 'SHOP'"));
  CreateImage(
      "BEGIN DATA BASE SHOP; ITEMS: A, I1; SETS: NAME: CUSTOMER, MANUAL; "
      "ENTRY: A (0); CAPACITY: 3; END.");
  EXPECT_THAT(Changes(),
              ElementsAre("import SHOP LOG", "import MV MORE",
                          "delete SHOP.CUSTOMER/3 ID=5 NAME=Cedar CREDIT=0->",
                          "erase SHOP CUSTOMER,SALES,LOG", "purge SHOP",
                          "create SHOP"));
}

TEST_F(ChangesTest, FiltersAnswerWhoChangedARow) {
  AddUser("ann");
  Grant("ann", "SHOP", "all", "image_class: 20");
  Do(Basic("ann"), {"UPDATE SHOP.CUSTOMER SET CREDIT = 1 WHERE ID = 3"});
  Wait(absl::Minutes(1));
  Do(Admin(), {"UPDATE SHOP.CUSTOMER SET CREDIT = 2 WHERE ID = 7",
               "UPDATE MV.ORDERS SET COST = 9"});
  const auto only = [](const char* text) {
    return ElementsAre(HasSubstr(text));
  };
  const std::string customers = "databases: 'shop' tables: 'customer' ";
  EXPECT_THAT(Changes("admin", customers + "key: '3'"), only("CREDIT=1"));
  EXPECT_THAT(Changes("admin", customers + "where {key: 'name' value: 'Ash'}"),
              only("CREDIT=2"));
  EXPECT_THAT(Changes("admin", "user: 'ann'"), only("CREDIT=1"));
  EXPECT_THAT(Changes("admin",
                      "databases: 'MV' tables: 'ORDERS' key: '1' "
                      "where {key: 'PART' value: 'B'}"),
              only("COST=9.00"));
  EXPECT_THAT(Changes("admin", customers + "since: '2001-09-09T01:47:00Z'"),
              only("CREDIT=2"));
  EXPECT_THAT(Changes("admin", "until: '2001-09-09T03:47:00+02:00'"),
              only("CREDIT=1"));

  EXPECT_THAT(Changes("admin", "databases: 'NONE'"), only("NOT_FOUND"));
  EXPECT_THAT(Changes("admin", "databases: 'SHOP' tables: 'DAYS'"),
              only("automatic master"));
  EXPECT_THAT(Changes("admin", customers + "where {key: 'NOPE'}"),
              only("NOPE"));
  EXPECT_THAT(Changes("admin", "key: '1'"), only("needs its database"));
  EXPECT_THAT(Changes("admin", "from: 'soon'"), only("is no position"));
  EXPECT_THAT(Changes("admin", "since: '14:05'"), only("RFC 3339"));
}

TEST_F(ChangesTest, AHiddenFieldShowsNeitherItsValueNorThatItChanged) {
  AddUser("ann");
  Grant("ann", "SHOP", "read", "image_class: 10");
  Grant("ann", "MV", "read");
  Do(Admin(),
     {"UPDATE SHOP.CUSTOMER SET CREDIT = 1 WHERE ID = 3",
      "UPDATE SHOP.CUSTOMER SET CREDIT = 2, NAME = 'B' WHERE ID = 3",
      "INSERT INTO SHOP.LOG VALUES ('no')", "UPDATE MV.ORDERS SET COST = 9"});
  ASSERT_OK(ImportImage("SHOP", {{"LOG.exp", "\"a\"\n"}}));
  const std::string renamed =
      "update SHOP.CUSTOMER/2 ID=3 NAME=Birch->ID=3 NAME=B";
  EXPECT_THAT(Changes("ann"), ElementsAre(renamed, HasSubstr("COST=9.00")));

  // A grant of today covers the changes of yesterday.
  Grant("ann", "MV\\ORDERS\\COST", "none");
  EXPECT_THAT(Changes("ann"), ElementsAre(renamed));
  EXPECT_THAT(
      Changes("ann", "databases: 'MV' snapshot: true"),
      ElementsAre(R"(read MV.ORDERS/1 ->@ID=1 NAME=old PART=["A","B"])"));
  const auto refused = [](const char* code) {
    return ElementsAre(HasSubstr(code));
  };
  EXPECT_THAT(
      Changes("ann", "databases: 'MV' tables: 'ORDERS' where {key: 'COST'}"),
      refused("NOT_FOUND"));
  EXPECT_THAT(Changes("ann", "databases: 'MV' tables: 'NOTES'"),
              refused("NOT_FOUND"));
  EXPECT_THAT(Changes("ann", "stored: true"), refused("PERMISSION_DENIED"));

  // Nor does an old name of the hidden attribute show it.
  WriteItem("ALIAS", "D^2", /*dictionary=*/true);
  Grant("ann", "MV\\ORDERS\\@ID", "none");
  WriteItem("2", "secret id^777");
  EXPECT_THAT(Changes("ann", "databases: 'MV'"),
              ElementsAre("layout MV ORDERS",
                          "insert MV.ORDERS/ ->NAME=secret id PART=[]"));

  AddUser("bob");
  EXPECT_THAT(Changes("bob"), IsEmpty());
  EXPECT_THAT(Changes("bob", "databases: 'SHOP'"), refused("NOT_FOUND"));
}

TEST_F(ChangesTest, AnAdministratorSeesWhatIsNotMapped) {
  EXPECT_THAT(Changes("admin",
                      "databases: 'MV' tables: ['NOTES', 'DICT NOTES'] "
                      "snapshot: true"),
              ElementsAre(R"(read MV.NOTES/N ->@ID=N @RECORD=["a","b"])"));
  WriteItem("1", "old^250^A]B^no field has this");
  const auto piece =
      Stream(Admin(), "stored: true from: '" + mark_ + "'")->at(1);
  EXPECT_EQ(ShowMarks(piece.changes(0).stored_after()),
            "old^250^A]B^no field has this");
}

TEST_F(ChangesTest, AStreamThatFollowsTakesNewGrantsAtOnce) {
  AddUser("ann");
  Grant("ann", "MV", "read");
  v1::ReadChangesRequest request;
  ParseText("follow: true from: 'now' databases: 'MV'", request);
  Strings seen;
  bool first = true;
  const absl::Status ended = Basic("ann").home().Read(
      &v1::LogService::Stub::ReadChanges, request,
      [&](const v1::ReadChangesResponse& piece) {
        for (const v1::Change& change : piece.changes())
          seen.push_back(ShowAll(change.after()));
        // A position by itself shows that the stream is at rest.
        if (!piece.changes().empty() || std::exchange(first, false))
          return absl::OkStatus();
        if (seen.size() == 1) Grant("ann", "MV\\ORDERS\\COST", "none");
        if (seen.size() == 2) Grant("ann", "MV", "none");
        Do(Admin(), {"UPDATE MV.ORDERS SET NAME = NAME || '!'"});
        return absl::OkStatus();
      });
  EXPECT_THAT(ended, IsDenied("MV"));
  ASSERT_GE(seen.size(), 2);
  EXPECT_THAT(seen[0], HasSubstr("COST"));
  EXPECT_THAT(seen.back(), Not(HasSubstr("COST")));
}

TEST_F(ChangesTest, ADatabaseThatIsNotLoggedSaysSo) {
  ASSERT_OK(Admin().Run("SetLogging", "database: 'shop'"));
  const std::string after_off = Log().position();
  Do(Admin(), {"INSERT INTO SHOP.LOG VALUES ('a')",
               "INSERT INTO SHOP.LOG VALUES ('b')"});
  EXPECT_THAT(Log().unlogged_databases(), ElementsAre("SHOP"));
  EXPECT_FALSE(
      Admin().Call<v1::DescribeImageResponse>("base: 'SHOP'")->logging());
  EXPECT_THAT(Changes("admin", "from: '" + after_off + "'"),
              ElementsAre("logging_off SHOP"));
  ASSERT_OK(Admin().Run("SetLogging", "database: 'SHOP' enabled: true"));
  Do(Admin(), {"DELETE FROM SHOP.LOG WHERE NOTE = 'a'"});
  EXPECT_THAT(Changes(), ElementsAre("logging_off SHOP", "logging_on SHOP",
                                     "delete SHOP.LOG/1 NOTE=a->"));
  EXPECT_THAT(Admin().Run("SetLogging", "database: 'NONE'"), IsNotFound());
}

TEST_F(ChangesTest, ALargeTransactionComesInPiecesAndOnlyTheLastHasAPosition) {
  Do(Admin(), {"INSERT INTO MV.ORDERS (\"@ID\", NAME) WITH RECURSIVE n(i) AS "
               "(SELECT 2 UNION ALL SELECT i + 1 FROM n LIMIT 1000) "
               "SELECT i, printf('%1000d', i) FROM n"});
  const auto pieces = Stream(Admin(), "from: '" + mark_ + "'").value();
  ASSERT_GT(pieces.size(), 4);
  int changes = 0;
  for (size_t i = 1; i < pieces.size(); ++i) {
    changes += pieces[i].changes_size();
    EXPECT_EQ(pieces[i].commit().number(), Log().last_commit());
    EXPECT_EQ(pieces[i].position().empty(), i + 1 < pieces.size());
  }
  EXPECT_EQ(changes, 1000);
}

// The next tests are of the faults that users report of other change streams.

TEST_F(ChangesTest, F1APositionAdvancesThoughItsTablesAreQuiet) {
  Do(Admin(), {"UPDATE MV.ORDERS SET NAME = 'busy'"});
  const std::string quiet = "databases: 'SHOP' from: '" + mark_ + "'";
  EXPECT_EQ(Stream(Admin(), quiet)->back().position(), Log().position());

  v1::ReadChangesRequest request;
  ParseText(quiet + " follow: true", request);
  std::string wanted;
  EXPECT_THAT(Admin().home().Read(&v1::LogService::Stub::ReadChanges, request,
                                  [&](const v1::ReadChangesResponse& piece) {
                                    if (!wanted.empty())
                                      return piece.position() == wanted
                                                 ? Aborted("reached")
                                                 : absl::OkStatus();
                                    Do(Admin(), {"DELETE FROM MV.ORDERS"});
                                    wanted = Log().position();
                                    return absl::OkStatus();
                                  }),
              Fails(StatusCode::kAborted, "reached"));
}

TEST_F(ChangesTest, F2AnExpiredPositionHasAnErrorOfItsOwn) {
  Do(Admin(), {"UPDATE MV.ORDERS SET NAME = 'a'"});
  const std::string latest = Log().position();
  Wait(absl::Hours(15 * 24));
  EXPECT_EQ(Log().bytes(), 0);
  EXPECT_THAT(Stream(Admin(), "from: '" + mark_ + "'"),
              Fails(StatusCode::kOutOfRange, "begin again with a snapshot"));
  // A reader that has missed nothing never expires.
  Do(Admin(), {"UPDATE MV.ORDERS SET NAME = 'b'"});
  EXPECT_THAT(Changes("admin", "from: '" + latest + "'"),
              ElementsAre(HasSubstr("NAME=b")));
}

TEST_F(ChangesTest, F3AnUpdateHasItsUnchangedLargeValues) {
  const std::string large(300'000, 'x');
  WriteItem("1", large + "^250");
  Mark();
  Do(Admin(), {"UPDATE MV.ORDERS SET COST = 1"});
  EXPECT_TRUE(Changes().at(0) ==
              absl::StrCat("update MV.ORDERS/1 @ID=1 NAME=", large,
                           " COST=2.50 PART=[]->@ID=1 NAME=", large,
                           " COST=1.00 PART=[]"));
}

TEST_F(ChangesTest, F4EachChangeIsReadByTheLayoutOfItsTime) {
  Do(Admin(), {"UPDATE SHOP.CUSTOMER SET CREDIT = 150 WHERE ID = 7",
               "UPDATE MV.ORDERS SET COST = 3"});
  ASSERT_OK(Change("overlay: 'items.CREDIT.scale = 2'"));
  WriteItem("COST", "D^2^MD1", /*dictionary=*/true);
  Do(Admin(), {"UPDATE SHOP.CUSTOMER SET CREDIT = 2 WHERE ID = 7",
               "UPDATE MV.ORDERS SET COST = 4"});
  ASSERT_OK(ImportAccount("account: 'MV' replace: true",
                          {{"ORDERS/9", "x"}, {"D_ORDERS/NAME", "D\n2"}}));
  EXPECT_THAT(Changes("admin", "databases: 'SHOP'"),
              ElementsAre(HasSubstr("CREDIT=100->ID=7 NAME=Ash CREDIT=150"),
                          "layout SHOP CUSTOMER",
                          HasSubstr("CREDIT=1.50->ID=7 NAME=Ash CREDIT=2.00")));
  EXPECT_THAT(
      Changes("admin", "databases: 'MV' tables: 'ORDERS'"),
      ElementsAre(HasSubstr("->@ID=1 NAME=old COST=3.00"), "layout MV ORDERS",
                  HasSubstr("->@ID=1 NAME=old COST=4.0 "), "import MV ORDERS"));
}

TEST_F(ChangesTest, F5ADeleteJustAfterTheTrimmedPartIsNotLost) {
  Wait(absl::Hours(10 * 24));
  Do(Admin(), {"DELETE FROM MV.ORDERS"});
  Wait(absl::Hours(10 * 24));
  ASSERT_EQ(Log().kept_after_commit() + 1, Log().last_commit());
  EXPECT_THAT(Changes(), ElementsAre(HasSubstr("delete MV.ORDERS/1")));
  Wait(absl::Hours(10 * 24));
  EXPECT_THAT(Changes(), ElementsAre(HasSubstr("OUT_OF_RANGE")));
}

TEST_F(ChangesTest, F6APositionOutlastsARestartAndIsOfOneHistory) {
  Do(Admin(), {"UPDATE MV.ORDERS SET NAME = 'a'"});
  Restart();
  Do(Admin(), {"UPDATE MV.ORDERS SET NAME = 'b'"});
  EXPECT_EQ(Changes().size(), 2);
  // Its last digit is of the commit's tag, and the 18th from the end the
  // store's.
  for (const size_t from_end : {1, 18}) {
    std::string other = mark_;
    char& digit = other[other.size() - from_end];
    digit = digit == '1' ? '3' : '1';
    EXPECT_THAT(Stream(Admin(), "from: '" + other + "'"),
                Fails(StatusCode::kFailedPrecondition, "another history"));
  }
}

TEST_F(ChangesTest, F7AReaderThatFallsBehindIsToldAndHoldsNothingBack) {
  // More than gRPC's buffers hold.
  for (int i = 0; i < 24; ++i)
    WriteItem("1", std::string(500'000, static_cast<char>('a' + i)));
  v1::ReadChangesRequest request;
  ParseText("from: '" + mark_ + "'", request);
  uint64_t last = 0;
  const absl::Status ended = Admin().home().Read(
      &v1::LogService::Stub::ReadChanges, request,
      [&](const v1::ReadChangesResponse& piece) {
        if (piece.changes().empty()) return absl::OkStatus();
        EXPECT_TRUE(last == 0 || piece.commit().number() == last + 1);
        if (last == 0) Wait(absl::Hours(15 * 24));
        last = piece.commit().number();
        return absl::OkStatus();
      });
  EXPECT_EQ(Log().bytes(), 0);
  EXPECT_THAT(ended,
              Fails(StatusCode::kOutOfRange, "begin again with a snapshot"));
}

TEST_F(ChangesTest, TheLogIsBoundedBySize) {
  Restart("log_megabytes = 1");
  for (int i = 0; i < 8; ++i)
    WriteItem("1", std::string(200'000, static_cast<char>('a' + i)));
  Wait(absl::Seconds(1));
  EXPECT_EQ(Log().kept_after_commit() + 2, Log().last_commit());
  EXPECT_THAT(Admin().Call<v1::CheckStoreResponse>()->faults(), IsEmpty());
}

}  // namespace
}  // namespace dsline
