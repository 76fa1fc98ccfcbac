// BASIC as a procedure: its calls, limits, rights and dialects. The language
// itself is in basic_cases_test.cc.

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "tests/support/basic_fixture.h"

namespace dsline {
namespace {

using ::testing::StartsWith;

class BasicTest : public BasicFixture {
 protected:
  void SetUp() override { Provide(Home::kLocal); }

  // Its arguments afterwards, and then its value, with | between.
  static std::string CallRoutine(const Vantage& client,
                                 const std::string& request) {
    const auto reply = client.Call<v1::CallSubroutineResponse>(request);
    if (!reply.ok()) return std::string(reply.status().message());
    if (reply->return_code() != 1) return "0: " + reply->error();
    v1::Row row;
    *row.mutable_values() = reply->arguments();
    if (reply->has_result()) *row.add_values() = reply->result();
    return Show(row);
  }

  // Imports the account SITE, which ann may use, and opens it.
  Vantage Site(const Files& files, const std::string& options = "") const {
    EXPECT_OK(ImportAccount("account: 'SITE' map: true " + options, files));
    Grant("ann", "SITE", "all");
    return Vantage(Session("ann"), "SITE");
  }
};

TEST_F(BasicTest, ResultBecomesRowsAndTextIsInTheAccountsCharacterSet) {
  CatalogBasic(
      "P",
      "SUBROUTINE P(DBID, ARGS, RTNCD, RESULT)\nRTNCD = 1\n"
      "RESULT = ARGS<1,2> : @AM : LEN(ARGS<1,2> : 'é') : CHAR(249) : 'é'");
  EXPECT_EQ(Open().Execute("P", "arguments: ['a', 'ñ']"), "ñ|2;é");
  EXPECT_THAT(Run("RESULT = '€'"), StartsWith("0: BP/P:2: "));
}

TEST_F(BasicTest, ARoutineOfAnySignatureReturnsItsArguments) {
  CatalogBasic(
      "F",
      "FUNCTION F(A, B, C)\nB = A<2,2> ; C = 1 / 3\nRETURN 'x' : @AM : 'y'");
  const Vantage ann = Open();
  EXPECT_EQ(CallRoutine(ann, R"(name: 'f' arguments {list {values {text: 'a'}
      values {list {values {text: 'b'} values {text: 'c'}}}}}
      arguments {text: ''} arguments {text: ''})"),
            R"(["a",["b","c"]]|c|0.3333|["x","y"])");
  EXPECT_EQ(CallRoutine(ann, "name: 'F'"),
            "0: BP/F takes 3 arguments, and was given 0");
  EXPECT_THAT(CallRoutine(ann, "name: 'MIRROR'"), HasSubstr("use ExecuteProc"));
  EXPECT_THAT(CallRoutine(ann, "name: 'NONE'"), HasSubstr("has no procedure"));
}

TEST_F(BasicTest, AnErrorGivesTheProgramTheLineAndTheStack) {
  CatalogBasic("PART.H", "* first\nX = 1 / 0", /*include=*/true);
  CatalogBasic("INNER",
               "SUBROUTINE INNER\nGOSUB A\nRETURN\nA:\n$INCLUDE PART.H\n");
  EXPECT_EQ(
      Run("NULL\nCALL INNER"),
      "0: BP/PART.H:2: division by zero (called from BP/INNER:2, BP/P:3)");
  EXPECT_EQ(Run("RESULT = TOTAL + 1"),
            "0: BP/P:2: TOTAL has not been assigned");
  EXPECT_EQ(Run("N = 'x' ; RESULT = N + 1"), "0: BP/P:2: N is not a number");
  EXPECT_THAT(Run("OPEN 'NOTES' TO N ELSE STOP 201, 'NOTES'"),
              StartsWith("0: BP/P:2: STOP 201 NOTES; its last OPEN failed: "));
  EXPECT_EQ(Run("IF 1 THEN\nX = (1"),
            "refused: P:3: expected ) at the end of the line");
}

