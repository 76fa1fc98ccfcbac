#ifndef DSLINE_CLIENTS_COBOL_PASSES_DATA_ITEMS_H_
#define DSLINE_CLIENTS_COBOL_PASSES_DATA_ITEMS_H_

#include <optional>
#include <string>
#include <vector>

#include "clients/cobol/source/token.h"

namespace dsline::cobol {

// One entry of a DATA DIVISION.
struct DataItem {
  enum Usage { kDisplay, kBinary, kPacked, kIndex, kReal, kPointer };

  // Whether it is an elementary item that holds a number.
  bool is_number() const {
    return !is_group &&
           (usage != kDisplay || (digits > 0 && !is_edited && !has_text));
  }

  // The size in bytes of one occurrence of an elementary item.
  int64_t ElementarySize() const;

  int level = 0;
  // Empty for FILLER.
  std::string name;
  // The index of the group that holds it, or of the item of a condition-name.
  std::optional<size_t> parent;
  bool is_group = false;
  Usage usage = kDisplay;
  // For usages other than the first three.
  int fixed_size = 0;

  // From its picture.
  int64_t characters = 0;
  int64_t digits = 0;
  int64_t decimals = 0;
  bool is_signed = false;
  bool has_text = false;
  bool is_edited = false;

  bool has_separate_sign = false;
  bool redefines = false;
  int64_t occurrences = 1;
  bool is_table = false;
  // The indexes of its level number, its period, and its SYNCHRONIZED.
  size_t start = 0;
  size_t period = 0;
  std::optional<size_t> synchronized;
};

// Reads the entries among the tokens from `begin` up to `end`. The names of
// indexes come as items of level 77.
std::vector<DataItem> ReadDataItems(const Tokens& tokens, size_t begin,
                                    size_t end);

// Puts FILLER where HP COBOL puts slack bytes, in place of each SYNCHRONIZED.
// `boundary` is 2 or 4.
void AlignItems(const std::vector<DataItem>& items, int boundary,
                Tokens& tokens);

}  // namespace dsline::cobol

#endif  // DSLINE_CLIENTS_COBOL_PASSES_DATA_ITEMS_H_
