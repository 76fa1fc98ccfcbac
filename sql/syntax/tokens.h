#ifndef DSLINE_SQL_SYNTAX_TOKENS_H_
#define DSLINE_SQL_SYNTAX_TOKENS_H_

#include <string>
#include <vector>

#include "absl/strings/string_view.h"

// SQLite parses statements. This file only splits them into tokens, by SQLite's
// rules, so that names can be looked up and some expressions rewritten.

namespace dsline::sql {
struct Token {
  enum Kind { kWord, kQuotedName, kString, kNumber, kParameter, kSymbol };

  // Whether the token is this symbol, or this word in any letter case.
  bool Is(absl::string_view upper) const;
  bool IsAny(std::initializer_list<absl::string_view> upper) const;
  bool is_name() const { return kind == kWord || kind == kQuotedName; }
  // Returns the token's text without any quotes.
  std::string Name() const;

  Kind kind = kSymbol;
  // A view of the statement.
  absl::string_view text;
  // For "(" and CASE, the index of the matching ")" or END. For any other
  // token, the token's own index.
  size_t partner = 0;
  // How many pairs of parentheses, or of CASE and END, enclose the token.
  int depth = 0;
};

// Returns the tokens of `sql`, without blanks and comments. Never fails: an
// unfinished string runs to the end of the text.
std::vector<Token> Tokenize(absl::string_view sql);

std::string QuoteName(absl::string_view name);

}  // namespace dsline::sql

#endif  // DSLINE_SQL_SYNTAX_TOKENS_H_
