// Lua procedures.

#include <future>
#include <set>

#include "absl/time/clock.h"
#include "tests/support/vantage_fixture.h"

namespace dsline {
namespace {

class ProcedureTest : public VantageTest {
 protected:
  void SetUp() override { Provide(Home::kLocal); }

  // `lua` has ORDERS open as f.
  std::string Run(const Vantage& client, const std::string& lua) {
    Catalog("P", "local f = VSOPEN(DBID, 'ORDERS', 0) " + lua);
    return client.Execute("P");
  }
  std::string Run(const std::string& lua) { return Run(Open(), lua); }
};

TEST_F(ProcedureTest, OneThatNeverEndsIsStoppedAndLeavesNothing) {
  Restart("procedure_seconds = 1");
  for (const std::string endless :
       {"while true do pcall(function() while true do end end) end",
        "string.rep('a', 9999):find('.-.-.-.-.-b')",
        "setmetatable({}, {__gc = function() while true do end end}) while "
        "true do local t = {} end"}) {
    EXPECT_EQ(Run("f:write('1002', 'x') " + endless),
              "0: P was stopped at its limit of 1s");
    EXPECT_EQ(Open().Write("1002", "3N^soon"), "ok");
  }
}

TEST_F(ProcedureTest, OneThatAllocatesWithoutEndIsStopped) {
  Restart("procedure_megabytes = 8");
  for (const char* greedy :
       {"local t = {} for i = 1, math.huge do t[i] = {} end",
        "local s = 'x' while true do s = s .. s end"}) {
    EXPECT_EQ(Run(greedy), "0: P was stopped at its limit of 8 MiB of memory");
  }
  EXPECT_THAT(Run("return 1, REPLACE('', 1e9, 'x')"),
              HasSubstr("position out of range"));
  EXPECT_THAT(Run("COMMON('A').big = string.rep('x', 2e6) return 1"),
              HasSubstr("more than 1 MiB"));
  EXPECT_EQ(Run("return CALL('P', DBID)"),
            "0: P: procedures are nested too deeply");
  EXPECT_EQ(Run("return 1, 'alive'"), "alive");
}

TEST_F(ProcedureTest, EachCallDrawsOtherRandomNumbers) {
  Catalog("P", "return 1, math.random(1, 1e12)");
  const Vantage ann = Open();
  std::set<std::string> drawn;
  for (int call = 0; call < 100; ++call) drawn.insert(ann.Execute("P"));
  EXPECT_EQ(drawn.size(), 100);
}

TEST_F(ProcedureTest, AfterAWaitEveryNameOfTheItemHasItsNewValue) {
  ASSERT_OK(ImportAccount("account: 'FAR' charset: 'latin1' map: true",
                          {{"VOC/THERE", "Q^MV^ORDERS"}}));
  ASSERT_EQ(OutcomeOf(Admin(), "SetTableMap",
                      "action: 1 database: 'FAR' tables: 'THERE'"),
            "ok");
  const Vantage holder = Open("admin");
  ASSERT_EQ(holder.Lock("1002"), "ok");
  const Vantage waiter = Open("admin");
  const int far = waiter.session()
                      .Call<v1::OpenDatabaseResponse>("database: 'FAR'")
                      ->database_handle();
  Catalog("P", absl::StrCat(
                   "local f = VSOPEN(DBID, 'ORDERS', 0) local g = VSOPEN(", far,
                   ", 'VOC', 0) g:read('THERE') "
                   "f:readu('1002', true) return 1, VSOPEN(",
                   far, ", 'THERE', 0):read('1002')"));
  auto outcome =
      std::async(std::launch::async, [&] { return waiter.Execute("P"); });
  // Long enough, nearly always, for it to be waiting.
  absl::SleepFor(absl::Milliseconds(300));
  ASSERT_EQ(holder.Write("1002", "new"), "ok");
  EXPECT_EQ(outcome.get(), "new");
}

TEST_F(ProcedureTest, TheOperatingSystemIsOutOfReach) {
  for (const std::string name : {"os", "io", "require", "package", "debug",
                                 "load", "dofile", "loadfile", "print"}) {
    EXPECT_THAT(Run("return 1, " + name + ".x"),
                HasSubstr("0: P:1: " + name + " is not available"));
  }
  EXPECT_EQ(
      Run("return 1, tostring(_G) .. tostring(native) .. tostring(coroutine)"),
      "nilnilnil");
  EXPECT_THAT(Admin().Run("CatalogProcedure", R"(name: 'Q' source: '\033Lua')"),
              IsInvalid("binary chunk"));
  EXPECT_THAT(
      Admin().Run("CatalogProcedure", R"(name: 'Q' source: 'x = 1\r\nif')"),
      IsInvalid("Q:2:"));
}

TEST_F(ProcedureTest, AFailureOfAnyKindUndoesItsWritesAndLocksOnly) {
  const Vantage ann = Open();
  ASSERT_EQ(ann.Do("BeginTrans"), "ok");
  ASSERT_EQ(ann.Write("1", "mine"), "ok");
  for (const std::string failure :
       {"return 0, 'no'", "error('no')", "", "return 2", "return 1, {}"}) {
    EXPECT_THAT(Run(ann, "f:write('1', 'its') f:delete('1002') " + failure),
                ::testing::StartsWith("0: "))
        << failure;
  }
  Catalog("INNER",
          "VSOPEN(DBID, 'ORDERS'):write('3', 'inner') return 0, 'no ' .. ARGS");
  EXPECT_EQ(Run(ann,
                "f:write('2', 'outer') return 1, select(2, CALL('INNER', DBID, "
                "'way'))"),
            "no way");
  EXPECT_EQ(Open().Lock("1002", "ids: '3'"), "ok");
  ASSERT_EQ(ann.Do("CommitTrans"), "ok");
  EXPECT_EQ(ann.Select("") + " " + ann.Read("1"), "1 1001 1002 1003 2 mine");
}

TEST_F(ProcedureTest, ItSeesAndDoesOnlyWhatItsCallerMay) {
  EXPECT_EQ(Run("return 1, select(2, VSOPEN(DBID, 'NOTES', 0)) .. VSOPEN(DBID, "
                "'ORDERS', 1):read('WHO'):sub(1, 1)"),
            "0D");
  Grant("ann", "MV", "read,execute");
  Grant("ann", R"(MV\ORDERS\WHO)", "none");
  EXPECT_EQ(Run("return 1, f:read('1002')"), "|soon");
  EXPECT_EQ(Run("return 1, select(2, VSOPEN(DBID, 'ORDERS', 1))"), "0");
  EXPECT_THAT(Run("f:delete('1002') return 1"),
              HasSubstr("0: P:1: user ann has no"));
  EXPECT_THAT(Run("f.name = 'NOTES' return 1, f:read('A')"),
              HasSubstr("there is no file"));
  EXPECT_THAT(Run("f.dbid = DBID - 1 return 1, f:read('1002')"),
              HasSubstr("no database handle"));
  Grant("ann", R"(MVSERVER\TALLY)", "none");
  EXPECT_THAT(Run("return CALL('TALLY', DBID)"), HasSubstr("no execute grant"));
}

TEST_F(ProcedureTest, HelpersWorkOnDynamicArraysDatesAndWholeFiles) {
  EXPECT_EQ(Run("local r = f:read('1001') return 1, ROWS{{EXTRACT(r, 6, 1, 2), "
                "DCOUNT(EXTRACT(r, 3), VM), "
                "LOCATE('P3', EXTRACT(r, 3)), FIELD('a*b', '*', 2), "
                "(OCONV(EXTRACT(r, 2), 'D2/')), "
                "(ICONV('1.5', 'MD2')), (OCONV(DATE(), 'D')), TIME()}, "
                "{DELETE(INSERT('a', 1, 1, 'b'), 1, 2)}}"),
            "S2|3|3|b|01/15/24|150|09 SEP 2001|6400;b");
  EXPECT_EQ(Run("for i = 1, 450 do f:write('N' .. i, i) end local n = 0 "
                "for id, item in f:select() do n = n + (tonumber(item) or 0) "
                "end return 1, n"),
            "101475");
  const Vantage holder = Open();
  ASSERT_EQ(holder.Lock("1001"), "ok");
  EXPECT_EQ(Run("return 1, select(2, f:readu('1001', false))"),
            "item \"1001\" is locked by ann");
}

TEST_F(ProcedureTest, NamedCommonKeepsTablesAndOpenFiles) {
  const Vantage ann = Open();
  ASSERT_EQ(Run(ann,
                "local c = COMMON('A') c.file = f c.deep = {0.1, {'a' .. AM .. "
                "'\\n'}} return 1"),
            "");
  ASSERT_EQ(Run(ann, "COMMON('A').deep = nil return 0, 'no'"), "0: no");
  EXPECT_EQ(Run(ann,
                "local c = COMMON('A') return 1, c.file:read('1002') .. "
                "#c.deep[2][1] .. c.deep[1]"),
            "3N|soon30.1");
}

TEST_F(ProcedureTest, TextIsUtf8WhateverTheAccountsCharacterSet) {
  EXPECT_EQ(Run("f:write('é', 'où' .. AM .. 'b') return 1, f:read('é')"),
            "où|b");
  EXPECT_EQ(Open().Read("é"), "o\xF9^b");
  EXPECT_THAT(Run("f:write('1', 'ü') return 1"), HasSubstr("would be a mark"));
}

TEST_F(ProcedureTest, ConversionsFollowTheAccountsDialect) {
  const Files files = {{"ORDERS/1", "8601"},
                       {"D_ORDERS/M", "I^OCONV(@RECORD<1>, 'DM')"}};
  Catalog("MONTH", "return 1, (OCONV(8601, 'DM'))");
  for (const auto& [dialect, month] : {std::pair("qm", "07"), {"pick", "7"}}) {
    ASSERT_OK(ImportAccount(absl::StrCat("map: true account: '", dialect,
                                         "' dialect: '", dialect, "'"),
                            files));
    EXPECT_EQ(Vantage(Session(), dialect).Execute("MONTH"), month);
    EXPECT_EQ(Admin().Rows(dialect, "ORDERS", {"M"}).value().at(1), month);
  }
}

}  // namespace
}  // namespace dsline
