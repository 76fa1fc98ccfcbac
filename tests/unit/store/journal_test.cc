#include "store/lmdb/journal.h"

#include <map>

#include "common/files/files.h"
#include "common/status.h"
#include "store/lmdb/flush_queue.h"
#include "store/lmdb/recent_writes.h"
#include "store/lmdb/store.h"
#include "tests/support/files.h"
#include "tests/support/matchers.h"
#include "tests/support/property.h"

namespace dsline::store::lmdb {
namespace {

using Contents = std::map<std::string, std::string>;

Contents ContentsOf(Reader& reader) {
  Contents contents;
  EXPECT_OK(ForEach(reader, "", [&](const KeyValue& item) {
    contents.emplace(item.key, item.value);
    return absl::OkStatus();
  }));
  return contents;
}

std::string Encoded(const PendingWrites& writes) {
  Encoder bytes;
  Journal::Encode(writes, bytes);
  return bytes.Take();
}

// Each test leaves journals as a crash would, beside a store that has a = old.
class LmdbJournalTest : public ::testing::Test {
 protected:
  void SetUp() override {
    ASSERT_OK(OpenStore(directory_.path()).value()->Update([](Writer& writer) {
      return writer.Put("a", "old");
    }));
  }

  void Leave(const char* name, Journal::Heading heading,
             const std::vector<PendingWrites>& commits) {
    const auto journal =
        Journal::Open(directory_.path() / name, [](const PendingWrites&) {
        }).value();
    for (const PendingWrites& writes : commits)
      ASSERT_OK(journal->Append(heading, Encoded(writes)));
  }

  // Changes the first byte of `text` in journal.1.
  void Spoil(const std::string& text) {
    std::string bytes = ReadFile(directory_.path() / "journal.1").value();
    ++bytes.at(bytes.find(text));
    directory_.Write("journal.1", bytes);
  }

  absl::StatusOr<Contents> Reopened() {
    ASSIGN_OR_RETURN(const auto store, OpenStore(directory_.path()));
    return ContentsOf(**store->Snapshot());
  }

