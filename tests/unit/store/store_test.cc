#include "store/store.h"

#include <thread>

#include "common/status.h"
#include "store/catalog.h"
#include "store/codec.h"
#include "store/format.h"
#include "store/keyspaces.h"
#include "store/lmdb/store.h"
#include "store/locks/commit_locks.h"
#include "store/locks/locks.h"
#include "store/postgresql/group_queue.h"
#include "tests/support/files.h"
#include "tests/support/matchers.h"

namespace dsline::store {
namespace {

class StoreTest : public ::testing::Test {
 protected:
  void Put(const std::string& key, const std::string& value = "") {
    ASSERT_OK(
        store_->Update([&](Writer& writer) { return writer.Put(key, value); }));
  }

  std::vector<std::string> Keys(const std::string& prefix) {
    std::vector<std::string> keys;
    EXPECT_OK(ForEach(**store_->Snapshot(), prefix, [&](const KeyValue& item) {
      keys.emplace_back(item.key.substr(prefix.size()));
      return absl::OkStatus();
    }));
    return keys;
  }

  ScratchDirectory directory_;
  std::unique_ptr<Store> store_ = directory_.OpenStore();
};

TEST_F(StoreTest, AFailedUpdateWritesNothing) {
  EXPECT_THAT(store_->Update([](Writer& writer) {
    RETURN_IF_ERROR(writer.Put("a", "1"));
    return InvalidArgument("no");
  }),
              IsInvalid("no"));
  EXPECT_THAT(Keys(""), IsEmpty());
}

TEST_F(StoreTest, ASnapshotDoesNotSeeLaterWrites) {
  Put("a", "old");
  const auto snapshot = *store_->Snapshot();
  Put("a", "new");
  EXPECT_EQ(*snapshot->Get("a"), "old");
  EXPECT_EQ(*(*store_->Snapshot())->Get("a"), "new");
}

TEST_F(StoreTest, CursorsMoveInUnsignedByteOrder) {
  for (const char* key : {"b", "\xF0", "d"}) Put(key);
  const auto snapshot = *store_->Snapshot();
  const auto cursor = *snapshot->NewCursor();
  EXPECT_EQ((*cursor->SeekAtOrAfter("c"))->key, "d");
  EXPECT_EQ((*cursor->Next())->key, "\xF0");
  EXPECT_EQ((*cursor->SeekBefore("d"))->key, "b");
  EXPECT_FALSE(cursor->Previous()->has_value());
  EXPECT_EQ((*cursor->SeekBefore("\xFF"))->key, "\xF0");
}

TEST_F(StoreTest, ManyKeysAtOnceAreWhatEachIsAlone) {
  // Keys of many lengths, and enough of them for a tree of three levels.
  const auto key_of = [](int number) {
    return absl::StrCat("k", std::string(number % 7 * 3, '\xF0'), number);
  };
  const auto value_of = [](int number) {
    return std::string(number % 997 == 0 ? 9000 : 150, 'v') +
           absl::StrCat(number);
  };
  ASSERT_OK(store_->UpdateInBulk([&](Writer& writer) {
    for (int number = 0; number < 12'000; number += 2)
      RETURN_IF_ERROR(writer.Put(key_of(number), value_of(number)));
    return absl::OkStatus();
  }));
  Put(key_of(1), value_of(1));
  ASSERT_OK(
      store_->Update([&](Writer& writer) { return writer.Delete(key_of(2)); }));
  const auto snapshot = *store_->Snapshot();
  int visits = 0;
  for (int first = 0; first < 12'000; first += 400) {
    std::vector<std::string> keys(400);
    for (int index = 0; index < 400; ++index)
      keys[index] = key_of(first + index);
    EXPECT_OK(snapshot->GetEach(
        keys, [&](size_t index, std::optional<absl::string_view> value) {
          const int number = first + static_cast<int>(index);
          const bool stored = number == 1 || (number % 2 == 0 && number != 2);
          EXPECT_EQ(value.value_or("none"), stored ? value_of(number) : "none");
          EXPECT_EQ(number, visits++);
          return absl::OkStatus();
        }));
  }
  EXPECT_EQ(visits, 12'000);
}

TEST_F(StoreTest, AForkNeverSeesALaterCommit) {
  Put("a", "old");
  const auto snapshot = store_->Snapshot().value();
  const auto value_in_fork = [&]() -> std::string {
    const std::unique_ptr<Reader> fork = snapshot->Fork();
    return fork == nullptr ? "no fork"
                           : std::string(fork->Get("a")->value_or(""));
  };
  // A checkpoint can come at any time, after which there is no fork.
  EXPECT_THAT(value_in_fork(), ::testing::AnyOf("old", "no fork"));
  Put("a", "journaled");
  EXPECT_THAT(value_in_fork(), ::testing::AnyOf("old", "no fork"));
  ASSERT_OK(store_->UpdateInBulk(
      [](Writer& writer) { return writer.Put("a", "new"); }));
  EXPECT_EQ(value_in_fork(), "no fork");
  EXPECT_EQ(store_->Snapshot().value()->Fork() == nullptr, store_->shared());
}

TEST_F(StoreTest, AForecastChangesNothingThatIsRead) {
  for (const char* key : {"k1", "k3", "k5", "k7", "k9"}) Put(key);
  std::string seen;
  ASSERT_OK(store_->UpdateAsForecast(
      {.keys = {"k2", "k9"}, .places = {"k4", "k5", "", "\xFF"}},
      [&](Writer& writer) {
        return ForEach(writer, "k", [&](const KeyValue& item) {
          absl::StrAppend(&seen, item.key);
          return absl::OkStatus();
        });
      }));
  EXPECT_EQ(seen, "k1k3k5k7k9");
}

TEST_F(StoreTest, ACommitLockAndAnotherLockKnowOfEachOther) {
  CommitLocks* const locks = store_->commit_locks();
  if (locks == nullptr) GTEST_SKIP() << "only a shared store has commit locks";
  const auto held = TryLock(store_->locks(), {"held"},
                            [](const Lock&) { return absl::OkStatus(); });
  ASSERT_OK(held);
  ASSERT_OK(store_->Update([&](Writer& writer) {
    EXPECT_FALSE(locks->TryTake("held").value());
    EXPECT_FALSE(locks->IsTaken("held").value());
    EXPECT_TRUE(locks->TryTake("free").value());
    EXPECT_TRUE(locks->TryTake("free").value());
    EXPECT_TRUE(locks->IsTaken("free").value());
    return writer.Put("a", "");
  }));
  EXPECT_FALSE(locks->IsTaken("free").value());
}

TEST_F(StoreTest, WritersThatShareACommitSucceedAndFailByThemselves) {
  std::vector<std::jthread> writers;
  writers.reserve(8);
  for (int writer = 0; writer < 8; ++writer) {
    writers.emplace_back([&] {
      for (int round = 0; round < 50; ++round) {
        absl::Status wanted =
            round % 2 == 0 ? absl::OkStatus() : InvalidArgument("no");
        EXPECT_EQ(store_->Update([&](Writer& change) {
          RETURN_IF_ERROR(IncrementCounter(change, "count").status());
          return wanted;
        }),
                  wanted);
      }
    });
  }
  writers.clear();
  EXPECT_EQ(*ReadCounter(*store_, "count"), 8 * 25);
}

TEST_F(StoreTest, ASnapshotAmongWritersHasEachCommitWholeOrNotAtAll) {
  std::vector<std::jthread> threads(4);
  for (std::jthread& thread : threads) {
    thread = std::jthread([&] {
      for (int round = 0; round < 100; ++round) {
        const auto snapshot = store_->Snapshot().value();
        const uint64_t first = ReadCounter(*snapshot, "a").value();
        EXPECT_OK(store_->Update([](Writer& writer) {
          RETURN_IF_ERROR(IncrementCounter(writer, "a").status());
          return IncrementCounter(writer, "b").status();
        }));
        EXPECT_EQ(ReadCounter(*snapshot, "b").value(), first);
      }
    });
  }
}

TEST_F(StoreTest, OneCallCanHaveMoreSnapshotsThanAllOthersShare) {
  Put("a", "1");
  std::vector<std::unique_ptr<Reader>> snapshots(40);
  for (auto& snapshot : snapshots) snapshot = store_->Snapshot().value();
  std::jthread([&] { EXPECT_EQ(store_->Latest("a").value(), "1"); }).join();
}

TEST(GroupQueue, ServesEachRequestOnceAndOneGroupAtATime) {
  int served = 0;
  GroupQueue<int> queue([&](const auto& group) {
    std::this_thread::yield();
    for (auto* job : group) job->request = ++served;
    return absl::OkStatus();
  });
  std::vector<int> tickets(300);
  {
    std::vector<std::jthread> callers;
    callers.reserve(tickets.size());
    for (int& ticket : tickets)
      callers.emplace_back([&] { EXPECT_OK(queue.Run(ticket)); });
  }
  std::sort(tickets.begin(), tickets.end());
  for (int index = 0; index < std::ssize(tickets); ++index)
    EXPECT_EQ(tickets[index], index + 1);
}

TEST(GroupQueue, AFailedGroupFailsEvenARequestThatWasRefused) {
  int request = 0;
  GroupQueue<int> queue([](const auto& group) {
    group[0]->outcome = AlreadyExists("on what was never committed");
    return ResourceExhausted("full");
  });
  EXPECT_THAT(queue.Run(request),
              Fails(StatusCode::kResourceExhausted, "full"));
}

TEST(LmdbStore, OnlyOneOpenAtATime) {
  const ScratchDirectory directory;
  const auto first = lmdb::OpenStore(directory.path()).value();
  EXPECT_THAT(lmdb::OpenStore(directory.path()).status(),
              Fails(StatusCode::kFailedPrecondition, "another dsline"));
}

TEST(LmdbStore, ATruncatedFileIsRefusedByName) {
  const ScratchDirectory directory;
  ASSERT_OK(
      lmdb::OpenStore(directory.path()).value()->Update([](Writer& writer) {
        return writer.Put("a", std::string(100'000, 'x'));
      }));
  const std::filesystem::path file = directory.path() / "data.mdb";
  const auto whole = std::filesystem::file_size(file);
  for (const auto size : std::initializer_list<uintmax_t>{
           whole - 1, whole - 4096, 16384, 8192, 4096, 10, 0}) {
    std::filesystem::resize_file(file, size);
    EXPECT_THAT(lmdb::OpenStore(directory.path()).status(),
                Fails(StatusCode::kDataLoss, "data.mdb is truncated"))
        << size;
    EXPECT_EQ(std::filesystem::file_size(file), size);
  }
}

TEST_F(StoreTest, ANewerFormatIsRefusedByNumber) {
  ASSERT_OK(EnsureFormat(*store_));
  ASSERT_OK(EnsureFormat(*store_));
  Put("Mformat", Encoder().Number(kFormatVersion + 1).Take());
  EXPECT_THAT(EnsureFormat(*store_),
              Fails(StatusCode::kFailedPrecondition,
                    absl::StrCat("format version ", kFormatVersion + 1)));
}

TEST_F(StoreTest, SomeoneElsesStoreIsLeftAlone) {
  Put("theirs");
  EXPECT_THAT(EnsureFormat(*store_),
              Fails(StatusCode::kFailedPrecondition, "not dsline's"));
  EXPECT_THAT(Keys(""), ElementsAre("theirs"));
}

TEST_F(StoreTest, FamiliesShareOneSetOfNames) {
  const auto write = [&](Kind kind) {
    return store_->Update(
        [&](Writer& writer) { return WriteRoot(writer, kind, "X", "root"); });
  };
  ASSERT_OK(write(Kind::kImage));
  EXPECT_THAT(write(Kind::kMultiValue),
              Fails(StatusCode::kAlreadyExists, "TurboIMAGE database named X"));
  EXPECT_THAT(ReadRoot(**store_->Snapshot(), Kind::kMultiValue, "X"),
              IsNotFound());
}

TEST_F(StoreTest, StagingKeepsTheWinnerAndDeletesTheLoser) {
  const auto switch_nothing = [](Writer&) { return absl::OkStatus(); };
  KeyspaceId first = 0;
  KeyspaceId second = 0;
  {
    Staging staging(*store_);
    first = *staging.Add();
    // More than one batch of the copy.
    for (const char* key : {"a", "b", "c"}) {
      Put(KeyspacePrefix(first) + key, std::string(3 << 20, 'x'));
    }
    ASSERT_OK(staging.Commit(switch_nothing));
  }
  {
    Staging failing(*store_);
    second = *failing.AddCopyOf(first);
    failing.Retire(first);
    EXPECT_FALSE(
        failing.Commit([](Writer&) { return InvalidArgument("no"); }).ok());
  }
  EXPECT_THAT(Keys(KeyspacePrefix(first)), ElementsAre("a", "b", "c"));
  EXPECT_THAT(Keys(KeyspacePrefix(second)), IsEmpty());
  {
    Staging staging(*store_);
    second = *staging.AddCopyOf(first);
    staging.Retire(first);
    ASSERT_OK(staging.Commit(switch_nothing));
  }
  ASSERT_OK(SweepKeyspaces(*store_));
  EXPECT_THAT(Keys(KeyspacePrefix(first)), IsEmpty());
  EXPECT_THAT(Keys(KeyspacePrefix(second)), ElementsAre("a", "b", "c"));
}

TEST_F(StoreTest, TheSweepDeletesWhatACrashLeftStagedAndNothingInUse) {
  auto unfinished = std::make_unique<Staging>(*store_);
  const KeyspaceId space = *unfinished->Add();
  Put(KeyspacePrefix(space) + "a");
  ASSERT_OK(SweepKeyspaces(*store_));
  EXPECT_THAT(Keys(KeyspacePrefix(space)), ElementsAre("a"));

  // A crash leaves the keys, and no lock.
  const std::vector<std::string> marks = Keys(std::string(kUnusedKeyspaceArea));
  unfinished.reset();
  Put(KeyspacePrefix(space) + "a");
  Put(absl::StrCat(kUnusedKeyspaceArea, marks.at(0)));
  ASSERT_OK(SweepKeyspaces(*store_));
  EXPECT_THAT(Keys(KeyspacePrefix(space)), IsEmpty());
}

TEST(Codec, ACutRecordIsDataLoss) {
  const std::string record = Encoder().String("text").Take();
  Decoder decoder(absl::string_view(record).substr(0, 6));
  EXPECT_EQ(decoder.String(), "");
  EXPECT_THAT(decoder.Finish("user"), Fails(StatusCode::kDataLoss, "user"));
}

}  // namespace
}  // namespace dsline::store
