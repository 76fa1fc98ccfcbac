#ifndef DSLINE_SQL_SYNTAX_TOKENS_H_
#define DSLINE_SQL_SYNTAX_TOKENS_H_

#include <string>
#include <vector>

#include "absl/strings/string_view.h"

// SQLite parses statements. This only finds their words, by SQLite's rules, so
// that names can be looked up and some expressions rewritten.

namespace dsline::sql {
struct Token {
  enum Kind { kWord, kQuotedName, kString, kNumber, kParameter, kSymbol };

  // A symbol, or a word in any letter case.
  bool Is(absl::string_view upper) const;
  bool IsAny(std::initializer_list<absl::string_view> upper) const;
  bool is_name() const { return kind == kWord || kind == kQuotedName; }
  // Without any quotes.
  std::string Name() const;

  Kind kind = kSymbol;
  // A view of the statement.
  absl::string_view text;
  // For "(" and CASE, the index of the ")" or END; otherwise its own.
  size_t partner = 0;
  // How many of those pairs it is inside.
  int depth = 0;
};

// Without blanks and comments. Any text gives tokens; an unfinished string runs
// to the end.
std::vector<Token> Tokenize(absl::string_view sql);

std::string QuoteName(absl::string_view name);

}  // namespace dsline::sql

#endif  // DSLINE_SQL_SYNTAX_TOKENS_H_
