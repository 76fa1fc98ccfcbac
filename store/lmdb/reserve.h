#ifndef DSLINE_STORE_LMDB_RESERVE_H_
#define DSLINE_STORE_LMDB_RESERVE_H_

#include <filesystem>

namespace dsline::store::lmdb {

// A file that keeps some of the disc for deletions. LMDB writes new pages
// before it frees old ones, so on a full disc not even a purge could run. The
// file has no name, and goes with this object. It holds what it can get,
// perhaps nothing.
class DiscReserve {
 public:
  explicit DiscReserve(const std::filesystem::path& directory);
  ~DiscReserve();
  DiscReserve(const DiscReserve&) = delete;
  DiscReserve& operator=(const DiscReserve&) = delete;

  // Gives its space back if the disc is nearly full, and says whether it did.
  bool ReleaseIfNeeded() const;
  void Refill() const;

 private:
  const int file_;
};

}  // namespace dsline::store::lmdb

#endif  // DSLINE_STORE_LMDB_RESERVE_H_
