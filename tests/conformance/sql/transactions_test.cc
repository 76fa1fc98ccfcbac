#include <future>

#include "tests/support/sql_fixture.h"

namespace dsline {
namespace {

using SqlTransactionTest = SqlTest;

// Row 68 of the field faults.
TEST_F(SqlTransactionTest, ForUpdateKeepsTwoTransactionsFromLosingAnUpdate) {
  ASSERT_EQ(Sql("INSERT INTO LEDGER (ID, AMOUNT) VALUES (1, 0)"), "1 changed");
  for (const std::string account : {"LEDGER", "MV.ORDERS"}) {
    const std::string column = account == "LEDGER" ? "AMOUNT" : "WEIGHT";
    const std::string row =
        account == "LEDGER" ? " WHERE ID = 1" : " WHERE WHO = '123'";
    const std::string read =
        absl::StrCat("SELECT COALESCE(", column, ", 0) FROM ", account, row);
    const auto add = [&] {
      const Client session = Session();
      for (int round = 0; round < 15; ++round) {
        ASSERT_EQ(session.Sql("BEGIN"), "0 changed");
        const std::string amount = session.Sql(read + " FOR UPDATE");
        // A failed statement must not give the lock up.
        ASSERT_THAT(session.Sql(absl::StrCat("UPDATE ", account, " SET ",
                                             column, " = 'x'", row)),
                    HasSubstr("is not a number"));
        ASSERT_EQ(session.Sql(absl::StrCat("UPDATE ", account, " SET ", column,
                                           " = ", amount, " + 100", row)),
                  "1 changed");
        ASSERT_EQ(session.Sql("COMMIT"), "0 changed");
      }
    };
    auto other = std::async(std::launch::async, add);
    add();
    other.get();
    EXPECT_THAT(Sql(read), ::testing::StartsWith("3000.00"));
  }
}

TEST_F(SqlTransactionTest, ForUpdateNeedsATransactionRowsAndTheRightToUpdate) {
  EXPECT_THAT(Sql("SELECT * FROM BUYERS FOR UPDATE"),
              HasSubstr("start it with BEGIN"));
  Grant("ann", "MV", "read");
  const Client ann = Session("ann");
  ASSERT_EQ(ann.Sql("BEGIN"), "0 changed");
  EXPECT_THAT(ann.Sql("SELECT COUNT(*) FROM MV.ORDERS FOR UPDATE"),
              HasSubstr("cannot go with"));
  EXPECT_THAT(ann.Sql("SELECT WHO FROM MV.ORDERS FOR UPDATE"),
              ::testing::StartsWith("PERMISSION_DENIED"));
}

TEST_F(SqlTransactionTest, ASavepointUndoesPartOfATransactionInBothFamilies) {
  const Client session = Session();
  EXPECT_THAT(session.Sql("SAVEPOINT a"), HasSubstr("needs a transaction"));
  for (const char* statement :
       {"BEGIN", "INSERT INTO LEDGER (ID) VALUES (1)", "SAVEPOINT a",
        "INSERT INTO LEDGER (ID) VALUES (2)", "DELETE FROM MV.ORDERS",
        "SAVEPOINT b", "ROLLBACK TO SAVEPOINT A",
        "INSERT INTO LEDGER (ID) VALUES (3)", "ROLLBACK TO a",
        "INSERT INTO LEDGER (ID) VALUES (4)", "RELEASE a"}) {
    ASSERT_THAT(session.Sql(statement), ::testing::EndsWith(" changed"))
        << statement;
  }
  for (const char* gone : {"ROLLBACK TO a", "RELEASE b"})
    EXPECT_THAT(session.Sql(gone), HasSubstr("there is no savepoint"));
  ASSERT_EQ(session.Sql("COMMIT"), "0 changed");
  EXPECT_EQ(
      Sql("SELECT ID, (SELECT COUNT(*) FROM MV.ORDERS) FROM LEDGER ORDER BY 1"),
      "1|3;4|3");
}

TEST_F(SqlTransactionTest, AChangeHasAUnaryCall) {
  const auto reply = Admin().Call<v1::ExecuteUpdateResponse>(
      "sql: 'UPDATE BUYERS SET NAME = ?' parameters { text: 'x' }");
  ASSERT_OK(reply.status());
  EXPECT_EQ(reply->summary().rows_changed(), 2);
  EXPECT_EQ(Sql("SELECT DISTINCT NAME FROM BUYERS"), "x");
  EXPECT_THAT(Admin().Run("ExecuteUpdate", "sql: 'SELECT 1'"),
              Fails(StatusCode::kInvalidArgument, "ExecuteSql"));
}

}  // namespace
}  // namespace dsline
