#include "common/lru_cache.h"

#include "tests/support/matchers.h"

namespace dsline {
namespace {

TEST(LruCache, DropsWhatWasUsedLeastRecentlyToStayInItsSize) {
  LruCache<int> cache(10);
  const auto keep = [&](const std::string& key, int bytes) {
    cache.Keep(key, std::make_shared<int>(bytes), bytes);
  };
  keep("a", 4);
  keep("b", 4);
  EXPECT_EQ(*cache.Find("a"), 4);
  keep("c", 4);
  EXPECT_EQ(cache.Find("b"), nullptr);
  keep("a", 6);
  EXPECT_EQ(*cache.Find("a") + *cache.Find("c"), 10);
  keep("too large", 11);
  EXPECT_EQ(cache.Find("too large"), nullptr);
}

}  // namespace
}  // namespace dsline
