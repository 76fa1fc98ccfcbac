// Arithmetic, and the functions of numbers that are exact.

#include <algorithm>
#include <cmath>

#include "absl/container/inlined_vector.h"
#include "sql/functions/call.h"

namespace dsline::sql {
namespace {

// Returns false if any step needs more than Units can hold.
bool CalculateInUnits(const Call& call, const Calculation& calculation,
                      Units& result) {
  constexpr size_t kDeepest = 8;
  Units stack[kDeepest];
  size_t size = 0;
  size_t next = 1;
  for (const auto& [op, constant] : calculation.steps) {
    if (op != Calculation::Step::kNextArgument &&
        op != Calculation::Step::kConstant) {
      --size;
      if (!stack[size - 1].Apply(op, stack[size])) return false;
    } else if (size == kDeepest) {
      return false;
    } else if (op == Calculation::Step::kNextArgument) {
      if (!stack[size++].Read(call.argument(next++))) return false;
    } else {
      if (constant.kind == Number::kReal || !constant.exact.units())
        return false;
      stack[size++] = {constant.exact.units().value_or(0),
                       constant.exact.scale(), constant.kind};
    }
  }
  result = stack[0];
  return true;
}

// calculate(index in Run::calculations, arguments...)
absl::Status RunCalculation(Call& call) {
  const Calculation& calculation = call.run().calculations[call[0].integer];
  if (Units result; CalculateInUnits(call, calculation, result)) {
    std::string space;
    return calculation.boxes_result
               ? call.Give(
                     BoxUnits(result.kind, result.count, result.scale, space))
               : call.GiveInteger(result.count);
  }
  absl::InlinedVector<Number, 4> stack;
  size_t next = 1;
  for (const Calculation::Step& step : calculation.steps) {
    if (step.op == Calculation::Step::kNextArgument) {
      stack.push_back(call.NumberAt(next++));
    } else if (step.op == Calculation::Step::kConstant) {
      stack.push_back(step.constant);
    } else {
      RETURN_IF_ERROR(
          Calculate(step.op, stack[stack.size() - 2], stack.back()));
      stack.pop_back();
    }
  }
  return calculation.boxes_result ? call.GiveBoxed(stack[0])
                                  : call.Give(Unboxed(stack[0]));
}

// Rounds to as many decimals as a second argument says, or else to none. A real
// stays a real.
template <Decimal::Rounding kRounding>
absl::Status RoundNumber(Call& call) {
  constexpr double kMaxPlaces = 2000;
  const Number number = call.NumberAt(0);
  const auto places =
      call.size() < 2 ? 0
                      : static_cast<int>(std::clamp(call.NumberAt(1).ToReal(),
                                                    -kMaxPlaces, kMaxPlaces));
  Decimal rounded = number.ToExact().Rounded(places, kRounding);
  return call.GiveBoxed(number.kind == Number::kReal
                            ? Number::Of(rounded.ToReal())
                            : Number::Of(std::move(rounded)));
}

absl::Status Absolute(Call& call) {
  Number number = call.NumberAt(0);
  if (number.ToExact().negative())
    RETURN_IF_ERROR(Calculate('*', number, Number::Of(int64_t{-1})));
  return call.GiveBoxed(number);
}

absl::Status Sign(Call& call) {
  const Decimal number = call.NumberAt(0).ToExact();
  return call.GiveInteger(number.negative() ? -1 : number.is_zero() ? 0 : 1);
}

absl::Status Root(Call& call) {
  const Decimal square = call.NumberAt(0).ToExact();
  return square.negative() ? absl::OkStatus()
                           : call.GiveBoxed(Number::Of(SquareRoot(square)));
}

absl::Status WholePower(Call& call) {
  const std::optional<int64_t> exponent =
      call.NumberAt(1).ToExact().ToInteger();
  if (!exponent) return InvalidArgument("the exponent is too large");
  ASSIGN_OR_RETURN(const Number power,
                   Raise(call.NumberAt(0).ToExact(), *exponent));
  return call.GiveBoxed(power);
}

}  // namespace

absl::Span<const ScalarFunction> NumberFunctions() {
  static constexpr ScalarFunction kAll[] = {
      {"calculate", RunCalculation},
      {"exact_round", RoundNumber<Decimal::kHalfAwayFromZero>},
      {"exact_trunc", RoundNumber<Decimal::kTowardZero>},
      {"exact_floor", RoundNumber<Decimal::kDown>},
      {"exact_ceil", RoundNumber<Decimal::kUp>},
      {"exact_abs", Absolute},
      {"exact_sign", Sign},
      {"exact_sqrt", Root},
      {"exact_power", WholePower}};
  return kAll;
}

}  // namespace dsline::sql
