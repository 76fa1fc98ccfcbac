#ifndef DSLINE_BACKENDS_MULTIVALUE_LOCAL_FILE_CACHE_H_
#define DSLINE_BACKENDS_MULTIVALUE_LOCAL_FILE_CACHE_H_

#include <functional>
#include <memory>

#include "backends/multivalue/account.h"
#include "backends/multivalue/write_set.h"
#include "common/lru_cache.h"
#include "store/store.h"

namespace dsline::multivalue {

// The descriptions of local files, with their formulas compiled. Each is kept
// with what it was made from, which whoever takes it compares with the store.
// So nothing need tell the cache of a change, even on another gateway.
// Thread-safe.
class FileCache {
 public:
  // Opens the same account anew, on this reader.
  using Reopen = std::function<absl::StatusOr<std::unique_ptr<Account>>(
      std::shared_ptr<store::Reader>)>;

  explicit FileCache(store::Store& store) : store_(store) {}

  // Has `account`, which was opened on `snapshot` for the process that has
  // `writes`, take its descriptions from here. The cache and `writes` must
  // outlive the result.
  std::unique_ptr<Account> Serve(std::unique_ptr<Account> account,
                                 std::shared_ptr<store::Reader> snapshot,
                                 const WriteSet& writes, Reopen reopen);

 private:
  struct Entry;
  class CachingAccount;

  store::Store& store_;
  LruCache<Entry> entries_{size_t{48} << 20};
};

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_LOCAL_FILE_CACHE_H_
