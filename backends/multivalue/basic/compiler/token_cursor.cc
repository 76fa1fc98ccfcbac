#include "backends/multivalue/basic/compiler/token_cursor.h"

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "common/text/text.h"

namespace dsline::multivalue::basic {

TokenCursor::TokenCursor(absl::Span<const Token> tokens, const Program& program)
    : program_(program),
      rest_(tokens),
      end_{.where = tokens.empty() ? SourceLine{0, 1} : tokens.back().where} {}

const Token& TokenCursor::Peek(size_t ahead) const {
  if (ahead < inserted_.size()) return inserted_[ahead];
  ahead -= inserted_.size();
  return ahead < rest_.size() ? rest_[ahead] : end_;
}

Token TokenCursor::Take() {
  const Token token = Peek();
  if (!inserted_.empty()) {
    inserted_.pop_front();
  } else if (!rest_.empty()) {
    rest_.remove_prefix(1);
  }
  return token;
}

void TokenCursor::Insert(absl::Span<const Token> tokens) {
  constexpr size_t kMaxInserted = 1'000'000;
  inserted_in_all_ += tokens.size() + 1;
  if (inserted_in_all_ > kMaxInserted)
    Fail("EQUATEs grow too large; does one refer to itself?");
  if (!status_.ok()) return;
  const SourceLine where = Peek().where;
  inserted_.insert(inserted_.begin(), tokens.begin(), tokens.end());
  for (size_t at = 0; at < tokens.size(); ++at) inserted_[at].where = where;
}

bool TokenCursor::Accept(absl::string_view word) {
  if (!Peek().Is(word)) return false;
  Take();
  return true;
}

bool TokenCursor::AcceptAnyOf(absl::string_view words) {
  if (!Peek().IsAnyOf(words)) return false;
  Take();
  return true;
}

void TokenCursor::Expect(absl::string_view word) {
  if (!Accept(word)) Wanted(word);
}

bool TokenCursor::Spells(absl::string_view symbols, size_t ahead) const {
  for (size_t at = 0; at < symbols.size(); ++at) {
    if (!Peek(ahead + at).Is(symbols.substr(at, 1))) return false;
  }
  return true;
}

bool TokenCursor::AcceptSpelled(absl::string_view symbols) {
  if (!Spells(symbols)) return false;
  for (size_t left = symbols.size(); left > 0; --left) Take();
  return true;
}

bool TokenCursor::AcceptComma() {
  if (!Accept(",")) return false;
  AcceptLineEnd();
  return true;
}

bool TokenCursor::AcceptLineEnd() {
  if (Peek().kind != Token::kLineEnd) return false;
  Take();
  return true;
}

std::string TokenCursor::TakeWord(absl::string_view stops) {
  std::string word;
  while (!AtLineEnd() && !Peek().IsAnyOf(stops) &&
         (word.empty() || !Peek().spaced))
    absl::StrAppend(&word, Take().text);
  return word;
}

void TokenCursor::FailAt(SourceLine where, const absl::Status& error) {
  status_.Update(At(program_.Describe(where), error));
  inserted_.clear();
  rest_ = {};
}

void TokenCursor::Wanted(absl::string_view what) {
  const Token& next = Peek();
  if (next.kind == Token::kUnclosedString)
    return Fail("a quote is never closed");
  if (next.text.size() == 1 && !absl::ascii_isascii(next.text[0]))
    return Fail(
        "only ASCII can stand outside quotes and comments; look for a no-break "
        "space or a curly quote");
  Fail("expected ", what, " at ",
       next.kind == Token::kSourceEnd ? "the end of the program"
       : next.kind == Token::kLineEnd ? "the end of the line"
                                      : Quote(next.text));
}

}  // namespace dsline::multivalue::basic
