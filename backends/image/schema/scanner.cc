#include "backends/image/schema/scanner.h"

#include <algorithm>
#include <set>
#include <tuple>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::image {
namespace {

constexpr size_t kLongestName = 16;

bool IsNameCharacter(unsigned char c) {
  return absl::ascii_isalnum(c) ||
         absl::StrContains("+-*/?'#%&@", static_cast<char>(c));
}

bool IsInWord(unsigned char c) {
  return !absl::ascii_isspace(c) &&
         !absl::StrContains(",;:()!.", static_cast<char>(c));
}

absl::string_view Run(absl::string_view text, bool (*belongs)(unsigned char)) {
  return text.substr(
      0, std::find_if_not(text.begin(), text.end(), belongs) - text.begin());
}

}  // namespace

absl::string_view SchemaScanner::Ahead() const {
  return absl::StripLeadingAsciiWhitespace(rest_);
}

void SchemaScanner::Advance(size_t size) {
  const size_t taken = rest_.size() - Ahead().size() + size;
  position_line_ +=
      static_cast<int>(std::count(rest_.begin(), rest_.begin() + taken, '\n'));
  line_ = position_line_;
  rest_.remove_prefix(taken);
}

bool SchemaScanner::AtEnd() const { return Ahead().empty(); }

bool SchemaScanner::AtDigit() const {
  return !AtEnd() && absl::ascii_isdigit(Ahead()[0]);
}

bool SchemaScanner::Accept(char mark) {
  if (AtEnd() || Ahead()[0] != mark) return false;
  Advance(1);
  return true;
}

bool SchemaScanner::AcceptWord(absl::string_view keyword, bool shortened) {
  const absl::string_view word = Run(Ahead(), absl::ascii_isalnum);
  if (word.empty() || !absl::StartsWithIgnoreCase(keyword, word) ||
      (!shortened && word.size() != keyword.size())) {
    return false;
  }
  Advance(word.size());
  return true;
}

bool SchemaScanner::AcceptLabel(absl::string_view keyword, bool shortened) {
  SchemaScanner trial = *this;
  if (!trial.AcceptWord(keyword, shortened) || !trial.Accept(':')) return false;
  *this = trial;
  return true;
}

absl::Status SchemaScanner::Expect(char mark) {
  if (Accept(mark)) return absl::OkStatus();
  // A missing mark belongs to the line that should have had it.
  const int line = line_;
  absl::Status missing = Unexpected(Quote(std::string(1, mark)));
  line_ = line;
  return missing;
}

absl::StatusOr<std::string> SchemaScanner::Name(absl::string_view what) {
  const absl::string_view word = Run(Ahead(), IsInWord);
  if (word.empty() || !absl::ascii_isalpha(word[0])) return Unexpected(what);
  Advance(word.size());
  if (Run(word, IsNameCharacter) != word || word.size() > kLongestName) {
    return InvalidArgument("ILLEGAL NAME: ", Quote(word),
                           " must be at most 16 letters, digits or any of "
                           "+ - * / ? ' # % & @");
  }
  return absl::AsciiStrToUpper(word);
}

absl::StatusOr<v1::ImageItem> SchemaScanner::Type() {
  const auto number_or_one = [this](absl::string_view what) {
    return AtDigit() ? Number(what, 1, 255) : 1;
  };
  v1::ImageItem item;
  ASSIGN_OR_RETURN(const int count, number_or_one("the sub-item count"));
  item.set_count(count);
  // Eloquence's long and short reals, and its double integer.
  for (const auto& [word, type, length] :
       {std::tuple("L", "E", 4), {"S", "E", 2}, {"D", "I", 2}}) {
    if (!AcceptWord(word)) continue;
    item.set_type(type);
    item.set_length(length);
    return item;
  }
  item.set_type(absl::AsciiStrToUpper(Ahead().substr(0, 1)));
  if (AtEnd() || !absl::StrContains("EIJKPRUXZ", item.type())) {
    return At("BAD TYPE DESIGNATOR", Unexpected("one of E I J K P R U X Z"));
  }
  Advance(1);
  ASSIGN_OR_RETURN(const int length, number_or_one("the sub-item length"));
  item.set_length(length);
  return item;
}

absl::StatusOr<int> SchemaScanner::Number(absl::string_view what, int lowest,
                                          int highest) {
  if (!AtDigit()) return Unexpected(what);
  const absl::string_view digits = Run(Ahead(), absl::ascii_isdigit);
  Advance(digits.size());
  int number = 0;
  if (!absl::SimpleAtoi(digits, &number) || number < lowest ||
      number > highest) {
    return InvalidArgument(what, " must be ", lowest, " to ", highest);
  }
  return number;
}

absl::StatusOr<std::optional<v1::ImageClassLists>> SchemaScanner::ClassLists() {
  if (!Accept('(')) return std::nullopt;
  v1::ImageClassLists lists;
  for (const auto& [list, end] : {std::pair(lists.mutable_read(), '/'),
                                  std::pair(lists.mutable_write(), ')')}) {
    std::set<int> classes;
    for (bool more = AtDigit(); more; more = Accept(',')) {
      ASSIGN_OR_RETURN(const int number, Number("a user class number", 0, 63));
      classes.insert(number);
    }
    list->Assign(classes.begin(), classes.end());
    RETURN_IF_ERROR(Expect(end));
  }
  return lists;
}

absl::string_view SchemaScanner::RestOfStatement() {
  const absl::string_view text = rest_.substr(0, rest_.find_first_of(";\n"));
  rest_.remove_prefix(text.size());
  return text;
}

absl::Status SchemaScanner::Unexpected(absl::string_view what) {
  if (AtEnd()) return InvalidArgument("expected ", what, ", but the file ends");
  Advance(0);
  const absl::string_view word = Run(rest_, IsInWord);
  return InvalidArgument("expected ", what, ", not ",
                         Quote(word.empty() ? rest_.substr(0, 1) : word));
}

void SchemaScanner::SkipStatement() {
  const size_t end = Ahead().find(';');
  Advance(end == absl::string_view::npos ? Ahead().size() : end + 1);
}

}  // namespace dsline::image
