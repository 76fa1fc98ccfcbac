#include "backends/image/schema/compiler.h"

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "backends/image/schema/printer.h"
#include "backends/image/schema/summary.h"
#include "tests/support/files.h"
#include "tests/support/matchers.h"
#include "tests/support/property.h"

namespace dsline::image {
namespace {

constexpr char kClean[] = R"(BEGIN DATABASE DEPOT;
PASSWORDS:
  5 Open;
ITEMS:
  CODE, X4 (5/);
  A/B, 2J2;
  WHEN, K1;
  SPARE, P4;
SETS:
NAME: KINDS, MANUAL/INDEXED (0/5), DISC1;
ENTRY: A/B, CODE (2);
CAPACITY: 101;
NAME: MOVES, DETAIL;
ENTRY: CODE (KINDS (WHEN)), WHEN;
CAPACITY: 100 (7), 20, 50%;
NAME: NOTES, DETAIL (/);
ENTRY: CODE (!KINDS);
CAPACITY: 10;
END.
)";

std::string Compiled(const std::string& text) {
  const auto schema = CompileSchema("s", text);
  return schema.ok() ? schema->definition.ShortDebugString()
                     : schema.status().ToString();
}

std::string With(const char* old_text, const std::string& new_text) {
  return absl::StrReplaceAll(kClean, {{old_text, new_text}});
}

std::string Numbered(const std::string& text, const char* prefix = "000") {
  std::string numbered;
  int number = 0;
  for (const absl::string_view line : absl::StrSplit(text, '\n')) {
    absl::StrAppendFormat(&numbered, "%-72s%s%05d\n", line, prefix,
                          number += 100);
  }
  return numbered;
}

TEST(Compiler, BuildsItemsSetsAndPaths) {
  const CompiledSchema compiled = CompileSchema("s", kClean).value();
  EXPECT_THAT(compiled.passwords, ElementsAre(std::pair(5, "Open")));
  EXPECT_THAT(compiled.warnings, IsEmpty());
  EXPECT_EQ(compiled.definition.items(1).ShortDebugString(),
            R"(name: "A/B" type: "J" length: 2 count: 2)");
  EXPECT_EQ(
      compiled.definition.sets(1).ShortDebugString(),
      "name: \"MOVES\" kind: IMAGE_SET_KIND_DETAIL items: 1 items: 3 paths "
      "{ search_item: 1 master: 1 sort_item: 3 } primary_path: 1 capacity "
      "{ maximum: 105 initial: 21 increment: 14 blocking_factor: 7 }");
  const std::string summary = Summarize(*Schema::From(compiled.definition));
  EXPECT_THAT(summary,
              HasSubstr("KINDS             Mi    2   2     6   23        101"));
  EXPECT_THAT(summary, HasSubstr("UNREFERENCED ITEMS: SPARE\n"));
  EXPECT_THAT(summary, HasSubstr("ITEM NAME COUNT: 4 DATA SET COUNT: 3\n"));
}

TEST(Compiler, TakesTheFormsThatRealSchemasHave) {
  const std::string variants[] = {
      absl::AsciiStrToLower(kClean),
      With("DATABASE", "DATA  BASE"),
      With("DEPOT;", "DEPOT, LANGUAGE: NATIVE-3000;"),
      absl::StrReplaceAll(kClean, {{"NAME:", "N :"},
                                   {"ENTRY:", "E:"},
                                   {"CAPACITY:", "CAP:"},
                                   {"MANUAL/", "M /"},
                                   {"DETAIL", "D"}}),
      With(" ", "\t"),
      With("\n", "\r\n"),
      With("\n", " << a; remark,\n$NOT a command >>\n"),
      With("PASSWORDS:\n", ""),
      With("2J2", "2 J 2"),
      "$CONTROL LIST, &\n$ ERRORS=5\n$TITLE \"a \"\"b\"\"\"\n" +
          std::string(kClean),
      "\xFF\xFE" + Utf16(kClean),
      Numbered(kClean),
      Numbered(kClean, "DEP"),
      Numbered(kClean, "        000"),
      With("\n", std::string(9, '\0') + "\n"),
      Numbered(With("CAPACITY: 10;", std::string(59, ' ') + "CAPACITY: 10;")),
      With("END.", std::string(60, ' ') + "END.        00001900"),
  };
  for (const std::string& variant : variants) {
    EXPECT_EQ(Compiled(variant), Compiled(kClean)) << variant;
  }
}

TEST(Compiler, TextPastColumn72IsReadWithAWarning) {
  for (size_t indent = 59; indent < 75; ++indent) {
    const std::string text =
        With("CAPACITY: 101;", std::string(indent, ' ') + "CAPACITY: 00101\n;");
    EXPECT_EQ(Compiled(text), Compiled(kClean)) << indent;
    EXPECT_THAT(CompileSchema("s", text).value().warnings,
                ElementsAre(HasSubstr("s:12: warning: text past column 72")));
  }
}

TEST(Compiler, DigitsThatRunPastColumn72OfANumberedFileAreKept) {
  const std::string text =
      absl::StrReplaceAll(Numbered(With("CAPACITY: 101;", "#\n;")),
                          {{absl::StrFormat("%-72s00001200", "#"),
                            std::string(60, ' ') + "CAPACITY: 101"}});
  EXPECT_EQ(Compiled(text), Compiled(kClean));
}

TEST(Compiler, FixedRecordsWithoutLineEndsAreExplained) {
  EXPECT_THAT(Compiled(absl::StrReplaceAll(Numbered(kClean), {{"\n", ""}})),
              HasSubstr("transfer it as text"));
}

TEST(Compiler, APrintedSchemaCompilesToTheSameStructure) {
  const std::string printed =
      PrintSchema(*Schema::From(CompileSchema("s", kClean).value().definition));
  v1::ImageSchema expected = CompileSchema("s", kClean).value().definition;
  expected.clear_password_classes();
  EXPECT_EQ(Compiled(printed), expected.ShortDebugString());
  EXPECT_THAT(printed, Not(HasSubstr("Open")));
}

TEST(Compiler, ChoosesTheBlockingFactorsOfHpsSampleSets) {
  // Media records of 35 and 32 halfwords.
  const CompiledSchema compiled =
      CompileSchema("s",
                    "BEGIN DATA BASE B; ITEMS: A, X70; B, X64; SETS:\n"
                    "N: S, D; E: A; C: 1000; N: T, D; E: B; C: 1800; END.")
          .value();
  EXPECT_EQ(compiled.definition.sets(0).capacity().blocking_factor(), 14);
  EXPECT_EQ(compiled.definition.sets(0).capacity().maximum(), 1008);
  EXPECT_EQ(compiled.definition.sets(1).capacity().blocking_factor(), 15);
}

TEST(Compiler, ThePrimaryPathIsTheFirstUnsortedOne) {
  const CompiledSchema compiled =
      CompileSchema("s",
                    "BEGIN DATA BASE B; ITEMS: A, X2; B, X2; SETS: N: M, A;\n"
                    "E: A(2); C: 9; N: D, D; E: A(M(B)), B(M); C: 9; END.")
          .value();
  EXPECT_EQ(compiled.definition.sets(1).primary_path(), 2);
}

TEST(Compiler, NamesEachFaultByLine) {
  const char* const faults[][3] = {
      {"BEGIN", "START", "s:1: expected BEGIN DATA BASE"},
      {"DEPOT", "TOOLONG", "s:1: database name"},
      {"5 Open", "64 Open", "s:3: ILLEGAL USER CLASS NUMBER"},
      {"5 Open", "5 NineChars", "s:3: PASSWORD TOO LONG"},
      {"5 Open;", "5 A; 5 B;", "s:3: user class 5 is given twice"},
      {"SPARE, P4", "CODE, P4", "s:8: DUPLICATE ITEM NAME"},
      {"SPARE, P4", "SPARE, Q4", "s:8: BAD TYPE DESIGNATOR"},
      {"SPARE, P4", "SPARE, X3", "s:8: ITEM LENGTH NOT INTEGRAL WORDS"},
      {"SPARE, P4", "SPARE, P6", "s:8: ITEM LENGTH NOT INTEGRAL WORDS"},
      {"SPARE, P4", "SPARE, 4P3", "s:8: SPARE is 4P3, which needs"},
      {"SPARE, P4", "SPARE, 255X18", "s:8: ITEM TOO LONG"},
      {"SPARE, P4", "SPA_RE, P4", "s:8: ILLEGAL NAME"},
      {"SPARE, P4", "SPARE, P4 (64/)", "s:8: a user class number must be"},
      {"K1;", "K1", "s:7: expected \";\""},
      {"MANUAL/", "AUTOMATIC/", "s:11: AUTOMATIC MASTER MUST HAVE SEARCH"},
      {"CODE (2)", "CODE", "s:11: MASTER DATA SET LACKS SEARCH ITEM"},
      {"CODE (2)", "CODE (2), WHEN (0)", "s:11: MORE THAN ONE KEY ITEM"},
      {"A/B, CODE (2)", "A/B (2), CODE", "s:11: SEARCH ITEM NOT SIMPLE"},
      {"A/B, CODE (2)", "A/B CODE (2)", "s:11: expected \";\""},
      {"CODE (2)", "CODE (3)", "s:11: MASTER DATA SET LACKS EXPECTED DETAIL"},
      {"CODE (2)", "CODE (1)", "s:17: SET HAS NO PATHS AVAILABLE"},
      {"CAPACITY: 101", "CAPACITY: 2147483648", "s:12: the capacity must be"},
      {"MOVES", "KINDS", "s:13: DUPLICATE SET NAME"},
      {"MOVES, DETAIL", "MOVES, DETAIL/INDEXED", "s:13: only a master"},
      {")), WHEN", ")), WHEN, WHEN", "s:14: DUPLICATE ITEM SPECIFIED"},
      {")), WHEN", ")), WHO", "s:14: UNDEFINED ITEM REFERENCED"},
      {")), WHEN", "))", "s:14: SORT ITEM NOT IN DATA SET"},
      {"(WHEN))", "(CODE))", "s:14: SORT ITEM SAME AS SEARCH ITEM"},
      {"20, 50%", "200", "s:15: the initial capacity must be"},
      {"20, 50%", "20, 81", "s:15: an increment of 81"},
      {"!KINDS", "LATER", "s:17: UNDEFINED SET REFERENCED"},
      {"!KINDS", "MOVES", "s:17: REFERENCED SET NOT A MASTER"},
      {"CODE (!", "WHEN (!", "s:17: SEARCH ITEMS NOT OF SAME TYPE"},
      {"CODE (!KINDS)", "CODE (!KINDS), WHEN (!KINDS)",
       "s:17: MORE THAN ONE PRIMARY"},
      {"CODE (!KINDS)", "WHEN", "s:17: ENTRY TOO SMALL"},
      {"END.", "", "s:18: expected END."},
      {"SETS:", "SETS: << open", "s:9: this comment has no closing"},
  };
  for (const auto& [old_text, new_text, message] : faults) {
    EXPECT_THAT(
        Compiled(With(old_text, new_text)),
        ::testing::StartsWith(std::string("INVALID_ARGUMENT: ") + message));
  }
}

TEST(Compiler, ReportsSeveralFaultsAtOnceAndNoPassword) {
  const std::string errors = Compiled(absl::StrReplaceAll(
      kClean, {{"5 Open", "Secret 5"}, {"P4", "Q4"}, {"!KINDS", "GONE"}}));
  EXPECT_THAT(errors, ::testing::ContainsRegex("s:3: .*\ns:8: .*\ns:17: "));
  EXPECT_THAT(absl::AsciiStrToUpper(errors), Not(HasSubstr("SECRET")));
}

TEST(Compiler, ABadCommandIsOnlyAWarning) {
  EXPECT_THAT(CompileSchema("s", "$FOO\n$CONTROL BLOCKMAX=5\n$TITLE \"x\n" +
                                     std::string(kClean))
                  .value()
                  .warnings,
              ElementsAre(HasSubstr("s:1: warning: ILLEGAL COMMAND"),
                          HasSubstr("s:2: warning: COUNT HAS BAD FORMAT"),
                          HasSubstr("s:3: warning: MISSING QUOTATION MARK")));
}

TEST(Compiler, AMangledSchemaIsRefusedWithALineOrIsSound) {
  ForAll([]() -> std::string {
    std::string text = kClean;
    for (int edits = Between(1, 3); edits > 0; --edits) {
      text.replace(Between(0, static_cast<int>(text.size())), Between(0, 9),
                   AnyOf(";:,()/!$< \nNEC19", Between(0, 3)));
    }
    const auto compiled = CompileSchema("s", text);
    const bool fine = compiled.ok()
                          ? Schema::From(compiled->definition).ok()
                          : absl::StartsWith(compiled.status().message(), "s:");
    return fine ? "" : text;
  });
}

TEST(Compiler, TakesWhatRealSchemasHaveWithAWarning) {
  const auto sorted = CompileSchema("s", With("WHEN, K1", "WHEN, I2"));
  ASSERT_OK(sorted);
  EXPECT_THAT(sorted->warnings,
              Contains(HasSubstr("WHEN is I2, and sorts by its bytes")));
  EXPECT_EQ(Compiled(With("SPARE, P4", "SPARE, 2L")),
            Compiled(With("SPARE, P4", "SPARE, 2E4")));
  for (const char* capacity : {"CAPACITY: 101;", "CAPACITY: 10;"}) {
    const auto open = CompileSchema("s", With(capacity, ""));
    ASSERT_OK(open);
    EXPECT_THAT(open->warnings, Contains(HasSubstr("has no CAPACITY")));
    v1::ImageSchema printable = open->definition;
    printable.clear_password_classes();
    EXPECT_EQ(Compiled(PrintSchema(*Schema::From(printable))),
              printable.ShortDebugString());
  }
}

}  // namespace
}  // namespace dsline::image
