#include "common/decimal.h"
#include "common/mpe/names.h"
#include "common/secrets.h"
#include "tests/support/matchers.h"
#include "tests/support/property.h"

namespace dsline {
namespace {

TEST(Decimal, KeepsItsDigitsAndScale) {
  for (const auto& [text, shown] : {std::pair("-.50", "-0.50"),
                                    {"+007", "7"},
                                    {"-0.0", "0.0"},
                                    {"5.", "5"}}) {
    EXPECT_EQ(Decimal::Parse(text)->ToString(), shown);
  }
  for (const char* bad : {"", ".", "-", "1.2.3", "1e3", "1,5", " 1", "--1"}) {
    EXPECT_EQ(Decimal::Parse(bad).has_value(), false) << bad;
  }
}

TEST(Decimal, RescalesOnlyWithoutLoss) {
  EXPECT_EQ(Decimal::Parse("1.50")->WithScale(1)->ToString(), "1.5");
  EXPECT_EQ(Decimal::Parse("0")->WithScale(2)->ToString(), "0.00");
  EXPECT_FALSE(Decimal::Parse("0.05")->WithScale(0).has_value());
  EXPECT_EQ(Decimal::Parse("5")->MovePointLeft(3).ToString(), "0.005");
}

TEST(Decimal, ComparesByValue) {
  const auto compare = [](const char* a, const char* b) {
    return Decimal::Parse(a)->Compare(*Decimal::Parse(b));
  };
  EXPECT_EQ(compare("1.50", "1.5"), 0);
  EXPECT_EQ(compare("0", "-0.00"), 0);
  EXPECT_LT(compare("9", "10"), 0);
  EXPECT_LT(compare("-10", "-9.9"), 0);
  EXPECT_GT(compare("0.01", "-5"), 0);
}

TEST(Decimal, AnyMagnitudeSurvivesTheTripThroughDigits) {
  EXPECT_EQ(Decimal::FromMagnitude(false, std::string(16, '\xFF')).ToString(),
            "340282366920938463463374607431768211455");
  ForAll([] {
    const std::string bytes = AnyBytes(Between(1, 24));
    const Decimal number = Decimal::FromMagnitude(false, bytes);
    return number.ToMagnitude(bytes.size()) == bytes ? "" : number.ToString();
  });
}

TEST(MpeNames, ALogonCompletesAFileName) {
  const Logon logon = *Logon::Parse("ann.sales, data");
  EXPECT_EQ(logon.ToString(), "ANN.SALES,DATA");
  EXPECT_EQ(FileName::Parse("f")->Qualified(logon).ToString(), "F.DATA.SALES");
  EXPECT_EQ(FileName::Parse("f.g")->Qualified(logon).ToString(), "F.G.SALES");
  EXPECT_EQ(FileName::Parse("f")->Qualified({}).ToString(), "F.PUB.SYS");
  EXPECT_EQ(FileName::Parse("f.g.a:n1.dom")->node, "N1.DOM");
}

TEST(MpeNames, ErrorsNameThePartButNoPassword) {
  EXPECT_THAT(Logon::Parse("ann.9lives").status(), IsInvalid("account name"));
  EXPECT_THAT(std::string(Logon::Parse("ann/secret.a").status().message()),
              Not(HasSubstr("secret")));
  EXPECT_THAT(FileName::Parse("a.b.c.d").status(), IsInvalid("FILE[.GROUP"));
}

TEST(Secrets, PasswordsAreSaltedArgon2id) {
  const std::string hash = *HashPassword("open sesame");
  EXPECT_THAT(hash, ::testing::StartsWith("$argon2id$"));
  EXPECT_NE(hash, *HashPassword("open sesame"));
  EXPECT_TRUE(PasswordMatches(hash, "open sesame"));
  EXPECT_FALSE(PasswordMatches(hash, "Open sesame"));
}

TEST(Secrets, ASealOpensOnlyUnchangedAndWithItsKey) {
  const std::string key = RandomBytes(kSecretKeySize);
  std::string sealed = Seal(key, "plain");
  EXPECT_EQ(*Unseal(key, sealed), "plain");
  EXPECT_FALSE(Unseal(RandomBytes(kSecretKeySize), sealed).ok());
  sealed.back() ^= 1;
  EXPECT_FALSE(Unseal(key, sealed).ok());
}

}  // namespace
}  // namespace dsline
