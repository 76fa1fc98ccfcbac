#include <future>
#include <set>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "dsline/v1/query_service.grpc.pb.h"
#include "link/connection.h"
#include "tests/support/sql_fixture.h"

namespace dsline {
namespace {

using ::testing::StartsWith;

class SqlOnBothBackends : public SqlTest,
                          public ::testing::WithParamInterface<Home> {
  Home HomeOfAccount() const override { return GetParam(); }
};

INSTANTIATE_TEST_SUITE_P(On, SqlOnBothBackends,
                         ::testing::Values(Home::kLocal, Home::kLive),
                         [](const auto& each) {
                           return each.param == Home::kLocal ? "Local" : "Live";
                         });

TEST_P(SqlOnBothBackends, OneStatementJoinsAllThreeFamilies) {
  ASSERT_OK(Admin().Run("CreateDictionary"));
  EXPECT_EQ(
      Sql(R"(SELECT NAME, BORN, DAY, AT, TOTAL, SUM(PRICE), (SELECT COUNT(*) FROM SYSDIC.ELEMENT)
                   FROM BOOKS.BUYERS JOIN MV.ORDERS o ON WHO = CODE JOIN MV.ORDERS_LINES USING ("@ID") GROUP BY 1 ORDER BY 1)"),
      "Ada|1970-01-31|2024-01-15|03:00:00|28.99|17.24|0;Bo||2024-01-16||0.00||"
      "0");
  EXPECT_THAT(Sql("DELETE FROM SYSDIC.ELEMENT"),
              HasSubstr("only its intrinsics"));
}

TEST_P(SqlOnBothBackends, BaseAndVirtualTablesAreWritten) {
  const Vantage ann = Open();
  const auto run = [&](const std::string& statement) {
    return ann.session().Sql(statement);
  };
  EXPECT_EQ(
      run(R"(INSERT INTO MV.ORDERS ("@ID", WHO, DAY) VALUES (7, 'X', '2024-01-15'))"),
      "1 changed");
  EXPECT_EQ(
      run(R"(INSERT INTO MV.ORDERS_LINES ("@ID", PART, PRICE) VALUES (7, 'A', 1.5), (7, 'B', 100.01))"),
      "2 changed");
  EXPECT_EQ(
      run(R"(UPDATE MV.ORDERS_LINES SET PRICE = PRICE - 100 WHERE "@ID" = 7 AND PART = 'B')"),
      "1 changed");
  EXPECT_EQ(ann.Read("7"), "X^20469^A]B^]^150]1^]");
  EXPECT_EQ(run("DELETE FROM MV.ORDERS_LINES WHERE PART = 'P1'"), "1 changed");
  EXPECT_EQ(ann.Read("1001"), "C7^20469^P2]P3^1^399]75^S3^note^10800^1234567");
  EXPECT_THAT(run(R"(INSERT INTO MV.ORDERS ("@ID") VALUES (8), (7))"),
              StartsWith("ALREADY_EXISTS"));
  EXPECT_THAT(run("UPDATE MV.ORDERS SET DAY = 'soon'"),
              HasSubstr("is not a date"));
  EXPECT_EQ(run(R"(DELETE FROM MV.ORDERS WHERE "@ID" < '2')"), "3 changed");
  EXPECT_EQ(ann.Select(""), "7");
}

TEST_P(SqlOnBothBackends, SeveralValuesInASingleFieldAreNeverFlattened) {
  const Vantage ann = Open();
  const std::string item = "A]B^20469]20470";
  ASSERT_EQ(ann.Write("7", item), "ok");
  const auto update = [&](const std::string& assignment,
                          const char* condition = R"("@ID" = 7)") {
    return Sql(absl::StrCat("UPDATE MV.ORDERS SET ", assignment, " WHERE ",
                            condition));
  };
  EXPECT_THAT(update("WHO = WHO"), HasSubstr("would become one JSON text"));
  EXPECT_THAT(update("WHO = TRIM(WHO)"),
              HasSubstr("would become one JSON text"));
  EXPECT_THAT(update("DAY = DAY"), HasSubstr("would become NULL"));
  EXPECT_THAT(update("DAY = DAY + 1"), HasSubstr("would become NULL"));
  EXPECT_THAT(
      Sql(R"(INSERT INTO MV.ORDERS ("@ID", WHO) SELECT 8, WHO FROM MV.ORDERS WHERE "@ID" = 7)"),
      HasSubstr("would become one JSON text"));
  EXPECT_EQ(update("WHO = LOWER(WHO), DAY = DAY + 1",
                   "WHO = 'C7' AND DAY > '2000-01-01'"),
            "1 changed");
  EXPECT_EQ(ann.Read("7"), item);
  EXPECT_EQ(update("WHO = 'A', DAY = NULL", "WHO LIKE '[%'"), "1 changed");
}

TEST_F(SqlTest, TextThatIsOrderedAgainstANumberGivesAWarning) {
  const auto warnings = [&](const std::string& condition) {
    return Admin()
        .Call<v1::ExecuteSqlResponse>("sql: 'SELECT 1 FROM MV.ORDERS WHERE " +
                                      condition + "'")
        ->summary()
        .warnings();
  };
  for (const char* condition : {"WHO > 5", "5 >= WHO", "WHO BETWEEN 1 AND 10"})
    EXPECT_THAT(warnings(condition),
                ElementsAre(HasSubstr("10 comes before 9")))
        << condition;
  EXPECT_THAT(warnings("WHO = 5"), IsEmpty());
}

TEST_P(SqlOnBothBackends, ATransactionSpansOnlyWhatCanCommitTogether) {
  const Client admin = Session();
  ASSERT_EQ(admin.Sql("BEGIN"), "0 changed");
  ASSERT_EQ(admin.Sql("UPDATE MV.ORDERS SET WHO = 'new' WHERE WHO = 'C7'"),
            "1 changed");
  const std::string second =
      admin.Sql("INSERT INTO BOOKS.BUYERS (CODE) VALUES ('new')");
  if (GetParam() == Home::kLive) {
    EXPECT_THAT(second, HasSubstr("cannot be committed together"));
  } else {
    EXPECT_EQ(second, "1 changed");
    EXPECT_THAT(
        admin.Sql("INSERT INTO BOOKS.BUYERS (CODE) VALUES ('lost'), ('new')"),
        StartsWith("ALREADY_EXISTS"));
  }
  EXPECT_EQ(Sql("SELECT COUNT(*) FROM MV.ORDERS WHERE WHO = 'new'"), "0");
  ASSERT_EQ(admin.Sql("COMMIT"), "0 changed");
  EXPECT_EQ(Sql("SELECT WHO FROM MV.ORDERS WHERE WHO > 'a' UNION ALL SELECT "
                "CODE FROM BOOKS.BUYERS WHERE CODE > 'a'"),
            GetParam() == Home::kLive ? "new" : "new;new");
}

TEST_F(SqlTest, ConcurrentUpdatesOfOneItemAllCount) {
  const auto add = [this] {
    for (int i = 0; i < 20; ++i)
      EXPECT_EQ(
          Sql("UPDATE MV.ORDERS_LINES SET QTY = QTY + 1 WHERE PART = 'P1'"),
          "1 changed");
  };
  auto other = std::async(std::launch::async, add);
  add();
  other.get();
  EXPECT_EQ(Sql("SELECT QTY FROM MV.ORDERS_LINES WHERE PART = 'P1'"), "42");
}

TEST_F(SqlTest, DecimalsAreExactAtAnyWidth) {
  ASSERT_EQ(Sql("INSERT INTO BOOKS.LEDGER (ID, BIG, AMOUNT) VALUES (1, 9.5, "
                "0.1), (2, 1234567890123456789012345.02, 0.2),"
                "(3, ?, 0.3), (4, -1234567890123456789012345.01, -0.6)",
                "parameters { decimal: '1234567890123456789012345.01' }"),
            "4 changed");
  const std::pair<const char*, const char*> cases[] = {
      {"SUM(AMOUNT), SUM(AMOUNT) = 0 FROM $", "0.00|1"},
      {"SUM(BIG), MIN(BIG), MAX(BIG) FROM $",
       "1234567890123456789012354.52|-1234567890123456789012345.01|"
       "1234567890123456789012345.02"},
      {"ID FROM $ ORDER BY BIG", "4;1;3;2"},
      {"ID FROM $ WHERE BIG = 1234567890123456789012345.01", "3"},
      {"ID FROM $ WHERE BIG > 10 AND BIG <> '1234567890123456789012345.020'",
       "3"},
      {"ID FROM $ WHERE BIG BETWEEN -1234567890123456789012345.005 AND 10",
       "1"},
      {"ID FROM $ WHERE BIG IN (9.5, 1)", "1"},
      {"ID FROM $ GROUP BY ID HAVING SUM(BIG) < 100 ORDER BY SUM(BIG)", "4;1"},
      {"ID FROM $ WHERE COALESCE(BIG, 0) < 10 AND CASE WHEN ID THEN BIG END > "
       "9",
       "1"},
      {"ID FROM $ WHERE BIG = (SELECT MAX(BIG) FROM $)", "2"},
      {"(SELECT MIN(BIG) FROM $ WHERE ID < 4) < 10", "1"},
      {"MIN(t) FROM (SELECT SUM(BIG) AS t FROM $ WHERE ID < 4 GROUP BY ID)",
       "9.50"},
      {"SUM(BIG) OVER (ORDER BY ID ROWS 1 PRECEDING) FROM $ WHERE ID > 2",
       "1234567890123456789012345.01;0.00"},
      {"ID FROM (SELECT 50 x), $ WHERE x < BIG AND x BETWEEN 0 AND BIG", "2;3"},
      {"x FROM (SELECT 9.5 x UNION SELECT 1) WHERE x IN (SELECT BIG FROM $)",
       "9.5"},
      {"BIG FROM $ INTERSECT SELECT 19 / 2.0", "9.50"},
      {"COUNT(*) FROM (SELECT 9.5 AS n UNION SELECT BIG FROM $)", "4"},
      {"ID, ID + 8 n FROM $ WHERE ID < 3 UNION SELECT 0, BIG FROM $ ORDER BY n "
       "LIMIT 3 OFFSET 1",
       "1|9;0|9.50;2|10"},
      {"ID FROM $ EXCEPT SELECT BIG FROM $ ORDER BY ID DESC LIMIT 1", "4"},
      {"COUNT(*) OVER (ORDER BY BIG RANGE 1e25 PRECEDING) FROM $", "1;2;4;4"},
      {"COUNT(DISTINCT BIG), MIN(MAX(BIG), 10) FROM $", "4|10.00"}};
  for (const auto& [rest, wanted] : cases) {
    EXPECT_EQ(
        Sql("SELECT " + absl::StrReplaceAll(rest, {{"$", "BOOKS.LEDGER"}})),
        wanted)
        << rest;
  }
  EXPECT_THAT(Sql("UPDATE BOOKS.LEDGER SET BIG = BIG + 1e0"),
              HasSubstr("floating point cannot give every digit"));
  EXPECT_EQ(Sql("UPDATE BOOKS.LEDGER SET BIG = BIG + 1"), "4 changed");
  EXPECT_EQ(Sql("SELECT MAX(BIG) FROM BOOKS.LEDGER"),
            "1234567890123456789012346.02");
}

TEST_F(SqlTest, NarrowDecimalsAddUpExactlyAndEqualTheirLiterals) {
  ASSERT_EQ(Sql("WITH n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i "
                "< 20000) "
                "INSERT INTO BOOKS.LEDGER (ID, BIG, RATE) SELECT i, "
                "9999999999999.99, printf('0.%09d', i * 49999) FROM n"),
            "20000 changed");
  EXPECT_EQ(Sql("SELECT SUM(BIG) FROM BOOKS.LEDGER"), "199999999999999800.00");
  Strings literals;
  for (int i = 1; i <= 20000; ++i)
    literals.push_back(absl::StrFormat("0.%09d", i * 49999));
  EXPECT_EQ(Sql("SELECT COUNT(*) FROM BOOKS.LEDGER WHERE RATE IN (" +
                absl::StrJoin(literals, ",") + ")"),
            "20000");

  // A wide value after the first rows have been sent.
  ASSERT_EQ(Sql("INSERT INTO BOOKS.LEDGER (ID, BIG) VALUES (0, "
                "99999999999999999999.99)"),
            "1 changed");
  const auto all = Admin()
                       .Call<v1::ExecuteSqlResponse>(
                           "sql: 'SELECT ID, BIG FROM BOOKS.LEDGER'")
                       .value();
  ASSERT_EQ(all.rows_size(), 20001);
  EXPECT_EQ(all.columns_size(), 2);
  EXPECT_EQ(Show(all.rows(19999)) + " " + Show(all.rows(20000)),
            "20000|9999999999999.99 0|99999999999999999999.99");
  const std::string unrepeatable =
      "SELECT COUNT(*) FROM (SELECT 1) WHERE 0 UNION ALL SELECT random() || "
      "BIG FROM BOOKS.LEDGER";
  EXPECT_THAT(Sql(unrepeatable), StartsWith("0;"));
  EXPECT_THAT(Sql(unrepeatable, "wide_decimals: true"), StartsWith("0;"));
}

TEST_F(SqlTest, ColumnsComeFirstWithTheirTypes) {
  const auto reply =
      Admin()
          .Call<v1::ExecuteSqlResponse>(
              "sql: 'SELECT DAY, MAX(AT) AS latest, SUM(WEIGHT), 1 + 1 FROM "
              "MV.ORDERS WHERE 0 GROUP BY 1'")
          .value();
  Strings columns;
  for (const v1::Column& each : reply.columns())
    columns.push_back(absl::StrCat(each.name(), " ",
                                   v1::ColumnType_Name(each.type()).substr(12),
                                   each.scale()));
  EXPECT_THAT(columns, ElementsAre("DAY DATE0", "latest TIME0",
                                   "SUM(WEIGHT) DECIMAL3", "1 + 1 INTEGER0"));
}

TEST_F(SqlTest, ParametersAreValuesAndNeverSql) {
  EXPECT_EQ(
      Sql("SELECT ?, :a, @a, NAME FROM BOOKS.BUYERS WHERE BORN = $day",
          R"(parameters { text: "'; DROP" } named_parameters { name: 'a' value { decimal: '1.5' } }
                   named_parameters { name: 'day' value { date: '1970-01-31' } })"),
      "'; DROP|1.5|1.5|Ada");
  EXPECT_THAT(Sql("SELECT ?, ?", "parameters {}"),
              HasSubstr("parameter 2 has no value"));
  EXPECT_THAT(Sql("SELECT 1", "parameters {}"), HasSubstr("has 0 parameters"));
}

TEST_F(SqlTest, APlanNamesTheWayToEachTable) {
  EXPECT_EQ(
      Sql("SELECT * FROM MV.ORDERS o CROSS JOIN BOOKS.BUYERS b ON CODE = WHO",
          "explain: true"),
      R"(READ o: every row;READ b: keyed read on "CODE")");
  EXPECT_EQ(Sql(R"(EXPLAIN DELETE FROM MV.ORDERS WHERE "@ID" = 1001)"),
            R"(READ MV.ORDERS: keyed read on "@ID")");
  EXPECT_EQ(Sql("SELECT COUNT(*) FROM MV.ORDERS"), "3");
}

TEST_F(SqlTest, AJoinOfSubqueriesKeepsRowsThatOnlyACollationMakesEqual) {
  EXPECT_EQ(Sql("WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM "
                "n WHERE i < 200), a(x) AS MATERIALIZED (SELECT i || '   ' "
                "FROM n), b(y) AS MATERIALIZED (SELECT i || '' FROM n) SELECT "
                "COUNT(*) FROM a CROSS JOIN b ON y = x COLLATE RTRIM"),
            "200");
}

TEST_F(SqlTest, MoreDatabasesThanSqliteAttachesTakePart) {
  Strings parts;
  for (int number = 1; number <= 14; ++number) {
    const std::string name = absl::StrCat("DB", number);
    CreateImage(
        "BEGIN DATA BASE X; ITEMS: N, I2; SETS: N: T, D; E: N; C: 9; END.",
        name);
    ASSERT_EQ(
        Sql(absl::StrCat("INSERT INTO ", name, ".T VALUES (", number, ")")),
        "1 changed");
    parts.push_back("SELECT N FROM " + name + ".T");
  }
  EXPECT_EQ(
      Sql("SELECT SUM(N) FROM (" + absl::StrJoin(parts, " UNION ALL ") + ")"),
      "105");
}

TEST_F(SqlTest, ANodeTakesPartByALineOrAFile) {
  ASSERT_OK(Admin().Run("CreateDictionary"));
  const Client front = Front().SignIn();
  EXPECT_THAT(front.Sql(R"(SELECT * FROM "BOOKS:NODEX".BUYERS)"),
              HasSubstr("REMOTE HELLO"));
  ASSERT_OK(front.Command(
      absl::StrCat("REMOTE:NODEX HELLO MANAGER/", kPassword, ".SYS")));
  ASSERT_OK(Front().Run(
      "ActivateDbaFile",
      absl::StrCat("name: 'FAR' contents: 'FILE X=BOOKS:NODEX\\nDSLINE "
                   "NODEX\\n@.@=HELLO MANAGER/",
                   kPassword, ".SYS'")));
  EXPECT_EQ(
      front.Sql(
          R"(SELECT a.NAME, (SELECT COUNT(*) FROM "SYSDIC:NODEX".ELEMENT) FROM "BOOKS:NODEX".BUYERS a
                         JOIN FAR.BUYERS b USING (CODE) WHERE b.BORN < '2000')"),
      "Ada|0");
  ASSERT_EQ(front.Sql("BEGIN"), "0 changed");
  ASSERT_EQ(front.Sql("DELETE FROM FAR.BUYERS"), "2 changed");
  EXPECT_THAT(front.Sql(R"(DELETE FROM "BOOKS:NODEX".LEDGER)"),
              HasSubstr("cannot be committed together"));
  EXPECT_THAT(front.Sql("INSERT INTO FAR.BUYERS (CODE) VALUES ('a'), ('a')"),
              StartsWith("ALREADY_EXISTS"));
  EXPECT_THAT(front.Sql("COMMIT"), HasSubstr("can only be rolled back"));
  EXPECT_EQ(Sql("SELECT COUNT(*) FROM BOOKS.BUYERS"), "2");
}

TEST_F(SqlTest, NothingButTheTablesCanBeReached) {
  const ScratchDirectory directory;
  const std::string file = "'" + (directory.path() / "file").string() + "'";
  for (const std::string& statement :
       Strings{"ATTACH " + file + " AS x",
               "VACUUM INTO " + file,
               "PRAGMA compile_options",
               "SELECT load_extension(" + file + ")",
               "CREATE TABLE t (x)",
               "SELECT 1; SELECT 2",
               "SELECT * FROM sqlite_master",
               "SELECT COUNT(*) FROM sqlite_schema",
               "SELECT sql FROM BOOKS.BUYERS, BOOKS.sqlite_master",
               "SELECT * FROM pragma_database_list",
               "SELECT COUNT(*) FROM pragma_table_list",
               "SELECT * FROM dbstat",
               "SELECT * FROM sqlite_stmt",
               "SELECT * FROM dsline",
               "SELECT fts3_tokenizer('simple')",
               "WITH x AS (SELECT 1) PRAGMA x",
               "UPDATE BOOKS.BUYERS SET rowid = 9",
               "DELETE FROM main.sqlite_master",
               "EXPLAIN PRAGMA x",
               ""}) {
    EXPECT_THAT(Sql(statement), ::testing::AnyOf(StartsWith("INVALID_ARGUMENT"),
                                                 StartsWith("NOT_FOUND")))
        << statement;
  }
  EXPECT_TRUE(std::filesystem::is_empty(directory.path()));
}

constexpr char kForEver[] =
    "WITH n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) ";

TEST_F(SqlTest, AStatementHasLimitsOfTimeMemoryAndLength) {
  Restart("sql_seconds = 1\nsql_megabytes = 8");
  EXPECT_THAT(
      Sql(absl::StrCat(kForEver, "SELECT COUNT(*) FROM n")),
      StartsWith("DEADLINE_EXCEEDED: the statement ran past its limit of 1s"));
  Restart("sql_megabytes = 8");
  EXPECT_THAT(
      Sql(absl::StrCat(kForEver, "SELECT randomblob(999) FROM n ORDER BY 1")),
      HasSubstr("more than its 8 MiB"));
  EXPECT_THAT(Sql(absl::StrCat(
                  kForEver, "INSERT INTO BOOKS.LEDGER (ID) SELECT 1 FROM n")),
              HasSubstr("more than its 8 MiB"));
  EXPECT_THAT(Sql("SELECT randomblob(260000000)"),
              StartsWith("RESOURCE_EXHAUSTED"));
  EXPECT_THAT(Sql("SELECT 1" + std::string(1'000'000, ' ')),
              HasSubstr("at most 1000000 bytes"));
  std::string doubling = "NAME";
  for (int level = 0; level < 40; ++level)
    doubling = absl::StrCat("GREATEST(", doubling, ", 'a')");
  EXPECT_THAT(Sql("SELECT " + doubling + " FROM BOOKS.BUYERS"),
              HasSubstr("more than its 8 MiB"));
  EXPECT_THAT(Sql("SELECT " + std::string(100, '(')),
              HasSubstr("nests at most"));
  EXPECT_THAT(
      Session().Run("OpenCursor", absl::StrCat("query { sql: '", kForEver,
                                               "SELECT i FROM n' }")),
      Fails(StatusCode::kResourceExhausted, "cursors"));
  EXPECT_EQ(Sql("SELECT COUNT(*) FROM BOOKS.LEDGER"), "0");
}

TEST_F(SqlTest, AnEndlessResultIsStreamedAndCancellingStopsAStatement) {
  const Client session = Session();
  ASSERT_EQ(session.Sql("BEGIN"), "0 changed");
  v1::ExecuteSqlRequest request;
  request.set_sql(absl::StrCat(kForEver, "SELECT i FROM n WHERE i < 60000"));
  EXPECT_THAT(
      session.connection().Read(&v1::QueryService::Stub::ExecuteSql, request,
                                [](const v1::ExecuteSqlResponse& piece) {
                                  return Aborted("got ", Show(piece.rows(0)));
                                }),
      Fails(StatusCode::kAborted, "got 1"));
  // In a transaction the statement has the session's turn until it stops.
  EXPECT_EQ(session.Sql("ROLLBACK"), "0 changed");
}

TEST_F(SqlTest, AQueryKeepsItsSnapshotAndHoldsNoWriterBack) {
  const Client session = Session();
  v1::ExecuteSqlRequest request;
  request.set_sql(absl::StrCat(kForEver,
                               "SELECT zeroblob(100000), (SELECT COUNT(*) FROM "
                               "BOOKS.BUYERS WHERE i) FROM n LIMIT 300"));
  std::set<std::string> counts;
  ASSERT_OK(session.connection().Read(
      &v1::QueryService::Stub::ExecuteSql, request,
      [&](const v1::ExecuteSqlResponse& piece) {
        if (counts.empty()) {
          EXPECT_EQ(session.Sql("DELETE FROM BOOKS.BUYERS"), "2 changed");
        }
        for (const v1::Row& row : piece.rows())
          counts.insert(Show(row.values(1)));
        return absl::OkStatus();
      }));
  EXPECT_THAT(counts, ElementsAre("2"));
}

TEST_F(SqlTest, ACursorMovesBothWaysInsideTheTransaction) {
  const Client ann = Session("ann");
  const auto prepared =
      ann.Call<v1::PrepareQueryResponse>(
             R"(sql: 'SELECT "@ID", WHO FROM MV.ORDERS WHERE "@ID" > :least')")
          .value();
  EXPECT_THAT(prepared.parameters(), ElementsAre(":least"));
  ASSERT_EQ(OutcomeOf(ann, "BeginTrans"), "ok");
  ASSERT_EQ(ann.Sql(R"(INSERT INTO MV.ORDERS ("@ID") VALUES (1004), (1005))"),
            "2 changed");
  const std::string query =
      absl::StrCat("query { query_handle: ", prepared.query_handle(),
                   " parameters { text: '1001' } }");
  const auto cursor = ann.Call<v1::OpenCursorResponse>(query).value();
  EXPECT_EQ(cursor.row_count(), 4);
  const std::string handle =
      absl::StrCat("cursor_handle: ", cursor.cursor_handle());
  const auto move = [&](const std::string& how) {
    const auto reply = ann.Call<v1::MoveCursorResponse>(
        absl::StrCat(handle, " move: CURSOR_MOVE_", how));
    if (!reply.ok()) return reply.status().ToString();
    std::string text = reply->before_first() ? "BOF"
                       : reply->after_last()
                           ? "EOF"
                           : absl::StrCat(reply->position(), ":");
    for (const v1::Row& row : reply->rows()) text += " " + Show(row.values(0));
    return text;
  };
  const std::pair<const char*, const char*> moves[] = {
      {"NEXT", "1: 1002"},
      {"PREVIOUS", "BOF"},
      {"PREVIOUS", "BOF"},
      {"BY offset: 3", "3: 1004"},
      {"NEXT count: 5", "4: 1005"},
      {"NEXT", "EOF"},
      {"PREVIOUS count: 2", "3: 1005 1004"},
      {"FIRST count: 2", "2: 1002 1003"},
      {"LAST", "4: 1005"},
      {"BY offset: -9223372036854775808", "BOF"}};
  for (const auto& [how, wanted] : moves) EXPECT_EQ(move(how), wanted) << how;

  EXPECT_THAT(Session().Run("OpenCursor", query), IsNotFound("query handle"));
  Grant("ann", R"(MV\ORDERS\DAY)", "none");
  EXPECT_EQ(move("FIRST"), "1: 1002");
  Grant("ann", R"(MV\ORDERS\WHO)", "none");
  EXPECT_THAT(move("FIRST"), StartsWith("PERMISSION_DENIED"));
  ASSERT_OK(ann.Run("CloseCursor", handle));
  EXPECT_THAT(move("FIRST"), StartsWith("NOT_FOUND"));
}

}  // namespace
}  // namespace dsline
