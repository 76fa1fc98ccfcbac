#ifndef DSLINE_BACKENDS_MULTIVALUE_BASIC_COMPILER_TOKEN_CURSOR_H_
#define DSLINE_BACKENDS_MULTIVALUE_BASIC_COMPILER_TOKEN_CURSOR_H_

#include <deque>
#include <string>

#include "absl/status/status.h"
#include "absl/types/span.h"
#include "backends/multivalue/basic/compiler/token.h"
#include "common/status.h"

namespace dsline::multivalue::basic {

// The parser's place among the tokens, and its first error. Once there is an
// error, every token is kSourceEnd, so that all parsing winds down by itself.
class TokenCursor {
 public:
  // Both must outlive it.
  TokenCursor(absl::Span<const Token> tokens, const Program& program);

  const Token& Peek(size_t ahead = 0) const;
  Token Take();
  // Puts tokens before the next one, as if they stood on its line.
  void Insert(absl::Span<const Token> tokens);

  // These take a keyword or a symbol.
  bool Accept(absl::string_view word);
  bool AcceptAnyOf(absl::string_view words);
  void Expect(absl::string_view word);
  // Whether the symbols from `ahead` on spell `symbols`.
  bool Spells(absl::string_view symbols, size_t ahead = 0) const;
  bool AcceptSpelled(absl::string_view symbols);
  // A list can go on in the next line after a comma.
  bool AcceptComma();
  bool AcceptLineEnd();
  // Takes tokens up to the next blank or one of the symbols `stops`, as a
  // catalogued name needs, which can hold * or -.
  std::string TakeWord(absl::string_view stops);

  bool AtLineEnd() const { return Peek().kind <= Token::kLineEnd; }

  template <typename... Parts>
  void Fail(const Parts&... parts) {
    FailAt(Peek().where, InvalidArgument(parts...));
  }
  void FailAt(SourceLine where, const absl::Status& error);
  void Wanted(absl::string_view what);
  const absl::Status& status() const { return status_; }

 private:
  const Program& program_;
  std::deque<Token> inserted_;
  size_t inserted_in_all_ = 0;
  absl::Span<const Token> rest_;
  Token end_;
  absl::Status status_;
};

}  // namespace dsline::multivalue::basic

#endif  // DSLINE_BACKENDS_MULTIVALUE_BASIC_COMPILER_TOKEN_CURSOR_H_