TEST_F(BasicTest, WhatCannotRunFailsOnlyIfItIsReached) {
  EXPECT_EQ(
      CatalogBasic("P",
                   "SUBROUTINE P(D, ARGS, RTNCD, R)\nRTNCD = 1 ; R = 'fine'\n"
                   "IF ARGS THEN PRINT @(0,0) : 'bad' ELSE R := '!'\n"
                   "IF ARGS THEN X = GETENV('HOME')"),
      "P:3: unsupported: PRINT\nP:4: unsupported: GETENV");
  EXPECT_EQ(Open().Execute("P"), "fine!");
  EXPECT_EQ(Open().Execute("P", "arguments: '1'"),
            "0: BP/P:3: PRINT is not supported in a stored procedure");
  for (const char* host :
       {"OPENSEQ '/etc/passwd' TO S THEN RESULT = 'open'",
        "OPENPATH '/' TO S ELSE RESULT = 'shut'", "OS.EXECUTE 'id'",
        "C = 'SH -c id' ; EXECUTE C", "N = 32 ; RESULT = SYSTEM(N)",
        "X = DIGEST('MD5', '/etc/passwd', 2, RESULT)"})
    EXPECT_THAT(Run(host), StartsWith("0: BP/P:2: ")) << host;
}

TEST_F(BasicTest, RunawaysAreStoppedAtTheirLimitsAndLeaveNothing) {
  Restart(
      "procedure_steps = 3000000\nprocedure_megabytes = 8\nprocedure_seconds = "
      "200");
  for (const auto& [runaway, reason] :
       {std::pair("LOOP REPEAT", "the limit is procedure_steps"),
        {"LOOP ; SELECT F ; REPEAT", "the limit is procedure_steps"},
        {"CALL P(DBID, '', 0, '')", "nested more than 1000 deep"},
        {"A: GOSUB A", "GOSUBs are nested"},
        {"S = 'x' ; LOOP ; S := S ; REPEAT",
         "the limit is procedure_megabytes"},
        {"S = STR('x', 999999999)", "grows too large"},
        {"S = '' ; S<999999999> = 1", "grows too large"},
        {"DIM A(99999, 99999)", "the limit is procedure_megabytes"},
        {"DIM A(999) ; MAT A = SPACE(99999)",
         "the limit is procedure_megabytes"},
        {"N = 9 ; LOOP ; N *= N ; REPEAT", "too long to be a number"}}) {
    EXPECT_THAT(Run(absl::StrCat("WRITE 'x' ON F, '1002'\n", runaway)),
                HasSubstr(reason))
        << runaway;
    EXPECT_EQ(Open().Read("1002"), "3N^soon");
    EXPECT_EQ(Open().Write("1002", "3N^soon"), "ok");
  }
}

TEST_F(BasicTest, TheDeadlineStopsALoopAndASleep) {
  Restart("procedure_seconds = 1");
  for (const char* endless : {"LOOP ; X = OCONV(1, 'D') ; REPEAT", "SLEEP 999"})
    EXPECT_EQ(Run(endless), "0: BP/P:2: P was stopped at its limit of 1s");
}

TEST_F(BasicTest, NamedCommonLastsForTheSessionUnlessTheCallFails) {
  const std::string common = "COMMON /C/ N, KEPT\nN += 1 ; RESULT = N\n";
  const Vantage ann = Open();
  EXPECT_EQ(Run(ann, common + "OPEN 'ORDERS' TO KEPT ELSE STOP"), "1");
  EXPECT_EQ(Run(ann, common + "RTNCD = 0"), "0: 2");
  EXPECT_EQ(
      Run(ann, common + "READV WHO FROM KEPT, '1002', 1 THEN RESULT := WHO"),
      "23N");
  EXPECT_EQ(Run(common), "1");
  EXPECT_THAT(Run(ann, "COMMON /C/ A(3)"),
              HasSubstr("has no array in the place of A"));
  Grant("ann", "MV\\ORDERS\\WHO", "none");
  EXPECT_EQ(Run(ann, common), "1");
}

TEST_F(BasicTest, LockedIsTakenAndLocksEndWithTheirFileVariable) {
  const Vantage holder = Open();
  const std::string read =
      "READU R FROM F, '1002' LOCKED RESULT = "
      "RECORDLOCKED(F, '1002') THEN RESULT = 'mine'";
  ASSERT_EQ(holder.Lock("1002"), "ok");
  EXPECT_EQ(Run(read), "-2");
  ASSERT_EQ(holder.Do("ReleaseItems"), "ok");
  const Vantage ann = Open();
  EXPECT_EQ(Run(ann, "OPEN 'ORDERS' TO F ELSE STOP\n" + read), "mine");
  EXPECT_EQ(Run(holder, read), "mine");
  EXPECT_EQ(Run(ann, read), "-2");
}

