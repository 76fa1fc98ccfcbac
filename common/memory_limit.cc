#include "common/memory_limit.h"

#include <malloc.h>
#include <pthread.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <new>
#include <utility>
#include <vector>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "absl/time/clock.h"
#include "common/files/files.h"
#include "common/log.h"

namespace dsline {
namespace {

namespace fs = std::filesystem;

template <typename Resource>
size_t LimitOf(Resource resource) {
  rlimit limit{};
  return getrlimit(resource, &limit) == 0 ? limit.rlim_cur : SIZE_MAX;
}

size_t ResourceLimit() {
  return std::min(LimitOf(RLIMIT_DATA), AddressSpaceLimit());
}

size_t AddressSpaceLeft() {
  const std::string sizes = ReadFile("/proc/self/statm").value_or("");
  size_t pages = 0;
  if (!absl::SimpleAtoi(sizes.substr(0, sizes.find(' ')), &pages))
    return AddressSpaceLimit();
  return AddressSpaceLimit() -
         std::min(AddressSpaceLimit(), pages * getpagesize());
}

// Whether this thread is within CatchOutOfMemory().
thread_local bool catching = false;

// Elsewhere, as while gRPC parses a request, a failure would end the process.
// The calls that fail meanwhile free their memory, so it is worth waiting.
void WaitForMemory() {
  constexpr absl::Duration kLongest = absl::Seconds(10);
  thread_local absl::Time first_try;
  thread_local absl::Time last_try;
  const absl::Time now = absl::Now();
  if (now - std::exchange(last_try, now) > absl::Seconds(1)) first_try = now;
  if (catching || now - first_try > kLongest) throw std::bad_alloc();
  absl::SleepFor(absl::Milliseconds(10));
}

// Each line of the list is ID:CONTROLLERS:PATH. Version 2 has no controllers.
size_t CgroupLimit() {
  size_t least = SIZE_MAX;
  const std::string list = ReadFile("/proc/self/cgroup").value_or("");
  for (const absl::string_view line : absl::StrSplit(list, '\n')) {
    const std::vector<std::string> parts =
        absl::StrSplit(line, absl::MaxSplits(':', 2));
    if (parts.size() != 3 || (!parts[1].empty() && parts[1] != "memory"))
      continue;
    const char* const name =
        parts[1].empty() ? "memory.max" : "memory.limit_in_bytes";
    for (fs::path group = fs::path(parts[2]).relative_path();;
         group = group.parent_path()) {
      const auto text =
          ReadFile(fs::path("/sys/fs/cgroup") / parts[1] / group / name);
      if (size_t limit = 0; text.ok() && absl::SimpleAtoi(*text, &limit))
        least = std::min(least, limit);
      if (group.empty()) break;
    }
  }
  return least;
}

}  // namespace

size_t AddressSpaceLimit() { return LimitOf(RLIMIT_AS); }

size_t MemoryLimit() {
  const auto machine =
      static_cast<size_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE));
  return std::min(
      {machine, CgroupLimit(), LimitOf(RLIMIT_DATA), AddressSpaceLeft()});
}

absl::Status OutOfMemory() {
  constexpr absl::string_view kMessage =
      "the gateway could not allocate memory; lower memory_megabytes, or give "
      "it more";
  LogError(kMessage);
  return absl::ResourceExhaustedError(kMessage);
}

absl::Status CatchOutOfMemory(absl::FunctionRef<absl::Status()> work) {
  const absl::Cleanup restore = [before = std::exchange(catching, true)] {
    catching = before;
  };
  try {
    return work();
  } catch (const std::bad_alloc&) {
    return OutOfMemory();
  }
}

void FitResourceLimits() {
  if (ResourceLimit() == SIZE_MAX) return;
  constexpr size_t kStackSize = size_t{1} << 20;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, kStackSize);
  pthread_setattr_default_np(&attributes);
  pthread_attr_destroy(&attributes);
  // Each arena reserves 64 MiB, and keeps what it has once used.
  mallopt(M_ARENA_MAX, 1);
  // Large blocks then go back to the system, and leave no holes in the heap.
  mallopt(M_MMAP_THRESHOLD, 256 << 10);
  std::set_new_handler(WaitForMemory);
}

}  // namespace dsline
