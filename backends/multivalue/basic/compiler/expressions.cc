// Operators and operands.
#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "backends/multivalue/basic/compiler/parser.h"
#include "backends/multivalue/basic/runtime/intrinsics.h"
#include "backends/multivalue/formulas/grammar.h"
#include "common/text/text.h"

namespace dsline::multivalue::basic {
namespace {

// The words that end an expression, and so are never a format's variable.
constexpr absl::string_view kSeparators =
    "THEN ELSE TO STEP DO FROM ON IN SETTING BY BEFORE LOCKED UNTIL WHILE "
    "REPEAT NEXT END GO GOTO GOSUB USING WITH CAPTURING RETURNING RTNLIST "
    "PASSLIST TRAPPING READONLY AND OR EQ NE LT GT LE GE MATCH MATCHES CAT";

bool StartsOperand(const Token& token) {
  return token.kind == Token::kString ||
         (token.kind == Token::kName && !token.IsAnyOf(kSeparators));
}

bool Invokes(const Expression& node) {
  return node.kind == Expression::kInvocation ||
         std::any_of(node.operands.begin(), node.operands.end(),
                     [](const auto& each) { return Invokes(*each); });
}

}  // namespace

Parser::Node Parser::Made(Compiled compiled) {
  if (compiled.ok()) return *std::move(compiled);
  in_.FailAt(in_.Peek().where, compiled.status());
  return Constant("");
}

Parser::Node Parser::Apply(absl::string_view function, Nodes operands) {
  return Made(multivalue::Call(function, std::move(operands), false,
                               program_.modes.dialect));
}

Parser::Node Parser::Intrinsic(absl::string_view name, Nodes operands) {
  const basic::Intrinsic& intrinsic = *FindIntrinsic(name);
  if (operands.size() < intrinsic.fewest_operands ||
      operands.size() > intrinsic.max_operands)
    return Made(InvalidArgument(absl::AsciiStrToUpper(name),
                                " has too many or too few arguments"));
  return Made(Combine({.kind = Expression::kIntrinsic,
                       .text = std::string(name),
                       .operands = std::move(operands)}));
}

Parser::Node Parser::Edited(absl::string_view name, Nodes operands) {
  auto node =
      std::make_shared<Expression>(*Intrinsic(name, std::move(operands)));
  node->edits_first = node->kind == Expression::kIntrinsic;
  return node;
}

Parser::Node Parser::Numeral(absl::string_view text) {
  return std::make_shared<Expression>(
      Expression{.kind = Expression::kNumber, .text = std::string(text)});
}

Parser::Node Parser::InSlot(Slot slot) {
  return std::make_shared<Expression>(Expression{
      .kind = Expression::kVariable, .index = static_cast<size_t>(slot)});
}

// A row of joins becomes one, unless a function could change an earlier part.
Parser::Node Parser::Joined(Node left, Node right) {
  constexpr size_t kLongestRow = 200;
  if (left->kind != Expression::kCall || left->function->name != "CAT" ||
      left->each || left->operands.size() == kLongestRow || Invokes(*right))
    return Apply("CAT", {std::move(left), std::move(right)});
  Expression row{.kind = Expression::kCall,
                 .function = left->function,
                 .operands = left->operands};
  row.operands.push_back(std::move(right));
  return Made(Combine(std::move(row)));
}

Parser::Node Parser::Expr(int precedence) {
  if (precedence > kTightestInfix) return Unary();
  Node left = Expr(precedence + 1);
  while (precedence == kFormatting && StartsOperand(in_.Peek()))
    left = Intrinsic("FMT", {left, Expr(precedence + 1)});
  const auto accept = [&](const InfixOperator& each) {
    return each.precedence == precedence &&
           (absl::ascii_isalpha(each.token[0]) ? in_.Accept(each.token)
                                               : in_.AcceptSpelled(each.token));
  };
  while (true) {
    const auto* found = std::find_if(std::begin(kInfixOperators),
                                     std::end(kInfixOperators), accept);
    if (found == std::end(kInfixOperators)) return left;
    in_.AcceptLineEnd();
    Node right = Expr(precedence + 1);
    left = precedence == kJoining
               ? Joined(std::move(left), std::move(right))
               : Apply(found->function, {std::move(left), std::move(right)});
  }
}

Parser::Node Parser::Unary() {
  const Nesting nesting(*this);
  if (in_.Accept("+")) return Unary();
  if (!in_.Accept("-")) return Postfix();
  // In QM the sign binds tighter than a power, and in Pick it does not.
  const Node operand =
      program_.modes.dialect == Dialect::kQm ? Unary() : Expr(kTightestInfix);
  if (operand->kind == Expression::kNumber && operand->text[0] != '-')
    return Numeral("-" + operand->text);
  return Apply("NEG", {operand});
}

size_t Parser::EndOfPositions(size_t ahead) const {
  constexpr size_t kFarthest = 500;
  if (!in_.Peek(ahead).Is("<") || in_.Peek(ahead + 1).Is(">")) return 0;
  int angles = 1;
  int brackets = 0;
  bool has_comma = false;
  for (size_t at = ahead + 1; at < kFarthest; ++at) {
    const Token& token = in_.Peek(at);
    if (token.kind <= Token::kLineEnd) break;
    if (token.IsAnyOf("( [")) ++brackets;
    if (token.IsAnyOf(") ]") && --brackets < 0) break;
    if (brackets > 0) continue;
    if (token.IsAnyOf("= # ; & !") || token.IsAnyOf(kSeparators)) break;
    has_comma = has_comma || token.Is(",");
    if (token.Is("<")) ++angles;
    if (!token.Is(">") || --angles > 0) continue;
    // Two comparisons in a list of arguments: F(A < B, C > 0).
    const Token& after = in_.Peek(at + 1);
    const bool compares = after.kind == Token::kNumber ||
                          (has_comma && token.spaced && StartsOperand(after));
    return compares ? 0 : at + 1;
  }
  return 0;
}

Parser::Nodes Parser::Positions() {
  in_.Expect("<");
  Nodes positions = List(">", kJoining);
  if (positions.empty() || positions.size() > 3) {
    in_.Fail("a dynamic array takes one to three positions");
    return {Numeral("1")};
  }
  return positions;
}

Parser::Node Parser::Postfix() {
  Node value = Primary();
  while (true) {
    const bool extracts = value->kind != Expression::kConstant &&
                          value->kind != Expression::kNumber &&
                          EndOfPositions(0) != 0;
    if (!extracts && !in_.Accept("[")) return value;
    Nodes operands = extracts ? Positions() : List("]");
    if (!extracts && operands.size() == 1 && program_.modes.one_byte_substring)
      operands.push_back(Numeral("1"));
    operands.insert(operands.begin(), std::move(value));
    const char* function = operands.size() == 4 ? "FIELD" : "SUBSTRING";
    value = extracts ? Intrinsic("EXTRACT", std::move(operands))
                     : Apply(function, std::move(operands));
  }
}

Parser::Nodes Parser::List(absl::string_view close, int precedence) {
  Nodes operands;
  in_.AcceptLineEnd();
  if (in_.Accept(close)) return operands;
  do {
    operands.push_back(Expr(precedence));
  } while (in_.AcceptComma() || (close == ")" && in_.Accept(";")));
  if (in_.Peek(1).Is(close)) in_.AcceptLineEnd();
  in_.Expect(close);
  return operands;
}

Parser::Node Parser::Primary() {
  ExpandEquates();
  const Token token = in_.Peek();
  if (token.kind == Token::kString) return Constant(in_.Take().text);
  if (token.kind == Token::kNumber) {
    int64_t hex = 0;
    const bool is_hex = absl::StartsWithIgnoreCase(token.text, "0x") &&
                        absl::SimpleHexAtoi(token.text, &hex);
    if (!is_hex && !Number::Parse(token.text)) in_.Wanted("a number");
    in_.Take();
    return is_hex ? Numeral(absl::StrCat(hex)) : Numeral(token.text);
  }
  if (in_.Accept("(")) {
    Node inner = Expr();
    in_.Expect(")");
    // A variable in parentheses is passed by value.
    if (inner->kind != Expression::kVariable &&
        inner->kind != Expression::kElement)
      return inner;
    return Made(Combine({.kind = Expression::kCopy,
                         .operands = {inner},
                         .reused = inner->reused}));
  }
  // UniData's value of a field of @RECORD.
  if (in_.Accept("{")) {
    in_.TakeWord("}");
    in_.Expect("}");
    return Unsupported("{FIELD}");
  }
  if (in_.Accept("IF")) {
    Nodes parts = {Expr()};
    in_.Expect("THEN");
    parts.push_back(Expr());
    in_.Expect("ELSE");
    parts.push_back(Expr());
    return Made(Combine({.kind = Expression::kChoice, .operands = parts}));
  }
  if (token.kind == Token::kName && token.text[0] == '@')
    return SystemVariable(in_.Take());
  if (in_.Peek(1).Is("(") && !IsMatrix(token) &&
      (token.kind == Token::kName || token.Is("@")))
    return FunctionCall(in_.Take());
  if (token.kind != Token::kName || token.IsAnyOf("THEN ELSE")) {
    in_.Wanted("a value");
    return Constant("");
  }
  const bool is_matrix = IsMatrix(token);
  Node variable = Variable(TakeName());
  if (in_.AcceptSpelled("->")) {
    in_.TakeWord("( ) , ; = :");
    if (in_.Accept("(")) List(")");
    return Unsupported("->");
  }
  if (!is_matrix) return variable;
  Nodes operands = in_.Accept("(") ? List(")") : Nodes();
  if (operands.empty() || operands.size() > 2)
    return Made(InvalidArgument("the array ", Quote(token.text),
                                " needs one or two subscripts"));
  operands.insert(operands.begin(), std::move(variable));
  return Made(Combine({.kind = Expression::kElement, .operands = operands}));
}

}  // namespace dsline::multivalue::basic
