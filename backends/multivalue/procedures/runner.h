#ifndef DSLINE_BACKENDS_MULTIVALUE_PROCEDURES_RUNNER_H_
#define DSLINE_BACKENDS_MULTIVALUE_PROCEDURES_RUNNER_H_

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "backends/multivalue/account.h"
#include "backends/multivalue/procedures/sandbox.h"
#include "backends/transaction.h"
#include "common/clock.h"

namespace dsline::multivalue {

namespace basic {
struct NamedCommon;
}

// The accounts and rights of the session that calls a procedure.
class ProcedureContext {
 public:
  virtual ~ProcedureContext() = default;

  // The context owns the accounts, which are behind the guard, and returns the
  // same object each time for the same account.
  virtual absl::StatusOr<Account*> AccountNamed(const std::string& name) = 0;
  virtual absl::StatusOr<Account*> AccountOf(int32_t dbid) = 0;
  // Fails with PERMISSION_DENIED. `name` is in upper case. `of_server` says
  // that the routine is kServerAccount's, rather than the account's own.
  virtual absl::Status CheckMayExecute(const std::string& name,
                                       bool of_server) = 0;
};

// What a session's procedures keep from call to call.
struct SessionCommon {
  std::string lua;
  std::shared_ptr<basic::NamedCommon> basic;
};

// One call of a procedure on an account, with all that it calls in turn. Use it
// within Transaction::RunStatement(), whose deadline is the time limit.
//
// If a procedure fails or exceeds a limit, its result says so. On a local
// account its writes are then undone. An error status means that it could not
// be called, that the gateway failed, or that the deadline ended.
class ProcedureRunner {
 public:
  virtual ~ProcedureRunner() = default;

  // The arguments must outlive the runner.
  static std::unique_ptr<ProcedureRunner> For(
      Account& account, ProcedureContext& context, Transaction& transaction,
      const ProcedureLimits& limits, const Clock& clock, SessionCommon& common);

  // The character set of the text that the procedure takes and gives.
  virtual absl::StatusOr<const Charset*> CharsetFor(absl::string_view name) = 0;
  // Calls it as Vantage does: (DBID, ARGS, RTNCD, RESULT).
  virtual absl::StatusOr<ProcedureResult> Execute(
      absl::string_view name, int32_t dbid, absl::string_view arguments) = 0;
  // Calls a BASIC routine with any arguments, by reference. It has succeeded if
  // it returned. The result is then a function's value, or else empty.
  virtual absl::StatusOr<ProcedureResult> Call(
      absl::string_view name, std::vector<std::string>& arguments) = 0;

  // Gives the session the named common of a procedure that succeeded. Call it
  // once the statement has too.
  virtual void KeepCommon() = 0;
};

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_PROCEDURES_RUNNER_H_
