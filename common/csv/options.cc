#include "common/csv/options.h"

#include "absl/strings/ascii.h"
#include "common/status.h"
#include "common/text/charset.h"
#include "common/text/text.h"

namespace dsline {

absl::Status TableOptions::Check() const {
  const auto is_mark = [](const std::string& text) {
    return text.empty() ||
           (text.size() == 1 && (absl::ascii_ispunct(text[0]) || text == "\t"));
  };
  if (!charset.empty()) RETURN_IF_ERROR(Charset::Named(charset).status());
  if (quote != "none" && !is_mark(quote))
    return InvalidArgument("--quote must be one punctuation mark, or none");
  if ((separator != " " && !is_mark(separator)) ||
      (!separator.empty() && separator[0] == QuoteMark())) {
    return InvalidArgument("--separator ", Quote(separator),
                           " must be tab, a blank, or one punctuation mark "
                           "that is not the quote");
  }
  if (!decimal_mark.empty() && decimal_mark != "." && decimal_mark != ",")
    return InvalidArgument("--decimal-mark must be a period or a comma");
  if (!date_order.empty() && date_order != "mdy" && date_order != "dmy" &&
      date_order != "ymd") {
    return InvalidArgument("--date-order must be mdy, dmy or ymd");
  }
  if (pivot_year != 0 && (pivot_year < 1000 || pivot_year > 9900))
    return InvalidArgument("--pivot must be a year, such as 1950");
  if (title_lines.value_or(0) < 0)
    return InvalidArgument("--title-lines must be 0 or more");
  return absl::OkStatus();
}

std::optional<char> TableOptions::QuoteMark() const {
  if (quote == "none") return std::nullopt;
  return quote.empty() ? '"' : quote[0];
}

}  // namespace dsline
