#ifndef DSLINE_CLIENTS_COBOL_SOURCE_LEXER_H_
#define DSLINE_CLIENTS_COBOL_SOURCE_LEXER_H_

#include <string>
#include <vector>

#include "clients/cobol/source/token.h"

namespace dsline::cobol {

// Turns the text of lines into tokens. Pictures are not told apart yet, since a
// COPY can still replace parts of them.
class Lexer {
 public:
  // Both must outlive it.
  Lexer(Tokens& tokens, Findings& findings)
      : tokens_(tokens), findings_(findings) {}

  // `text` is columns 8 to 72. A line that `continues` goes on with the last
  // token.
  void AddLine(absl::string_view text, const Place& place, bool continues);

  // These two go with the next token.
  void AddComment(absl::string_view text);
  void AddControl(std::string option) {
    next_.controls.push_back(std::move(option));
  }

  // Reports a last literal that has no closing quote.
  void CheckLiteralIsClosed();

  // Adds the token of kind kEnd.
  void Finish();

 private:
  // Takes one token from the start of `text`.
  void Scan(absl::string_view& text);

  Tokens& tokens_;
  Findings& findings_;
  Token next_;
  bool literal_is_open_ = false;
  // Whether the last token reached the end of its line.
  bool reached_margin_ = false;
  // Within the free text of AUTHOR and its like.
  bool in_comment_entry_ = false;
};

// Makes one token of each picture, and of each word that a COPY has put
// together from parts. Turns the commas and semicolons that remain into
// `after_comma`.
Tokens JoinTokens(Tokens tokens);

}  // namespace dsline::cobol

#endif  // DSLINE_CLIENTS_COBOL_SOURCE_LEXER_H_
