#include "store/lmdb/reserve.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <algorithm>

namespace dsline::store::lmdb {
namespace {

// Half is for the pages that a delete rewrites, and half for its log records.
constexpr size_t kLargest = size_t{32} << 20;
constexpr size_t kSmallest = size_t{16} << 10;

struct statvfs DiscOf(int file) {
  struct statvfs disc {};
  fstatvfs(file, &disc);
  return disc;
}

}  // namespace

DiscReserve::DiscReserve(const std::filesystem::path& directory)
    : file_(open(directory.c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC,
                 S_IRUSR | S_IWUSR)) {
  Refill();
}

DiscReserve::~DiscReserve() {
  if (file_ >= 0) close(file_);
}

bool DiscReserve::ReleaseIfNeeded() const {
  const struct statvfs disc = DiscOf(file_);
  return disc.f_bavail * disc.f_frsize < kLargest && ftruncate(file_, 0) == 0;
}

void DiscReserve::Refill() const {
  constexpr size_t kPartOfASmallDisc = 8;
  const struct statvfs disc = DiscOf(file_);
  size_t size = std::min<size_t>(
      kLargest, disc.f_blocks * disc.f_frsize / kPartOfASmallDisc);
  while (size >= kSmallest && fallocate(file_, FALLOC_FL_KEEP_SIZE, 0,
                                        static_cast<off_t>(size)) != 0)
    size /= 2;
}

}  // namespace dsline::store::lmdb
