#ifndef DSLINE_STORE_LMDB_RESERVE_H_
#define DSLINE_STORE_LMDB_RESERVE_H_

#include <filesystem>

namespace dsline::store::lmdb {

// Reserves disc space so that data can be deleted on a full disc. LMDB writes
// new pages before it frees old pages, so without this not even a purge could
// run. The space is held by a nameless file, which vanishes with this object.
// The reserve takes what space it can get, perhaps none.
class DiscReserve {
 public:
  explicit DiscReserve(const std::filesystem::path& directory);
  ~DiscReserve();
  DiscReserve(const DiscReserve&) = delete;
  DiscReserve& operator=(const DiscReserve&) = delete;

  // Frees the reserved space if the disc is nearly full, and returns whether it
  // did.
  bool ReleaseIfNeeded() const;
  void Refill() const;

 private:
  const int file_;
};

}  // namespace dsline::store::lmdb

#endif  // DSLINE_STORE_LMDB_RESERVE_H_
