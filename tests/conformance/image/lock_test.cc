#include <future>

#include "absl/strings/escaping.h"
#include "dsline/v1/image_service.grpc.pb.h"
#include "link/connection.h"
#include "tests/support/image_client.h"

namespace dsline {
namespace {

class ImageLockTest : public ShopTest {
 protected:
  Base OpenWithMr() const {
    return {Session(), "SHOP", 1, "", /*multiple_locks=*/true};
  }

  // Starts a call that will wait, and returns once it does.
  template <typename Call>
  std::future<Result> Waiting(Call call) const {
    const size_t before = Locks().size();
    auto result = std::async(std::launch::async, call);
    AwaitLocks(before + 1);
    return result;
  }
};

// One descriptor of HP's array.
std::string Descriptor(std::string set, std::string item,
                       const std::string& rest) {
  set.resize(16, ' ');
  item.resize(16, ' ');
  return std::string{'\0', static_cast<char>(17 + rest.size() / 2)} + set +
         item + rest;
}

Result LockArray(const Base& base, const std::string& array) {
  return base.Do("Lock", 6, "descriptor_array: '" + absl::CEscape(array) + "'");
}

TEST_F(ImageLockTest, EveryPairOfLocksConflictsAsHpsTableSays) {
  const Base holder = Open(1);
  const Base other = Open(5);
  using Take = std::function<Result(const Base&)>;
  const Take locks[] = {
      [](const Base& base) { return base.Lock(2); },
      [](const Base& base) { return base.Lock(4, "SALES"); },
      [](const Base& base) { return base.LockWhere(6, "SALES", "NOTE", "n"); },
      [](const Base& base) { return base.LockWhere(6, "SALES", "ID", 7); },
      [](const Base& base) {
        return base.LockWhere(6, "SALES", "ID", 7, "<=");
      },
      [](const Base& base) {
        return base.LockWhere(6, "SALES", "ID", 8, ">=");
      },
      [](const Base& base) { return base.Lock(4, "LOG"); }};
  // [wanted][held]
  const int conditions[7][7] = {{20, 20, 20, 20, 20, 20, 20},  //
                                {20, 22, 23, 23, 23, 23, 0},   //
                                {20, 22, 25, 24, 24, 24, 0},   //
                                {20, 22, 24, 25, 25, 0, 0},    //
                                {20, 22, 24, 25, 25, 0, 0},    //
                                {20, 22, 24, 0, 0, 25, 0},     //
                                {20, 0, 0, 0, 0, 0, 22}};
  for (int held = 0; held < 7; ++held) {
    ASSERT_EQ(locks[held](holder), 0);
    for (int wanted = 0; wanted < 7; ++wanted) {
      const Result result = locks[wanted](other);
      EXPECT_EQ(result, conditions[wanted][held])
          << wanted << " against " << held;
      EXPECT_EQ(result.halfwords()[1], result == 0 ? 1 : 0);
      EXPECT_EQ(result.halfwords()[2], wanted == 0 && held != 0 ? 1 : 0);
      other.Unlock();
    }
    EXPECT_EQ(holder.Unlock().data, "freed: 1");
  }
}

TEST_F(ImageLockTest, ValuesCompareByTypeAndClassesDoNotCount) {
  const Base holder = Open(1, "READER");
  const Base other = Open(1);
  ASSERT_EQ(holder.LockWhere(5, "CUSTOMER", "CREDIT", Raw(Hex("123F"))), 0);
  EXPECT_EQ(other.LockWhere(6, "CUSTOMER", "CREDIT", Raw(Hex("123C"))), 25);
  holder.Unlock();
  ASSERT_EQ(holder.LockWhere(5, "CUSTOMER", "ID", -1, "<="), 0);
  EXPECT_EQ(other.LockWhere(6, "CUSTOMER", "ID", -9), 25);
  EXPECT_EQ(other.LockWhere(6, "CUSTOMER", "ID", 0, ">="), 0);
}

TEST_F(ImageLockTest, ModeSixKeepsWhatItGotBeforeAConflict) {
  ASSERT_EQ(Open(1).Lock(3, "SALES"), 0);
  const Base base = Open(1);
  const Result result =
      base.Do("Lock", 6,
              "descriptors { set: 'LOG' } descriptors { set: 'SALES' } "
              "descriptors {} descriptors { set: 'CUSTOMER' item: '@' }");
  EXPECT_EQ(result, 22);
  EXPECT_EQ(result.data, "applied: 1");
  EXPECT_THAT(Locks(), ElementsAre("admin SALES", "admin CUSTOMER"));
}

TEST_F(ImageLockTest, HpsDescriptorArrayIsRead) {
  const Base base = Open(1);
  EXPECT_EQ(LockArray(base, Hex("0000")), 0);
  EXPECT_EQ(LockArray(base, Hex("0002") +
                                Descriptor("SALES;", "ID", ">=" + Hex("0007")) +
                                Descriptor(Hex("0004"), "@", "")),
            0);
  EXPECT_THAT(Locks(), ElementsAre("admin SALES: ID >= 7", "admin LOG"));
  EXPECT_EQ(base.Unlock().halfwords()[1], 2);
  EXPECT_EQ(LockArray(base, Hex("0001") + Descriptor("@", "", "")), 0);
  EXPECT_THAT(Locks(), ElementsAre("admin database"));
}

TEST_F(ImageLockTest, MalformedRequestsHaveTheirConditions) {
  CreateImage(
      "BEGIN DATA BASE ODD; ITEMS: C, 2I1; L, P32; P, P4; U, U2; Z, Z2;\n"
      "SETS: N: S, D; E: C, L, P, U, Z; C: 9; END.");
  const Base base(Session(), "ODD", 1);
  EXPECT_EQ(base.Lock(7), -31);
  EXPECT_EQ(base.Do("Unlock", 2), -31);
  EXPECT_EQ(base.Lock(3, "NONE"), -21);
  EXPECT_EQ(LockArray(base, Hex("FFFF")), -121);
  EXPECT_EQ(base.LockWhere(5, "S", "P", 1, "<"), -123);
  EXPECT_EQ(LockArray(base, Hex("0001 0002") + "S;"), -124);
  EXPECT_EQ(base.LockWhere(5, "NONE", "P", 1), -125);
  EXPECT_EQ(base.LockWhere(5, "S", "NONE", 1), -126);
  EXPECT_EQ(base.LockWhere(5, "S", "C", 1), -127);
  EXPECT_EQ(base.LockWhere(5, "S", "U", Raw("A")), -128);
  EXPECT_EQ(base.LockWhere(5, "S", "L", 1), -129);
  EXPECT_EQ(base.LockWhere(5, "S", "P", Raw(Hex("1A2C"))), -130);
  EXPECT_EQ(base.LockWhere(5, "S", "U", "ab"), -131);
  EXPECT_EQ(base.LockWhere(5, "S", "Z", Raw("x1")), -132);
  EXPECT_EQ(base.LockWhere(5, "S", "Z", Raw("1?")), -133);
  const std::string on_u = Descriptor("S", "U", "= AB");
  EXPECT_EQ(LockArray(base, Hex("0002") + on_u + Descriptor("S", "Z", " =12")),
            -134);
  std::string many = Hex("0078");
  for (int i = 0; i < 120; ++i) many += on_u;
  EXPECT_EQ(LockArray(base, many), -136);
  EXPECT_EQ(base.Unlock().data, "");
}

TEST_F(ImageLockTest, ASecondLockCallNeedsMultipleLocks) {
  const Base base = Open(1);
  ASSERT_EQ(base.Lock(3, "LOG"), 0);
  EXPECT_EQ(base.Lock(3, "SALES"), -135);
  EXPECT_EQ(Base(base.session(), "SHOP", 5).Lock(3, "SALES"), -135);
  const Base capable(base.session(), "SHOP", 1, "", /*multiple_locks=*/true);
  EXPECT_EQ(capable.Lock(3, "SALES"), 0);
  EXPECT_EQ(capable.Lock(4, "LOG"), 22);
  EXPECT_EQ(capable.Lock(3, "LOG"), 26);
}

TEST_F(ImageLockTest, OpenModeOneNeedsACoveringLock) {
  const Base base = Open(1);
  EXPECT_EQ(base.Put("SALES", Sale(7, "a")), -12);
  ASSERT_EQ(base.LockWhere(5, "SALES", "NOTE", "a"), 0);
  EXPECT_EQ(base.Put("SALES", Sale(7, "b")), -12);
  EXPECT_EQ(base.Put("SALES", Sale(7, "a")), 0);
  EXPECT_EQ(base.Update("SALES", {{"NOTE", "b"}}), -12);
  EXPECT_EQ(base.Delete("SALES"), 0);
  base.Unlock();

  ASSERT_EQ(base.LockWhere(5, "CUSTOMER", "ID", 5, ">="), 0);
  EXPECT_EQ(base.Put("CUSTOMER", {{"ID", 9}}), -12);
  ASSERT_EQ(base.Get("CUSTOMER", 7, 3), 0);
  EXPECT_EQ(base.Update("CUSTOMER", {{"NAME", "x"}}), -12);
  ASSERT_EQ(base.Get("CUSTOMER", 7, 7), 0);
  EXPECT_EQ(base.Update("CUSTOMER", {{"NAME", "x"}}), 0);
  EXPECT_EQ(base.Delete("CUSTOMER"), -12);
  base.Unlock();

  ASSERT_EQ(base.Lock(3, "CUSTOMER"), 0);
  EXPECT_EQ(base.Delete("CUSTOMER"), 0);
  EXPECT_EQ(base.Put("LOG", {{"NOTE", "n"}}), -12);
  base.Unlock();
  ASSERT_EQ(base.Lock(3, "@"), 0);
  EXPECT_EQ(base.Put("LOG", {{"NOTE", "n"}}), 0);
}

TEST_F(ImageLockTest, WaitersAreServedInTurnAndHoldBackSmallerRequests) {
  const Base holder = Open(1);
  const Base first = Open(1);
  const Base second = Open(1);
  ASSERT_EQ(holder.LockWhere(5, "SALES", "ID", 7), 0);
  auto whole = Waiting([&] { return first.Lock(1); });
  EXPECT_EQ(Open(5).LockWhere(6, "SALES", "ID", 3), 20);
  auto part = Waiting([&] { return second.LockWhere(5, "SALES", "ID", 3); });
  EXPECT_EQ(Open(5).Get("CUSTOMER", 2), 0);

  holder.Close();
  EXPECT_EQ(whole.get(), 0);
  EXPECT_THAT(Locks(),
              ElementsAre("admin database", "admin SALES: ID = 3 waits"));
  EXPECT_OK(first.session().Run("SignOut"));
  EXPECT_EQ(part.get(), 0);
}

TEST_F(ImageLockTest, TheWaitThatWouldCloseACircleIsRefused) {
  const Base a = OpenWithMr();
  const Base b = OpenWithMr();
  const Base c = OpenWithMr();
  ASSERT_EQ(a.Lock(3, "CUSTOMER"), 0);
  ASSERT_EQ(b.Lock(3, "SALES"), 0);
  ASSERT_EQ(c.Lock(3, "LOG"), 0);
  auto a_waits = Waiting([&] { return a.Lock(3, "SALES"); });
  auto b_waits = Waiting([&] { return b.Lock(3, "LOG"); });
  EXPECT_EQ(c.Lock(3, "CUSTOMER"), 26);
  c.Unlock();
  EXPECT_EQ(b_waits.get(), 0);
  b.Unlock();
  EXPECT_EQ(a_waits.get(), 0);
}

TEST_F(ImageLockTest, ADeadlineACancellationOrASignOutEndsAWait) {
  ASSERT_EQ(Open(1).Lock(1), 0);
  const Base base = Open(1);
  const Connection& connection = base.session().connection();
  v1::DbLockRequest request;
  request.set_base_id(base.id());
  request.set_mode(1);
  const auto lock = [&](grpc::ClientContext& context) {
    v1::DbLockResponse response;
    return Result{
        connection.StatusOf(v1::ImageService::Stub(connection.channel())
                                .DbLock(&context, request, &response))};
  };

  const auto hasty = connection.NewContext();
  hasty->set_deadline(std::chrono::system_clock::now() +
                      std::chrono::milliseconds(100));
  EXPECT_THAT(lock(*hasty).refusal, Fails(StatusCode::kDeadlineExceeded, ""));
  AwaitLocks(1);

  const auto fickle = connection.NewContext();
  auto cancelled = Waiting([&] { return lock(*fickle); });
  fickle->TryCancel();
  EXPECT_THAT(cancelled.get().refusal, Fails(StatusCode::kCancelled, ""));
  AwaitLocks(1);

  auto ended = Waiting([&] { return base.Lock(1); });
  EXPECT_OK(base.session().Run("SignOut"));
  EXPECT_THAT(ended.get().refusal, Fails(StatusCode::kUnauthenticated, ""));
  EXPECT_THAT(Locks(), ElementsAre("admin database"));
}

TEST_F(ImageLockTest, ManyWaitersDoNotStarveTheHolder) {
  constexpr int kWaiters = 200;
  const Base holder = Open(1);
  ASSERT_EQ(holder.Lock(1), 0);
  std::vector<std::future<Result>> waiters;
  waiters.reserve(kWaiters);
  for (int i = 0; i < kWaiters; ++i) {
    waiters.push_back(std::async(std::launch::async, [base = Open(1)] {
      Result locked = base.Lock(1);
      base.Unlock();
      return locked;
    }));
  }
  AwaitLocks(1 + kWaiters);
  EXPECT_EQ(holder.Put("LOG", {{"NOTE", "n"}}), 0);
  EXPECT_EQ(holder.Unlock(), 0);
  for (auto& waiter : waiters) EXPECT_EQ(waiter.get(), 0);
}

TEST_F(ImageLockTest, AnIdleSessionLosesItsLocks) {
  ASSERT_EQ(Open(1).Lock(1), 0);
  Wait(absl::Minutes(31));
  EXPECT_THAT(Locks(), IsEmpty());
}

}  // namespace
}  // namespace dsline
