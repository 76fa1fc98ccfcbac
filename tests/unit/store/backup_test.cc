#include "store/backup.h"

#include <map>

#include "common/status.h"
#include "store/codec.h"
#include "store/format.h"
#include "store/keyspaces.h"
#include "tests/support/files.h"
#include "tests/support/matchers.h"

namespace dsline::store {
namespace {

using Map = std::map<std::string, std::string>;

Map ItemsOf(Store& store) {
  Map items;
  EXPECT_OK(ForEach(**store.Snapshot(), "", [&](const KeyValue& item) {
    items.emplace(item.key, item.value);
    return absl::OkStatus();
  }));
  return items;
}

class BackupTest : public ::testing::Test {
 protected:
  std::string BackUp(const Map& items) {
    EXPECT_OK(EnsureFormat(*source_));
    EXPECT_OK(source_->Update([&](Writer& writer) {
      for (const auto& [key, value] : items)
        RETURN_IF_ERROR(writer.Put(key, value));
      return absl::OkStatus();
    }));
    std::string file;
    EXPECT_OK(
        WriteBackup(**source_->Snapshot(), {}, [&](absl::string_view piece) {
          absl::StrAppend(&file, piece);
          return absl::OkStatus();
        }));
    return file;
  }

  absl::Status RestoreFrom(const std::string& file) {
    return Restore([&](ByteSink sink) { return sink(file); }, *target_);
  }

  ScratchDirectory from_;
  ScratchDirectory to_;
  const std::unique_ptr<Store> source_ = from_.OpenStore();
  const std::unique_ptr<Store> target_ = to_.OpenStore();
};

TEST_F(BackupTest, EverythingComesBackButSessionsAndUnusedSpaces) {
  ASSERT_OK(EnsureFormat(*source_));
  Staging staging(*source_);
  const std::string staged = KeyspacePrefix(*staging.Add()) + "x";
  const std::string file = BackUp({{"Cempty", ""},
                                   {"Clarge", std::string(3 << 20, 'x')},
                                   {"Sz", Hex("00 FF")},
                                   {"Tsession", ""},
                                   {staged, ""}});
  ASSERT_OK(RestoreFrom(file));
  Map expected = ItemsOf(*source_);
  std::erase_if(expected, [&](const auto& item) {
    return item.first == staged || item.first[0] == 'T' || item.first[0] == 'U';
  });
  EXPECT_EQ(expected.size(), 5);
  EXPECT_TRUE(ItemsOf(*target_) == expected);
  EXPECT_THAT(RestoreFrom(file),
              Fails(StatusCode::kFailedPrecondition, "not empty"));
}

TEST_F(BackupTest, AnyCutOrChangedByteIsRefusedAndLeavesNothing) {
  const std::string file = BackUp({{"Ca", "1"}});
  for (size_t at = 0; at < file.size(); ++at) {
    EXPECT_THAT(RestoreFrom(file.substr(0, at)),
                Fails(StatusCode::kDataLoss, "truncated"))
        << at;
    std::string changed = file;
    changed[at] ^= 1;
    EXPECT_FALSE(RestoreFrom(changed).ok()) << at;
    ASSERT_THAT(ItemsOf(*target_), IsEmpty()) << at;
  }
  EXPECT_THAT(RestoreFrom(file + "x"), Fails(StatusCode::kDataLoss, "damaged"));
  EXPECT_THAT(RestoreFrom("SQLite format 3"),
              Fails(StatusCode::kFailedPrecondition, "not a dsline backup"));
  EXPECT_THAT(RestoreFrom(file.substr(0, 16) +
                          Encoder().Number(kFormatVersion + 1).Take()),
              Fails(StatusCode::kFailedPrecondition, "use a newer dsline"));
}

TEST_F(BackupTest, AStoreIsRefusedUntilItsRestoreHasBeenRunToTheEnd) {
  const std::string file = BackUp({{"Ca", "1"}});
  ASSERT_OK(target_->Update([](Writer& writer) {
    RETURN_IF_ERROR(writer.Put("Cleft by a crash", ""));
    return writer.Put(kRestoringKey, "");
  }));
  EXPECT_THAT(EnsureFormat(*target_),
              Fails(StatusCode::kFailedPrecondition, "has not finished"));
  ASSERT_OK(RestoreFrom(file));
  EXPECT_EQ(ItemsOf(*target_), ItemsOf(*source_));
}

}  // namespace

}  // namespace dsline::store
