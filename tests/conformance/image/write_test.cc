#include "tests/support/image_client.h"

namespace dsline {
namespace {

using ImagePutTest = ShopTest;

TEST_F(ImagePutTest, TheStatusGivesTheNewEntrysPlaceOnTheCurrentPath) {
  const Base base = Open();
  EXPECT_THAT(base.Put("SALES", Sale(7, "a", "01")).place(),
              ElementsAre(1, 1, 0, 0));
  EXPECT_THAT(base.Put("SALES", Sale(7, "c", "03")).place(),
              ElementsAre(2, 2, 1, 0));
  EXPECT_THAT(base.Put("SALES", Sale(7, "b", "02")).halfwords(),
              ElementsAre(0, 5, 0, 3, 0, 3, 0, 1, 0, 2));
  EXPECT_EQ(base.Get("SALES", 5, {}, "NOTE").data, "NOTE=c");
  EXPECT_THAT(base.Put("CUSTOMER", {{"ID", 9}}).place(),
              ElementsAre(4, 1, 0, 0));
}

TEST_F(ImagePutTest, ItemsLeftOutAreBinaryZerosAndReadAsInvalid) {
  const Base base = Open();
  ASSERT_EQ(base.PutRaw("CUSTOMER", "ID;", Hex("0009")), 0);
  EXPECT_EQ(base.GetRaw("CUSTOMER", 1, "@").data,
            Hex("0009") + std::string(10, '\0'));
  EXPECT_EQ(base.Get("CUSTOMER", 1).data, "ID=9 NAME= CREDIT=invalid:0x0000");
}

TEST_F(ImagePutTest, AutomaticMastersGainEachKeyOnce) {
  const Base base = Open();
  ASSERT_EQ(base.Put("SALES", Sale(7, "a", "09", "09")), 0);
  ASSERT_EQ(base.Put("SALES", Sale(7, "b", "04", "09")), 0);
  EXPECT_THAT(base.ReadOn("DAYS", 2, "DAY"), ElementsAre("09", "04"));
  EXPECT_EQ(base.Put("DAYS", {{"DAY", "01"}}), -24);
}

TEST_F(ImagePutTest,
       AnEmptiedDetailStartsAgainAtRecordOneExceptInATransaction) {
  const Base base = Open();
  const auto refill = [&] {
    for (const char* note : {"a", "b"})
      EXPECT_EQ(base.Put("LOG", {{"NOTE", note}}), 0);
    EXPECT_EQ(base.Close(3, "LOG"), 0);
    return base.ReadOn("LOG", 2, "NOTE");
  };
  const auto empty = [&] {
    EXPECT_EQ(base.Close(3, "LOG"), 0);
    while (base.Get("LOG", 2, {}, "NOTE") == 0)
      ASSERT_EQ(base.Delete("LOG"), 0);
  };
  refill();
  empty();
  EXPECT_THAT(refill(), ElementsAre("a", "b"));
  ASSERT_EQ(base.Do("XBegin", 1), 0);
  empty();
  ASSERT_EQ(base.Do("XEnd", 1), 0);
  EXPECT_THAT(refill(), ElementsAre("b", "a"));
}

TEST_F(ImagePutTest, AFailedFindEndsTheChainAndKeepsTheCurrentEntry) {
  const Base base = Open();
  for (const char* note : {"a", "b", "c"})
    ASSERT_EQ(base.Put("SALES", Sale(7, note)), 0);
  ASSERT_EQ(base.Find("SALES", "ID", 7), 0);
  ASSERT_EQ(base.Get("SALES", 5), 0);
  ASSERT_EQ(base.Get("SALES", 5), 0);
  EXPECT_EQ(base.Find("SALES", "ID", 99), 17);
  EXPECT_EQ(base.Get("SALES", 5), 15);
  EXPECT_EQ(base.Get("SALES", 6), 14);
  EXPECT_EQ(base.Get("SALES", 1, {}, "NOTE").data, "NOTE=b");
}

TEST_F(ImagePutTest, ARefusedPutChangesNothing) {
  const Base base = Open();
  ASSERT_EQ(base.Put("SALES", Sale(7, "", "01", "02")), 0);
  ASSERT_EQ(base.Put("SALES", Sale(7, "", "03", "04")), 0);
  EXPECT_EQ(base.Put("SALES", Sale(8, "", "05")), 101);
  // There is room for one more day, but not for two.
  EXPECT_EQ(base.Put("SALES", Sale(7, "", "05", "06")), 303);
  EXPECT_EQ(base.Put("CUSTOMER", {{"ID", 7}}), 43);
  EXPECT_THAT(base.ReadOn("DAYS", 2, "DAY"),
              ElementsAre("01", "02", "03", "04"));
  EXPECT_EQ(base.Find("SALES", "ID", 7).status.chain_count(), 2);
}

TEST_F(ImagePutTest, TheMaximumCapacityIsEnforced) {
  const Base base = Open();
  for (const int condition : {0, 0, 16}) {
    EXPECT_EQ(base.Put("LOG", {{"NOTE", "n"}}), condition);
  }
}

TEST_F(ImagePutTest, CallingErrorsComeInTurboImagesOrder) {
  const auto put = [&](int open_mode, const char* password, const char* set,
                       int mode, const Entry& entry) {
    const Base base = Open(open_mode, password);
    const int condition = base.Put(set, entry, mode).condition();
    base.Close();
    return condition;
  };
  const Entry unknown = {{"WHAT", 1}};
  for (const int mode : {2, 5, 6, 7, 8}) {
    EXPECT_EQ(put(mode, "READER", "NONE", 2, unknown), -14);
  }
  EXPECT_EQ(put(3, "READER", "NONE", 2, unknown), -21);
  EXPECT_EQ(put(3, "READER", "SALES", 2, unknown), -31);
  EXPECT_EQ(put(3, "READER", "SALES", 1, unknown), -23);
  EXPECT_EQ(put(3, "WRITER", "SALES", 1, unknown), -52);
  EXPECT_EQ(put(3, "WRITER", "SALES", 1, {{"ID", 7}, {"SENT", "01"}}), -53);
  EXPECT_EQ(put(3, "WRITER", "CUSTOMER", 1, {{"NAME", "x"}}), -53);
  EXPECT_EQ(put(4, "WRITER", "SALES", 1, Sale(7, "")), 0);
}

TEST_F(ImagePutTest, AValueThatDoesNotFitIsRefusedNamingTheItem) {
  const Base base = Open();
  EXPECT_THAT(base.Put("CUSTOMER", {{"ID", 1}, {"NAME", "©"}}).refusal,
              IsInvalid("NAME: hp-roman8 has no character"));
  EXPECT_THAT(base.Put("CUSTOMER", {{"ID", 1}, {"NAME", "Nine char"}}).refusal,
              IsInvalid("NAME: text of 9 bytes"));
  EXPECT_THAT(base.Put("CUSTOMER", {{"ID", 40000}}).refusal,
              IsInvalid("ID: \"40000\" does not fit I1"));
  EXPECT_THAT(base.PutRaw("CUSTOMER", "ID", "abc").refusal,
              IsInvalid("buffer has 3 bytes, but the list takes 2"));
  EXPECT_THAT(base.ReadOn("CUSTOMER", 2, "ID"), ElementsAre("7", "3", "5"));
}

}  // namespace
}  // namespace dsline
