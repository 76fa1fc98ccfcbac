#include "backends/multivalue/procedures/runner.h"

#include <optional>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "backends/multivalue/basic/library.h"
#include "backends/multivalue/basic/runtime/machine.h"
#include "backends/multivalue/data/values.h"
#include "backends/multivalue/procedures/lua_runner.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::multivalue {
namespace {

// Like Transcode(), but keeps kRecordMark too.
absl::StatusOr<std::string> TranscodeRecords(absl::string_view text,
                                             const Charset& from,
                                             const Charset& to) {
  std::vector<std::string> records = absl::StrSplit(text, kRecordMark);
  for (std::string& record : records) {
    ASSIGN_OR_RETURN(record, Transcode(record, from, to));
  }
  return absl::StrJoin(records, {&kRecordMark, 1});
}

absl::StatusOr<ProcedureResult> CallAsVantage(ProcedureRunner& runner,
                                              absl::string_view name,
                                              int32_t dbid,
                                              absl::string_view arguments) {
  std::vector<std::string> all = {absl::StrCat(dbid), std::string(arguments),
                                  "0", ""};
  ASSIGN_OR_RETURN(const ProcedureResult outcome, runner.Call(name, all));
  if (!outcome.succeeded) return outcome;
  return ProcedureResult{all[2] == "1", std::move(all[3])};
}

class LiveRunner final : public ProcedureRunner {
 public:
  explicit LiveRunner(Account& account) : account_(account) {}

  absl::StatusOr<const Charset*> CharsetFor(
      absl::string_view /*name*/) override {
    return account_.info().charset;
  }
  absl::StatusOr<ProcedureResult> Execute(
      absl::string_view name, int32_t dbid,
      absl::string_view arguments) override {
    return CallAsVantage(*this, name, dbid, arguments);
  }
  absl::StatusOr<ProcedureResult> Call(
      absl::string_view name, std::vector<std::string>& arguments) override {
    return account_.Call(absl::AsciiStrToUpper(name), arguments);
  }
  void KeepCommon() override {}

