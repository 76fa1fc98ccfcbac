#include "gateway/sql/rewrite.h"

#include <sqlite3.h>

#include <algorithm>
#include <optional>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "gateway/sql/numbers.h"

namespace dsline::sql {
namespace {

// Of tokens, without the last.
struct Span {
  size_t begin;
  size_t end;
};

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

bool IsKeyword(const Token& token) {
  return token.kind == Token::kWord &&
         sqlite3_keyword_check(token.text.data(),
                               static_cast<int>(token.text.size())) != 0;
}

bool EndsOperand(const Token& token) {
  return token.kind == Token::kSymbol
             ? token.Is(")")
             : !IsKeyword(token) || token.IsAny({"END", "NULL"});
}

bool IsWideLiteral(const Token& token) {
  int64_t whole = 0;
  if (token.kind != Token::kNumber || absl::SimpleAtoi(token.text, &whole))
    return false;
  const std::optional<Decimal> number = Decimal::Parse(token.text);
  return number && !ToNarrow(*number);
}

// Finds the expressions that pass on the values of a decimal column.
class Carriers {
 public:
  Carriers(const Outline& outline, std::set<std::string> names)
      : words_(outline), names_(std::move(names)) {
    // An alias can be of another alias, in a query that comes before or after.
    constexpr int kMostRounds = 8;
    size_t known = 0;
    for (int round = 0; round < kMostRounds && known != names_.size();
         ++round) {
      known = names_.size();
      for (size_t at = 1; at < outline.tokens().size(); ++at) AddAlias(at);
    }
  }

  // Where the column, call, CASE or parenthesis that starts here ends.
  size_t EndOf(size_t at) const {
    if (words_[at].IsAny({"(", "CASE"})) return words_[at].partner + 1;
    if (!words_[at + 1].Is("(")) {
      while (words_.PairAt(at)) at += 2;
      return at + 1;
    }
    size_t end = words_[at + 1].partner + 1;
    if (words_[end].Is("FILTER") && words_[end + 1].Is("("))
      end = words_[end + 1].partner + 1;
    return words_[end].Is("OVER") && end + 1 < words_.tokens().size()
               ? words_[end + 1].partner + 1
               : end;
  }

  bool IsReference(Span span) const {
    return words_[span.begin].is_name() &&
           !words_[span.begin].IsAny({"CASE", "NULL"}) &&
           !words_[span.begin + 1].Is("(") && EndOf(span.begin) == span.end;
  }

  std::vector<Span> ArgumentsOf(size_t call) const {
    const size_t close = words_[call + 1].partner;
    std::vector<Span> arguments = {
        {call + (words_[call + 2].IsAny({"DISTINCT", "ALL"}) ? 3 : 2), close}};
    for (size_t at = call + 2; at < close; at = words_[at].partner + 1) {
      if (!words_[at].Is(",")) continue;
      arguments.back().end = at;
      arguments.push_back({at + 1, close});
    }
    return arguments;
  }

  // The decimal column that the expression which starts here passes on.
  std::optional<Span> ColumnOf(size_t at) const {
    const Token& first = words_[at];
    const Span whole{at, EndOf(at)};
    if (IsReference(whole)) {
      return names_.contains(
                 absl::AsciiStrToUpper(words_[whole.end - 1].Name()))
                 ? std::optional(whole)
                 : std::nullopt;
    }
    if (first.Is("(")) {
      if (!words_[at + 1].Is("SELECT")) return Passing({at + 1, first.partner});
      const size_t result = at + (words_[at + 2].Is("DISTINCT") ? 3 : 2);
      return words_[EndOf(result)].IsAny({"FROM", "AS", ")"}) ? ColumnOf(result)
                                                              : std::nullopt;
    }
    for (const Span result : ResultsOf(at)) {
      if (const std::optional<Span> column = Passing(result)) return column;
    }
    return std::nullopt;
  }

  bool NeedsWrapping(size_t at) const {
    const size_t end = EndOf(at);
    if (!words_[at].Is("(")) return !IsReference({at, end}) && ColumnOf(at);
    // Elsewhere a subquery could be a table.
    const auto compares = [](const Token& token) {
      return token.IsAny(
          {"=", "==", "<>", "!=", "<", "<=", ">", ">=", "BETWEEN"});
    };
    return words_[at + 1].Is("SELECT") &&
           !words_[at - 1].IsAny({"IN", "EXISTS"}) &&
           (compares(words_[at - 1]) || compares(words_[end])) && ColumnOf(at);
  }

 private:
  std::optional<Span> Passing(Span span) const {
    return span.begin < span.end && EndOf(span.begin) == span.end
               ? ColumnOf(span.begin)
               : std::nullopt;
  }

  // The parts of a call or a CASE that can be its value.
  std::vector<Span> ResultsOf(size_t at) const {
    std::vector<Span> results;
    if (words_[at].Is("CASE")) {
      for (size_t each = at + 1; each < words_[at].partner;
           each = words_[each].partner + 1) {
        if (words_[each].IsAny({"THEN", "ELSE"}) &&
            words_[EndOf(each + 1)].IsAny({"WHEN", "ELSE", "END"}))
          results.push_back({each + 1, EndOf(each + 1)});
      }
    } else if (words_[at + 1].Is("(") &&
               words_[at].IsAny({"SUM", "MIN", "MAX", "COALESCE", "IFNULL",
                                 "NULLIF", "IIF", "FIRST_VALUE", "LAST_VALUE",
                                 "NTH_VALUE", "LAG", "LEAD"})) {
      results = ArgumentsOf(at);
      if (words_[at].Is("IIF")) results.erase(results.begin());
      if (words_[at].IsAny({"NULLIF", "NTH_VALUE", "LAG", "LEAD"}))
        results.resize(1);
    }
    return results;
  }

  void AddAlias(size_t at) {
    if (!words_[at - 1].IsAny({"SELECT", "DISTINCT", ","})) return;
    const size_t end = EndOf(at);
    const bool declared = words_[end].Is("AS");
    const Token& alias = words_[declared ? end + 1 : end];
    if (alias.is_name() && (declared || !IsKeyword(alias)) && ColumnOf(at))
      names_.insert(absl::AsciiStrToUpper(alias.Name()));
  }

  const Outline& words_;
  std::set<std::string> names_;
};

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
