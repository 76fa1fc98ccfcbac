#include "sql/syntax/parser.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "common/status.h"
#include "common/text/text.h"
#include "sql/syntax/parse.h"

namespace dsline::sql {
namespace {

constexpr size_t kLongestStatement = 1'000'000;
constexpr int kDeepestParentheses = 64;
// Operators and subqueries recurse more than once for each parenthesis.
constexpr int kDeepestRecursion = 4 * kDeepestParentheses;

absl::Status TooDeep() {
  return ResourceExhausted("a statement nests at most ", kDeepestParentheses,
                           " deep");
}

bool InLegacyName(char c) {
  return absl::ascii_isalnum(c) || absl::StrContains("-#@%&/_$", c);
}

}  // namespace

absl::StatusOr<Statement> Parse(absl::string_view sql) {
  if (sql.size() > kLongestStatement)
    return ResourceExhausted("a statement has at most ", kLongestStatement,
                             " bytes");
  if (absl::StrContains(sql, '\0'))
    return InvalidArgument(
        "the statement has a NUL in it; pass such text as a parameter");
  Statement statement{.text = std::make_unique<const std::string>(sql)};
  RETURN_IF_ERROR(Parser(statement).Run());
  return statement;
}

absl::string_view LegacyNameAround(absl::string_view sql,
                                   absl::string_view part) {
  size_t begin = part.data() - sql.data();
  size_t end = begin + part.size();
  while (begin > 0 && InLegacyName(sql[begin - 1])) --begin;
  while (end < sql.size() && InLegacyName(sql[end])) ++end;
  return sql.substr(begin, end - begin);
}

Parser::Parser(Statement& statement)
    : statement_(statement), tokens_(Tokenize(*statement.text)) {
  while (!tokens_.empty() && tokens_.back().Is(";")) tokens_.pop_back();
}

absl::Status Parser::Run() {
  if (tokens_.empty()) return InvalidArgument("the statement is empty");
  if (tokens_.back().IsUnfinished())
    return InvalidArgument("the quote that starts ", Quote(tokens_.back().text),
                           " is never closed");
  int open = 0;
  for (const Token& token : tokens_) {
    if (token.Is(";")) return InvalidArgument("give one statement at a time");
    open += token.Is("(") ? 1 : token.Is(")") ? -1 : 0;
    if (open > kDeepestParentheses) return TooDeep();
  }
  ParseStatement();
  if (next_ < tokens_.size()) FailExpecting("the end of the statement");
  return error_;
}

Parser::Level::Level(Parser& parser) : parser_(parser) {
  if (++parser.depth_ > kDeepestRecursion) parser.Fail(TooDeep());
}

const Token& Parser::Peek(size_t ahead) const {
  static constexpr Token kEnd;
  return next_ + ahead < tokens_.size() ? tokens_[next_ + ahead] : kEnd;
}

const Token& Parser::Take() {
  const Token& token = Peek();
  next_ = std::min(next_ + 1, tokens_.size());
  return token;
}

bool Parser::Accept(std::initializer_list<absl::string_view> words) {
  size_t ahead = 0;
  for (const absl::string_view word : words) {
    if (!Peek(ahead++).Is(word)) return false;
  }
  next_ += ahead;
  return true;
}

void Parser::Expect(absl::string_view word) {
  if (!Accept(word)) FailExpecting(word);
}

std::string Parser::AcceptOneOf(
    std::initializer_list<absl::string_view> phrases) {
  const size_t start = next_;
  for (const absl::string_view phrase : phrases) {
    bool whole = true;
    for (const absl::string_view word : absl::StrSplit(phrase, ' '))
      whole = whole && Accept(word);
    if (whole) return std::string(phrase);
    next_ = start;
  }
  return "";
}

void Parser::Fail(absl::Status error) {
  error_.Update(std::move(error));
  next_ = tokens_.size();
}

void Parser::FailExpecting(absl::string_view what) {
  if (next_ == tokens_.size())
    return Fail(InvalidArgument("syntax error at the end: expected ", what));
  const Token& token = Peek();
  std::string hint;
  const absl::string_view name = LegacyNameAround(*statement_.text, token.text);
  if (std::all_of(name.begin(), name.end(), InLegacyName) &&
      std::any_of(name.begin(), name.end(), absl::ascii_isalpha) &&
      SpellName(name) != name)
    hint = absl::StrCat("; if ", name, " is a name, write ", QuoteName(name));
  Fail(InvalidArgument("syntax error at ", Quote(token.text), ": expected ",
                       what, hint));
}

absl::string_view Parser::SourceFrom(size_t start) const {
  if (start >= next_) return {};
  const char* begin = tokens_[start].text.begin();
  return {begin, static_cast<size_t>(tokens_[next_ - 1].text.end() - begin)};
}

bool Parser::AtName(size_t ahead) const {
  const Token& token = Peek(ahead);
  return token.kind == Token::kQuotedName || token.kind == Token::kString ||
         (token.kind == Token::kWord && !IsReservedWord(token.text));
}

std::string Parser::ParseName() {
  if (!AtName()) FailExpecting("a name");
  return Take().Name();
}

std::string Parser::ParseNameAfterDot() {
  return Peek().kind == Token::kWord ? Take().Name() : ParseName();
}

TableName Parser::ParseTableName() {
  TableName name{.table = ParseName()};
  if (Accept(".")) name = {name.table, ParseNameAfterDot()};
  if (Peek().Is(".")) {
    Fail(
        InvalidArgument("a table is named DATABASE.TABLE; put a name that has "
                        "a dot in quotes, as in "
                        "\"ORDERS.PUB.SYS\".SALES"));
  }
  return name;
}

std::vector<std::string> Parser::ParseNameList() {
  std::vector<std::string> names;
  if (!Accept("(")) return names;
  do {
    names.push_back(ParseName());
  } while (Accept(","));
  Expect(")");
  return names;
}

std::optional<std::string> Parser::ParseAlias() {
  if (Accept("AS")) return ParseName();
  const bool starts_clause =
      Peek().IsAny({"NATURAL", "LEFT", "RIGHT", "FULL", "INNER", "CROSS",
                    "OUTER", "INDEXED"}) ||
      (Peek().Is("WINDOW") && Peek(2).Is("AS")) ||
      (Peek().Is("FOR") && Peek(1).Is("UPDATE"));
  if (starts_clause || !AtName()) return std::nullopt;
  return Take().Name();
}

}  // namespace dsline::sql
