#include "sql/syntax/outline.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::sql {

absl::StatusOr<Outline> Outline::Of(absl::string_view sql) {
  constexpr size_t kLongest = 1'000'000;
  constexpr int kDeepest = 64;
  if (sql.size() > kLongest)
    return ResourceExhausted("a statement has at most ", kLongest, " bytes");
  if (absl::StrContains(sql, '\0'))
    return InvalidArgument(
        "the statement has a NUL in it; pass such text as a parameter");
  std::vector<Token> all = Tokenize(sql);
  while (!all.empty() && all.back().Is(";")) all.pop_back();
  Outline outline;
  outline.explains_ = !all.empty() && all[0].Is("EXPLAIN");
  const size_t first =
      !outline.explains_                                          ? 0
      : all.size() > 2 && all[1].Is("QUERY") && all[2].Is("PLAN") ? 3
                                                                  : 1;
  if (first == all.size()) return InvalidArgument("the statement is empty");
  outline.text_ = std::make_unique<const std::string>(all[first].text.begin(),
                                                      all.back().text.end());
  outline.tokens_ = Tokenize(*outline.text_);
  for (const Token& token : outline.tokens_) {
    if (token.Is(";")) return InvalidArgument("give one statement at a time");
    if (token.depth > kDeepest)
      return ResourceExhausted("a statement nests at most ", kDeepest, " deep");
  }
  RETURN_IF_ERROR(outline.Classify());
  return outline;
}

bool Outline::IsOneSelect() const {
  return kind_ == kQuery && tokens_[0].Is("SELECT") &&
         std::none_of(tokens_.begin() + 1, tokens_.end(),
                      [](const Token& token) {
                        return token.IsAny({"SELECT", "VALUES"});
                      });
}

absl::Status Outline::Classify() {
  const Outline& words = *this;
  verb_ = absl::AsciiStrToUpper(words[0].text);
  if (words[0].IsAny({"BEGIN", "COMMIT", "ROLLBACK"}) && !explains_ &&
      (tokens_.size() == 1 ||
       (tokens_.size() == 2 && words[1].IsAny({"TRANSACTION", "WORK"})))) {
    kind_ = words[0].Is("BEGIN")    ? kBegin
            : words[0].Is("COMMIT") ? kCommit
                                    : kRollback;
    return absl::OkStatus();
  }
  const auto is_verb = [](const Token& token) {
    return token.IsAny({"SELECT", "VALUES", "INSERT", "UPDATE", "DELETE"});
  };
  size_t verb = 0;
  while (words[0].Is("WITH") && verb < tokens_.size() && !is_verb(words[verb]))
    verb = words[verb].partner + 1;
  if (!is_verb(words[verb])) {
    return InvalidArgument(
        "a statement is SELECT, VALUES, INSERT, UPDATE, DELETE, BEGIN, COMMIT "
        "or ROLLBACK, and not ",
        Quote(words[0].text));
  }
  verb_ = absl::AsciiStrToUpper(words[verb].text);
  if (words[verb].IsAny({"SELECT", "VALUES"})) return absl::OkStatus();
  if (words[verb + 1].Is("OR") || Has("RETURNING"))
    return InvalidArgument("a change cannot have OR ... or RETURNING");
  const std::optional<TableName> target =
      PairAt(verb + (words[verb].Is("UPDATE") ? 1 : 2));
  if (!target)
    return InvalidArgument("name the table to change as DATABASE.TABLE");
  kind_ = kChange;
  target_ = *target;
  return absl::OkStatus();
}

const Token& Outline::operator[](size_t index) const {
  static constexpr Token kNone;
  return index < tokens_.size() ? tokens_[index] : kNone;
}

bool Outline::Has(absl::string_view word) const {
  return std::any_of(tokens_.begin(), tokens_.end(),
                     [&](const Token& token) { return token.Is(word); });
}

std::optional<TableName> Outline::PairAt(size_t index) const {
  const auto is_name = [](const Token& token) {
    return token.is_name() || token.kind == Token::kString;
  };
  const Outline& words = *this;
  if (!is_name(words[index]) || !words[index + 1].Is(".") ||
      !is_name(words[index + 2]))
    return std::nullopt;
  return TableName{words[index].Name(), words[index + 2].Name()};
}

bool Outline::OnlyShows(absl::string_view column) const {
  const Outline& words = *this;
  // A column list can rename what * gives.
  if (!words[0].Is("SELECT") || Has("NATURAL") || Has("WITH")) return false;
  bool in_first_list = true;
  for (size_t index = 0; index < tokens_.size(); ++index) {
    const Token& token = tokens_[index];
    if (token.depth == 0 && token.Is("FROM")) in_first_list = false;
    if (token.Is("*") && token.depth > 0 &&
        words[index - 1].IsAny({"SELECT", "DISTINCT", ",", "."}))
      return false;
    if (!token.is_name() || !absl::EqualsIgnoreCase(token.Name(), column))
      continue;
    size_t start = index;
    while (words[start - 1].Is(".")) start -= 2;
    if (!in_first_list || token.depth > 0 ||
        !words[start - 1].IsAny({"SELECT", "DISTINCT", ","}) ||
        !words[index + 1].IsAny({",", "FROM"}))
      return false;
  }
  return true;
}

}  // namespace dsline::sql
