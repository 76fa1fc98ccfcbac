// Reading, changing and searching dynamic arrays in place.
#include <algorithm>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "backends/multivalue/basic/runtime/intrinsics.h"
#include "backends/multivalue/formulas/function_tables.h"
#include "common/status.h"

namespace dsline::multivalue::basic {
namespace {

using ArrayElement = IndexedText::Element;

// The positions in the operands from `first` on. A 0 ends the address.
Address AddressFrom(Operands o, size_t first) {
  Address address = {o.Integer(first), o.Integer(first + 1),
                     o.Integer(first + 2)};
  if (address[1] == 0) address[2] = 0;
  return address;
}

// For a change. QM takes attribute 0 as the first; Pick takes it as the whole.
Address AddressToChange(Operands o, size_t first) {
  Address address = AddressFrom(o, first);
  if (address[0] == 0 && o.modes().dialect == Dialect::kQm) address[0] = 1;
  return address;
}

// (array, positions...)
void ExtractElement(Operands o) {
  const Address address = AddressFrom(o, 1);
  IndexedText& array = o.Array(0);
  const bool nothing = address[0] == 0 && o.modes().dialect == Dialect::kQm;
  o.Return(nothing ? "" : array.View(array.Find(address)));
}

// (array, positions...): DCOUNT of an element, by the mark of the level below.
void CountElements(Operands o) {
  const Address address = AddressFrom(o, 1);
  IndexedText& array = o.Array(0);
  const size_t level = o.size() - 1;
  const bool nothing = address[0] == 0 && o.modes().dialect == Dialect::kQm;
  const absl::string_view text = nothing ? "" : array.View(array.Find(address));
  if (text.empty()) return o.ReturnWhole(0);
  o.ReturnCount(1 +
                (address[level - 1] == 0
                     ? std::count(text.begin(), text.end(), MarkOfLevel(level))
                     : array.CountMarks(address, level)));
}

void Edit(Operands o, IndexedText& array, size_t at, size_t removed,
          absl::string_view added) {
  const size_t size = array.view().size();
  // Moving bytes is several times as quick as searching them.
  if (o.machine().MayGrow(size - removed + added.size(), added.size()) &&
      (added.size() == removed || o.machine().Search((size - at) / 4)))
    array.Splice(at, removed, added);
}

// Adds an element that does not exist yet, with the marks that lead to it.
void Extend(Operands o, IndexedText& array, const Address& address,
            const ArrayElement& place, absl::string_view text) {
  std::array<size_t, 3> marks{};
  marks[place.level] = place.missing_marks;
  if (address[place.level] < 0 && place.parent_begin != place.parent_end &&
      !(o.modes().reuses_last_mark &&
        array.view()[place.end - 1] == MarkOfLevel(place.level)))
    marks[place.level] = 1;
  for (size_t level = place.level + 1; level < marks.size(); ++level)
    marks[level] = static_cast<size_t>(std::max(address[level], 1) - 1);
  if (!o.machine().MayGrow(marks[0] + marks[1] + marks[2], 0)) return;
  // No operand of a change uses this buffer.
  std::string& added = o.machine().Buffer(o.size()).Rewrite();
  added.clear();
  for (size_t level = place.level; level < marks.size(); ++level) {
    if (marks[level] > 0) added.append(marks[level], MarkOfLevel(level));
  }
  added.append(text.data(), text.size());
  Edit(o, array, place.end, 0, added);
}

// These three take (variable, new element, positions...), less the element for
// the last.
void ReplaceElement(Operands o) {
  const Address address = AddressToChange(o, 2);
  IndexedText& array = o.Editable(0);
  const ArrayElement place = array.Find(address);
  if (!place.exists) return Extend(o, array, address, place, o.Text(1));
  Edit(o, array, place.begin, place.end - place.begin, o.Text(1));
}

void InsertElement(Operands o) {
  Address address = AddressFrom(o, 2);
  if (address[0] == 0) address[0] = 1;
  IndexedText& array = o.Editable(0);
  const ArrayElement place = array.Find(address);
  if (!place.exists) return Extend(o, array, address, place, o.Text(1));
  std::string added(o.Text(1));
  // QM takes an empty last element for none.
  if (place.parent_end !=
      (o.modes().dialect == Dialect::kQm ? place.begin : place.parent_begin))
    added += MarkOfLevel(place.level);
  Edit(o, array, place.begin, 0, added);
}

void DeleteElement(Operands o) {
  const Address address = AddressToChange(o, 1);
  IndexedText& array = o.Editable(0);
  ArrayElement place = array.Find(address);
  if (!place.exists || address[0] == 0) return;
  if (place.end < place.parent_end) {
    ++place.end;
  } else if (place.begin > place.parent_begin) {
    --place.begin;
  }
  Edit(o, array, place.begin, place.end - place.begin, "");
}

// (array, wanted, position, order, attribute, value, subvalue). The search
// starts at that address, and stays at its level.
void Locate(Operands o) {
  const absl::string_view wanted = o.Text(1);
  const std::string order = absl::AsciiStrToUpper(o.Text(3));
  const int direction = absl::StartsWith(order, "A")   ? 1
                        : absl::StartsWith(order, "D") ? -1
                                                       : 0;
  const bool right = direction != 0 && order.size() > 1 && order[1] != 'L';
  Address address = AddressFrom(o, 4);
  address[0] = std::max(address[0], 1);
  const size_t level = address[2] > 0 ? 2 : address[1] > 0 ? 1 : 0;
  std::fill(address.begin() + static_cast<int>(level) + 1, address.end(), 0);
  IndexedText& array = o.Array(0);
  const ArrayElement start = array.Find(address);
  const bool ignores_case = o.machine().ignores_case();
  const char mark = MarkOfLevel(level);
  absl::string_view rest =
      array.view().substr(start.begin, start.parent_end - start.begin);
  const size_t size = rest.size();
  int64_t position = address[level];
  bool found = false;
  while (start.exists) {
    const absl::string_view element = rest.substr(0, rest.find(mark));
    const int comparison =
        right ? CompareRightJustified(element, wanted, ignores_case)
        : direction == 0 && element.size() != wanted.size()
            ? 1
            : CompareText(element, wanted, ignores_case);
    found = comparison == 0;
    // An empty last element is where a new one goes.
    const bool vacant =
        rest.empty() && (o.modes().dialect == Dialect::kQm ||
                         start.parent_begin == start.parent_end);
    if (found || vacant || comparison * direction > 0) break;
    ++position;
    if (element.size() == rest.size()) {
      rest = "";
      break;
    }
    rest.remove_prefix(element.size() + 1);
  }
  o.machine().Spend((size - rest.size()) / 8);
  o[2].SetWhole(position);
  o.ReturnWhole(found ? kThen : kElse);
}

// (array, wanted, which occurrence, attribute, value, subvalue). With kWithin,
// the element need only contain what is wanted.
template <bool kWithin>
void FindElement(Operands o) {
  const bool folds = o.machine().ignores_case();
  const std::string wanted =
      folds ? absl::AsciiStrToUpper(o.Text(1)) : std::string(o.Text(1));
  const std::string folded = folds ? absl::AsciiStrToUpper(o.Text(0)) : "";
  absl::string_view rest = folds ? folded : o.Text(0);
  if (!o.machine().Spend(rest.size() / 4)) return;
  int left = std::max(o.Integer(2), 1);
  for (std::array<int64_t, 3> address = {1, 1, 1};;) {
    const absl::string_view element =
        rest.substr(0, rest.find_first_of("\xFC\xFD\xFE"));
    if ((kWithin ? functions::Search(element, wanted, 0) != std::string::npos
                 : element == wanted) &&
        --left == 0) {
      for (size_t at = 3; at < o.size(); ++at) o[at].SetWhole(address[at - 3]);
      return o.ReturnWhole(kThen);
    }
    if (element.size() == rest.size()) return o.ReturnWhole(kElse);
    const int level = kAttributeMark - rest[element.size()];
    ++address[level];
    std::fill(address.begin() + level + 1, address.end(), 1);
    rest.remove_prefix(element.size() + 1);
  }
}

// (variable, code of the mark that ends the element)
void RemoveNext(Operands o) {
  Value& variable = o[0];
  if (variable.kind() != Value::kText) o.Editable(0);
  const absl::string_view text = variable.view();
  const size_t begin = std::min<size_t>(variable.remove_position, text.size());
  size_t end = begin;
  while (end < text.size() && (text[end] & 0xFF) < (kTextMark & 0xFF)) ++end;
  variable.remove_position = static_cast<uint32_t>(end + 1);
  o.Return(text.substr(begin, end - begin));
  o[1].SetWhole(end == text.size() ? 0 : 256 - (text[end] & 0xFF));
}

constexpr Intrinsic kArrayIntrinsics[] = {
    {"EXTRACT", 2, 4, ExtractElement},
    {"count elements", 2, 3, CountElements},
    {"replace", 3, 5, ReplaceElement, 1},
    {"insert", 3, 5, InsertElement, 1},
    {"delete", 2, 4, DeleteElement, 1},
    {"locate", 7, 7, Locate, 0b100},
    {"find", 4, 6, FindElement<false>, 0b111000},
    {"find within", 4, 6, FindElement<true>, 0b111000},
    {"REMOVE", 2, 2, RemoveNext, 0b11},
    {"GETREM", 1, 1, [](Operands o) { o.ReturnWhole(o[0].remove_position); }},
    {"set remove position", 2, 2,
     [](Operands o) {
       const int position = std::max(o.Integer(1), 0);
       o.Editable(0);
       o[0].remove_position = position;
     },
     1},
};

}  // namespace

absl::Span<const Intrinsic> ArrayIntrinsics() { return kArrayIntrinsics; }

}  // namespace dsline::multivalue::basic
