#include "sql/syntax/rewrite.h"

#include <algorithm>
#include <optional>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "sql/values/carriers.h"
#include "sql/values/numbers.h"

namespace dsline::sql {
namespace {

class Edits {
 public:
  explicit Edits(const Outline& outline)
      : outline_(outline), pieces_(outline.tokens().size()) {
    for (size_t at = 0; at < pieces_.size(); ++at)
      pieces_[at].text = std::string(outline[at].text);
  }

  std::string Original(Span span) const {
    return {outline_[span.begin].text.begin(),
            outline_[span.end - 1].text.end()};
  }

  void Replace(Span span, const std::string& text) {
    for (size_t at = span.begin; at < span.end; ++at)
      pieces_[at].text = at == span.begin ? text : "";
  }

  // Wrap the outer span first.
  void Wrap(Span span, const std::string& before, const std::string& after) {
    if (span.begin >= span.end) return;
    pieces_[span.begin].before += before;
    pieces_[span.end - 1].after.insert(0, after);
  }

  std::string Text() const {
    std::string text;
    for (size_t at = 0; at < pieces_.size(); ++at) {
      if (at > 0)
        text.append(outline_[at - 1].text.end(), outline_[at].text.begin());
      absl::StrAppend(&text, pieces_[at].before, pieces_[at].text,
                      pieces_[at].after);
    }
    return text;
  }

 private:
  struct Piece {
    std::string before, text, after;
  };

