#include "auth/dba_file.h"

#include "absl/strings/str_join.h"
#include "auth/dba_registry.h"
#include "common/files/files.h"
#include "tests/support/files.h"
#include "tests/support/matchers.h"

namespace dsline::auth {
namespace {

constexpr char kHead[] = "FILE SHOP=SHOP:FAR\nDSLINE FAR\n";

std::string Resolve(const std::string& records, const char* logon) {
  const auto remote = VerifyDbaFile("F", kHead + records)
                          .file.value()
                          .Resolve(*Logon::Parse(logon));
  return remote ? remote->logon.ToString() : "none";
}

absl::Status Fault(const std::string& contents) {
  return VerifyDbaFile("F", contents).file.status();
}

TEST(DbaFile, TheFirstMatchWins) {
  const std::string records = "@.A=HELLO FIRST.R\nU.A=HELLO SECOND.R\n";
  EXPECT_EQ(Resolve(records, "U.A,G"), "FIRST.R");
  EXPECT_EQ(Resolve(records, "U.B,G"), "none");
}

TEST(DbaFile, AnAtSignOnTheRightTakesTheLocalName) {
  EXPECT_EQ(Resolve("USERA.ACCTA,GROUPA=HELLO@.ACCTB,@", "usera.accta,groupa"),
            "USERA.ACCTB,GROUPA");
  EXPECT_EQ(Resolve("@.@=HELLO @.@,@", "U.A,G"), "U.A,G");
  EXPECT_EQ(Resolve("@.@=HELLO @.@,@", "U.A"), "U.A");
}

TEST(DbaFile, ARecordWithAGroupNeedsThatGroup) {
  EXPECT_EQ(Resolve("U.A,G=HELLO R.S", "U.A,H"), "none");
  EXPECT_EQ(Resolve("U.A,G=HELLO R.S", "U.A"), "none");
}

TEST(DbaFile, TakesPasswordsKeywordsBlanksAndLowerCase) {
  const auto [report, file] = VerifyDbaFile(
      "F",
      "file shop = shop.data.sales : far ;old\r\n\r\ndsline far;quiet\r\n"
      " u.a , g = hello r/Pw1.s/pw2,t/pw3;time=9 \r\n");
  EXPECT_THAT(
      report,
      ElementsAre("Verification follows:", "FILE command: Looks good",
                  "DSLINE command: Looks good", "HELLO command: Looks good"));
  EXPECT_EQ(file.value().target.ToString(), "SHOP.DATA.SALES");
  const RemoteLogon remote = *file->Resolve({"U", "A", "G"});
  EXPECT_EQ(remote.user_password, "Pw1");
  EXPECT_EQ(remote.account_password, "pw2");
  EXPECT_EQ(remote.group_password, "pw3");
}

TEST(DbaFile, AnUnsuitableFileIsRefusedInDbutilsWords) {
  const std::string unsuitable = "F is NOT a suitable database-access file: ";
  EXPECT_THAT(Fault(kHead), IsInvalid(unsuitable + "it needs"));
  EXPECT_THAT(Fault(kHead + std::string(129, 'U')),
              IsInvalid(unsuitable + "line 3 is longer than 128"));
  EXPECT_THAT(Fault(kHead + std::string("Ü.A=HELLO R.S")),
              IsInvalid(unsuitable + "line 3 is not ASCII"));
  EXPECT_THAT(Fault("FILE A=B:N  00001000\nDSLINE N  00002000\n"
                    "U.A=HELLO R.S  00003000\n"),
              IsInvalid(unsuitable + "it is numbered"));
}

TEST(DbaFile, AFaultyRecordIsNamedByLine) {
  const std::string hello = "\nU.A=HELLO R.S";
  EXPECT_THAT(Fault("FILE A=B\nDSLINE N" + hello),
              IsInvalid("F:1: expected FILE"));
  EXPECT_THAT(Fault("FILE A=B. G:N\nDSLINE N" + hello),
              IsInvalid("F:1: group"));
  EXPECT_THAT(Fault("FILE A=B:N\n\nDSLINE M" + hello),
              IsInvalid("F:3: node M differs"));
  EXPECT_THAT(Fault(kHead + std::string("U/PW.A=HELLO R.S")),
              IsInvalid("F:3: passwords are not allowed"));
  EXPECT_THAT(Fault(kHead + std::string("U.A=HELLOR.S")),
              IsInvalid("F:3: expected"));
}

TEST(DbaFile, NoMessageRepeatsAPassword) {
  for (const char* record :
       {"U.A=HELLO R/hunter2", "U.A=HELLO R\\hunter2.S",
        "U.A=HELLO R/hunter2/x.S", "U.A=HULLO R/hunter2.S"}) {
    const auto [report, file] = VerifyDbaFile("F", kHead + std::string(record));
    EXPECT_FALSE(file.ok()) << record;
    EXPECT_THAT(absl::StrJoin(report, "") + file.status().ToString(),
                Not(HasSubstr("hunter2")));
  }
}

TEST(DbaFile, NoMessageRepeatsALockwordOrAMisplacedPassword) {
  for (const char* head :
       {"FILE A=B/hunter2:N\nDSLINE N\n", "FILE A=B:N\nDSLINE N/hunter2\n"}) {
    const auto [report, file] =
        VerifyDbaFile("F", head + std::string("U.A=HELLO R.S"));
    EXPECT_FALSE(file.ok()) << head;
    EXPECT_THAT(absl::StrJoin(report, "") + file.status().ToString(),
                Not(HasSubstr("hunter2")));
  }
}

TEST(DbaRegistry, PasswordsAreEncryptedUnderAKeyOutsideTheStore) {
  const ScratchDirectory scratch;
  const auto store = scratch.OpenStore();
  DbaRegistry registry(*store, scratch.path() / "key");
  ASSERT_OK(registry.Activate(
      "F",
      *VerifyDbaFile("F", kHead + std::string("U.A=HELLO R/hunter2.S")).file));
  EXPECT_EQ(registry.Load("F").value().rules[0].remote.user_password,
            "hunter2");
  EXPECT_FALSE(
      absl::StrContains(*ReadFile(scratch.path() / "data.mdb"), "hunter2"));

  std::filesystem::remove(scratch.path() / "key");
  EXPECT_THAT(registry.Load("F").status(),
              Fails(StatusCode::kFailedPrecondition, "restore the key file"));
}

}  // namespace
}  // namespace dsline::auth
