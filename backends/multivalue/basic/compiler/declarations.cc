// Names, and the statements that declare them.
#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "backends/multivalue/basic/compiler/parser.h"
#include "common/text/text.h"

namespace dsline::multivalue::basic {

std::string Parser::Key(absl::string_view name) const {
  return program_.modes.case_sensitive_names ? std::string(name)
                                             : absl::AsciiStrToUpper(name);
}

absl::string_view Parser::TakeName() {
  const Token& next = in_.Peek();
  if (next.kind != Token::kName || absl::ascii_isdigit(next.text[0]) ||
      next.text[0] == '@')
    in_.Wanted("a name");
  return in_.Take().text;
}

Parser::Node Parser::Variable(absl::string_view name) {
  const auto [place, added] = variables_.try_emplace(Key(name));
  if (added) place->second = out_.NewVariable(name);
  return InSlot(place->second);
}

bool Parser::IsMatrix(const Token& name) const {
  const auto found = variables_.find(Key(name.text));
  return name.kind == Token::kName && found != variables_.end() &&
         program_.IsMatrix(found->second);
}

Slot Parser::DeclareMatrix(absl::string_view name) {
  const auto [place, added] = variables_.try_emplace(Key(name));
  if (added) place->second = out_.NewVariable(name, /*is_matrix=*/true);
  // Code that took it for a plain variable must never meet a matrix.
  if (!program_.IsMatrix(place->second))
    in_.Fail(Quote(name),
             " is a plain variable above; an argument that is an "
             "array needs MAT before it");
  return place->second;
}

Slot Parser::TakeMatrix() {
  ExpandEquates();
  return DeclareMatrix(TakeName());
}

Parser::Node Parser::SharedVariable(absl::string_view name,
                                    absl::string_view block, size_t position) {
  const bool known = variables_.contains(Key(name));
  Node variable = Variable(name);
  if (!known)
    program_.shared.push_back(
        {static_cast<Slot>(variable->index), std::string(block), position});
  return variable;
}

void Parser::ExpandEquates() {
  while (in_.Peek().kind == Token::kName) {
    const auto found = equates_.find(Key(in_.Peek().text));
    if (found == equates_.end()) return;
    // An equate can have the name of a function, as STATUS often has.
    const std::vector<Token>& tokens = found->second;
    if (in_.Peek(1).Is("(") &&
        (tokens.size() != 1 || tokens[0].kind != Token::kName))
      return;
    in_.Take();
    in_.Insert(tokens);
  }
}

void Parser::Header() {
  if (program_.kind != Program::kMain || nesting_ != 1 || !variables_.empty())
    return in_.Fail(keyword_,
                    " must come before the program's variables, and "
                    "only once");
  in_.TakeWord("( ;");
  if (keyword_[0] == 'P') return;
  program_.kind =
      keyword_[0] == 'F' ? Program::kFunction : Program::kSubroutine;
  if (program_.kind == Program::kFunction)
    program_.parameters.push_back(out_.NewVariable("the function's result"));
  if (!in_.Accept("(") || in_.Accept(")")) return;
  in_.AcceptLineEnd();
  do {
    const bool is_matrix =
        in_.Peek(1).kind == Token::kName && in_.Accept("MAT");
    const bool by_value = !is_matrix && in_.Accept("(");
    const absl::string_view name = TakeName();
    const Slot slot = out_.NewVariable(name, is_matrix);
    if (!variables_.emplace(Key(name), slot).second)
      in_.Fail("the argument ", Quote(name), " is named twice");
    program_.parameters.push_back(by_value ? out_.NewVariable(name) : slot);
    if (by_value) {
      in_.Expect(")");
      out_.Add(Instruction::kCopy, {program_.parameters.back()}, slot);
    }
    if (is_matrix && in_.Accept("(")) List(")");
  } while (in_.AcceptComma());
  in_.AcceptLineEnd();
  in_.Expect(")");
  program_.takes_fewer_arguments = in_.Accept("VAR.ARGS");
}

void Parser::Dimensions(Slot matrix, absl::string_view intrinsic) {
  in_.Expect("(");
  const Nodes sizes = List(")");
  // An argument has its caller's dimensions.
  if (std::count(program_.parameters.begin(), program_.parameters.end(),
                 matrix) > 0)
    return;
  if (sizes.empty() || sizes.size() > 2)
    return in_.Fail("an array has one or two dimensions");
  std::vector<Slot> operands = {matrix};
  for (const Node& size : sizes) operands.push_back(out_.Evaluate(*size));
  if (operands[1] < 0 && operands.back() < 0 &&
      std::none_of(
          fixed_dims_.begin(), fixed_dims_.end(),
          [&](const FixedDim& dim) { return dim.operands[0] == matrix; }))
    fixed_dims_.push_back({intrinsic, operands, out_.where()});
  out_.Run(intrinsic, std::move(operands));
}

void Parser::Prologue() {
  for (const FixedDim& dim : fixed_dims_) {
    out_.StartStatement(dim.where);
    out_.Run(dim.intrinsic, dim.operands);
  }
}

void Parser::Dim() {
  do {
    Dimensions(TakeMatrix(), "dimension");
  } while (in_.AcceptComma());
}

void Parser::Common() {
  std::string block;
  if (in_.Accept("/")) {
    block = absl::AsciiStrToUpper(in_.TakeWord("/"));
    in_.Expect("/");
    in_.AcceptLineEnd();
  }
  if (absl::StartsWith(block, "@"))
    in_.Fail("the name of a common block cannot start with @");
  do {
    const absl::string_view name = TakeName();
    if (variables_.contains(Key(name)))
      return in_.Fail(Quote(name), " is used before its COMMON");
    const bool is_matrix = in_.Peek().Is("(");
    const Slot slot = out_.NewVariable(name, is_matrix);
    variables_[Key(name)] = slot;
    program_.shared.push_back({slot, block, common_sizes_[block]++});
    if (is_matrix) Dimensions(slot, "dimension common");
  } while (in_.AcceptComma());
}

void Parser::Equate() {
  do {
    const absl::string_view name = TakeName();
    std::vector<Token> tokens;
    if (in_.AcceptAnyOf("LIT LITERALLY")) {
      if (in_.Peek().kind != Token::kString) return in_.Wanted("a string");
      // The semicolon keeps its first word from being taken for a label.
      Lexer lexer;
      lexer.Add("; ~", {}, tokens);
      lexer.Add(in_.Take().text, {}, tokens);
      tokens.erase(tokens.begin());
      if (!tokens.empty()) tokens.pop_back();
    } else {
      if (!in_.Accept("=")) in_.Expect("TO");
      // Whether it is one operand, which needs no parentheses.
      bool single = true;
      for (int depth = 0;
           !in_.AtLineEnd() && (depth > 0 || !in_.Peek().IsAnyOf(", ;"));) {
        const size_t positions = EndOfPositions(0);
        if (in_.Peek().IsAnyOf("( [")) ++depth;
        if (depth == 0 && positions == 0 && !tokens.empty()) single = false;
        if (in_.Peek().IsAnyOf(") ]")) --depth;
        for (size_t left = std::max<size_t>(positions, 1); left > 0; --left)
          tokens.push_back(in_.Take());
      }
      if (tokens.empty()) return in_.Wanted("a value");
      if (!single) {
        tokens.insert(tokens.begin(), {.kind = Token::kSymbol, .text = "("});
        tokens.push_back({.kind = Token::kSymbol, .text = ")"});
      }
    }
    equates_[Key(name)] = std::move(tokens);
  } while (in_.AcceptComma());
}

void Parser::DefineFunction() {
  const absl::string_view name = TakeName();
  std::string catalogued(name);
  if (in_.Accept("(")) {
    while (in_.Peek().kind != Token::kSourceEnd && !in_.Accept(")")) in_.Take();
  }
  in_.Accept("VAR.ARGS");
  if (in_.Accept("CALLING")) catalogued = in_.TakeWord(";");
  Nodes start = {Constant(catalogued)};
  in_.Accept("VAR.ARGS");
  if (in_.Accept("KEY")) start.push_back(Unary());
  in_.Accept("VAR.ARGS");
  functions_[Key(name)] = in_.Accept("LOCAL") ? Nodes() : start;
}

void Parser::Precision() {
  const std::optional<int> decimals = ParseCount(Expr()->text);
  if (!decimals) return in_.Fail("PRECISION takes a constant number");
  program_.precision = std::min(*decimals, Number::kMaxPrecision);
}

}  // namespace dsline::multivalue::basic
