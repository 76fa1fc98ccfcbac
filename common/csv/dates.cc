#include "common/csv/dates.h"

#include <array>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "absl/strings/strip.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline {
namespace {

constexpr int kUsualPivot = 1930;

struct Order {
  absl::string_view name;
  // Which of a date's three parts each is.
  size_t year, month, day;
};
constexpr Order kOrders[] = {
    {"mdy", 2, 0, 1}, {"dmy", 2, 1, 0}, {"ymd", 0, 1, 2}};
constexpr size_t kYearFirst = 2;

// A date as it is written.
struct Parts {
  // Whether it reads the same whatever order the table's other dates are in.
  bool ShowsItsOrder() const {
    return text[0].size() == 4 || !IsDigits(text[0]) || !IsDigits(text[1]);
  }

  std::array<absl::string_view, 3> text;
  bool dashed = false;
  absl::string_view time;
};

std::optional<int> MonthNamed(absl::string_view word) {
  constexpr absl::string_view kMonths[] = {
      "January", "February", "March",     "April",   "May",      "June",
      "July",    "August",   "September", "October", "November", "December"};
  for (int month = 1; month <= 12 && word.size() >= 3; ++month) {
    if (absl::StartsWithIgnoreCase(kMonths[month - 1], word)) return month;
  }
  return std::nullopt;
}

std::optional<Parts> Split(absl::string_view text) {
  Parts parts;
  text = absl::StripAsciiWhitespace(text);
  for (size_t i = 0; i < parts.text.size(); ++i) {
    while (i > 0 && !text.empty() && absl::StrContains("-/., ", text[0])) {
      parts.dashed |= text[0] == '-';
      text.remove_prefix(1);
    }
    const auto is_alike = !text.empty() && absl::ascii_isdigit(text[0])
                              ? absl::ascii_isdigit
                              : absl::ascii_isalpha;
    const size_t size =
        std::find_if_not(text.begin(), text.end(), is_alike) - text.begin();
    parts.text[i] = text.substr(0, size);
    text.remove_prefix(size);
    if (IsDigits(parts.text[i]) ? size > 4 : !MonthNamed(parts.text[i]))
      return std::nullopt;
  }
  if (!text.empty() && !absl::StrContains("T :", text[0])) return std::nullopt;
  if (!text.empty()) parts.time = absl::StripAsciiWhitespace(text.substr(1));
  return parts;
}

bool IsMidnight(absl::string_view time) {
  absl::ConsumeSuffix(&time, "Z");
  if (absl::EndsWithIgnoreCase(time, "AM")) {
    time.remove_suffix(2);
    absl::ConsumePrefix(&time, "12");
  }
  return time.find_first_not_of("0:.+ ") == absl::string_view::npos;
}

std::optional<absl::CivilDay> DayIn(const Order& order, const Parts& parts,
                                    int pivot_year) {
  const auto number = [&](size_t part) {
    int value = 0;
    return absl::SimpleAtoi(parts.text[part], &value) ? value : -1;
  };
  const size_t year_digits = parts.text[order.year].size();
  int year = number(order.year);
  if (year < 0 || (year_digits != 2 && year_digits != 4)) return std::nullopt;
  if (year_digits == 2)
    year = pivot_year + (year + 100 - pivot_year % 100) % 100;
  const int month =
      MonthNamed(parts.text[order.month]).value_or(number(order.month));
  const absl::CivilDay day(year, month, number(order.day));
  if (year == 0 || day.month() != month || day.day() != number(order.day))
    return std::nullopt;
  return day;
}

// The day that each order would make of a date.
class Readings {
 public:
  using Orders = std::bitset<3>;

  Readings(const Parts& parts, int pivot_year) {
    for (size_t i = 0; i < days_.size(); ++i) {
      days_[i] = DayIn(kOrders[i], parts, pivot_year);
      possible_[i] = days_[i].has_value();
    }
    // Two digits of a year come first only in the manner of 98-03-12.
    usual_ = possible_;
    if (usual_.count() > 1 &&
        (!parts.dashed || parts.ShowsItsOrder() || parts.text[0].size() < 2 ||
         parts.text[1].size() < 2)) {
      usual_.reset(kYearFirst);
    }
  }

