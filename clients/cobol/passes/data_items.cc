#include "clients/cobol/passes/data_items.h"

#include <algorithm>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"

namespace dsline::cobol {
namespace {

// Far above any real size, and low enough for sums and products not to
// overflow.
constexpr int64_t kLargestSize = 1'000'000'000;

int64_t CountIn(absl::string_view digits) {
  int64_t count = 0;
  return absl::SimpleAtoi(digits, &count)
             ? std::clamp<int64_t>(count, 0, kLargestSize)
             : 1;
}

void ReadPicture(absl::string_view picture, DataItem& item) {
  bool after_point = false;
  for (size_t at = 0; at < picture.size(); ++at) {
    const char symbol = picture[at];
    int64_t count = 1;
    if (picture.substr(at + 1, 1) == "(") {
      const size_t close = std::min(picture.find(')', at), picture.size());
      count = CountIn(picture.substr(at + 2, close - at - 2));
      at = close;
    }
    item.is_signed = item.is_signed || symbol == 'S';
    after_point = after_point || symbol == 'V';
    if (absl::StrContains("SVP", symbol)) continue;
    item.characters = std::min(item.characters + count, kLargestSize);
    if (symbol == '9') {
      item.digits = std::min(item.digits + count, kLargestSize);
      item.decimals += after_point ? count : 0;
    } else {
      (absl::StrContains("XA", symbol) ? item.has_text : item.is_edited) = true;
    }
  }
}

void ReadUsage(const Token& word, DataItem& item) {
  const auto set = [&](DataItem::Usage usage, int size = 0) {
    item.usage = usage;
    item.fixed_size = size;
  };
  if (word.Is("DISPLAY")) set(DataItem::kDisplay);
  if (word.IsAny({"COMP", "COMPUTATIONAL", "BINARY", "COMP-4", "COMP-5"}))
    set(DataItem::kBinary);
  if (word.IsAny({"COMP-3", "COMPUTATIONAL-3", "PACKED-DECIMAL"}))
    set(DataItem::kPacked);
  if (word.Is("INDEX")) set(DataItem::kIndex, 4);
  if (word.IsAny({"COMP-1", "FLOAT-SHORT"})) set(DataItem::kReal, 4);
  if (word.IsAny({"COMP-2", "FLOAT-LONG"})) set(DataItem::kReal, 8);
  if (word.Is("POINTER")) set(DataItem::kPointer, 8);
}

bool StartsClause(const Token& word) {
  DataItem probe{.usage = DataItem::kIndex, .fixed_size = -1};
  ReadUsage(word, probe);
  return probe.fixed_size >= 0 ||
         word.IsAny({"BLANK", "EXTERNAL", "GLOBAL", "IS", "JUST", "JUSTIFIED",
                     "OCCURS", "PIC", "PICTURE", "REDEFINES", "SIGN", "SYNC",
                     "SYNCHRONIZED", "USAGE", "VALUE", "VALUES", "ASCENDING",
                     "DESCENDING", "DEPENDING"});
}

// Reads the clauses of an entry, and appends it and its indexes to `items`.
void ReadEntry(const Tokens& tokens, DataItem item,
               std::vector<DataItem>& items) {
  size_t at = item.start + 1;
  if (tokens[at].kind == Token::kWord && !StartsClause(tokens[at])) {
    if (!tokens[at].Is("FILLER")) item.name = tokens[at].text;
    ++at;
  }
  std::vector<DataItem> indexes;
  for (bool in_indexes = false; at < item.period; ++at) {
    const Token& token = tokens[at];
    in_indexes = token.Is("INDEXED") || (in_indexes && !StartsClause(token));
    if (in_indexes && !token.IsAny({"INDEXED", "BY"}))
      indexes.push_back(
          {.level = 77, .name = token.text, .usage = DataItem::kIndex});
    if (token.kind == Token::kPicture) ReadPicture(token.text, item);
    ReadUsage(token, item);
    item.has_separate_sign = item.has_separate_sign || token.Is("SEPARATE");
    item.redefines = item.redefines || token.Is("REDEFINES");
    if (token.IsAny({"SYNC", "SYNCHRONIZED"})) item.synchronized = at;
    if (token.Is("OCCURS") || (item.is_table && token.Is("TO"))) {
      item.is_table = true;
      item.occurrences = CountIn(tokens[at + 1].text);
    }
  }
  items.push_back(std::move(item));
  items.insert(items.end(), indexes.begin(), indexes.end());
}

class Aligner {
 public:
  Aligner(const std::vector<DataItem>& items, int boundary, Tokens& tokens)
      : items_(items),
        boundary_(boundary),
        tokens_(tokens),
        members_(items.size()) {
    for (size_t index = 0; index < items.size(); ++index) {
      if (const auto parent = items[index].parent;
          parent && items[index].level < 50)
        members_[*parent].push_back(index);
    }
  }

