#include "clients/cobol/source/token.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "common/files/line_reader.h"
#include "common/text/text.h"

namespace dsline::cobol {

std::string Place::ToString() const {
  return FileLine(file != nullptr ? *file : "", line);
}

std::string Finding::ToString() const {
  return absl::StrCat(
      place.ToString(),
      kind == kWarning ? ": warning: " : ": error: ", Printable(text),
      kind == kMissingFile
          ? " was not found; name the folder that has it with -I"
          : "");
}

bool Token::IsAny(std::initializer_list<absl::string_view> words) const {
  return std::any_of(words.begin(), words.end(),
                     [this](absl::string_view word) { return Is(word); });
}

bool Token::IsNumber() const {
  return kind == kWord &&
         text.find_first_not_of("0123456789.,",
                                text[0] == '+' || text[0] == '-' ? 1 : 0) ==
             std::string::npos;
}

}  // namespace dsline::cobol
