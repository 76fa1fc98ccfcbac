#include "sql/budget.h"

#include <malloc.h>
#include <sqlite3.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>

#include "common/memory_limit.h"
#include "common/status.h"

namespace dsline::sql {
namespace {

// SQLite needs this much for its caches, even when everything else is on disc.
constexpr size_t kLeastMemory = size_t{8} << 20;

thread_local Budget* current = nullptr;

int SizeOf(void* block) { return static_cast<int>(malloc_usable_size(block)); }

void* Allocate(int size) {
  if (current == nullptr) return std::malloc(size);
  if (!current->Take(size)) return nullptr;
  void* block = std::malloc(size);
  // Free() gives back the size that the block really has.
  current->Return(size - static_cast<size_t>(SizeOf(block)));
  if (block == nullptr) current->NoteFailedAllocation();
  return block;
}

void Free(void* block) {
  if (current != nullptr) current->Return(SizeOf(block));
  std::free(block);
}

void* Reallocate(void* block, int size) {
  void* other = Allocate(size);
  if (other == nullptr) return nullptr;
  std::memcpy(other, block, std::min(size, SizeOf(block)));
  Free(block);
  return other;
}

}  // namespace

absl::Status Budget::Install() {
  static const bool installed = [] {
    sqlite3_mem_methods methods = {Allocate,
                                   Free,
                                   Reallocate,
                                   SizeOf,
                                   [](int size) { return (size + 7) & ~7; },
                                   [](void*) { return SQLITE_OK; },
                                   [](void*) {},
                                   nullptr};
    // Its statistics would take a lock at every allocation.
    return sqlite3_config(SQLITE_CONFIG_MEMSTATUS, 0) == SQLITE_OK &&
           sqlite3_config(SQLITE_CONFIG_MALLOC, &methods) == SQLITE_OK &&
           sqlite3_initialize() == SQLITE_OK;
  }();
  return installed
             ? absl::OkStatus()
             : absl::InternalError(
                   "SQLite was started before its memory could be limited");
}

Budget* Budget::OfThisThread() { return current; }

Budget::Budget(Limits limits, const Shares::Holder& share)
    : limits_(std::move(limits)),
      limit_(std::max(limits_.memory, kLeastMemory)),
      left_(static_cast<int64_t>(limit_)),
      peak_(share) {
  current = this;
}

Budget::~Budget() { current = nullptr; }

bool Budget::Take(size_t bytes) {
  const int64_t left = left_ - static_cast<int64_t>(bytes);
  const auto used = static_cast<size_t>(
      std::max<int64_t>(0, static_cast<int64_t>(limit_) - left));
  absl::Status covered = left < 0 ? absl::OkStatus() : peak_.Cover(used);
  if (left < 0 || !covered.ok()) {
    refusal_ = std::move(covered);
    return false;
  }
  left_ = left;
  return true;
}

bool Budget::TakeDisc(size_t bytes) {
  if (disc_used_ + bytes > limits_.disc) {
    NoteDiscFailure(ResourceExhausted("the statement needs more than its ",
                                      limit_ >> 20, " MiB of memory and ",
                                      limits_.disc >> 20, " MiB of disc"));
    return false;
  }
  disc_used_ += bytes;
  return true;
}

void Budget::NoteFailedAllocation() { refusal_ = OutOfMemory(); }

absl::Status Budget::Exhausted() const {
  RETURN_IF_ERROR(refusal_);
  return ResourceExhausted("the statement needs more than its ", limit_ >> 20,
                           " MiB of memory");
}

}  // namespace dsline::sql