  static constexpr uint64_t kRun = 0x1122334455667788;
  const ScratchDirectory directory_;
};

TEST_F(LmdbJournalTest, RunsAreReplayedInTheirOrderAndThenRemoved) {
  Leave("journal.1", {kRun + 1}, {{{"b", "2"}, {"c", std::nullopt}}});
  Leave("journal.2", {kRun},
        {{{"b", "1"}, {"c", "1"}}, {{"a", std::nullopt}, {"d", ""}}});
  const Contents wanted = {{"b", "2"}, {"d", ""}};
  EXPECT_EQ(Reopened().value(), wanted);
  EXPECT_FALSE(exists(directory_.path() / "journal.1"));
  EXPECT_FALSE(exists(directory_.path() / "journal.2"));
  EXPECT_EQ(Reopened().value(), wanted);
}

TEST_F(LmdbJournalTest, ALastCommitThatIsTornIsDroppedWhole) {
  Leave("journal.1", {kRun},
        {{{"a", "first"}}, {{"a", "second"}, {"b", "torn"}}});
  Spoil("torn");
  EXPECT_EQ(Reopened().value(), (Contents{{"a", "first"}}));
}

TEST_F(LmdbJournalTest, DamageBeforeTheLastCommitIsRefusedByName) {
  Leave("journal.1", {kRun}, {{{"a", "first"}}, {{"b", "second"}}});
  Spoil("first");
  EXPECT_THAT(Reopened(), Fails(StatusCode::kDataLoss, "journal.1 is damaged"));
  Spoil("dsline");
  EXPECT_THAT(Reopened(), Fails(StatusCode::kDataLoss, "is no journal"));
}

TEST_F(LmdbJournalTest, TheLastCommitOfTheEarlierRunCannotHaveBeenTorn) {
  Leave("journal.1", {kRun}, {{{"a", "first"}}, {{"b", "second"}}});
  Leave("journal.2", {kRun + 1}, {{{"c", "third"}}});
  Spoil("second");
  EXPECT_THAT(Reopened(), Fails(StatusCode::kDataLoss, "journal.1 is damaged"));
}

TEST_F(LmdbJournalTest, AFirstCommitThatIsTornLeavesTheEarlierRun) {
  Leave("journal.1", {kRun + 1}, {{{"b", "torn"}}});
  Leave("journal.2", {kRun}, {{{"a", "first"}}});
  Spoil("torn");
  EXPECT_EQ(Reopened().value(), (Contents{{"a", "first"}}));
}

TEST_F(LmdbJournalTest, ATruncatedJournalIsRefusedByName) {
  Leave("journal.1", {kRun}, {{{"a", std::string(5000, 'x')}}});
  std::filesystem::resize_file(directory_.path() / "journal.1", 4096);
  EXPECT_THAT(Reopened(),
              Fails(StatusCode::kDataLoss, "journal.1 is truncated"));
}

TEST_F(LmdbJournalTest, AJournalOfALaterStateOfTheStoreIsRefused) {
  Leave("journal.1", {.run = kRun, .transactions = 99}, {{{"a", "new"}}});
  EXPECT_THAT(Reopened(), Fails(StatusCode::kDataLoss, "newer than the store"));
}

TEST_F(LmdbJournalTest, WhatAnEarlierRunLeftInTheFileIsNotReplayed) {
  {
    const auto journal = Journal::Open(directory_.path() / "journal.1",
                                       [](const PendingWrites&) {})
                             .value();
    ASSERT_OK(journal->Append({kRun}, Encoded({{"a", "one"}})));
    ASSERT_OK(journal->Append({kRun}, Encoded({{"b", "stale"}})));
    ASSERT_OK(journal->Retire());
    ASSERT_OK(journal->Append({kRun + 1}, Encoded({{"a", "two"}})));
  }
  EXPECT_EQ(Reopened().value(), (Contents{{"a", "two"}}));
}

TEST_F(LmdbJournalTest, SnapshotsAndOrderHoldThroughCheckpointsAndBulkWrites) {
  Contents model = {{"a", "old"}};
  {
    const auto store = OpenStore(directory_.path()).value();
    std::vector<std::pair<std::unique_ptr<Reader>, Contents>> snapshots;
    // Several journals' worth, with one commit too large for any.
    for (int round = 0; round < 150; ++round) {
      const std::string key = absl::StrCat("k", round % 7);
      model[key] = absl::StrCat(
          round, std::string(round == 130 ? 3'000'000 : 150'000, 'x'));
      const auto put = [&](Writer& writer) {
        return writer.Put(key, model[key]);
      };
      ASSERT_OK(round == 120 ? store->UpdateInBulk(put) : store->Update(put));
      if (round % 12 == 0)
        snapshots.emplace_back(store->Snapshot().value(), model);
    }
    for (const auto& [snapshot, then] : snapshots)
      EXPECT_TRUE(ContentsOf(*snapshot) == then);
  }
  EXPECT_TRUE(Reopened().value() == model);
}

TEST_F(LmdbJournalTest, AStoreThatWasInUseIsRefusedWithoutItsJournals) {
  const ScratchDirectory copy;
  {
    const auto store = OpenStore(directory_.path()).value();
    ASSERT_OK(
        store->Update([](Writer& writer) { return writer.Put("b", ""); }));
    ASSERT_OK(store->UpdateInBulk(
        [](Writer& writer) { return writer.Put("c", ""); }));
    EXPECT_EQ(ContentsOf(**store->Snapshot()).size(), 3);
    EXPECT_FALSE(
        (*(*store->Snapshot())->NewCursor())->SeekBefore("a")->has_value());
    std::filesystem::copy(directory_.path() / "data.mdb", copy.path());
  }
  EXPECT_THAT(OpenStore(copy.path()).status(),
              Fails(StatusCode::kDataLoss, "journal.1 is missing"));
  copy.Write("journal.1", "");
  copy.Write("journal.2", "");
  EXPECT_EQ(OpenStore(copy.path()).value()->Latest("a").value(), "old");
}

TEST(LmdbFlushQueue, CommitsThatRestOnAFailedFlushFailToo) {
  std::vector<uint64_t> flushed;
  FlushQueue::Ticket second;
  FlushQueue queue([&](const FlushQueue::Batch& batch) {
    flushed.push_back(batch.last_commit);
    if (batch.last_commit > 2) return absl::OkStatus();
    queue.Add(3, {{"c", ""}});
    second = queue.last();
    return ResourceExhausted("full");
  });
  queue.Add(1, {{"a", ""}});
  queue.Add(2, {{"b", ""}});
  EXPECT_FALSE(queue.Recover());
  const FlushQueue::Ticket first = queue.last();
  EXPECT_THAT(queue.Await(first),
              Fails(StatusCode::kResourceExhausted, "full"));
  EXPECT_TRUE(queue.Recover());
  queue.Add(4, {{"d", ""}});
  EXPECT_OK(queue.Await(queue.last()));
  EXPECT_THAT(queue.Await(second),
              Fails(StatusCode::kResourceExhausted, "full"));
  EXPECT_THAT(flushed, ElementsAre(2, 4));
}

// Whether a random walk of a cursor meets what it would in `model`.
bool WalksLike(Reader& reader, const Contents& model) {
  const auto cursor = reader.NewCursor().value();
  auto at = model.end();
  const auto before = [&](auto place) {
    return place == model.begin() ? model.end() : std::prev(place);
  };
  for (int step = 0; step < 30; ++step) {
    const std::string key = AnyOf("abc", Between(1, 2));
    const int move = Between(0, at == model.end() ? 1 : 3);
    const std::optional<KeyValue> item = (move == 0 ? cursor->SeekAtOrAfter(key)
                                          : move == 1 ? cursor->SeekBefore(key)
                                          : move == 2 ? cursor->Next()
                                                      : cursor->Previous())
                                             .value();
    if (move <= 1) at = model.lower_bound(key);
    if (move == 2) ++at;
    if (move % 2 == 1) at = before(at);
    if (item ? at == model.end() || item->key != at->first ||
                   item->value != at->second
             : at != model.end())
      return false;
    if (reader.Get(key)->has_value() != model.contains(key)) return false;
  }
  return true;
}

TEST_F(LmdbJournalTest, RecentWritesReadAsOfEachCommit) {
  const auto store = OpenStore(directory_.path()).value();
  ForAll([&]() -> std::string {
    Contents model = {{"a", "old"}};
    const auto lower = std::make_shared<RecentWrites>();
    const auto upper = std::make_shared<RecentWrites>();
    std::vector<std::pair<std::unique_ptr<Reader>, Contents>> views;
    for (int commit = 0; commit < 8; ++commit) {
      PendingWrites writes;
      for (int count = Between(1, 4); count > 0; --count) {
        const std::string key = AnyOf("abc", Between(1, 2));
        model.erase(key);
        writes[key] = Between(0, 2) == 0
                          ? std::nullopt
                          : std::optional(model[key] = absl::StrCat(commit));
      }
      RecentWrites& recent = commit < 4 ? *lower : *upper;
      recent.Add({{AnyOf("abc", Between(1, 2)), "never flushed"}});
      recent.DropAfter(commit % 4);
      recent.Add(std::move(writes));
      views.emplace_back(
          RecentWrites::Over(
              RecentWrites::Over(*store->Snapshot(), lower, lower->commits()),
              upper, upper->commits()),
          model);
    }
    for (const auto& [view, then] : views) {
      if (!WalksLike(*view, then)) return "a view differs from its model";
    }
    return "";
  });
}

}  // namespace
}  // namespace dsline::store::lmdb
