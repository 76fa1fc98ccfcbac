#include "backends/multivalue/formulas/formula.h"

#include <map>

#include "absl/strings/str_replace.h"
#include "backends/multivalue/formulas/binding.h"
#include "tests/support/files.h"
#include "tests/support/matchers.h"
#include "tests/support/property.h"

namespace dsline::multivalue {
namespace {

// ORDERS, with the field X under test, and PARTS.
class TwoFiles final : public AccountWrapper {
 public:
  explicit TwoFiles(const std::string& definition) : AccountWrapper(nullptr) {
    dictionaries_[0].push_back({"X", definition});
  }

  basic::RoutineLibrary* routines() override { return nullptr; }
  const AccountInfo& info() const override { return info_; }

  absl::StatusOr<File> Describe(size_t file) override {
    return File{
        .name = info_.files[file].name(),
        .mapped = true,
        .fields = ParseDictionary(dictionaries_[file], Charset::Utf8()).fields};
  }

  absl::StatusOr<std::optional<std::string>> Read(
      Place place, absl::string_view id) override {
    const size_t file = place.file;
    if (id == "LOST") return DataLoss("the disc failed");
    if (file == 1 && id == "P1") return Marks("Rim^red]blue");
    if (file == 1 && id == "P2") return Marks("Hub^green");
    return std::nullopt;
  }

