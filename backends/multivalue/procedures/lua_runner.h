#ifndef DSLINE_BACKENDS_MULTIVALUE_PROCEDURES_LUA_RUNNER_H_
#define DSLINE_BACKENDS_MULTIVALUE_PROCEDURES_LUA_RUNNER_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "backends/multivalue/account.h"
#include "backends/multivalue/procedures/sandbox.h"
#include "backends/transaction.h"

namespace dsline::multivalue {

// Everything that a Lua procedure can reach, limited by its caller's rights.
// All text is UTF-8 with marks in it.
class LuaContext {
 public:
  virtual ~LuaContext() = default;

  // Returns a procedure's source, or nullopt if it is in BASIC. Fails with
  // NOT_FOUND or PERMISSION_DENIED.
  virtual absl::StatusOr<std::optional<std::string>> SourceOf(
      absl::string_view procedure) = 0;
  virtual absl::StatusOr<ProcedureResult> CallBasic(
      absl::string_view procedure, int32_t dbid,
      absl::string_view arguments) = 0;
  // Returns the account that the handle `dbid` stands for. The context owns the
  // account, and returns the same object each time for the same handle.
  virtual absl::StatusOr<Account*> AccountOf(int32_t dbid) = 0;
};

// Runs Lua procedures in a sandbox, and serves their requests for data. Use it
// within Transaction::RunStatement(), whose deadline is the time limit.
class LuaRunner {
 public:
  struct Settings {
    Dialect dialect;
    absl::Time now;
    ProcedureLimits limits;
  };

  // `common` is the state that procedures keep between calls.
  LuaRunner(LuaContext& context, Transaction& transaction, Settings settings,
            std::string common);

  // If the procedure fails or exceeds its memory, the result says so, its
  // writes are undone, and common() is unchanged. An error status means that
  // the gateway failed or the deadline ended. A BASIC routine that a procedure
  // has called can call this again, and gets the same sandbox.
  absl::StatusOr<ProcedureResult> Call(absl::string_view name, int32_t dbid,
                                       absl::string_view arguments);

  const std::string& common() const { return common_; }

 private:
  class Server;

  absl::StatusOr<ProcedureResult> Start(absl::string_view name, int32_t dbid,
                                        absl::string_view arguments);

  LuaContext& context_;
  Transaction& transaction_;
  const Settings settings_;
  std::string common_;
  // That of the sandbox which is running, if one is.
  Server* server_ = nullptr;
};

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_PROCEDURES_LUA_RUNNER_H_
