#ifndef DSLINE_CLIENTS_COBOL_PASSES_UNIT_H_
#define DSLINE_CLIENTS_COBOL_PASSES_UNIT_H_

#include <map>
#include <set>
#include <string>
#include <vector>

#include "clients/cobol/passes/data_items.h"
#include "clients/cobol/source/token.h"

namespace dsline::cobol {

// One program among a file's tokens, from its PROGRAM-ID up to the next. The
// passes of the translator read it and edit its tokens through this class. Any
// index may be given: those beyond the tokens mean the last, of kind kEnd.
class Unit {
 public:
  // `outer` is the program that holds this one, or null. It, `tokens` and
  // `findings` must outlive the unit.
  Unit(Tokens& tokens, size_t begin, size_t end, const Unit* outer,
       Findings& findings);

  size_t begin() const { return begin_; }
  size_t end() const { return end_; }
  const Unit* outer() const { return outer_; }
  const std::vector<DataItem>& items() const { return items_; }
  Token& operator[](size_t at) const {
    return tokens_[std::min(at, tokens_.size() - 1)];
  }

  // The index of the first such word from `at` on, or end().
  size_t Find(absl::string_view word, size_t at) const;

  // Whether a statement starts here.
  bool IsVerb(size_t at) const;
  // Where the statement that starts at `verb` ends, or a phrase of it such as
  // ON SIZE ERROR or AT END begins.
  size_t EndOfStatement(size_t verb) const;
  // Where the literal, function or identifier that starts here ends, with its
  // qualifiers and parentheses.
  size_t EndOfOperand(size_t at) const;

  // The item that the identifier names; null if it is not declared.
  const DataItem* ItemAt(size_t at) const;
  // Whether the operand is a number. With `or_edited`, an item that takes a
  // number and edits it counts too.
  bool IsNumeric(size_t at, bool or_edited = false) const;

  // The tokens from `from` up to `to`, as they have been translated so far.
  std::string Text(size_t from, size_t to) const;
  // Puts `text` in the place of those tokens.
  void Replace(size_t from, size_t to, std::string text) const;

  void Report(Finding::Kind kind, size_t at, std::string text) const;

  // Adds an entry to WORKING-STORAGE, unless it has been added.
  void Declare(const std::string& entry) { declarations_.insert(entry); }
  // Writes those entries into the tokens. Call once, last.
  void InsertDeclarations() const;

  // Returns the name of an item for results that nobody wants.
  std::string Scratch();

  // The name that SPECIAL-NAMES gives the condition code, here or in an outer
  // program; or empty.
  std::string condition_code;

 private:
  bool IsWithin(const DataItem& item, size_t qualifier) const;

  Tokens& tokens_;
  const size_t begin_;
  const size_t end_;
  const Unit* const outer_;
  Findings& findings_;
  const std::vector<DataItem> items_;
  std::multimap<std::string, size_t> by_name_;
  std::set<std::string> declarations_;
};

// Bytes as a hexadecimal literal.
std::string HexLiteral(absl::string_view bytes);

}  // namespace dsline::cobol

#endif  // DSLINE_CLIENTS_COBOL_PASSES_UNIT_H_
