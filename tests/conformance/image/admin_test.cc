#include "absl/strings/escaping.h"
#include "dsline/v1/image_admin.pb.h"
#include "tests/support/image_client.h"

namespace dsline {
namespace {

using ImageAdminTest = ShopTest;

TEST_F(ImageAdminTest, DescribeShowsUsersLocksAndCapacity) {
  ASSERT_EQ(Open(5).LockWhere(5, "CUSTOMER", "NAME", "Ash"), 0);
  const auto shop =
      Admin().Call<v1::DescribeImageResponse>("base: 'shop'").value();
  EXPECT_EQ(shop.users(0).ShortDebugString(), "user: \"admin\" open_mode: 5");
  EXPECT_EQ(shop.locks(0).object(), "CUSTOMER: NAME = Ash");
  EXPECT_EQ(shop.sets(1).entries(), 3);
  EXPECT_EQ(shop.sets(1).capacity().maximum(), 5);
}

TEST_F(ImageAdminTest, EraseAndPurgeNeedTheDatabaseClosed) {
  const Base base = Open(5);
  for (const char* method : {"EraseImage", "PurgeImage"}) {
    EXPECT_THAT(Admin().Run(method, "base: 'SHOP'"),
                Fails(StatusCode::kFailedPrecondition, "open in mode 5"));
    EXPECT_THAT(Admin().Run(method, "base: 'NONE'"), IsNotFound());
  }
  base.Close();
  ASSERT_OK(Admin().Run("EraseImage", "base: 'SHOP'"));
  const Base erased = Open(3, "WRITER");
  EXPECT_EQ(erased.Put("CUSTOMER", {{"ID", 5}}).status.record(), 1);
  erased.Close();
  ASSERT_OK(Admin().Run("PurgeImage", "base: 'SHOP'"));
  Restart();
  EXPECT_THAT(Admin().Databases(), IsEmpty());
}

TEST_F(ImageAdminTest, ANewDatabaseOfAnOldNameWarnsOfGrantsThatMatchNothing) {
  AddUser("ann");
  Grant("ann", R"(SHOP\CUSTOMER\CREDIT)", "none");
  ASSERT_OK(Admin().Run("PurgeImage", "base: 'SHOP'"));
  EXPECT_THAT(
      Admin()
          .Call<v1::CreateImageDatabaseResponse>(
              "schema: 'BEGIN DATA BASE SHOP; ITEMS: LIMIT, X4; SETS:\\n"
              "N: CUSTOMER, D; E: LIMIT; C: 1; END.'")
          ->warnings(),
      Contains(HasSubstr(R"(ann on SHOP\CUSTOMER\CREDIT matches nothing)")));
}

TEST_F(ImageAdminTest, CapacityCanBeRaisedUnderAnOpenPath) {
  const Base base = Open();
  for (const int condition : {0, 0, 16})
    EXPECT_EQ(base.Put("LOG", {{"NOTE", "n"}}), condition);
  EXPECT_THAT(Change("capacities { key: 'LOG' value: 1 }"),
              IsInvalid("can only be raised"));
  ASSERT_OK(Change("capacities { key: 'LOG' value: 3 }"));
  for (const int condition : {0, 16})
    EXPECT_EQ(base.Put("LOG", {{"NOTE", "n"}}), condition);
}

TEST_F(ImageAdminTest, PasswordsChangeAllTogetherOrNotAtAll) {
  const std::string passwords =
      "passwords { key: 10 value: 'NEW' } passwords { key: 20 } ";
  EXPECT_THAT(Change(passwords + "add_indexes: 'SALES'"),
              IsInvalid("is a detail"));
  EXPECT_EQ(Open(5, "READER").reply().user_class(), 10);
  ASSERT_OK(Change(passwords));
  EXPECT_EQ(Open(5, "NEW").reply().user_class(), 10);
  EXPECT_EQ(Open(5, "READER").opened(), -21);
  EXPECT_EQ(Open(5, "WRITER").opened(), -21);
  EXPECT_THAT(Change("passwords { key: 64 value: 'X' }"), IsInvalid("1 to 63"));
}

TEST_F(ImageAdminTest, FlagsCloseTheDatabaseToProgramsOrToQueries) {
  AddUser("ann");
  Grant("ann", "SHOP", "read", "image_class: 10");
  ASSERT_OK(Change("settings { access: false }"));
  EXPECT_EQ(Open().opened(), 60);
  EXPECT_THAT(Basic("ann").Tables("SHOP"), IsDenied("ACCESS"));
  ASSERT_OK(
      Change("settings { access: true subsystems: SUBSYSTEM_ACCESS_NONE }"));
  EXPECT_EQ(Base(Session("ann"), "SHOP", 5).opened(), 0);
  EXPECT_THAT(Basic("ann").Tables("SHOP"), IsDenied("SUBSYSTEMS"));
  EXPECT_OK(Admin().Tables("SHOP"));
}

class ImageOverlayTest : public ShopTest {
 protected:
  void SetUp() override {
    CreateImage(R"(BEGIN DATA BASE SHOP;
      ITEMS: Z, Z4; X, X4; P, P8; D, X6; L, I2; C, K1; T, X6; R, R2;
      SETS: N: S, D; E: Z, X, P, D, L, C, T, R; C: 9; END.)");
  }

  absl::Status Apply(const std::string& toml) const {
    return Change("overlay_file_name: 'o.toml' overlay: '" +
                  absl::CEscape(toml) + "'");
  }

  static Literal Typed(const std::string& text) {
    Literal literal;
    ParseText(text, literal.value);
    return literal;
  }

