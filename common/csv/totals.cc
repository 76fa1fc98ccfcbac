#include "common/csv/totals.h"

#include <algorithm>
#include <cmath>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "common/csv/row.h"

namespace dsline {
namespace {

// A cell that is only a word for a total, or one that has such a word.
enum class Label { kNone, kPartial, kWhole };

Label LabelIn(absl::string_view cell) {
  constexpr absl::string_view kWords[] = {
      "total",  "totals", "subtotal", "sum",    "summe", "gesamt",
      "totaal", "totale", "totaux",   "totalt", "suma",  "summa"};
  // A Pick report marks its totals so.
  if (absl::StripAsciiWhitespace(cell) == "***") return Label::kWhole;
  bool found = false;
  bool others = false;
  for (const absl::string_view word :
       absl::StrSplit(cell, absl::ByAnyChar(" :*-="), absl::SkipEmpty())) {
    const auto is = [&](absl::string_view known) {
      return absl::EqualsIgnoreCase(word, known);
    };
    if (std::any_of(std::begin(kWords), std::end(kWords), is)) {
      found = true;
    } else if (!is("grand") && !is("sub")) {
      others = true;
    }
  }
  return !found ? Label::kNone : others ? Label::kPartial : Label::kWhole;
}

// Allows for the rounding of the rows that a spreadsheet shows.
bool IsSum(double figure, double sum) {
  return figure != 0 &&
         std::abs(figure - sum) <= 0.0101 + 1e-11 * std::abs(sum);
}

}  // namespace

TotalsFinder::Verdict TotalsFinder::Judge(Cells row, size_t key_column,
                                          bool last) const {
  if (rows_ == 0) return Verdict::kData;
  // A subtotal starts with its label, which rules out most rows at once.
  const auto first = std::find_if_not(row.begin(), row.end(), IsBlank);
  if (!last && (first == row.end() || absl::ascii_isdigit((*first)[0]) ||
                LabelIn(*first) == Label::kNone))
    return Verdict::kData;
  int figures = 0;
  int sums = 0;
  int blanks = 0;
  std::optional<absl::string_view> text;
  for (size_t i = 0; i < row.size(); ++i) {
    if (IsBlank(row[i])) {
      ++blanks;
    } else if (const std::optional<double> figure = numbers_.Estimate(row[i])) {
      ++figures;
      sums += static_cast<int>(IsSum(*figure, columns_[i].total) ||
                               IsSum(*figure, columns_[i].subtotal));
    } else if (text) {
      return Verdict::kData;
    } else {
      text = row[i];
    }
  }
  const bool keyless = IsBlank(row[key_column]);
  // A label beside a key is an ordinary value.
  const Label label =
      text && (keyless || row[key_column] == *text || figures == sums)
          ? LabelIn(*text)
          : Label::kNone;
  if (figures == 0) return Verdict::kData;
  if (label != Label::kNone && sums > 0 &&
      (label == Label::kWhole || blanks > 0))
    return Verdict::kTotal;
  if (label == Label::kWhole)
    return last ? Verdict::kDoubtful : Verdict::kSuspect;
  if (!last || sums == 0) return Verdict::kData;
  if (keyless && !text)
    return rows_ > 1 ? Verdict::kUnlabelledTotal : Verdict::kSuspect;
  return rows_ > 1 && sums == figures && (blanks > 0 || label != Label::kNone)
             ? Verdict::kSuspect
             : Verdict::kData;
}

void TotalsFinder::AddData(Cells row) {
  ++rows_;
  columns_.resize(row.size());
  for (size_t i = 0; i < row.size(); ++i) {
    const double figure = numbers_.Estimate(row[i]).value_or(0);
    columns_[i].total += figure;
    columns_[i].subtotal += figure;
  }
}

void TotalsFinder::EndGroup() {
  for (Column& column : columns_) column.subtotal = 0;
}

}  // namespace dsline
