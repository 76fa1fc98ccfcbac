#include <algorithm>
#include <map>
#include <optional>
#include <random>
#include <set>
#include <tuple>

#include "tests/support/image_client.h"

namespace dsline {
namespace {

// Random work by several sessions, against a model that knows nothing of how
// the gateway keeps chains.

struct Thing {
  int owner;
  int tag;
  int note;
  int rank;
  // When it joined its owner's chain, and its tag's.
  int owned_since = 0;
  int tagged_since = 0;
};

// A put, an update or, without a thing, a delete.
struct Edit {
  int record;
  std::optional<Thing> thing;
};

struct Model {
  void Apply(Edit edit) {
    const auto old = things.find(edit.record);
    if (!edit.thing) {
      things.erase(old);
      return;
    }
    Thing& thing = *edit.thing;
    const bool exists = old != things.end();
    ++clock;
    thing.owned_since = exists && old->second.rank == thing.rank
                            ? old->second.owned_since
                            : clock;
    thing.tagged_since = exists && old->second.tag == thing.tag
                             ? old->second.tagged_since
                             : clock;
    things[edit.record] = thing;
  }

  std::vector<int> Chain(bool by_owner, int key) const {
    std::vector<int> records;
    for (const auto& [record, thing] : things) {
      if ((by_owner ? thing.owner : thing.tag) == key)
        records.push_back(record);
    }
    const auto place = [&](int record) {
      const Thing& thing = things.at(record);
      return by_owner ? std::pair(thing.rank, thing.owned_since)
                      : std::pair(0, thing.tagged_since);
    };
    std::sort(records.begin(), records.end(),
              [&](int a, int b) { return place(a) < place(b); });
    return records;
  }

  std::string Text(int record) const {
    const Thing& thing = things.at(record);
    return absl::StrCat("OWNER=", thing.owner, " TAG=", thing.tag,
                        " NOTE=", thing.note, " RANK=", thing.rank);
  }

