#include "backends/multivalue/dynamic_array.h"

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "common/text.h"

namespace dsline::multivalue {

Elements::Elements(absl::string_view text, char mark) {
  if (!text.empty()) elements_ = absl::StrSplit(text, mark);
}

absl::string_view Elements::At(size_t position) const {
  return position >= 1 && position <= size() ? elements_[position - 1] : "";
}

bool HasMark(absl::string_view bytes) {
  return bytes.find_first_of(kMarks) != absl::string_view::npos;
}

std::optional<int> ParseCount(absl::string_view text) {
  int number = 0;
  if (!IsDigits(text) || !absl::SimpleAtoi(text, &number)) return std::nullopt;
  return number;
}

}  // namespace dsline::multivalue
