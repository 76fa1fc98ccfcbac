#ifndef DSLINE_TESTS_BENCH_ORDERS_H_
#define DSLINE_TESTS_BENCH_ORDERS_H_

#include <cstdint>
#include <string>
#include <vector>

#include "tests/bench/measure.h"

namespace dsline::bench {

// The made-up contents of ORDERS. Every choice is uniform, so that no cache is
// flattered, and the entries of a chain lie all over the set.

constexpr int kParts = 5000;
constexpr int kFirstDay = 16436;  // 2015-01-01
constexpr int kDays = 3650;
constexpr int kChainLength = 100;
constexpr int kSaleSize = 40;
constexpr int kCustomerSize = 102;

struct Sale {
  int32_t account;
  int part;
  int quantity;
  int64_t price;
  int64_t total;
  int order_day;
  int ship_day;
};

// Of a database with so many SALES entries.
inline int CustomersOf(int sales) { return sales / kChainLength; }
inline int32_t AccountOf(int customer) { return 1'000'003 + 7 * customer; }
int32_t AnyAccount(Random& random, int sales);
// The large master, PEOPLE' CUSTOMER, has as many entries as SALES has.
// Readers and the writer keep to different ones, so that the digests can agree.
int32_t AccountToRead(Random& random, int sales);
int32_t AccountToWrite(Random& random, int sales);
std::vector<int32_t> DistinctAccounts(Random& random, int sales, int count);
Sale AnySale(Random& random, int sales);

// The MultiValue file has a tenth as many items.
inline int ItemsOf(int sales) { return sales / 10; }

std::string PartName(int part);
std::string Dollars(int64_t cents);
std::string IsoDate(int day);
int DayOf(absl::string_view iso_date);

// These decode every item of a stored entry.
RowHash HashOfSale(const char* entry);
RowHash HashOfCustomer(const char* entry);

std::string StoredSale(const Sale& sale);
// A big-endian integer, and a packed decimal that is not negative.
std::string StoredInteger(int64_t number, int size);
std::string StoredPacked(int64_t number, int size);
int64_t CreditLimitOf(const char* customer);

}  // namespace dsline::bench

#endif  // DSLINE_TESTS_BENCH_ORDERS_H_
