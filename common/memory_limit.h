#ifndef DSLINE_COMMON_MEMORY_LIMIT_H_
#define DSLINE_COMMON_MEMORY_LIMIT_H_

#include <cstddef>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"

namespace dsline {

// Returns the bytes of memory that this process can use: the least of the
// machine's memory, the limits of its cgroups, and what its resource limits
// leave it.
size_t MemoryLimit();

// RLIMIT_AS in bytes; SIZE_MAX if there is none.
size_t AddressSpaceLimit();

// If the process has a resource limit on memory, makes threads and malloc
// reserve little address space. They normally reserve far more than they use,
// and the limit counts it all. Call this before any thread starts.
void FitResourceLimits();

// Logs that an allocation has failed, and gives the RESOURCE_EXHAUSTED for it.
absl::Status OutOfMemory();

// Runs `work`, and gives OutOfMemory() if an allocation fails.
absl::Status CatchOutOfMemory(absl::FunctionRef<absl::Status()> work);

}  // namespace dsline

#endif  // DSLINE_COMMON_MEMORY_LIMIT_H_
