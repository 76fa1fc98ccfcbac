// The traps of QMClient.

#include <fstream>
#include <random>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "cli/client/account_files.h"
#include "common/files/files.h"
#include "tests/support/vantage_fixture.h"

namespace dsline {
namespace {

namespace qm = multivalue::qm;

class LiveAccountTest : public VantageTest {
 protected:
  void SetUp() override { Provide(Home::kLive); }

  void Map(const std::string& file) {
    ASSERT_EQ(OutcomeOf(Admin(), "SetTableMap",
                        "action: 1 database: 'MV' all_fields: true tables: '" +
                            file + "'"),
              "ok");
  }

  // One call that gives each id the body "v" and its number.
  static std::string WriteAll(const Vantage& client, const std::string& file,
                              const Strings& ids) {
    std::string request = "raw: true table: '" + file + "'";
    for (int number = 0; const std::string& id : ids)
      absl::StrAppend(&request, " items { id: '", absl::CEscape(id),
                      "' body: 'v", ++number, "' }");
    return client.Do("WriteItems", request);
  }

  static qm::Result LockAs(qm::Connection& program, const std::string& id) {
    const int file = program.OpenFile("ORDERS", {}).value();
    return program
        .Ask(qm::Request{qm::Action::kLockWithoutWaiting}.Short(file).Rest(id),
             {})
        .value()
        .result;
  }
};

TEST(QmFramesTest, TheClientAndTheDoubleBothMatchFramesCapturedFromAServer) {
  const QmDouble server;
  Socket socket = Socket::Connect("127.0.0.1", server.port(), {}).value();
  ASSERT_EQ(socket.Receive(1, {}).value(), "\x06");
  const auto exchange = [&](const qm::Request& request, const char* sent,
                            const char* answer) {
    EXPECT_EQ(request.ToFrame(), Hex(sent));
    ASSERT_OK(socket.Send(Hex(sent), {}));
    EXPECT_EQ(socket.Receive(Hex(answer).size(), {}).value(), Hex(answer))
        << sent;
  };
  using qm::Action;
  exchange(
      qm::Request{Action::kLogin}.Name("nobody").Name("testpw1"),
      "18 00 00 00 18 00 06 00 6e 6f 62 6f 64 79 07 00 74 65 73 74 70 77 31 00",
      "0a 00 00 00 00 00 00 00 00 00");
  for (const qm::Request& step :
       {qm::Request{Action::kAccount}.Rest("TEST"),
        qm::Request{static_cast<Action>(21)}.Rest("CREATE.FILE T1"),
        qm::Request{Action::kOpen}.Rest("VOC")}) {
    ASSERT_OK(socket.Send(step.ToFrame(), {}));
  }
  ASSERT_OK(socket.Receive(10 + 10 + 12, {}));
  exchange(qm::Request{Action::kOpen}.Rest("T1"), "08 00 00 00 04 00 54 31",
           "0c 00 00 00 00 00 00 00 00 00 02 00");
  exchange(
      qm::Request{static_cast<Action>(16)}.Short(2).Short(2).Rest("K1").Rest(
          Marks("a^b]c")),
      "11 00 00 00 10 00 02 00 02 00 4b 31 61 fe 62 fd 63",
      "0a 00 00 00 00 00 00 00 00 00");
  exchange(qm::Request{Action::kRead}.Short(2).Rest("K1"),
           "0a 00 00 00 06 00 02 00 4b 31",
           "0f 00 00 00 00 00 00 00 00 00 61 fe 62 fd 63");
  exchange(qm::Request{Action::kRead}.Short(2).Rest("NO"),
           "0a 00 00 00 06 00 02 00 4e 4f", "0a 00 00 00 02 00 be 0b 00 00");
  exchange(qm::Request{Action::kCall}
               .Name("ADD")
               .Short(3)
               .Argument("2")
               .Argument("40")
               .Argument(""),
           "1e 00 00 00 14 00 03 00 41 44 44 00 03 00 01 00 00 00 32 00 02 00 "
           "00 00 34 30 00 00 00 00",
           "12 00 00 00 00 00 ec 03 00 00 03 00 02 00 00 00 34 32");
}

TEST_F(LiveAccountTest,
       TheServersOwnProgramsAndTheGatewayRespectEachOthersLocks) {
  const auto program = Dial();
  const Vantage ann = Open();
  ASSERT_EQ(LockAs(*program, "1002"), qm::Result::kOk);
  EXPECT_THAT(ann.Write("1002", "x"), HasSubstr("is locked by user"));
  EXPECT_EQ(ann.Read("1002"), "3N^soon");
  ASSERT_EQ(ann.Lock("1003"), "ok");
  EXPECT_EQ(LockAs(*program, "1003"), qm::Result::kLocked);
  ASSERT_EQ(ann.Do("ReleaseItems"), "ok");
  EXPECT_EQ(LockAs(*program, "1003"), qm::Result::kOk);
}

TEST_F(LiveAccountTest, AWrongAccountIsNeverTakenForTheSystemAccount) {
  server_.account = "NOWHERE";
  RestartLive("");
  EXPECT_THAT(Open().Read("1001"),
              HasSubstr("the server has no account \"NOWHERE\""));
  server_.password = "wrong-secret";
  RestartLive("");
  EXPECT_THAT(Open().Read("1001"),
              AllOf(HasSubstr("refuses the user and password"),
                    Not(HasSubstr("wrong-secret"))));
}

TEST_F(LiveAccountTest, ASubroutineThatWaitsForInputIsGivenUp) {
  RestartLive("timeout_seconds = 1");
  const Vantage ann = Open();
  EXPECT_THAT(ann.Execute("ASK"), AllOf(HasSubstr("UNKNOWN"),
                                        HasSubstr("may be waiting for input")));
  if (double_) {
    EXPECT_THAT(double_->commands(), HasSubstr("(end of command)"));
  }
  EXPECT_EQ(ann.Read("1002"), "3N^soon");
}

TEST_F(LiveAccountTest, ManySessionsShareFewUserSlots) {
  RestartLive("connections = 1\ntimeout_seconds = 1");
  const std::vector<Vantage> clients = {Open(), Open(), Open()};
  for (const Vantage& each : clients) {
    EXPECT_EQ(each.Read("1002"), "3N^soon");
    EXPECT_EQ(each.Execute("TALLY"), "1");
  }
  ASSERT_EQ(clients[0].Lock("1001"), "ok");
  EXPECT_THAT(
      clients[1].Read("1002"),
      HasSubstr("RESOURCE_EXHAUSTED: the QM account MV: all 1 connections"));
  ASSERT_EQ(clients[0].Do("ReleaseItems"), "ok");
  EXPECT_EQ(clients[1].Read("1002"), "3N^soon");
}

TEST_F(LiveAccountTest, AFullServerIsNamedAsSuch) {
  std::vector<std::unique_ptr<qm::Connection>> programs;
  RestartLive("");
  for (int slot = 0; slot < 12; ++slot) {
    if (auto program = qm::Connection::Open(server_, {}); program.ok())
      programs.push_back(*std::move(program));
  }
  EXPECT_THAT(Open().Read("1001"), HasSubstr("every user slot is taken"));
}

TEST_F(LiveAccountTest, WhatItCannotDoItRefusesByName) {
  ASSERT_EQ(OutcomeOf(Admin(), "SetTableMap",
                      "action: 1 database: 'MV' tables: 'NOTES'"),
            "ok");
  RestartLive("");
  const Vantage ann = Open();
  EXPECT_EQ(ann.Write("1", "alone"), "ok");
  EXPECT_THAT(
      ann.Write("2", "x", "items { id: '3' }"),
      AllOf(HasSubstr("UNIMPLEMENTED"), HasSubstr("transaction_subroutine")));
  EXPECT_THAT(
      ann.Do("WriteItems",
             R"(table: 'NOTES' raw: true items { id: 'B' body: 'a\nb' })"),
      HasSubstr("a line end"));
  EXPECT_THAT(ann.Write(std::string(70, 'x'), "x"),
              HasSubstr("the id is not allowed"));
  EXPECT_THAT(ann.Write(std::string(100, 'x'), "x"),
              HasSubstr("1 to 99 bytes"));
  std::string many;
  for (int id = 0; id < 101; ++id) absl::StrAppend(&many, "ids: 'L", id, "' ");
  EXPECT_THAT(ann.Lock("1", many + "wait: true"),
              HasSubstr("table of locks is full"));
  EXPECT_THAT(ImportAccount("account: 'MV'", {{"F/1", "x"}}),
              Fails(StatusCode::kUnimplemented, "live account"));
  EXPECT_EQ(ann.Select(""), "1 1001 1002 1003");
}

TEST_F(LiveAccountTest, ATransactionCannotSpanItAndTheGatewaysStore) {
  ASSERT_OK(ImportAccount("account: 'HOME' map: true", {{"ORDERS/1", "x"}}));
  const Vantage live = Open("admin");
  const Vantage local(live.session(), "HOME");
  ASSERT_EQ(live.Do("BeginTrans"), "ok");
  ASSERT_EQ(local.Write("2", "y"), "ok");
  EXPECT_THAT(live.Write("2", "y"), HasSubstr("cannot be committed together"));
  ASSERT_EQ(live.Do("CommitTrans"), "ok");
  EXPECT_EQ(local.Read("2") + live.Read("2"), "ynone");
}

TEST_F(LiveAccountTest, AnAbortInATransactionKeepsItFromCommitting) {
  const Vantage ann = Open();
  ASSERT_EQ(ann.Do("BeginTrans"), "ok");
  ASSERT_EQ(ann.Write("1002", "x"), "ok");
  EXPECT_THAT(ann.Execute("BROKEN"), HasSubstr("aborted"));
  EXPECT_THAT(ann.Do("CommitTrans"), HasSubstr("rolled the transaction back"));
  EXPECT_EQ(ann.Read("1002"), "3N^soon");
}

TEST_F(LiveAccountTest,
       ASubroutineWouldSeeWhatIsHiddenSoItMustBeGrantedByName) {
  Grant("ann", R"(MV\ORDERS\PRICE)", "none");
  EXPECT_THAT(Open().Execute("TALLY"), HasSubstr("PERMISSION_DENIED"));
  Grant("ann", R"(MV\TALLY)", "execute");
  EXPECT_EQ(Open().Execute("TALLY"), "1");
}

TEST_F(LiveAccountTest, LostLocksAndRefusedWritesAreReportedAndUndoTheRest) {
  if (double_ == nullptr) GTEST_SKIP() << "only the double can be made to fail";
  const Vantage ann = Open();
  EXPECT_THAT(
      ann.Write("1", "x", "items { id: '2' body: 'REFUSE' }"),
      AllOf(HasSubstr("a trigger refused"), Not(HasSubstr("earlier abort"))));
  EXPECT_EQ(ann.Read("1"), "none");
  ASSERT_EQ(ann.Lock("1002"), "ok");
  double_->HangUp();
  EXPECT_THAT(ann.Write("1002", "stale"), HasSubstr("UNAVAILABLE"));
  EXPECT_EQ(ann.Read("1002"), "3N^soon");
}

TEST_F(LiveAccountTest, AnIdThatADirectoryFileEscapesIsWrittenAloneOrRefused) {
  Map("NOTES");
  const Vantage ann = Open();
  for (const char* id : {"1*A", "a/b", "../BP/X", ".dot"}) {
    EXPECT_THAT(WriteAll(ann, "NOTES", {"B", id}), HasSubstr("would misplace"));
    EXPECT_EQ(ann.Read("B", "NOTES"), "none");
    EXPECT_EQ(WriteAll(ann, "NOTES", {id}), "ok");
    EXPECT_EQ(ann.Read(id, "NOTES"), "v1");
  }
  EXPECT_THAT(ann.Do("DeleteItems", "table: 'NOTES' ids: ['A', '../BP/TALLY']"),
              HasSubstr("would misplace"));
}

TEST_F(LiveAccountTest, ASelectionHasTheIdsThatADirectoryFileListsWrongly) {
  Map("NOTES");
  const Vantage ann = Open();
  for (const char* id : {".A", "~0", "1*A"})
    ASSERT_EQ(WriteAll(ann, "NOTES", {id}), "ok");
  EXPECT_EQ(ann.Select("table: 'NOTES'"), ".A 1*A A ~0");
}

TEST_F(LiveAccountTest,
       AnItemThatIsWrittenTwiceInATransactionKeepsTheLastValue) {
  const Vantage ann = Open();
  for (const char* procedure : {"TALLY", "DUPLICATE"}) {
    const std::string id = procedure[0] == 'T' ? "X" : "COPY";
    ASSERT_EQ(ann.Do("BeginTrans"), "ok");
    ASSERT_EQ(ann.Write("X", "first"), "ok");
    ann.Execute(procedure);
    ASSERT_EQ(ann.Write(id, "the last value"), "ok");
    ASSERT_EQ(ann.Do("CommitTrans"), "ok");
    EXPECT_EQ(ann.Read(id), "the last value");
  }
}

TEST_F(LiveAccountTest, OneItemUnderTwoNamesIsWrittenOnce) {
  Map("CODES");
  Map("TWIN");
  const Vantage ann = Open();
  ASSERT_EQ(WriteAll(ann, "CODES", {"k", "other", "K"}), "ok");
  EXPECT_EQ(ann.Read("k", "CODES"), "v3");
  ASSERT_EQ(ann.Do("BeginTrans"), "ok");
  ASSERT_EQ(ann.Write("X", "first"), "ok");
  ASSERT_EQ(WriteAll(ann, "TWIN", {"Y", "X"}), "ok");
  EXPECT_EQ(ann.Select(""), "1001 1002 1003 X Y");
  ASSERT_EQ(ann.Do("CommitTrans"), "ok");
  EXPECT_EQ(ann.Read("X"), "v2");
}

TEST_F(LiveAccountTest, ASubroutineThatWritesAnItemAgainEndsTheTransaction) {
  const Vantage ann = Open();
  ASSERT_EQ(ann.Do("BeginTrans"), "ok");
  ASSERT_EQ(ann.Write("1002", "first"), "ok");
  EXPECT_THAT(ann.Execute("STAMP"), HasSubstr("commit before the call"));
  EXPECT_NE(ann.Do("CommitTrans"), "ok");
  EXPECT_EQ(ann.Read("1002"), "3N^soon");
}

TEST_F(LiveAccountTest,
       ACommitThatFailsHalfWayIsUnknownAndItsConnectionIsClosed) {
  Map("NOTES");
  if (double_ == nullptr) {
    const std::string notes = Dial()->TraitsOf("NOTES", {}).value().path;
    if (!IsDirectory(notes)) GTEST_SKIP() << "the server is on another machine";
    std::ofstream(notes + "/READ.ONLY") << "kept\n";
    std::filesystem::permissions(notes + "/READ.ONLY",
                                 std::filesystem::perms::owner_read |
                                     std::filesystem::perms::others_read);
  }
  const Vantage ann = Open();
  EXPECT_THAT(WriteAll(ann, "NOTES", {"B", "READ.ONLY"}), HasSubstr("UNKNOWN"));
  EXPECT_EQ(ann.Read("B", "NOTES"), "v1");
  EXPECT_EQ(WriteAll(ann, "NOTES", {"C", "D"}), "ok");
}

TEST_F(LiveAccountTest, ALockThatASubroutineFreedIsNoLongerHeld) {
  const auto program = Dial();
  const Vantage ann = Open();
  ASSERT_EQ(ann.Lock("1002"), "ok");
  ann.Execute("STAMP");
  ASSERT_EQ(LockAs(*program, "1002"), qm::Result::kOk);
  EXPECT_THAT(ann.Write("1002", "x"), HasSubstr("is locked"));
  EXPECT_EQ(ann.Read("1002"), "stamped");
}

TEST_F(LiveAccountTest, ASubroutinesLocksEndWithCloseDatabase) {
  const auto program = Dial();
  const Vantage ann = Open();
  ann.Execute("SEIZE");
  ASSERT_EQ(LockAs(*program, "1002"), qm::Result::kLocked);
  ASSERT_EQ(ann.Do("CloseDatabase"), "ok");
  EXPECT_EQ(LockAs(*program, "1002"), qm::Result::kOk);
}

TEST_F(LiveAccountTest, EachLevelOfAMultiLevelFileIsATable) {
  EXPECT_NE(OutcomeOf(Admin(), "SetTableMap",
                      "action: 1 database: 'MV' tables: 'YEARS'"),
            "ok");
  Map("YEARS,Y1998");
  const Vantage ann = Open();
  ASSERT_EQ(WriteAll(ann, "YEARS,Y1998", {"1", "2"}), "ok");
  EXPECT_EQ(ann.Read("2", "YEARS,Y1998"), "v2");
  const ScratchDirectory out;
  v1::ExportAccountRequest request;
  request.set_account("MV");
  const auto exported =
      DownloadAccount(Admin().connection(), request, out.path());
  ASSERT_OK(exported);
  EXPECT_THAT(ReadFile(*exported).value(), HasSubstr("ITEM 2^v2"));
}

TEST_F(LiveAccountTest,
       WhatIsAcknowledgedIsStoredUnderItsIdAndWhatIsRefusedIsNot) {
  const Strings files = {"ORDERS", "NOTES", "CODES"};
  const Strings ids = {"k",  "K",  "1*A", "1%AA", "a/b",  "../BP/X",
                       ".x", "~0", "a b", "p,q",  "plain"};
  Map("NOTES");
  Map("CODES");
  const Vantage ann = Open();
  std::mt19937 chance(15);
  using Model = std::map<std::pair<std::string, std::string>, std::string>;
  const auto place = [](const std::string& file, const std::string& id) {
    return std::pair(file, file == "CODES" ? absl::AsciiStrToUpper(id) : id);
  };
  Model stored;
  int commits = 0;
  for (int round = 0; round < 60; ++round) {
    Model pending = stored;
    ASSERT_EQ(ann.Do("BeginTrans"), "ok");
    for (auto step = chance() % 5; step-- > 0;) {
      const std::string& file = files[chance() % files.size()];
      const std::string& id = ids[chance() % ids.size()];
      const std::string body = absl::StrCat("round ", round, " step ", step);
      const auto kind = chance() % 5;
      if (kind == 0) {
        ann.Execute("TALLY");
      } else if (kind == 1) {
        ASSERT_EQ(ann.Do("DeleteItems",
                         absl::StrCat("table: '", file, "' ids: '", id, "'")),
                  "ok");
        pending.erase(place(file, id));
      } else {
        ASSERT_EQ(ann.Do("WriteItems", absl::StrCat("raw: true table: '", file,
                                                    "' items { id: '", id,
                                                    "' body: '", body, "' }")),
                  "ok");
        pending[place(file, id)] = body;
      }
    }
    if (ann.Do("CommitTrans") == "ok") {
      stored = pending;
      ++commits;
    }
    for (const std::string& file : round % 10 == 9 ? files : Strings()) {
      for (const std::string& id : ids) {
        const auto known = stored.find(place(file, id));
        ASSERT_EQ(ann.Read(id, file),
                  known == stored.end() ? "none" : known->second)
            << round << " " << file << " " << id;
      }
    }
  }
  EXPECT_GT(commits, 30);
}

}  // namespace
}  // namespace dsline
