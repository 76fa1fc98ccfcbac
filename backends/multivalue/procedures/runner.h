#ifndef DSLINE_BACKENDS_MULTIVALUE_PROCEDURES_RUNNER_H_
#define DSLINE_BACKENDS_MULTIVALUE_PROCEDURES_RUNNER_H_

#include <cstdint>
#include <string>

#include "absl/status/statusor.h"
#include "backends/multivalue/account.h"
#include "backends/multivalue/procedures/sandbox.h"
#include "backends/transaction.h"

namespace dsline::multivalue {

// All that a Lua procedure can reach, as its caller may see it.
class ProcedureContext {
 public:
  virtual ~ProcedureContext() = default;

  // Fails with NOT_FOUND or PERMISSION_DENIED.
  virtual absl::StatusOr<std::string> SourceOf(absl::string_view procedure) = 0;
  // The same object for the same handle, as long as this one lasts.
  virtual absl::StatusOr<Account*> AccountOf(int32_t dbid) = 0;
};

struct ProcedureCall {
  std::string name;
  int32_t dbid;
  // UTF-8 with marks, as is all text in a procedure.
  std::string arguments;
  Dialect dialect;
  absl::Time now;
};

// Runs within Transaction::RunStatement(), whose deadline is the time limit. A
// procedure that fails or is stopped leaves no writes, and `common` as it was.
// That is a result; an error is a failure of the gateway, or the end of that
// deadline.
absl::StatusOr<ProcedureResult> RunProcedure(const ProcedureCall& call,
                                             ProcedureContext& context,
                                             Transaction& transaction,
                                             const ProcedureLimits& limits,
                                             std::string& common);

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_PROCEDURES_RUNNER_H_
