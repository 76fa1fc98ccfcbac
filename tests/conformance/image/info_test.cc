#include "tests/support/image_client.h"

namespace dsline {
namespace {

using Halfwords = std::vector<int>;

class ImageInfoTest : public ShopTest {
 protected:
  static v1::DbInfoResponse Ask(const Base& base, int mode,
                                const std::string& qualifier = "") {
    return base.session()
        .Call<v1::DbInfoResponse>(absl::StrCat("base_id: ", base.id(),
                                               " mode: ", mode, " qualifier: '",
                                               qualifier, "'"))
        .value();
  }

  // The buffer from element `first` on, or just the condition if that is not 0.
  static Halfwords Buffer(const Base& base, int mode,
                          const std::string& qualifier = "", size_t first = 1) {
    const v1::DbInfoResponse info = Ask(base, mode, qualifier);
    if (info.status().condition() != 0) return {info.status().condition()};
    const std::string& bytes = info.buffer();
    EXPECT_EQ(info.status().halfwords(1) * 2, bytes.size());
    Halfwords halfwords;
    for (size_t at = 2 * (first - 1); at < bytes.size(); at += 2) {
      halfwords.push_back(
          static_cast<int16_t>(static_cast<unsigned char>(bytes[at]) << 8 |
                               static_cast<unsigned char>(bytes[at + 1])));
    }
    return halfwords;
  }

