#ifndef DSLINE_BACKENDS_MULTIVALUE_BASIC_COMPILER_TOKEN_H_
#define DSLINE_BACKENDS_MULTIVALUE_BASIC_COMPILER_TOKEN_H_

#include <cstdint>
#include <vector>

#include "absl/strings/string_view.h"
#include "backends/multivalue/basic/program.h"

namespace dsline::multivalue::basic {

// One piece of a line of source, which must outlive it.
struct Token {
  enum Kind : uint8_t {
    kSourceEnd,
    kLineEnd,
    // Also a keyword, or a name that starts with @.
    kName,
    kNumber,
    // `text` is without the quotes.
    kString,
    kUnclosedString,
    // One character. The parser joins them, since >= can also be > and =.
    kSymbol,
    // A label where it is defined, without its colon.
    kLabel,
    // A directive, named by `text`, that cannot be followed here.
    kUnsupported
  };

  // Whether it is this keyword, in any letter case, or this symbol.
  bool Is(absl::string_view word) const;
  // `words` are separated by blanks.
  bool IsAnyOf(absl::string_view words) const;

  Kind kind = kSourceEnd;
  // Whether a blank comes before it.
  bool spaced = false;
  absl::string_view text;
  SourceLine where;
};

// Splits the lines of one source into tokens, and drops the comments.
class Lexer {
 public:
  // Appends the line's tokens, and a kLineEnd unless there are none or the
  // statement goes on in the next line.
  void Add(absl::string_view line, SourceLine where,
           std::vector<Token>& tokens);

  bool in_comment() const { return in_comment_; }

 private:
  // Between /* and */.
  bool in_comment_ = false;
  bool continued_ = false;
};

}  // namespace dsline::multivalue::basic

#endif  // DSLINE_BACKENDS_MULTIVALUE_BASIC_COMPILER_TOKEN_H_