  const Outline& outline_;
  std::vector<Piece> pieces_;
};

bool IsWideLiteral(const Token& token) {
  int64_t whole = 0;
  if (token.kind != Token::kNumber || absl::SimpleAtoi(token.text, &whole))
    return false;
  const std::optional<Decimal> number = Decimal::Parse(token.text);
  return number && !ToNarrow(*number);
}

// Whether the expression orders a window whose RANGE has an offset.
bool OrdersRange(const Outline& words, Span span) {
  size_t at = span.end;
  while (words[at].IsAny({"ASC", "DESC", "NULLS", "FIRST", "LAST"})) ++at;
  if (!words[span.begin - 1].Is("BY") || !words[at].Is("RANGE")) return false;
  for (; at < words.tokens().size() && !words[at].Is(")");
       at = words[at].partner + 1) {
    if (words[at].IsAny({"PRECEDING", "FOLLOWING"}) &&
        !words[at - 1].Is("UNBOUNDED"))
      return true;
  }
  return false;
}

}  // namespace

bool HasWideLiteral(const Outline& outline) {
  return std::any_of(outline.tokens().begin(), outline.tokens().end(),
                     IsWideLiteral);
}

bool SumsDecimals(const Outline& outline, const Decimals& decimals) {
  const Carriers carriers(outline, decimals.names);
  for (size_t at = 0; at < outline.tokens().size(); ++at) {
    if (outline[at].Is("SUM") && outline[at + 1].Is("(") &&
        carriers.ColumnOf(at))
      return true;
  }
  return false;
}

std::string ForNarrowRun(const Outline& outline) {
  // With this many decimals, SQLite can read a literal one bit off.
  constexpr int kRiskyScale = 5;
  Edits edits(outline);
  for (size_t at = 0; at < outline.tokens().size(); ++at) {
    const std::optional<Decimal> number = outline[at].kind == Token::kNumber
                                              ? Decimal::Parse(outline[at].text)
                                              : std::nullopt;
    if (!number || number->scale() < kRiskyScale ||
        number->scale() > kNarrowDigits ||
        number->digits().size() > kNarrowDigits)
      continue;
    edits.Replace({at, at + 1},
                  absl::StrCat("(0", number->digits(), "/1",
                               std::string(number->scale(), '0'), ".0)"));
  }
  return edits.Text();
}

std::string ForWideRun(const Outline& outline, const Decimals& decimals) {
  const Carriers carriers(outline, decimals.names);
  Edits edits(outline);
  const auto wrap = [&](Span span) {
    edits.Wrap(span, "(CAST(", " AS TEXT) COLLATE DECIMAL)");
  };
  for (const Span partner : PartnersOfDecimals(outline, carriers)) {
    // ORDER BY may go by its name.
    if (carriers.IsReference(partner) && !outline[partner.end].Is("AS") &&
        (!outline[partner.end].is_name() || IsKeyword(outline[partner.end])))
      edits.Wrap(partner, "",
                 " AS " + QuoteName(outline[partner.end - 1].Name()));
    wrap(partner);
  }
  for (size_t at = 0; at < outline.tokens().size(); ++at) {
    const Token& token = outline[at];
    if (IsWideLiteral(token)) {
      const bool negated =
          outline[at - 1].Is("-") && !EndsOperand(outline[at - 2]);
      const Span span{negated ? at - 1 : at, at + 1};
      edits.Replace(span,
                    absl::StrCat("'", negated ? "-" : "", token.text, "'"));
      wrap(span);
    }
    if (decimals.wide_parameters.contains(at)) wrap({at, at + 1});
    if (const Span span{at, carriers.EndOf(at)}; carriers.ColumnOf(at)) {
      if (OrdersRange(outline, span)) edits.Wrap(span, "CAST(", " AS REAL)");
      // Otherwise a column on the left would bring its own collation.
      const bool on_right =
          outline[at - 1].IsAny({"=", "==", "<>", "!=", "<", "<=", ">",
                                 ">=", "IS", "NOT", "BETWEEN", "AND"}) ||
          (outline[at - 1].Is("SELECT") && outline[at - 3].Is("IN"));
      if (on_right && carriers.IsReference(span))
        edits.Wrap(span, "", " COLLATE DECIMAL");
    }
    if (!carriers.NeedsWrapping(at)) continue;
    wrap({at, carriers.EndOf(at)});
    if (token.Is("SUM")) edits.Replace({at, at + 1}, "wide_sum");
    if (!token.IsAny({"MIN", "MAX", "NULLIF"})) continue;
    // These compare their arguments, as they come.
    if (const std::vector<Span> arguments = carriers.ArgumentsOf(at);
        arguments.size() > 1) {
      for (const Span argument : arguments) wrap(argument);
    }
  }
  return edits.Text();
}

std::string ForTyping(const Outline& outline, const Decimals& decimals) {
  const Carriers carriers(outline, decimals.names);
  Edits edits(outline);
  // Without its aggregates a query might not be allowed its HAVING.
  bool in_list = false;
  for (size_t at = 0; at < outline.tokens().size(); ++at) {
    if (outline[at].IsAny({"SELECT", "FROM"}))
      in_list = outline[at].Is("SELECT");
    if (!in_list || (!outline[at + 1].Is("(") && !outline[at].Is("CASE")) ||
        outline[at].Is("("))
      continue;
    std::optional<Span> column = carriers.ColumnOf(at);
    if (!column && outline[at].IsAny({"MIN", "MAX"}) &&
        carriers.IsReference({at + 2, outline[at + 1].partner})) {
      column = {at + 2, outline[at + 1].partner};
    }
    if (!column) continue;
    const Span whole{at, carriers.EndOf(at)};
    edits.Replace(whole, absl::StrCat(" ", edits.Original(*column), " "));
    at = whole.end - 1;
  }
  return edits.Text();
}

std::string WithJoinedName(const Outline& outline, const TableName& name) {
  Edits edits(outline);
  for (size_t at = 0; at < outline.tokens().size(); ++at) {
    const std::optional<TableName> pair = outline.PairAt(at);
    if (pair && absl::EqualsIgnoreCase(pair->database, name.database) &&
        absl::EqualsIgnoreCase(pair->table, name.table)) {
      edits.Replace({at, at + 3}, QuoteName(name.ToString()));
    }
  }
  return edits.Text();
}

}  // namespace dsline::sql
