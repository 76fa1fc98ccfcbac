#include "tests/support/image_client.h"

namespace dsline {
namespace {

using ImageReadTest = ShopTest;

TEST_F(ImageReadTest, SerialReadsRunBothWaysInImportOrder) {
  const Base base = Open();
  EXPECT_THAT(base.ReadOn("CUSTOMER", 2, "ID"), ElementsAre("7", "3", "5"));
  EXPECT_EQ(base.Get("CUSTOMER", 2), 11);
  // The failed read left the cursor on the last entry.
  EXPECT_THAT(base.ReadOn("CUSTOMER", 3, "ID"), ElementsAre("3", "7"));
  EXPECT_EQ(base.Get("CUSTOMER", 3), 10);
  ASSERT_EQ(base.Close(3, "CUSTOMER"), 0);
  EXPECT_EQ(base.Get("CUSTOMER", 3).data, "ID=5 NAME=Cedar CREDIT=0");
  EXPECT_EQ(base.Get("SALES", 2), 11);
  EXPECT_EQ(base.Get("SALES", 3), 10);
}

TEST_F(ImageReadTest, ModeOneReadsTheCurrentEntryAgain) {
  const Base base = Open();
  EXPECT_EQ(base.Get("CUSTOMER", 1), 17);
  ASSERT_EQ(base.Get("CUSTOMER", 7, 3), 0);
  EXPECT_EQ(base.Get("CUSTOMER", 1, {}, "NAME").data, "NAME=Birch");
}

TEST_F(ImageReadTest, DirectedReadsAreBoundedByThePresentCapacity) {
  const Base base = Open();
  EXPECT_EQ(base.Get("CUSTOMER", 4, 2, "ID").data, "ID=3");
  EXPECT_EQ(base.Get("CUSTOMER", 4, 0), 12);
  EXPECT_EQ(base.Get("CUSTOMER", 4, 5), 17);
  EXPECT_EQ(base.Get("CUSTOMER", 4, 6), 13);
  EXPECT_THAT(base.Get("CUSTOMER", 4, "2").refusal, IsInvalid("argument"));

  EXPECT_EQ(base.Get("SALES", 4, 12), 13);
  for (int i = 0; i < 11; ++i) ASSERT_EQ(base.Put("SALES", Sale(7, "")), 0);
  EXPECT_EQ(base.Get("SALES", 4, 20), 17);
  EXPECT_EQ(base.Get("SALES", 4, 21), 13);
}

TEST_F(ImageReadTest, EveryMasterEntryIsAPrimaryWithoutSynonyms) {
  const Base base = Open();
  for (const int mode : {7, 8}) {
    EXPECT_THAT(base.Get("CUSTOMER", mode, 3).halfwords(),
                ElementsAre(0, 6, 0, 2, 0, 1, 0, 0, 0, 0));
    EXPECT_EQ(base.Get("CUSTOMER", mode, 4), 17);
    EXPECT_EQ(base.Get("SALES", mode, 3), -31);
  }
  EXPECT_EQ(base.Get("CUSTOMER", 5), 15);
  EXPECT_EQ(base.Get("CUSTOMER", 6), 14);
}

TEST_F(ImageReadTest, AFailureCarriesTheCallInformation) {
  const Result result = Open(5).Get("CUSTOMER", 9);
  EXPECT_THAT(result.halfwords(),
              ElementsAre(-31, 0, 0, 0, 0, 0x5195, 0, 0, 9, 0));
  EXPECT_EQ(result.status.message(), "BAD (UNRECOGNIZED) DBGET MODE: 9");
}

TEST_F(ImageReadTest, EveryFormOfList) {
  const Base base = Open();
  ASSERT_EQ(base.Get("2", 2, {}, "*"), 0);
  const auto data = [&](const char* list) {
    const Result result = base.Get("customer;", 1, {}, list);
    return result == 0 ? result.data : absl::StrCat(result.condition());
  };
  EXPECT_EQ(data("*;"), "");
  EXPECT_EQ(data("@;"), "ID=7 NAME=Ash CREDIT=100");
  EXPECT_EQ(data("credit, ID;ignored"), "CREDIT=100 ID=7");
  EXPECT_EQ(data("NOTE"), "-52");
  EXPECT_EQ(data("ID,ID"), "-52");
  EXPECT_EQ(data("ID NAME"), "-51");
  EXPECT_EQ(data("*"), "CREDIT=100 ID=7");
  EXPECT_EQ(data("2,1"), "NAME=Ash ID=7");
  for (const char* empty : {"0;", ";", " "}) EXPECT_EQ(data(empty), "");
  EXPECT_EQ(base.GetRaw("CUSTOMER", 1, "CREDIT,ID").data, Hex("100C 0007"));
}

TEST_F(ImageReadTest, WhatTheClassCannotReadDoesNotExist) {
  const Base base = Open(5, "READER");
  EXPECT_EQ(base.Get("LOG", 2), -21);
  EXPECT_EQ(base.Get("CUSTOMER", 2, {}, "CREDIT"), -52);
  EXPECT_EQ(base.GetRaw("CUSTOMER", 2, "@"), -52);
  EXPECT_EQ(base.Get("CUSTOMER", 2).data, "ID=7 NAME=Ash");
}

TEST_F(ImageReadTest, AChainRunsBothWaysWithItsCountAndNeighbours) {
  const Base base = Open();
  for (const auto& sale :
       {Sale(7, "a"), Sale(3, "x", "02", "02"), Sale(3, "b"), Sale(5, "c")}) {
    ASSERT_EQ(base.Put("SALES", sale), 0);
  }
  EXPECT_THAT(base.Find("SALES", "SENT", "01").place(),
              ElementsAre(0, 3, 4, 1));
  EXPECT_THAT(base.Get("SALES", 5).place(), ElementsAre(1, 0, 0, 3));
  EXPECT_THAT(base.Get("SALES", 5).place(), ElementsAre(3, 0, 1, 4));
  EXPECT_THAT(base.Get("SALES", 5).place(), ElementsAre(4, 0, 3, 0));
  EXPECT_EQ(base.Get("SALES", 5), 15);
  ASSERT_EQ(base.Find("SALES", "SENT", "01"), 0);
  EXPECT_THAT(base.ReadOn("SALES", 6, "NOTE"), ElementsAre("c", "b", "a"));
  EXPECT_EQ(base.Get("SALES", 6), 14);
}

TEST_F(ImageReadTest, ASortedChainBreaksTiesByLaterFieldsThenByAge) {
  const Base base = Open();
  for (const auto& sale :
       {Sale(7, "e", "03"), Sale(7, "d", "02", "02"), Sale(7, "z", "02"),
        Sale(7, "b", "02"), Sale(7, "y")}) {
    ASSERT_EQ(base.Put("SALES", sale), 0);
  }
  ASSERT_EQ(base.Find("SALES", "ID", 7), 0);
  EXPECT_THAT(base.ReadOn("SALES", 5, "NOTE"),
              ElementsAre("y", "z", "b", "d", "e"));
}

TEST_F(ImageReadTest, ASortFieldLongerThanAKeyOfTheStoreStillSorts) {
  CreateImage(R"(BEGIN DATA BASE WIDE; ITEMS: K, X2; S, 9X250; T, X2; SETS:
    N: M, A; E: K (1); C: 9; N: D, D; E: K (M (S)), S, T; C: 9; END.)");
  const Base base(Session(), "WIDE", 3);
  for (const char* last : {"b", "c", "a"}) {
    ASSERT_EQ(
        base.Put("D",
                 {{"K", "k"}, {"S", Raw(std::string(2250, 's'))}, {"T", last}}),
        0);
  }
  ASSERT_EQ(base.Find("D", "K", "k").status.chain_count(), 3);
  EXPECT_THAT(base.ReadOn("D", 5, "T"), ElementsAre("a", "b", "c"));
}

TEST_F(ImageReadTest, AnyReadLeadsOnAlongTheCurrentPath) {
  const Base base = Open();
  for (const auto& sale : {Sale(7, "a"), Sale(3, "b"), Sale(7, "c")}) {
    ASSERT_EQ(base.Put("SALES", sale), 0);
  }
  ASSERT_EQ(base.Get("SALES", 4, 1), 0);
  EXPECT_THAT(base.ReadOn("SALES", 5, "NOTE"), ElementsAre("c"));
  ASSERT_EQ(base.Find("SALES", "SOLD", "01"), 0);
  ASSERT_EQ(base.Close(3, "SALES"), 0);
  ASSERT_EQ(base.Get("SALES", 2), 0);
  EXPECT_THAT(base.ReadOn("SALES", 5, "NOTE"), ElementsAre("b", "c"));
}

TEST_F(ImageReadTest, DbFindTellsAnEmptyChainFromAMissingMaster) {
  const Base base = Open();
  EXPECT_THAT(base.Find("SALES", "ID", 7).halfwords(), ::testing::Each(0));
  EXPECT_EQ(base.Get("SALES", 5), 15);
  EXPECT_EQ(base.Find("SALES", "ID", 8).status.message(),
            "THERE IS NO CHAIN FOR THE SPECIFIED SEARCH ITEM VALUE");
  EXPECT_EQ(base.Find("SALES", "NOTE", "a"), -52);
  EXPECT_EQ(base.Find("CUSTOMER", "ID", 7), -21);
  EXPECT_EQ(base.Find("SALES", "ID", 7, 2), -31);
  EXPECT_EQ(base.Get("LOG", 5), -31);
  EXPECT_THAT(base.Find("SALES", "ID", 40000).refusal,
              IsInvalid("argument for ID"));
}

TEST_F(ImageReadTest, ANumberFindsADecimalKeyInEitherSignButBytesStayBytes) {
  CreateImage(R"(BEGIN DATA BASE DEC; ITEMS: K, P4; N, X2; SETS:
    N: M, A; E: K (1); C: 9; N: D, D; E: K (M), N; C: 9; END.)");
  const Base base(Session(), "DEC", 3);
  ASSERT_EQ(base.Put("D", {{"K", Raw(Hex("123F"))}}), 0);
  EXPECT_EQ(base.Find("D", "K", 123).status.chain_count(), 1);
  EXPECT_EQ(base.Find("D", "K", Raw(Hex("123C"))), 17);
  ASSERT_EQ(base.Put("D", {{"K", Raw(Hex("123C"))}}), 0);
  EXPECT_THAT(base.ReadOn("M", 2, "K"), ElementsAre("123", "123"));
}

TEST_F(ImageReadTest, AnEntryPutBetweenTwoReadsBreaksTheChain) {
  const Base writer = Open(4);
  const Base reader = Open(6);
  ASSERT_EQ(writer.Put("SALES", Sale(7, "a", "01")), 0);
  ASSERT_EQ(writer.Put("SALES", Sale(7, "c", "03")), 0);
  ASSERT_EQ(reader.Find("SALES", "ID", 7), 0);
  ASSERT_EQ(reader.Get("SALES", 5), 0);
  ASSERT_EQ(writer.Put("SALES", Sale(7, "b", "02")), 0);
  EXPECT_EQ(reader.Get("SALES", 5), 18);
  EXPECT_EQ(reader.Get("SALES", 1, {}, "NOTE").data, "NOTE=c");
  // The pointers are those of the last read, so a later addition is not seen.
  ASSERT_EQ(writer.Put("SALES", Sale(7, "d", "04")), 0);
  EXPECT_EQ(reader.Get("SALES", 5), 15);
}

}  // namespace
}  // namespace dsline