TEST_F(BasicTest, ItsTransactionIsPartOfItsCallers) {
  const Vantage ann = Open();
  ASSERT_EQ(ann.Do("BeginTrans"), "ok");
  EXPECT_EQ(
      Run(ann,
          "BEGIN TRANSACTION\nWRITE 'a' ON F, 'A' ; COMMIT\nEND TRANSACTION"),
      "");
  EXPECT_EQ(ann.Read("A"), "a");
  ASSERT_EQ(ann.Do("RollbackTrans"), "ok");
  EXPECT_EQ(ann.Read("A"), "none");
  EXPECT_THAT(Run("TRANSACTION START ELSE STOP\nWRITE 'a' ON F, 'A'"),
              HasSubstr("without ending the transaction"));
  EXPECT_EQ(ann.Read("A"), "none");
}

TEST_F(BasicTest, BasicAndLuaCallEachOtherAndShareTheirCommon) {
  CatalogBasic(
      "MIDDLE",
      "SUBROUTINE MIDDLE(DBID, ARGS, RTNCD, RESULT)\n"
      "CALL TALLY(DBID, '', RTNCD, RESULT) ; RESULT = ARGS : RESULT : 'é'\n"
      "OPEN 'ORDERS' TO F THEN WRITE 'x' ON F, ARGS\n"
      "IF ARGS = 'bad' THEN ABORT 'no'");
  Catalog("OUTER",
          "CALL('TALLY', DBID) local _, a = CALL('MIDDLE', DBID, 'ñ') "
          "local code, b = CALL('MIDDLE', DBID, 'bad') "
          "return 1, a .. code .. b .. COMMON('T').n");
  EXPECT_EQ(Run("CALL OUTER(DBID, '', RTNCD, RESULT)"),
            "ñ2é0BP/MIDDLE:4: ABORT no (called from BP/P:2)3");
  EXPECT_EQ(Open().Read("ñ"), "x");
  EXPECT_EQ(Open().Read("bad"), "none");
  Catalog("AGAIN", "return CALL('P', DBID)");
  EXPECT_THAT(Run("CALL AGAIN(DBID, '', RTNCD, RESULT)"),
              HasSubstr("nested too deeply"));
}

TEST_F(BasicTest, ItSeesAndChangesOnlyWhatItsCallerMay) {
  Grant("ann", "MV\\ORDERS\\WHO", "none");
  EXPECT_EQ(Run("READ R FROM F, '1002' THEN RESULT = R"), "|soon");
  EXPECT_EQ(Run("RESULT = TRANS('ORDERS', '1002', 1, 'X') : OCONV('1002', "
                "'TORDERS;X;;1')"),
            "");
  EXPECT_THAT(Run("EXECUTE 'SELECT ORDERS WITH WHO = \"3N\"'"),
              HasSubstr("no readable field"));
  EXPECT_THAT(Run("EXECUTE 'SELECT ORDERS BY WHO'"),
              HasSubstr("no readable field"));
  EXPECT_THAT(Run("WRITEV 'x' ON F, '1002', 1"), HasSubstr("no update grant"));
  EXPECT_EQ(Run("WRITEV 'x' ON F, '1002', 1 ON ERROR RESULT = 'refused'"),
            "refused");
  EXPECT_EQ(Run("WRITEV 'later' ON F, '1002', 2"), "");
  EXPECT_EQ(Open("admin").Read("1002"), "3N^later");
  EXPECT_EQ(Run("OPEN 'VOC' TO V ELSE RESULT = 'shut'"), "shut");
  CatalogBasic("SECRET", "SUBROUTINE SECRET");
  Grant("ann", "MVSERVER\\SECRET", "none");
  EXPECT_THAT(Run("CALL SECRET"), HasSubstr("no execute grant"));
}

TEST_F(BasicTest, AnAccountsOwnRoutinesAreFoundAndFollowTheirSource) {
  const Vantage ann = Site({{"VOC/LOCAL.ONE", "V^CS^/usr/site/BP.OUT/FIRST"},
                            {"BP/FIRST",
                             "SUBROUTINE FIRST(R)^$INCLUDE APP.INCLUDES "
                             "RATE^CALL *SECOND(R)^R *= RATE"},
                            {"APP.BP/SECOND", "SUBROUTINE SECOND(R)^R += 1"},
                            {"APP.INCLUDES/RATE", "EQU RATE TO 10"},
                            {"DATA/THIRD", "SUBROUTINE THIRD(R)"}});
  const std::string call = "name: 'LOCAL.ONE' arguments {text: '1'}";
  EXPECT_EQ(CallRoutine(ann, call), "20");
  const std::string change =
      "table: 'APP.INCLUDES' raw: true items {id: 'RATE' body: 'EQU RATE TO "
      "7'}";
  EXPECT_THAT(ann.Do("WriteItems", change), HasSubstr("not an administrator"));
  ASSERT_EQ(Vantage(Session(), "SITE").Do("WriteItems", change), "ok");
  EXPECT_EQ(CallRoutine(ann, call), "14");
  EXPECT_THAT(CallRoutine(ann, "name: 'THIRD'"), HasSubstr("has no source"));
  CatalogBasic("FOURTH", "SUBROUTINE FOURTH\n$INCLUDE DATA THIRD");
  EXPECT_THAT(CallRoutine(ann, "name: 'FOURTH'"), HasSubstr("unmap that file"));
}

