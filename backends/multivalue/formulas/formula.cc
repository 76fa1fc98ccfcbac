#include "backends/multivalue/formulas/formula.h"

#include <utility>

#include "absl/strings/strip.h"
#include "absl/time/clock.h"
#include "backends/multivalue/basic/compiler/emitter.h"
#include "backends/multivalue/basic/library.h"
#include "backends/multivalue/basic/runtime/machine.h"
#include "backends/multivalue/conversions/converter.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::multivalue {
namespace {

// For one field of one item.
constexpr basic::Limits kFormulaLimits{10'000'000, size_t{64} << 20};
constexpr basic::Limits kRoutineLimits{100'000'000, size_t{64} << 20};

// Lets the routines of a formula read the files that the formula declares. The
// guard has judged the formula by those, so they must reach no others.
class FormulaEnvironment final : public basic::Environment {
 public:
  FormulaEnvironment(const Formula& formula, Account* account)
      : formula_(formula),
        account_(account),
        library_(formula.calls_routines ? account->routines() : nullptr) {}

  Account* home() override { return account_; }
  absl::StatusOr<Account*> AccountNamed(const std::string& /*name*/) override {
    return account_;
  }
  absl::StatusOr<Account*> AccountOf(int32_t /*dbid*/) override {
    return account_;
  }

  absl::StatusOr<std::shared_ptr<const File>> Describe(Account& account,
                                                       size_t file) override {
    const auto declared = formula_.whole_files.find(file);
    if (declared == formula_.whole_files.end())
      return InvalidArgument(
          "it reads ", Quote(account.info().files[file].name()),
          ", which is not mapped or not named by a constant");
    if (!formula_.queries_any_field) return declared->second;
    return account.DescribeShared(file);
  }

  absl::StatusOr<const basic::Program*> FindRoutine(
      absl::string_view name) override {
    const absl::StatusOr<const basic::Routine*> routine = library_->Find(name);
    if (absl::IsNotFound(routine.status()))
      return InvalidArgument(routine.status().message());
    RETURN_IF_ERROR(routine.status());
    return (*routine)->program.get();
  }

  absl::StatusOr<ProcedureResult> CallLua(
      absl::string_view /*name*/, int32_t /*dbid*/,
      absl::string_view /*arguments*/) override {
    return InvalidArgument("a computed field cannot call Lua");
  }

  Transaction* transaction() override {
    return library_ == nullptr ? nullptr : &library_->transaction();
  }
  bool may_change() const override { return false; }
  absl::Time Now() const override { return absl::Now(); }

 private:
  const Formula& formula_;
  Account* const account_;
  basic::RoutineLibrary* const library_;
};

absl::StatusOr<ComputedValue> RunFormula(const Formula& formula,
                                         const RawItem& item, Account* account,
                                         basic::Machine* caller) {
  FormulaEnvironment environment(formula, account);
  basic::Machine machine(environment,
                         caller != nullptr        ? caller->meter().Left()
                         : formula.calls_routines ? kRoutineLimits
                                                  : kFormulaLimits,
                         nullptr, caller);
  absl::StatusOr<std::string> result = machine.Compute(formula.program(), item);
  if (caller != nullptr) caller->Spend(machine.meter().steps_taken());
  if (result.ok() && result->size() > kLargestReply)
    return ComputedValue{.fault = "it grows too large"};
  if (result.ok()) return ComputedValue{.text = *std::move(result)};
  if (!absl::IsInvalidArgument(result.status())) return result.status();
  return ComputedValue{.fault = std::string(result.status().message())};
}

}  // namespace

const basic::Program& Formula::program() const {
  absl::call_once(compiled_,
                  [&] { program_ = basic::CompileFormula(*expression); });
  return *program_;
}

std::optional<Piece> PieceOf(const Field& field) {
  if (field.formula == nullptr) return std::nullopt;
  const Expression& call = *field.formula->expression;
  if (call.kind != Expression::kCall || call.operands.size() < 2 ||
      call.operands[0]->kind != Expression::kAttribute) {
    return std::nullopt;
  }
  const auto attribute = static_cast<int>(call.operands[0]->index);
  absl::string_view code = call.operands[1]->text;
  if (call.function->name == "FIELD" && call.operands.size() == 3 &&
      code.size() == 1) {
    const std::optional<int> position = ParseCount(call.operands[2]->text);
    if (position) return Piece{attribute, code[0], *position};
  } else if (field.recipe.correlatives && call.function->name == "OCONV" &&
             absl::ConsumePrefix(&code, "G")) {
    const int skipped = ConsumeDigits(code).value_or(0);
    if (code.size() == 2 && code[1] == '1')
      return Piece{attribute, code[0], skipped + 1};
  }
  return std::nullopt;
}

absl::StatusOr<ComputedValue> Compute(const Formula& formula,
                                      const RawItem& item, Account& account,
                                      basic::Machine* caller) {
  return RunFormula(formula, item, &account, caller);
}

std::string ComputeFromItem(const Formula& formula, const RawItem& item) {
  return RunFormula(formula, item, nullptr, nullptr)
      .value_or(ComputedValue())
      .text;
}

}  // namespace dsline::multivalue
