#ifndef DSLINE_SQL_SYNTAX_TOKENS_H_
#define DSLINE_SQL_SYNTAX_TOKENS_H_

#include <string>
#include <vector>

#include "absl/strings/string_view.h"

// Splits a statement into tokens, by SQLite's rules.

namespace dsline::sql {
struct Token {
  enum Kind {
    kWord,
    kQuotedName,
    kString,
    kBlob,
    kNumber,
    kParameter,
    kSymbol
  };

  // Whether the token is this symbol, or this word in any letter case.
  bool Is(absl::string_view upper) const;
  bool IsAny(std::initializer_list<absl::string_view> upper) const;
  // Whether a token that starts with a quote lacks the closing one.
  bool IsUnfinished() const;
  // Returns the token's text without any quotes.
  std::string Name() const;

  Kind kind = kSymbol;
  // A view of the statement.
  absl::string_view text;
};

// Returns the tokens of `sql`, without blanks and comments. Never fails: an
// unfinished string runs to the end of the text.
std::vector<Token> Tokenize(absl::string_view sql);

// Whether the word can be a name only in quotes.
bool IsReservedWord(absl::string_view word);

std::string QuoteName(absl::string_view name);
// Returns the name as a statement must spell it: in quotes only if need be.
std::string SpellName(absl::string_view name);

}  // namespace dsline::sql

#endif  // DSLINE_SQL_SYNTAX_TOKENS_H_
