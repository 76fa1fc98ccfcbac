// The Parser's rules for expressions.

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "common/status.h"
#include "common/text/text.h"
#include "sql/syntax/parser.h"

namespace dsline::sql {
namespace {

// SQLite's own limits.
constexpr int kTallestExpression = 1000;
constexpr int kMaxParameters = 250'000;

// Makes `operand` the first operand of a new node, which takes its place.
void Enclose(Expression& operand, Expression::Kind kind,
             std::string text = "") {
  Expression outer{kind, std::move(text)};
  outer.operands.push_back(std::move(operand));
  operand = std::move(outer);
}

bool StartsWithDigit(const Token& string) {
  const std::string text = string.Name();
  return text.find_first_not_of("+- ") < text.size() &&
         absl::ascii_isdigit(text[text.find_first_not_of("+- ")]);
}

}  // namespace

std::optional<Precedence> PrecedenceOf(absl::string_view op) {
  static constexpr std::pair<absl::string_view, Precedence> kOperators[] = {
      {"OR", kOr},
      {"AND", kAnd},
      {"=", kEquality},
      {"==", kEquality},
      {"<>", kEquality},
      {"!=", kEquality},
      {"IS", kEquality},
      {"IS NOT", kEquality},
      {"<", kOrdering},
      {"<=", kOrdering},
      {">", kOrdering},
      {">=", kOrdering},
      {"&", kBitwise},
      {"|", kBitwise},
      {"<<", kBitwise},
      {">>", kBitwise},
      {"+", kAdditive},
      {"-", kAdditive},
      {"*", kMultiplicative},
      {"/", kMultiplicative},
      {"%", kMultiplicative},
      {"||", kConcatenation},
      {"->", kConcatenation},
      {"->>", kConcatenation}};
  for (const auto& [text, precedence] : kOperators) {
    if (text == op) return precedence;
  }
  return std::nullopt;
}

Expression Parser::ParseExpression(Precedence loosest) {
  const Level level(*this);
  const size_t start = next_;
  Expression left = ParsePrefixed();
  do {
    Finish(left, start);
  } while (ParseOperator(left, loosest) ||
           (loosest <= kEquality && ParseTest(left)));
  return left;
}

std::vector<Expression> Parser::ParseExpressions() {
  std::vector<Expression> list;
  do {
    list.push_back(ParseExpression());
  } while (Accept(","));
  return list;
}

std::optional<Expression> Parser::ParseExpressionAfter(absl::string_view word) {
  if (!Accept(word)) return std::nullopt;
  return ParseExpression();
}

void Parser::Finish(Expression& expression, size_t start) {
  expression.source = SourceFrom(start);
  for (const Expression& operand : expression.operands)
    expression.height = std::max(expression.height, operand.height + 1);
  if (expression.height > kTallestExpression)
    Fail(InvalidArgument("an expression has at most ", kTallestExpression,
                         " levels of operators"));
}

bool Parser::ParseOperator(Expression& left, Precedence loosest) {
  if (loosest <= kCollation && Accept("COLLATE")) {
    Enclose(left, Expression::kCollate, absl::AsciiStrToUpper(ParseName()));
    return true;
  }
  if (Peek().kind != Token::kWord && Peek().kind != Token::kSymbol)
    return false;
  std::string op = absl::AsciiStrToUpper(Peek().text);
  const std::optional<Precedence> precedence = PrecedenceOf(op);
  if (!precedence || *precedence < loosest) return false;
  Take();
  if (op == "==") op = "=";
  if (op == "!=") op = "<>";
  if (op == "IS") {
    const bool negated = Accept("NOT");
    if (Accept({"DISTINCT", "FROM"}) != negated) op = "IS NOT";
  }
  Enclose(left, Expression::kBinary, std::move(op));
  left.operands.push_back(
      ParseExpression(static_cast<Precedence>(*precedence + 1)));
  return true;
}

bool Parser::ParseTest(Expression& left) {
  if (!Peek().IsAny(
          {"ISNULL", "NOTNULL", "NOT", "BETWEEN", "IN", "LIKE", "GLOB"}))
    return false;
  if (const std::string test = AcceptOneOf({"ISNULL", "NOTNULL", "NOT NULL"});
      !test.empty()) {
    Enclose(left, Expression::kBinary, test == "ISNULL" ? "IS" : "IS NOT");
    left.operands.emplace_back();
    return true;
  }
  const bool negated = Accept("NOT");
  if (Accept("BETWEEN")) {
    Enclose(left, Expression::kBetween);
    left.operands.push_back(ParseExpression(kNot));
    Expect("AND");
    left.operands.push_back(ParseExpression(kOrdering));
  } else if (Accept("IN")) {
    Enclose(left, Expression::kIn);
    ParseInList(left);
  } else if (std::string op = AcceptOneOf({"LIKE", "GLOB"}); !op.empty()) {
    Enclose(left, Expression::kPattern, std::move(op));
    left.operands.push_back(ParseExpression(kOrdering));
    if (Accept("ESCAPE")) left.operands.push_back(ParseExpression(kOrdering));
  } else {
    FailExpecting("BETWEEN, IN, LIKE, GLOB or NULL");
  }
  left.negated = negated;
  return true;
}

void Parser::ParseInList(Expression& in) {
  if (!Peek().Is("(")) {
    in.query = std::make_shared<Query>(
        Query{.selects = {{.columns = {ResultColumn()},
                           .from = {ParseTableOrFunction()}}}});
    return;
  }
  if (AtQuery(1)) {
    in.query = ParseSubquery();
    return;
  }
  Expect("(");
  if (Accept(")")) return;
  for (Expression& element : ParseExpressions())
    in.operands.push_back(std::move(element));
  Expect(")");
  // A subquery in two pairs of parentheses is still the whole list.
  if (in.operands.size() != 2 || in.operands[1].kind != Expression::kSubquery)
    return;
  in.query = in.operands[1].query;
  in.operands.pop_back();
}

Expression Parser::ParsePrefixed() {
  if (!Peek().IsAny({"NOT", "-", "+", "~"})) return ParsePrimary();
  std::string op = absl::AsciiStrToUpper(Take().text);
  Expression operand = ParseExpression(op == "NOT" ? kNot : kPrefix);
  // The lowest integer has no positive counterpart.
  if (op == "-" && operand.kind == Expression::kNumber &&
      operand.text == "9223372036854775808")
    return {Expression::kNumber, op + operand.text};
  Enclose(operand, Expression::kUnary, std::move(op));
  return operand;
}

Expression Parser::ParsePrimary() {
  const Token& token = Peek();
  if (token.kind == Token::kParameter) return ParseParameter();
  if (token.kind == Token::kNumber || token.kind == Token::kBlob ||
      (token.kind == Token::kString && !Peek(1).Is(".")))
    return ParseLiteral();
  if (token.Is("(")) return ParseParenthesized();
  if (Accept("NULL")) return {};
  if (Accept("CASE")) return ParseCase();
  if (Accept({"CAST", "("})) return ParseCast();
  if (Accept("EXISTS"))
    return {.kind = Expression::kExists, .query = ParseSubquery()};
  if (token.IsAny({"CURRENT_DATE", "CURRENT_TIME", "CURRENT_TIMESTAMP"}))
    return {Expression::kCall, absl::AsciiStrToUpper(Take().text)};
  // Any other string after such a word is the alias of a column.
  if (Peek(1).kind == Token::kString && StartsWithDigit(Peek(1))) {
    if (Accept("INTERVAL")) return ParseInterval();
    if (std::string type = AcceptOneOf({"DATE", "TIME", "TIMESTAMP"});
        !type.empty())
      return {Expression::kCast, std::move(type), {ParseLiteral()}};
  }
  if (AtName()) return Peek(1).Is("(") ? ParseCall() : ParseColumnName();
  FailExpecting("a value");
  return {};
}

Expression Parser::ParseLiteral() {
  const Token& token = Take();
  if (token.kind == Token::kString) return {Expression::kString, token.Name()};
  if (token.kind == Token::kNumber)
    return {Expression::kNumber, std::string(token.text)};
  const absl::string_view digits = token.text.substr(2, token.text.size() - 3);
  const std::optional<std::string> bytes =
      digits.empty() ? "" : ParseHex(digits);
  if (!bytes)
    Fail(InvalidArgument(Quote(token.text),
                         " must hold pairs of hexadecimal digits"));
  return {Expression::kBlob, bytes.value_or("")};
}

Expression Parser::ParseParameter() {
  const std::string name(Take().text);
  std::vector<std::string>& all = statement_.parameters;
  auto number = static_cast<int>(all.size()) + 1;
  if (name[0] != '?') {
    number = name.size() == 1
                 ? 0
                 : parameter_numbers_.try_emplace(name, number).first->second;
  } else if (name.size() > 1 && !absl::SimpleAtoi(name.substr(1), &number)) {
    number = 0;
  }
  if (number < 1 || number > kMaxParameters) {
    Fail(InvalidArgument("a parameter is ?, :NAME, or ?1 to ?", kMaxParameters,
                         ", and not ", Quote(name)));
    return {};
  }
  if (number > std::ssize(all)) all.resize(number);
  if (name != "?" && all[number - 1].empty()) all[number - 1] = name;
  return {.kind = Expression::kParameter, .number = number - 1};
}

Expression Parser::ParseParenthesized() {
  if (AtQuery(1))
    return {.kind = Expression::kSubquery, .query = ParseSubquery()};
  Expect("(");
  std::vector<Expression> values = ParseExpressions();
  Expect(")");
  if (values.size() == 1) return std::move(values[0]);
  return {.kind = Expression::kRow, .operands = std::move(values)};
}

Expression Parser::ParseCase() {
  Expression choice{Peek().Is("WHEN") ? Expression::kCase
                                      : Expression::kSimpleCase};
  if (choice.kind == Expression::kSimpleCase)
    choice.operands.push_back(ParseExpression());
  Expect("WHEN");
  do {
    choice.operands.push_back(ParseExpression());
    Expect("THEN");
    choice.operands.push_back(ParseExpression());
  } while (Accept("WHEN"));
  choice.operands.push_back(
      ParseExpressionAfter("ELSE").value_or(Expression()));
  Expect("END");
  return choice;
}

Expression Parser::ParseCast() {
  Expression cast = ParseExpression();
  Enclose(cast, Expression::kCast);
  Expect("AS");
  while (AtName())
    absl::StrAppend(&cast.text, cast.text.empty() ? "" : " ",
                    absl::AsciiStrToUpper(Take().Name()));
  if (Accept("(")) {
    cast.number = 0;
    ParseExpression();
    if (Accept(",") && !absl::SimpleAtoi(Take().text, &cast.number))
      FailExpecting("a scale");
    Expect(")");
  }
  Expect(")");
  return cast;
}

Expression Parser::ParseInterval() {
  std::vector<std::string> words =
      absl::StrSplit(Take().Name(), ' ', absl::SkipEmpty());
  if (words.size() == 1) words.push_back(ParseName());
  if (words.size() != 2) {
    Fail(InvalidArgument(
        "an interval has one number and one unit, as in INTERVAL '3' MONTH"));
    return {};
  }
  const std::string unit = absl::AsciiStrToUpper(words[1]);
  return {Expression::kInterval,
          std::string(absl::StripSuffix(unit, "S")),
          {{Expression::kNumber, words[0]}}};
}

Expression Parser::ParseCall() {
  Expression call{Expression::kCall, absl::AsciiStrToUpper(Take().Name())};
  Expect("(");
  call.distinct = AcceptOneOf({"DISTINCT", "ALL"}) == "DISTINCT";
  if (!Accept("*") && !Peek().Is(")")) ParseArguments(call);
  Expect(")");
  if (Accept({"FILTER", "(", "WHERE"})) {
    call.filter = std::make_shared<Expression>(ParseExpression());
    Expect(")");
  }
  if (Peek().Is("OVER") && (Peek(1).Is("(") || AtName(1))) {
    Take();
    call.window = std::make_shared<Window>(
        Peek().Is("(") ? ParseWindow() : Window{.base = ParseName()});
  }
  return call;
}

void Parser::ParseArguments(Expression& call) {
  if (call.text == "EXTRACT" && Peek(1).Is("FROM")) {
    call.operands.push_back({Expression::kString, Take().Name()});
  } else {
    call.operands = ParseExpressions();
  }
  if ((call.text != "EXTRACT" && call.text != "SUBSTRING") || !Accept("FROM"))
    return;
  call.operands.push_back(ParseExpression());
  if (Accept("FOR")) call.operands.push_back(ParseExpression());
}

Expression Parser::ParseColumnName() {
  Expression name{.kind = Expression::kName,
                  .quoted = Peek().kind != Token::kWord};
  name.text = Take().Name();
  for (int qualifiers = 0; qualifiers < 2 && Accept("."); ++qualifiers) {
    name.table = {name.table.table, name.text};
    name.text = ParseNameAfterDot();
  }
  return name;
}

}  // namespace dsline::sql
