#include "backends/multivalue/basic/compiler/token.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"

namespace dsline::multivalue::basic {
namespace {

bool IsNameCharacter(char c) {
  return absl::ascii_isalnum(c) || c == '.' || c == '_' || c == '$' || c == '%';
}

template <typename Test>
size_t CountWhile(absl::string_view text, size_t from, Test test) {
  return std::find_if_not(text.begin() + from, text.end(), test) - text.begin();
}

// A number, or a name that starts with a digit, such as the label 100.INIT.
Token NumberAt(absl::string_view rest) {
  const size_t word = CountWhile(rest, 0, IsNameCharacter);
  if (absl::StartsWithIgnoreCase(rest, "0x") && word > 2 &&
      CountWhile(rest, 2, absl::ascii_isxdigit) == word)
    return {.kind = Token::kNumber, .text = rest.substr(0, word)};
  const size_t digits = CountWhile(
      rest, 0, [](char c) { return absl::ascii_isdigit(c) || c == '.'; });
  const Token tail{.kind = Token::kName,
                   .text = rest.substr(digits, word - digits)};
  if (tail.text.empty() || tail.IsAnyOf("TO STEP THEN ELSE AND OR DO"))
    return {.kind = Token::kNumber, .text = rest.substr(0, digits)};
  return {.kind = Token::kName, .text = rest.substr(0, word)};
}

// Takes the next token from `rest`, which does not start with a blank.
Token TakeToken(absl::string_view& rest) {
  const char first = rest[0];
  const char second = rest.size() > 1 ? rest[1] : ' ';
  Token token{.kind = Token::kSymbol, .text = rest.substr(0, 1)};
  if (first == '"' || first == '\'' || first == '\\') {
    const size_t end = rest.find(first, 1);
    const bool closed = end != absl::string_view::npos;
    token = {.kind = closed ? Token::kString : Token::kUnclosedString,
             .text = rest.substr(1, end - 1)};
    rest.remove_prefix(closed ? end + 1 : rest.size());
    return token;
  }
  if (absl::ascii_isdigit(first) ||
      (first == '.' && absl::ascii_isdigit(second))) {
    token = NumberAt(rest);
  } else if (IsNameCharacter(first) ||
             (first == '@' && absl::ascii_isalpha(second))) {
    token = {.kind = Token::kName,
             .text = rest.substr(0, CountWhile(rest, 1, IsNameCharacter))};
  }
  rest.remove_prefix(token.text.size());
  return token;
}

bool StartsComment(absl::string_view rest) {
  if (rest[0] == '*' || rest[0] == '!' || absl::StartsWith(rest, "$*"))
    return true;
  const Token word = TakeToken(rest);
  // REM can also be a variable, a label or a function.
  const absl::string_view after = absl::StripLeadingAsciiWhitespace(rest);
  return word.IsAnyOf("REM REMARK") &&
         (rest.empty() ||
          (absl::ascii_isspace(rest[0]) && !absl::StartsWith(after, "=") &&
           after.substr(0, 2).find('=') != 1));
}

// Takes the colon after `token`, if that makes it a label.
bool TakeLabel(const Token& token, absl::string_view& rest) {
  absl::string_view after = absl::StripLeadingAsciiWhitespace(rest);
  const bool colon =
      !absl::StartsWith(after, ":=") && absl::ConsumePrefix(&after, ":");
  if (token.kind != Token::kNumber &&
      (token.kind != Token::kName || token.IsAnyOf("PRINT CRT") ||
       !(colon || absl::ascii_isdigit(token.text[0]))))
    return false;
  if (colon) rest = after;
  return true;
}

}  // namespace

bool Token::Is(absl::string_view word) const {
  return (kind == kName || kind == kSymbol) &&
         absl::EqualsIgnoreCase(text, word);
}

bool Token::IsAnyOf(absl::string_view words) const {
  if (kind != kName && kind != kSymbol) return false;
  for (const absl::string_view word : absl::StrSplit(words, ' ')) {
    if (Is(word)) return true;
  }
  return false;
}

void Lexer::Add(absl::string_view line, SourceLine where,
                std::vector<Token>& tokens) {
  const size_t first = tokens.size();
  // A list goes on after a comma, so what starts such a line is no label.
  const bool in_list = first >= 2 && tokens[first - 2].Is(",");
  bool may_be_label = !continued_ && !in_list;
  bool starts_statement = !continued_;
  continued_ = false;
  while (true) {
    if (in_comment_) {
      const size_t end = line.find("*/");
      if (end == absl::string_view::npos) break;
      line.remove_prefix(end + 2);
      in_comment_ = false;
    }
    const size_t size = line.size();
    line = absl::StripAsciiWhitespace(line);
    if (line.empty()) break;
    if (starts_statement &&
        (StartsComment(line) || absl::StartsWith(line, "//")))
      break;
    in_comment_ = absl::ConsumePrefix(&line, "/*");
    if (in_comment_) continue;
    continued_ = line == "~" || line == "|" || line == "\\" || line == "_";
    if (continued_) return;
    const bool spaced = line.size() != size;
    Token& token = tokens.emplace_back(TakeToken(line));
    token.spaced = spaced;
    token.where = where;
    if (may_be_label && TakeLabel(token, line)) token.kind = Token::kLabel;
    may_be_label = false;
    starts_statement = token.kind == Token::kLabel ||
                       token.IsAnyOf("; THEN ELSE DO LOOP REPEAT");
  }
  if (tokens.size() > first && tokens.back().Is(";")) tokens.pop_back();
  if (!tokens.empty() && tokens.back().kind != Token::kLineEnd)
    tokens.push_back({.kind = Token::kLineEnd, .where = where});
}

}  // namespace dsline::multivalue::basic
