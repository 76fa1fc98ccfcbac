#include "cli/client/any_call.h"
#include "dsline/v1/session_service.pb.h"
#include "dsline/v1/vantage_service.pb.h"
#include "tests/support/image_client.h"

namespace dsline {
namespace {

using SessionTest = ShopTest;

auto IsUnauthenticated() { return Fails(StatusCode::kUnauthenticated, ""); }

TEST_F(SessionTest, EveryRpcButSignInRefusesACallerWhoHasNotSignedIn) {
  const Client ended = Session();
  ASSERT_OK(ended.Run("SignOut"));
  const Client invented(Anonymous().connection().WithToken("0123"));
  int walked = 0;
  for (const auto* method : MethodDescriptors()) {
    if (method->name() == "SignIn") continue;
    for (const Client& caller : {Anonymous(), ended, invented}) {
      EXPECT_THAT(caller.Run(method->name()), IsUnauthenticated())
          << method->name();
    }
    ++walked;
  }
  EXPECT_GT(walked, 40);
}

TEST_F(SessionTest, EveryAdministrationRpcRefusesAnOrdinaryUser) {
  AddUser("ann");
  Grant("ann", "SHOP", "all");
  const auto& service = *FindMethod("AddUser").value()->service();
  for (int i = 0; i < service.method_count(); ++i) {
    EXPECT_THAT(Basic("ann").Run(service.method(i)->name()),
                IsDenied("not an administrator"))
        << service.method(i)->name();
  }
}

TEST_F(SessionTest, SignInTakesItsFieldsOrABasicHeader) {
  const auto reply = Anonymous().Call<v1::SignInResponse>(
      absl::StrCat("user: 'ADMIN' password: '", kPassword, "'"));
  EXPECT_EQ(reply.value().idle_seconds(), 1800);
  const Client session(Anonymous().connection().WithToken(reply->token()));
  EXPECT_EQ(session.Call<v1::WhoAmIResponse>().value().user().logon(),
            "MANAGER.SYS,PUB");
  EXPECT_NE(Session().connection().token(), reply->token());
  EXPECT_THAT(Anonymous().Run("SignIn"), IsUnauthenticated());
}

TEST_F(SessionTest, WrongPasswordsAreThrottledAndLeaveSessionsAlone) {
  const Client session = Session();
  EXPECT_EQ(Basic("admin", "x").Run("WhoAmI"),
            Basic("nobody", "x").Run("WhoAmI"));
  for (int i = 0; i < 4; ++i) {
    EXPECT_THAT(Basic("admin", "x").Run("SignIn"), IsUnauthenticated());
  }
  EXPECT_THAT(Admin().Run("WhoAmI"),
              Fails(StatusCode::kResourceExhausted, "try again"));
  EXPECT_OK(session.Run("WhoAmI"));
  Wait(absl::Seconds(1));
  EXPECT_OK(Admin().Run("WhoAmI"));
}

TEST_F(SessionTest, ABasicCallCannotHoldAHandle) {
  EXPECT_THAT(Base(Admin(), "SHOP", 5).opened().refusal,
              Fails(StatusCode::kFailedPrecondition, "SignIn"));
}

TEST_F(SessionTest, OneSessionCannotUseAnothersHandles) {
  ASSERT_OK(ImportAccount("account: 'MV' map: true", {{"F/1", "a"}}));
  const Base mine = Open(5);
  // The other session is the same user's, and has a handle of its own.
  const Client other = Open(5).session();
  EXPECT_EQ(mine.In(other).Get("CUSTOMER", 2), -11);
  EXPECT_EQ(mine.In(other).Close(), -11);
  EXPECT_EQ(mine.Get("CUSTOMER", 2), 0);

  const std::string read =
      absl::StrCat("table: 'F' database_handle: ",
                   mine.session()
                       .Call<v1::OpenDatabaseResponse>("database: 'MV'")
                       ->database_handle());
  EXPECT_EQ(other.Call<v1::ReadItemsResponse>(read).value().return_code(), 0);
  EXPECT_EQ(
      mine.session().Call<v1::ReadItemsResponse>(read).value().return_code(),
      1);
}

TEST_F(SessionTest, SigningOutClosesWhatWasOpen) {
  const Base exclusive = Open(3);
  EXPECT_EQ(Open(3).opened(), -1);
  ASSERT_OK(exclusive.session().Run("SignOut"));
  EXPECT_EQ(Open(3).opened(), 0);
}

TEST_F(SessionTest, AnIdleSessionEndsAndFreesItsOpens) {
  const Base exclusive = Open(3);
  Wait(absl::Minutes(29));
  EXPECT_OK(exclusive.session().Run("WhoAmI"));
  Wait(absl::Minutes(29));
  EXPECT_EQ(Open(3).opened(), -1);
  Wait(absl::Minutes(1));
  EXPECT_EQ(Open(3).opened(), 0);
  EXPECT_THAT(exclusive.session().Run("WhoAmI"), IsUnauthenticated());
}

TEST_F(SessionTest, ANewPasswordCountsFromTheNextCall) {
  AddUser("ann");
  Grant("ann", "SHOP", "read", "image_class: 10");
  const Base exclusive(Session("ann"), "SHOP", 7);
  EXPECT_THAT(exclusive.session().Run("ChangePassword",
                                      "old_password: 'x' new_password: 'new'"),
              Fails(StatusCode::kUnauthenticated, "old_password"));
  ASSERT_OK(Basic("ann").Run(
      "ChangePassword",
      absl::StrCat("old_password: '", kPassword, "' new_password: 'a:b'")));
  EXPECT_THAT(Basic("ann").Run("WhoAmI"), IsUnauthenticated());
  EXPECT_THAT(exclusive.session().Run("WhoAmI"), IsUnauthenticated());
  EXPECT_OK(Basic("ann", "a:b").Run("WhoAmI"));
  EXPECT_EQ(Open(3).opened(), 0);
}

TEST_F(SessionTest, ARemovedUsersSessionEnds) {
  AddUser("ann");
  const Client session = Session("ann");
  ASSERT_OK(Admin().Run("RemoveUser", "name: 'ann'"));
  AddUser("ann");
  EXPECT_THAT(session.Run("WhoAmI"), IsUnauthenticated());
}

TEST_F(SessionTest, DataAndUsersSurviveARestartAndHandlesDoNot) {
  AddUser("ann");
  Grant("ann", R"(SHOP\SALES)", "read");
  Grant("ann", "SHOP", "none", "image_class: 10");
  const Base base = Open();
  ASSERT_EQ(base.Put("SALES", Sale(7, "kept")), 0);
  const std::string token = base.session().connection().token();
  Restart();
  EXPECT_THAT(Basic("ann").Rows("SHOP", "SALES").value(),
              ElementsAre("ID|NOTE|SOLD|SENT", "7|kept|01|01"));
  const Result read = base.In(WithToken(token)).Get("SALES", 2);
  if (OnPostgresql()) {
    EXPECT_EQ(read, -11);
  } else {
    EXPECT_THAT(read.refusal, IsUnauthenticated());
  }
}

}  // namespace
}  // namespace dsline
