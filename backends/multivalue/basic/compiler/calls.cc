// Functions, subroutines, and the variables that start with @.
#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "backends/multivalue/basic/compiler/parser.h"
#include "backends/multivalue/basic/runtime/intrinsics.h"
#include "backends/multivalue/formulas/correlative.h"
#include "backends/multivalue/formulas/grammar.h"

namespace dsline::multivalue::basic {
namespace {

constexpr std::pair<absl::string_view, SystemVariable> kSystemVariableNames[] =
    {{"@ID", kAtId},
     {"@RECORD", kAtRecord},
     {"@FILENAME @FILE.NAME", kAtFileName},
     {"@SELECTED", kAtSelected},
     {"@SYSTEM.RETURN.CODE @SYSTEM.SET", kAtReturnCode},
     {"@USER.RETURN.CODE", kAtUserReturnCode},
     {"@ANS", kAtAnswer},
     {"@CONV", kAtConversion}};

constexpr std::pair<absl::string_view, absl::string_view> kCallerFacts[] = {
    {"@LOGNAME @USER", "user name"},
    {"@USERNO @USER.NO @UDTNO", "user number"},
    {"@WHO @ACCOUNT", "account name"},
    {"@TRANSACTION @TRANSACTION.LEVEL", "transaction level"},
    {"@DATE", "DATE"},
    {"@TIME", "TIME"}};

// A procedure is like a phantom, which is a process without a terminal.
constexpr std::pair<absl::string_view, absl::string_view> kFixedFacts[] = {
    {"@SENTENCE @COMMAND", ""},
    {"@TTY", "phantom"},
    {"@USER.TYPE", "1"},
    {"@RM", "\xFF"},
    {"@NULL @NULL.STR", "\x80"},
    {"@TAB", "\t"},
    {"@CR", "\r"},
    {"@LF", "\n"}};

bool IsLiteral(const Expression& node) {
  return node.kind == Expression::kConstant || node.kind == Expression::kNumber;
}

}  // namespace

Parser::Node Parser::SystemVariable(const Token& token) {
  const std::string name = absl::AsciiStrToUpper(token.text);
  for (const auto& [names, variable] : kSystemVariableNames) {
    if (!token.IsAnyOf(names)) continue;
    program_.footprint.uses_item |= variable == kAtId || variable == kAtRecord;
    return SharedVariable(name, kSystemVariables, variable);
  }
  if (token.IsAnyOf("@USER0 @USER1 @USER2 @USER3 @USER4"))
    return SharedVariable(name, kUserVariables, name.back() - '0');
  for (const auto& [names, intrinsic] : kCallerFacts) {
    if (token.IsAnyOf(names)) return Intrinsic(intrinsic);
  }
  for (const auto& [names, text] : kFixedFacts) {
    if (token.IsAnyOf(names)) return Constant(text);
  }
  if (const auto known = FixedVariable(name.substr(1), Intrinsic("DATE")))
    return Made(*known);
  if (in_.Accept("(")) List(")");
  return Unsupported(name);
}

void Parser::NoteRoutine(const Expression& name) {
  Footprint& footprint = program_.footprint;
  if (IsLiteral(name)) {
    footprint.routines.insert(name.text);
  } else {
    footprint.queries = footprint.unbounded = true;
  }
}

void Parser::NoteFile(const Expression& name) {
  absl::string_view text = absl::StripAsciiWhitespace(name.text);
  if (absl::StartsWithIgnoreCase(text, "DICT "))
    text = absl::StripAsciiWhitespace(text.substr(5));
  if (IsLiteral(name)) program_.footprint.files.emplace(text);
  program_.footprint.unbounded |= !IsLiteral(name);
}

Parser::Nodes Parser::Arguments() {
  Nodes arguments;
  if (!in_.Accept("(") || in_.Accept(")")) return arguments;
  in_.AcceptLineEnd();
  do {
    const bool whole =
        (in_.Peek(1).kind == Token::kName && in_.Accept("MAT")) ||
        (IsMatrix(in_.Peek()) && !in_.Peek(1).Is("("));
    arguments.push_back(whole ? InSlot(TakeMatrix()) : Expr());
  } while (in_.AcceptComma());
  in_.AcceptLineEnd();
  in_.Expect(")");
  return arguments;
}

Parser::Node Parser::FunctionCall(const Token& token) {
  const std::string name = absl::AsciiStrToUpper(token.text);
  const auto defined = functions_.find(Key(token.text));
  if (defined != functions_.end() || name == "SUBR") {
    Nodes operands = Arguments();
    if (defined != functions_.end()) {
      if (defined->second.empty()) return Unsupported("LOCAL FUNCTION");
      operands.insert(operands.begin(), defined->second.begin(),
                      defined->second.end());
    }
    if (operands.empty()) return Made(InvalidArgument("SUBR needs a name"));
    if (const auto vector = VectorSubroutine(*operands[0]))
      return BuiltIn(*vector, {operands.begin() + 1, operands.end()});
    NoteRoutine(*operands[0]);
    return Made(Combine(
        {.kind = Expression::kInvocation, .operands = std::move(operands)}));
  }
  if (name == "INMAT") return Intrinsic(name, Arguments());
  if (FindIntrinsic(name) == nullptr && !IsBuiltIn(name) &&
      !token.IsAnyOf("ISNULL SENTENCE")) {
    for (int depth = 0; in_.Peek().kind != Token::kSourceEnd;) {
      const Token skipped = in_.Take();
      if (skipped.Is("(")) ++depth;
      if (skipped.Is(")") && --depth == 0) return Unsupported(name);
    }
  }
  in_.Expect("(");
  return BuiltIn(name, List(")"));
}

Parser::Node Parser::BuiltIn(const std::string& name, Nodes operands) {
  const Token token{.kind = Token::kName, .text = name};
  const size_t count = operands.size();
  if (token.IsAnyOf("REPLACE INSERT DELETE") && count > 1) {
    if (name != "DELETE")
      std::rotate(operands.begin() + 1, operands.end() - 1, operands.end());
    return Edited(absl::AsciiStrToLower(name), std::move(operands));
  }
  if (name == "SENTENCE") return Constant("");
  if (name == "SELECTINFO" && count == 1) operands.push_back(Numeral("1"));
  if (name == "ISNULL" && count == 1)
    return Apply("EQ", {operands[0], Constant("\x80")});
  if (token.IsAnyOf("ASSIGNED UNASSIGNED") && count == 1 &&
      operands[0]->kind == Expression::kCopy)
    operands = operands[0]->operands;
  if (token.IsAnyOf("TRANS XLATE RTRANS") && count > 0) NoteFile(*operands[0]);
  if (token.IsAnyOf("OCONV ICONV") && count == 2 && IsLiteral(*operands[1]) &&
      IsTranslationCode(operands[1]->text)) {
    const std::string& code = operands[1]->text;
    NoteFile(*Constant(code.substr(1, code.find(';') - 1)));
  }
  if (count > 0 && operands.back()->kind == Expression::kNumber) {
    const int key = ParseCount(operands.back()->text).value_or(-1);
    if ((name == "SYSTEM" && !HasSystemValue(key)) ||
        (name == "FILEINFO" && key != 0 && key != 1))
      return Unsupported(absl::StrCat(name, "(", operands.back()->text, ")"));
  }
  if (FindIntrinsic(name) != nullptr)
    return Intrinsic(name, std::move(operands));
  return Made(CallBuiltIn(name, std::move(operands), program_.modes.dialect));
}

void Parser::Call() {
  const Token first = in_.Peek();
  Node name;
  if (first.kind == Token::kName && first.text[0] == '@') {
    in_.Take();
    in_.Insert({{.kind = Token::kName, .text = first.text.substr(1)}});
  }
  if (first.kind == Token::kName ? first.text[0] == '@' : in_.Accept("@")) {
    ExpandEquates();
    name = IsMatrix(in_.Peek()) || in_.Peek().kind != Token::kName
               ? Primary()
               : Variable(TakeName());
  } else {
    name = Constant(in_.TakeWord("( ;"));
    if (name->text.empty()) in_.Wanted("the name of a subroutine");
  }
  const Nodes arguments = Arguments();
  std::vector<Slot> operands;
  for (const Node& argument : arguments)
    operands.push_back(out_.Changeable(*argument));
  if (IsLiteral(*name) && absl::EqualsIgnoreCase(name->text, "VSOPEN")) {
    if (operands.size() != 5 ||
        std::any_of(operands.begin(), operands.end(),
                    [&](Slot slot) { return program_.IsMatrix(slot); }))
      return in_.Fail("VSOPEN takes DBID, FILE.NAME, TYPE, FILE.REF and RTN");
    NoteFile(*arguments[1]);
    out_.Run("vsopen", std::move(operands));
    return;
  }
  NoteRoutine(*name);
  operands.insert(operands.begin(), out_.Evaluate(*name));
  out_.Add(Instruction::kCall, std::move(operands));
}

}  // namespace dsline::multivalue::basic
