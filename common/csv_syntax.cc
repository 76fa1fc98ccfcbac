#include "common/csv_syntax.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "common/status.h"
#include "common/text.h"

namespace dsline {
namespace {

// The digits of `whole`, if it is thousands grouped by `mark`.
std::optional<std::string> Ungroup(absl::string_view whole, char mark) {
  const std::vector<absl::string_view> groups = absl::StrSplit(whole, mark);
  const auto is_full = [](absl::string_view group) {
    return group.size() == 3 && IsDigits(group);
  };
  if (groups.size() < 2 || groups[0].size() > 3 || !IsDigits(groups[0]) ||
      groups[0][0] == '0' ||
      !std::all_of(groups.begin() + 1, groups.end(), is_full)) {
    return std::nullopt;
  }
  return absl::StrJoin(groups, "");
}

}  // namespace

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

absl::StatusOr<std::string> PlainNumber(absl::string_view text,
                                        NumberStyle& style) {
  absl::string_view digits = absl::StripAsciiWhitespace(text);
  const auto is_sign = [](char c) { return c == '-' || c == '+'; };
  std::string sign;
  if (digits.size() > 1 && is_sign(digits.front())) {
    sign = digits.front();
    digits.remove_prefix(1);
  } else if (digits.size() > 1 && is_sign(digits.back())) {
    sign = digits.back();
    digits.remove_suffix(1);
  }
  digits = absl::StripAsciiWhitespace(digits);

  const size_t last_mark = digits.find_last_of(".,");
  if (last_mark == absl::string_view::npos) return absl::StrCat(sign, digits);
  if (digits.size() == 1) return std::string(text);
  const char mark = style.decimal_mark.value_or(digits[last_mark]);
  const char grouping = mark == '.' ? ',' : '.';
  if (!style.decimal_mark && Ungroup(digits, mark) &&
      !(mark == '.' && style.point_is_decimal)) {
    return InvalidArgument(Quote(text),
                           " can be read in two ways; give the decimal mark");
  }
  const std::pair<std::string, std::string> parts =
      absl::StrSplit(digits, absl::MaxSplits(mark, 1));
  const std::optional<std::string> whole = Ungroup(parts.first, grouping);
  if (!whole && absl::StrContains(digits, grouping)) {
    return InvalidArgument(Quote(text),
                           " is not a number with the decimal mark \"",
                           std::string(1, mark), "\"");
  }
  if (style.seen.value_or(mark) != mark) {
    return InvalidArgument(
        Quote(text),
        " has another decimal mark than earlier numbers; give the right one");
  }
  style.seen = mark;
  return absl::StrCat(sign, whole.value_or(parts.first),
                      parts.second.empty() ? "" : ".", parts.second);
}

}  // namespace dsline