TEST_F(BasicTest, TwoSourcesOfOneNameAreRefused) {
  const Vantage ann =
      Site({{"BP/R", "SUBROUTINE R"}, {"OLD.BP/R", "SUBROUTINE R^NULL"}});
  EXPECT_THAT(CallRoutine(ann, "name: 'R'"), HasSubstr("is in both"));
}

TEST_F(BasicTest, TheDialectAndTheDirectivesDecide) {
  const std::string body =
      "X = 'a' : @VM : 'b'^LOCATE 'b' IN X<1> SETTING R ELSE R = 'no'^"
      "Rr = 1 ; RR = 2^FOR I = 1 TO 2 ; NEXT I^DIM M(1)^MATPARSE M FROM 'x,y', "
      "','^"
      "R := ' ' : M(1) : Rr : I : -2 ** 2";
  const Vantage ann =
      Site({{"BP/PLAIN", "SUBROUTINE PLAIN(R)^" + body},
            {"BP/PRIME", "$OPTIONS INFORMATION^SUBROUTINE PRIME(R)^" + body},
            {"BP/ODD", "SUBROUTINE ODD(R)^$OPTIONS RADIANS"}},
           "dialect: 'pick'");
  const auto result = [](const Vantage& client, const std::string& name) {
    return CallRoutine(client, "name: '" + name + "' arguments {text: ''}");
  };
  EXPECT_EQ(result(ann, "PLAIN"), "2 x,y13-4");
  EXPECT_EQ(result(ann, "PRIME"), "no x13-4");
  EXPECT_THAT(result(ann, "ODD"),
              HasSubstr("the option RADIANS is not supported"));
  CatalogBasic("Q",
               "SUBROUTINE Q(R)\n" + absl::StrReplaceAll(body, {{"^", "\n"}}));
  EXPECT_EQ(result(Open(), "Q"), "no x224");
}

TEST_F(BasicTest, AQueryGivesTheSameWithAnIndexAsWithout) {
  Files files = {{"D_F/CODE", "D^1^^^5L^M"}, {"D_F/COST", "D^2^MD2^^5R^S"}};
  const Strings values = {"7", "07",  "7.0", "+7",  "70", "",
                          "x", "7]8", "-7",  "0.5", ".50"};
  for (size_t id = 0; id < 500; ++id) {
    const std::string value =
        id < values.size() ? values[id] : absl::StrCat("9", id);
    files[absl::StrCat("F/", id)] = absl::StrCat(value, "^", value);
  }
  const Vantage ann = Site(files);
  CatalogBasic("Q",
               "FUNCTION Q(TEST)\nEXECUTE 'SSELECT F WITH ' : TEST\n"
               "READLIST IDS ELSE IDS = ''\nRETURN CHANGE(IDS, @AM, ' ')");
  const auto answers = [&] {
    Strings found;
    for (const char* test :
         {"CODE = 7", "CODE = 0.5", "CODE >= \"x\"", "COST = 0.07",
          "COST > 0.07 AND COST < 1", "COST < 0", "COST BETWEEN 0.08 0.7"})
      found.push_back(CallRoutine(
          ann, absl::StrCat("name: 'Q' arguments {text: '", test, "'}")));
    return found;
  };
  const Strings scanned = answers();
  EXPECT_EQ(scanned[0], "CODE = 7|0 1 2 3 7");
  EXPECT_EQ(scanned[1], "CODE = 0.5|10 9");
  for (const char* field : {"CODE", "COST"})
    ASSERT_EQ(Admin().Sql(absl::StrCat("CREATE INDEX BY_", field, " ON SITE.F",
                                       field[2] == 'D' ? "_CODE" : "", " (",
                                       field, ")")),
              "0 changed");
  EXPECT_EQ(answers(), scanned);
  // These steps would not be enough to read every item.
  Restart("procedure_steps = 2000");
  const Vantage limited(Session("ann"), "SITE");
  EXPECT_EQ(CallRoutine(limited, "name: 'Q' arguments {text: 'CODE = 7'}"),
            scanned[0]);
  EXPECT_THAT(CallRoutine(limited, "name: 'Q' arguments {text: 'CODE # 7'}"),
              HasSubstr("too many steps"));
}

