#include "common/csv/table_reader.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/strip.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline {
namespace {

constexpr size_t kSurveyBytes = size_t{1} << 20;

TextDecoder::Charsets WithGiven(TextDecoder::Charsets charsets,
                                const TableOptions& options) {
  if (!options.charset.empty())
    charsets.certain = Charset::Named(options.charset).value();
  return charsets;
}

LineReader::Line ViewOf(const SurveyedLine& line) {
  return {line.text, line.ending, line.number};
}

}  // namespace

absl::Status UnknownColumn(absl::string_view owner, absl::string_view noun,
                           absl::string_view heading) {
  return InvalidArgument(owner, " has no ", noun, " ", Quote(heading),
                         "; correct the heading, or leave the column out with "
                         "--ignore-column, or a title with --title-lines");
}

std::string SurplusColumn(absl::string_view heading) {
  return absl::StrCat("column ", Quote(heading),
                      " has no place, and is not loaded; --ignore-column says "
                      "that this is meant");
}

TableReader::TableReader(absl::string_view file_name, TableOptions options,
                         TextDecoder::Charsets charsets, TableTarget& target)
    : file_name_(file_name),
      options_(std::move(options)),
      quote_(options_.QuoteMark()),
      target_(target),
      decoder_(
          file_name, WithGiven(charsets, options_),
          [this](const LineReader::Line& line) { return TakeLine(line); },
          [this](int64_t line, absl::string_view text) {
            target_.Warn(line, text);
          }),
      lines_(
          file_name,
          [this](const LineReader::Line& line) { return decoder_.Take(line); }),
      dates_(options_, [this](absl::string_view text) {
        target_.Warn(current_line_, text);
      }) {}

absl::Status TableReader::Feed(absl::string_view bytes) {
  return lines_.Feed(bytes);
}

absl::Status TableReader::Finish() {
  RETURN_IF_ERROR(lines_.Finish());
  RETURN_IF_ERROR(decoder_.Finish());
  if (!layout_) RETURN_IF_ERROR(EndSurvey());
  if (reading_->fields && !reading_->fields->complete())
    return Unclosed(*reading_);
  return held_->line != 0 ? Deliver(*held_, /*last=*/true) : absl::OkStatus();
}

absl::Status TableReader::TakeLine(const LineReader::Line& line) {
  if (layout_) return ReadLine(line);
  if (line.number <= options_.title_lines.value_or(0) ||
      (survey_.empty() && IsBlank(line.text))) {
    return absl::OkStatus();
  }
  survey_.push_back(
      {std::string(line.text), std::string(line.ending), line.number});
  survey_bytes_ += line.text.size() + line.ending.size();
  return survey_bytes_ < kSurveyBytes ? absl::OkStatus() : EndSurvey();
}

absl::Status TableReader::EndSurvey() {
  const std::vector<SurveyedLine> lines = std::exchange(survey_, {});
  ASSIGN_OR_RETURN(layout_, FindLayout(file_name_, lines, options_, target_));
  numbers_.emplace(options_, layout_->separator);
  totals_.emplace(*numbers_);
  if (layout_->start == lines.size()) return absl::OkStatus();
  file_ending_ = lines[layout_->start].ending;
  if (layout_->title_line != 0) {
    target_.Warn(
        layout_->title_line,
        absl::StrCat("all above line ", lines[layout_->start].number,
                     " is skipped as a title; --title-lines 0 keeps it"));
  }
  size_t data_start = layout_->start;
  SplitRow row;
  for (size_t at = layout_->start; at < lines.size(); ++at) {
    ASSIGN_OR_RETURN(const bool complete, Split(ViewOf(lines[at]), row));
    if (!complete) continue;
    if (ignored_.empty()) {
      RETURN_IF_ERROR(At(FileLine(file_name_, row.line), Bind(row)));
      if (layout_->has_heading) data_start = at + 1;
    }
    FitColumns(row);
    if (at >= data_start && row.fault.ok()) Observe(row);
  }
  for (size_t at = data_start; at < lines.size(); ++at)
    RETURN_IF_ERROR(ReadLine(ViewOf(lines[at])));
  return absl::OkStatus();
}

