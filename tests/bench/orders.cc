#include "tests/bench/orders.h"

#include <algorithm>
#include <chrono>

#include "absl/strings/escaping.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"

namespace dsline::bench {
namespace {

constexpr int kLongestDelay = 14;

int Below(Random& random, int limit) {
  return static_cast<int>(random() % limit);
}

template <int kSize>
int64_t BigEndian(const char* bytes) {
  int64_t number = static_cast<int8_t>(bytes[0]) + int64_t{0};
  for (int i = 1; i < kSize; ++i)
    number = number * 256 + static_cast<uint8_t>(bytes[i]);
  return number;
}

template <int kSize>
int64_t Packed(const char* bytes) {
  int64_t number = 0;
  for (int i = 0; i < kSize - 1; ++i) {
    const auto pair = static_cast<uint8_t>(bytes[i]);
    number = number * 100 + (pair - 6 * (pair >> 4));
  }
  const auto last = static_cast<uint8_t>(bytes[kSize - 1]);
  number = number * 10 + (last >> 4);
  return (last & 15) == 0xD ? -number : number;
}

absl::string_view Text(const char* bytes, size_t size) {
  while (size > 0 && bytes[size - 1] == ' ') --size;
  return {bytes, size};
}

// Every hundredth customer is the writer's.
constexpr int kWritersShare = 100;

int ReadersNeighbour(int customer) {
  return customer % kWritersShare == 0 ? customer + 1 : customer;
}

int TwoDigits(const char* digits) {
  return (digits[0] - '0') * 10 + digits[1] - '0';
}

int Day(const char* year, const char* month, const char* day) {
  const std::chrono::sys_days date =
      std::chrono::year(TwoDigits(year) * 100 + TwoDigits(year + 2)) /
      TwoDigits(month) / TwoDigits(day);
  return static_cast<int>(date.time_since_epoch().count());
}

}  // namespace

int32_t AnyAccount(Random& random, int sales) {
  return AccountOf(Below(random, CustomersOf(sales)));
}

int32_t AccountToRead(Random& random, int sales) {
  return AccountOf(ReadersNeighbour(Below(random, sales)));
}

int32_t AccountToWrite(Random& random, int sales) {
  return AccountOf(Below(random, sales / kWritersShare) * kWritersShare);
}

std::vector<int32_t> DistinctAccounts(Random& random, int sales, int count) {
  // One from each of `count` ranges.
  const int range = sales / count;
  std::vector<int32_t> accounts(count);
  for (int i = 0; i < count; ++i)
    accounts[i] = AccountOf(ReadersNeighbour(i * range + Below(random, range)));
  std::shuffle(accounts.begin(), accounts.end(), random);
  return accounts;
}

Sale AnySale(Random& random, int sales) {
  Sale sale = {.account = AnyAccount(random, sales),
               .part = Below(random, kParts),
               .quantity = 1 + Below(random, 40),
               .price = 50 + Below(random, 30'000),
               .order_day = kFirstDay + Below(random, kDays - kLongestDelay)};
  sale.total = sale.price * sale.quantity;
  sale.ship_day = sale.order_day + Below(random, kLongestDelay + 1);
  return sale;
}

std::string PartName(int part) { return absl::StrFormat("PRT-%04d", part); }

std::string Dollars(int64_t cents) {
  return absl::StrFormat("%d.%02d", cents / 100, cents % 100);
}

std::string IsoDate(int day) {
  const std::chrono::year_month_day date =
      std::chrono::sys_days(std::chrono::days(day));
  return absl::StrFormat("%04d-%02d-%02d", int{date.year()},
                         unsigned{date.month()}, unsigned{date.day()});
}

int DayOf(absl::string_view iso_date) {
  return Day(iso_date.data(), &iso_date[5], &iso_date[8]);
}

RowHash HashOfSale(const char* entry) {
  RowHash row;
  row.Add(BigEndian<4>(entry));
  row.Add(Text(entry + 4, 8));
  row.Add(BigEndian<2>(entry + 12));
  row.Add(Packed<4>(entry + 14));
  row.Add(Packed<6>(entry + 18));
  for (const char* date : {entry + 24, entry + 32})
    row.Add(Day(date, date + 4, date + 6));
  return row;
}

RowHash HashOfCustomer(const char* entry) {
  RowHash row;
  row.Add(BigEndian<4>(entry));
  row.Add(Text(entry + 4, 28));
  row.Add(Text(entry + 32, 24));
  row.Add(Text(entry + 56, 24));
  row.Add(Text(entry + 80, 16));
  row.Add(CreditLimitOf(entry));
  return row;
}

int64_t CreditLimitOf(const char* customer) { return Packed<6>(customer + 96); }

std::string StoredInteger(int64_t number, int size) {
  std::string bytes(size, '\0');
  for (int at = size - 1; at >= 0; --at, number >>= 8)
    bytes[at] = static_cast<char>(number);
  return bytes;
}

std::string StoredPacked(int64_t number, int size) {
  return absl::HexStringToBytes(absl::StrFormat("%0*dc", 2 * size - 1, number));
}

std::string StoredSale(const Sale& sale) {
  const auto day = [](int number) {
    return absl::StrReplaceAll(IsoDate(number), {{"-", ""}});
  };
  return absl::StrCat(StoredInteger(sale.account, 4), PartName(sale.part),
                      StoredInteger(sale.quantity, 2),
                      StoredPacked(sale.price, 4), StoredPacked(sale.total, 6),
                      day(sale.order_day), day(sale.ship_day));
}

}  // namespace dsline::bench