  static Halfwords Padded(Halfwords start, size_t size, int filler = 0) {
    start.resize(size, filler);
    return start;
  }
};

constexpr int Letters(char first, char second = ' ') {
  return first << 8 | second;
}
constexpr int kBlanks = Letters(' ');

TEST_F(ImageInfoTest, ItemsAndSetsAreSignedByWhatTheClassMayDo) {
  const Base writer = Open(1, "WRITER");
  EXPECT_THAT(Buffer(writer, 101, "credit"), ElementsAre(-3));
  EXPECT_THAT(Buffer(writer, 103), ElementsAre(7, -1, -2, -3, -4, 5, -6, -7));
  EXPECT_THAT(Buffer(writer, 104, "SALES"), ElementsAre(4, -1, -4, -6, -7));
  EXPECT_THAT(Buffer(writer, 201, "3"), ElementsAre(-3));
  EXPECT_THAT(Buffer(writer, 203), ElementsAre(4, 1, -2, -3, -4));
  EXPECT_THAT(Buffer(writer, 204, "NOTE"), ElementsAre(2, -3, -4));
  EXPECT_THAT(Buffer(Open(5, "WRITER"), 203), ElementsAre(4, 1, 2, 3, 4));

  const Base reader = Open(1, "READER");
  EXPECT_THAT(Buffer(reader, 101, "CREDIT"), ElementsAre(-21));
  EXPECT_THAT(Buffer(reader, 202, "LOG"), ElementsAre(-21));
  EXPECT_THAT(Buffer(reader, 104, "CUSTOMER"), ElementsAre(2, 1, 2));
  EXPECT_THAT(Buffer(reader, 204, "NOTE"), ElementsAre(1, 3));
  EXPECT_THAT(Ask(reader, 203).names(),
              ElementsAre("DAYS", "CUSTOMER", "SALES"));
}

TEST_F(ImageInfoTest, Mode102DescribesAnItem) {
  const v1::DbInfoResponse info = Ask(Open(), 102, "3");
  EXPECT_EQ(info.buffer(), "CREDIT          P " + Hex("0004 0001 0000 0000"));
  EXPECT_EQ(info.item().ShortDebugString(),
            "name: \"CREDIT\" type: \"P\" length: 4 count: 1");
}

TEST_F(ImageInfoTest, Mode202GivesTheLengthOfAFortyByteEntryAsTwenty) {
  CreateImage(
      "BEGIN DATA BASE B; ITEMS: K, I2; T, X36; SETS:\n"
      "N: S, M; E: K (0), T; C: 7 (3); END.");
  const Base base(Session(), "B", 3);
  ASSERT_EQ(base.Put("S", {{"K", 1}}), 0);
  EXPECT_EQ(Ask(base, 202, "S").buffer().substr(0, 16), "S               ");
  EXPECT_THAT(Buffer(base, 202, "S", 9),
              ElementsAre(Letters('M'), 20, 3, 0, 0, 0, 1, 0, 7));
  EXPECT_EQ(Ask(base, 202, "S").set().entry_length(), 20);
}

TEST_F(ImageInfoTest, Modes205To209FollowTheSetAsItGrows) {
  const Base base = Open();
  for (int i = 0; i < 11; ++i) ASSERT_EQ(base.Put("SALES", Sale(7, "")), 0);
  ASSERT_EQ(base.Get("SALES", 4, 4), 0);
  ASSERT_EQ(base.Delete("SALES"), 0);
  EXPECT_THAT(Buffer(base, 205, "SALES", 9),
              ElementsAre(Letters('D'), 5, 10, 0, 0, 0, 10, 0, 20, 0, 11, 0,
                          1000, 0, 10, 0, 10, 100, 1));
  EXPECT_THAT(Buffer(base, 206, "SALES"), ElementsAre(0));
  EXPECT_THAT(Buffer(base, 207, "SALES"), ElementsAre(0, 0));
  EXPECT_EQ(Buffer(base, 208, "SALES"),
            Padded({0, 0, 0, 20, 0, 1000, -1, -1, 0, 4, 0, 11, -1, -1}, 32));
  EXPECT_EQ(Buffer(base, 209, "DAYS"), Padded({}, 32));
  ASSERT_OK(Change("add_indexes: 'DAYS'"));
  EXPECT_EQ(Buffer(base, 209, "DAYS"), Padded({1}, 32));
}

TEST_F(ImageInfoTest, Modes301And302GivePaths) {
  const Base base = Open();
  EXPECT_THAT(Buffer(base, 301, "SALES"),
              ElementsAre(3, 2, 1, 6, 1, 6, 0, 1, 7, 0));
  EXPECT_THAT(Buffer(base, 301, "DAYS"), ElementsAre(2, 3, 6, 0, 3, 7, 0));
  EXPECT_THAT(Buffer(base, 302, "SALES"), ElementsAre(1, 2));
  EXPECT_THAT(Buffer(base, 302, "DAYS"), ElementsAre(5, 0));
  EXPECT_THAT(Buffer(base, 302, "LOG"), ElementsAre(0, 0));
}

TEST_F(ImageInfoTest, Modes401To404TellOfTransactions) {
  const Base base = Open();
  EXPECT_THAT(Buffer(base, 401, "", 4), ElementsAre(kBlanks, 1, 1, 0, 0, 0));
  EXPECT_EQ(Buffer(base, 401).at(0), 'D' << 8 | 'S');
  EXPECT_EQ(Buffer(base, 404).at(0), 1);
  EXPECT_EQ(Buffer(base, 404).at(1), 1);
  ASSERT_OK(Admin().Run("SetLogging", "database: 'SHOP'"));
  EXPECT_THAT(Buffer(base, 401, "", 4), ElementsAre(kBlanks, 0, 0, 0, 0, 0));
  EXPECT_EQ(Buffer(base, 404).at(0), 0);
  EXPECT_EQ(Buffer(base, 402), Padded(Padded(Padded({}, 5), 14, kBlanks), 16));
  ASSERT_EQ(base.Do("Begin", 1), 0);
  EXPECT_EQ(Buffer(base, 401, "", 7).at(0), 1);
  EXPECT_EQ(Buffer(base, 403, "", 7).at(0), 1);
  ASSERT_EQ(base.Do("End", 1), 0);
  ASSERT_EQ(base.Do("XBegin", 3, absl::StrCat("base_ids: ", base.id())), 0);
  EXPECT_EQ(Buffer(base, 403, "", 14), Padded({1}, 13, kBlanks));
  EXPECT_EQ(Buffer(base, 404, "", 7).at(0), 2);
  EXPECT_EQ(Buffer(base, 404, "", 16),
            Padded({1, static_cast<int16_t>(base.id())}, 16));
}

TEST_F(ImageInfoTest, TheOtherModesTellOfSettings) {
  ASSERT_OK(Change(
      "add_indexes: 'DAYS' settings { subsystems: SUBSYSTEM_ACCESS_READ }"));
  const Base base = Open(4);
  ASSERT_EQ(base.Do("Control", 15, "qualifier: '%'"), 0);
  ASSERT_EQ(base.Do("Control", 5), 0);
  EXPECT_EQ(Buffer(base, 113), Padded({0, '@', 0, 1, 1, '%'}, 16));
  EXPECT_EQ(Ask(base, 406).buffer().substr(0, 6), "SHOP  ");
  EXPECT_EQ(Buffer(base, 406, "", 15), Padded({4, Letters('C', '5')}, 18));
  EXPECT_THAT(Buffer(base, 501), ElementsAre(1));
  EXPECT_THAT(Buffer(base, 502), ElementsAre(1, 1));
  EXPECT_THAT(Buffer(base, 901), ElementsAre(0));
  EXPECT_THAT(Buffer(base, 801), ElementsAre(-31));
  EXPECT_THAT(Buffer(base.In(Session()), 901), ElementsAre(-11));
}

TEST_F(ImageInfoTest, DbErrorAndDbExplainSpeakOfTheLastCallOrOfAGivenStatus) {
  const Base base = Open(1);
  const Client& session = base.session();
  ASSERT_EQ(base.Put("sales;", Sale(7, "")), -12);
  EXPECT_EQ(session.Call<v1::DbErrorResponse>()->message(),
            "DBPUT CALLED WITHOUT COVERING LOCK IN EFFECT");
  EXPECT_THAT(session.Call<v1::DbExplainResponse>()->lines(),
              ElementsAre("", "TurboIMAGE ERROR: RETURN STATUS=-12",
                          "DBPUT,MODE 1,ON SALES OF SHOP",
                          "DBPUT CALLED WITHOUT COVERING LOCK IN EFFECT", ""));
  EXPECT_EQ(Admin()
                .Call<v1::DbErrorResponse>("halfwords: [17,0,0,0,0,404]")
                ->message(),
            "THERE IS NO CHAIN FOR THE SPECIFIED SEARCH ITEM VALUE");
  EXPECT_EQ(
      Admin().Call<v1::DbErrorResponse>("halfwords: [-1,0,91]")->message(),
      "DATABASE OPEN EXCLUSIVELY");
  EXPECT_THAT(
      Admin().Call<v1::DbExplainResponse>("halfwords: [9999,1,2]")->lines(),
      Contains("UNRECOGNIZED RETURN STATUS: 9999"));
  EXPECT_THAT(Session().Call<v1::DbExplainResponse>()->lines(),
              Contains("SUCCESSFUL EXECUTION - NO ERROR"));
  EXPECT_THAT(Admin().Run("DbError", "halfwords: 70000"), IsInvalid("16 bits"));
}

}  // namespace
}  // namespace dsline
