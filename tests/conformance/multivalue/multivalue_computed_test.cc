#include "dsline/v1/vantage_service.pb.h"
#include "tests/support/test_gateway.h"
#include "tests/support/vantage_fixture.h"

namespace dsline {
namespace {

class ComputedFieldTest : public GatewayTest {
 protected:
  void SetUp() override {
    const auto imported = ImportAccount(
        "account: 'MV' map: true",
        {{"ORDERS/1", "P1]P2^2]1^1250]399^secret"},
         {"ORDERS/2", "P2^some^5"},
         {"D_ORDERS/PART", "D^1^^^5L^M^LINES"},
         {"D_ORDERS/QTY", "D^2^^^5R^M^LINES"},
         {"D_ORDERS/PRICE", "D^3^MR2^^8R^M^LINES"},
         {"D_ORDERS/COST", "D^3^MR2^^8R^S"},
         {"D_ORDERS/AMOUNT", "I^QTY * PRICE^MR2^^8R^M^LINES"},
         {"D_ORDERS/TITLE", "I^TRANS(PARTS, PART, 1, 'X')^^^9L^M^LINES"},
         {"D_ORDERS/TOTAL", "I^SUM(AMOUNT)^MR2^^8R^S"},
         {"D_ORDERS/PICK", "A^0^^^^^MR2^A;S(3)"},
         {"D_ORDERS/LOOSE", "I^@RECORD<4>^^^9L^S"},
         {"D_ORDERS/ALL", "I^LEN(@RECORD)^^^9L^S"},
         {"D_ORDERS/WHO", "I^TRANS(MEMBERS, @ID, 1, 'X')^^^9L^S"},
         {"PARTS/P1", "Rim"},
         {"PARTS/P2", "Hub"},
         {"D_PARTS/NAME", "D^1"}});
    ASSERT_OK(imported);
    import_reply_ = *imported;
    AddUser("ann");
  }

  static v1::ReadItemsResponse Read(const Client& session,
                                    const std::string& request) {
    const auto opened =
        session.Call<v1::OpenDatabaseResponse>("database: 'MV'");
    return session
        .Call<v1::ReadItemsResponse>(
            absl::StrCat("table: 'ORDERS' database_handle: ",
                         opened.value().database_handle(), " ", request))
        .value();
  }

  // The computed fields that ann can read, which every route must agree on.
  Strings Readable() {
    const Client ann = Session("ann");
    Strings names;
    for (const std::string name :
         {"ALL", "AMOUNT", "LOOSE", "PICK", "TITLE", "TOTAL"}) {
      const bool in_a_table = ann.Rows("MV", "ORDERS", {name}).ok() ||
                              ann.Rows("MV", "ORDERS_LINES", {name}).ok();
      EXPECT_EQ(Read(ann, "ids: '1' fields: '" + name + "'").return_code() == 1,
                in_a_table)
          << name;
      if (in_a_table) names.push_back(name);
    }
    return names;
  }

  std::string import_reply_;
};

TEST_F(ComputedFieldTest, TheyAreColumnsAndFieldsLikeAnyOther) {
  Grant("ann", "MV", "read");
  EXPECT_THAT(*Basic("ann").Rows("MV", "ORDERS", {"PICK", "TOTAL"}),
              ElementsAre("PICK|TOTAL", "16.49|28.99", "0.05|invalid:0x"));
  EXPECT_THAT(
      *Basic("ann").Rows("MV", "ORDERS_LINES", {"TITLE", "AMOUNT"}),
      ElementsAre("TITLE|AMOUNT", "Rim|25.00", "Hub|3.99", "Hub|invalid:0x"));
  const auto reply =
      Read(Session("ann"), "ids: ['1', '2'] fields: ['TOTAL', 'TITLE']");
  EXPECT_EQ(ShowAll(reply.items(0).fields()),
            R"(TOTAL=28.99 TITLE=["Rim","Hub"])");
  EXPECT_EQ(reply.items(1).fields(0).value().invalid().reason(),
            "an operand is not a number");
}

TEST_F(ComputedFieldTest, OneThatLacksItsFileSaysSoAndWorksOnceItIsThere) {
  EXPECT_THAT(import_reply_,
              AllOf(HasSubstr("cannot be computed"), HasSubstr("MEMBERS")));
  EXPECT_EQ(Read(Session(), "ids: '1' fields: 'WHO'").error(),
            R"(field "WHO" cannot be computed: there is no file "MEMBERS")");
  EXPECT_THAT(Admin().Rows("MV", "ORDERS")->front(), Not(HasSubstr("WHO")));
  const Files members = {{"MEMBERS/1", "Ann"}, {"D_MEMBERS/NAME", "D^1"}};
  ASSERT_OK(ImportAccount("account: 'MV'", members));
  EXPECT_THAT(Read(Session(), "ids: '1' fields: 'WHO'").error(),
              HasSubstr("is not mapped"));
  ASSERT_OK(ImportAccount("account: 'MV' map: true replace: true", members));
  EXPECT_THAT(*Admin().Rows("MV", "ORDERS", {"WHO"}),
              ElementsAre("WHO", "Ann", ""));
}

TEST_F(ComputedFieldTest, AChangeOfTheDictionaryShowsAtTheNextCall) {
  const Vantage writer(Session());
  const auto total = [&] {
    return ShowAll(
        Read(Session(), "ids: '1' fields: 'TOTAL'").items(0).fields());
  };
  EXPECT_EQ(total(), "TOTAL=28.99");
  EXPECT_EQ(
      writer.Write("AMOUNT", "I^PRICE^MR2^^8R^M^LINES", "dictionary: true"),
      "ok");
  EXPECT_EQ(total(), "TOTAL=16.49");
}

TEST_F(ComputedFieldTest, TheyNeedTheRightToReadAllThatTheyRead) {
  Grant("ann", R"(MV\ORDERS)", "read");
  EXPECT_THAT(Readable(), ElementsAre("AMOUNT", "PICK", "TOTAL"));
  Grant("ann", R"(MV\PARTS\NAME)", "read");
  EXPECT_THAT(Readable(), Not(Contains("TITLE")));
  Grant("ann", R"(MV\PARTS\@ID)", "read");
  EXPECT_THAT(Readable(), ElementsAre("AMOUNT", "PICK", "TITLE", "TOTAL"));
  Grant("ann", R"(MV\ORDERS\AMOUNT)", "none");
  EXPECT_THAT(Readable(), ElementsAre("PICK", "TITLE"));
  Grant("ann", R"(MV\ORDERS\PRICE)", "none");
  EXPECT_THAT(Readable(), ElementsAre("TITLE"));
  Grant("ann", R"(MV\PARTS\NAME)", "none");
  EXPECT_THAT(Readable(), IsEmpty());
}

TEST_F(ComputedFieldTest, OnlyAdministratorsSeeWhatNoFieldNames) {
  Grant("ann", "MV", "read");
  EXPECT_THAT(Readable(), ElementsAre("AMOUNT", "PICK", "TITLE", "TOTAL"));
  EXPECT_THAT(*Admin().Rows("MV", "ORDERS", {"ALL", "LOOSE"}),
              ElementsAre("ALL|LOOSE", "25|secret", "9|"));
}

}  // namespace
}  // namespace dsline