 private:
  const AccountInfo info_{"A", true, &Charset::Utf8(), {{"ORDERS"}, {"PARTS"}}};
  std::vector<RawItem> dictionaries_[2] = {
      {{"WHO", Marks("D^1")},
       {"PART", Marks("D^2")},
       {"QTY", Marks("D^3")},
       {"UNIT.PRICE", Marks("D^4")},
       {"AMOUNT", Marks("I^QTY * UNIT.PRICE")},
       {"BACK", Marks("I^X")}},
      {{"NAME", Marks("D^1")}, {"LOUD", Marks("I^UPCASE(NAME)")}}};
};

// The field's value with its marks shown, or what went wrong.
std::string ValueOf(const std::string& definition) {
  const auto account = WithFormulas(std::make_unique<TwoFiles>(definition));
  const Field field = account->Describe(0).value().fields.back();
  if (!field.formula) return "problem: " + field.problem;
  const auto value = Compute(
      *field.formula,
      {"98*17", Marks(" Ann  Lee^P1]P2]P9^2]1]3^1250]399]75^1|2]3^20469")},
      *account);
  if (!value.ok()) return value.status().ToString();
  if (!value->fault.empty()) return "fault: " + value->fault;
  return absl::StrReplaceAll(value->text,
                             {{"\xFE", "^"}, {"\xFD", "]"}, {"\xFC", "|"}});
}

std::string IType(const std::string& expression) {
  return ValueOf(Marks("I^") + expression);
}

std::string Correlative(const std::string& codes, int attribute = 0) {
  return ValueOf(Marks(absl::StrCat("A^", attribute, "^^^^^^")) + codes);
}

using Cases = std::vector<std::pair<std::string, std::string>>;

TEST(IType, ComputesAsBasicDoes) {
  for (const auto& [expression, value] : Cases{
           {"1 + 2 * -3", "-5"},
           {"1 + 2 : 3 = 33", "1"},
           {"2 / 3", "0.6667"},
           {"-2 / 3", "-0.6667"},
           {"1 / 3 * 3", "1"},
           {".1 + .2", "0.3"},
           {"010 + 0", "10"},
           {"99999999999999999999 * 100 + 1", "9999999999999999999901"},
           {"INT(-7 / 2) : ' ' : MOD(7, 2) : ' ' : ABS(-1.5)", "-3 1 1.5"},
           {"'10' > '9' AND 'a10' LT 'a9'", "1"},
           {"amount", "2500]399]225"},
           {"QTY * 2", "4]0]0"},
           {"QTY * REUSE(2)", "4]2]6"},
           {"SUM(AMOUNT)", "3124"},
           {"SUM(@RECORD<5>)", "3]3"},
           {"SUM(SUM(@RECORD<5>))", "6"},
           {"EXTRACT(@RECORD,3,0,0);SUM(@1);@2 - 1;@ * @2", "30"},
           {"@RECORD<5, 1,2> : PART<1,2>", "2P2"},
           {"QTY<1,1><3", "1"},
           {"DCOUNT(PART, @VM) : DCOUNT('', @VM) : COUNT(WHO, 'e')", "302"},
           {"FIELD(@ID, '*', 2) : FIELD('a.b.c', '.', 2, 9)", "17b.c"},
           {"@ID[1,2] : @ID[1] : @ID['*',2,1] : @ID[9,2]", "98717"},
           {"INDEX(WHO, 'n', 2) : LEN(@ID)", "45"},
           {"DOWNCASE(TRIM(WHO))", "ann lee"},
           {"IF NUM(WHO) THEN WHO / 0 ELSE IF NOT('0.0') THEN 'b' ELSE 'c'",
            "b"},
           {"IFS(GTS(QTY, REUSE(1)), CATS(PART, QTY), REUSE('-'))",
            "P12]-]P93"},
           {"FIELDS(PART, 'P', 2)", "1]2]9"},
           {"OCONV(@RECORD<6>, 'D4/')", "01/15/2024"},
           {"TRANS(PARTS, PART, NAME, 'X')", "Rim]Hub]"},
           {"TRANS('PARTS', PART, 'LOUD', 'C')", "RIM]HUB]P9"},
           {"XLATE('PARTS', PART, 2, 'X')", "red|blue]green]"},
           {"OCONV('P1', 'TPARTS;X;;2')", "red blue"},
           {"TRANS(PARTS, 'P1', 2, 'X')", "red|blue"},
           {"RTRANS(PARTS, 'P1', 2, 'X')", "red]blue"},
           {"TRANS(PARTS, 'P1', -1, 'X')", "Rim]red|blue"},
           {"MOD(-505, 7) : REM(-505, 7) : ' ' : 2 ** 3 ** 2 : ' ' : 2 ^ -1",
            "6-1 512 0.5"},
           {"UNIT.PRICE / 100", "12.5]399]75"},
           {"SUBR('-CATS', PART, SUBR('!FMTS', QTY, 'R%2'))", "P102]P201]P903"},
           {"SPLICE(PART, '-', QTY)", "P1-2]P2-1]P9-3"},
           {"-505 'R2,$' : FMT(1234, '8*R26') : FMT('5551234', 'L###-####')",
            "$-505.00***12.34555-1234"},
           {"CHANGE('banana', 'a', 'o', 1, 2) : CONVERT('an', 'X', ' banana')",
            "banona bXXX"},
           {"TRIM('--a--b--', '-') : TRIM('00700', '0', 'B')", "a-b7"},
           {"(@ID MATCHES '1-2N\"*\"0N') : (WHO MATCHES '0A') : "
            "MATCHFIELD(@ID, '0N1X0N', 3)",
            "1017"},
           {"SOUNDEX('Tymczak') : DTX(255, 4) : SQRT(2)", "T52200ff1.4142"},
           {"SUBSTITUTE(PART, 'P2', 'hub')", "P1]hub]P9"},
           {"REPLACE(DELETE(QTY, 1, 1), 1, -1, 0, 'x')", "1]3]x"}}) {
    EXPECT_EQ(IType(expression), value) << expression;
  }
}

TEST(Correlative, ComputesAsPickDoes) {
  for (const auto& [codes, value] :
       Cases{{"A;3*4", "2500]399]225"},
             {"A'1'+'2'*'3'", "9"},
             {"A;N(UNIT.PRICE)/'100'", "12]3]0"},
             {"A;3/'0'", "0]0]0"},
             {"A;3+4R", "1252]1251]1253"},
             {"A;3*'100'/S(3)", "33]16]50"},
             {"A;R(4,'100')>='75'", "0]1]1"},
             {"A;0['1','2']:'-':2", "98-P1]98-P2]98-P9"},
             {"A;2(TPARTS;C;;1)", "Rim]Hub]P9"},
             {"F;3;4;*;S", "3124"},
             {"F;C10;C4;-", "6"},
             {"F;C10;C4;_;-", "-6"},
             {"F;4;P;*2", "15625]1592]56"},
             {"FS:0:C4:C2:[]", "17"},
             {"F;6;(DY)", "2024"},
             {"C2/3;'x'", "P1/2x]P2/1x]P9/3x"},
             {"C6*0", "20469*98*17"},
             {"C*/6", "98*17/20469"},
             {"A;IF 3 > '1' AND 2 # 'P9' THEN 4 ELSE 'no'", "1250]no]no"},
             {"A;2(TPARTS;X2;;2)", "blue]]"},
             {"S;'yes';'no'", "yes"},
             {"P(2N'*'2N);(1A)", "98*17"},
             {"P(5N)", ""},
             {"A;3(R1,2)", "2]1]"},
             {"G1*1", "17"},
             {Marks("A;2]TPARTS;X;;1]MCU"), "RIM]HUB]"}}) {
    EXPECT_EQ(Correlative(codes), value) << codes;
  }
  EXPECT_EQ(Correlative("TPARTS;X;;1", 2), "Rim]Hub]");
  EXPECT_EQ(Correlative("", 9999), "48");
}

TEST(Formula, ANumberIsRoundedToItsStoredForm) {
  EXPECT_EQ(ValueOf(Marks("I^SUM(QTY) / 4^MD0")), "2");
}

TEST(Formula, WhatCannotBeComputedSaysWhy) {
  for (const auto& [expression, reason] :
       Cases{{"SUBR('TAX')", "problem: it calls the BASIC subroutine \"TAX\""},
             {"RND(9)", "the function \"RND\" is not supported"},
             {"TRANS(MEMBERS, WHO, 1, 'X')",
              "problem: there is no file \"MEMBERS\""},
             {"NOBODY", "problem: ORDERS has no field \"NOBODY\""},
             {"BACK", "it depends on itself"},
             {"@2", "no earlier step"},
             {"LEN(1, 2)", "does not take 2 arguments"},
             {"WHO LIKE '3N'", "expected an operator or the end"},
             {"'open", "never closed"},
             {"", "expected a value"},
             {"WHO + 1", "fault: an operand is not a number"},
             {"1 / 0", "fault: division by zero"},
             {"OCONV(1, 'U50BB')", "fault: a conversion code is unknown"},
             {"TRANS(PARTS, 'LOST', 1, 'X')", "DATA_LOSS"}}) {
    EXPECT_THAT(IType(expression), HasSubstr(reason)) << expression;
  }
  EXPECT_THAT(Correlative("F;1;+"), HasSubstr("too few entries"));
  EXPECT_THAT(Correlative("U50BB"), HasSubstr("\"U50BB\" is not supported"));
  EXPECT_THAT(Correlative("", 9998), HasSubstr("counters"));
}

TEST(Formula, CannotExhaustTheServer) {
  const auto repeated = [](std::string text, const char* more, int times) {
    while (times-- > 0) text += more;
    return text;
  };
  EXPECT_THAT(IType(repeated("", "(", 99'999)), HasSubstr("nested too deeply"));
  EXPECT_THAT(IType(repeated("", "-", 99'999)), HasSubstr("nested too deeply"));
  EXPECT_THAT(Correlative(repeated("A", "(", 99'999)),
              HasSubstr("nested too deeply"));
  EXPECT_THAT(IType(repeated("1", "**1", 99'999)),
              HasSubstr("nested too deeply"));
  EXPECT_THAT(IType("STR('xx', 2000000000)"), HasSubstr("too large"));
  EXPECT_EQ(IType("STR('a', 5000) MATCHES STR('0X', 50) : 'b'"), "0");
  EXPECT_THAT(IType(repeated("1", "+1", 99'999)), HasSubstr("too complex"));
  EXPECT_THAT(IType(repeated("WHO", ";@:@", 60)), HasSubstr("too complex"));
  EXPECT_THAT(IType(repeated("99", ";@*@", 11)), HasSubstr("too long"));
  EXPECT_THAT(IType(repeated("'" + std::string(9999, 'x') + "'", ";@:@", 11)),
              HasSubstr("too large"));
}

TEST(Formula, AnyTextGivesAValueOrAReason) {
  const std::vector<std::string> words = {
      "(", ")", "[",  "]", "<",      ">",      ",",    ";",       ":",
      "'", "1", "3R", "-", "*",      "/",      "@",    "@RECORD", "QTY",
      "S", "P", "_",  "C", "FIELD(", "TRANS(", " IF ", "\xFD"};
  ForAll([&]() -> std::string {
    std::string text;
    for (int count = Between(0, 8); count > 0; --count)
      text += words[Between(0, static_cast<int>(words.size()) - 1)];
    for (const std::string& result :
         {IType(text), Correlative("A" + text), Correlative("F;" + text),
          Correlative("C" + text)}) {
      if (result == "problem: " ||
          absl::StrContains(result, "INVALID_ARGUMENT"))
        return absl::StrCat(text, " gives ", result);
    }
    return "";
  });
}

}  // namespace
}  // namespace dsline::multivalue
