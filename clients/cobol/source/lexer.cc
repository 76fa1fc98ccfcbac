#include "clients/cobol/source/lexer.h"

#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "common/text/text.h"

namespace dsline::cobol {
namespace {

constexpr int kFirstColumn = 8;

bool IsQuote(char c) { return c == '"' || c == '\''; }

bool IsWordCharacter(char c) {
  return absl::ascii_isalnum(c) || c == '-' || c == '_' || (c & 0x80) != 0;
}

// Whether the line starts a paragraph whose text is only a comment.
bool StartsCommentEntry(absl::string_view text) {
  text = absl::StripLeadingAsciiWhitespace(text);
  const absl::string_view name =
      absl::StripTrailingAsciiWhitespace(text.substr(0, text.find('.')));
  return Token{Token::kWord, absl::AsciiStrToUpper(name)}.IsAny(
      {"AUTHOR", "INSTALLATION", "DATE-WRITTEN", "DATE-COMPILED", "SECURITY",
       "REMARKS"});
}

// Whether no division has begun since the last PROGRAM-ID.
bool IsInIdentification(const Tokens& tokens) {
  constexpr size_t kLongestParagraph = 10;
  for (size_t back = 1; back <= std::min(kLongestParagraph, tokens.size());
       ++back) {
    const Token& token = tokens[tokens.size() - back];
    if (token.IsAny({"PROGRAM-ID", "DIVISION"})) return token.Is("PROGRAM-ID");
  }
  return false;
}

// The size of the literal that starts `text`, or 0 if it is not closed.
size_t SizeOfLiteral(absl::string_view text) {
  for (size_t at = 1; at < text.size(); ++at) {
    if (text[at] != text[0]) continue;
    if (at + 1 == text.size() || text[at + 1] != text[0]) return at + 1;
    ++at;
  }
  return 0;
}

// The size of the word or number that starts `text`, or 0.
size_t SizeOfWord(absl::string_view text, bool may_be_signed) {
  const auto is_digit = [&](size_t at) {
    return at < text.size() && absl::ascii_isdigit(text[at]);
  };
  const size_t sign =
      may_be_signed && (text[0] == '+' || text[0] == '-') ? 1 : 0;
  size_t size = sign;
  while (is_digit(size)) ++size;
  if (size < text.size() && text[size] == '.' && is_digit(size + 1)) {
    for (++size; is_digit(size);) ++size;
    return size;
  }
  if (sign == 1 && size > 1) return size;
  for (size = 0; size < text.size() && IsWordCharacter(text[size]);) ++size;
  return size;
}

}  // namespace

void Lexer::AddComment(absl::string_view text) {
  next_.comments.emplace_back(absl::StripTrailingAsciiWhitespace(text));
}

void Lexer::CheckLiteralIsClosed() {
  if (!std::exchange(literal_is_open_, false)) return;
  Token& literal = tokens_.back();
  findings_.push_back(
      {Finding::kError, literal.place, "a literal has no closing quote"});
  absl::StripTrailingAsciiWhitespace(&literal.text);
  literal.text += literal.text[0];
}

void Lexer::AddLine(absl::string_view text, const Place& place,
                    bool continues) {
  constexpr size_t kAreaA = 4;
  const size_t indent = text.find_first_not_of(' ');
  if (indent == absl::string_view::npos) return;
  if (indent < kAreaA) in_comment_entry_ = false;
  in_comment_entry_ = in_comment_entry_ ||
                      (StartsCommentEntry(text) && IsInIdentification(tokens_));
  if (in_comment_entry_) return AddComment(text);

  std::string joined;
  const bool goes_on =
      continues && !tokens_.empty() && !next_.after_comma &&
      (tokens_.back().kind == Token::kLiteral
           ? reached_margin_ && text[indent] == tokens_.back().text[0]
           : tokens_.back().kind != Token::kPeriod && !IsQuote(text[indent]));
  if (goes_on) {
    const bool in_literal = tokens_.back().kind == Token::kLiteral;
    Token last = std::move(tokens_.back());
    tokens_.pop_back();
    joined =
        absl::StrCat(last.text, text.substr(indent + (in_literal ? 1 : 0)));
    text = joined;
    next_ = std::move(last);
    Scan(text);
  } else {
    CheckLiteralIsClosed();
    next_.spaced = true;
  }
  for (const size_t width = text.size(); !text.empty();) {
    if (absl::StartsWith(text, "*>") && next_.spaced)
      return AddComment(text.substr(2));
    const bool is_comma = (text[0] == ',' || text[0] == ';') &&
                          (text.size() == 1 || text[1] == ' ');
    if (text[0] == ' ' || is_comma) {
      next_.spaced = true;
      next_.after_comma = next_.after_comma || is_comma;
      text.remove_prefix(1);
      continue;
    }
    next_.place = place;
    next_.column = kFirstColumn + static_cast<int>(width - text.size());
    Scan(text);
  }
}

void Lexer::Scan(absl::string_view& text) {
  const bool follows_operand =
      !next_.spaced && !tokens_.empty() &&
      !tokens_.back().IsAny({"(", "\\", ",", "=", "<", ">"});
  size_t size = 1;
  next_.kind = Token::kSymbol;
  if (IsQuote(text[0])) {
    next_.kind = Token::kLiteral;
    size = SizeOfLiteral(text);
    literal_is_open_ = size == 0;
    if (literal_is_open_) size = text.size();
  } else if (const size_t word = SizeOfWord(text, !follows_operand);
             word > 0 && text.substr(0, word) != "-") {
    next_.kind = Token::kWord;
    size = word;
  } else if (text[0] == '%' && IsDigits(text.substr(1, 1))) {
    next_.kind = Token::kOctal;
    size = std::min(text.size(), text.find_first_not_of("0123456789", 1));
  } else if (text[0] == '.' &&
             (text.size() == 1 || text[1] == ' ' || text[1] == '=')) {
    next_.kind = Token::kPeriod;
  } else {
    for (const char* pair : {"==", "<=", ">=", "<>", "**", "\\\\"}) {
      if (absl::StartsWith(text, pair)) size = 2;
    }
  }
  next_.text = std::string(text.substr(0, size));
  if (next_.kind == Token::kWord) absl::AsciiStrToUpper(&next_.text);
  text.remove_prefix(size);
  reached_margin_ = text.empty();
  tokens_.push_back(std::exchange(next_, {.spaced = false}));
}

void Lexer::Finish() {
  CheckLiteralIsClosed();
  if (!tokens_.empty()) next_.place = tokens_.back().place;
  next_.kind = Token::kEnd;
  tokens_.push_back(std::move(next_));
}

Tokens JoinTokens(Tokens tokens) {
  Tokens joined;
  bool has_decimal_comma = false;
  bool after_comma = false;
  for (Token& token : tokens) {
    Token none;
    Token& last = joined.empty() ? none : joined.back();
    const bool is_text =
        token.kind != Token::kPeriod && token.kind != Token::kEnd;
    const bool in_number =
        has_decimal_comma && last.IsNumber() && token.Is(",");
    if (!token.spaced && is_text && !after_comma &&
        (last.kind == Token::kPicture || in_number ||
         (last.kind == Token::kWord && token.kind == Token::kWord))) {
      last.text += token.text;
      continue;
    }
    const bool wants_picture = last.IsAny({"PIC", "PICTURE"}) ||
                               (last.Is("IS") && joined.size() > 1 &&
                                joined.end()[-2].IsAny({"PIC", "PICTURE"}));
    if (wants_picture && is_text && !token.Is("IS")) {
      token.kind = Token::kPicture;
      // At the start of a line, a currency sign would begin a directive.
      token.place = last.place;
    } else if (token.IsAny({",", ";"})) {
      after_comma = true;
      continue;
    }
    has_decimal_comma = has_decimal_comma || token.Is("DECIMAL-POINT");
    if (std::exchange(after_comma, false))
      token.after_comma = token.spaced = true;
    joined.push_back(std::move(token));
  }
  return joined;
}

}  // namespace dsline::cobol
