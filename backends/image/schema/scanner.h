#ifndef DSLINE_BACKENDS_IMAGE_SCHEMA_SCANNER_H_
#define DSLINE_BACKENDS_IMAGE_SCHEMA_SCANNER_H_

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "dsline/v1/image_schema.pb.h"

namespace dsline::image {

// Reads the words and punctuation of a schema. Since / % and - can be part of a
// name, there are no fixed tokens: the parser says what to read next. Blanks
// before each piece are skipped, and names come back in upper case. Errors are
// INVALID_ARGUMENT and do not say where they are; line() does.
class SchemaScanner {
 public:
  // `text` must outlive the scanner.
  explicit SchemaScanner(absl::string_view text) : rest_(text) {}

  // The line of the last thing read, or of the thing that was not expected.
  int line() const { return line_; }
  bool AtEnd() const;
  bool AtDigit() const;

  // The Accept functions read nothing unless they return true.
  bool Accept(char mark);
  // Accepts `keyword`, or if `shortened`, any prefix of it.
  bool AcceptWord(absl::string_view keyword, bool shortened = false);
  // Like AcceptWord(), for a keyword that a colon follows.
  bool AcceptLabel(absl::string_view keyword, bool shortened = false);

  absl::Status Expect(char mark);
  // Reads the name of an item, a set or a device. `what` says in an error what
  // was expected.
  absl::StatusOr<std::string> Name(absl::string_view what);
  // Reads a type such as "2X10", and returns an item that has only its count,
  // type and length set.
  absl::StatusOr<v1::ImageItem> Type();
  absl::StatusOr<int> Number(absl::string_view what, int lowest, int highest);
  // Reads class lists of the form "(read/write)". Returns nullopt if no
  // parenthesis follows.
  absl::StatusOr<std::optional<v1::ImageClassLists>> ClassLists();
  // Reads the text before the next ";" or the end of the line, keeping its
  // letter case.
  absl::string_view RestOfStatement();

  // Returns an error that says "expected `what`", and what is there instead.
  absl::Status Unexpected(absl::string_view what);

  // After an error, moves past the ";" of the statement.
  void SkipStatement();

 private:
  absl::string_view Ahead() const;
  void Advance(size_t size);

  absl::string_view rest_;
  int line_ = 1;
  // The line at the start of rest_.
  int position_line_ = 1;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_SCHEMA_SCANNER_H_
