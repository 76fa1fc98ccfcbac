#include "clients/cobol/passes/emitter.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "common/text/text.h"

namespace dsline::cobol {
namespace {

// After such a word, the compiler takes no mark of a line's number.
bool AwaitsName(absl::string_view line) {
  return absl::EndsWith(line, " FUNCTION") || absl::EndsWith(line, " PIC") ||
         absl::EndsWith(line, " PICTURE") || absl::EndsWith(line, " PIC IS") ||
         absl::EndsWith(line, " PICTURE IS");
}

// The compiler reads some pairs of words, such as LENGTH OF, as one. These are
// the second of no pair.
bool StartsPhrase(absl::string_view rest) {
  for (const char* word : {" BY ", " CALL ", " FUNCTION ", " MOVE ",
                           " DISPLAY ", " INSPECT ", " IF ", " 01 ", " 02 "}) {
    if (absl::StartsWith(rest, word)) return true;
  }
  return false;
}

class Emitter {
 public:
  explicit Emitter(absl::string_view directives)
      : out_(absl::StrCat("       >>SOURCE FORMAT IS FREE\n", directives)) {}

  void Add(const Token& token) {
    const bool is_shown = !token.translated().empty();
    const std::string text =
        absl::StrCat(token.before, token.translated(), token.after);
    if (!token.comments.empty()) {
      MoveTo({token.place.file,
              std::max(1, token.place.line -
                              static_cast<int>(token.comments.size()))});
      for (const std::string& comment : token.comments) {
        absl::StrAppend(&line_, "      *>", Printable(comment));
        EndLine();
      }
    }
    if (text.empty()) return;
    MoveTo(token.place);
    if (line_.empty()) {
      line_.assign(std::clamp(token.column - 1, 7, 72), ' ');
    } else if (token.after_comma && is_shown && !token.replacement &&
               is_in_parentheses()) {
      line_ += ", ";
    } else if (token.spaced || token.replacement || !token.before.empty()) {
      line_ += ' ';
    }
    depth_ += token.replacement ? 0
              : token.Is("(")   ? 1
              : token.Is(")")   ? -1
                                : 0;
    line_ += text;
  }

  std::string Finish() && {
    EndLine();
    return std::move(out_);
  }

 private:
  // Only there can a comma make a difference.
  bool is_in_parentheses() const { return depth_ > 0; }

  void MarkPlace() {
    absl::StrAppend(&out_, "#line ", place_.line, " \"",
                    absl::StrReplaceAll(
                        Printable(place_.file != nullptr ? *place_.file : ""),
                        {{"\"", "'"}}),
                    "\"\n");
  }

  void MoveTo(const Place& place) {
    constexpr int kMostBlankLines = 8;
    if (place.file == place_.file && place.line >= place_.line &&
        place.line <= place_.line + kMostBlankLines) {
      while (place_.line < place.line) EndLine();
      return;
    }
    if (AwaitsName(line_)) return;
    if (!line_.empty()) EndLine();
    place_ = place;
    MarkPlace();
  }

  // The compiler cuts long lines, so those are folded between tokens.
  void EndLine() {
    constexpr size_t kLongest = 160;
    size_t start = 0;
    char quote = 0;
    for (size_t at = 0;
         at < line_.size() && line_.compare(0, 8, "      *>") != 0; ++at) {
      const char c = line_[at];
      if (c == quote || (quote == 0 && (c == '"' || c == '\'')))
        quote = quote == 0 ? c : '\0';
      if (quote != 0 || c != ' ' || at - start < kLongest ||
          (at - start < 2 * kLongest && !StartsPhrase(line_.c_str() + at)))
        continue;
      absl::StrAppend(&out_, line_.substr(start, at - start), "\n");
      MarkPlace();
      start = at;
    }
    absl::StrAppend(
        &out_, absl::StripTrailingAsciiWhitespace(line_.substr(start)), "\n");
    line_.clear();
    ++place_.line;
  }

  std::string out_;
  // The line that is being written, and what the compiler will take it for.
  std::string line_;
  Place place_;
  int depth_ = 0;
};

}  // namespace

std::string Emit(const Tokens& tokens, absl::string_view directives) {
  Emitter emitter(directives);
  for (const Token& token : tokens) emitter.Add(token);
  return std::move(emitter).Finish();
}

}  // namespace dsline::cobol
