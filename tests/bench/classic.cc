// A C program on the classic library, with that library's settings. It takes
// the arguments of bench_client, and each of its clients is a process.

#include <array>
#include <map>
#include <vector>

#include "dsline/image.h"
#include "tests/bench/orders.h"

namespace dsline::bench {
namespace {

// A big-endian halfword.
std::string Half(int number) { return StoredInteger(number, 2); }

// One open database. Its calls end the program unless they succeed.
class Base {
 public:
  Base(absl::string_view name, int mode)
      : base_(absl::StrCat("  ", name, ";")) {
    dbopen(base_.data(), " ", Half(mode).data(), status_.data());
    Check();
  }

  template <typename Intrinsic, typename... Rest>
  void Call(Intrinsic intrinsic, const char* qualifier, int mode,
            Rest... rest) {
    intrinsic(base_.data(), qualifier, Half(mode).data(), status_.data(),
              rest...);
    Check();
  }

 private:
  void Check() const {
    if (status_[0] == 0) return;
    dbexplain(status_.data());
    Fail("an intrinsic failed");
  }

  std::string base_;
  std::array<int16_t, 10> status_ = {};
};

Call ReadSerially(int /*sales*/) {
  return [base = Base("ORDERS", 8)](Random&, Digest& digest) mutable {
    std::array<char, kSaleSize> entry = {};
    base.Call(dbget, "SALES;", 2, "@;", entry.data(), nullptr);
    digest.Add(HashOfSale(entry.data()));
  };
}

Call ReadByKey(int sales) {
  return [base = Base("PEOPLE", 5), sales](Random& random,
                                           Digest& digest) mutable {
    std::array<char, kCustomerSize> entry = {};
    base.Call(dbget, "CUSTOMER;", 7, "@;", entry.data(),
              StoredInteger(AccountToRead(random, sales), 4).data());
    digest.Add(HashOfCustomer(entry.data()));
  };
}

// Takes an order: raises the customer's credit limit, and adds the sale.
Call Transact(int sales) {
  return [base = Base("ORDERS", 1), sales](Random& random, Digest&) mutable {
    constexpr int kHalfwordsOfDescriptor = 20;
    const Sale sale = AnySale(random, sales);
    const std::string account = StoredInteger(sale.account, 4);
    std::string locks = Half(2);
    for (const char* set : {"CUSTOMER        ", "SALES           "})
      absl::StrAppend(&locks, Half(kHalfwordsOfDescriptor), set,
                      "ACCOUNT         = ", account);
    const std::string no_text = Half(0);
    std::array<char, kCustomerSize> entry = {};
    base.Call(dblock, locks.data(), 5);
    base.Call(dbxbegin, "", 1, no_text.data());
    base.Call(dbget, "CUSTOMER;", 7, "@;", entry.data(), account.data());
    base.Call(dbupdate, "CUSTOMER;", 1, "CREDIT-LIMIT;",
              StoredPacked(CreditLimitOf(entry.data()) + sale.total, 6).data());
    base.Call(dbput, "SALES;", 1, "@;", StoredSale(sale).data());
    base.Call(dbxend, "", 1, no_text.data());
    base.Call(dbunlock, "", 1);
  };
}

}  // namespace
}  // namespace dsline::bench

int main(int count, char** arguments) {
  namespace bench = dsline::bench;
  const std::map<std::string, bench::Call (*)(int)> works = {
      {"serial", bench::ReadSerially},
      {"get", bench::ReadByKey},
      {"transaction", bench::Transact}};
  const std::vector<std::string> words(arguments + 1, arguments + count);
  if (words.size() != 10 || !works.contains(words[1]))
    bench::Fail("usage: as bench_client, for serial, get or transaction");
  const auto number = [&](int at) { return bench::NumberOf(words[at]); };
  bench::Measure({number(5), number(6), number(7), number(8), number(9) != 0,
                  /*processes=*/true},
                 [&](int) { return works.at(words[1])(number(4)); });
}
