#ifndef DSLINE_TESTS_SUPPORT_SQL_FIXTURE_H_
#define DSLINE_TESTS_SUPPORT_SQL_FIXTURE_H_

#include <string>

#include "dsline/v1/query_service.pb.h"
#include "tests/support/vantage_fixture.h"

namespace dsline {

// Beside the account MV, the database BOOKS: LEDGER has a wide and a narrow
// decimal, and BUYERS has the codes that MV.ORDERS has as WHO.
class SqlTest : public VantageTest {
 protected:
  void SetUp() override {
    Provide(HomeOfAccount());
    CreateImage(
        "BEGIN DATA BASE BOOKS; ITEMS: ID, I2; BIG, P28; AMOUNT, P12; RATE, "
        "Z10; CODE, X4; NAME, X8; BORN, X8; SETS:"
        "N: BUYERS, M; E: CODE (0), NAME, BORN; C: 99; N: LEDGER, D; E: ID, "
        "BIG, AMOUNT, RATE; C: 99999; END.");
    ASSERT_OK(Admin().Run(
        "ChangeImage",
        R"(base: 'BOOKS' overlay: 'items.BIG.scale = 2\nitems.AMOUNT.scale = 2\nitems.RATE.scale = 9\nitems.BORN.date = "YYYYMMDD"')"));
    ASSERT_EQ(Sql("INSERT INTO BOOKS.BUYERS VALUES ('C7', 'Ada', "
                  "'1970-01-31'), ('123', 'Bo', NULL)"),
              "2 changed");
  }

  virtual Home HomeOfAccount() const { return Home::kLocal; }

  std::string Sql(const std::string& statement,
                  const std::string& more = "") const {
    return Admin().Sql(statement, more);
  }

  // Each table that the statement reads, as NAME:requests/rows.
  std::string Reads(const std::string& statement) const {
    std::string text;
    for (const v1::TableReads& each : Reply(statement).summary().reads())
      absl::StrAppend(&text, text.empty() ? "" : " ", each.table(), ":",
                      each.requests(), "/", each.rows());
    return text;
  }

  const v1::ExecuteSqlResponse& Reply(const std::string& statement) const {
    v1::ExecuteSqlRequest request;
    request.set_sql(statement);
    const auto reply = Admin().Call<v1::ExecuteSqlResponse>(request);
    EXPECT_TRUE(reply.ok()) << statement << ": " << reply.status();
    return reply_ = reply.value_or(v1::ExecuteSqlResponse());
  }

  // Runs each statement in turn, and expects its answer.
  void ExpectAnswers(
      std::initializer_list<std::pair<std::string, std::string>> cases) const {
    for (const auto& [statement, answer] : cases)
      EXPECT_EQ(Sql(statement), answer) << statement;
  }

  // Expects each statement to fail with a message that has these words.
  void ExpectRefusals(
      std::initializer_list<std::pair<std::string, std::string>> cases) const {
    for (const auto& [statement, words] : cases)
      EXPECT_THAT(Sql(statement), HasSubstr(words)) << statement;
  }

  // The start of a statement in which `n` has the numbers `i` from 1 to
  // `count`.
  static std::string Numbers(int count) {
    return absl::StrCat(
        "WITH n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ",
        count, ") ");
  }

 private:
  mutable v1::ExecuteSqlResponse reply_;
};

}  // namespace dsline

#endif  // DSLINE_TESTS_SUPPORT_SQL_FIXTURE_H_
