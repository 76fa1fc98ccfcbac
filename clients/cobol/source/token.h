#ifndef DSLINE_CLIENTS_COBOL_SOURCE_TOKEN_H_
#define DSLINE_CLIENTS_COBOL_SOURCE_TOKEN_H_

#include <initializer_list>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"

namespace dsline::cobol {

// A line of one of the user's files.
struct Place {
  // FILE:LINE.
  std::string ToString() const;

  std::shared_ptr<const std::string> file;
  int line = 0;
};

// Something to tell the user about a line.
struct Finding {
  enum Kind {
    // The translation would not do what the source says.
    kError,
    // An error too. The text is the name of a copy member or an included file.
    kMissingFile,
    kWarning
  };

  // As "FILE:LINE: error: ...".
  std::string ToString() const;

  Kind kind;
  Place place;
  std::string text;
};

using Findings = std::vector<Finding>;

// One word, literal or sign of the source, and what becomes of it.
struct Token {
  enum Kind {
    // A name, a keyword or a number.
    kWord,
    // With its quotes, as it was written.
    kLiteral,
    // With its percent sign.
    kOctal,
    kPicture,
    // The period that ends a sentence.
    kPeriod,
    kSymbol,
    // Stands for nothing but the end of the tokens.
    kEnd
  };

  // Whether it is that word or symbol, or one of those.
  bool Is(absl::string_view word) const {
    return (kind == kWord || kind == kSymbol) && text == word;
  }
  bool IsAny(std::initializer_list<absl::string_view> words) const;
  bool IsNumber() const;

  // Its translation, without `before` and `after`.
  const std::string& translated() const {
    return replacement ? *replacement : text;
  }

  Kind kind = kEnd;
  // A word is in upper case.
  std::string text;
  Place place;
  int column = 0;
  // Whether a blank or a line's start comes before it, and whether a comma or a
  // semicolon does.
  bool spaced = true;
  bool after_comma = false;
  // The options of any $CONTROL commands just before it, such as SYNC16.
  std::vector<std::string> controls;
  // The comment lines just before it.
  std::vector<std::string> comments;

  // The translator's edits. An empty replacement removes the token.
  std::optional<std::string> replacement;
  std::string before;
  std::string after;
};

using Tokens = std::vector<Token>;

}  // namespace dsline::cobol

#endif  // DSLINE_CLIENTS_COBOL_SOURCE_TOKEN_H_
