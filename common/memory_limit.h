#ifndef DSLINE_COMMON_MEMORY_LIMIT_H_
#define DSLINE_COMMON_MEMORY_LIMIT_H_

#include <cstddef>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"

namespace dsline {

// The least of the machine's memory, the limits of this process's cgroups, and
// what its resource limits leave it, in bytes.
size_t MemoryLimit();

// RLIMIT_AS in bytes; SIZE_MAX if there is none.
size_t AddressSpaceLimit();

// Resource limits count address space that is only reserved, of which threads
// and malloc take far more than they use. If there is such a limit, this makes
// them reserve little. Call it before any thread starts.
void FitResourceLimits();

// Logs that an allocation has failed, and gives the RESOURCE_EXHAUSTED for it.
absl::Status OutOfMemory();

// Runs `work`, and gives OutOfMemory() if an allocation fails.
absl::Status CatchOutOfMemory(absl::FunctionRef<absl::Status()> work);

}  // namespace dsline

#endif  // DSLINE_COMMON_MEMORY_LIMIT_H_
