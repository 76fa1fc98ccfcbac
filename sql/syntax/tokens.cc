#include "sql/syntax/tokens.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"

namespace dsline::sql {
namespace {

bool InWord(char c) {
  return absl::ascii_isalnum(c) || c == '_' || c == '$' || (c & 0x80) != 0;
}

size_t EndOfWord(absl::string_view text, size_t from) {
  while (from < text.size() && InWord(text[from])) ++from;
  return from;
}

size_t EndOfQuoted(absl::string_view text, char close) {
  for (size_t at = 1; (at = text.find(close, at)) != absl::string_view::npos;
       at += 2) {
    if (close == ']' || at + 1 == text.size() || text[at + 1] != close)
      return at + 1;
  }
  return text.size();
}

size_t EndOfNumber(absl::string_view text) {
  size_t at = EndOfWord(text, 0);
  if (absl::StartsWithIgnoreCase(text, "0x")) return at;
  if (at < text.size() && text[at] == '.') at = EndOfWord(text, at + 1);
  const bool signed_exponent = absl::ascii_toupper(text[at - 1]) == 'E' &&
                               at < text.size() &&
                               (text[at] == '+' || text[at] == '-');
  return signed_exponent ? EndOfWord(text, at + 1) : at;
}

absl::string_view SkipSpace(absl::string_view text) {
  while (true) {
    text = absl::StripLeadingAsciiWhitespace(text);
    const absl::string_view end = absl::StartsWith(text, "--")   ? "\n"
                                  : absl::StartsWith(text, "/*") ? "*/"
                                                                 : "";
    if (absl::StartsWith(text, "\xEF\xBB\xBF")) {
      text.remove_prefix(3);
    } else if (end.empty()) {
      return text;
    } else {
      const size_t at = text.find(end, 2);
      text.remove_prefix(at == absl::string_view::npos ? text.size()
                                                       : at + end.size());
    }
  }
}

Token FirstToken(absl::string_view text) {
  const char first = text[0];
  const auto token = [&](Token::Kind kind, size_t size) {
    return Token{kind, text.substr(0, size)};
  };
  if (first == '\'') return token(Token::kString, EndOfQuoted(text, first));
  if (absl::StartsWithIgnoreCase(text, "x'"))
    return token(Token::kBlob, 1 + EndOfQuoted(text.substr(1), '\''));
  if (first == '"' || first == '`' || first == '[')
    return token(Token::kQuotedName,
                 EndOfQuoted(text, first == '[' ? ']' : first));
  if (absl::ascii_isdigit(first) ||
      (first == '.' && text.size() > 1 && absl::ascii_isdigit(text[1])))
    return token(Token::kNumber, EndOfNumber(text));
  if (absl::StrContains("?:@$", first))
    return token(Token::kParameter, EndOfWord(text, 1));
  if (InWord(first)) return token(Token::kWord, EndOfWord(text, 0));
  for (const absl::string_view symbol :
       {"->>", "->", "<=", ">=", "<>", "!=", "==", "||", "<<", ">>"}) {
    if (absl::StartsWith(text, symbol))
      return token(Token::kSymbol, symbol.size());
  }
  return token(Token::kSymbol, 1);
}

}  // namespace

bool Token::Is(absl::string_view upper) const {
  return (kind == kWord || kind == kSymbol) &&
         absl::EqualsIgnoreCase(text, upper);
}

bool Token::IsAny(std::initializer_list<absl::string_view> upper) const {
  return std::any_of(upper.begin(), upper.end(),
                     [this](absl::string_view each) { return Is(each); });
}

bool Token::IsUnfinished() const {
  if (kind != kQuotedName && kind != kString && kind != kBlob) return false;
  if (text[0] == '[') return text.back() != ']';
  return std::count(text.begin(), text.end(), kind == kBlob ? '\'' : text[0]) %
             2 !=
         0;
}

std::string Token::Name() const {
  if ((kind != kQuotedName && kind != kString) || text.size() < 2)
    return std::string(text);
  const absl::string_view inside = text.substr(1, text.size() - 2);
  if (text[0] == '[') return std::string(inside);
  return absl::StrReplaceAll(inside,
                             {{std::string(2, text[0]), text.substr(0, 1)}});
}

std::vector<Token> Tokenize(absl::string_view sql) {
  std::vector<Token> tokens;
  while (!(sql = SkipSpace(sql)).empty()) {
    tokens.push_back(FirstToken(sql));
    sql.remove_prefix(tokens.back().text.size());
  }
  return tokens;
}

bool IsReservedWord(absl::string_view word) {
  static constexpr absl::string_view kSorted[] = {
      "ALL",       "AND",     "AS",       "BETWEEN", "CASE",   "COLLATE",
      "DEFAULT",   "DELETE",  "DISTINCT", "ELSE",    "ESCAPE", "EXCEPT",
      "EXISTS",    "FROM",    "GROUP",    "HAVING",  "IN",     "INSERT",
      "INTERSECT", "INTO",    "IS",       "ISNULL",  "JOIN",   "LIMIT",
      "NOT",       "NOTNULL", "NULL",     "ON",      "OR",     "ORDER",
      "RETURNING", "SELECT",  "SET",      "THEN",    "UNION",  "UPDATE",
      "USING",     "VALUES",  "WHEN",     "WHERE"};
  return std::binary_search(std::begin(kSorted), std::end(kSorted),
                            absl::AsciiStrToUpper(word));
}

std::string SpellName(absl::string_view name) {
  const bool plain = !name.empty() && FirstToken(name).kind == Token::kWord &&
                     EndOfWord(name, 0) == name.size() && !IsReservedWord(name);
  return plain ? std::string(name) : QuoteName(name);
}

std::string QuoteName(absl::string_view name) {
  return absl::StrCat("\"", absl::StrReplaceAll(name, {{"\"", "\"\""}}), "\"");
}

}  // namespace dsline::sql
