#include "absl/strings/escaping.h"
#include "dsline/v1/admin_service.pb.h"
#include "tests/support/image_client.h"

namespace dsline {
namespace {

class DbaTest : public ShopTest {
 protected:
  absl::StatusOr<v1::ActivateDbaFileResponse> Activate(
      const std::string& name, const std::string& records,
      const std::string& target = "SHOP", const std::string& node = "LOCAL") {
    return Admin().Call<v1::ActivateDbaFileResponse>(absl::StrCat(
        "name: '", name, "' contents: '",
        absl::CEscape(absl::StrCat("FILE X=", target, ":", node, "\nDSLINE ",
                                   node, "\n", records)),
        "'"));
  }

  // The user "near" may use the file FAR, and "far" may use SHOP.
  void AddNearAndFar() {
    AddUser("near", "NEAR.A");
    AddUser("far", "FAR.B");
    Grant("near", "FAR", "all");
    Grant("far", "SHOP", "read", "image_class: 20");
  }

  Base OpenFar() { return {Session("near"), "FAR", 5}; }
};

TEST_F(DbaTest, AGrantOnAFileIsCheckedAgainstItsDatabase) {
  ASSERT_OK(Activate("FAR", "@.A=HELLO FAR.B"));
  AddNearAndFar();
  Grant("near", R"(FAR\CUSTOMER\CREDIT)", "none");
  EXPECT_THAT(
      Admin().Run(
          "SetGrant",
          R"(grant { grantee: 'near' object: 'FAR\\CUSTOMER\\CERDIT' })"),
      IsNotFound("no field \"CERDIT\""));
}

TEST_F(DbaTest, TheManualsFourLogonsResolveAsItsTableSays) {
  EXPECT_THAT(
      Activate("ORDDBA",
               "USERA.ACCTA,GROUPA=HELLO USERB.ACCTA,GROUPB\n"
               "@.ACCTA,GROUPA=HELLO USERA.ACCTA,GROUPA\n"
               "USERB.ACCTB,@=HELLO USERB.ACCTX,@\n")
          .value()
          .report(),
      ElementsAre("Verification follows:", "FILE command: Looks good",
                  "DSLINE command: Looks good", "HELLO command: Looks good",
                  "HELLO command: Looks good", "HELLO command: Looks good",
                  "ACTIVATED"));
  for (const auto& [name, logon] : {std::pair("user1", "USERA.ACCTA,GROUPA"),
                                    {"user2", "USERB.ACCTA,GROUPA"},
                                    {"user3", "USERB.ACCTB,GROUPB"},
                                    {"user4", "USERA.ACCTB,GROUPB"},
                                    {"remote", "USERB.ACCTX"}}) {
    AddUser(name, logon);
    Grant(name, "ORDDBA", "read");
    Grant(name, "SHOP", "read");
  }
  for (const auto& [name, remote] : {std::pair("user1", "USERB.ACCTA,GROUPB"),
                                     {"user2", "USERA.ACCTA,GROUPA"},
                                     {"user3", "USERB.ACCTX,GROUPB"}}) {
    const Base base(Session(name), "ORDDBA", 5, "READER");
    EXPECT_EQ(base.reply().remote_logon(), remote);
    EXPECT_EQ(base.Get("CUSTOMER", 7, 3).data, "ID=3 NAME=Birch");
  }
  EXPECT_THAT(Base(Session("user4"), "ORDDBA", 5, "READER").opened().refusal,
              IsDenied("no record for USERA.ACCTB,GROUPB"));
}

TEST_F(DbaTest, TheCallersGrantsAndTheMappedUsersBothApply) {
  ASSERT_OK(Activate("FAR", "NEAR.A=HELLO FAR.B"));
  AddNearAndFar();
  EXPECT_THAT(Base(Session("near"), "SHOP", 5).opened().refusal, IsDenied());
  Grant("near", R"(FAR\CUSTOMER\NAME)", "none");
  Grant("far", R"(SHOP\CUSTOMER\CREDIT)", "none");
  const Base base(Session("near"), "FAR", 3);
  EXPECT_EQ(base.Get("CUSTOMER", 2).data, "ID=7");
  EXPECT_THAT(base.Put("LOG", {{"NOTE", "n"}}).refusal, IsDenied("user far"));
  ASSERT_OK(Admin().Run("RemoveUser", "name: 'far'"));
  EXPECT_FALSE(base.Get("CUSTOMER", 2).refusal.ok());
}

TEST_F(DbaTest, APasswordInTheTableMustBeRight) {
  ASSERT_OK(Activate("FAR", "NEAR.A=HELLO FAR/sesame.B"));
  AddNearAndFar();
  const absl::Status refusal = OpenFar().opened().refusal;
  EXPECT_THAT(refusal, IsDenied("cannot log on as FAR.B"));
  EXPECT_THAT(refusal.ToString(), Not(HasSubstr("sesame")));
  ASSERT_OK(Admin().Run("ChangeUser", "name: 'far' password: 'sesame'"));
  Restart();
  EXPECT_EQ(OpenFar().opened(), 0);
}

TEST_F(DbaTest, ActivationAndDeactivationAreChecked) {
  ASSERT_OK(Activate("FAR", "NEAR.A=HELLO FAR.B"));
  AddNearAndFar();
  EXPECT_THAT(Activate("far", "@.@=HELLO @.@"),
              Fails(StatusCode::kAlreadyExists, "FAR is already ACTIVE"));
  EXPECT_THAT(Activate("SHOP", "@.@=HELLO @.@"),
              Fails(StatusCode::kAlreadyExists, "database"));
  EXPECT_THAT(Activate("SEVENTH", "@.@=HELLO @.@"), IsInvalid("1 to 6"));
  EXPECT_THAT(Activate("BAD", ""), IsInvalid("BAD is NOT a suitable"));
  EXPECT_THAT(Admin().Run("DeactivateDbaFile", "name: 'SHOP'"),
              IsNotFound("not an ACTIVE"));
  EXPECT_THAT(Admin().Call<v1::ListDbaFilesResponse>()->names(),
              ElementsAre("FAR"));

  ASSERT_OK(Admin().Run("DeactivateDbaFile", "name: 'far'"));
  EXPECT_EQ(OpenFar().opened(), -1);
}

TEST_F(DbaTest, ALoopAnUnknownNodeAndAnUnknownLogonAreRefused) {
  ASSERT_OK(Activate("LOOP", "@.@=HELLO @.@", "LOOP"));
  ASSERT_OK(Activate("AWAY", "@.@=HELLO @.@", "SHOP", "NODEX"));
  ASSERT_OK(Activate("GHOST", "@.@=HELLO NO.BODY"));
  const auto refusal = [&](const char* name) {
    return Base(Session(), name, 5).opened().refusal;
  };
  EXPECT_THAT(refusal("LOOP"), Fails(StatusCode::kFailedPrecondition, "loop"));
  EXPECT_THAT(refusal("AWAY"),
              Fails(StatusCode::kFailedPrecondition, "NODEX is unknown"));
  EXPECT_THAT(refusal("GHOST"), IsDenied("no user has the logon NO.BODY"));
}

}  // namespace
}  // namespace dsline
