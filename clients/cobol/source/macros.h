#ifndef DSLINE_CLIENTS_COBOL_SOURCE_MACROS_H_
#define DSLINE_CLIENTS_COBOL_SOURCE_MACROS_H_

#include <map>
#include <optional>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

namespace dsline::cobol {

// The macros of $DEFINE. A call is not recognised within a literal, but a
// parameter is. Errors are INVALID_ARGUMENT.
class Macros {
 public:
  // Gives the next line's text, for a definition or a call that goes on.
  using NextLine = absl::FunctionRef<std::optional<std::string>()>;

  // `text` follows $DEFINE.
  absl::Status Define(std::string text, NextLine next_line);

  // `options` follow $PREPROCESSOR.
  absl::Status ChangeMarks(absl::string_view options);

  // Replaces each call in a line. The result can have several lines.
  absl::StatusOr<std::string> Expand(std::string text,
                                     NextLine next_line) const;

 private:
  // Removes the name that starts at `at`, if one does, and returns what counts
  // of it.
  std::optional<std::string> TakeName(std::string& text, size_t at) const;
  // Removes and returns the text from `at` up to the delimiter, which goes too.
  absl::StatusOr<std::string> TakeDelimited(std::string& text, size_t at,
                                            NextLine next_line) const;
  absl::StatusOr<std::string> TakeCall(const std::string& name,
                                       std::string& text, size_t at,
                                       NextLine next_line) const;

  char key_mark_ = '%';
  char parameter_mark_ = '!';
  char delimiter_ = '#';
  // A parameter is kept as a zero byte and its digit, since the marks can
  // change.
  std::map<std::string, std::string> bodies_;
};

}  // namespace dsline::cobol

#endif  // DSLINE_CLIENTS_COBOL_SOURCE_MACROS_H_
