#include "common/csv/layout.h"

#include <algorithm>
#include <tuple>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "common/csv/row.h"
#include "common/files/line_reader.h"
#include "common/status.h"

namespace dsline {
namespace {

constexpr size_t kRowsToWeigh = 40;
constexpr size_t kMaxTitleRows = 12;

struct RowShape {
  size_t first_line;
  size_t fields = 0;
  size_t filled = 0;
  // The fields that could head a column.
  size_t names = 0;
  bool padded = false;
};

// The file as one separator would split it.
class Candidate {
 public:
  Candidate(char separator, absl::Span<const SurveyedLine> lines, size_t start,
            const TableOptions& options, const TableTarget& target)
      : separator_(separator), options_(options), target_(target) {
    for (size_t at = start; at < lines.size() && rows_.size() < kRowsToWeigh;) {
      const size_t first = at;
      CsvRow row(separator, options.QuoteMark());
      do {
        row.AddLine(lines[at++].text, "\n");
      } while (!row.complete() && at < lines.size());
      if (!row.complete() || !row.IsFiller()) AddShape(first, row);
    }
    if (!options.title_lines) first_row_ = CountTitleRows();
  }

  // The best finds the most names, or else the expected number of fields, or
  // else the most rows of one width, or else the most fields.
  auto Merit() const {
    if (rows_.empty())
      return std::tuple(size_t{0}, false, size_t{0}, size_t{0});
    const RowShape& first = rows_[first_row_];
    const size_t alike =
        std::count_if(rows_.begin(), rows_.end(), [&](const RowShape& row) {
          return row.fields > 1 && row.fields == first.fields;
        });
    return std::tuple(first.names, first.fields == target_.NaturalWidth(),
                      alike, first.fields);
  }

  TableLayout Layout(absl::Span<const SurveyedLine> lines) const {
    if (rows_.empty()) return {.start = lines.size()};
    const RowShape& first = rows_[first_row_];
    return {
        .separator = separator_,
        .start = first.first_line,
        .title_line = first_row_ > 0 ? lines[rows_[0].first_line].number : 0,
        .has_heading = options_.heading.value_or(!target_.NaturalWidth() ||
                                                 IsHeading(first)),
        .padded = first.padded};
  }

 private:
  static bool IsHeading(const RowShape& row) {
    return row.names > 0 && 2 * row.names >= row.filled;
  }

  void AddShape(size_t first_line, const CsvRow& row) {
    RowShape& shape = rows_.emplace_back(RowShape{first_line});
    if (row.malformed()) return;
    shape.fields = row.fields().size();
    shape.padded = row.HasBlankAfterEachSeparator();
    for (size_t i = 0; i < shape.fields; ++i) {
      const std::string& text = row.fields()[i].text;
      if (IsBlank(text) || IsIgnored(options_, i, text)) continue;
      ++shape.filled;
      if (target_.Knows(text)) ++shape.names;
    }
  }

  // A title is one or more rows that say less than the heading below them.
  size_t CountTitleRows() const {
    if (options_.heading == false) return 0;
    size_t best = 0;
    size_t fullest = 0;
    for (size_t i = 0; i < std::min(rows_.size(), kMaxTitleRows + 1); ++i) {
      const RowShape& row = rows_[i];
      const bool named = IsHeading(row) && row.names > rows_[best].names &&
                         (fullest < row.filled || row.names == row.filled);
      const bool wider = !target_.NaturalWidth() && rows_[best].names <= 1 &&
                         row.names >= rows_[best].names &&
                         2 * fullest <= row.filled && fullest < row.filled &&
                         IsTitleAbove(i);
      if (i > 0 && ((named && !IsDataAbove(i)) || wider)) best = i;
      fullest = std::max(fullest, row.filled);
    }
    return best;
  }

  // Whether a row above this one is as full as it, in as many fields.
  bool IsDataAbove(size_t row) const {
    return std::any_of(rows_.begin(), rows_.begin() + static_cast<int>(row),
                       [&](const RowShape& above) {
                         return above.fields == rows_[row].fields &&
                                above.filled >= rows_[row].filled;
                       });
  }

  // Where no names are known: whether this row is as full as any below it, and
  // is followed by one of its width.
  bool IsTitleAbove(size_t row) const {
    const auto below = rows_.begin() + static_cast<int>(row) + 1;
    return below != rows_.end() && below->fields == rows_[row].fields &&
           std::all_of(below, rows_.end(), [&](const RowShape& other) {
             return other.filled <= rows_[row].filled;
           });
  }

  char separator_;
  const TableOptions& options_;
  const TableTarget& target_;
  std::vector<RowShape> rows_;
  size_t first_row_ = 0;
};

}  // namespace

bool IsIgnored(const TableOptions& options, size_t column,
               absl::string_view heading) {
  return std::any_of(options.ignored_columns.begin(),
                     options.ignored_columns.end(),
                     [&](const std::string& name) {
                       return name == absl::StrCat(column + 1) ||
                              (!name.empty() &&
                               absl::EqualsIgnoreCase(
                                   name, absl::StripAsciiWhitespace(heading)));
                     });
}

absl::StatusOr<TableLayout> FindLayout(absl::string_view file_name,
                                       absl::Span<const SurveyedLine> lines,
                                       const TableOptions& options,
                                       const TableTarget& target) {
  std::string separators = options.separator;
  size_t start = 0;
  while (start < lines.size() && IsBlank(lines[start].text)) ++start;
  // Excel's predicate.
  if (start < lines.size() && lines[start].text.size() == 5 &&
      absl::StartsWithIgnoreCase(lines[start].text, "sep=")) {
    if (separators.empty()) separators = lines[start].text.back();
    ++start;
  }
  std::vector<Candidate> candidates;
  for (const char separator : separators.empty() ? ",;\t|" : separators)
    candidates.emplace_back(separator, lines, start, options, target);
  const Candidate& best =
      *std::max_element(candidates.begin(), candidates.end(),
                        [](const Candidate& a, const Candidate& b) {
                          return a.Merit() < b.Merit();
                        });
  const TableLayout layout = best.Layout(lines);
  for (const Candidate& other : candidates) {
    if (&other == &best || other.Merit() != best.Merit() ||
        std::get<3>(best.Merit()) < 2) {
      continue;
    }
    return InvalidArgument(
        FileLine(file_name, lines[layout.start].number),
        ": this row can be split in two ways; give --separator");
  }
  return layout;
}

}  // namespace dsline
