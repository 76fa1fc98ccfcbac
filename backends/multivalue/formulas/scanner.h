#ifndef DSLINE_BACKENDS_MULTIVALUE_FORMULAS_SCANNER_H_
#define DSLINE_BACKENDS_MULTIVALUE_FORMULAS_SCANNER_H_

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/string_view.h"
#include "backends/multivalue/formulas/expression.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::multivalue {

// The scanner that the parsers of I-types and correlatives share. It skips
// blanks, and matches tokens in any letter case. The text must outlive it.
class FormulaScanner {
 public:
  explicit FormulaScanner(absl::string_view text) : rest_(text) {}

  // The unread text, including any leading blanks.
  absl::string_view rest() const { return rest_; }

  void Skip(size_t bytes) { rest_.remove_prefix(bytes); }

  // Returns the next character that is not a blank, or 0 at the end.
  char Peek() const {
    const absl::string_view next = absl::StripLeadingAsciiWhitespace(rest_);
    return next.empty() ? '\0' : next[0];
  }

  // Takes `token` if it is next, and is not just the start of a longer name.
  bool Accept(absl::string_view token) {
    absl::string_view next = absl::StripLeadingAsciiWhitespace(rest_);
    if (!absl::StartsWithIgnoreCase(next, token)) return false;
    next.remove_prefix(token.size());
    if (absl::ascii_isalpha(token.back()) && !next.empty() && IsInName(next[0]))
      return false;
    rest_ = next;
    return true;
  }

  absl::Status Expect(absl::string_view token) {
    return Accept(token) ? absl::OkStatus() : Wanted(token);
  }

  absl::Status ExpectEnd() const {
    return absl::StripLeadingAsciiWhitespace(rest_).empty()
               ? absl::OkStatus()
               : Wanted("an operator or the end");
  }

  // Whether a number with a minus sign is next; takes the sign if so.
  bool AcceptMinus() {
    const absl::string_view next = absl::StripLeadingAsciiWhitespace(rest_);
    return next.size() > 1 && absl::ascii_isdigit(next[1]) && Accept("-");
  }

  // Reads a name or a number. Returns "" if neither is next.
  absl::string_view Word() {
    rest_ = absl::StripLeadingAsciiWhitespace(rest_);
    size_t size = 0;
    while (size < rest_.size() && IsInName(rest_[size])) ++size;
    const absl::string_view word = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return word;
  }

  bool AtQuote() const { return absl::StrContains("'\"\\", Peek()); }

  // Reads an opening character and everything up to the next `close`, and
  // returns the text between the two.
  absl::StatusOr<absl::string_view> Enclosed(char close) {
    rest_ = absl::StripLeadingAsciiWhitespace(rest_);
    const size_t end = rest_.find(close, 1);
    if (end == absl::string_view::npos)
      return InvalidArgument(Quote(rest_), " is never closed");
    const absl::string_view text = rest_.substr(1, end - 1);
    rest_.remove_prefix(end + 1);
    return text;
  }

  absl::Status Wanted(absl::string_view what) const {
    return InvalidArgument("expected ", what, " at ",
                           rest_.empty() ? "the end" : Quote(rest_));
  }

  // Calls `parse`, or fails if kDeepestNesting such calls are already under
  // way. That keeps a formula from overflowing the stack.
  template <typename Parse>
  Compiled Nested(Parse parse) {
    if (nesting_ == kDeepestNesting)
      return InvalidArgument("it is nested too deeply");
    ++nesting_;
    Compiled result = parse();
    --nesting_;
    return result;
  }

 private:
  static bool IsInName(char c) {
    return absl::ascii_isalnum(c) || absl::StrContains("._$%", c);
  }

  absl::string_view rest_;
  int nesting_ = 0;
};

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_FORMULAS_SCANNER_H_
