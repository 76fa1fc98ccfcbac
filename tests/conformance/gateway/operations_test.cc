#include <google/protobuf/util/json_util.h>

#include <future>

#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "common/files/files.h"
#include "dsline/v1/admin_service.pb.h"
#include "dsline/v1/query_service.grpc.pb.h"
#include "link/connection.h"
#include "store/codec.h"
#include "store/keyspaces.h"
#include "tests/support/image_client.h"
#include "tests/support/vantage_fixture.h"

namespace dsline {
namespace {

using ::testing::IsSupersetOf;

using OperationsTest = ShopTest;

TEST_F(OperationsTest, EndingASessionUndoesItsTransactionAndFreesItsLocks) {
  AddUser("ann");
  Grant("ann", "SHOP", "all", "image_class: 20");
  const Client ann = Session("ann");
  ASSERT_EQ(ann.Sql("BEGIN"), "0 changed");
  ASSERT_EQ(ann.Sql("DELETE FROM SHOP.CUSTOMER"), "3 changed");
  const auto listed = Admin().Call<v1::ListSessionsResponse>().value();
  ASSERT_EQ(listed.sessions_size(), 1);
  const v1::SessionInfo& session = listed.sessions(0);
  EXPECT_EQ(absl::StrCat(session.user(), " ", session.origin(), " ",
                         session.started()),
            "ann 127.0.0.1 2001-09-09T01:46:40Z");
  const std::string end = "id: '" + session.id() + "'";
  EXPECT_THAT(ann.Run("EndSession", end), IsDenied());
  ASSERT_OK(Admin().Run("EndSession", end));
  EXPECT_THAT(Locks(), IsEmpty());
  EXPECT_EQ(Admin().Sql("SELECT COUNT(*) FROM SHOP.CUSTOMER"), "3");
  EXPECT_EQ(ann.Run("WhoAmI").code(), StatusCode::kUnauthenticated);
  EXPECT_THAT(Admin().Run("EndSession", end), IsNotFound());
}

TEST_F(OperationsTest, ASessionCanBeEndedThoughItsClientHasStoppedReading) {
  const Client stalled = Session();
  ASSERT_EQ(stalled.Sql("BEGIN"), "0 changed");
  ASSERT_EQ(stalled.Sql("DELETE FROM SHOP.CUSTOMER"), "3 changed");
  v1::ExecuteSqlRequest endless;
  endless.set_sql(
      "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i FROM n) SELECT "
      "hex(zeroblob(500000)) FROM n");
  bool first = true;
  const absl::Status ended = stalled.connection().Read(
      &v1::QueryService::Stub::ExecuteSql, endless,
      [&](const v1::ExecuteSqlResponse&) {
        if (!std::exchange(first, false)) return absl::OkStatus();
        // Long enough, nearly always, for the gateway to fill the line.
        absl::SleepFor(absl::Milliseconds(300));
        return Admin().Run(
            "EndSession",
            "id: '" +
                Admin().Call<v1::ListSessionsResponse>()->sessions(0).id() +
                "'");
      });
  EXPECT_TRUE(absl::IsCancelled(ended) || absl::IsUnauthenticated(ended))
      << ended;
  EXPECT_THAT(Locks(), IsEmpty());
}

TEST_F(OperationsTest, PastALimitTheRefusalIsAtOnceAndTheRestGoesOn) {
  Restart("most_sessions = 3\nmost_waiting_calls = 1");
  const Base holder = Open(1);
  const Base waiter = Open(1);
  const Base one_too_many = Open(1);
  EXPECT_THAT(Admin().Run("SignIn"),
              Fails(StatusCode::kResourceExhausted, "already has 3 sessions"));
  ASSERT_EQ(holder.Lock(1), 0);
  auto first = std::async(std::launch::async, [&] { return waiter.Lock(1); });
  auto second =
      std::async(std::launch::async, [&] { return one_too_many.Lock(1); });
  while (second.wait_for(std::chrono::milliseconds(1)) !=
         std::future_status::ready)
    std::swap(first, second);
  EXPECT_THAT(second.get().refusal, Fails(StatusCode::kResourceExhausted,
                                          "already waiting for locks"));
  EXPECT_EQ(holder.Unlock(), 0);
  EXPECT_EQ(first.get(), 0);
}

using CheckTest = GatewayTest;

TEST_F(CheckTest, DamageInEachFamilyIsNamed) {
  const ScratchDirectory directory;
  store::Store* store = nullptr;
  RestartOn([&] {
    auto opened = directory.OpenStore();
    store = opened.get();
    return opened;
  });
  CreateImage(
      "BEGIN DATA BASE B; ITEMS: N, I2; SETS: N: T, M; E: N (0); C: 9; END.");
  ASSERT_EQ(Admin().Sql("INSERT INTO B.T VALUES (1)"), "1 changed");
  ASSERT_OK(Admin().Run("CreateDictionary"));
  ASSERT_OK(ImportAccount("account: 'MV'", {{"F/1", "a"}}));
  EXPECT_THAT(Admin().Call<v1::CheckStoreResponse>()->faults(), IsEmpty());
  ASSERT_OK(store->Update([](store::Writer& writer) {
    RETURN_IF_ERROR(
        writer.Delete(store::KeyspacePrefix(1) + Hex("65 00000001")));
    RETURN_IF_ERROR(
        writer.Put(store::KeyspacePrefix(2) + "i12345678NAME", "none"));
    RETURN_IF_ERROR(writer.Put(store::KeyspacePrefix(3) + "?", ""));
    RETURN_IF_ERROR(writer.Put(store::KeyspacePrefix(99), ""));
    return writer.Put("Y", "");
  }));
  EXPECT_THAT(Admin().Call<v1::CheckStoreResponse>()->faults(),
              IsSupersetOf(
                  {"B: T: the count of entries is 1, not 0",
                   "SYSDIC.PUB.SYS: a name or a listing leads to no occurrence",
                   "MV: F: it holds \"?\", which is no item",
                   "the store: space 99 has data, and belongs to nothing",
                   "the store: the key 0x59 is not dsline's"}));
  Restart();
}

TEST_F(CheckTest, ARecordThatHasVanishedFailsEveryWholeReadByName) {
  const ScratchDirectory directory;
  store::Store* store = nullptr;
  RestartOn([&] {
    auto opened = directory.OpenStore();
    store = opened.get();
    return opened;
  });
  CreateImage(
      "BEGIN DATA BASE B; ITEMS: N, I2; SETS: N: T, M; E: N (0); C: 9; END.");
  ASSERT_EQ(Admin().Sql("INSERT INTO B.T VALUES (1), (2)"), "2 changed");
  ASSERT_OK(
      ImportAccount("account: 'MV' map: true", {{"F/1", "a"}, {"F/2", "b"}}));
  const auto lose = [&](const std::string& key) {
    ASSERT_OK(store->Update(
        [&](store::Writer& writer) { return writer.Delete(key); }));
  };
  const auto short_of = [](const std::string& table) {
    return Fails(
        StatusCode::kDataLoss,
        table + ": stored data is damaged: 1 records were found, of 2");
  };
  lose(store::KeyspacePrefix(2) + "i1");
  EXPECT_THAT(Admin().Rows("MV", "F"), short_of("MV.F"));
  EXPECT_THAT(Admin().Run("ExportAccount", "account: 'MV'"), short_of("MV.F"));
  EXPECT_THAT(Admin().Run("Backup"), short_of("MV.F"));
  EXPECT_EQ(Admin().Sql("SELECT SUM(N) FROM B.T"), "3");
  lose(store::KeyspacePrefix(1) + Hex("65 00000001"));
  EXPECT_THAT(Admin().Sql("SELECT SUM(N) FROM B.T"),
              HasSubstr("DATA_LOSS: B.T: "));
  EXPECT_THAT(Admin().Run("ExportImage", "base: 'B'"), short_of("B.T"));
  EXPECT_THAT(Admin().Run("Backup"), short_of("B.T"));
  Restart();
}

class AuditTest : public ShopTest {
 protected:
  void SetUp() override {
    ShopTest::SetUp();
    AddUser("ann", "ANN.SYS");
    Grant("ann", "SHOP", "read,insert", "image_class: 20");
    Restart("audit_log = '" + file_ + "'");
  }

