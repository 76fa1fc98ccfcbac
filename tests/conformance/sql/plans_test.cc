// Row 67 of the field faults. These count the rows that are read; scripts/bench
// times the same cases.

#include "absl/strings/str_join.h"
#include "tests/support/sql_fixture.h"

namespace dsline {
namespace {

class SqlPlansTest : public SqlTest {
 protected:
  static constexpr int kRows = 20'000;

  void SetUp() override {
    SqlTest::SetUp();
    CreateImage(
        "BEGIN DATA BASE G; ITEMS: CO, I2; DOC, I2; PLAIN, P12; NOTE, X200; "
        "SETS: N: COS, A; E: CO (1); C: 9;"
        "N: DOCS, A; E: DOC (1); C: 99999; N: T, D; E: CO (COS), DOC (DOCS), "
        "PLAIN, NOTE; C: 99999; END.");
    std::string rows;
    for (int row = 0; row < kRows; ++row)
      absl::StrAppend(&rows, row % 2, ",", row, ",", row * 7919 % kRows, ",",
                      row, std::string(180, 'x'), "\n");
    ASSERT_OK(ImportImage("G", {{"T.csv", rows}}));
  }

  void ExpectLinear(const std::string& statement, int answer) const {
    const v1::ExecuteSqlResponse& reply = Reply(statement);
    ASSERT_EQ(reply.rows_size(), 1);
    EXPECT_EQ(reply.rows(0).values(0).integer(), answer) << statement;
    for (const v1::TableReads& reads : reply.summary().reads())
      EXPECT_LE(reads.rows(), 4 * kRows) << statement;
  }
};

TEST_F(SqlPlansTest, OfTwoPathsTheOneWithShorterChainsIsTaken) {
  EXPECT_THAT(Sql("EXPLAIN SELECT 1 FROM G.T a JOIN G.T b ON a.CO = b.CO AND "
                  "a.DOC = b.DOC"),
              HasSubstr(R"(chain on "DOC")"));
  EXPECT_EQ(Reads("SELECT NOTE FROM G.T WHERE CO = 1 AND DOC = 7"), "G.T:1/1");
  EXPECT_THAT(Sql("EXPLAIN SELECT 1 FROM G.T a JOIN G.T b USING (PLAIN)"),
              HasSubstr(R"(hashed by "PLAIN")"));
}

TEST_F(SqlPlansTest, JoinsAndGroupsReadEachRowAFewTimesEvenIfTheyDoNotFit) {
  for (const char* settings : {"", "sql_megabytes = 1"}) {
    Restart(settings);
    for (const char* condition :
         {"a.CO = b.CO AND a.DOC = b.DOC", "a.PLAIN = b.PLAIN",
          "a.DOC = b.PLAIN", "a.CO = b.CO AND a.PLAIN IS b.PLAIN",
          "a.NOTE = b.NOTE COLLATE NOCASE", "a.PLAIN + 1 = b.PLAIN + 1",
          "a.DOC = b.DOC AND a.CO = 0 OR a.DOC = b.DOC AND b.CO = 1"}) {
      ExpectLinear(
          absl::StrCat("SELECT COUNT(b.NOTE) FROM G.T a LEFT JOIN G.T b ON ",
                       condition),
          kRows);
    }
    ExpectLinear(
        "SELECT SUM(EXISTS (SELECT 1 FROM G.T WHERE NOTE = a.NOTE)) FROM G.T a",
        kRows);
    ExpectLinear(
        "SELECT COUNT(*) FROM (SELECT MAX(NOTE) FROM G.T GROUP BY PLAIN % 100 "
        "ORDER BY 1)",
        100);
    EXPECT_EQ(Sql("SELECT CO, COUNT(NOTE), SUM(DOC) FROM G.T GROUP BY CO"),
              "0|10000|99990000;1|10000|100000000");
  }
  Restart("sql_megabytes = 1\nsql_disc_megabytes = 1");
  EXPECT_THAT(Sql("SELECT COUNT(b.NOTE) FROM G.T a JOIN G.T b USING (NOTE)"),
              HasSubstr("and 1 MiB of disc"));
}

TEST_F(SqlPlansTest, AVirtualTableJoinsItsSubvaluesWithoutRereadingEachItem) {
  const Strings values(2000, "1");
  const Strings subvalues(2000, "a|b");
  ASSERT_OK(ImportAccount("account: 'BIG' map: true",
                          {{"F/1", absl::StrJoin(values, "]") + "^" +
                                       absl::StrJoin(subvalues, "]")},
                           {"D_F/QTY", "D^1^^^5R^M^L"},
                           {"D_F/LOT", "D^2^^^5L^MS^L"}}));
  ExpectLinear(
      R"(SELECT COUNT(LOT) FROM F_L JOIN F_L_SV USING ("@ID", "@VALUE"))",
      4000);
}

}  // namespace
}  // namespace dsline
