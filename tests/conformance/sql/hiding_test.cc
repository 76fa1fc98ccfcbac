#include "absl/strings/str_replace.h"
#include "dsline/v1/query_service.pb.h"
#include "tests/support/test_gateway.h"

namespace dsline {
namespace {

// Ann asks the same of two gateways' worth of data that differ only in what is
// hidden from her. If every answer is the same, none tells her anything of it.
class SqlHidingTest : public GatewayTest {
 protected:
  void SetUp() override {
    AddUser("ann");
    CreateImage(
        "BEGIN DATA BASE PAY; ITEMS: DEPT, X2; WHO, X4; SALARY, K1; GRADE, X2; "
        "SETS: N: DEPTS, A; E: DEPT (1); C: 9;"
        "N: GRADES, A; E: GRADE (1); C: 9; N: STAFF, D; E: DEPT (DEPTS "
        "(SALARY)), WHO, SALARY, GRADE (GRADES); C: 99; END.");
    Fill(1, 2);
    Grant("ann", "PAY", "all", "image_class: 0");
    Grant("ann", "HR", "all");
    for (const char* hidden :
         {R"(PAY\STAFF\SALARY)", R"(PAY\STAFF\GRADE)", R"(HR\STAFF\SALARY)"})
      Grant("ann", hidden, "none");
  }

  void Fill(int first, int second) const {
    ASSERT_OK(Admin().Run("EraseImage", "base: 'PAY'"));
    ASSERT_EQ(Admin().Sql(absl::StrCat(
                  "INSERT INTO PAY.STAFF VALUES ('a', 'Ann', ", first, ", 'g",
                  first, "'), ('a', 'Bob', ", second, ", 'g1')")),
              "2 changed");
    ASSERT_OK(ImportAccount(
        "account: 'HR' map: true replace: true",
        {{"STAFF/ann", absl::StrCat("Ann^", first)},
         {"STAFF/bob", absl::StrCat("Bob^", second == 1 ? "bad" : "2]3")},
         {"D_STAFF/WHO", "D^1"},
         {"D_STAFF/SALARY", "D^2^MD0"},
         {"D_STAFF/WAGE", "D^2"},
         {"D_STAFF/EACH", "D^2^^^5L^M"},
         {"D_STAFF/YEARLY", "I^SALARY * 12^^^9R^S"},
         {"D_STAFF/SIZE", "I^LEN(@RECORD)^^^9R^S"},
         {"D_STAFF/PICKED", "A^0^^^^^^A;2"},
         {"DESKS/1", "ann"},
         {"D_DESKS/OWNER", "D^1"},
         {"D_DESKS/WORTH", "I^TRANS(STAFF, OWNER, 2, 'X')^^^9R^S"},
         {"D_DESKS/CODED", "D^1^TSTAFF;X;;2"},
         {"VOC/ALIAS", "Q^^STAFF"}}));
  }

  Strings Answers(const Client& client) const {
    Strings answers;
    for (const char* table : {"PAY.STAFF", "HR.STAFF", "HR.ALIAS", "HR.DESKS",
                              "HR.STAFF_EACH", "PAY.GRADES"}) {
      for (const char* column : {"SALARY", "GRADE", "WAGE", "EACH", "YEARLY",
                                 "SIZE", "PICKED", "WORTH", "CODED", "rowid"}) {
        for (const char* form :
             {"SELECT *, # FROM $", "SELECT 1 FROM $ WHERE # = 1",
              "SELECT * FROM $ ORDER BY #", "SELECT \"#\" FROM $",
              "SELECT COUNT(*) FROM $ a JOIN $ b USING (#)",
              "SELECT * FROM $ NATURAL JOIN (SELECT 1 AS #)",
              "SELECT abs(-9223372036854775807 - #) FROM $",
              "EXPLAIN SELECT * FROM $ WHERE # = 1"}) {
          answers.push_back(
              Ask(client,
                  absl::StrReplaceAll(form, {{"#", column}, {"$", table}})));
        }
      }
    }
    // A chain is in the order of its sort item.
    answers.push_back(
        Ask(client, "SELECT WHO FROM PAY.STAFF WHERE DEPT = 'a' LIMIT 1"));
    answers.push_back(Ask(client, "DELETE FROM HR.STAFF WHERE SALARY = 99"));
    return answers;
  }