  // Those that have been added since the last call, in short.
  Strings NewLines() {
    const std::string all = ReadFile(file_).value();
    Strings lines;
    for (const absl::string_view line : absl::StrSplit(
             absl::string_view(all).substr(std::exchange(read_, all.size())),
             '\n', absl::SkipEmpty())) {
      EXPECT_THAT(std::string(line), Not(HasSubstr(kPassword)));
      v1::AuditRecord record;
      EXPECT_TRUE(google::protobuf::util::JsonStringToMessage(std::string(line),
                                                              &record)
                      .ok())
          << line;
      EXPECT_EQ(record.time() + record.origin(),
                "2001-09-09T01:46:40.000Z127.0.0.1");
      Strings words = {record.event(),        record.call(),
                       record.outcome(),      record.user(),
                       record.remote_logon(), record.database()};
      for (const auto& [name, value] :
           std::map(record.details().begin(), record.details().end()))
        words.push_back(absl::StrCat(name, "=", value));
      std::erase(words, "");
      lines.push_back(absl::StrJoin(words, " "));
    }
    return lines;
  }

  const ScratchDirectory logs_;
  const std::string file_ = logs_.path() / "audit.jsonl";
  size_t read_ = 0;
};

TEST_F(AuditTest, AStaticTransactionsBeginningAndEndAreLogged) {
  const Base base = Open();
  NewLines();
  ASSERT_EQ(base.Do("Begin", 1), 0);
  ASSERT_EQ(base.Do("End", 1), 0);
  EXPECT_THAT(NewLines(), ElementsAre("write DbBegin OK admin SHOP",
                                      "write DbEnd OK admin SHOP"));
}

TEST_F(AuditTest, SignInsRefusalsAndAdministrationAreLoggedWithoutSecrets) {
  EXPECT_FALSE(Basic("ann", "wrong").Run("SignIn").ok());
  EXPECT_FALSE(Basic(kPassword, "ann").Run("WhoAmI").ok());
  const Client ann = Session("ann");
  EXPECT_THAT(ann.Run("RemoveUser", R"(name: 'x\n{"event"')"), IsDenied());
  EXPECT_OK(ann.Run("SignOut"));
  AddUser("bob");
  Grant("bob", "SHOP", "read");
  EXPECT_OK(Admin().Run("ListUsers"));
  EXPECT_THAT(
      NewLines(),
      ElementsAre(
          "refusal SignIn UNAUTHENTICATED ann",
          "refusal WhoAmI UNAUTHENTICATED", "sign_in SignIn OK ann",
          R"(refusal RemoveUser PERMISSION_DENIED ann name=x\x0a{"event")",
          "sign_out SignOut OK ann",
          "administration AddUser OK admin password=(hidden) user.name=bob",
          "administration SetGrant OK admin grant.grantee=bob "
          "grant.object=SHOP grant.rights=RIGHT_READ"));
}

TEST_F(AuditTest, WritesAreLoggedWithTheMappedLogonAndWithoutTheirValues) {
  ASSERT_OK(Admin().Run(
      "ActivateDbaFile",
      R"(name: 'VIA' contents: 'FILE X=SHOP:LOCAL\nDSLINE LOCAL\n@.@=HELLO ANN.SYS')"));
  ASSERT_OK(ImportAccount("account: 'MV' map: true", {{"ORDERS/1", "a"}}));
  const Client admin = Session();
  const Vantage vantage(admin);
  NewLines();
  const Base via(admin, "VIA", 3);
  EXPECT_EQ(via.Put("CUSTOMER", {{"ID", 1}, {"NAME", "private"}}), 0);
  EXPECT_EQ(via.Put("CUSTOMER", {{"ID", 1}}), 43);
  EXPECT_EQ(via.Get("CUSTOMER", 7, 1), 0);
  EXPECT_THAT(via.Delete("CUSTOMER").refusal, IsDenied());
  EXPECT_EQ(via.Close(), 0);
  EXPECT_EQ(admin.Sql("INSERT INTO VIA.LOG VALUES ('hush')"), "1 changed");
  EXPECT_EQ(admin.Sql("SELECT COUNT(*) FROM SHOP.LOG"), "1");
  EXPECT_EQ(vantage.Write("2", "private"), "ok");
  EXPECT_THAT(
      NewLines(),
      ElementsAre("sign_in DbOpen OK admin ANN.SYS,PUB VIA base=VIA",
                  "write DbPut OK admin ANN.SYS,PUB VIA record=4 set=CUSTOMER",
                  "write DbPut FAILED admin ANN.SYS,PUB VIA set=CUSTOMER",
                  "refusal DbDelete PERMISSION_DENIED admin ANN.SYS,PUB VIA "
                  "set=CUSTOMER",
                  "write ExecuteSql OK admin ANN.SYS,PUB VIA rows=1 "
                  "statement=INSERT table=LOG",
                  "write WriteItems OK admin MV items.id=2 table=ORDERS"));
}

}  // namespace

}  // namespace dsline
