#ifndef DSLINE_BACKENDS_MULTIVALUE_BASIC_RUNTIME_ENVIRONMENT_H_
#define DSLINE_BACKENDS_MULTIVALUE_BASIC_RUNTIME_ENVIRONMENT_H_

#include <cstdint>
#include <deque>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "backends/multivalue/account.h"
#include "backends/multivalue/basic/program.h"
#include "backends/transaction.h"
#include "common/shares.h"

namespace dsline::multivalue::basic {

// All that a running program can reach. Nothing else leads out of the machine.
class Environment {
 public:
  virtual ~Environment() = default;

  // The account that plain OPEN, TRANS and EXECUTE act on. Null for a formula
  // that reads no other file.
  virtual Account* home() = 0;
  // The account of a file variable. The environment owns it.
  virtual absl::StatusOr<Account*> AccountNamed(const std::string& name) = 0;
  // The account that VSOPEN's handle stands for.
  virtual absl::StatusOr<Account*> AccountOf(int32_t dbid) = 0;
  // Fails with NOT_FOUND or PERMISSION_DENIED for a file that the caller cannot
  // open, and with INVALID_ARGUMENT if the program must not go on.
  virtual absl::StatusOr<std::shared_ptr<const File>> Describe(Account& account,
                                                               size_t file) = 0;

  // The program stays valid as long as the environment. Gives null for a Lua
  // procedure, which CallLua() runs.
  virtual absl::StatusOr<const Program*> FindRoutine(
      absl::string_view name) = 0;
  virtual absl::StatusOr<ProcedureResult> CallLua(
      absl::string_view name, int32_t dbid, absl::string_view arguments) = 0;

  // The transaction whose deadline, user and memory apply, if there is one.
  virtual Transaction* transaction() = 0;
  // Whether the program may lock and write.
  virtual bool may_change() const = 0;
  virtual absl::Time Now() const = 0;
};

// The variables that programs share under one name of COMMON.
struct CommonBlock {
  // A deque, since running programs point into it while it grows.
  std::deque<Value> values;
  std::vector<bool> is_matrix;
};

// The named common of one session.
struct NamedCommon {
  explicit NamedCommon(Shares::Holder holder) : memory(std::move(holder)) {}

  std::map<std::string, CommonBlock> blocks;
  Shares::Portion memory;
};

}  // namespace dsline::multivalue::basic

#endif  // DSLINE_BACKENDS_MULTIVALUE_BASIC_RUNTIME_ENVIRONMENT_H_