  // By record.
  std::map<int, Thing> things;
  int clock = 0;
};

struct Actor {
  Base base;
  // The owner whose entries it has locked.
  std::optional<int> owner;
  // Its dynamic transaction.
  std::optional<std::vector<Edit>> draft;
};

class ImageModelTest : public ShopTest,
                       public ::testing::WithParamInterface<unsigned> {
 protected:
  static constexpr int kOwners = 5;
  static constexpr int kTags = 6;

  void SetUp() override {
    CreateImage(R"(BEGIN DATA BASE SHOP;
      ITEMS: OWNER, I1; TAG, I1; NOTE, I1; RANK, K1; SETS:
      N: OWNERS, M; E: OWNER (1); C: 9;
      N: TAGS, A; E: TAG (1); C: 9;
      N: THINGS, D; E: OWNER (!OWNERS (RANK)), TAG (TAGS), NOTE, RANK; C: 9999;
      END.)");
    ASSERT_OK(ImportImage("SHOP", {{"OWNERS.exp", "0\n1\n2\n3\n4\n"}}));
    ASSERT_OK(Change("settings { critical_update: CRITICAL_UPDATE_ON }"));
    while (actors_.size() < 4) actors_.push_back({Open(1)});
  }

  int Below(size_t limit) { return static_cast<int>(random_() % limit); }

  Model ViewOf(const Actor& actor) const {
    Model view = committed_;
    for (const Edit& edit : actor.draft.value_or(std::vector<Edit>()))
      view.Apply(edit);
    return view;
  }

  void Act(Actor& actor) {
    if (!actor.owner) return TakeLock(actor);
    const int choice = Below(20);
    if (choice < 7) return Put(actor);
    if (choice < 14) return UpdateOrDelete(actor, /*deleting=*/choice < 10);
    if (choice < 17) return BeginOrEnd(actor);
    if (choice < 19) return Unlock(actor);
    ASSERT_OK(actor.base.session().Run("SignOut"));
    actor = {Open(1)};
  }

  void TakeLock(Actor& actor) {
    const int owner = Below(kOwners);
    const bool taken =
        std::any_of(actors_.begin(), actors_.end(),
                    [&](const Actor& other) { return other.owner == owner; });
    ASSERT_EQ(actor.base.LockWhere(6, "THINGS", "OWNER", owner),
              taken ? 25 : 0);
    if (!taken) actor.owner = owner;
  }

  static void Unlock(Actor& actor) {
    const bool held = actor.draft && !actor.draft->empty();
    ASSERT_EQ(actor.base.Unlock(), held ? -230 : 0);
    if (!held) actor.owner.reset();
  }

  void BeginOrEnd(Actor& actor) {
    const bool undoing = Below(3) == 0;
    ASSERT_EQ(actor.base.Do(!actor.draft ? "XBegin"
                            : undoing    ? "XUndo"
                                         : "XEnd",
                            1),
              0);
    if (!actor.draft) {
      actor.draft.emplace();
      return;
    }
    if (!undoing) committed_ = ViewOf(actor);
    actor.draft.reset();
  }

  static Entry Values(const Thing& thing) {
    return {{"OWNER", thing.owner},
            {"TAG", thing.tag},
            {"NOTE", thing.note},
            {"RANK", thing.rank}};
  }

  Thing AnyThing(const Actor& actor) {
    return {*actor.owner, Below(kTags), Below(99), Below(3)};
  }

  void Note(Actor& actor, const Edit& edit) {
    if (actor.draft) {
      actor.draft->push_back(edit);
    } else {
      committed_.Apply(edit);
    }
  }

  void Put(Actor& actor) {
    const Thing thing = AnyThing(actor);
    const Result put = actor.base.Put("THINGS", Values(thing));
    ASSERT_EQ(put, 0);
    for (const Actor& any : actors_) {
      const Model view = ViewOf(any);
      // Others still see what its own transaction has deleted.
      if (&any != &actor && committed_.things.contains(put.status.record()))
        continue;
      ASSERT_FALSE(view.things.contains(put.status.record()));
    }
    Note(actor, {put.status.record(), thing});
  }

  void UpdateOrDelete(Actor& actor, bool deleting) {
    const Model view = ViewOf(actor);
    if (view.things.empty()) return;
    const std::vector<int> own = view.Chain(/*by_owner=*/true, *actor.owner);
    const int record =
        own.empty() ? view.things.begin()->first : own[Below(own.size())];
    ASSERT_EQ(actor.base.Get("THINGS", 4, record).data, view.Text(record));
    const Thing thing = AnyThing(actor);
    ASSERT_EQ(deleting ? actor.base.Delete("THINGS")
                       : actor.base.Update("THINGS", Values(thing)),
              own.empty() ? -12 : 0);
    if (own.empty()) return;
    Note(actor, {record, deleting ? std::nullopt : std::optional(thing)});
  }

  void CheckChain(const Actor& actor) {
    const Model view = ViewOf(actor);
    const bool by_owner = Below(2) == 0;
    const int key = Below(by_owner ? kOwners : kTags);
    const std::vector<int> chain = view.Chain(by_owner, key);
    const Result found =
        actor.base.Find("THINGS", by_owner ? "OWNER" : "TAG", key);
    ASSERT_EQ(found, chain.empty() && !by_owner ? 17 : 0);
    if (found != 0) return;
    const auto size = static_cast<int>(chain.size());
    const auto at = [&](int index) {
      return index >= 0 && index < size ? chain[index] : 0;
    };
    ASSERT_THAT(found.place(), ElementsAre(0, size, at(size - 1), at(0)));
    const bool forward = Below(2) == 0;
    for (int step = 0; step < size; ++step) {
      const int index = forward ? step : size - 1 - step;
      const Result read = actor.base.Get("THINGS", forward ? 5 : 6);
      ASSERT_THAT(read.place(),
                  ElementsAre(at(index), 0, at(index - 1), at(index + 1)));
      ASSERT_EQ(read.data, view.Text(at(index)));
    }
    ASSERT_EQ(actor.base.Get("THINGS", forward ? 5 : 6), forward ? 15 : 14);
  }

  void CheckSets(const Actor& actor) const {
    const Model view = ViewOf(actor);
    std::set<std::string> tags;
    ASSERT_EQ(actor.base.Close(3, "THINGS"), 0);
    for (const auto& [record, thing] : view.things) {
      const Result read = actor.base.Get("THINGS", 2);
      ASSERT_EQ(read.status.record(), record);
      ASSERT_EQ(read.data, view.Text(record));
      tags.insert(absl::StrCat(thing.tag));
    }
    ASSERT_EQ(actor.base.Get("THINGS", 2), 11);
    ASSERT_EQ(actor.base.Close(3, "TAGS"), 0);
    ASSERT_THAT(actor.base.ReadOn("TAGS", 2, "TAG"),
                ::testing::UnorderedElementsAreArray(tags));
  }

  std::mt19937 random_{GetParam()};
  Model committed_;
  std::vector<Actor> actors_;
};

TEST_P(ImageModelTest, TheGatewayAgreesWithTheModel) {
  for (int step = 1; step <= 500 && !HasFailure(); ++step) {
    SCOPED_TRACE(step);
    Act(actors_[Below(actors_.size())]);
    CheckChain(actors_[Below(actors_.size())]);
    if (step % 25 == 0) CheckSets(actors_[Below(actors_.size())]);
  }
  EXPECT_GT(committed_.clock, 50);
}

INSTANTIATE_TEST_SUITE_P(Seeds, ImageModelTest, ::testing::Values(1, 2, 3));

}  // namespace
}  // namespace dsline
