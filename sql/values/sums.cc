#include "sql/values/sums.h"

#include <gmpxx.h>

#include <cmath>
#include <utility>

#include "absl/strings/numbers.h"
#include "sql/values/numbers.h"

namespace dsline::sql {
namespace {

mpz_class Power(int exponent) {
  mpz_class power;
  mpz_ui_pow_ui(power.get_mpz_t(), 10, exponent);
  return power;
}

class Sum {
 public:
  // `sign` is -1 for a value that leaves a window.
  void Add(sqlite3_value* value, int sign) {
    const int type = sqlite3_value_type(value);
    if (type == SQLITE_NULL) return;
    count_ += sign;
    if (type == SQLITE_INTEGER && scale_ == 0)
      return AddUnits(sqlite3_value_int64(value), sign);
    if (type == SQLITE_FLOAT && AddQuickly(sqlite3_value_double(value), sign))
      return;
    constexpr int kLongest = 5000;
    const std::optional<Decimal> number =
        type == SQLITE_FLOAT ? FromNarrow(sqlite3_value_double(value))
        : type != SQLITE_BLOB && sqlite3_value_bytes(value) <= kLongest
            ? Decimal::Parse(
                  reinterpret_cast<const char*>(sqlite3_value_text(value)))
            : std::nullopt;
    if (!number) {
      inexact_ += sign * sqlite3_value_double(value);
      inexact_count_ += sign;
      return;
    }
    if (type == SQLITE_FLOAT || number->scale() > 0) fractional_count_ += sign;
    Settle();
    if (number->scale() > scale_) total_ *= Power(number->scale() - scale_);
    scale_ = std::max(scale_, number->scale());
    total_ += mpz_class("0" + number->digits(), 10) *
              Power(scale_ - number->scale()) *
              (number->negative() ? -sign : sign);
  }

  int64_t count() const { return count_; }
  bool exact() const { return inexact_count_ == 0; }
  bool whole() const { return exact() && fractional_count_ == 0; }

  Decimal ToDecimal() {
    Settle();
    return {total_ < 0, mpz_class(abs(total_)).get_str(), scale_};
  }

  double ToDouble() {
    const std::string text = ToDecimal().ToString();
    double number = 0;
    return (absl::SimpleAtod(text, &number) ? number : 0) +
           (exact() ? 0 : inexact_);
  }

 private:
  // For a double that is a whole number of the sum's present units.
  bool AddQuickly(double number, int sign) {
    if (scale_ > kNarrowDigits) return false;
    const double units = std::nearbyint(number * PowerOfTen(scale_));
    if (!(std::abs(units) < kNarrowLimit) ||
        units / PowerOfTen(scale_) != number)
      return false;
    fractional_count_ += sign;
    AddUnits(static_cast<int64_t>(units), sign);
    return true;
  }

  void AddUnits(int64_t units, int sign) {
    int64_t next = 0;
    if (sign > 0 && !__builtin_add_overflow(recent_, units, &next)) {
      recent_ = next;
    } else {
      total_ += mpz_class(units) * sign;
    }
  }

  void Settle() { total_ += std::exchange(recent_, 0); }

  // The exact part is (total_ + recent_) / 10^scale_.
  mpz_class total_;
  int64_t recent_ = 0;
  int scale_ = 0;
  double inexact_ = 0;
  int64_t count_ = 0, inexact_count_ = 0, fractional_count_ = 0;
};

// Null if there has been no step.
Sum* SumOf(sqlite3_context* context) {
  auto* const* place =
      static_cast<Sum**>(sqlite3_aggregate_context(context, 0));
  return place != nullptr ? *place : nullptr;
}

template <int kSign>
void Step(sqlite3_context* context, int, sqlite3_value** arguments) {
  auto** place =
      static_cast<Sum**>(sqlite3_aggregate_context(context, sizeof(void*)));
  if (place == nullptr) return sqlite3_result_error_nomem(context);
  if (*place == nullptr) *place = new Sum;
  (*place)->Add(arguments[0], kSign);
}

enum class Result { kSum, kWide, kTotal, kMean };

void ReportSum(sqlite3_context* context, Sum& sum) {
  Run& run = *static_cast<Run*>(sqlite3_user_data(context));
  const Decimal total = sum.ToDecimal();
  const std::optional<Decimal> whole =
      sum.whole() ? total.WithScale(0) : std::nullopt;
  if (int64_t number = 0; whole && absl::SimpleAtoi(whole->ToString(), &number))
    return sqlite3_result_int64(context, number);
  if (sum.exact() && !ToNarrow(total) && !run.wide && run.sums_decimals) {
    run.needs_wide = true;
    return sqlite3_result_error(context, "a wide sum", -1);
  }
  if (whole) return sqlite3_result_error(context, "integer overflow", -1);
  sqlite3_result_double(context, sum.ToDouble());
}

template <Result kResult>
void Report(sqlite3_context* context) {
  Sum* sum = SumOf(context);
  if (sum == nullptr || sum->count() == 0) {
    if (kResult == Result::kTotal) sqlite3_result_double(context, 0);
  } else if (kResult == Result::kSum) {
    ReportSum(context, *sum);
  } else if (kResult == Result::kWide && sum->exact()) {
    sqlite3_result_text(context, sum->ToDecimal().ToString().c_str(), -1,
                        SQLITE_TRANSIENT);
  } else {
    sqlite3_result_double(
        context,
        sum->ToDouble() /
            (kResult == Result::kMean ? static_cast<double>(sum->count()) : 1));
  }
}

template <Result kResult>
void Finish(sqlite3_context* context) {
  Report<kResult>(context);
  delete SumOf(context);
}

}  // namespace

int AddSums(sqlite3* connection, Run& run) {
  const auto add = [&](const char* name, void (*value)(sqlite3_context*),
                       void (*finish)(sqlite3_context*)) {
    return sqlite3_create_window_function(connection, name, 1, SQLITE_UTF8,
                                          &run, Step<1>, finish, value,
                                          Step<-1>, nullptr);
  };
  return add("sum", Report<Result::kSum>, Finish<Result::kSum>) |
         add("wide_sum", Report<Result::kWide>, Finish<Result::kWide>) |
         add("total", Report<Result::kTotal>, Finish<Result::kTotal>) |
         add("avg", Report<Result::kMean>, Finish<Result::kMean>);
}

}  // namespace dsline::sql
