// Single bytes of data.mdb go bad. Every read must then be right or fail.

#include "store/damage.h"

#include <fcntl.h>
#include <unistd.h>

#include <map>
#include <random>

#include "common/files/files.h"
#include "common/status.h"
#include "common/variables.h"
#include "store/lmdb/store.h"
#include "tests/support/files.h"
#include "tests/support/matchers.h"

namespace dsline::store {
namespace {

using Model = std::map<std::string, std::string>;

constexpr size_t kPage = 4096;

class LmdbDamageTest : public ::testing::Test {
 protected:
  // Three tables, with large values, and with freed pages that hold old ones.
  void SetUp() override {
    const auto store = lmdb::OpenStore(directory_.path()).value();
    for (int round = 0; round < 6; ++round) {
      ASSERT_OK(store->UpdateInBulk([&](Writer& writer) {
        for (int i = 0; i < 300; ++i) {
          const std::string key = KeyOf(chance_() % kKeys);
          const size_t size = i == 0 ? 9000 : 40;
          model_[key] = std::string(size, static_cast<char>('a' + round));
          RETURN_IF_ERROR(writer.Put(key, model_[key]));
        }
        return absl::OkStatus();
      }));
    }
    original_ = ReadFile(file_).value();
  }

  static std::string KeyOf(size_t number) {
    return absl::StrCat(std::string(1, static_cast<char>('a' + number % 3)),
                        "key", 1000 + number);
  }

  void Flip(size_t offset, unsigned mask) const {
    const int file = open(file_.c_str(), O_WRONLY | O_CLOEXEC);
    const char byte = static_cast<char>(original_[offset] ^ mask);
    ASSERT_EQ(pwrite(file, &byte, 1, static_cast<off_t>(offset)), 1);
    close(file);
  }

  // Gives how many reads failed.
  int CheckEveryRead(Store& store) const {
    const auto snapshot = store.Snapshot().value();
    int failures = 0;
    const auto failed = [&](const absl::Status& status) {
      EXPECT_TRUE(status.ok() || DamagedKeyOf(status)) << status;
      failures += status.ok() ? 0 : 1;
      return !status.ok();
    };
    for (size_t number = 0; number < kKeys; ++number) {
      const auto value = snapshot->Get(KeyOf(number));
      if (failed(value.status())) continue;
      const auto known = model_.find(KeyOf(number));
      if (known == model_.end() ? value->has_value() : *value != known->second)
        ADD_FAILURE() << KeyOf(number);
    }
    for (const char* table : {"a", "b", "c"}) {
      Model read;
      if (failed(ForEach(*snapshot, table, [&](const KeyValue& item) {
            read.emplace(item.key, item.value);
            return absl::OkStatus();
          })))
        continue;
      EXPECT_TRUE(read == Model(model_.lower_bound(table),
                                model_.lower_bound(absl::StrCat(table, "z"))))
          << table;
    }
    return failures;
  }

  // Opens the store with one byte changed, and says whether that was noticed.
  bool TryFlip(size_t offset, unsigned mask) {
    SCOPED_TRACE(absl::StrCat("byte ", offset, " of page ", offset / kPage,
                              ", mask ", mask));
    Flip(offset, mask);
    const auto store = lmdb::OpenStore(directory_.path());
    EXPECT_TRUE(store.ok() || absl::IsDataLoss(store.status()))
        << store.status();
    const bool noticed = !store.ok() || CheckEveryRead(**store) > 0 ||
                         !(*store)->CheckWritable().ok();
    Flip(offset, 0);
    return noticed;
  }

  // Where the current value of some item of the middle table lies.
  size_t OffsetOfKey() const {
    for (auto item = model_.lower_bound("bkey1400");; ++item) {
      const std::string stored = item->first + item->second;
      const size_t offset = original_.find(stored);
      if (offset != std::string::npos &&
          original_.find(stored, offset + 1) == std::string::npos)
        return offset;
    }
  }