absl::Status TableReader::Bind(SplitRow& first) {
  if (!layout_->has_heading) {
    const std::optional<size_t> natural = target_.NaturalWidth();
    size_t width = 0;
    while (natural ? width < *natural : ignored_.size() < first.cells.size()) {
      ignored_.push_back(IsIgnored(options_, ignored_.size(), ""));
      if (!ignored_.back()) ++width;
    }
    while (IsIgnored(options_, ignored_.size(), "")) ignored_.push_back(true);
    ASSIGN_OR_RETURN(columns_, target_.BindByPosition(first.line, width));
  } else {
    RETURN_IF_ERROR(first.fault);
    heading_text_ = first.text;
    std::vector<absl::string_view> cells = first.cells;
    while (cells.size() > 1 && IsBlank(cells.back()) &&
           !IsIgnored(options_, cells.size() - 1, "")) {
      cells.pop_back();
    }
    std::vector<std::string> heading;
    for (const absl::string_view cell : cells) {
      ignored_.push_back(IsIgnored(options_, ignored_.size(), cell));
      if (!ignored_.back())
        heading.emplace_back(absl::StripAsciiWhitespace(cell));
    }
    ASSIGN_OR_RETURN(columns_, target_.BindHeading(first.line, heading));
  }
  if (columns_.empty())
    return InvalidArgument("--ignore-column leaves no column");
  for (size_t i = 0; i < columns_.size(); ++i) {
    if (columns_[i].key) key_column_ = i;
  }
  return absl::OkStatus();
}

void TableReader::Observe(const SplitRow& row) {
  for (size_t i = 0; i < columns_.size(); ++i) {
    if (columns_[i].kind == TableColumn::kNumber)
      numbers_->Observe(row.cells[i]);
    if (columns_[i].kind == TableColumn::kDate) dates_.Observe(i, row.cells[i]);
  }
}

absl::StatusOr<bool> TableReader::Split(const LineReader::Line& line,
                                        SplitRow& row) const {
  if (!row.fields || row.fields->complete()) {
    row.line = line.number;
    row.fields.reset();
    if (!row.fault.ok()) row.fault = absl::OkStatus();
    row.text.assign(line.text.data(), line.text.size());
    if (!layout_->padded &&
        SplitPlainRow(row.text, layout_->separator, quote_, row.cells) &&
        !std::all_of(row.cells.begin(), row.cells.end(), IsBlank)) {
      return true;
    }
    if (IsBlank(line.text)) return false;
    row.text.clear();
    row.fields.emplace(layout_->separator, quote_);
  }
  const absl::string_view ending =
      line.ending == file_ending_ ? "\n" : line.ending;
  row.fields->AddLine(line.text, ending);
  absl::StrAppend(&row.text, line.text, row.fields->complete() ? "" : ending);
  if (!row.fields->complete()) {
    if (row.text.size() > LineReader::kLongestLine) return Unclosed(row);
    return false;
  }
  if (row.fields->IsFiller()) return false;
  if (layout_->padded) row.fields->DropBlankAfterEachSeparator();
  row.cells.clear();
  for (const CsvField& field : row.fields->fields())
    row.cells.emplace_back(field.text);
  if (const std::optional<size_t> field = row.fields->malformed()) {
    row.fault = InvalidArgument("field ", *field + 1,
                                " has more after its closing quote; if quotes "
                                "are part of the text, give --quote none");
  }
  return true;
}

