#include "clients/cobol/passes/statements.h"

#include <set>
#include <string>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "clients/cobol/passes/reserved_words.h"
#include "common/text/text.h"

namespace dsline::cobol {
namespace {

// The names of data, files, paragraphs and sections.
void AddDeclaredNames(const Unit& unit, std::set<std::string>& names) {
  for (const DataItem& item : unit.items()) names.insert(item.name);
  const size_t procedures = unit.Find("PROCEDURE", unit.begin());
  for (size_t at = unit.begin() + 1; at < unit.end(); ++at) {
    const bool is_label =
        at > procedures && unit[at - 1].kind == Token::kPeriod &&
        (unit[at + 1].kind == Token::kPeriod || unit[at + 1].Is("SECTION"));
    if (is_label || unit[at - 1].IsAny({"FD", "SD"}))
      names.insert(unit[at].text);
  }
  if (unit.outer() != nullptr) AddDeclaredNames(*unit.outer(), names);
}

void Examine(const Unit& unit, size_t verb) {
  const size_t end = unit.EndOfStatement(verb);
  size_t at = unit.EndOfOperand(verb + 1);
  const std::string item = unit.Text(verb + 1, at);
  const bool tallies = unit[at++].Is("TALLYING");
  const std::string mode = unit[at++].text;
  if (mode == "UNTIL") ++at;
  // A digit can be given as a number.
  const auto take_character = [&] {
    const size_t start = std::exchange(at, unit.EndOfOperand(at));
    return unit[start].IsNumber() ? absl::StrCat("\"", unit[start].text, "\"")
                                  : unit.Text(start, at);
  };
  const std::string sought = take_character();
  if (unit[at].Is("REPLACING")) ++at;
  std::string substitute;
  if (unit[at].Is("BY")) {
    ++at;
    substitute = take_character();
  }
  if (at != end || (!tallies && substitute.empty()))
    return unit.Report(Finding::kError, verb, "this is no form of EXAMINE");
  std::string text;
  if (tallies)
    text = absl::StrCat(
        "MOVE 0 TO TALLY INSPECT ", item, " TALLYING TALLY FOR ",
        mode == "UNTIL" ? "CHARACTERS BEFORE INITIAL" : mode, " ", sought, " ");
  if (!substitute.empty())
    absl::StrAppend(&text, "INSPECT ", item, " REPLACING ",
                    mode == "UNTIL"
                        ? absl::StrCat("CHARACTERS BY ", substitute,
                                       " BEFORE INITIAL ", sought)
                        : absl::StrCat(mode, " ", sought, " BY ", substitute));
  unit.Replace(verb, end, text);
}

// Its last statement is a DIVIDE that fails on bad input, so that ON INPUT
// ERROR can become ON SIZE ERROR.
void AcceptFree(Unit& unit, size_t verb, size_t keyword) {
  constexpr int kLongestLine = 1024;
  const std::string item = unit.Text(verb + 1, keyword);
  const size_t end = unit.EndOfStatement(verb);
  const DataItem* number =
      unit.IsNumeric(verb + 1) ? unit.ItemAt(verb + 1) : nullptr;
  const bool edited =
      number == nullptr && unit.IsNumeric(verb + 1, /*or_edited=*/true);
  const bool handles_errors = unit[end].Is("ON") && unit[end + 1].Is("INPUT");
  unit.Declare(absl::StrCat("01 DSLINE-INPUT PIC X(", kLongestLine, ")."));
  const std::string result = unit.Scratch();
  const std::string limits =
      number != nullptr
          ? absl::StrCat("0 ", number->digits - number->decimals, " ",
                         number->decimals, " ", number->is_signed ? 1 : 0)
      : edited ? "0 18 18 1"
               : absl::StrCat("LENGTH OF ", item, " 0 0 0");
  unit.Replace(
      verb, end,
      absl::StrCat(
          "CALL STATIC \"dsline_accept_free\" USING DSLINE-INPUT BY VALUE ",
          kLongestLine, " ", limits, " ", handles_errors ? 0 : 1, " RETURNING ",
          result, " IF ", result, " = 1 ",
          number != nullptr || edited
              ? absl::StrCat("COMPUTE ", item,
                             " = FUNCTION NUMVAL(DSLINE-INPUT)")
              : absl::StrCat("MOVE DSLINE-INPUT TO ", item),
          " END-IF DIVIDE 1 BY ", result, " GIVING ", result));
}

}  // namespace

void RenameReservedWords(const Unit& unit) {
  std::set<std::string> declared;
  AddDeclaredNames(unit, declared);
  for (size_t at = unit.begin(); at < unit.end(); ++at) {
    Token& token = unit[at];
    const bool is_prefix =
        unit[at + 1].kind == Token::kLiteral && !unit[at + 1].spaced;
    const bool is_other_name =
        unit[at - 1].IsAny({"FUNCTION", "PROGRAM", "PROGRAM-ID", "COPY"}) ||
        unit[at - 2].Is("PROGRAM-ID") ||
        (unit[at - 2].Is("RECORDING") && unit[at - 1].Is("MODE")) ||
        (unit[at - 3].Is("RECORDING") && unit[at - 1].Is("IS")) ||
        unit[at - 1].Is("RECORDING");
    if (token.kind == Token::kWord && !is_prefix && !is_other_name &&
        ClashesWithKeyword(token.text, declared.contains(token.text)))
      token.replacement = token.text + "-HP";
  }
}

void TranslateSpecialNames(Unit& unit) {
  const size_t header = unit.Find("SPECIAL-NAMES", unit.begin());
  for (size_t at = header + 2;
       at < unit.end() && !unit[at + 1].IsAny({"SECTION", "DIVISION"}); ++at) {
    if (absl::string_view number = unit[at].text;
        absl::ConsumePrefix(&number, "SW") && IsDigits(number))
      unit[at].replacement = absl::StrCat("SWITCH-", number);
    if (unit[at].Is("NO") && unit[at + 1].Is("SPACE"))
      unit.Replace(at, at + 3, "CSP");
    if (!unit[at].Is("CONDITION-CODE")) continue;
    const size_t name = at + (unit[at + 1].Is("IS") ? 2 : 1);
    unit.condition_code = unit[name].translated();
    unit.Declare(
        absl::StrCat("01 ", unit.condition_code, " GLOBAL PIC S9(4) COMP-5."));
    const bool is_alone = unit[at - 1].kind == Token::kPeriod &&
                          unit[name + 1].kind == Token::kPeriod;
    unit.Replace(at, name + (is_alone ? 2 : 1), "");
  }
}

void TranslateRegisters(const Unit& unit, bool apostrophe) {
  // Each @ stands for a function that gives YYYYMMDDhhmmss.
  constexpr absl::string_view kDate = R"(@(5:2) "/" @(7:2) "/" @(3:2))";
  constexpr absl::string_view kTime = R"(@(9:2) ":" @(11:2) ":" @(13:2))";
  const auto joined = [](absl::string_view parts, absl::string_view function) {
    return absl::StrCat("FUNCTION CONCATENATE(",
                        absl::StrReplaceAll(parts, {{"@", function}}), ")");
  };
  size_t verb = unit.begin();
  for (size_t at = unit.begin(); at < unit.end(); ++at) {
    Token& token = unit[at];
    if (unit.IsVerb(at) || token.Is("VALUE")) verb = at;
    if (unit[at - 1].Is("FUNCTION") || unit.ItemAt(at) != nullptr) continue;
    if (token.Is("TIME-OF-DAY")) {
      token.replacement = unit[verb].Is("DISPLAY")
                              ? joined(kTime, "FUNCTION CURRENT-DATE")
                              : "FUNCTION CURRENT-DATE(9:6)";
    } else if (token.Is("CURRENT-DATE")) {
      token.replacement = joined(kDate, "FUNCTION CURRENT-DATE");
    } else if (token.Is("WHEN-COMPILED")) {
      token.replacement = joined(absl::StrCat(kDate, R"( " " )", kTime),
                                 "FUNCTION WHEN-COMPILED");
    } else if (apostrophe && token.IsAny({"QUOTE", "QUOTES"})) {
      const bool fills =
          unit[verb].IsAny({"IF", "MOVE", "VALUE"}) && !unit[at - 1].Is("ALL");
      token.replacement = fills ? "ALL \"'\"" : "\"'\"";
    }
  }
}

void TranslateStatements(Unit& unit) {
  // For each ACCEPT whose END-ACCEPT may yet come, whether it was FREE.
  std::vector<bool> open_accepts;
  for (size_t at = unit.begin(); at < unit.end(); ++at) {
    Token& token = unit[at];
    if (token.kind == Token::kPeriod) open_accepts.clear();
    if (token.Is("EXAMINE")) Examine(unit, at);
    if (token.IsAny({"EXCLUSIVE", "UN-EXCLUSIVE", "SEEK"}) &&
        unit.ItemAt(at) == nullptr)
      unit.Report(Finding::kError, at,
                  token.text + " is not supported, since files are not MPE's");
    if (token.Is("INPUT") && unit[at + 1].Is("ERROR"))
      token.replacement = "SIZE";
    if (token.Is("END-ACCEPT") && !open_accepts.empty()) {
      if (open_accepts.back()) token.replacement = "END-DIVIDE";
      open_accepts.pop_back();
    }
    if (!token.Is("ACCEPT")) continue;
    const size_t keyword = unit.EndOfOperand(at + 1);
    if (unit[keyword].Is("FREE")) AcceptFree(unit, at, keyword);
    if (unit[unit.EndOfStatement(at)].IsAny({"ON", "NOT", "END-ACCEPT"}))
      open_accepts.push_back(unit[keyword].Is("FREE"));
  }
}

}  // namespace dsline::cobol
