#include <thread>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/substitute.h"
#include "dsline/v1/image_admin.pb.h"
#include "tests/support/image_client.h"

namespace dsline {
namespace {

// SHOP is on the node, where FAR.B is of class 20. NEAR.A is a user of the
// front.
class RemoteTest : public ShopTest {
 protected:
  void SetUp() override {
    ShopTest::SetUp();
    AddUser("far", "FAR.B");
    Grant("far", "SHOP", "all", "image_class: 20");
    ASSERT_OK(Front().Run(
        "AddUser",
        absl::StrCat("user { name: 'near' logon: 'NEAR.A' } password: '",
                     kPassword, "'")));
  }

  static std::string FarLogon() {
    return absl::StrCat("FAR/", kPassword, ".B");
  }

  absl::Status GrantNear(const std::string& object,
                         const std::string& rights) const {
    return Front().Run(
        "SetGrant",
        absl::StrCat("grant { grantee: 'near' object: '", absl::CEscape(object),
                     "' rights: [", rights, "] }"));
  }

  Client LoggedOn(const std::string& user = "admin") const {
    Client session = Front(user).SignIn();
    EXPECT_OK(session.Command("DSLINE NODEX"));
    EXPECT_OK(session.Command("REMOTE HELLO " + FarLogon()));
    return session;
  }

  void Activate(const std::string& name, const std::string& logon,
                const std::string& node = "NODEX") const {
    ASSERT_OK(Front().Run(
        "ActivateDbaFile",
        absl::StrCat("name: '", name, "' contents: 'FILE X=SHOP:", node,
                     "\\nDSLINE ", node, "\\n@.@=HELLO ", logon, "'")));
  }

  int OpensOnTheNode() const {
    return Admin()
        .Call<v1::DescribeImageResponse>("base: 'SHOP'")
        ->users_size();
  }

