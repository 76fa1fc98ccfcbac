// bench_classic ENTRIES: reads that many of SALES in a serial DBGET loop,
// through the classic library and with its settings.

#include <array>
#include <memory>

#include "dsline/image.h"
#include "tests/bench/orders.h"

namespace dsline::bench {
namespace {

// Big-endian halfwords.
constexpr const char* kReadOnly = "\0\10";
constexpr const char* kSerial = "\0\2";

using Status = std::array<int16_t, 10>;

void Check(const Status& status) {
  if (status[0] == 0) return;
  dbexplain(status.data());
  Fail("an intrinsic failed");
}

Call Open(int) {
  std::string base = "  ORDERS;";
  Status opened = {};
  dbopen(base.data(), " ", kReadOnly, opened.data());
  Check(opened);
  return [base](Random&, Digest& digest) {
    Status status = {};
    std::array<char, kSaleSize> entry = {};
    dbget(base.data(), "SALES;", kSerial, status.data(), "@;", entry.data(),
          nullptr);
    Check(status);
    digest.Add(HashOfSale(entry.data()));
  };
}

}  // namespace
}  // namespace dsline::bench

int main(int count, char** arguments) {
  namespace bench = dsline::bench;
  if (count != 2) bench::Fail("usage: bench_classic ENTRIES");
  bench::Measure({.calls = bench::NumberOf(arguments[1])}, bench::Open);
}