  void Run() {
    for (size_t index = 0; index < items_.size(); ++index) {
      if (!items_[index].parent) Place(index, 0);
    }
  }

 private:
  struct Placed {
    int64_t start;
    int64_t end;
    // Whether it is, or holds, an item that is aligned.
    bool aligned;
    // The period of its last entry.
    size_t period;
  };

  // A FILLER entry that leads from `offset` to the next boundary, if one is
  // needed.
  std::string Slack(int64_t& offset, int level) const {
    const int64_t size = (boundary_ - offset % boundary_) % boundary_;
    offset += size;
    return size == 0 ? ""
                     : absl::StrCat(" ", level, " FILLER PIC X(", size, "). ");
  }

  Placed Place(size_t index, int64_t offset) {
    const DataItem& item = items_[index];
    Placed placed{offset, offset, false, item.period};
    if (const auto word = item.synchronized) {
      tokens_[*word].replacement = "";
      if (tokens_[*word + 1].IsAny({"LEFT", "RIGHT"}))
        tokens_[*word + 1].replacement = "";
      placed.aligned =
          item.usage == DataItem::kBinary || item.usage == DataItem::kIndex;
    }
    if (!item.is_group) {
      if (placed.aligned && !item.redefines)
        tokens_[item.start].before += Slack(placed.start, item.level);
      placed.end = placed.start + item.ElementarySize();
    }
    int64_t last_start = offset;
    for (const size_t member : members_[index]) {
      const Placed inner =
          Place(member, items_[member].redefines ? last_start : placed.end);
      last_start = inner.start;
      placed = {offset, std::max(placed.end, inner.end),
                placed.aligned || inner.aligned, inner.period};
    }
    int64_t size = std::min(placed.end - placed.start, kLargestSize);
    // Each occurrence must be aligned as the first is.
    if (item.is_table && placed.aligned && !members_[index].empty())
      tokens_[LastPeriod(placed.period)].after +=
          Slack(size, items_[members_[index][0]].level);
    placed.end = placed.start + std::min(size * item.occurrences, kLargestSize);
    return placed;
  }

  // Passes over the condition-names that follow an entry.
  size_t LastPeriod(size_t period) const {
    while (tokens_[period + 1].Is("88")) {
      const auto next = std::find_if(
          tokens_.begin() + period + 1, tokens_.end(),
          [](const Token& token) { return token.kind == Token::kPeriod; });
      if (next == tokens_.end()) break;
      period = next - tokens_.begin();
    }
    return period;
  }

  const std::vector<DataItem>& items_;
  const int boundary_;
  Tokens& tokens_;
  std::vector<std::vector<size_t>> members_;
};

}  // namespace

int64_t DataItem::ElementarySize() const {
  if (usage == kBinary) return digits <= 4 ? 2 : digits <= 9 ? 4 : 8;
  if (usage == kPacked) return digits / 2 + 1;
  if (usage != kDisplay) return fixed_size;
  return characters + (is_signed && has_separate_sign ? 1 : 0);
}

std::vector<DataItem> ReadDataItems(const Tokens& tokens, size_t begin,
                                    size_t end) {
  std::vector<DataItem> items;
  // The last entry, and the groups that hold it.
  std::vector<size_t> open;
  for (size_t start = begin, period = begin; period < end; ++period) {
    if (tokens[period].kind != Token::kPeriod) continue;
    DataItem item{.start = std::exchange(start, period + 1), .period = period};
    const Token& first = tokens[item.start];
    if (first.Is("PROCEDURE")) break;
    if (first.kind != Token::kWord || first.text.size() > 2 ||
        !absl::SimpleAtoi(first.text, &item.level) || item.level < 1)
      continue;
    const int depth = item.level == 66 || item.level == 77 ? 1 : item.level;
    while (item.level != 88 && !open.empty() &&
           (depth == 1 || items[open.back()].level >= depth))
      open.pop_back();
    if (!open.empty()) {
      DataItem& parent = items[open.back()];
      item.parent = open.back();
      parent.is_group = parent.is_group || item.level != 88;
      item.usage = parent.usage;
      item.fixed_size = parent.fixed_size;
      item.has_separate_sign = parent.has_separate_sign;
    }
    if (item.level != 88) open.push_back(items.size());
    ReadEntry(tokens, std::move(item), items);
  }
  return items;
}

void AlignItems(const std::vector<DataItem>& items, int boundary,
                Tokens& tokens) {
  Aligner(items, boundary, tokens).Run();
}

}  // namespace dsline::cobol