  static auto IsOver(const std::string& why) {
    return Fails(StatusCode::kUnavailable, why);
  }
};

TEST_F(RemoteTest, ARightThatGoesWhileABatchWaitsStopsItsLaterCalls) {
  ASSERT_OK(GrantNear("SHOP:NODEX", "RIGHT_READ"));
  const Base base(LoggedOn("near"), "SHOP:NODEX", 5);
  const Base holder = Open(1);
  ASSERT_EQ(holder.Lock(1), 0);
  v1::DbBatchResponse batch;
  std::jthread caller([&] {
    batch = base.session()
                .Call<v1::DbBatchResponse>(absl::Substitute(
                    "calls { lock { base_id: $0 mode: 1 } } calls { get { "
                    "base_id: $0 set: 'CUSTOMER' mode: 2 list: 'NAME' } } "
                    "report_refusal: true",
                    base.id()))
                .value();
  });
  AwaitLocks(2);
  EXPECT_OK(GrantNear("SHOP:NODEX\\CUSTOMER\\NAME", ""));
  EXPECT_EQ(holder.Unlock(), 0);
  caller.join();
  EXPECT_EQ(batch.results_size(), 1);
  EXPECT_EQ(batch.refusal_code(),
            static_cast<int>(StatusCode::kPermissionDenied));
}

TEST_F(RemoteTest, TheManualsCommandsLeadToADatabaseAndAwayAgain) {
  const Client session = Front().SignIn();
  ASSERT_OK(session.Command(":dsline nodex;quiet"));
  ASSERT_OK(session.Command("FILE S=SHOP:NODEX,OLD;SHR"));
  ASSERT_OK(session.Command("FILE STORE=*S"));
  EXPECT_THAT(
      Base(session, "STORE", 5).opened().refusal,
      Fails(StatusCode::kFailedPrecondition, "give REMOTE HELLO first"));
  ASSERT_OK(session.Command("REMOTE HELLO PAYROLL," + FarLogon() + ";TIME=9"));
  const Base base(session, "STORE", 5);
  EXPECT_EQ(base.Get("CUSTOMER", 7, 3).data, "ID=3 NAME=Birch CREDIT=200");
  EXPECT_THAT(base.Do("Info", 404).data, HasSubstr("remote: true"));
  EXPECT_THAT(session.Call<v1::CommandResponse>("command: 'LISTEQ'")->lines(),
              ElementsAre("FILE S=SHOP:NODEX", "FILE STORE=SHOP:NODEX"));

  ASSERT_OK(session.Command("RESET STORE"));
  EXPECT_EQ(Base(session, "STORE", 5).opened(), -1);
  ASSERT_OK(session.Command("REMOTE BYE"));
  EXPECT_EQ(OpensOnTheNode(), 0);
  EXPECT_THAT(base.Get("CUSTOMER", 2).refusal, IsOver("REMOTE BYE"));
  ASSERT_OK(session.Command("DSLINE ;CLOSE"));
  EXPECT_THAT(session.Command("REMOTE HELLO " + FarLogon()),
              Fails(StatusCode::kFailedPrecondition, "no line is open"));
}

TEST_F(RemoteTest, ASecondHelloOnALineEndsTheFirstButNotThatOfAnotherLine) {
  const Client session = LoggedOn();
  ASSERT_OK(
      session.Command("REMOTE HELLO " + FarLogon() + ";DSLINE=OTHER=NODEX"));
  ASSERT_OK(session.Command("FILE B=SHOP;DEV=OTHER#DISC"));
  const Base first(session, "SHOP:NODEX", 1);
  const Base other(session, "B", 1);
  ASSERT_EQ(first.Lock(1), 0);
  EXPECT_EQ(
      first.Do("XBegin", 3,
               absl::StrCat("base_ids: [", first.id(), ",", other.id(), "]")),
      -141);
  ASSERT_OK(session.Command("REMOTE:NODEX HELLO " + FarLogon()));
  EXPECT_THAT(first.Get("CUSTOMER", 2).refusal,
              IsOver("a second REMOTE HELLO"));
  EXPECT_EQ(other.Lock(2), 0);
  ASSERT_OK(session.Command("DSLINE @;CLOSE"));
  EXPECT_EQ(OpensOnTheNode(), 0);
}

TEST_F(RemoteTest, BadCommandsAreRefusedWithoutRepeatingThem) {
  const Client session = Front().SignIn();
  EXPECT_THAT(session.Command("PURGE X"),
              Fails(StatusCode::kUnimplemented, "unknown command"));
  EXPECT_THAT(session.Command("DSLINE ELSEWHERE"),
              Fails(StatusCode::kFailedPrecondition, "unknown"));
  EXPECT_THAT(session.Command("DSLINE 127.0.0.1:1"),
              IsInvalid("name of a node"));
  EXPECT_THAT(session.Command("DSLINE NODEY=NODEX"), IsInvalid("another node"));
  for (const char* command :
       {"REMOTE:NODEX HELLO FAR/hunter2.B", "REMOTE:NODEX HELLO FAR/hunter2",
        "REMOTE:FAR/hunter2.B HELLO", "FILE A=B/hunter2",
        "REMOTE:NODEX HELLO FAR/a,HUNTER2.B", "HELLO FAR/hunter2.B"}) {
    const absl::Status refusal = session.Command(command);
    EXPECT_FALSE(refusal.ok() || absl::IsUnauthenticated(refusal)) << refusal;
    EXPECT_THAT(absl::AsciiStrToLower(refusal.ToString()),
                Not(HasSubstr("hunter2")));
  }
}

TEST_F(RemoteTest, TheNodeChecksUserAccountAndGroupPasswords) {
  for (const char* name : {"b", "PUB.B", "data.b"}) {
    ASSERT_OK(Admin().Run("SetLogonPassword",
                          absl::StrCat("name: '", name, "' password: 'pw'")));
  }
  Restart();
  const Client session = Front().SignIn();
  const auto hello = [&](const std::string& logon) {
    return session.Command("REMOTE:NODEX HELLO " + logon);
  };
  const auto wrong = IsDenied("wrong logon or password");
  EXPECT_THAT(hello("FAR.B/pw"), wrong);
  EXPECT_THAT(hello("NOBODY/x.B/pw"), wrong);
  EXPECT_THAT(hello(FarLogon()), wrong);
  EXPECT_THAT(hello(FarLogon() + "/pw,DATA"), wrong);
  EXPECT_OK(hello(FarLogon() + "/pw,PUB"));
  EXPECT_OK(hello(FarLogon() + "/pw,DATA/pw"));

  CreateImage(
      "BEGIN DATA BASE SHOP; ITEMS: N, X4; SETS: N: TEST, D; E: N; C: 9; END.",
      "SHOP.DATA.B");
  Grant("far", "SHOP.DATA.B", "read");
  EXPECT_EQ(Base(session, "SHOP:NODEX", 5).Get("TEST", 2), 11);
  ASSERT_OK(Admin().Run("SetLogonPassword", "name: 'B'"));
  EXPECT_OK(hello(FarLogon()));
}

TEST_F(RemoteTest, TheFrontsGrantsApplyBeforeTheNodes) {
  EXPECT_THAT(
      Front("near").SignIn().Command("REMOTE:NODEX HELLO " + FarLogon()),
      IsDenied("no grant on any database of node NODEX"));
  EXPECT_THAT(GrantNear("SHOP:NOWHERE", "RIGHT_READ"),
              Fails(StatusCode::kFailedPrecondition, "unknown"));
  ASSERT_OK(GrantNear("shop:nodex", "RIGHT_READ, RIGHT_UPDATE"));
  ASSERT_OK(GrantNear(R"(SHOP:NODEX\CUSTOMER\CREDIT)", ""));
  const Client session = LoggedOn("near");
  EXPECT_THAT(Base(session, "SHOP.PUB.SYS:NODEX", 5).opened().refusal,
              IsDenied("user near"));
  const Base base(session, "SHOP:NODEX", 3);
  EXPECT_EQ(base.Get("CUSTOMER", 2).data, "ID=7 NAME=Ash");
  EXPECT_EQ(base.Get("CUSTOMER", 2, {}, "*").data, "ID=3 NAME=Birch");
  EXPECT_THAT(base.Get("CUSTOMER", 1, {}, "@").refusal, IsDenied("user near"));
  EXPECT_THAT(base.Put("LOG", {{"NOTE", "n"}}).refusal, IsDenied("user near"));
  EXPECT_EQ(base.Update("CUSTOMER", {{"NAME", "Box"}}), 0);
  Grant("far", "SHOP", "read", "image_class: 20");
  EXPECT_THAT(base.Update("CUSTOMER", {{"NAME", "Elm"}}).refusal,
              IsDenied("node NODEX: user far"));
}

TEST_F(RemoteTest, WhatTheNodeShowsOnlyLaterStaysHiddenByTheFront) {
  ASSERT_OK(GrantNear("SHOP:NODEX", "RIGHT_READ"));
  ASSERT_OK(GrantNear(R"(SHOP:NODEX\CUSTOMER\CREDIT)", ""));
  Grant("far", R"(SHOP\CUSTOMER\CREDIT)", "none");
  const Base base(LoggedOn("near"), "SHOP:NODEX", 5);
  ASSERT_EQ(base.Get("CUSTOMER", 2), 0);
  Grant("far", R"(SHOP\CUSTOMER\CREDIT)", "read");
  for (const char* list : {"CREDIT", "3", "@", "ID,CREDIT"}) {
    EXPECT_THAT(base.Get("CUSTOMER", 1, {}, list).refusal,
                IsDenied("user near"))
        << list;
  }
  EXPECT_THAT(base.LockWhere(6, "CUSTOMER", "CREDIT", 100).refusal, IsDenied());
  EXPECT_EQ(base.Get("CUSTOMER", 1).data, "ID=7 NAME=Ash");
}

TEST_F(RemoteTest, AFileLogsOnAtTheOpenAndOffAtTheCloseOrTheSessionsEnd) {
  Activate("FAR", FarLogon());
  const Client session = Front().SignIn();
  const Base base(session, "FAR", 3);
  EXPECT_EQ(base.reply().remote_logon(), "FAR.B");
  EXPECT_EQ(base.Put("LOG", {{"NOTE", "n"}}), 0);
  // Its logon is for that database alone.
  EXPECT_THAT(Base(session, "SHOP:NODEX", 5).opened().refusal,
              Fails(StatusCode::kFailedPrecondition, "REMOTE HELLO"));
  EXPECT_EQ(base.Close(), 0);
  EXPECT_THAT(session.Command("REMOTE:NODEX BYE"),
              Fails(StatusCode::kFailedPrecondition, "no remote"));
  EXPECT_EQ(Base(session, "FAR", 3).opened(), 0);
  ASSERT_OK(session.Run("SignOut"));
  EXPECT_EQ(OpensOnTheNode(), 0);

  Activate("BARE", "FAR.B");
  EXPECT_THAT(Base(Front().SignIn(), "BARE", 5).opened().refusal,
              IsDenied("cannot log on as FAR.B"));
}

TEST_F(RemoteTest, ALineCarriesOneFilesDatabaseAtATime) {
  Activate("ONE", FarLogon());
  Activate("TWO", FarLogon());
  Activate("THREE", FarLogon(), "NODEY");
  const Client session = Front().SignIn();
  const Base one(session, "ONE", 5);
  EXPECT_THAT(
      Base(session, "ONE", 5).opened().refusal,
      Fails(StatusCode::kFailedPrecondition, "already open on the line"));
  EXPECT_EQ(Base(session, "THREE", 5).opened(), 0);
  EXPECT_EQ(one.Get("CUSTOMER", 2), 0);
  EXPECT_EQ(Base(session, "TWO", 5).opened(), 0);
  EXPECT_THAT(one.Get("CUSTOMER", 2).refusal, IsOver("a second REMOTE HELLO"));
}

TEST_F(RemoteTest, TheEndOfTheRemoteSessionIsNotTakenForTheCallersOwn) {
  const Base base(LoggedOn(), "SHOP:NODEX", 5);
  ASSERT_EQ(base.Get("CUSTOMER", 2), 0);
  ASSERT_OK(Admin().Run("ChangeUser", "name: 'far' password: 'another'"));
  EXPECT_THAT(base.Get("CUSTOMER", 2).refusal,
              IsOver("the remote session has ended"));
  EXPECT_OK(base.session().Run("WhoAmI"));
}

}  // namespace
}  // namespace dsline
