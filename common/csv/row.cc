#include "common/csv/row.h"

#include <algorithm>

#include "absl/strings/match.h"

namespace dsline {

void CsvRow::AddLine(absl::string_view line, absl::string_view ending) {
  for (size_t i = 0; i < line.size(); ++i) {
    const char c = line[i];
    CsvField& field = fields_.back();
    if (state_ == State::kQuoted) {
      const bool doubled =
          c == quote_ && i + 1 < line.size() && line[i + 1] == c;
      if (doubled) ++i;
      if (c == quote_ && !doubled) {
        state_ = State::kAfterQuote;
      } else {
        field.text += c;
      }
    } else if (c == separator_) {
      fields_.emplace_back();
      state_ = State::kStart;
    } else if (state_ == State::kAfterQuote) {
      if (c != ' ' && !malformed_) malformed_ = fields_.size() - 1;
    } else if (state_ == State::kStart && c == quote_) {
      field = {.quoted = true};
      state_ = State::kQuoted;
    } else {
      field.text += c;
      if (c != ' ') state_ = State::kBare;
    }
  }
  if (!complete()) fields_.back().text.append(ending.data(), ending.size());
}

bool CsvRow::IsFiller() const {
  const auto is_quoted = [](const CsvField& field) { return field.quoted; };
  if (fields_[0].quoted &&
      std::none_of(fields_.begin() + 1, fields_.end(), is_quoted)) {
    return false;
  }
  return !malformed_ &&
         std::all_of(fields_.begin(), fields_.end(), [](const CsvField& field) {
           return field.text.find_first_not_of(' ') == std::string::npos;
         });
}

bool CsvRow::HasBlankAfterEachSeparator() const {
  return fields_.size() > 2 &&
         std::all_of(
             fields_.begin() + 1, fields_.end(), [](const CsvField& field) {
               return !field.quoted && absl::StartsWith(field.text, " ");
             });
}

void CsvRow::DropBlankAfterEachSeparator() {
  for (size_t i = 1; i < fields_.size(); ++i) {
    if (!fields_[i].quoted && absl::StartsWith(fields_[i].text, " "))
      fields_[i].text.erase(0, 1);
  }
}

bool SplitPlainRow(absl::string_view line, char separator,
                   std::optional<char> quote,
                   std::vector<absl::string_view>& cells) {
  cells.clear();
  while (true) {
    const bool quoted = !line.empty() && line[0] == quote;
    size_t end = quoted ? 1 : 0;
    while (end < line.size() && line[end] != quote &&
           (quoted || line[end] != separator)) {
      ++end;
    }
    if (quoted && end == line.size()) return false;
    cells.push_back(quoted ? line.substr(1, end - 1) : line.substr(0, end));
    line.remove_prefix(quoted ? end + 1 : end);
    if (line.empty()) return true;
    if (line[0] != separator) return false;
    line.remove_prefix(1);
  }
}

}  // namespace dsline
