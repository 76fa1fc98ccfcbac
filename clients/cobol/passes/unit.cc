#include "clients/cobol/passes/unit.h"

#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"

namespace dsline::cobol {

Unit::Unit(Tokens& tokens, size_t begin, size_t end, const Unit* outer,
           Findings& findings)
    : tokens_(tokens),
      begin_(begin),
      end_(end),
      outer_(outer),
      findings_(findings),
      items_(ReadDataItems(tokens, begin, end)) {
  for (size_t index = 0; index < items_.size(); ++index)
    by_name_.emplace(items_[index].name, index);
}

size_t Unit::Find(absl::string_view word, size_t at) const {
  while (at < end_ && !tokens_[at].Is(word)) ++at;
  return std::min(at, end_);
}

bool Unit::IsVerb(size_t at) const {
  const Token& token = (*this)[at];
  if (token.Is("NEXT")) return (*this)[at + 1].Is("SENTENCE");
  if (token.Is("ENTRY")) return (*this)[at + 1].kind == Token::kLiteral;
  return token.IsAny(
      {"ACCEPT",  "ADD",     "ALTER",    "CALL",         "CANCEL",
       "CLOSE",   "COMPUTE", "CONTINUE", "COPY",         "DELETE",
       "DISPLAY", "DIVIDE",  "EVALUATE", "EXAMINE",      "EXCLUSIVE",
       "EXIT",    "GO",      "GOBACK",   "IF",           "INITIALIZE",
       "INSPECT", "MERGE",   "MOVE",     "MULTIPLY",     "OPEN",
       "PERFORM", "READ",    "RELEASE",  "RETURN",       "REWRITE",
       "SEARCH",  "SEEK",    "SET",      "SORT",         "START",
       "STOP",    "STRING",  "SUBTRACT", "UN-EXCLUSIVE", "UNSTRING",
       "WRITE"});
}

size_t Unit::EndOfStatement(size_t verb) const {
  size_t at = verb + 1;
  for (; at < end_; ++at) {
    const Token& token = tokens_[at];
    const Token& word = token.Is("NOT") ? (*this)[at + 1] : token;
    const bool ends_scope =
        token.kind == Token::kWord && absl::StartsWith(token.text, "END-") &&
        ItemAt(at) == nullptr &&
        token.IsAny(
            {"END-ACCEPT", "END-ADD",      "END-CALL",     "END-COMPUTE",
             "END-DELETE", "END-DISPLAY",  "END-DIVIDE",   "END-EVALUATE",
             "END-IF",     "END-MULTIPLY", "END-PERFORM",  "END-READ",
             "END-RETURN", "END-REWRITE",  "END-SEARCH",   "END-START",
             "END-STRING", "END-SUBTRACT", "END-UNSTRING", "END-WRITE"});
    const bool is_key_phrase =
        tokens_[verb].IsAny({"SORT", "MERGE"}) && word.Is("ON");
    if (token.kind == Token::kPeriod || IsVerb(at) || ends_scope ||
        token.IsAny({"ELSE", "WHEN"}) ||
        (!is_key_phrase &&
         word.IsAny({"AT", "END", "END-OF-PAGE", "EOP", "EXCEPTION", "INVALID",
                     "ON", "OVERFLOW"})))
      break;
  }
  return std::min(at, end_);
}

size_t Unit::EndOfOperand(size_t at) const {
  const Unit& unit = *this;
  if (unit[at].IsAny({"FUNCTION", "ALL"})) ++at;
  // A hexadecimal literal.
  if (unit[at].kind == Token::kWord && unit[at + 1].kind == Token::kLiteral &&
      !unit[at + 1].spaced)
    return at + 2;
  if (unit[at].kind != Token::kWord || unit[at].IsNumber()) return at + 1;
  for (++at; unit[at].IsAny({"OF", "IN"});) at += 2;
  for (int depth = 0; at < end_ && (depth > 0 || unit[at].Is("(")); ++at) {
    if (unit[at].kind == Token::kPeriod) break;
    depth += unit[at].Is("(") ? 1 : unit[at].Is(")") ? -1 : 0;
  }
  return at;
}

bool Unit::IsWithin(const DataItem& item, size_t qualifier) const {
  for (auto group = item.parent; group; group = items_[*group].parent) {
    if ((*this)[qualifier].IsAny({"OF", "IN"}) &&
        (*this)[qualifier + 1].Is(items_[*group].name))
      qualifier += 2;
  }
  // What is left can be the name of a file.
  return !(*this)[qualifier].IsAny({"OF", "IN"}) ||
         !by_name_.contains((*this)[qualifier + 1].text);
}

const DataItem* Unit::ItemAt(size_t at) const {
  if ((*this)[at].kind != Token::kWord) return nullptr;
  for (const Unit* unit = this; unit != nullptr; unit = unit->outer_) {
    const auto [first, last] = unit->by_name_.equal_range((*this)[at].text);
    for (auto named = first; named != last; ++named) {
      const DataItem& item = unit->items_[named->second];
      if (unit->IsWithin(item, at + 1)) return &item;
    }
  }
  return nullptr;
}

bool Unit::IsNumeric(size_t at, bool or_edited) const {
  const Unit& unit = *this;
  if (unit[at].Is("FUNCTION"))
    return !unit[at + 1].IsAny({"CHAR", "CURRENT-DATE", "LOWER-CASE", "REVERSE",
                                "TRIM", "UPPER-CASE", "WHEN-COMPILED"});
  const DataItem* item = ItemAt(at);
  if (item == nullptr)
    return unit[at].IsNumber() || unit[at].Is(condition_code) ||
           unit[at].IsAny(
               {"LENGTH", "RETURN-CODE", "TALLY", "ZERO", "ZEROS", "ZEROES"});
  // A part of an item is text.
  for (size_t inner = at, end = EndOfOperand(at); inner < end; ++inner) {
    if (unit[inner].Is(":")) return false;
  }
  return item->is_number() || (or_edited && item->is_edited && !item->has_text);
}

std::string Unit::Text(size_t from, size_t to) const {
  std::string text;
  for (size_t at = from; at < std::min(to, end_); ++at) {
    const Token& token = tokens_[at];
    absl::StrAppend(&text,
                    at == from          ? ""
                    : token.after_comma ? ", "
                    : token.spaced      ? " "
                                        : "",
                    token.translated());
  }
  return text;
}

void Unit::Replace(size_t from, size_t to, std::string text) const {
  for (size_t at = from; at < std::min(to, end_); ++at)
    tokens_[at].replacement = std::exchange(text, "");
}

void Unit::Report(Finding::Kind kind, size_t at, std::string text) const {
  findings_.push_back({kind, (*this)[at].place, std::move(text)});
}

std::string Unit::Scratch() {
  Declare("01 DSLINE-RESULT PIC S9(9) COMP-5.");
  return "DSLINE-RESULT";
}

void Unit::InsertDeclarations() const {
  if (declarations_.empty()) return;
  const std::string entries = absl::StrJoin(declarations_, " ");
  bool has_data_division = false;
  for (size_t at = begin_; at < end_; ++at) {
    const Token& next = (*this)[at + 1];
    if (!next.IsAny({"SECTION", "DIVISION"})) continue;
    has_data_division = has_data_division || tokens_[at].Is("DATA");
    if (tokens_[at].Is("WORKING-STORAGE")) {
      absl::StrAppend(&(*this)[at + 2].after, " ", entries);
      return;
    }
    if (tokens_[at].IsAny({"LOCAL-STORAGE", "LINKAGE", "PROCEDURE"})) {
      absl::StrAppend(&tokens_[at].before,
                      has_data_division ? "" : "DATA DIVISION. ",
                      "WORKING-STORAGE SECTION. ", entries, " ");
      return;
    }
  }
}

std::string HexLiteral(absl::string_view bytes) {
  return absl::StrCat(
      "X\"", absl::AsciiStrToUpper(absl::BytesToHexString(bytes)), "\"");
}

}  // namespace dsline::cobol
