#include <thread>

#include "link/link.h"
#include "link/local_calls.h"
#include "tests/support/image_client.h"
#include "tests/support/local_client.h"

namespace dsline {
namespace {

class LocalPathTest : public ShopTest {
 protected:
  static std::string Encoded(const std::string& call) {
    v1::DbStreamRequest request;
    ParseText(call, *request.mutable_call());
    return request.SerializeAsString();
  }

  // Returns the start of a request on the new base ID.
  static std::string OpenShop(LocalClient& client, int mode) {
    const auto opened = client.Exchange(
        Encoded(absl::StrCat("open { base: 'SHOP' mode: ", mode, " }")));
    return absl::StrCat("{ base_id: ", opened.value().result().open().base_id(),
                        " ");
  }
};

TEST_F(LocalPathTest, OnlyWhoeverHasTheSecretGetsTheMemory) {
  LocalClient client(Admin().connection());
  EXPECT_THAT(client.Step(v1::LOCAL_STEP_JOIN).refusal(),
              HasSubstr("an offer, and then"));
  v1::LocalOffer offer = client.Step(v1::LOCAL_STEP_OFFER).local_offer();
  offer.mutable_secret()->back() ^= 1;
  Socket stranger = LocalCalls::Accept(offer).value();
  EXPECT_THAT(client.Step(v1::LOCAL_STEP_JOIN).refusal(),
              HasSubstr("nobody has sent the secret"));
  EXPECT_FALSE(SharedChannel::Join(std::move(stranger)).ok());
  EXPECT_FALSE(LocalCalls::Accept(offer).ok());
  EXPECT_OK(client.Join());
}

TEST_F(LocalPathTest, ThereIsNoOfferWithoutASignIn) {
  LocalClient client(Anonymous().connection());
  EXPECT_FALSE(client.Join().ok());
  EXPECT_THAT(client.End(), Fails(StatusCode::kUnauthenticated, ""));
}

TEST_F(LocalPathTest, TheGuardSeesEachCallAndAWithdrawnRight) {
  AddUser("ann");
  Grant("ann", "SHOP", "read", "image_class: 20");
  LocalClient client(Basic("ann").connection());
  ASSERT_OK(client.Join());
  const std::string get =
      Encoded("get " + OpenShop(client, 5) +
              "set: 'CUSTOMER' mode: 7 list: 'NAME' argument { integer: 5 } }");
  EXPECT_EQ(ShowAll(client.Exchange(get)->result().get().values()),
            "NAME=Cedar");
  Grant("ann", "SHOP", "none");
  const auto refused = client.Exchange(get);
  EXPECT_FALSE(refused.ok() && refused->result().get().values_size() > 0);
}

TEST_F(LocalPathTest, AMalformedMessageEndsItsSessionAndItsLocks) {
  constexpr uint32_t kRoom = sizeof(SharedMemory::bytes);
  for (const uint32_t size :
       {uint32_t{3}, kRoom + 1, ~uint32_t{0}, SharedMemory::kMoreFollows | 1}) {
    LocalClient client(Admin().connection());
    ASSERT_OK(client.Join());
    ASSERT_OK(
        client.Exchange(Encoded("lock " + OpenShop(client, 1) + "mode: 1 }")));
    EXPECT_THAT(Locks(), testing::SizeIs(1));
    client.memory().bytes[0] = '\7';
    client.Forge(size);
    EXPECT_THAT(client.End(), IsInvalid("a message on the local path")) << size;
    EXPECT_THAT(Locks(), IsEmpty());
  }
}

TEST_F(LocalPathTest, ARequestCannotGoOnForEver) {
  LocalClient client(Admin().connection());
  ASSERT_OK(client.Join());
  EXPECT_FALSE(
      client.Exchange(std::string(3 * sizeof(SharedMemory), 'x')).ok());
  EXPECT_THAT(client.End(), IsInvalid("wrong size"));
}

TEST_F(LocalPathTest, AnAnswerCanBeLargerThanTheMemory) {
  const std::string notes = FillLog(30'000);
  LocalClient client(Admin().connection());
  ASSERT_OK(client.Join());
  const auto answer =
      client.Exchange(Encoded("scan " + OpenShop(client, 5) + "set: 'LOG' }"));
  ASSERT_OK(answer);
  std::string seen;
  for (const v1::Row& row : answer->result().scan().entries().rows())
    absl::StrAppend(&seen, Show(row), "\n");
  EXPECT_EQ(seen, notes);
}

TEST_F(LocalPathTest, ProgramsTakeTurnsUnderALock) {
  constexpr int kPrograms = 4;
  constexpr int kPuts = 25;
  const auto program = [&] {
    const auto link =
        Link::Open("g", Admin().connection(), {}, {}, Link::Transport::kLocal)
            .value();
    v1::DbOpenRequest open;
    ParseText("base: 'SHOP' mode: 1", open);
    const std::string start = absl::StrCat(
        "mode: 1 base_id: ", link->Call<v1::DbOpenResponse>(open)->base_id());
    v1::DbLockRequest lock;
    v1::DbPutRequest put;
    v1::DbUnlockRequest unlock;
    ParseText(start, lock);
    ParseText(start + R"( set: 'SALES' list: '@' buffer: '\0\7note0101')", put);
    ParseText(start, unlock);
    for (int count = 0; count < kPuts; ++count) {
      EXPECT_EQ(link->Call<v1::DbLockResponse>(lock)->status().condition(), 0);
      EXPECT_EQ(link->Call<v1::DbPutResponse>(put)->status().condition(), 0);
      EXPECT_OK(link->Call<v1::DbUnlockResponse>(unlock));
    }
  };
  {
    std::vector<std::jthread> programs(kPrograms);
    for (std::jthread& each : programs) each = std::jthread(program);
  }
  EXPECT_THAT(*Admin().Rows("SHOP", "SALES"),
              testing::SizeIs(kPrograms * kPuts + 1));
}

}  // namespace
}  // namespace dsline