  // The bytes that a put of `value` stores, or why it was refused.
  static std::string Stored(const Base& base, const std::string& item,
                            const Literal& value) {
    const Result put = base.Put("S", {{item, value}});
    return put == 0 ? base.GetRaw("S", 1, item).data : put.refusal.ToString();
  }

  static std::string Shown(const Base& base, const std::string& item,
                           const std::string& bytes) {
    EXPECT_EQ(base.PutRaw("S", item, bytes), 0);
    return base.Get("S", 1, {}, item).data;
  }
};

TEST_F(ImageOverlayTest, TheSignPolicyPicksTheLastByte) {
  const Base base = Open();
  EXPECT_EQ(Stored(base, "Z", 942), "094B");
  ASSERT_OK(Apply("[items.Z]\nsign = 'unsigned'"));
  EXPECT_EQ(Stored(base, "Z", 942), "0942");
}

TEST_F(ImageOverlayTest, PackedBytesInATextItemSurviveAndCanBeShown) {
  const Base base = Open();
  const std::string bytes = Hex("0012345C");
  ASSERT_EQ(base.PutRaw("S", "X", bytes), 0);
  const std::string text = base.Get("S", 1, {}, "X").data.substr(2);
  EXPECT_EQ(Stored(base, "X", text), bytes);
  ASSERT_OK(Apply("[items.X]\ntype = 'P8'"));
  EXPECT_EQ(base.Get("S", 1, {}, "X").data, "X=12345");
  EXPECT_EQ(Stored(base, "X", 12345), bytes);
  ASSERT_OK(Apply(""));
  EXPECT_EQ(base.Get("S", 1, {}, "X").data, "X=" + text);
}

TEST_F(ImageOverlayTest, AScaleMovesThePointAndNeverRounds) {
  ASSERT_OK(Apply("[items.P]\nscale = 2\n[items.L]\nscale = 3"));
  const Base base = Open();
  EXPECT_EQ(Stored(base, "P", Typed("decimal: '-12.5'")), Hex("0001250D"));
  EXPECT_EQ(Shown(base, "L", Hex("00000005")), "L=0.005");
  EXPECT_THAT(Stored(base, "P", Typed("decimal: '1.234'")),
              HasSubstr("P: \"1.234\" has more"));
}

TEST_F(ImageOverlayTest, EachDateFormReadsAndWrites) {
  ASSERT_OK(
      Apply("[items.D]\ndate = 'YYMMDD'\npivot = 1970\n"
            "[items.L]\ndate = 'YYYYMMDD'\n[items.C]\ndate = 'calendar'"));
  const Base base = Open();
  EXPECT_EQ(Shown(base, "D", "691231"), "D=2069-12-31");
  EXPECT_EQ(Shown(base, "D", "700101"), "D=1970-01-01");
  EXPECT_EQ(Shown(base, "D", "990230"), "D=invalid:0x393930323330");
  EXPECT_EQ(Shown(base, "D", "      "), "D=");
  EXPECT_EQ(Stored(base, "L", Typed("date: '1998-03-12'")), Hex("0130E018"));
  EXPECT_EQ(Stored(base, "C", Typed("date: '2000-02-01'")), Hex("C820"));
  EXPECT_THAT(Stored(base, "D", Typed("date: '1969-12-31'")),
              HasSubstr("outside the years"));
}

TEST_F(ImageOverlayTest, SubFieldsAreReadWrittenAndQueried) {
  ASSERT_OK(
      Apply("[items.T.fields.AREA]\nstart = 1\ntype = 'X2'\n"
            "[items.T.fields.CODE]\nstart = 3\ntype = 'Z4'"));
  const Base base = Open();
  EXPECT_EQ(Shown(base, "T", "NW0042"), "T=NW0042 T.AREA=NW T.CODE=42");
  ASSERT_EQ(base.Update("S", {{"T.AREA", "SE"}}), 0);
  EXPECT_THAT(*Admin().Rows("SHOP", "S", {"T", "T.CODE"}),
              ElementsAre("T|T.CODE", "SE0042|42"));
}

TEST_F(ImageOverlayTest, TextIsRoman8UnlessTheOverlaySaysOtherwise) {
  const Base base = Open();
  EXPECT_EQ(Shown(base, "T", Hex("C4C5D5C6C720")), "T=áéíóú");
  ASSERT_OK(Apply("charset = 'latin1'\n[items.X]\ncharset = 'utf-8'"));
  EXPECT_EQ(Stored(base, "T", "©"), "\xA9     ");
  EXPECT_EQ(Stored(base, "X", "©"), "©  ");
}

TEST_F(ImageOverlayTest, AFaultNamesItsLineAndLeavesTheOldOverlay) {
  ASSERT_OK(Apply("[items.P]\nscale = 1"));
  const std::pair<const char*, const char*> faults[] = {
      {"[items.NONE]\nscale = 1", "is not in the database"},
      {"[items.P]\nscael = 1", "o.toml:2: unknown key"},
      {"[items.X]\nscale = 1", "o.toml:2"},
      {"[items.X]\ntype = 'P12'", "must take the 4 bytes"},
      {"[items.X]\ndate = 'YYMMDD'", "too short"},
      {"[items.X.fields.A]\nstart = 4\ntype = 'X2'", "within bytes 1 to 4"},
      {"charset = 'klingon'", "klingon"}};
  for (const auto& [toml, message] : faults)
    EXPECT_THAT(Apply(toml), IsInvalid(message)) << toml;
  EXPECT_EQ(Shown(Open(), "P", Hex("0000015C")), "P=1.5");
}

}  // namespace
}  // namespace dsline
