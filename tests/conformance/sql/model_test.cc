#include <sqlite3.h>

#include <algorithm>
#include <random>
#include <set>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/substitute.h"
#include "dsline/v1/query_service.pb.h"
#include "tests/support/image_client.h"

namespace dsline {
namespace {

struct Source {
  std::string name;
  Strings numbers;
  Strings texts;
};

// Random statements against the gateway, and against the same rows in plain
// SQLite tables. Keys have every form of sign and of padding.
class SqlModelTest : public GatewayTest,
                     public ::testing::WithParamInterface<int> {
 protected:
  void SetUp() override {
    // The gateway must be the first to start SQLite.
    ASSERT_EQ(Admin().Sql("SELECT 1"), "1");
    ASSERT_EQ(sqlite3_open(":memory:", &plain_), SQLITE_OK);
    // SQLite 3.40's own loses rows under COLLATE RTRIM.
    Plain("PRAGMA automatic_index = OFF");
    Plain(
        "ATTACH ':memory:' AS DB; ATTACH ':memory:' AS MV; CREATE TABLE "
        "DB.CODES (CODE TEXT); CREATE TABLE DB.COSTS (COST REAL);"
        "CREATE TABLE DB.LINES (CODE TEXT, COST REAL, N INTEGER, Z INTEGER, "
        "TAG TEXT);"
        "CREATE TABLE MV.ITEMS (ID TEXT, TAG TEXT, WORTH REAL); CREATE TABLE "
        "MV.ITEMS_QTY (ID TEXT, QTY INTEGER)");
    CreateImage(
        "BEGIN DATA BASE DB; ITEMS: CODE, X4; COST, P4; N, I1; Z, Z2; TAG, X4; "
        "SETS: N: CODES, A; E: CODE (1); C: 999;"
        "N: COSTS, A; E: COST (1); C: 999; N: NS, A; E: N (1); C: 999; N: ZS, "
        "A; E: Z (1); C: 999;"
        "N: LINES, D; E: CODE (CODES), COST (COSTS), N (NS), Z (ZS), TAG; C: "
        "999; END.");
    ASSERT_OK(Admin().Run("ChangeImage",
                          "base: 'DB' overlay: 'items.COST.scale = 1'"));
    FillImage();
    FillAccount();
  }

  void TearDown() override { sqlite3_close(plain_); }

  int Between(int low, int high) {
    return low + static_cast<int>(chance_() % (high - low + 1));
  }

  template <typename T>
  T OneOf(const std::vector<T>& choices) {
    return choices[chance_() % choices.size()];
  }

  // In Roman-8, and in UTF-8. The two order é and à differently.
  std::pair<std::string, std::string> Word() {
    return OneOf<std::pair<std::string, std::string>>({{"", ""},
                                                       {"a", "a"},
                                                       {"A", "A"},
                                                       {"ab", "ab"},
                                                       {"a b", "a b"},
                                                       {"a\t", "a\t"},
                                                       {"1", "1"},
                                                       {"01", "01"},
                                                       {"2.0", "2.0"},
                                                       {"-1", "-1"},
                                                       {"\xC5", "é"},
                                                       {"\xC8", "à"},
                                                       {"a\xC5", "aé"},
                                                       {"zzzz", "zzzz"}});
  }

  void FillImage() {
    const Base base(Session(), "DB", 3);
    std::set<std::string> keys;
    for (int row = 0; row < 60; ++row) {
      auto [code, code_text] = Word();
      auto [tag, tag_text] = Word();
      code.resize(4, OneOf<char>({' ', '\0'}));
      tag.resize(4, ' ');
      const int cost = Between(0, 4) * 5;
      const char sign = OneOf<char>({'c', 'f', 'd', 'a', '0'});
      const int n = Between(-3, 3);
      const int z = Between(0, 29);
      const std::string packed = Hex(absl::StrFormat("%03d%c", cost, sign));
      ASSERT_EQ(
          base.PutRaw(
              "LINES", "@;",
              absl::StrCat(
                  code, packed, Hex(absl::StrFormat("%04x", n & 0xFFFF)), "0",
                  std::string(1, "0123456789{ABCDEFGHI}JKLMNOPQR"[z]), tag)),
          0);
      const std::string cost_text =
          sign == '0' ? "NULL"
                      : absl::StrCat((sign == 'd' ? -cost : cost) / 10.0);
      Plain(absl::Substitute(
          "INSERT INTO LINES VALUES ('$0', $1, $2, $3, '$4')", code_text,
          cost_text, n, z < 20 ? z % 10 : 20 - z, tag_text));
      if (keys.insert(code).second)
        Plain("INSERT INTO CODES VALUES ('" + code_text + "')");
      if (keys.insert(packed).second)
        Plain("INSERT INTO COSTS VALUES (" + cost_text + ")");
    }
  }

  void FillAccount() {
    Files files = {{"D_ITEMS/ID", "D^0"},
                   {"D_ITEMS/TAG", "D^1"},
                   {"D_ITEMS/WORTH", "D^2^MD2"},
                   {"D_ITEMS/QTY", "D^3^MD0^^5R^M"}};
    for (const std::string id :
         {"a", "A", "ab", "1", "01", "2", "-1", "zzzz"}) {
      const std::string tag = Word().second;
      const int worth = Between(-4, 4) * 50;
      Strings quantities;
      for (int count = Between(0, 3); count > 0; --count) {
        quantities.push_back(absl::StrCat(Between(-3, 3)));
        Plain(absl::Substitute("INSERT INTO ITEMS_QTY VALUES ('$0', $1)", id,
                               quantities.back()));
      }
      files["ITEMS/" + id] =
          absl::StrCat(tag, "^", worth == 0 ? "" : absl::StrCat(worth), "^",
                       absl::StrJoin(quantities, "]"), "^end");
      Plain(
          absl::Substitute("INSERT INTO ITEMS VALUES ('$0', '$1', $2)", id, tag,
                           worth == 0 ? "NULL" : absl::StrCat(worth / 100.0)));
    }
    ASSERT_OK(ImportAccount("account: 'MV' map: true charset: 'utf-8'", files));
    Plain("ALTER TABLE MV.ITEMS_QTY RENAME ID TO \"@ID\"");
  }

  Strings Plain(const std::string& statement) {
    Strings rows;
    const auto add = [](void* out, int count, char** values, char**) {
      Strings cells;
      for (int i = 0; i < count; ++i)
        cells.emplace_back(values[i] != nullptr ? values[i] : "");
      static_cast<Strings*>(out)->push_back(absl::StrJoin(cells, "|"));
      return 0;
    };
    EXPECT_EQ(sqlite3_exec(plain_, statement.c_str(), add, &rows, nullptr),
              SQLITE_OK)
        << statement << sqlite3_errmsg(plain_);
    return rows;
  }

  std::string Constant() {
    if (Between(0, 1) == 0)
      return OneOf<std::string>({"0", "1", "2", "-1", "0.5", "-1.5", "1.25",
                                 "2.0", "1e3", "99999", "NULL", "'1.5'"});
    return "'" + Word().second + OneOf<std::string>({"", "", "", " ", "zzzz"}) +
           "'";
  }

  std::string Test(const Strings& columns) {
    const std::string column = OneOf(columns);
    switch (Between(0, 9)) {
      case 0:
        return absl::StrCat(column, " IN (", Constant(), ", ", Constant(), ", ",
                            Constant(), ")");
      case 1:
        return absl::StrCat(column, " BETWEEN ", Constant(), " AND ",
                            Constant());
      case 2:
        return absl::StrCat("(", Test(columns), " OR ", Test(columns), ")");
      case 3:
        return absl::StrCat(column, " = ", Constant(), " COLLATE ",
                            OneOf<std::string>({"NOCASE", "RTRIM"}));
      default:
        return absl::StrCat(column,
                            OneOf<std::string>({" = ", " = ", " < ",
                                                " <= ", " > ", " >= ", " <> "}),
                            Constant());
    }
  }

  std::string Statement() {
    const std::vector<Source> sources = {
        {"DB.LINES", {"COST", "N", "Z"}, {"CODE", "TAG"}},
        {"DB.LINES", {"COST", "N", "Z"}, {"CODE"}},
        {"DB.CODES", {}, {"CODE"}},
        {"DB.COSTS", {"COST"}, {}},
        {"MV.ITEMS", {"WORTH"}, {"ID", "TAG"}},
        {"MV.ITEMS_QTY", {"QTY"}, {"\"@ID\""}}};
    Strings columns;
    Strings numbers = {"1"};
    std::string from;
    for (const std::string& alias :
         Between(0, 1) == 0 ? Strings{"a"} : Strings{"a", "b"}) {
      const Source source = OneOf(sources);
      Strings own;
      for (const std::string& name : source.numbers)
        numbers.push_back(own.emplace_back(absl::StrCat(alias, ".", name)));
      for (const std::string& name : source.texts)
        own.push_back(absl::StrCat(alias, ".", name));
      from += from.empty()
                  ? source.name + " a"
                  : absl::StrCat(
                        OneOf<std::string>({" JOIN ", " CROSS JOIN ",
                                            " LEFT JOIN ", " RIGHT JOIN "}),
                        source.name, " b ON ", OneOf(own),
                        OneOf<std::string>({" = ", " = ", " = ", " < "}),
                        OneOf(columns));
      columns.insert(columns.end(), own.begin(), own.end());
    }
    for (int tests = Between(0, 2), done = 0; done < tests; ++done)
      from += (done == 0 ? " WHERE " : " AND ") + Test(columns);
    const std::string first = OneOf(columns);
    // SQLite tells 0.0 from -0.0 only when it prints them.
    const auto shown = [](const std::string& value) {
      return absl::StrCat("replace(quote(", value, "), '-0.0', '0.0')");
    };
    if (Between(0, 1) == 0) {
      const std::string second = OneOf(columns);
      return absl::StrCat("SELECT ", shown(first), ", ", shown(second),
                          " FROM ", from, " ORDER BY ", first, " DESC, ",
                          second);
    }
    return absl::StrCat("SELECT ", shown(first), ", COUNT(*), ",
                        shown("SUM(" + OneOf(numbers) + ")"), ", ",
                        shown("MIN(" + OneOf(columns) + ")"), " FROM ", from,
                        " GROUP BY ", first, " ORDER BY ", first);
  }

  std::mt19937 chance_{static_cast<unsigned>(GetParam())};
  sqlite3* plain_ = nullptr;
};

INSTANTIATE_TEST_SUITE_P(Seed, SqlModelTest, ::testing::Values(1, 2, 3));

TEST_P(SqlModelTest, AnswersAreThoseOfPlainTables) {
  const Client admin = Admin();
  int with_rows = 0;
  for (int round = 0; round < 500; ++round) {
    const std::string statement = Statement();
    const Strings wanted = Plain(statement);
    ASSERT_EQ(admin.Sql(statement), absl::StrJoin(wanted, ";")) << statement;
    with_rows += wanted.empty() ? 0 : 1;
  }
  EXPECT_GT(with_rows, 200);
}

using SqlScaleTest = GatewayTest;

TEST_F(SqlScaleTest, AKeyedJoinIntoAMillionEntriesReadsOnlyItsChains) {
  CreateImage(
      "BEGIN DATA BASE BIG; ITEMS: K, I2; V, I2; SETS: N: KEYS, A; E: K (1); "
      "C: 200000;"
      "N: MANY, D; E: K (KEYS), V; C: 1000000; N: FEW, D; E: V; C: 1000; END.");
  std::string many, few;
  for (int row = 0; row < 1'000'000; ++row)
    absl::StrAppend(&many, row / 10, ",", row, "\n");
  for (int row = 0; row < 1000; ++row) absl::StrAppend(&few, row * 97, "\n");
  ASSERT_OK(ImportImage("BIG", {{"MANY.csv", many}, {"FEW.csv", few}}));
  const auto reads = [&](const std::string& statement) {
    const auto reply =
        Admin()
            .Call<v1::ExecuteSqlResponse>("sql: '" + statement + "'")
            .value();
    std::string text = Show(reply.rows(0));
    for (const v1::TableReads& each : reply.summary().reads())
      absl::StrAppend(&text, " ", each.table(), ":", each.requests(), "/",
                      each.rows());
    return text;
  };
  EXPECT_EQ(reads("SELECT COUNT(*) FROM BIG.MANY JOIN BIG.FEW ON K = FEW.V"),
            "10000 BIG.MANY:1000/10000 BIG.FEW:1/1000");
  EXPECT_EQ(reads("SELECT COUNT(*) FROM BIG.MANY WHERE K BETWEEN 10 AND 19"),
            "100 BIG.MANY:1/100");
  // With no key, neither table is read for each row of the other.
  EXPECT_EQ(reads("SELECT COUNT(*) FROM BIG.MANY JOIN BIG.FEW USING (V)"),
            "1000 BIG.MANY:1/1000000 BIG.FEW:2/2000");
}

}  // namespace
}  // namespace dsline
