#ifndef DSLINE_BACKENDS_MULTIVALUE_PROCEDURES_SANDBOX_H_
#define DSLINE_BACKENDS_MULTIVALUE_PROCEDURES_SANDBOX_H_

#include <sys/types.h>

#include <memory>

#include "absl/status/statusor.h"
#include "backends/multivalue/conversions/conversion.h"
#include "backends/multivalue/procedures/channel.h"

namespace dsline::multivalue {

struct ProcedureLimits {
  absl::Duration time = absl::Seconds(10);
  size_t memory = size_t{64} << 20;
};

// A process that runs prelude.lua once, and has no open file but its channel.
// Lua cannot be interrupted inside a pattern match or a finalizer; a process
// can always be killed, as it is with this object.
class LuaSandbox {
 public:
  // For more than this many bytes, the process asks with the words "memory" and
  // the total.
  static constexpr size_t kFirstMemory = size_t{1} << 20;

  // The prelude gets `arguments`. Fails with RESOURCE_EXHAUSTED.
  static absl::StatusOr<std::unique_ptr<LuaSandbox>> Start(
      const Words& arguments, Dialect dialect, const ProcedureLimits& limits);
  ~LuaSandbox();

  // Carries the prelude's requests and their answers.
  Socket& channel() { return channel_; }

 private:
  LuaSandbox(pid_t process, Socket channel)
      : process_(process), channel_(std::move(channel)) {}

  const pid_t process_;
  Socket channel_;
};

// Fails with INVALID_ARGUMENT, giving NAME:LINE, unless `source` is Lua. Runs
// none of it.
absl::Status CheckSyntax(const std::string& name, absl::string_view source);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_PROCEDURES_SANDBOX_H_
