// BASIC's numbers and indexed texts, against the plain code that they speed up.

#include <algorithm>
#include <random>

#include "absl/strings/str_cat.h"
#include "backends/multivalue/basic/runtime/indexed_text.h"
#include "backends/multivalue/basic/runtime/number.h"
#include "backends/multivalue/formulas/arithmetic.h"
#include "gtest/gtest.h"

namespace dsline::multivalue::basic {
namespace {

TEST(BasicNumber, AgreesWithDecimalAtEveryWidth) {
  std::mt19937_64 random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp)
  const auto any = [&] {
    const auto digits =
        absl::StrCat(random() >> random() % 64, random() % 2 ? "" : "123");
    return Decimal(random() % 2 == 0, digits, static_cast<int>(random() % 7))
        .ToString();
  };
  for (int round = 0; round < 20'000; ++round) {
    const std::string left = any();
    const std::string right = any();
    const Number a = *Number::Parse(left);
    const Number b = *Number::Parse(right);
    const int decimals = static_cast<int>(random() % 15);
    const auto check = [&](char operation, const Number& result) {
      std::string shown;
      result.Show(decimals, shown);
      ASSERT_EQ(shown, *Round(*Calculate(operation, left, right), decimals))
          << left << operation << right;
    };
    check('+', a + b);
    check('-', a - b);
    check('*', a * b);
    if (!b.is_zero()) check('/', a / b);
    if (!b.is_zero()) check('Q', (a / b).Truncated());
    ASSERT_EQ(a.Compare(b) < 0,
              Decimal::Parse(left)->Compare(*Decimal::Parse(right)) < 0);
  }
}

TEST(IndexedText, FindsWhatExtractFindsAfterAnyEdits) {
  std::mt19937 random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp)
  const auto below = [&](size_t limit) {
    return static_cast<int>(random() % limit);
  };
  for (int round = 0; round < 200; ++round) {
    IndexedText text;
    std::string model;
    for (int step = 0; step < 300; ++step) {
      std::string added(below(70), 'a');
      for (size_t level = 0; level < 3; ++level) {
        if (below(level == 0 ? 30 : 5) == 0)
          added.insert(below(added.size() + 1), 1, MarkOfLevel(level));
      }
      const size_t at = below(3) == 0 ? model.size() : below(model.size() + 1);
      const size_t removed = std::min<size_t>(below(30), model.size() - at);
      text.Splice(at, removed, added);
      model.replace(at, removed, added);
      Address address = {1 + below(5), below(8), below(4)};
      if (address[1] == 0) address[2] = 0;
      const absl::string_view expected = Extract(model, address);
      ASSERT_EQ(text.View(text.Find(address)), expected);
      const size_t level = address[1] == 0 ? 1 : 2;
      if (address[2] != 0 || below(4) != 0) continue;
      ASSERT_EQ(
          text.CountMarks(address, level),
          std::count(expected.begin(), expected.end(), MarkOfLevel(level)));
    }
  }
}

}  // namespace
}  // namespace dsline::multivalue::basic