void TableReader::FitColumns(SplitRow& row) const {
  size_t kept = 0;
  for (size_t i = 0; i < row.cells.size() && row.fault.ok(); ++i) {
    absl::string_view cell = row.cells[i];
    if (i < ignored_.size() && ignored_[i]) continue;
    if ((kept == columns_.size() ||
         columns_[kept].kind == TableColumn::kUnused) &&
        !IsBlank(cell)) {
      row.fault = InvalidArgument("field ", i + 1,
                                  " belongs to no column: ", Quote(cell),
                                  "; quote any value that holds the separator, "
                                  "or give --ignore-column ",
                                  i + 1);
    }
    // Exports guard a spreadsheet from formulas so.
    if (absl::StartsWith(cell, "'") && NeedsApostrophe(cell))
      cell.remove_prefix(1);
    if (kept < columns_.size()) row.cells[kept++] = cell;
  }
  row.cells.resize(kept);
  while (kept < columns_.size() && columns_[kept].kind == TableColumn::kUnused)
    ++kept;
  if (kept < columns_.size() && row.fault.ok()) {
    row.fault = InvalidArgument(columns_[kept].name,
                                ": the row ends before this column");
  }
  row.cells.resize(columns_.size());
}

absl::Status TableReader::ReadLine(const LineReader::Line& line) {
  ASSIGN_OR_RETURN(const bool complete, Split(line, *reading_));
  if (!complete) return absl::OkStatus();
  if (ignored_.empty())
    RETURN_IF_ERROR(At(FileLine(file_name_, reading_->line), Bind(*reading_)));
  if (absl::StripPrefix(reading_->text, "\xEF\xBB\xBF") == heading_text_) {
    target_.Warn(reading_->line,
                 "this row repeats the heading, and is skipped");
    return absl::OkStatus();
  }
  std::swap(reading_, held_);
  return reading_->line != 0 ? Deliver(*reading_, /*last=*/false)
                             : absl::OkStatus();
}

absl::Status TableReader::Deliver(SplitRow& row, bool last) {
  const bool first = std::exchange(current_line_, row.line) == 0;
  FitColumns(row);
  if (SkipAsTotal(row, last)) {
    totals_->EndGroup();
    return absl::OkStatus();
  }
  if (first && !row.fault.ok() && !layout_->has_heading) {
    row.fault =
        InvalidArgument(row.fault.message(), " (--title-lines skips a title)");
  }
  for (size_t i = 0; i < columns_.size() && !told_of_rounding_; ++i) {
    if (columns_[i].kind != TableColumn::kText || !LooksRounded(row.cells[i]))
      continue;
    told_of_rounding_ = true;
    target_.Warn(row.line,
                 absl::StrCat(columns_[i].name, ": ", Quote(row.cells[i]),
                              " is loaded as text, but looks like a "
                              "code that a spreadsheet has rounded"));
  }
  return target_.Take(
      {row.line, row.text, row.cells, row.fault, *numbers_, dates_});
}

bool TableReader::SkipAsTotal(SplitRow& row, bool last) {
  using Verdict = TotalsFinder::Verdict;
  if (options_.totals == false) return false;
  if (options_.totals && last) return true;
  Verdict verdict = totals_->Judge(row.cells, key_column_, last);
  if (verdict == Verdict::kUnlabelledTotal)
    verdict =
        target_.CanContinue(row.cells) ? Verdict::kDoubtful : Verdict::kTotal;
  if (verdict == Verdict::kTotal) {
    target_.Warn(
        row.line,
        "this row sums those above it, and is skipped; --totals no loads it");
    return true;
  }
  if (verdict == Verdict::kDoubtful) {
    row.fault = InvalidArgument(
        "this row may be a total; give --totals yes to skip it, or --totals no "
        "to load it");
  } else if (verdict == Verdict::kSuspect) {
    target_.Warn(
        row.line,
        last ? "this row is taken as data; if it is a total, give --totals yes"
             : "this row is taken as data; if it is a subtotal, remove it");
  }
  totals_->AddData(row.cells);
  return false;
}

absl::Status TableReader::Unclosed(const SplitRow& row) const {
  return InvalidArgument(FileLine(file_name_, row.line),
                         ": a quote in this row is never closed; if quotes are "
                         "part of the text, give --quote none");
}

}  // namespace dsline
