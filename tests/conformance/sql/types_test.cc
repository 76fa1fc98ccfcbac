// Money, dates and names. A row is one of the field faults.

#include "absl/strings/str_join.h"
#include "tests/support/sql_fixture.h"

namespace dsline {
namespace {

class SqlTypesTest : public SqlTest {
 protected:
  void SetUp() override {
    SqlTest::SetUp();
    CreateImage(
        "BEGIN DATA BASE B; ITEMS: QTY, I2; PRICE, P12; TOTAL, P12; CENTS, "
        "P12; DAY, X8; DUE, I2; CREDIT-LIMIT, I2;"
        "PART#, X4; QTY-DUE, I1; SETS: N: SALES, D; E: QTY, PRICE, TOTAL, "
        "CENTS, DAY, DUE, CREDIT-LIMIT, PART#; C: 99;"
        "N: OPEN-ITEMS, D; E: QTY, QTY-DUE; C: 9; END.");
    ASSERT_OK(Admin().Run(
        "ChangeImage",
        R"(base: 'B' overlay: 'items.PRICE.scale = 2\nitems.TOTAL.scale = 2\n'
                                            'items.DAY.date = "YYYYMMDD"\nitems.DUE.date = "MMDDYYYY"')"));
    ASSERT_EQ(Sql("INSERT INTO SALES (QTY, PRICE, TOTAL, CENTS, DAY, DUE) "
                  "VALUES (3, 1.10, 3.30, 5997, '2023-12-31', '1998-04-15'),"
                  "(1, 100.07, 100.07, 1, '2024-02-15', NULL), (1, 19.99, "
                  "19.99, 2, '2024-01-01', NULL),"
                  "(2, 0.07, 0.14, 3, '2024-02-29', NULL), (0, 9.50, 0, 4, "
                  "'2024-12-31', NULL)"),
              "5 changed");
  }
};

// Rows 59 and 60.
TEST_F(SqlTypesTest, ADateComparesWithWhatCanMeanOnlyOneDay) {
  ExpectAnswers(
      {{"SELECT QTY FROM SALES WHERE DAY = '2024-2-15' OR DAY = 20231231",
        "3;1"},
       {"SELECT QTY FROM SALES WHERE DUE = CAST('1998-04-15' AS DATE) AND DUE "
        "= '04151998'",
        "3"},
       {"SELECT COUNT(*) FROM SALES WHERE DAY BETWEEN '20240101' AND "
        "'2024/2/29'",
        "3"},
       {"SELECT COUNT(*) FROM SALES WHERE DAY IN (20240101, DATE '2024-02-15') "
        "OR DAY < '2024'",
        "3"},
       {"SELECT COUNT(*) FROM SALES WHERE COALESCE(DUE, '99991231') > "
        "'19990101'",
        "4"},
       {"SELECT COUNT(*) FROM SALES WHERE DAY >= '2024-02-15 00:00:01'", "2"},
       {"SELECT WHO FROM MV.ORDERS WHERE DAY = '01/15/2024' AND DAY = 20469 "
        "AND DAY = '15 JAN 2024'",
        "C7"},
       {"SELECT WHO FROM MV.ORDERS WHERE AT = '3:00' AND AT = 10800", "C7"},
       {"DELETE FROM SALES WHERE DAY < '20240101'", "1 changed"}});
  ExpectRefusals(
      {{"SELECT 1 FROM SALES WHERE DAY = '04/15/1998'",
        "write it as '2001-12-31'"},
       {"SELECT 1 FROM SALES WHERE DAY > 20911", "is not a date"},
       {"SELECT 1 FROM SALES WHERE DAY = '2024-02-30'", "is not a date"},
       {"SELECT 1 FROM SALES WHERE DAY > 2024", "is not a date"},
       {"SELECT 1 FROM MV.ORDERS WHERE DAY = '15/01/2024'", "is not a date"},
       {"SELECT 1 FROM MV.ORDERS WHERE DAY = '01/15'", "is not a date"},
       {"SELECT 1 FROM MV.ORDERS WHERE DAY = WHO", "is not a date"},
       {"SELECT 1 FROM MV.ORDERS WHERE DAY = AT", "cannot be compared"}});
}

// Row 61.
TEST_F(SqlTypesTest, DatesAddDaysAndSubtractAndDoNothingElse) {
  ExpectAnswers(
      {{"SELECT DAY + 30, DAY - '2024-01-01', 1 + DAY - 2 FROM SALES WHERE "
        "CENTS = 1",
        "2024-03-16|45|2024-02-14"},
       {"SELECT DAY + INTERVAL '1' YEAR, DATE_TRUNC('quarter', DAY), "
        "EXTRACT(DOY FROM DAY) FROM SALES WHERE CENTS = 3",
        "2025-02-28|2024-01-01|60"},
       {"SELECT COUNT(*) OVER (ORDER BY DAY RANGE 14 PRECEDING) FROM SALES",
        "1;2;1;2;1"},
       {"SELECT AT + 61, AT - TIME '02:00' FROM MV.ORDERS WHERE WHO = 'C7'",
        "03:01:01|3600"}});
  ExpectRefusals({{"SELECT DAY * 2 FROM SALES", "use EXTRACT"},
                  {"SELECT DAY + DAY FROM SALES", "use EXTRACT"},
                  {"SELECT SUM(DAY) FROM SALES", "use EXTRACT"},
                  {"SELECT CAST(DAY AS INTEGER) FROM SALES", "use EXTRACT"},
                  {"SELECT DAY + 0.5 FROM SALES", "whole number of days"},
                  {"SELECT DAY + 9999999 FROM SALES", "years 0 to 9999"}});
}

// Rows 62 to 64.
TEST_F(SqlTypesTest, MoneyIsExactThroughEveryOperation) {
  ExpectAnswers(
      {{"SELECT COUNT(*) FROM SALES WHERE QTY * PRICE <> TOTAL", "0"},
       {"SELECT 18.95 * 3, 2 * 50000.00, 7 / 2, 7 / 2.0, 5.5 % 2, 1 / 0.0",
        "56.85|100000.00|3|3.5000000000000000|1.5|"},
       {"SELECT CAST(PRICE * 100 AS INTEGER), CAST(-PRICE AS INTEGER) FROM "
        "SALES WHERE CENTS = 2",
        "1999|-19"},
       {"SELECT CENTS / 100, ROUND(1234.56, -2), printf('%,.2f', "
        "12345678901234567.895) FROM SALES WHERE QTY = 3",
        "59.9700000000000000|1200|12,345,678,901,234,567.90"},
       {"SELECT QTY FROM SALES WHERE PRICE BETWEEN 0.06 - 0.01 AND 0.06 + 0.01",
        "2"},
       {"SELECT CONCAT(PRICE, NULL, '/', QTY), PRICE || '', json_array(PRICE) "
        "FROM SALES WHERE QTY = 3",
        "1.10/3|1.10|[1.10]"},
       {"SELECT ROUND(STDDEV(PRICE), 4), AVG(TOTAL) FROM SALES",
        "42.0922|24.7000000000000000"},
       {"WITH b(n, x) AS (SELECT 0, 100 UNION ALL SELECT n + 1, x * 1.05 FROM "
        "b WHERE n < 3) SELECT MAX(x) FROM b",
        "115.762500"},
       {"UPDATE SALES SET PRICE = ROUND((TOTAL - 100) * 0.5, 2) WHERE CENTS = "
        "1",
        "1 changed"},
       {"SELECT PRICE FROM SALES WHERE CENTS = 1", "0.04"}});
  ExpectRefusals(
      {{"SELECT 9223372036854775807 + QTY FROM SALES",
        "CAST an operand AS DECIMAL"},
       {"UPDATE SALES SET PRICE = PRICE / 3", "more decimals"},
       {"UPDATE SALES SET PRICE = SUM(PRICE)", "only in a subquery"},
       {"UPDATE SALES SET PRICE = (SELECT SUM(TOTAL))", "only in a subquery"}});
  EXPECT_THAT(Reply("SELECT WHO + 1 FROM MV.ORDERS").summary().warnings(),
              ElementsAre(HasSubstr("text that is no number")));
}

// Row 65.
TEST_F(SqlTypesTest, AWideDecimalKeepsItsOrderThroughASubquery) {
  ExpectAnswers({{"INSERT INTO LEDGER (ID, BIG) VALUES (1, 100.00), (2, 9.50), "
                  "(3, 12345678901234567.89)",
                  "3 changed"},
                 {"SELECT (SELECT BIG FROM LEDGER WHERE ID = o.ID) AS x FROM "
                  "LEDGER o ORDER BY x DESC",
                  "12345678901234567.89;100.00;9.50"}});
}

// Row 66.
TEST_F(SqlTypesTest, TextMeetsANumberAlikeInAJoinAndInAList) {
  ExpectAnswers(
      {{R"(INSERT INTO MV.ORDERS ("@ID") VALUES ('01001'))", "1 changed"},
       {"INSERT INTO LEDGER (ID) VALUES (1001)", "1 changed"},
       {R"(SELECT "@ID" FROM MV.ORDERS JOIN LEDGER ON "@ID" = ID)",
        "01001;1001"},
       {R"(SELECT "@ID" FROM MV.ORDERS WHERE "@ID" IN (SELECT ID FROM LEDGER))",
        "01001;1001"},
       {R"(SELECT "@ID" FROM MV.ORDERS WHERE "@ID" NOT IN (SELECT ID FROM LEDGER))",
        "1002;1003"}});
}

TEST_F(SqlTypesTest, ComputedColumnsSayTheirTypeAndScale) {
  Strings types;
  for (const v1::Column& each :
       Reply("SELECT QTY * PRICE, PRICE * PRICE, ROUND(PRICE, 1), PRICE / 3, "
             "DAY + 1, DAY - DUE, 1e0 * PRICE,"
             "upper(\"PART#\"), iif(QTY, 1, 'x') FROM SALES")
           .columns())
    types.push_back(absl::StrCat(v1::ColumnType_Name(each.type()).substr(12),
                                 each.scale(), each.scale_varies() ? "~" : ""));
  EXPECT_EQ(
      absl::StrJoin(types, " "),
      "DECIMAL2 DECIMAL4 DECIMAL1 DECIMAL16~ DATE0 INTEGER0 REAL0 TEXT0 ANY0");
}

// Row 69.
TEST_F(SqlTypesTest, AnErrorGivesTheNameToWrite) {
  ExpectRefusals({{"SELECT CREDIT-LIMIT FROM SALES", R"(write "CREDIT-LIMIT")"},
                  {"SELECT PART# FROM SALES", R"(write "PART#")"},
                  {"SELECT @ID FROM MV.ORDERS", R"(write "@ID")"},
                  {"SELECT * FROM B.OPEN-ITEMS", R"(write "OPEN-ITEMS")"},
                  {"SELECT PRISE FROM SALES", "did you mean PRICE?"},
                  {"SELECT * FROM B.SALE", "did you mean SALES?"},
                  {"UPDATE SALE SET QTY = 1", "did you mean SALES?"},
                  {"DELETE FROM B.SALE", "did you mean SALES?"},
                  {"SELECT PRICE FROM MV.ORDERS", "it is in MV.ORDERS_LINES"}});
  EXPECT_THAT(Reply(R"(SELECT QTY-DUE FROM "OPEN-ITEMS", (SELECT 1 AS DUE))")
                  .summary()
                  .warnings(),
              ElementsAre(HasSubstr(R"(write "QTY-DUE")")));
}

TEST_F(SqlTypesTest, ATableNeedsItsDatabaseOnlyIfTheCallerSeesTwo) {
  CreateImage(
      "BEGIN DATA BASE OTHER; ITEMS: N, I2; SETS: N: ORDERS, D; E: N; C: 9; "
      "END.");
  EXPECT_THAT(Sql("SELECT * FROM ORDERS"),
              HasSubstr("write MV.ORDERS or OTHER.ORDERS"));
  EXPECT_EQ(Basic("ann").Sql("SELECT COUNT(*) FROM orders"), "3");
}

// Row 70.
TEST_F(SqlTypesTest, AnyColumnOfAVeryWideFileCanBeSelected) {
  Files files = {{"F/1", std::string(2000, '^') + "last"}};
  for (int field = 1; field <= 2001; ++field)
    files[absl::StrCat("D_F/C", field)] = absl::StrCat("D^", field);
  ASSERT_OK(ImportAccount("account: 'WIDE' map: true", files));
  EXPECT_EQ(Sql("SELECT C2001, C1 FROM WIDE.F"), "last|");
  EXPECT_THAT(Sql("SELECT * FROM WIDE.F"),
              HasSubstr("name those that you need"));
}

TEST_F(SqlTypesTest, TheRestOfTheDialectIsKept) {
  ExpectAnswers(
      {{"SELECT COUNT(*) FROM SALES WHERE (QTY, PRICE) IN (VALUES (3, 1.1), "
        "(1, 19.990))",
        "2"},
       {"SELECT CENTS FROM SALES WHERE (PRICE, DAY) > (SELECT 19.99, "
        "'20240101')",
        "1"},
       {"SELECT x FROM (SELECT 1.0 AS x) FULL JOIN (SELECT 2 AS x UNION SELECT "
        "1) USING (x) ORDER BY 1",
        "1.0;2"},
       {"SELECT QTY, COUNT(*) AS c FROM SALES GROUP BY 1 HAVING EXISTS (SELECT "
        "1 FROM BUYERS WHERE c > 1)",
        "1|2"},
       {"SELECT SUM(TOTAL) FILTER (WHERE QTY > 1) OVER w FROM SALES WINDOW w "
        "AS (ORDER BY DAY) LIMIT 1 OFFSET 4",
        "3.44"},
       {"SELECT NAME FROM BUYERS WHERE NAME = 'ADA' COLLATE NOCASE AND 0.1 IS "
        "TRUE",
        "Ada"},
       {"SELECT COUNT(*) FROM BUYERS a LEFT JOIN (BUYERS b JOIN SALES ON QTY = "
        "3) ON upper(a.NAME) = upper(b.NAME) WHERE PRICE > 1",
        "2"},
       {"UPDATE SALES SET (QTY, PRICE) = (SELECT 7, MAX(TOTAL) FROM SALES) "
        "ORDER BY DAY LIMIT 1",
        "1 changed"},
       {"DELETE FROM SALES WHERE rowid NOT IN (SELECT MIN(rowid) FROM SALES "
        "GROUP BY QTY)",
        "1 changed"},
       {"SELECT QTY, PRICE FROM SALES ORDER BY PRICE DESC, QTY LIMIT 2",
        "1|100.07;7|100.07"}});
}

}  // namespace
}  // namespace dsline
