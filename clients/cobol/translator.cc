#include "clients/cobol/translator.h"

#include <algorithm>
#include <deque>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "clients/cobol/passes/emitter.h"
#include "clients/cobol/passes/file_names.h"
#include "clients/cobol/passes/octal_literals.h"
#include "clients/cobol/passes/statements.h"
#include "clients/cobol/source/preprocessor.h"
#include "common/text/text.h"

namespace dsline::cobol {
namespace {

// What $CONTROL has set so far.
struct Controls {
  void Apply(const Token& token, Findings& findings) {
    for (const std::string& option : token.controls) {
      const Token name{Token::kWord, option.substr(0, option.find('='))};
      if (name.IsAny({"DYNAMIC", "SUBPROGRAM", "ANSISUB"}))
        dynamic = name.Is("DYNAMIC");
      if (name.IsAny({"SYNC16", "SYNC32"}))
        boundary = name.Is("SYNC16") ? 2 : 4;
      if (name.Is("QUOTE")) apostrophe = option == "QUOTE='";
      bounds = bounds || name.Is("BOUNDS");
      if (name.IsAny({"CMCALL", "INDEX16", "NLS", "STAT74"}))
        findings.push_back(
            {Finding::kWarning, token.place,
             absl::StrCat("$CONTROL ", name.text, " has no effect here")});
    }
  }

  bool dynamic = false;
  bool apostrophe = false;
  bool bounds = false;
  int boundary = 4;
};

// Where the name of the program is.
size_t NameOfProgram(const Unit& unit) {
  return unit.begin() + (unit[unit.begin() + 1].kind == Token::kPeriod ? 2 : 1);
}

std::string Unquoted(const Token& name) {
  return absl::AsciiStrToUpper(name.kind == Token::kLiteral
                                   ? name.text.substr(1, name.text.size() - 2)
                                   : name.text);
}

// A name in quotes can be any word, even a reserved one.
void TranslateProgramName(const Unit& unit, bool dynamic) {
  const auto quote = [&](size_t at) {
    if (unit[at].kind == Token::kWord || unit[at].kind == Token::kLiteral)
      unit[at].replacement = absl::StrCat("\"", Unquoted(unit[at]), "\"");
  };
  const size_t name = NameOfProgram(unit);
  quote(name);
  size_t period = name;
  while (period < unit.end() && unit[period].kind != Token::kPeriod) ++period;
  if (dynamic && unit.Find("INITIAL", name) > period)
    unit[unit.Find("COMMON", name) < period ? unit.Find("COMMON", name) : name]
        .after += " INITIAL";
  for (size_t at = unit.Find("END", name); at < unit.end();
       at = unit.Find("END", at + 1)) {
    if (unit[at + 1].Is("PROGRAM")) quote(at + 2);
  }
}

// Ends each data description that runs into the next one's level number.
Tokens SupplyPeriods(Tokens tokens, Findings& findings) {
  const auto is_level = [](const Token& token) {
    return token.kind == Token::kWord && token.text.size() <= 2 &&
           IsDigits(token.text);
  };
  Tokens result;
  bool in_data = false;
  for (Token& token : tokens) {
    const size_t size = result.size();
    if (token.Is("DIVISION") && size > 0) in_data = result.back().Is("DATA");
    if (in_data && size >= 3 && is_level(token) &&
        token.place.line != result.back().place.line &&
        (result.back().kind == Token::kPicture ||
         (result.back().kind == Token::kWord && is_level(result[size - 2]) &&
          result[size - 3].kind == Token::kPeriod &&
          !result.back().IsAny({"OCCURS", "VALUE"})))) {
      const Place place = result.back().place;
      findings.push_back(
          {Finding::kWarning, place, "a period is missing, and was assumed"});
      result.push_back({.kind = Token::kPeriod,
                        .text = ".",
                        .place = place,
                        .spaced = false});
    }
    result.push_back(std::move(token));
  }
  return result;
}

// A program that starts before the END PROGRAM of another is within it.
std::deque<Unit> FindUnits(Tokens& tokens, Findings& findings) {
  constexpr size_t kDeepest = 32;
  std::deque<Unit> units;
  std::vector<const Unit*> open;
  for (size_t at = 0; at + 1 < tokens.size(); ++at) {
    if (tokens[at].Is("END") && tokens[at + 1].Is("PROGRAM") && !open.empty())
      open.pop_back();
    if (!tokens[at].Is("PROGRAM-ID")) continue;
    size_t end = at + 1;
    while (end + 1 < tokens.size() && !tokens[end].Is("PROGRAM-ID")) ++end;
    units.emplace_back(tokens, at, end, open.empty() ? nullptr : open.back(),
                       findings);
    if (open.size() < kDeepest) open.push_back(&units.back());
  }
  return units;
}

}  // namespace

bool Translation::failed() const {
  return std::any_of(
      findings.begin(), findings.end(),
      [](const Finding& finding) { return finding.kind != Finding::kWarning; });
}

Translation Translate(const SourceFile& file, const SourceFolders& folders,
                      SiteRoutines routines) {
  Translation result;
  Tokens tokens = SupplyPeriods(Preprocess(file, folders, result.findings),
                                result.findings);
  std::deque<Unit> units = FindUnits(tokens, result.findings);
  const Place start{std::make_shared<const std::string>(file.name), 1};
  if (units.empty() && !result.failed())
    result.findings.push_back(
        {Finding::kError, start,
         "there is no PROGRAM-ID, so this is no COBOL program"});
  for (const Unit& unit : units) {
    result.routines.push_back(Unquoted(unit[NameOfProgram(unit)]));
    for (size_t at = unit.Find("ENTRY", unit.begin()); at < unit.end();
         at = unit.Find("ENTRY", at + 1)) {
      if (unit.IsVerb(at)) result.routines.push_back(Unquoted(unit[at + 1]));
    }
  }
  for (const std::string& name : result.routines)
    routines[RoutineKey(name)] = "";

  Controls controls;
  size_t controlled = 0;
  for (Unit& unit : units) {
    // Those before the next IDENTIFICATION DIVISION are for the next program.
    const size_t last =
        std::min(unit.Find("PROCEDURE", unit.begin()), unit.end() - 1);
    for (; controlled <= last; ++controlled)
      controls.Apply(tokens[controlled], result.findings);
    if (unit.outer() != nullptr)
      unit.condition_code = unit.outer()->condition_code;

    // The first four change single tokens, which the later ones copy.
    RenameReservedWords(unit);
    TranslateSpecialNames(unit);
    TranslateRegisters(unit, controls.apostrophe);
    TranslateOctalLiterals(unit);
    TranslateProgramName(unit, controls.dynamic);
    AlignItems(unit.items(), controls.boundary, tokens);
    TranslateFiles(unit);
    TranslateStatements(unit);
    TranslateCalls(unit, routines, result.calls);
    unit.InsertDeclarations();
  }
  // At level 3, a part of an item may be empty.
  result.text = Emit(tokens, controls.bounds ? ">>SET SSRANGE(3)\n" : "");
  return result;
}

std::vector<std::string> CompilerOptions() {
  return {"-fbinary-size=2-4-8", "-fnotrunc", "-fsign=EBCDIC", "-Q", "-no-pie"};
}

}  // namespace dsline::cobol
