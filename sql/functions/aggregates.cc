// Sums, averages and variances that are exact. Each also works over a window,
// and gives a boxed number.

#include <algorithm>

#include "sql/functions/call.h"

namespace dsline::sql {
namespace {

struct Totals {
  // `sign` is -1 for a row that leaves a window.
  void Add(const Number& number, int sign, bool with_squares) {
    if (number.kind == Number::kNull) return;
    count += sign;
    kind = std::max(kind, number.kind);
    const Decimal value = number.ToExact();
    sum = sign > 0 ? sum + value : sum - value;
    if (with_squares)
      squares = sign > 0 ? squares + value * value : squares - value * value;
  }

  // Adds a value more quickly than Add(), unless it returns false.
  bool AddUnits(sqlite3_value* value) {
    Units units;
    if (!units.Read(value) || !units.Apply('+', recent)) return false;
    recent = units;
    kind = std::max(kind, units.kind);
    ++count;
    return true;
  }

  // Call it before reading `sum`.
  const Totals& Settle() {
    sum =
        sum + Decimal::FromUnits(std::exchange(recent.count, 0), recent.scale);
    return *this;
  }

  // The result is a real if any value was.
  Number Result(Decimal exact) const {
    return kind == Number::kReal ? Number::Of(exact.ToReal())
                                 : Number::Of(std::move(exact));
  }

  int64_t count = 0;
  Number::Kind kind = Number::kNull;
  Decimal sum;
  Decimal squares;
  // What AddUnits() has added, and `sum` lacks.
  Units recent;
};

Number Sum(const Totals& totals) {
  if (totals.count == 0) return {};
  if (totals.kind == Number::kInteger && totals.sum.units())
    return {Number::kInteger, totals.sum};
  return totals.Result(totals.sum);
}

Number Total(const Totals& totals) { return totals.Result(totals.sum); }

Number Average(const Totals& totals) {
  return totals.count == 0 ? Number()
                           : totals.Result(Divide(
                                 totals.sum, Decimal::FromUnits(totals.count)));
}

template <bool kOfSample, bool kTakesRoot>
Number Variance(const Totals& totals) {
  const int64_t freedom = totals.count - (kOfSample ? 1 : 0);
  if (freedom <= 0) return {};
  const Decimal count = Decimal::FromUnits(totals.count);
  const Decimal spread = count * totals.squares - totals.sum * totals.sum;
  if (spread.is_zero()) return totals.Result({});
  const Decimal variance = Divide(spread, count * Decimal::FromUnits(freedom));
  return totals.Result(kTakesRoot ? variance.SquareRoot(variance.scale())
                                  : variance);
}

Run& RunOf(sqlite3_context* context) {
  return *static_cast<Run*>(sqlite3_user_data(context));
}

// SQLite zeroes this before a group's first row, and frees it without running a
// destructor.
struct State {
  Totals& totals() { return *std::launder(reinterpret_cast<Totals*>(storage)); }

  alignas(Totals) char storage[sizeof(Totals)];
  bool constructed;
};

template <int kSign, bool kWithSquares>
void Step(sqlite3_context* context, int count, sqlite3_value** arguments) {
  auto* state =
      static_cast<State*>(sqlite3_aggregate_context(context, sizeof(State)));
  if (state == nullptr) return;
  if (!std::exchange(state->constructed, true)) new (state->storage) Totals();
  if (kSign > 0 && !kWithSquares && state->totals().AddUnits(arguments[0]))
    return;
  Call(context, count, arguments, RunOf(context))
      .Perform([&](const Call& call) {
        state->totals().Add(call.NumberAt(0), kSign, kWithSquares);
        return absl::OkStatus();
      });
}

// The first argument is the total of as many rows as the second says.
void StepWeighted(sqlite3_context* context, int count,
                  sqlite3_value** arguments) {
  Step<1, false>(context, count, arguments);
  auto* state = static_cast<State*>(sqlite3_aggregate_context(context, 0));
  if (state != nullptr)
    state->totals().count += sqlite3_value_int64(arguments[1]) - 1;
}

template <Number (*kResult)(const Totals&), bool kFinal>
void Report(sqlite3_context* context) {
  auto* state = static_cast<State*>(sqlite3_aggregate_context(context, 0));
  Call(context, 0, nullptr, RunOf(context)).Perform([&](const Call& call) {
    return call.GiveBoxed(
        kResult(state != nullptr ? state->totals().Settle() : Totals()));
  });
  if (kFinal && state != nullptr) state->totals().~Totals();
}

template <Number (*kResult)(const Totals&), bool kWithSquares = false>
int AddAggregate(sqlite3* connection, const char* name, Run& run) {
  return sqlite3_create_window_function(
      connection, name, 1, SQLITE_UTF8 | SQLITE_DETERMINISTIC, &run,
      Step<1, kWithSquares>, Report<kResult, true>, Report<kResult, false>,
      Step<-1, kWithSquares>, nullptr);
}

}  // namespace

int AddAggregates(sqlite3* connection, Run& run) {
  return std::max(
      {AddAggregate<Sum>(connection, "exact_sum", run),
       AddAggregate<Total>(connection, "exact_total", run),
       AddAggregate<Average>(connection, "exact_avg", run),
       sqlite3_create_function(connection, "exact_avg", 2,
                               SQLITE_UTF8 | SQLITE_DETERMINISTIC, &run,
                               nullptr, StepWeighted, Report<Average, true>),
       AddAggregate<Variance<true, false>, true>(connection, "var_samp", run),
       AddAggregate<Variance<false, false>, true>(connection, "var_pop", run),
       AddAggregate<Variance<true, true>, true>(connection, "stddev_samp", run),
       AddAggregate<Variance<false, true>, true>(connection, "stddev_pop",
                                                 run)});
}

}  // namespace dsline::sql
