#include <future>

#include "dsline/v1/query_service.pb.h"
#include "tests/support/image_client.h"

namespace dsline {
namespace {

using ::testing::StartsWith;

// Each of these also runs through a second gateway.
class SqlOnImageTest : public ShopTest {
 protected:
  void SetUp() override {
    ShopTest::SetUp();
    ASSERT_OK(Change("capacities { key: 'CUSTOMER' value: 9 }"));
    ASSERT_EQ(Admin().Sql("DELETE FROM SHOP.CUSTOMER"), "3 changed");
    ASSERT_EQ(Admin().Sql("INSERT INTO SHOP.CUSTOMER VALUES (1, 'Ash', 100), "
                          "(2, 'Birch', 200), (3, 'Cedar', 300)"),
              "3 changed");
  }

  // With bytes as they are given, in hexadecimal.
  void Fill(const std::string& base, const std::string& set,
            const Strings& entries) const {
    const Base path(Session(), base, 3);
    for (const std::string& entry : entries)
      ASSERT_EQ(path.PutRaw(set, "@;", Hex(entry)), 0) << entry;
    path.Close();
  }
};

TEST_F(SqlOnImageTest, ChangesKeepChainsAndMasters) {
  const Client admin = Session();
  EXPECT_EQ(
      admin.Sql("INSERT INTO SHOP.SALES (ID, NOTE, SOLD, SENT) VALUES (1, 'b', "
                "'02', '03'), (1, ?, '01', '03'), (2, 'c', '01', '01')",
                "parameters { text: 'a' }"),
      "3 changed");
  EXPECT_EQ(admin.Sql("SELECT DAY FROM shop.days ORDER BY 1"), "01;02;03");
  EXPECT_EQ(
      admin.Sql("UPDATE SHOP.SALES SET ID = ID + 1, SENT = SOLD WHERE ID = 1"),
      "2 changed");
  EXPECT_EQ(admin.Sql("DELETE FROM SHOP.SALES WHERE NOTE = 'c'"), "1 changed");
  EXPECT_EQ(admin.Sql("SELECT DAY FROM SHOP.DAYS ORDER BY 1"), "01;02");
  const Base base = Open(5);
  ASSERT_EQ(base.Find("SALES", "ID", 2), 0);
  EXPECT_THAT(base.ReadOn("SALES", 5, "NOTE"), ElementsAre("a", "b"));
  EXPECT_EQ(
      admin.Sql(
          "INSERT INTO SHOP.CUSTOMER (ID) SELECT ID + 10 FROM SHOP.CUSTOMER"),
      "3 changed");
  EXPECT_EQ(
      admin.Sql("SELECT quote(NAME), CREDIT FROM SHOP.CUSTOMER WHERE ID = 11"),
      "''|0");
  EXPECT_EQ(
      admin.Sql("UPDATE SHOP.CUSTOMER SET CREDIT = n FROM (SELECT ID AS who, "
                "COUNT(*) AS n FROM SHOP.SALES GROUP BY 1) WHERE ID = who"),
      "1 changed");
  EXPECT_EQ(admin.Sql("SELECT CREDIT FROM SHOP.CUSTOMER WHERE ID = 2"), "2");
}

TEST_F(SqlOnImageTest, AStatementThatBreaksARuleChangesNothing) {
  const Client admin = Session();
  ASSERT_EQ(admin.Sql("INSERT INTO SHOP.SALES VALUES (3, 'a', '01', '01')"),
            "1 changed");
  const std::string before = admin.Sql("SELECT * FROM SHOP.CUSTOMER");
  const std::pair<const char*, const char*> refused[] = {
      {"INSERT INTO SHOP.CUSTOMER (ID) VALUES (7), (1)", "ALREADY_EXISTS"},
      {"INSERT INTO SHOP.CUSTOMER (NAME) VALUES ('x')", "condition -53"},
      {"INSERT INTO SHOP.SALES VALUES (9, 'a', '01', '01')", "condition 101"},
      {"INSERT INTO SHOP.DAYS VALUES ('09')", "automatic master"},
      {"DELETE FROM SHOP.CUSTOMER", "condition 44"},
      {"UPDATE SHOP.CUSTOMER SET ID = ID + 5", "condition 41"},
      {"UPDATE SHOP.CUSTOMER SET CREDIT = ID * 400", "does not fit"},
      {"UPDATE SHOP.CUSTOMER SET CREDIT = 0.5", "more decimals"},
      {"UPDATE SHOP.CUSTOMER SET NAME = 'much too long'", "does not fit"},
      {"INSERT OR IGNORE INTO SHOP.CUSTOMER (ID) VALUES (1)",
       "cannot have OR"}};
  for (const auto& [statement, reason] : refused)
    EXPECT_THAT(admin.Sql(statement), HasSubstr(reason)) << statement;
  EXPECT_EQ(admin.Sql("SELECT * FROM SHOP.CUSTOMER"), before);
  EXPECT_THAT(Locks(), IsEmpty());
}

TEST_F(SqlOnImageTest, AChangeWaitsForDbLockAndAQueryDoesNot) {
  const Base holder = Open(1);
  ASSERT_EQ(holder.LockWhere(5, "CUSTOMER", "ID", 1), 0);
  const Client admin = Session();
  EXPECT_EQ(admin.Sql("SELECT COUNT(*) FROM SHOP.CUSTOMER"), "3");
  auto change = std::async(std::launch::async, [&] {
    return admin.Sql(
        "UPDATE SHOP.CUSTOMER SET CREDIT = CREDIT + 1 WHERE ID = 1");
  });
  AwaitLocks(2);
  ASSERT_EQ(holder.Get("CUSTOMER", 7, 1), 0);
  ASSERT_EQ(holder.Update("CUSTOMER", {{"CREDIT", 500}}), 0);
  ASSERT_EQ(holder.Unlock(), 0);
  EXPECT_EQ(change.get(), "1 changed");
  EXPECT_EQ(admin.Sql("SELECT CREDIT FROM SHOP.CUSTOMER WHERE ID = 1"), "501");
}

TEST_F(SqlOnImageTest, ATransactionIsPrivateUntilItCommits) {
  const Client admin = Session();
  for (const std::string end : {"ROLLBACK", "COMMIT"}) {
    ASSERT_EQ(admin.Sql("BEGIN"), "0 changed");
    ASSERT_EQ(admin.Sql("INSERT INTO SHOP.CUSTOMER (ID) VALUES (4)"),
              "1 changed");
    ASSERT_EQ(admin.Sql("INSERT INTO SHOP.SALES VALUES (4, 'a', '01', '01')"),
              "1 changed");
    EXPECT_EQ(
        admin.Sql("SELECT NOTE FROM SHOP.CUSTOMER JOIN SHOP.SALES USING (ID)"),
        "a");
    EXPECT_EQ(Session().Sql("SELECT COUNT(*) FROM SHOP.SALES"), "0");
    ASSERT_EQ(admin.Sql(end), "0 changed");
    EXPECT_THAT(Locks(), IsEmpty());
  }
  EXPECT_EQ(Session().Sql("SELECT COUNT(*) FROM SHOP.SALES"), "1");
}

TEST_F(SqlOnImageTest, ClassesGrantsAndFlagsHold) {
  AddUser("ann");
  Grant("ann", "SHOP", "all", "image_class: 10");
  const Client ann = Session("ann");
  EXPECT_THAT(ann.Sql("SELECT CREDIT FROM SHOP.CUSTOMER"),
              StartsWith("NOT_FOUND"));
  EXPECT_THAT(ann.Sql("DELETE FROM SHOP.CUSTOMER"),
              StartsWith("PERMISSION_DENIED"));
  Grant("ann", "SHOP", "read,update", "image_class: 20");
  Grant("ann", R"(SHOP\CUSTOMER\CREDIT)", "read");
  EXPECT_EQ(ann.Sql("UPDATE SHOP.CUSTOMER SET NAME = 'x' WHERE ID = 1"),
            "1 changed");
  for (const char* statement :
       {"UPDATE SHOP.CUSTOMER SET CREDIT = 999", "DELETE FROM SHOP.CUSTOMER",
        "INSERT INTO SHOP.CUSTOMER (ID) VALUES (9)"}) {
    EXPECT_THAT(ann.Sql(statement), StartsWith("PERMISSION_DENIED"))
        << statement;
  }
  ASSERT_OK(Change("settings { subsystems: SUBSYSTEM_ACCESS_READ }"));
  EXPECT_THAT(ann.Sql("UPDATE SHOP.CUSTOMER SET NAME = 'y'"),
              HasSubstr("SUBSYSTEMS"));
  EXPECT_EQ(ann.Sql("SELECT NAME FROM SHOP.CUSTOMER WHERE ID = 1"), "x");
}

// Row 1 of the field faults.
TEST_F(SqlOnImageTest, BothSignsOfAPackedNumberAreFoundAndLeftAlone) {
  CreateImage(
      "BEGIN DATA BASE SIGNS; ITEMS: N, P4; T, X2; SETS: N: KEYS, A; E: N (1); "
      "C: 9; N: ROWS, D; E: N (KEYS), T; C: 9;"
      "N: PLAIN, D; E: N, T; C: 9; END.");
  for (const std::string set : {"ROWS", "PLAIN"}) {
    Fill("SIGNS", set, {"123C 6120", "123F 6220", "123D 6320", "0000 6420"});
    const Client admin = Session();
    EXPECT_EQ(admin.Sql("SELECT T FROM SIGNS." + set + " WHERE N = 123"),
              "a;b");
    EXPECT_EQ(admin.Sql("SELECT T FROM SIGNS." + set + " WHERE N > -200"),
              "a;b;c");
    EXPECT_EQ(admin.Sql("UPDATE SIGNS." + set + " SET T = 'z' WHERE N = 123"),
              "2 changed");
    const Base base(admin, "SIGNS", 5);
    EXPECT_EQ(base.GetRaw(set, 2, "@;").data, Hex("123C 7A20"));
    EXPECT_EQ(base.GetRaw(set, 2, "@;").data, Hex("123F 7A20"));
    base.Close();
  }
}

// Row 4.
TEST_F(SqlOnImageTest, ItemsKeepTheirOwnNames) {
  CreateImage(
      "BEGIN DATA BASE NAMES; ITEMS: A-B, I1; A/B, I1; A#, 3P4; SETS: N: "
      "A-SET, D; E: A-B, A/B, A#; C: 9; END.");
  const Client admin = Session();
  ASSERT_EQ(
      admin.Sql(
          R"x(INSERT INTO NAMES."A-SET" ("A/B", "A-B", "A#(2)") VALUES (2, 1, 7))x"),
      "1 changed");
  EXPECT_EQ(admin.Sql(R"(SELECT "A-B", [A/B], * FROM NAMES."A-SET")"),
            "1|2|1|2|[0,7,0]");
  EXPECT_EQ(admin.Sql(R"x(UPDATE NAMES."A-SET" SET "A#(3)" = "A#(2)" + 1)x"),
            "1 changed");
  EXPECT_EQ(admin.Sql(R"(SELECT "A#" FROM NAMES."A-SET")"), "[0,7,8]");
  EXPECT_EQ(admin.Sql(R"(UPDATE NAMES."A-SET" SET "A#" = json_array(5))"),
            "1 changed");
  EXPECT_EQ(admin.Sql(R"(SELECT value FROM NAMES."A-SET", json_each("A#"))"),
            "5;0;0");
}

TEST_F(SqlOnImageTest, AnInsertCanLeaveADateBlankAndCannotContradictItself) {
  CreateImage(
      "BEGIN DATA BASE DUE; ITEMS: DAY, X8; CODE, X4; SETS: N: DAYS, A; E: DAY "
      "(1); C: 9; N: T, D; E: DAY (DAYS), CODE; C: 9; END.");
  ASSERT_OK(Admin().Run(
      "ChangeImage",
      R"(base: 'DUE' overlay: 'items.DAY.date = "YYYYMMDD"\nitems.CODE.fields.HEAD = {start = 1, type = "X2"}')"));
  const Client admin = Session();
  EXPECT_EQ(admin.Sql("INSERT INTO DUE.T VALUES (NULL, 'abcd', 'ab')"),
            "1 changed");
  EXPECT_THAT(admin.Sql("INSERT INTO DUE.T VALUES (NULL, 'abcd', 'xy')"),
              HasSubstr("disagree"));
  EXPECT_EQ(admin.Sql("SELECT * FROM DUE.T WHERE DAY IS NULL"), "|abcd|ab");
}

TEST_F(SqlOnImageTest, DataThatDefiesItsTypeIsShownAndNeverCounted) {
  Fill("SHOP", "CUSTOMER", {"0009 2020202020202020 2020"});
  const Client admin = Session();
  for (const char* order : {"", " ORDER BY NAME"}) {
    EXPECT_EQ(admin.Sql(absl::StrCat(
                  "SELECT CREDIT FROM SHOP.CUSTOMER WHERE ID = 9", order)),
              "invalid:0x2020");
  }
  EXPECT_EQ(admin.Sql("SELECT COUNT(CREDIT), SUM(CREDIT), quote(CREDIT + 1) "
                      "FROM SHOP.CUSTOMER WHERE ID = 9"),
            "0||NULL");
  EXPECT_THAT(admin
                  .Call<v1::ExecuteSqlResponse>(
                      "sql: 'SELECT MAX(CREDIT) FROM SHOP.CUSTOMER'")
                  ->summary()
                  .warnings(),
              ElementsAre(HasSubstr(
                  "SHOP.CUSTOMER.CREDIT has data that defies its type")));
  EXPECT_THAT(admin.Sql("INSERT INTO SHOP.CUSTOMER SELECT ID + 10, NAME, "
                        "CREDIT FROM SHOP.CUSTOMER"),
              HasSubstr("true copy"));
  EXPECT_EQ(admin.Sql("UPDATE SHOP.CUSTOMER SET CREDIT = 0 WHERE CREDIT IS "
                      "NULL AND ID = 9"),
            "1 changed");
}

TEST_F(SqlOnImageTest, GroupsAreThoseThatSortingWouldGive) {
  CreateImage(
      "BEGIN DATA BASE G; ITEMS: DAY, X8; N, P4; T, X2; SETS: N: S, D; E: DAY, "
      "N, T; C: 9; END.");
  ASSERT_OK(ImportImage("G", {{"S.csv",
                               "20010203,2,é\n,-1,z\n19990101,2,à\n,invalid:"
                               "0x2020,z\n20010203,-1,a\n"}}));
  ASSERT_OK(Admin().Run("ChangeImage",
                        R"(base: 'G' overlay: 'items.DAY.date = "YYYYMMDD"')"));
  const Client admin = Admin();
  EXPECT_THAT(admin.Sql("SELECT T FROM G.S GROUP BY T", "explain: true"),
              HasSubstr("in groups"));
  EXPECT_EQ(admin.Sql("SELECT T, COUNT(*) FROM G.S GROUP BY T ORDER BY T DESC"),
            "é|1;à|1;z|2;a|1");
  EXPECT_EQ(admin.Sql("SELECT DAY, SUM(N) FROM G.S GROUP BY DAY"),
            "|-1;1999-01-01|2;2001-02-03|1");
  EXPECT_EQ(admin.Sql("SELECT N, COUNT(*) FROM G.S GROUP BY N"), "|1;-1|2;2|2");
  EXPECT_EQ(admin.Sql("SELECT T, COUNT(DISTINCT rowid) FROM G.S GROUP BY T"),
            "a|1;z|2;à|1;é|1");
  EXPECT_EQ(admin.Sql("SELECT T, COUNT(*), COUNT(ID) FROM SHOP.CUSTOMER RIGHT "
                      "JOIN G.S ON ID = N GROUP BY T"),
            "a|1|0;z|2|0;à|1|1;é|1|1");
}

TEST_F(SqlOnImageTest, RowsThatAreTooManyToGroupInMemoryAreStillAnswered) {
  Restart("sql_megabytes = 4");
  std::string notes;
  for (int note = 0; note < 9000; ++note) absl::StrAppend(&notes, note, "\n");
  ASSERT_OK(Change("capacities { key: 'LOG' value: 9999 }"));
  ASSERT_OK(ImportImage("SHOP", {{"LOG.csv", notes + "7\n"}}));
  EXPECT_EQ(Admin().Sql(
                "SELECT NOTE FROM SHOP.LOG GROUP BY NOTE HAVING COUNT(*) > 1"),
            "7");
}

}  // namespace
}  // namespace dsline
