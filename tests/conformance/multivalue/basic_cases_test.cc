// The programs of tests/basic, against what ScarletDME gave for them.

#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "common/files/files.h"
#include "tests/support/basic_fixture.h"

namespace dsline {
namespace {

// As record.py shows a value.
std::string Recorded(absl::string_view value) {
  std::string shown = "\"";
  for (const char c : value) {
    const size_t mark = absl::string_view("\xFE\xFD\xFC").find(c);
    if (mark != absl::string_view::npos) {
      shown += "^]\\"[mark];
    } else if (c < ' ' || c > '~' || absl::StrContains("^]\\%", c)) {
      absl::StrAppendFormat(&shown, "%%%02X", c & 0xFF);
    } else {
      shown += c;
    }
  }
  return shown + "\"";
}

class BasicCasesTest : public BasicFixture,
                       public ::testing::WithParamInterface<const char*> {
 protected:
  void SetUp() override {
    ASSERT_OK(ImportAccount("account: 'MV' charset: 'latin1' map: true",
                            {{"PARTS/A", ""}, {"MAKERS/A", ""}}));
    const auto paths = ListDirectory("tests/basic/routines").value();
    for (const std::filesystem::path& path : paths)
      ASSERT_EQ(CatalogBasic(path.filename(), ReadFile(path).value(),
                             path.extension() == ".H"),
                "");
    ASSERT_EQ(Result("NULL\n"), "\"\"");
    // Its new dictionary items must be mapped.
    ASSERT_EQ(
        OutcomeOf(Admin(), "SetTableMap",
                  "action: 1 database: 'MV' tables: 'PARTS' all_fields: true"),
        "ok");
  }

  // Leaves the reason for a failure in `error_`.
  std::string Result(const std::string& program) {
    error_ = CatalogBasic("CASE",
                          "SUBROUTINE CASE(R)\n" + program + "RETURN\nEND\n");
    if (absl::StartsWith(error_, "refused")) return "fails";
    const Vantage client = Open("admin");
    EXPECT_EQ(client.Do("CallSubroutine", "name: 'FILL.FILES'"), "ok");
    const auto reply = client.Call<v1::CallSubroutineResponse>(
        "name: 'CASE' raw_arguments: '' raw: true");
    EXPECT_OK(client.session().Run("SignOut"));
    if (!reply.ok()) return reply.status().ToString();
    error_ = reply->error();
    return reply->return_code() == 1 ? Recorded(reply->raw_arguments(0))
                                     : "fails";
  }

  std::string error_;
};

TEST_P(BasicCasesTest, GiveWhatScarletDmeGave) {
  const std::vector<std::string> lines = absl::StrSplit(
      ReadFile(absl::StrCat("tests/basic/", GetParam(), ".cases")).value(),
      '\n');
  std::string program;
  int count = 0;
  for (size_t at = 0; at < lines.size(); ++at) {
    if (!absl::StartsWith(lines[at], "=> ")) {
      program += lines[at] + "\n";
      continue;
    }
    std::string expected = lines[at].substr(3);
    if (absl::StartsWith(lines[at + 1], "!> ")) {
      const std::string& ours = lines[++at];
      EXPECT_NE(ours.substr(3, ours.rfind(" ; ") - 3), expected) << program;
      expected = ours.substr(3, ours.rfind(" ; ") - 3);
    }
    const std::string result = Result(program);
    EXPECT_EQ(result, expected) << program << error_;
    program.clear();
    ++count;
  }
  EXPECT_GT(count, 50);
}

INSTANTIATE_TEST_SUITE_P(Files, BasicCasesTest,
                         ::testing::Values("arrays", "control", "files",
                                           "numbers", "random", "strings"),
                         [](const auto& each) { return each.param; });

}  // namespace
}  // namespace dsline
