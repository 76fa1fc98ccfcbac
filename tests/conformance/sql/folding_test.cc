// An aggregate query on one set folds its rows. The same query on a subquery
// does not.

#include <random>

#include "absl/strings/str_replace.h"
#include "tests/support/test_gateway.h"

namespace dsline {
namespace {

class SqlFoldingTest : public GatewayTest {
 protected:
  void Fill(int rows) {
    CreateImage(
        "BEGIN DATA BASE F; ITEMS: ID, I2; N, I1; HUGE, I4; COST, P8; TAG, X4; "
        "DAY, X8; SETS: N: S, D; E: ID, N, HUGE, COST, TAG, DAY; C: 99999; "
        "END.");
    std::string csv;
    for (int row = 0; row < rows; ++row)
      absl::StrAppend(
          &csv, row, ",", Any({"-1", "0", "1", "2", "3"}), ",",
          Any({"9000000000000000000", "-9000000000000000000", "7"}), ",",
          Any({"-50", "100", "101", "250", "250", "invalid:0x20202020"}), ",",
          Any({"", "a", "A", "ab", "é"}), ",",
          Any({"", "20240228", "20240229", "20240301"}), "\n");
    ASSERT_OK(ImportImage("F", {{"S.csv", csv}}));
    ASSERT_OK(Admin().Run(
        "ChangeImage",
        R"(base: 'F' overlay: 'items.COST.scale = 2\nitems.HUGE.scale = 1\nitems.DAY.date = "YYYYMMDD"')"));
  }

  std::string Any(const Strings& choices) {
    return choices[chance_() % choices.size()];
  }

  std::string AnyTest() {
    const std::string op = Any({" = ", " < ", " <= ", " > ", " >= ", " <> "});
    return Any({"N" + op + Any({"1", "1.5", "1e0"}), "2" + op + "N",
                "COST" + op + Any({"1", "1.005", "1.01"}),
                "TAG" + op + Any({"'a'", "''", "'A' COLLATE NOCASE"}),
                "DAY" + op + "'2024-02-29'", "N BETWEEN 0 AND 2", "N % 2 = 0",
                "N" + op + "COST", "N IN (1, 3)", "ID" + op + "300",
                "DAY IS NULL"});
  }

  void ExpectSameUnfolded(const std::string& query) const {
    const auto answer = [&](const char* source) {
      return Admin().Sql(absl::StrReplaceAll(query, {{"$", source}}));
    };
    const std::string folded = answer("F.S");
    EXPECT_THAT(folded, Not(HasSubstr(": "))) << query;
    EXPECT_EQ(folded, answer("(SELECT * FROM F.S)")) << query;
  }

 private:
  std::mt19937 chance_{22};
};

TEST_F(SqlFoldingTest, RandomQueriesGiveWhatEachRowWould) {
  Fill(600);
  const Strings aggregates = {"COUNT(*)",
                              "COUNT(*)",
                              "SUM(N)",
                              "SUM(COST)",
                              "AVG(COST)",
                              "AVG(N)",
                              "TOTAL(N)",
                              "SUM(HUGE)",
                              "MIN(DAY)",
                              "MAX(COST)",
                              "COUNT(DISTINCT TAG)",
                              "SUM(DISTINCT N)",
                              "COUNT(COST)",
                              "SUM(N * COST)",
                              "COUNT(*) FILTER (WHERE N > 0)"};
  for (int round = 0; round < 200; ++round) {
    const std::string key =
        Any({"", "TAG", "N", "COST", "DAY", "N % 2", "UPPER(TAG)"});
    std::string query = "SELECT " + Any(aggregates);
    query += ", " + Any(aggregates) + " FROM $ WHERE ";
    query += AnyTest() + " AND ";
    query += AnyTest();
    if (!key.empty())
      absl::StrAppend(
          &query, " GROUP BY ", key,
          Any({"", " HAVING COUNT(*) > 20", " HAVING COUNT(DAY) > 20"}),
          " ORDER BY ", key);
    ExpectSameUnfolded(query);
  }
}

TEST_F(SqlFoldingTest, GroupsCanOutgrowTheMemory) {
  Restart("sql_megabytes = 2");
  Fill(12'000);
  ExpectSameUnfolded("SELECT COUNT(*), SUM(N), MAX(ID) FROM $");
  ExpectSameUnfolded("SELECT COUNT(*), SUM(COST) FROM $ GROUP BY ID % 7");
  ExpectSameUnfolded(
      "SELECT (SELECT SUM(N) FROM $ AS i WHERE i.N = o.N AND ID > 5) FROM F.S "
      "AS o WHERE ID < 40");
  EXPECT_EQ(
      Admin().Sql(
          "SELECT COUNT(*) BETWEEN 1 AND 11999 FROM F.S WHERE RANDOM() > 0"),
      "1");
}

}  // namespace
}  // namespace dsline
