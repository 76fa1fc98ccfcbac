// A store hides a key that TreeSearch misses, by asking LMDB. So it is tested
// here alone.

#include "store/lmdb/tree_search.h"

#include <map>
#include <random>

#include "store/checksum.h"
#include "store/codec.h"
#include "store/lmdb/transaction.h"
#include "tests/support/files.h"
#include "tests/support/matchers.h"

namespace dsline::store::lmdb {
namespace {

// Keys that are spread evenly, with gaps, in clumps, and as text.
std::map<std::string, std::string> ItemsOfEverySpread() {
  std::mt19937 chance(22);
  std::map<std::string, std::string> items;
  for (uint32_t number = 1; number <= 5000; ++number) {
    const std::string value =
        absl::StrCat(number, std::string(chance() % 200, 'v'));
    items[Encoder("even..").Number(number).Take()] = value;
    items[Encoder("gaps..")
              .Number(static_cast<uint32_t>(chance() % 9000))
              .Take()] = value;
    items[Encoder("clumps").Number(chance() >> chance() % 32).Take()] = value;
    items[absl::StrCat("t", number * 7919)] = value;
  }
  return items;
}

TEST(LmdbTreeSearch, FindsEveryKeyHoweverTheKeysAreSpread) {
  const ScratchDirectory directory;
  MDB_env* environment = nullptr;
  ASSERT_EQ(mdb_env_create(&environment), MDB_SUCCESS);
  const std::shared_ptr<MDB_env> closing(environment, mdb_env_close);
  mdb_env_set_mapsize(environment, size_t{64} << 20);
  ASSERT_EQ(
      mdb_env_open(environment, directory.path().c_str(), MDB_NOTLS, 0600),
      MDB_SUCCESS);
  ASSERT_OK(Transaction::OpenTable(environment));
  const auto items = ItemsOfEverySpread();
  const auto writer = Transaction::Begin(environment, {.writes = true}).value();
  for (const auto& [key, value] : items) ASSERT_OK(writer->Put(key, value));
  ASSERT_OK(writer->Commit());
  MDB_stat tree;
  mdb_env_stat(environment, &tree);
  const auto snapshot =
      Transaction::Begin(environment, {.page_size = tree.ms_psize}).value();
  const std::optional<TreeSearch> search =
      TreeSearch::Of(snapshot->FindMap(), tree.ms_psize, /*commit=*/1);
  if (!search) FAIL() << "the commit cannot be searched";

  std::vector<std::string> keys;
  for (const auto& [key, value] : items) {
    ASSERT_EQ(
        search->Find(key),
        absl::StrCat(value, absl::string_view(ChecksumOf(key, value).data(),
                                              kChecksumSize)));
    ASSERT_EQ(search->Find(key + '\xFF'), "");
    keys.push_back(key);
  }
  std::shuffle(keys.begin(), keys.end(), std::mt19937(22));
  for (size_t first = 0; first < keys.size(); first += TreeSearch::kMaxKeys) {
    const auto some =
        absl::MakeConstSpan(keys).subspan(first, TreeSearch::kMaxKeys);
    absl::string_view found[TreeSearch::kMaxKeys];
    search->FindEach(some, found);
    for (size_t lane = 0; lane < some.size(); ++lane)
      ASSERT_EQ(found[lane], search->Find(some[lane]));
  }
}

}  // namespace
}  // namespace dsline::store::lmdb
