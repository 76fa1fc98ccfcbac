#include "tests/support/image_client.h"

namespace dsline {
namespace {

class ImageTransactionTest : public ShopTest {
 protected:
  Strings Notes(const std::string& base = "SHOP",
                const std::string& set = "SALES") const {
    Strings rows = Admin().Rows(base, set, {"NOTE"}).value();
    rows.erase(rows.begin());
    return rows;
  }

  Base OpenDiary(const Base& beside) const {
    CreateImage(
        "BEGIN DATA BASE DIARY; ITEMS: NOTE, X4; SETS: N: S, D; E: NOTE; C: 9; "
        "END.");
    return {beside.session(), "DIARY", 3};
  }

  static std::string Both(const Base& a, const Base& b) {
    return absl::StrCat("base_ids: [", a.id(), ",", b.id(), "]");
  }
};

TEST_F(ImageTransactionTest, StaticTransactionsOnlyHaveToPair) {
  const Base base = Open();
  EXPECT_EQ(base.Do("End", 1), -153);
  for (const int end_mode : {1, 2}) {
    EXPECT_EQ(base.Do("Begin", 1, "text: 'why'"), 0);
    EXPECT_EQ(base.Do("Begin", 1), -152);
    EXPECT_EQ(base.Do("XBegin", 1), -152);
    EXPECT_EQ(base.Do("XUndo", 1), -237);
    EXPECT_EQ(base.Do("Memo", 1, "text: 'note'"), 0);
    EXPECT_EQ(base.Do("End", end_mode), 0);
  }
  ASSERT_EQ(base.Do("Begin", 1), 0);
  ASSERT_EQ(base.Put("SALES", Sale(7, "kept")), 0);
  EXPECT_EQ(base.Close(), 0);
  EXPECT_THAT(Notes(), ElementsAre("kept"));
}

TEST_F(ImageTransactionTest, EachCallChecksItsBaseModeAndText) {
  const Base base = Open(5);
  const std::string text = "text: '" + std::string(513, 't') + "'";
  for (const char* intrinsic :
       {"Begin", "End", "Memo", "XBegin", "XEnd", "XUndo"}) {
    EXPECT_EQ(base.In(Session()).Do(intrinsic, 1), -11) << intrinsic;
    EXPECT_EQ(base.Do(intrinsic, 5), -31) << intrinsic;
    EXPECT_EQ(base.Do(intrinsic, 1, text), -151) << intrinsic;
  }
}

TEST_F(ImageTransactionTest, AStaticTransactionCanSpanDatabases) {
  const Base shop = Open();
  const Base diary = OpenDiary(shop);
  EXPECT_EQ(shop.Do("Begin", 3), -139);
  EXPECT_EQ(shop.Do("Begin", 3, Both(shop, shop)), -140);
  ASSERT_EQ(shop.Do("Begin", 3, Both(shop, diary)), 0);
  EXPECT_EQ(diary.Do("End", 1), -147);
  EXPECT_EQ(shop.Do("End", 3, absl::StrCat("base_ids: ", shop.id())), -148);
  EXPECT_EQ(shop.Do("End", 3, Both(diary, shop)), 0);
  const Result begun = shop.Do("Begin", 4, Both(shop, diary));
  EXPECT_EQ(shop.Do("End", 4, "transaction_id: -1"), -146);
  EXPECT_EQ(shop.Do("End", 4, begun.data), 0);
  EXPECT_EQ(diary.Do("End", 1), -153);
}

TEST_F(ImageTransactionTest, ChangesArePrivateUntilTheEndAndThenDurable) {
  const Base base = Open();
  for (const int end_mode : {1, 2}) {
    ASSERT_EQ(base.Do("XBegin", 1), 0);
    EXPECT_EQ(base.Put("SALES", Sale(7, "a")), 0);
    EXPECT_EQ(base.Put("SALES", Sale(8, "bad")), 101);
    EXPECT_EQ(base.Find("SALES", "ID", 7).status.chain_count(), end_mode);
    EXPECT_EQ(Notes().size(), end_mode - 1);
    EXPECT_EQ(base.Do("XEnd", end_mode), 0);
  }
  Restart();
  EXPECT_THAT(Notes(), ElementsAre("a", "a"));
}

TEST_F(ImageTransactionTest, UndoDiscardsEverythingAndEndsTheTransaction) {
  const Base base = Open();
  ASSERT_EQ(base.Do("XBegin", 1), 0);
  ASSERT_EQ(base.Put("SALES", Sale(7, "a")), 0);
  ASSERT_EQ(base.Get("CUSTOMER", 7, 3), 0);
  ASSERT_EQ(base.Delete("CUSTOMER"), 0);
  ASSERT_EQ(base.Get("CUSTOMER", 7, 5), 0);
  ASSERT_EQ(base.Update("CUSTOMER", {{"NAME", "x"}}), 0);
  EXPECT_EQ(base.Do("XUndo", 1), 0);
  EXPECT_EQ(base.Do("XEnd", 1), -223);
  EXPECT_THAT(base.ReadOn("CUSTOMER", 2, "NAME"),
              ElementsAre("Ash", "Birch", "Cedar"));
  EXPECT_EQ(base.Get("DAYS", 2), 11);
  EXPECT_EQ(base.Put("SALES", Sale(7, "b")).status.record(), 1);
}

TEST_F(ImageTransactionTest, WhatADynamicTransactionForbids) {
  const Base updater = Open(2);
  EXPECT_EQ(updater.Do("XBegin", 1), -217);
  updater.Close();
  const Base base = Open();
  ASSERT_EQ(base.Do("Control", 1), 0);
  EXPECT_EQ(base.Do("XBegin", 1), -218);
  ASSERT_EQ(base.Do("Control", 2), 0);
  ASSERT_EQ(base.Do("XBegin", 1), 0);
  EXPECT_EQ(base.Do("XBegin", 1), -221);
  EXPECT_EQ(base.Do("Begin", 1), -221);
  EXPECT_EQ(base.Do("End", 1), -216);
  EXPECT_EQ(base.Do("Control", 1), -224);
  EXPECT_EQ(base.Unlock(), 0);
  ASSERT_EQ(base.Put("SALES", Sale(7, "a")), 0);
  EXPECT_EQ(base.Unlock(), -230);
  EXPECT_EQ(base.Close(2, "SALES"), -232);
  EXPECT_EQ(base.Close(3, "SALES"), 0);
  EXPECT_EQ(base.Close(), -235);
  EXPECT_EQ(base.Close(), -11);
  EXPECT_THAT(Notes(), IsEmpty());
}

TEST_F(ImageTransactionTest, SeveralDatabasesStandOrFallTogether) {
  const Base shop = Open();
  const Base diary = OpenDiary(shop);
  EXPECT_EQ(shop.Do("Control", 7), 0);
  const auto begin = [&](const char* note) {
    ASSERT_EQ(shop.Do("XBegin", 3, Both(shop, diary)), 0);
    ASSERT_EQ(shop.Put("SALES", Sale(7, note)), 0);
    ASSERT_EQ(diary.Put("S", {{"NOTE", note}}), 0);
  };
  begin("a");
  EXPECT_EQ(shop.Do("XEnd", 1), -238);
  EXPECT_EQ(shop.Do("XUndo", 3, Both(shop, diary)), 0);
  begin("b");
  EXPECT_EQ(shop.Do("XEnd", 3, Both(shop, diary)), 0);
  begin("c");
  EXPECT_EQ(diary.Close(), -235);
  EXPECT_EQ(shop.Do("XEnd", 1), -223);
  EXPECT_THAT(Notes(), ElementsAre("b"));
  EXPECT_THAT(Notes("DIARY", "S"), ElementsAre("b"));
}

TEST_F(ImageTransactionTest, OpenTransactionsBlockNobodyAndKeepTheirRecords) {
  const Base slow = Open(1);
  const Base quick = Open(1);
  ASSERT_EQ(slow.LockWhere(5, "SALES", "ID", 7), 0);
  ASSERT_EQ(quick.LockWhere(5, "SALES", "ID", 3), 0);
  ASSERT_EQ(slow.Do("XBegin", 1), 0);
  EXPECT_EQ(slow.Put("SALES", Sale(7, "slow")).status.record(), 1);
  EXPECT_EQ(quick.Put("SALES", Sale(3, "fast")).status.record(), 2);
  EXPECT_EQ(slow.Find("SALES", "SOLD", "01").status.chain_count(), 2);
  EXPECT_EQ(slow.Do("XEnd", 1), 0);
  EXPECT_THAT(Notes(), ElementsAre("slow", "fast"));
  ASSERT_EQ(quick.Find("SALES", "SOLD", "01"), 0);
  EXPECT_THAT(quick.ReadOn("SALES", 5, "NOTE"), ElementsAre("fast", "slow"));
}

TEST_F(ImageTransactionTest, WhatOthersDidMeanwhileCanLeaveOnlyUndo) {
  const Base seller = Open(1);
  const Base cleaner = Open(1);
  ASSERT_EQ(seller.Lock(3, "SALES"), 0);
  ASSERT_EQ(seller.Do("XBegin", 1), 0);
  ASSERT_EQ(seller.Put("SALES", Sale(3, "a")), 0);
  ASSERT_EQ(seller.Put("SALES", Sale(7, "b")), 0);
  ASSERT_EQ(cleaner.Lock(3, "CUSTOMER"), 0);
  ASSERT_EQ(cleaner.Get("CUSTOMER", 7, 7), 0);
  ASSERT_EQ(cleaner.Delete("CUSTOMER"), 0);

  EXPECT_EQ(seller.Get("SALES", 1), -222);
  const Result ended = seller.Do("XEnd", 1);
  EXPECT_EQ(ended, -222);
  EXPECT_THAT(ended.status.message(), HasSubstr("would give condition 101"));
  EXPECT_EQ(seller.Put("SALES", Sale(3, "c")), -222);
  EXPECT_EQ(seller.Do("XUndo", 1), 0);
  EXPECT_THAT(Notes(), IsEmpty());
}

TEST_F(ImageTransactionTest, ALargeTransactionIsWarnedAndThenRefused) {
  CreateImage(
      "BEGIN DATA BASE BIG; ITEMS: T, 16X250; SETS: N: S, D; E: T; C: 9; END.");
  const Base base(Session(), "BIG", 3);
  ASSERT_EQ(base.PutRaw("S", "@", std::string(4000, 't')), 0);
  ASSERT_EQ(base.Do("XBegin", 1), 0);
  const auto update_until_stopped = [&] {
    Result result;
    for (int i = 0; i < 5000 && result == 0; ++i)
      result = base.Do("Update", 1, "set: 'S' list: ';'");
    return result;
  };
  ASSERT_EQ(base.Do("Control", 18), 0);
  EXPECT_EQ(update_until_stopped(), -1025);
  ASSERT_EQ(base.Do("Control", 19), 0);
  EXPECT_THAT(update_until_stopped().refusal,
              Fails(StatusCode::kResourceExhausted, "32 MiB"));
  EXPECT_EQ(base.Do("XEnd", 1), 0);
}

}  // namespace
}  // namespace dsline