  static std::string Ask(const Client& client, const std::string& statement) {
    v1::ExecuteSqlRequest request;
    request.set_sql(statement);
    const auto reply = client.Call<v1::ExecuteSqlResponse>(request);
    return statement + " => " +
           (reply.ok() ? reply->ShortDebugString() : reply.status().ToString());
  }
};

TEST_F(SqlHidingTest, NoAnswerPlanOrErrorDependsOnAHiddenField) {
  const Strings hers = Answers(Basic("ann"));
  const Strings theirs = Answers(Admin());
  Fill(2, 1);
  EXPECT_THAT(Answers(Basic("ann")), ::testing::ElementsAreArray(hers));
  EXPECT_NE(Answers(Admin()), theirs);
  EXPECT_EQ(
      Basic("ann").Sql("SELECT * FROM PAY.STAFF JOIN HR.STAFF USING (WHO)"),
      "a|Ann|ann;a|Bob|bob");
}

TEST_F(SqlHidingTest, NoIndexViewOrCatalogTellsOfAHiddenField) {
  const auto answers = [&] {
    Strings all = Answers(Basic("ann"));
    for (const char* table :
         {"schemata", "tables", "columns", "views", "indexes",
          "table_constraints", "key_column_usage"})
      all.push_back(
          Ask(Basic("ann"),
              absl::StrCat("SELECT * FROM information_schema.", table)));
    for (const char* name : {"rich", "PUBLIC.rich", "PAY.wages", "wages",
                             "PAY.wage", "DESKS", "paid", "SECRET.v", "v"})
      all.push_back(Ask(Basic("ann"), absl::StrCat("SELECT * FROM ", name)));
    return all;
  };
  const Strings before = answers();
  EXPECT_THAT(before,
              ::testing::Each(::testing::Not(HasSubstr(R"(text: "SALARY")"))));
  CreateImage(
      "BEGIN DATA BASE SECRET; ITEMS: N, I2; SETS: N: DESKS, D; E: N; C: 9; "
      "END.");
  for (const char* definition :
       {"INDEX a ON PAY.STAFF (SALARY)", "INDEX b ON HR.STAFF (SALARY)",
        "INDEX c ON HR.STAFF (YEARLY)", "INDEX d ON HR.STAFF_EACH (EACH)",
        "VIEW rich AS SELECT WHO FROM HR.STAFF WHERE SALARY > 1",
        "VIEW PAY.wages (a, b, c, d) AS SELECT * FROM PAY.STAFF",
        "VIEW DESKS AS SELECT * FROM PAY.GRADES",
        "VIEW paid AS SELECT * FROM rich", "VIEW SECRET.v AS SELECT 1"}) {
    ASSERT_EQ(Admin().Sql(absl::StrCat("CREATE ", definition)), "0 changed")
        << definition;
  }
  const Strings after = answers();
  for (size_t index = 0; index < before.size(); ++index)
    EXPECT_EQ(after[index], before[index]);
  ASSERT_EQ(Admin().Sql("CREATE VIEW everyone AS SELECT * FROM PAY.STAFF"),
            "0 changed");
  EXPECT_EQ(Basic("ann").Sql("SELECT * FROM everyone"), "a|Ann;a|Bob");
}

TEST_F(SqlHidingTest, AFailedChangeDoesNotNameAHiddenId) {
  const std::string change = R"(UPDATE HR.DESKS SET OWNER = x'FE')";
  EXPECT_THAT(Basic("ann").Sql(change), HasSubstr(R"(item "1")"));
  Grant("ann", R"(HR\DESKS\@ID)", "none");
  EXPECT_THAT(Basic("ann").Sql(change), HasSubstr("an item: "));
}

TEST_F(SqlHidingTest, AHiddenFieldLooksLikeNone) {
  for (const char* form :
       {"SELECT # FROM PAY.STAFF", "UPDATE HR.STAFF SET # = 1",
        "INSERT INTO HR.STAFF (#) VALUES (1)"}) {
    const auto answer = [&](const std::string& column) {
      return absl::StrReplaceAll(
          Basic("ann").Sql(absl::StrReplaceAll(form, {{"#", column}})),
          {{column, "#"}});
    };
    EXPECT_EQ(answer("SALARY"), answer("ABSENT"));
    EXPECT_THAT(answer("SALARY"), HasSubstr("NOT_FOUND"));
  }
}

}  // namespace
}  // namespace dsline