 private:
  Account& account_;
};

class LocalRunner final : public ProcedureRunner,
                          private basic::Environment,
                          private LuaContext {
 public:
  LocalRunner(Account& account, ProcedureContext& context,
              Transaction& transaction, const ProcedureLimits& limits,
              const Clock& clock, SessionCommon& common)
      : account_(account),
        context_(context),
        transaction_(transaction),
        limits_(limits),
        clock_(clock),
        common_(common) {}

  absl::StatusOr<const Charset*> CharsetFor(absl::string_view name) override {
    const absl::StatusOr<const basic::Routine*> routine = Find(name);
    // That it does not compile is the procedure's own failure.
    if (absl::IsInvalidArgument(routine.status())) return &charset();
    RETURN_IF_ERROR(routine.status());
    return (*routine)->program == nullptr ? &Charset::Utf8() : &charset();
  }

  absl::StatusOr<ProcedureResult> Execute(
      absl::string_view name, int32_t dbid,
      absl::string_view arguments) override {
    const absl::StatusOr<const basic::Routine*> routine = Find(name);
    return Whole([&] {
      return routine.ok() && (*routine)->program == nullptr
                 ? lua().Call(absl::AsciiStrToUpper(name), dbid, arguments)
                 : CallAsVantage(*this, name, dbid, arguments);
    });
  }

  absl::StatusOr<ProcedureResult> Call(
      absl::string_view name, std::vector<std::string>& arguments) override {
    return Whole([&]() -> absl::StatusOr<ProcedureResult> {
      const absl::StatusOr<const basic::Routine*> routine = Find(name);
      if (absl::IsInvalidArgument(routine.status()))
        return Failure(routine.status());
      RETURN_IF_ERROR(routine.status());
      if ((*routine)->program == nullptr)
        return FailedPrecondition(Quote(name), " is in Lua; use ExecuteProc");
      return Run(*(*routine)->program, arguments);
    });
  }

  void KeepCommon() override {
    if (!succeeded_) return;
    if (machine_) machine_->KeepCommon();
    if (lua_) common_.lua = lua_->common();
  }

 private:
  const Charset& charset() const { return *account_.info().charset; }

  basic::Machine& machine() {
    if (common_.basic == nullptr)
      common_.basic =
          std::make_shared<basic::NamedCommon>(transaction_.process().memory());
    if (!machine_)
      machine_.emplace(static_cast<basic::Environment&>(*this),
                       basic::Limits{limits_.steps, limits_.memory, true},
                       common_.basic.get());
    return *machine_;
  }

  LuaRunner& lua() {
    if (!lua_)
      lua_.emplace(
          static_cast<LuaContext&>(*this), transaction_,
          LuaRunner::Settings{account_.info().dialect.value_or(Dialect::kQm),
                              clock_(), limits_},
          common_.lua);
    return *lua_;
  }

  // Checks the right before it says whether the routine exists.
  absl::StatusOr<const basic::Routine*> Find(absl::string_view name) {
    if (const auto known = allowed_.find(name); known != allowed_.end())
      return known->second;
    basic::RoutineLibrary& library = *account_.routines();
    ASSIGN_OR_RETURN(const bool of_server, library.IsOfServer(name));
    absl::StatusOr<const basic::Routine*> routine = library.Find(name);
    RETURN_IF_ERROR(context_.CheckMayExecute(
        absl::AsciiStrToUpper(name),
        of_server || absl::IsNotFound(routine.status())));
    if (routine.ok()) allowed_.emplace(name, *routine);
    return routine;
  }

  // Makes a result of a program's error. Its message is in UTF-8.
  absl::StatusOr<ProcedureResult> Failure(const absl::Status& error) {
    if (!basic::IsRefusal(error) || !transaction_.deadline().Check().ok())
      return error;
    const std::string message(error.message());
    return ProcedureResult{
        false, charset().Encode(message).value_or(Printable(message))};
  }

  // Undoes the writes of `call` if it fails. The outermost also ends the run.
  absl::StatusOr<ProcedureResult> Whole(
      absl::FunctionRef<absl::StatusOr<ProcedureResult>()> call) {
    const Transaction::Savepoint before = transaction_.Save();
    ++depth_;
    absl::StatusOr<ProcedureResult> outcome = call();
    if (--depth_ == 0 && outcome.ok() && outcome->succeeded && machine_) {
      if (const absl::Status finished = machine_->Finish(); !finished.ok())
        outcome = Failure(finished);
    }
    succeeded_ = outcome.ok() && outcome->succeeded;
    if (!succeeded_) transaction_.Restore(before);
    return outcome;
  }

  absl::StatusOr<ProcedureResult> Run(const basic::Program& program,
                                      std::vector<std::string>& arguments) {
    const bool is_function = program.kind == basic::Program::kFunction;
    if (is_function) arguments.emplace(arguments.begin());
    const absl::Status status = machine().Call(program, arguments);
    ProcedureResult outcome{.succeeded = true, .is_value = is_function};
    if (is_function) {
      outcome.result = std::move(arguments[0]);
      arguments.erase(arguments.begin());
    }
    return status.ok() ? outcome : Failure(status);
  }

  // basic::Environment.

  Account* home() override { return &account_; }
  absl::StatusOr<Account*> AccountNamed(const std::string& name) override {
    return context_.AccountNamed(name);
  }
  absl::StatusOr<Account*> AccountOf(int32_t dbid) override {
    return context_.AccountOf(dbid);
  }
  absl::StatusOr<std::shared_ptr<const File>> Describe(Account& account,
                                                       size_t file) override {
    return account.DescribeShared(file);
  }
  absl::StatusOr<const basic::Program*> FindRoutine(
      absl::string_view name) override {
    ASSIGN_OR_RETURN(const basic::Routine* routine, Find(name));
    return routine->program.get();
  }
  absl::StatusOr<ProcedureResult> CallLua(
      absl::string_view name, int32_t dbid,
      absl::string_view arguments) override {
    ASSIGN_OR_RETURN(const std::string given,
                     TranscodeRecords(arguments, charset(), Charset::Utf8()));
    ASSIGN_OR_RETURN(ProcedureResult outcome,
                     lua().Call(absl::AsciiStrToUpper(name), dbid, given));
    ASSIGN_OR_RETURN(
        outcome.result,
        TranscodeRecords(outcome.result, Charset::Utf8(), charset()));
    return outcome;
  }
  Transaction* transaction() override { return &transaction_; }
  bool may_change() const override { return true; }
  absl::Time Now() const override { return clock_(); }

  // LuaContext.

  absl::StatusOr<std::optional<std::string>> SourceOf(
      absl::string_view procedure) override {
    ASSIGN_OR_RETURN(const basic::Routine* routine,
                     Find(absl::StripAsciiWhitespace(procedure)));
    if (routine->program != nullptr) return std::nullopt;
    return routine->lua;
  }
  absl::StatusOr<ProcedureResult> CallBasic(
      absl::string_view procedure, int32_t dbid,
      absl::string_view arguments) override {
    return Whole([&]() -> absl::StatusOr<ProcedureResult> {
      ASSIGN_OR_RETURN(const std::string given,
                       TranscodeRecords(arguments, Charset::Utf8(), charset()));
      ASSIGN_OR_RETURN(ProcedureResult outcome,
                       CallAsVantage(*this, procedure, dbid, given));
      ASSIGN_OR_RETURN(
          outcome.result,
          TranscodeRecords(outcome.result, charset(), Charset::Utf8()));
      return outcome;
    });
  }

  Account& account_;
  ProcedureContext& context_;
  Transaction& transaction_;
  const ProcedureLimits limits_;
  const Clock& clock_;
  SessionCommon& common_;
  absl::flat_hash_map<std::string, const basic::Routine*> allowed_;
  std::optional<basic::Machine> machine_;
  std::optional<LuaRunner> lua_;
  int depth_ = 0;
  bool succeeded_ = false;
};

}  // namespace

std::unique_ptr<ProcedureRunner> ProcedureRunner::For(
    Account& account, ProcedureContext& context, Transaction& transaction,
    const ProcedureLimits& limits, const Clock& clock, SessionCommon& common) {
  if (account.info().live) return std::make_unique<LiveRunner>(account);
  return std::make_unique<LocalRunner>(account, context, transaction, limits,
                                       clock, common);
}

}  // namespace dsline::multivalue
