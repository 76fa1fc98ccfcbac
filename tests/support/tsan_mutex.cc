// Debian's Abseil does not tell ThreadSanitizer of its locks. These functions
// take the place of the library's own, for us and for gRPC, and do tell it.

#include <dlfcn.h>

#include "absl/base/config.h"

#ifdef ABSL_HAVE_THREAD_SANITIZER
#include <sanitizer/tsan_interface.h>

#include <cstring>

#include "absl/synchronization/mutex.h"

namespace {

// The library's function that has the same name as this member of ours.
template <typename Result, typename Class, typename... Arguments>
auto Original(Result (Class::*ours)(Arguments...)) {
  void* address = nullptr;
  std::memcpy(&address, &ours, sizeof address);
  Dl_info symbol;
  dladdr(address, &symbol);
  return reinterpret_cast<Result (*)(Class*, Arguments...)>(
      dlsym(RTLD_NEXT, symbol.dli_sname));
}

struct Wait {
  absl::Mutex* mutex;
  const absl::Condition* condition;
};

// The library tests a condition with the lock held, on any thread.
__attribute__((no_sanitize("thread"))) bool TestUnderLock(Wait* wait) {
  __tsan_acquire(wait->mutex);
  const bool holds = wait->condition->Eval();
  __tsan_release(wait->mutex);
  return holds;
}

}  // namespace

void absl::Mutex::Lock() {
  static const auto kOriginal = Original(&Mutex::Lock);
  kOriginal(this);
  __tsan_acquire(this);
}

void absl::Mutex::LockWhen(const Condition& cond) {
  static const auto kOriginal = Original(&Mutex::LockWhen);
  Wait wait{this, &cond};
  __tsan_release(this);
  kOriginal(this, Condition(TestUnderLock, &wait));
  __tsan_acquire(this);
}

void absl::Mutex::Unlock() {
  static const auto kOriginal = Original(&Mutex::Unlock);
  __tsan_release(this);
  kOriginal(this);
}

void absl::Mutex::ReaderLock() {
  static const auto kOriginal = Original(&Mutex::ReaderLock);
  kOriginal(this);
  __tsan_acquire(this);
}

void absl::Mutex::ReaderUnlock() {
  static const auto kOriginal = Original(&Mutex::ReaderUnlock);
  __tsan_release(this);
  kOriginal(this);
}

void absl::CondVar::Wait(Mutex* mu) {
  static const auto kOriginal = Original(&CondVar::Wait);
  __tsan_release(mu);
  kOriginal(this, mu);
  __tsan_acquire(mu);
}

bool absl::CondVar::WaitWithDeadline(Mutex* mu, Time deadline) {
  static const auto kOriginal = Original(&CondVar::WaitWithDeadline);
  __tsan_release(mu);
  const bool timed_out = kOriginal(this, mu, deadline);
  __tsan_acquire(mu);
  return timed_out;
}

bool absl::CondVar::WaitWithTimeout(Mutex* mu, Duration timeout) {
  return WaitWithDeadline(mu, Now() + timeout);
}
#endif
