// Indexes, views and information_schema.

#include <future>
#include <random>

#include "absl/strings/str_replace.h"
#include "dsline/v1/admin_service.pb.h"
#include "dsline/v1/image_service.pb.h"
#include "store/format.h"
#include "store/keyspaces.h"
#include "tests/support/image_client.h"
#include "tests/support/sql_fixture.h"

namespace dsline {
namespace {

class SqlIndexTest : public SqlTest {
 protected:
  Strings Faults() const {
    const auto faults = Admin().Call<v1::CheckStoreResponse>().value().faults();
    return {faults.begin(), faults.end()};
  }

  void FillLedger() const {
    ASSERT_EQ(
        Sql(Numbers(3000) +
            "INSERT INTO LEDGER (ID, AMOUNT) SELECT i, i * 0.5 - 100 FROM n"),
        "3000 changed");
  }
};

TEST_F(SqlIndexTest, AnItemsIndexIsKeptByEveryWayOfWriting) {
  FillLedger();
  ASSERT_OK(Admin().Run(
      "ChangeImage", "base: 'BOOKS' capacities { key: 'BUYERS' value: 99 }"));
  // This program opened the database before there was an index.
  const Base program(Session(), "BOOKS", 4);
  ASSERT_EQ(Sql("CREATE INDEX by_id ON LEDGER (ID)"), "0 changed");
  ASSERT_EQ(Sql("CREATE INDEX by_amount ON BOOKS.LEDGER (AMOUNT)"),
            "0 changed");
  ASSERT_EQ(program.Put("LEDGER", {{"ID", 7}}), 0);
  ASSERT_EQ(program.Get("LEDGER", 4, 8), 0);
  ASSERT_EQ(program.Update("LEDGER", {{"ID", 7}}), 0);
  program.Close();
  EXPECT_EQ(Sql("EXPLAIN SELECT * FROM LEDGER WHERE ID = 7"),
            R"(READ LEDGER: index on "ID")");
  EXPECT_EQ(Reads("SELECT * FROM LEDGER WHERE ID = 7"), "BOOKS.LEDGER:1/3");
  EXPECT_EQ(Reads("SELECT * FROM LEDGER WHERE AMOUNT BETWEEN -3 AND -1"),
            "BOOKS.LEDGER:1/5");
  EXPECT_EQ(Sql("DELETE FROM LEDGER WHERE ID = 7"), "3 changed");
  ASSERT_OK(ImportImage("BOOKS", {{"LEDGER.csv", "7,1,1,0\n"}}));
  EXPECT_EQ(Reads("SELECT * FROM LEDGER WHERE ID = 7"), "BOOKS.LEDGER:1/1");
  EXPECT_THAT(Faults(), IsEmpty());
  ASSERT_OK(Admin().Run("EraseImage", "base: 'BOOKS'"));
  FillLedger();
  EXPECT_EQ(Reads("SELECT * FROM LEDGER WHERE ID = 7"), "BOOKS.LEDGER:1/1");
  ASSERT_EQ(Sql("DROP INDEX BY_ID"), "0 changed");
  EXPECT_EQ(Reads("SELECT * FROM LEDGER WHERE ID = 7"), "BOOKS.LEDGER:1/3000");
  EXPECT_THAT(Faults(), IsEmpty());
}

TEST_F(SqlIndexTest, AnIndexMissesNoWriteThatIsMadeWhileItIsBuilt) {
  ASSERT_EQ(
      Sql(Numbers(300) +
          R"(INSERT INTO MV.ORDERS ("@ID", WHO) SELECT 'n' || i, i FROM n)"),
      "300 changed");
  FillLedger();
  auto writer = std::async(std::launch::async, [&] {
    const Client session = Session();
    for (int round = 1; round <= 20; ++round) {
      for (const char* statement :
           {"BEGIN", "UPDATE LEDGER SET ID = ID + 1 WHERE ID % 500 = 0",
            "UPDATE MV.ORDERS SET WHO = WHO || 'x' WHERE WHO LIKE '29%'",
            "COMMIT"})
        EXPECT_THAT(session.Sql(statement), ::testing::EndsWith(" changed"));
    }
  });
  for (int round = 0; round < 4; ++round) {
    for (const char* statement :
         {"DROP INDEX IF EXISTS a", "CREATE INDEX a ON LEDGER (ID)",
          "DROP INDEX IF EXISTS b", "CREATE INDEX b ON MV.ORDERS (WHO)"})
      EXPECT_EQ(Sql(statement), "0 changed") << statement;
    EXPECT_THAT(Faults(), IsEmpty());
  }
  writer.get();
  EXPECT_THAT(Faults(), IsEmpty());
}

TEST_F(SqlIndexTest, FieldsOfEveryKindGiveTheSameAnswersWithAnIndex) {
  std::mt19937 chance(17);
  const auto some = [&](int values) {
    std::string text;
    for (int left = static_cast<int>(chance() % (values + 1)); left > 0; --left)
      absl::StrAppend(&text,
                      chance() % 9 == 0   ? "x"
                      : chance() % 9 == 0 ? ""
                                          : absl::StrCat(chance() % 40),
                      left > 1 ? "]" : "");
    return text;
  };
  for (const char* index : {"a ON MV.ORDERS (WHO)", "b ON ORDERS (DAY)",
                            "c ON ORDERS_LINES (PRICE)", "d ON ORDERS (TOTAL)",
                            "e ON ORDERS_LINES (PART)"})
    ASSERT_EQ(Sql(absl::StrCat("CREATE INDEX ", index)), "0 changed") << index;
  const Vantage ann = Open();
  for (int round = 0; round < 200; ++round) {
    if (round == 150) ann.Do("BeginTrans");
    const std::string id =
        absl::StrCat(std::string(round % 7 == 0 ? 300 : 1, 'n'), chance() % 80);
    ASSERT_EQ(ann.Write(id, absl::StrCat(some(2), "^", some(1), "^", some(3),
                                         "^", some(3), "^", some(3))),
              "ok");
    const std::string number = absl::StrCat(chance() % 40);
    for (const char* test :
         {"ORDERS WHERE ~WHO = '#'", "ORDERS WHERE ~WHO = ''",
          "ORDERS WHERE ~DAY > #", "ORDERS WHERE ~TOTAL <= #.5",
          "ORDERS_LINES WHERE ~PART = '#'",
          "ORDERS_LINES WHERE ~PRICE BETWEEN 0.1 AND 0.#"}) {
      const auto ask = [&](const char* sign) {
        return ann.session().Sql(
            absl::StrReplaceAll(absl::StrCat("SELECT \"@ID\" FROM MV.", test),
                                {{"~", sign}, {"#", number}}));
      };
      ASSERT_EQ(ask(""), ask("+")) << test << number;
    }
    const std::string criterion = absl::StrCat(
        "criteria { test { column: 'PART' value { text: '", number, "' } } } ");
    ASSERT_EQ(ann.Select(criterion),
              ann.Select(absl::StrCat(criterion, criterion, "any: true")));
  }
  ASSERT_EQ(ann.Do("CommitTrans"), "ok");
  EXPECT_EQ(Reads("SELECT 1 FROM ORDERS WHERE TOTAL = 28.99"), "MV.ORDERS:1/1");
  EXPECT_THAT(Faults(), IsEmpty());
}

TEST_F(SqlIndexTest,
       AFieldsIndexOutlastsAnImportAndIsNotUsedOnceItsDefinitionChanges) {
  const auto import = [&](const std::string& definition) {
    return ImportAccount(
               "account: 'A' map: true replace: true",
               {{"F/1", "a^b"}, {"F/2", "b^a"}, {"D_F/X", definition}})
        .status();
  };
  ASSERT_OK(import("D^1"));
  ASSERT_EQ(Sql("CREATE INDEX i ON A.F (X)"), "0 changed");
  ASSERT_OK(import("D^1"));
  EXPECT_EQ(Reads("SELECT 1 FROM A.F WHERE X = 'a'"), "A.F:1/1");
  ASSERT_OK(import("D^2"));
  EXPECT_EQ(Sql(R"(SELECT "@ID" FROM A.F WHERE X = 'a')"), "2");
  ASSERT_OK(import("I^TRANS(F, '1', 1, 'X')"));
  EXPECT_THAT(Sql("CREATE INDEX j ON A.F (X)"),
              HasSubstr("reads another file or the clock"));
  EXPECT_EQ(Sql("DROP INDEX A.i"), "0 changed");
  EXPECT_THAT(Faults(), IsEmpty());
}

TEST_F(SqlIndexTest, CheckFindsAnIndexThatLacksAKey) {
  const ScratchDirectory directory;
  store::Store* store = nullptr;
  RestartOn([&] {
    auto opened = directory.OpenStore();
    store = opened.get();
    return opened;
  });
  CreateImage(
      "BEGIN DATA BASE B; ITEMS: N, I2; SETS: N: T, D; E: N; C: 9; END.");
  ASSERT_OK(ImportAccount("account: 'A' map: true",
                          {{"F/1", "a"}, {"D_F/X", "D^1"}}));
  ExpectAnswers({{"INSERT INTO T VALUES (1)", "1 changed"},
                 {"CREATE INDEX i ON T (N)", "0 changed"},
                 {"CREATE INDEX j ON F (X)", "0 changed"}});
  for (store::KeyspaceId keyspace = 1; keyspace < 4; ++keyspace)
    ASSERT_OK(
        store::DeleteUnder(*store, store::KeyspacePrefix(keyspace) + 'x'));
  EXPECT_THAT(Faults(), ElementsAre(HasSubstr(R"(index "j" lacks item "1")"),
                                    HasSubstr("is not in the index on N"),
                                    HasSubstr("size of the index")));
}

TEST_F(SqlIndexTest, WhatCannotHaveAnIndexSaysWhy) {
  ASSERT_EQ(Sql("CREATE INDEX i ON BUYERS (NAME)"), "0 changed");
  EXPECT_EQ(Sql("CREATE INDEX IF NOT EXISTS i ON BUYERS (NAME)"), "0 changed");
  ExpectRefusals(
      {{"CREATE INDEX I ON LEDGER (ID)", "ALREADY_EXISTS"},
       {"CREATE INDEX j ON BUYERS (NAME)", R"(has the index "i")"},
       {"CREATE INDEX j ON BUYERS (CODE)", "is a key"},
       {"CREATE INDEX j ON BUYERS (NAM)", "did you mean NAME?"},
       {"CREATE UNIQUE INDEX j ON LEDGER (ID)", "no index is UNIQUE"},
       {"DROP INDEX j", "there is no index"}});
  for (const char* statement :
       {"CREATE INDEX k ON MV.ORDERS (WHO)", "DROP INDEX i",
        "CREATE VIEW v AS SELECT 1", "DROP VIEW v"})
    EXPECT_THAT(Basic("ann").Sql(statement), HasSubstr("only an administrator"))
        << statement;
}

using SqlViewTest = SqlTest;

TEST_F(SqlViewTest, AViewIsANamedQueryThatKeepsMeaningTheSameTables) {
  ExpectAnswers(
      {{R"(CREATE VIEW spent (who, amount) AS SELECT WHO, SUM(PRICE) FROM ORDERS JOIN ORDERS_LINES USING ("@ID") GROUP BY 1)",
        "0 changed"},
       {"CREATE VIEW BOOKS.named AS SELECT NAME, amount FROM BUYERS JOIN spent "
        "ON who = CODE",
        "0 changed"}});
  CreateImage(
      "BEGIN DATA BASE OTHER; ITEMS: N, I2; SETS: N: ORDERS, D; E: N; C: 9; "
      "END.");
  Restart();
  ExpectAnswers(
      {{"SELECT NAME, amount * 2 FROM MV.ORDERS o, named WHERE o.WHO = 'C7'",
        "Ada|34.48;Bo|"},
       {"CREATE OR REPLACE VIEW spent AS SELECT 'C7' AS who, 1.5 AS amount",
        "0 changed"},
       {"SELECT * FROM BOOKS.NAMED", "Ada|1.5"},
       {"DROP VIEW PUBLIC.spent", "0 changed"},
       {"DROP VIEW IF EXISTS spent", "0 changed"}});
  ExpectRefusals(
      {{"SELECT * FROM named",
        R"(view BOOKS.named: PUBLIC: there is no readable table "spent")"},
       {"DELETE FROM named", "a view cannot be changed"},
       {"CREATE VIEW BOOKS.named AS SELECT 1", "OR REPLACE"},
       {"CREATE VIEW BOOKS.LEDGER AS SELECT 1", "has a table"},
       {"CREATE VIEW v AS SELECT nonsense", "no such column"}});
  ExpectAnswers(
      {{"CREATE VIEW v AS SELECT 1", "0 changed"},
       {"CREATE OR REPLACE VIEW v AS SELECT * FROM v, v AS w", "0 changed"}});
  EXPECT_THAT(Sql("SELECT * FROM v"), HasSubstr("nests too deep"));
}

TEST_F(SqlViewTest, InformationSchemaListsTablesColumnsKeysAndIndexes) {
  ExpectAnswers(
      {{"CREATE VIEW v AS SELECT AMOUNT * RATE AS fee FROM LEDGER",
        "0 changed"},
       {"CREATE INDEX by_name ON BUYERS (NAME)", "0 changed"},
       {"SELECT table_name, table_type FROM information_schema.tables WHERE "
        "table_schema <> 'MV'",
        "BUYERS|BASE TABLE;LEDGER|BASE TABLE;v|VIEW"},
       {"SELECT column_name, data_type, numeric_scale FROM "
        "information_schema.columns WHERE table_name IN ('BUYERS', 'v')",
        "CODE|text|;NAME|text|;BORN|date|;fee|decimal|11"},
       {"SELECT constraint_type, column_name, referenced_table_name FROM "
        "information_schema.table_constraints "
        "NATURAL JOIN information_schema.key_column_usage WHERE table_name = "
        "'ORDERS_LINES' ORDER BY 1, 2",
        "FOREIGN KEY|@ID|ORDERS;PRIMARY KEY|@ID|;PRIMARY KEY|@VALUE|"},
       {"SELECT index_name, column_name FROM INFORMATION_SCHEMA.INDEXES",
        "by_name|NAME"}});
}

}  // namespace
}  // namespace dsline
