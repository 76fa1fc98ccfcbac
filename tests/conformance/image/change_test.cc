#include "tests/support/image_client.h"

namespace dsline {
namespace {

class ImageChangeTest : public ShopTest {
 protected:
  // Three sales to customer 7, in records 1 to 3.
  void SetUp() override {
    ShopTest::SetUp();
    ASSERT_OK(ImportImage(
        "SHOP", {{"SALES.csv", "7,a,01,01\n7,b,02,01\n7,c,03,01\n"}}));
  }

  static Strings Chain(const Base& base, const std::string& item,
                       const Literal& key) {
    EXPECT_EQ(base.Find("SALES", item, key), 0);
    return base.ReadOn("SALES", 5, "NOTE");
  }
};

TEST_F(ImageChangeTest, AnUpdateChangesTheListedItemsOfTheCurrentEntry) {
  const Base base = Open();
  EXPECT_EQ(base.Update("CUSTOMER", {{"NAME", "x"}}), 17);
  ASSERT_EQ(base.Get("CUSTOMER", 7, 3), 0);
  const Result updated =
      base.Update("CUSTOMER", {{"ID", 3}, {"NAME", "Beech"}});
  EXPECT_EQ(updated.halfwords()[1], 5);
  EXPECT_EQ(updated.status.unchanged(), 0b11'1111'1100);
  EXPECT_EQ(base.Do("Update", 1,
                    "set: 'CUSTOMER' list: '*' buffer: '\\0\\3Box     '"),
            0);
  EXPECT_EQ(base.Do("Update", 1, "set: 'CUSTOMER' list: ';'"), 0);
  EXPECT_EQ(base.Get("CUSTOMER", 1).data, "ID=3 NAME=Box CREDIT=200");
}

TEST_F(ImageChangeTest, CallingErrors) {
  for (const int mode : {2, 5, 6, 7, 8}) {
    const Base base = Open(mode);
    ASSERT_EQ(base.Get("CUSTOMER", 2), 0);
    EXPECT_EQ(base.Update("CUSTOMER", {{"NAME", "x"}}), mode == 2 ? 0 : -14);
    EXPECT_EQ(base.Delete("CUSTOMER"), -14);
    base.Close();
  }
  const Base base = Open(3, "READER");
  EXPECT_EQ(base.Update("LOG", {}), -21);
  EXPECT_EQ(base.Delete("LOG"), -21);
  EXPECT_EQ(base.Update("SALES", {}, 2), -31);
  EXPECT_EQ(base.Delete("SALES", 2), -31);
  EXPECT_EQ(base.Delete("SALES"), -23);
  EXPECT_EQ(base.Update("DAYS", {}), -24);
  EXPECT_EQ(base.Update("CUSTOMER", {{"CREDIT", 1}}), -52);
  ASSERT_EQ(base.Get("CUSTOMER", 7, 3), 0);
  EXPECT_EQ(base.Update("CUSTOMER", {{"NAME", "y"}}), 42);
  EXPECT_EQ(base.Update("CUSTOMER", {{"NAME", "Birch"}}), 0);
  base.Close();
  EXPECT_EQ(base.Delete("SALES"), -11);
  EXPECT_EQ(Open().Delete("DAYS"), -24);
}

TEST_F(ImageChangeTest, CriticalItemsChangeOnlyUnderCiupdate) {
  const Base base = Open();
  ASSERT_EQ(base.Get("SALES", 2), 0);
  ASSERT_EQ(base.Get("CUSTOMER", 2), 0);
  EXPECT_EQ(base.Update("SALES", {{"ID", 3}}), 41);
  ASSERT_EQ(base.Do("Control", 5), 0);
  EXPECT_EQ(base.Update("CUSTOMER", {{"ID", 1}}), 41);
  EXPECT_EQ(base.Update("SALES", {{"ID", 3}}), 0);
  ASSERT_EQ(base.Do("Control", 6), 0);
  EXPECT_EQ(base.Update("SALES", {{"ID", 7}}), 41);
  base.Close();

  ASSERT_OK(Change("settings { critical_update: CRITICAL_UPDATE_ON }"));
  for (const int mode : {2, 4}) {
    const Base again = Open(mode);
    ASSERT_EQ(again.Get("SALES", 2), 0);
    EXPECT_EQ(again.Update("SALES", {{"ID", 7}}), mode == 2 ? 41 : 0);
    again.Close();
  }
  ASSERT_OK(Change("settings { critical_update: CRITICAL_UPDATE_DISALLOWED }"));
  EXPECT_EQ(Open().Do("Control", 5), -82);
}

TEST_F(ImageChangeTest, ACriticalUpdateRelinksOnlyThePathsThatChange) {
  const Base base = Open();
  ASSERT_EQ(base.Do("Control", 5), 0);
  ASSERT_EQ(base.Get("SALES", 4, 2), 0);
  ASSERT_EQ(base.Update("SALES", {{"SOLD", "09"}}), 0);
  // The cursor keeps the pointers that it had.
  EXPECT_THAT(base.ReadOn("SALES", 5, "NOTE"), ElementsAre("c", "b"));
  EXPECT_THAT(Chain(base, "ID", 7), ElementsAre("a", "c", "b"));
  EXPECT_THAT(Chain(base, "SENT", "01"), ElementsAre("a", "b", "c"));
  EXPECT_EQ(base.Find("SALES", "SOLD", "02"), 17);
  EXPECT_EQ(base.Find("SALES", "SOLD", "09").status.forward(), 2);
}

TEST_F(ImageChangeTest, APathsRefusalOfACriticalUpdateIsCondition41) {
  const Base base = Open();
  ASSERT_EQ(base.Do("Control", 5), 0);
  ASSERT_EQ(base.Get("SALES", 2), 0);
  const Result refused = base.Update("SALES", {{"ID", 8}, {"NOTE", "z"}});
  EXPECT_EQ(refused, 41);
  EXPECT_EQ(refused.halfwords()[2], 101);
  EXPECT_THAT(refused.status.message(), HasSubstr("PATH 1"));
  EXPECT_THAT(Chain(base, "ID", 7), ElementsAre("a", "b", "c"));
}

TEST_F(ImageChangeTest, UpdatingAFieldThatOnlyBreaksTiesDoesNotSortAgain) {
  CreateImage(
      "BEGIN DATA BASE TIES; ITEMS: K, I1; S, X2; T, X2; SETS:\n"
      "N: M, A; E: K (1); C: 5; N: D, D; E: K (M (S)), S, T; C: 9; END.");
  ASSERT_OK(ImportImage("TIES", {{"D.csv", "1,s,a\n1,s,b\n"}}));
  const Base base(Session(), "TIES", 3);
  ASSERT_EQ(base.Get("D", 2), 0);
  ASSERT_EQ(base.Update("D", {{"T", "z"}}), 0);
  ASSERT_EQ(base.Find("D", "K", 1), 0);
  EXPECT_THAT(base.ReadOn("D", 5, "T"), ElementsAre("z", "b"));
}

TEST_F(ImageChangeTest, AChainCanBeReadAndDeletedInOneWalk) {
  const Base base = Open();
  ASSERT_EQ(base.Get("CUSTOMER", 7, 7), 0);
  EXPECT_EQ(base.Delete("CUSTOMER"), 44);
  ASSERT_EQ(base.Find("SALES", "ID", 7), 0);
  for (const int record : {1, 2, 3}) {
    ASSERT_EQ(base.Get("SALES", 5), 0);
    EXPECT_EQ(base.Delete("SALES").status.record(), record);
    EXPECT_EQ(base.Get("SALES", 1), 17);
    EXPECT_EQ(base.Delete("SALES"), 17);
  }
  EXPECT_EQ(base.Get("SALES", 5), 15);
  EXPECT_EQ(base.Get("DAYS", 2), 11);
  EXPECT_EQ(base.Delete("CUSTOMER"), 0);
  EXPECT_EQ(base.Get("CUSTOMER", 7, 7), 17);
}

TEST_F(ImageChangeTest,
       ASerialDeleteOfAMasterMissesNothingWithOrWithoutRereading) {
  for (const bool reread : {false, true}) {
    ASSERT_OK(Admin().Run("EraseImage", "base: 'SHOP'"));
    // These keys would all be synonyms on an HP 3000.
    ASSERT_OK(ImportImage("SHOP", {{"CUSTOMER.exp", "1\n6\n11\n16\n21\n"}}));
    const Base base = Open();
    int deleted = 0;
    for (int mode = 2; base.Get("CUSTOMER", mode) == 0; ++deleted) {
      const Result result = base.Delete("CUSTOMER");
      ASSERT_EQ(result, 0);
      mode = reread && result.status.chain_count() != 0 ? 1 : 2;
    }
    EXPECT_EQ(deleted, 5);
    EXPECT_EQ(Admin().Rows("SHOP", "CUSTOMER")->size(), 1);
    base.Close();
  }
}

TEST_F(ImageChangeTest, FreedRecordsAreReusedLastFirstUnlessHwmputIsOn) {
  const Base base = Open();
  // One entry stays, or the set would start afresh.
  ASSERT_EQ(base.Put("SALES", Sale(7, "")), 0);
  for (const int record : {1, 3, 2}) {
    ASSERT_EQ(base.Get("SALES", 4, record), 0);
    ASSERT_EQ(base.Delete("SALES"), 0);
  }
  const auto put = [&] {
    return base.Put("SALES", Sale(7, "")).status.record();
  };
  EXPECT_EQ(put(), 2);
  ASSERT_EQ(base.Do("Control", 9), 0);
  EXPECT_EQ(put(), 5);
  ASSERT_EQ(base.Do("Control", 10), 0);
  EXPECT_THAT(std::vector({put(), put(), put()}), ElementsAre(3, 1, 6));
}

TEST_F(ImageChangeTest, AnotherPathsDeleteBreaksTheChain) {
  const Base reader = Open(6);
  const Base writer = Open(4);
  ASSERT_EQ(reader.Find("SALES", "ID", 7), 0);
  ASSERT_EQ(reader.Get("SALES", 5), 0);
  ASSERT_EQ(writer.Get("SALES", 4, 2), 0);
  ASSERT_EQ(writer.Delete("SALES"), 0);
  EXPECT_EQ(reader.Get("SALES", 5), 18);
}

TEST_F(ImageChangeTest, ATypedKeyMeansTheMasterEntryInEitherFormOfSign) {
  CreateImage(
      "BEGIN DATA BASE Z; ITEMS: K, Z4; SETS:\n"
      "N: M, M; E: K (1); C: 9; N: D, D; E: K (M); C: 9; END.");
  ASSERT_OK(ImportImage("Z", {{"M.bin", "09420007"}}));
  const Base base(Session(), "Z", 3);
  EXPECT_EQ(base.Put("M", {{"K", 942}}), 43);
  EXPECT_EQ(base.PutRaw("D", "K", "094B"), 101);
  ASSERT_EQ(base.Put("D", {{"K", 942}}), 0);
  ASSERT_EQ(base.Do("Control", 5), 0);
  ASSERT_EQ(base.Update("D", {{"K", 7}}), 0);
  EXPECT_EQ(base.GetRaw("D", 1, "K").data, "0007");
}

TEST_F(ImageChangeTest, AnUpdateLeavesTheBytesOfUnchangedValuesAlone) {
  const Base base = Open();
  ASSERT_EQ(base.PutRaw("CUSTOMER", "ID,CREDIT", Hex("0009 123F")), 0);
  ASSERT_EQ(base.Update("CUSTOMER", {{"NAME", "Elm"}}), 0);
  EXPECT_EQ(base.GetRaw("CUSTOMER", 1, "CREDIT").data, Hex("123F"));
  ASSERT_EQ(base.Update("CUSTOMER", {{"NAME", "Fir"}, {"CREDIT", 123}}), 0);
  EXPECT_EQ(base.GetRaw("CUSTOMER", 1, "CREDIT").data, Hex("123F"));
  ASSERT_EQ(base.Update("CUSTOMER", {{"CREDIT", 124}}), 0);
  EXPECT_EQ(base.GetRaw("CUSTOMER", 1, "CREDIT").data, Hex("124C"));
}

}  // namespace
}  // namespace dsline
