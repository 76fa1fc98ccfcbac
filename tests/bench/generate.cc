// bench_generate DIRECTORY SALES: writes the CSV files that both sides load,
// and a MultiValue account.

#include <filesystem>
#include <fstream>

#include "tests/bench/orders.h"

namespace dsline::bench {
namespace {

// From 1970-01-01 back to MultiValue's day 0.
constexpr int kPickEpoch = 732;

void Write(const std::filesystem::path& path, absl::string_view heading,
           int lines, const std::function<std::string(int)>& line) {
  std::ofstream file(path);
  file << heading;
  for (int i = 0; i < lines; ++i) file << line(i) << '\n';
  file.close();
  if (!file) Fail("cannot write " + path.string());
}

void WriteCustomers(const std::filesystem::path& directory, int count) {
  std::filesystem::create_directories(directory);
  Write(directory / "CUSTOMER.csv",
        "ACCOUNT,COMPANY,ADDRESS(1),ADDRESS(2),TOWN,CREDIT-LIMIT\n", count,
        [](int i) {
          return absl::StrCat(AccountOf(i), ",Cycle Works ", i, ",",
                              1 + i % 900, " Spoke Street,Unit ", i % 70,
                              ",Town ", i % 400, ",",
                              Dollars(100'000 + 1'237 * (i % 5'000)));
        });
}

// As at many sites, most entries of a large dictionary are other ways to show
// the same few attributes. A quarter are computed.
std::string WideEntry(int i) {
  if (i % 4 == 3)
    return absl::StrCat("F", i, "^I^F", i - 1, " * 2 + LEN(F", i - 2,
                        ")^^F^9R^S");
  return absl::StrCat("F", i, "^D^", 1 + i % 4, "^", i % 4 == 2 ? "MD2" : "",
                      "^F^9R^S");
}

void Generate(const std::filesystem::path& directory, int sales) {
  Random random(0);
  std::filesystem::create_directories(directory / "account");
  Write(directory / "DAYS.csv", "DAY\n", kDays,
        [](int i) { return IsoDate(kFirstDay + i); });
  WriteCustomers(directory, CustomersOf(sales));
  WriteCustomers(directory / "people", sales);
  Write(directory / "PRODUCT.csv", "PART#,DESCRIPTION,PRICE,WEIGHT\n", kParts,
        [](int i) {
          return absl::StrCat(PartName(i), ",Bicycle part ", i, ",",
                              Dollars(50 + 6 * i), ",1.5");
        });
  Write(directory / "SALES.csv",
        "ACCOUNT,PART#,QUANTITY,PRICE,TOTAL,ORDER-DAY,SHIP-DAY\n", sales,
        [&](int) {
          const Sale sale = AnySale(random, sales);
          return absl::StrCat(sale.account, ",", PartName(sale.part), ",",
                              sale.quantity, ",", Dollars(sale.price), ",",
                              Dollars(sale.total), ",", IsoDate(sale.order_day),
                              ",", IsoDate(sale.ship_day));
        });
  Write(directory / "account" / "D_SALES.txt",
        "ACCOUNT^D^1^MD0^Account^8R^S\nPART^D^2^^Part^8L^S\n"
        "TOTAL^D^3^MD2^Total^10R^S\nORDERED^D^4^D4^Ordered^11R^S\n",
        0, nullptr);
  Write(directory / "account" / "D_WIDE.txt", "", 1000, WideEntry);
  for (const char* name : {"SALES.txt", "WIDE.txt"})
    Write(directory / "account" / name, "", ItemsOf(sales), [&](int i) {
      const Sale sale = AnySale(random, sales);
      return absl::StrCat(i, "^", sale.account, "^", PartName(sale.part), "^",
                          sale.total, "^", sale.order_day + kPickEpoch);
    });
}

}  // namespace
}  // namespace dsline::bench

int main(int count, char** arguments) {
  if (count != 3) dsline::bench::Fail("usage: bench_generate DIRECTORY SALES");
  dsline::bench::Generate(arguments[1], dsline::bench::NumberOf(arguments[2]));
}