class SubrTest : public BasicTest {
 protected:
  void SetUp() override {
    BasicTest::SetUp();
    Site({{"STAFF/1", "Ann^10"},
          {"D_STAFF/NAME", "D^1"},
          {"D_STAFF/GRADE", "D^2"},
          {"D_STAFF/PURE", "I^SUBR('TWICE', GRADE)"},
          {"D_STAFF/WAGE", "I^SUBR('OUTER', @ID)"},
          {"D_STAFF/OWN", "I^SUBR('WHOLE')"},
          {"D_STAFF/ANY", "I^SUBR('NAMED', 'PAY')"},
          {"D_STAFF/SLY", "I^SUBR('CODED', 'TPAY;X;;1')"},
          {"D_STAFF/RASH", "I^SUBR('WRITER')"},
          {"D_STAFF/ENDLESS", "I^SUBR('QUERY')"},
          {"PAY/1", "900^x"},
          {"D_PAY/AMOUNT", "D^1"},
          {"D_PAY/BANK", "D^2"},
          {"BP/TWICE", "SUBROUTINE TWICE(R, N)^R = N * 2"},
          {"BP/OUTER", "SUBROUTINE OUTER(R, ID)^CALL INNER(R, ID)"},
          {"BP/INNER",
           "SUBROUTINE INNER(R, ID)^OPEN 'PAY' TO F THEN READV R FROM F, ID, 1 "
           "ELSE NULL"},
          {"BP/WHOLE", "FUNCTION WHOLE^RETURN @RECORD<1>"},
          {"BP/NAMED", "SUBROUTINE NAMED(R, N)^R = TRANS(N, 1, 1, 'X')"},
          {"BP/CODED", "SUBROUTINE CODED(R, CODE)^R = OCONV(1, CODE)"},
          {"BP/WRITER",
           "SUBROUTINE WRITER(R)^OPEN 'PAY' TO F THEN WRITE 0 ON F, 1 ON ERROR "
           "NULL"},
          {"BP/QUERY",
           "SUBROUTINE QUERY(R)^EXECUTE 'SELECT STAFF WITH ENDLESS'"}});
  }

  // By SQL and by ReadItems, which must agree.
  std::string Value(const std::string& field) const {
    std::string sql = Basic("ann").Sql(
        absl::StrCat("SELECT \"", field, "\" FROM SITE.STAFF"));
    const auto read =
        Vantage(Session("ann"), "SITE")
            .Call<v1::ReadItemsResponse>("table: 'STAFF' ids: '1' fields: '" +
                                         field + "'");
    if (read->return_code() == 0) {
      EXPECT_THAT(sql, HasSubstr("no such column"));
      return "hidden";
    }
    const v1::Value& value = read->items(0).fields(0).value();
    if (value.has_invalid()) return value.invalid().reason();
    EXPECT_EQ(Show(value), sql);
    return sql;
  }
};

TEST_F(SubrTest, AFieldIsHiddenFromWhoeverMayNotReadAllThatItsRoutineReads) {
  const auto values = [&] {
    return absl::StrJoin(
        {Value("PURE"), Value("WAGE"), Value("OWN"), Value("ANY")}, " ");
  };
  EXPECT_EQ(values(), "20 900 Ann 900");
  Grant("ann", "SITE\\PAY\\BANK", "none");
  EXPECT_EQ(values(), "20 hidden Ann hidden");
  Grant("ann", "SITE\\STAFF\\NAME", "none");
  EXPECT_EQ(values(), "20 hidden hidden hidden");
  Grant("ann", "SITE\\STAFF\\GRADE", "none");
  EXPECT_EQ(Value("PURE"), "hidden");
}

TEST_F(SubrTest, ARoutineCanOnlyReadAndOnlyWhatItsSourceShows) {
  EXPECT_THAT(Value("SLY"), HasSubstr("not named by a constant"));
  EXPECT_THAT(Value("RASH"), HasSubstr("can only read"));
  EXPECT_THAT(Value("ENDLESS"), HasSubstr("nested too deeply"));
  EXPECT_THAT(Admin().Sql("CREATE INDEX I ON SITE.STAFF (PURE)"),
              HasSubstr("calls a routine"));
}

}  // namespace
}  // namespace dsline
