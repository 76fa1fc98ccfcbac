#include "gateway/sql/budget.h"

#include <malloc.h>
#include <sqlite3.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>

#include "common/status.h"

namespace dsline::sql {
namespace {

thread_local Budget* current = nullptr;

int SizeOf(void* block) { return static_cast<int>(malloc_usable_size(block)); }

void* Allocate(int size) {
  void* block = std::malloc(size);
  if (current == nullptr || current->Take(SizeOf(block))) return block;
  std::free(block);
  return nullptr;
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

Budget::Budget(size_t bytes)
    : limit_(bytes), left_(static_cast<int64_t>(bytes)) {
  current = this;
}

Budget::~Budget() { current = nullptr; }

bool Budget::Take(size_t bytes) {
  if (static_cast<int64_t>(bytes) > left_) return false;
  left_ -= static_cast<int64_t>(bytes);
  return true;
}

absl::Status Budget::Exhausted() const {
  return ResourceExhausted("the statement needs more than its ", limit_ >> 20,
                           " MiB of memory");
}

}  // namespace dsline::sql
