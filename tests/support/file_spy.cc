// Preloaded into dsline, this stands between it and the files under the
// directory SPY_ROOT.
//
//   SPY_TRACE      A file to which each change is appended, for
//                  tests/e2e/power_cuts.py: a line of words, then any data.
//   SPY_FAIL_META  While this file exists, the next write of one of LMDB's meta
//                  pages fails with EIO, and removes it.
//   SPY_OLD_KERNEL If set, close_range() fails.

#include <dlfcn.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <unistd.h>

#include <cerrno>
#include <climits>
#include <cstdarg>
#include <cstdio>
#include <cstdlib>
#include <mutex>
#include <string>

namespace {

// The C library's own function of that name.
#define REAL(function) \
  reinterpret_cast<decltype(&(function))>(dlsym(RTLD_NEXT, #function))

// Held from a call to its line, so that the trace has the true order.
std::recursive_mutex tracing;

// Empty unless it is a named file or a directory under the root.
std::string PathOf(int file) {
  const char* const root = std::getenv("SPY_ROOT");
  char path[PATH_MAX];
  const ssize_t size = readlink(
      ("/proc/self/fd/" + std::to_string(file)).c_str(), path, sizeof path);
  const std::string found(path, size > 0 ? size : 0);
  const bool watched = root != nullptr && found.starts_with(root) &&
                       !found.ends_with("(deleted)") &&
                       !found.ends_with("lock.mdb");
  return watched ? found : "";
}

bool IsWatched(const std::string& path) {
  const char* const root = std::getenv("SPY_ROOT");
  return root != nullptr && path.starts_with(root);
}

void Trace(const std::string& words, const std::string& data = "") {
  const char* const name = std::getenv("SPY_TRACE");
  if (name == nullptr) return;
  const int error = errno;
  static const int trace = open(name, O_WRONLY | O_APPEND | O_CLOEXEC);
  const std::string record =
      words + " " + std::to_string(data.size()) + "\n" + data;
  if (REAL(write)(trace, record.data(), record.size()) < 0) std::abort();
  errno = error;
}

// `perform` writes `data` at `offset`, or with -1 at the file's position.
template <typename Perform>
ssize_t Write(int file, off_t offset, const iovec* pieces, int count,
              Perform perform) {
  const std::string path = PathOf(file);
  if (path.empty()) return perform();
  const bool synchronous = (fcntl(file, F_GETFL) & O_DSYNC) != 0;
  const char* const trigger = std::getenv("SPY_FAIL_META");
  if (synchronous && trigger != nullptr && REAL(unlink)(trigger) == 0) {
    errno = EIO;
    return -1;
  }
  const std::lock_guard lock(tracing);
  if (offset < 0) offset = lseek(file, 0, SEEK_CUR);
  const ssize_t written = perform();
  if (written <= 0) return written;
  std::string data;
  for (int i = 0; i < count; ++i)
    data.append(static_cast<const char*>(pieces[i].iov_base),
                pieces[i].iov_len);
  Trace((synchronous ? "write_through " : "write ") + path + " " +
            std::to_string(offset),
        data.substr(0, written));
  return written;
}

template <typename Perform>
int Change(bool watched, const std::string& words, Perform perform) {
  if (!watched) return perform();
  const std::lock_guard lock(tracing);
  const int result = perform();
  if (result == 0) Trace(words);
  return result;
}

template <typename Perform>
int Flush(int file, Perform perform) {
  const std::string path = PathOf(file);
  return Change(!path.empty(), "flush " + path, perform);
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
extern "C" {

ssize_t write(int file, const void* bytes, size_t size) {
  const iovec piece{const_cast<void*>(bytes), size};
  return Write(file, -1, &piece, 1,
               [&] { return REAL(write)(file, bytes, size); });
}

ssize_t pwrite(int file, const void* bytes, size_t size, off_t offset) {
  const iovec piece{const_cast<void*>(bytes), size};
  return Write(file, offset, &piece, 1,
               [&] { return REAL(pwrite)(file, bytes, size, offset); });
}

ssize_t writev(int file, const iovec* pieces, int count) {
  return Write(file, -1, pieces, count,
               [&] { return REAL(writev)(file, pieces, count); });
}

int open(const char* path, int flags, ...) {
  va_list rest;
  va_start(rest, flags);
  const mode_t mode = va_arg(rest, mode_t);
  va_end(rest);
  if ((flags & O_CREAT) == 0 || !IsWatched(path))
    return REAL(open)(path, flags, mode);
  const std::lock_guard lock(tracing);
  const int file = REAL(open)(path, flags, mode);
  if (!PathOf(file).empty()) Trace(std::string("create ") + path);
  return file;
}

int fsync(int file) {
  return Flush(file, [&] { return REAL(fsync)(file); });
}

int fdatasync(int file) {
  return Flush(file, [&] { return REAL(fdatasync)(file); });
}

int ftruncate(int file, off_t size) noexcept {
  const std::string path = PathOf(file);
  return Change(!path.empty(), "resize " + path + " " + std::to_string(size),
                [&] { return REAL(ftruncate)(file, size); });
}

int rename(const char* from, const char* to) noexcept {
  return Change(IsWatched(from), std::string("rename ") + from + " " + to,
                [&] { return REAL(rename)(from, to); });
}

int unlink(const char* path) noexcept {
  return Change(IsWatched(path), std::string("remove ") + path,
                [&] { return REAL(unlink)(path); });
}

int mkdir(const char* path, mode_t mode) noexcept {
  return Change(IsWatched(path), std::string("mkdir ") + path,
                [&] { return REAL(mkdir)(path, mode); });
}

int close_range(unsigned first, unsigned last, int flags) noexcept {
  if (std::getenv("SPY_OLD_KERNEL") == nullptr)
    return REAL(close_range)(first, last, flags);
  errno = ENOSYS;
  return -1;
}

}  // extern "C"
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
