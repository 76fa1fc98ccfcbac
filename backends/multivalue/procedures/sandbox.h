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
  // For BASIC.
  int64_t steps = 1'000'000'000;
};

// A child process that runs prelude.lua once, and has no open file except its
// channel. Destroying this object kills the process. It is a process because
// Lua cannot be interrupted inside a pattern match or a finalizer, whereas a
// process can always be killed.
class LuaSandbox {
 public:
  // The bytes that the process may use without asking. For more, it sends the
  // word "memory" and the total that it needs.
  static constexpr size_t kFirstMemory = size_t{1} << 20;

  // Starts the process, and passes `arguments` to the prelude. Fails with
  // RESOURCE_EXHAUSTED if no process or socket can be made.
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

// Fails with INVALID_ARGUMENT, giving NAME:LINE, unless `source` is valid Lua.
// Runs none of the source.
absl::Status CheckSyntax(const std::string& name, absl::string_view source);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_PROCEDURES_SANDBOX_H_
