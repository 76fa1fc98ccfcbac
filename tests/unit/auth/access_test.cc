#include "auth/authenticator.h"
#include "auth/directory.h"
#include "tests/support/files.h"
#include "tests/support/matchers.h"

namespace dsline::auth {
namespace {

class AccessTest : public ::testing::Test {
 protected:
  void SetUp() override {
    ASSERT_OK(directory_.AddGroup("staff"));
    ASSERT_OK(directory_.AddUser(
        "ann",
        {.password = "right", .logon = "ann.shop", .join_groups = {"STAFF"}}));
  }

  void Give(const std::string& grantee, const char* object, Rights rights) {
    ASSERT_OK(directory_.SetGrant({grantee, *Object::Parse(object), rights}));
  }

  Principal Ann() {
    const auto list = *directory_.Current();
    return {list, *list->FindUser("ann")};
  }

  Rights On(const char* object) {
    return Ann().permissions().On(*Object::Parse(object));
  }

  absl::Status Try(const char* name, const char* password,
                   const char* origin = "here") {
    return authenticator_.Authenticate(name, password, origin).status();
  }

  ScratchDirectory scratch_;
  std::unique_ptr<store::Store> store_ = scratch_.OpenStore();
  Directory directory_{*store_};
  absl::Time now_ = absl::UnixEpoch();
  int argon_runs_ = 0;
  Authenticator authenticator_{
      directory_, [this] { return now_; },
      [this](const std::string& hash, absl::string_view password) {
        ++argon_runs_;
        return PasswordMatches(hash, password);
      }};
};

TEST_F(AccessTest, NoGrantIsNoAccess) {
  Give("ann", "DB2", kRead);
  EXPECT_EQ(On(R"(DB\T\F)"), 0);
  EXPECT_FALSE(Ann().permissions().Reach("DB"));
}

TEST_F(AccessTest, TheMostSpecificEntryDecidesAndThereRightsAddUp) {
  Give("ann", "DB", kAllRights);
  Give("staff", R"(db\t)", kRead);
  Give("ann", R"(DB\T)", kUpdate);
  Give("staff", R"(DB\T\PAY)", 0);
  EXPECT_EQ(On(R"(DB\OTHER\F)"), kAllRights);
  EXPECT_EQ(On(R"(DB\T\F)"), kRead | kUpdate);
  EXPECT_EQ(On(R"(DB\T\pay)"), 0);
}

TEST_F(AccessTest, AFieldAloneCanBeGranted) {
  Give("ann", R"(DB\T\F)", kRead);
  EXPECT_TRUE(Ann().permissions().Reach("DB"));
  EXPECT_EQ(On(R"(DB\T\F)"), kRead);
  EXPECT_EQ(On(R"(DB\T\G)"), 0);
}

TEST_F(AccessTest, HidingOneSynonymHidesAll) {
  const Object names[] = {{"DB", "T", "PAY"}, {"DB", "T", "WAGE"}};
  Give("ann", "DB", kRead);
  Give("ann", R"(DB\T\PAY)", 0);
  EXPECT_EQ(Ann().permissions().OnSynonyms(names), 0);
  Give("ann", R"(DB\T\WAGE)", kRead);
  EXPECT_EQ(Ann().permissions().OnSynonyms(names), 0);
}

TEST_F(AccessTest, AUsersOwnClassComesBeforeItsGroups) {
  ASSERT_OK(directory_.SetGrant({"staff", {"DB"}, kRead, 20}));
  EXPECT_EQ(Ann().permissions().ImageClass("DB"), 20);
  ASSERT_OK(directory_.SetGrant({"ANN", {"DB"}, kRead, 0}));
  EXPECT_EQ(Ann().permissions().ImageClass("DB"), 0);
}

TEST_F(AccessTest, ANameUsedAgainInheritsNothing) {
  Give("ann", "DB", kRead);
  Give("staff", "DB", kInsert);
  const Principal before = Ann();
  ASSERT_OK(directory_.RemoveGroup("staff"));
  ASSERT_OK(directory_.AddGroup("staff"));
  EXPECT_THAT(Ann().user().groups, IsEmpty());
  ASSERT_OK(directory_.RemoveUser("ann"));
  ASSERT_OK(
      directory_.AddUser("ann", {.password = "p", .join_groups = {"staff"}}));
  EXPECT_EQ(On("DB"), 0);
  EXPECT_TRUE(absl::IsUnauthenticated(directory_.Refresh(before).status()));
}

TEST_F(AccessTest, ABadChangeChangesNothing) {
  EXPECT_THAT(directory_.AddUser("Staff", {.password = "p"}),
              Fails(StatusCode::kAlreadyExists, "group named"));
  EXPECT_THAT(directory_.AddUser("a:b", {.password = "p"}), IsInvalid("name"));
  EXPECT_THAT(directory_.AddUser("bo", {.password = ""}),
              IsInvalid("password"));
  EXPECT_THAT(
      directory_.AddUser("bo", {.password = "p", .logon = "ANN.SHOP,PUB"}),
      Fails(StatusCode::kAlreadyExists, "already has the logon"));
  EXPECT_THAT(
      directory_.ChangeUser("ann", {.logon = "x.y", .join_groups = {"nope"}}),
      IsNotFound("group named \"nope\""));
  EXPECT_EQ((*directory_.Current())->users.size(), 1);
  EXPECT_EQ(Ann().user().logon.ToString(), "ANN.SHOP,PUB");
}

TEST_F(AccessTest, TheLastAdministratorStays) {
  ASSERT_OK(directory_.ChangeUser("ann", {.administrator = true}));
  const auto refused =
      Fails(StatusCode::kFailedPrecondition, "no administrator");
  EXPECT_THAT(directory_.RemoveUser("ann"), refused);
  EXPECT_THAT(directory_.ChangeUser("ann", {.administrator = false}), refused);
}

TEST_F(AccessTest, ArgonRunsOnceUntilThePasswordChanges) {
  for (int i = 0; i < 3; ++i) ASSERT_OK(Try("ann", "right"));
  Give("ann", "DB", kRead);
  ASSERT_OK(Try("ANN", "right"));
  EXPECT_EQ(argon_runs_, 1);

  ASSERT_OK(directory_.ChangeUser("ann", {.password = "new"}));
  EXPECT_TRUE(absl::IsUnauthenticated(Try("ann", "right")));
  EXPECT_OK(Try("ann", "new"));
}

TEST_F(AccessTest, AnUnknownUserLooksLikeAWrongPassword) {
  for (int attempt = 1; attempt <= 7; ++attempt) {
    EXPECT_EQ(Try("ann", "wrong"), Try("nobody", "wrong"));
    EXPECT_EQ(argon_runs_, 2 * std::min(attempt, 5));
  }
}

TEST_F(AccessTest, FailuresAreThrottledByNameAndOrigin) {
  ASSERT_OK(Try("ann", "right"));
  for (int i = 0; i < 5; ++i) {
    EXPECT_TRUE(absl::IsUnauthenticated(Try("ann", "wrong")));
  }
  EXPECT_THAT(Try("Ann", "right"),
              Fails(StatusCode::kResourceExhausted, "in 1s"));
  EXPECT_OK(Try("ann", "right", "elsewhere"));

  now_ += absl::Seconds(1);
  EXPECT_TRUE(absl::IsUnauthenticated(Try("ann", "wrong")));
  EXPECT_THAT(Try("ann", "right"),
              Fails(StatusCode::kResourceExhausted, "in 2s"));
  now_ += absl::Seconds(2);
  EXPECT_OK(Try("ann", "right"));
  EXPECT_TRUE(absl::IsUnauthenticated(Try("ann", "wrong")));
  EXPECT_OK(Try("ann", "right"));
}

}  // namespace
}  // namespace dsline::auth