  // Those of `orders` in which it is a date. An unusual order counts only if it
  // is the only one left.
  Orders Among(Orders orders) const {
    return (orders & usual_).any() ? orders & usual_ : orders & possible_;
  }

  Orders Giving(absl::CivilDay day) const {
    Orders orders;
    for (size_t i = 0; i < days_.size(); ++i) orders[i] = days_[i] == day;
    return orders;
  }

  // The day, if all of `orders`, which are possible, agree on it.
  std::optional<absl::CivilDay> Agreed(Orders orders) const {
    for (size_t i = 0; i < days_.size(); ++i) {
      if (orders[i] && (orders & ~Giving(*days_[i])).none()) return days_[i];
    }
    return std::nullopt;
  }

 private:
  std::array<std::optional<absl::CivilDay>, 3> days_;
  Orders possible_;
  Orders usual_;
};

}  // namespace

DateReader::DateReader(const TableOptions& options,
                       std::function<void(absl::string_view)> warn)
    : warn_(std::move(warn)), pivot_year_(options.pivot_year) {
  for (size_t i = 0; i < given_.size(); ++i) {
    given_[i] =
        options.date_order.empty() || options.date_order == kOrders[i].name;
  }
}

DateReader::Orders& DateReader::OrdersOf(size_t column) {
  return columns_.try_emplace(column, given_).first->second;
}

DateReader::Orders DateReader::OrdersOfFile() const {
  Orders common = given_;
  for (const auto& [column, orders] : columns_) common &= orders;
  return common.any() ? common : given_;
}

void DateReader::Observe(size_t column, absl::string_view text) {
  const std::optional<Parts> parts = Split(text);
  if (!parts || parts->ShowsItsOrder()) return;
  const Orders left = Readings(*parts, kUsualPivot).Among(OrdersOf(column));
  if (left.any()) OrdersOf(column) = left;
}

absl::StatusOr<std::optional<std::string>> DateReader::Read(
    size_t column, absl::string_view text, const Convention& convention) {
  const std::optional<Parts> parts = Split(text);
  if (!parts) return std::nullopt;
  if (!IsMidnight(parts->time)) {
    return InvalidArgument(Quote(text),
                           " has a time of day, which a date would lose");
  }
  const int pivot_year = pivot_year_ != 0             ? pivot_year_
                         : convention.pivot_year != 0 ? convention.pivot_year
                                                      : kUsualPivot;
  const Readings readings(*parts, pivot_year);
  Orders orders = readings.Among(OrdersOf(column));
  if (parts->ShowsItsOrder() && (given_.all() || orders.none()))
    orders = readings.Among(~Orders());
  if (orders.none()) {
    return InvalidArgument(Quote(text), " is not a date",
                           readings.Among(~Orders()).none() ? ""
                           : given_.all()
                               ? " in the order of the column's other dates; "
                                 "correct it, or give --date-order"
                               : " in the --date-order given");
  }
  bool assumed = false;
  if (!readings.Agreed(orders)) {
    orders &= OrdersOfFile();
    assumed = !readings.Agreed(orders);
    if (convention.own_reading)
      orders &= readings.Giving(*convention.own_reading);
  }
  const std::optional<absl::CivilDay> day = readings.Agreed(orders);
  if (!day) {
    return InvalidArgument(
        Quote(text),
        " can be read in two ways; give --date-order as mdy, dmy or ymd");
  }
  if (!parts->ShowsItsOrder()) OrdersOf(column) = orders;
  std::string iso =
      absl::StrFormat("%04d-%02d-%02d", day->year(), day->month(), day->day());
  if (assumed) {
    warn_(absl::StrCat(Quote(text), " is read as ", iso,
                       ", as its field would show it; --date-order chooses "
                       "another order"));
  }
  const bool short_year =
      parts->text[0].size() != 4 && parts->text[2].size() != 4;
  if (short_year && pivot_year_ == 0 && !std::exchange(told_of_years_, true)) {
    warn_(absl::StrCat(Quote(text), " is read as ", iso,
                       ": two digits stand for ", pivot_year, " to ",
                       pivot_year + 99, ", unless --pivot names another year"));
  }
  return iso;
}

}  // namespace dsline
