// Partway through a long scan of a set, another thread takes over the reading.

#include "tests/support/image_client.h"

namespace dsline {
namespace {

class SqlLongScanTest : public ShopTest {};

TEST_F(SqlLongScanTest, GivesEachEntryOnceAndInOrder) {
  // Enough for several batches, and for an end at the very hand-over.
  for (const int count : {16'384, 170'000}) {
    const std::string notes = FillLog(count);
    EXPECT_EQ(
        Admin().Sql(
            "SELECT length(group_concat(NOTE, '')), COUNT(*) FROM SHOP.LOG"),
        absl::StrCat(notes.size() - count, "|", count));
    EXPECT_EQ(Admin().Sql(absl::StrCat(
                  "SELECT NOTE FROM SHOP.LOG LIMIT 3 OFFSET ", count - 3)),
              absl::StrCat((count - 3) % 1000, ";", (count - 2) % 1000, ";",
                           (count - 1) % 1000));
    ASSERT_OK(Admin().Run("EraseImage", "base: 'SHOP'"));
  }
}

TEST_F(SqlLongScanTest, ChangesTheRightEntriesAndSeesRecentChanges) {
  FillLog(20'000);
  Admin().Sql("UPDATE SHOP.LOG SET NOTE = 'new' WHERE NOTE = '384'");
  Admin().Sql("DELETE FROM SHOP.LOG WHERE NOTE = '385'");
  EXPECT_EQ(
      Admin().Sql("SELECT NOTE, COUNT(*) FROM SHOP.LOG WHERE NOTE IN ('383', "
                  "'384', '385', 'new') GROUP BY NOTE ORDER BY NOTE"),
      "383|20;new|20");
  EXPECT_EQ(Admin().Sql("SELECT NOTE FROM SHOP.LOG LIMIT 3 OFFSET 19364"),
            "383;new;386");
}

}  // namespace
}  // namespace dsline
