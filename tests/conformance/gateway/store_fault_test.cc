#include <functional>

#include "absl/strings/str_join.h"
#include "dsline/v1/admin_service.pb.h"
#include "dsline/v1/dictionary_service.pb.h"
#include "dsline/v1/query_service.pb.h"
#include "tests/support/faulty_store.h"
#include "tests/support/test_gateway.h"

namespace dsline {
namespace {

// The parameter is whether the fault lasts.
class StoreFaultTest : public GatewayTest,
                       public ::testing::WithParamInterface<bool> {
 protected:
  using Action = std::function<absl::Status()>;

  ~StoreFaultTest() override { Restart(); }

  Action Sql(const std::string& statement) const {
    return [=, this] {
      return Admin().Run("ExecuteSql", "sql: \"" + statement + "\"");
    };
  }
  Action Call(const std::string& method, const std::string& request) const {
    return [=, this] { return Admin().Run(method, request); };
  }

  std::string State() const {
    std::string state =
        Admin().Call<v1::ListGrantsResponse>().value().ShortDebugString() +
        Admin().Call<v1::ListUsersResponse>().value().ShortDebugString() +
        absl::StrJoin(Admin().Databases(), " ");
    for (const char* table : {"B.KEYS", "B.ROWS", "MV.F"})
      state +=
          Admin().Sql(absl::StrCat("SELECT * FROM ", table, " ORDER BY 1"));
    EXPECT_THAT(Admin().Call<v1::CheckStoreResponse>().value().faults(),
                IsEmpty());
    return state;
  }

  // Fails the first call of the store that `step` makes, then the second, and
  // so on. A step can outlive a fault in its clearing up; `undo` then goes
  // back.
  void FailEachCallOf(const Action& step, const Action& undo = nullptr) {
    const std::string before = State();
    std::string after;
    int call = 0;
    for (;; ++call) {
      SCOPED_TRACE(call);
      fault_.calls_left = call;
      const absl::Status status = step();
      fault_.calls_left = -1;
      const bool struck = fault_.struck.exchange(false);
      if (!status.ok()) {
        ASSERT_TRUE(struck) << status;
        ASSERT_THAT(status, Fails(StatusCode::kUnavailable, "made to fail"));
        ASSERT_EQ(State(), before);
        continue;
      }
      if (after.empty()) after = State();
      ASSERT_EQ(State(), after);
      if (!struck) break;
      ASSERT_TRUE(undo) << "the step took no notice of the fault";
      ASSERT_OK(undo());
    }
    EXPECT_NE(after, before);
    EXPECT_GT(call, 3);
  }

  Fault fault_;
  const ScratchDirectory directory_;
};

INSTANTIATE_TEST_SUITE_P(Lasting, StoreFaultTest, ::testing::Bool());

TEST_P(StoreFaultTest, EachStepIsWholeOrAbsentWhicheverCallFails) {
  fault_.lasting = GetParam();
  RestartOn([&] { return WithFault(directory_.OpenStore(), fault_); });
  const Action create =
      Call("CreateImageDatabase",
           "schema: 'BEGIN DATA BASE B; ITEMS: K, I2; V, I2; SETS: N: KEYS, A; "
           "E: K (1); C: 9; N: ROWS, D; E: K (KEYS), V; C: 9; END.'");
  const auto import_account = [this](const std::string& body) -> Action {
    return [=, this] {
      return ImportAccount("account: 'MV' map: true replace: true",
                           {{"D_F/V", "D^1"}, {"F/1", body}})
          .status();
    };
  };
  ASSERT_OK(import_account("old")());
  const Action grant = Call(
      "SetGrant", "grant { grantee: 'ann' object: 'B' rights: RIGHT_READ }");
  const Action revoke = Call("RevokeGrant", "grantee: 'ann' object: 'B'");
  const std::vector<std::pair<Action, Action>> steps = {
      {Call("AddUser", "user { name: 'ann' } password: 'p'"), nullptr},
      {create, nullptr},
      {grant, revoke},
      {[this] {
         return ImportImage("B", {{"ROWS.csv", "1,1\n2,2\n"}}).status();
       },
       Sql("DELETE FROM B.ROWS")},
      {Sql("INSERT INTO B.ROWS VALUES (1, 3), (4, 4)"),
       Sql("DELETE FROM B.ROWS WHERE V > 2")},
      {Sql("UPDATE B.ROWS SET K = K + 10 WHERE V = 2"),
       Sql("UPDATE B.ROWS SET K = 2 WHERE V = 2")},
      {Sql("DELETE FROM B.ROWS WHERE V = 4"),
       Sql("INSERT INTO B.ROWS VALUES (4, 4)")},
      {Call("DbBatch",
            "calls { open { base: 'B' mode: 3 } } calls { put { set: 'ROWS' "
            "mode: 1 list: '@;' buffer: 'kkkkvvvv' } }"),
       nullptr},
      {import_account("new"), import_account("old")},
      {Sql("INSERT INTO MV.F VALUES ('2', 'b'), ('3', 'c')"), nullptr},
      {Call("CreateDictionary", ""), nullptr},
      {revoke, grant},
  };
  for (size_t index = 0; index < steps.size(); ++index) {
    SCOPED_TRACE(absl::StrCat("step ", index));
    ASSERT_NO_FATAL_FAILURE(
        FailEachCallOf(steps[index].first, steps[index].second));
  }
}

}  // namespace

}  // namespace dsline
