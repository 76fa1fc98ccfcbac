#ifndef DSLINE_BACKENDS_MULTIVALUE_PROCEDURES_RUNNER_H_
#define DSLINE_BACKENDS_MULTIVALUE_PROCEDURES_RUNNER_H_

#include <cstdint>
#include <string>

#include "absl/status/statusor.h"
#include "backends/multivalue/account.h"
#include "backends/multivalue/procedures/sandbox.h"
#include "backends/transaction.h"

// Runs a Lua procedure in a sandbox, and serves its requests for data.

namespace dsline::multivalue {

// Everything that a Lua procedure can reach, limited by its caller's rights.
class ProcedureContext {
 public:
  virtual ~ProcedureContext() = default;

  // Returns a procedure's source. Fails with NOT_FOUND or PERMISSION_DENIED.
  virtual absl::StatusOr<std::string> SourceOf(absl::string_view procedure) = 0;
  // Returns the account that the handle `dbid` stands for. The context owns the
  // account, and returns the same object each time for the same handle.
  virtual absl::StatusOr<Account*> AccountOf(int32_t dbid) = 0;
};

struct ProcedureCall {
  std::string name;
  int32_t dbid;
  // UTF-8 with marks in it, like all text in a procedure.
  std::string arguments;
  Dialect dialect;
  absl::Time now;
};

// Must be called within Transaction::RunStatement(), whose deadline is the time
// limit. `common` is the state that procedures keep between calls.
//
// If the procedure fails or exceeds `limits.memory`, the result says so, its
// writes are undone, and `common` is unchanged. An error status means that the
// gateway failed or the deadline ended.
absl::StatusOr<ProcedureResult> RunProcedure(const ProcedureCall& call,
                                             ProcedureContext& context,
                                             Transaction& transaction,
                                             const ProcedureLimits& limits,
                                             std::string& common);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_PROCEDURES_RUNNER_H_