  static constexpr size_t kKeys = 900;
  const int flips_ = std::stoi(Variable("DSLINE_TEST_FLIPS").value_or("200"));
  const ScratchDirectory directory_;
  const std::filesystem::path file_ = directory_.path() / "data.mdb";
  std::mt19937 chance_{49};
  Model model_;
  std::string original_;
};

TEST_F(LmdbDamageTest, AFlipAnywhereGivesRightValuesOrAnError) {
  int noticed = 0;
  for (int flip = 0; flip < flips_; ++flip)
    noticed +=
        TryFlip(chance_() % original_.size(), 1U << chance_() % 8) ? 1 : 0;
  EXPECT_GT(noticed, flips_ / 20);
}

TEST_F(LmdbDamageTest, SoDoesOneInAPagesHeaderOrItsLastNodes) {
  for (int flip = 0; flip < flips_; ++flip) {
    const size_t within =
        chance_() % 2 == 0 ? chance_() % 24 : kPage - 1 - chance_() % 100;
    TryFlip(chance_() % (original_.size() / kPage) * kPage + within,
            static_cast<unsigned>(1 + chance_() % 255));
  }
}

TEST_F(LmdbDamageTest, SoDoesOneInAMetaPage) {
  constexpr size_t kMetaSize = 152;
  for (const size_t page : {0, 1}) {
    for (size_t offset = 0; offset < kMetaSize; ++offset) {
      for (const unsigned mask :
           offset % 8 == 0 ? std::vector{1U, 2U, 14U} : std::vector{4U})
        TryFlip(page * kPage + offset, mask);
    }
  }
}

TEST_F(LmdbDamageTest, ADamagedValueFailsOnlyItsOwnReadsAndCanBeReplaced) {
  const size_t offset = OffsetOfKey();
  const std::string key = original_.substr(offset, KeyOf(0).size());
  Flip(offset + 20, 1);
  const auto store = lmdb::OpenStore(directory_.path()).value();
  EXPECT_EQ(DamagedKeyOf(store->Latest(key).status()), key);
  // The item, and the scan of its table.
  EXPECT_EQ(CheckEveryRead(*store), 2);
  ASSERT_OK(store->Update(
      [&](Writer& writer) { return writer.Put(key, model_[key]); }));
  EXPECT_EQ(store->Latest(key).value(), model_[key]);
}

TEST_F(LmdbDamageTest, ADamagedPageLeavesTheRestReadableAndTakesNoChanges) {
  constexpr size_t kEndOfOffsets = 12;
  Flip(OffsetOfKey() / kPage * kPage + kEndOfOffsets, 2);
  const auto store = lmdb::OpenStore(directory_.path()).value();
  EXPECT_THAT(CheckEveryRead(*store),
              AllOf(::testing::Gt(1), ::testing::Lt(100)));
  EXPECT_THAT(store->SurveyFiles().value(),
              ElementsAre(HasSubstr("is damaged")));
  EXPECT_THAT(store->Update([](Writer& writer) { return writer.Put("a", ""); }),
              Fails(StatusCode::kDataLoss, "takes no changes"));
}

TEST_F(LmdbDamageTest, ALeafThatGoesBadWhileTheStoreIsOpenIsNoticed) {
  const auto store = lmdb::OpenStore(directory_.path()).value();
  const size_t key = OffsetOfKey();
  const size_t count = key / kPage * kPage + 12;
  // A key, its value, and the page's count of items, which is lowered.
  const auto lower =
      static_cast<unsigned>((original_[count] ^ (original_[count] - 2)) & 0xFF);
  for (const auto& [offset, mask] :
       {std::pair(key + 5, 8U), {key + 20, 1U}, {count, lower}}) {
    Flip(offset, mask);
    EXPECT_GT(CheckEveryRead(*store), 0);
    Flip(offset, 0);
  }
  EXPECT_THAT(store->SurveyFiles().value(), IsEmpty());
  Flip(count, lower);
  EXPECT_THAT(store->SurveyFiles().value(), Not(IsEmpty()));
  EXPECT_FALSE(store->CheckWritable().ok());
}

}  // namespace
}  // namespace dsline::store
