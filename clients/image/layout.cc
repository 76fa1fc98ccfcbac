#include "clients/image/layout.h"

#include <cstdlib>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "common/text/text.h"

namespace dsline::classic {
namespace {

constexpr size_t kLongestName = 16;
constexpr int kMaxListItems = 255;
// The high byte of the highest item number.
constexpr unsigned char kHighestHighByte = 4;

template <typename Definitions>
absl::flat_hash_map<std::string, int> IndexOf(const Definitions& definitions) {
  absl::flat_hash_map<std::string, int> index;
  for (int i = 0; i < definitions.size(); ++i) {
    if (absl::StartsWith(definitions[i].name(), "?")) continue;
    index[definitions[i].name()] = index[absl::StrCat(i + 1)] = i;
  }
  return index;
}

size_t ItemSize(const v1::ImageItem& item) {
  const size_t units = item.length() * item.count();
  const char type = item.type()[0];
  if (type == 'P') return units / 2;
  return type == 'U' || type == 'X' || type == 'Z' ? units : 2 * units;
}

// A letter for each part of the buffer: t two characters, h a halfword, w a
// word. The last letter holds for the rest.
absl::string_view InfoShape(int mode) {
  switch (mode) {
    case 102:
      return "ttttttttth";
    case 202:
    case 205:
      return "ttttttttthhhhwwwwwwh";
    case 207:
      return "hhw";
    case 208:
      return "w";
    case 401:
    case 403:
      return "tttthhhwwthht";
    case 402:
      return "hhwhttttttttth";
    case 404:
      return "hhhhhhhttttwwh";
    case 406:
      return "tttttttttttttthth";
    default:
      return "h";
  }
}

}  // namespace

Layout::Layout(v1::ImageSchema schema, bool host_reals)
    : schema_(std::move(schema)),
      sets_(IndexOf(schema_.sets())),
      items_(IndexOf(schema_.items())) {
  if (host_reals) reals_.emplace();
}

Named Layout::ReadName(const Argument& argument, const Index& index) {
  const unsigned char high = argument.Byte(argument.little_endian() ? 1 : 0);
  // In little-endian order the number 65 and the C string "A" are the same
  // bytes.
  const std::string letter = absl::AsciiStrToUpper(argument.Bytes(1));
  const bool one_letter_name = argument.little_endian() && high == 0 &&
                               absl::ascii_isalpha(letter[0]) &&
                               index.contains(letter);
  // Programs hand back DBINFO's numbers with their signs.
  const bool number =
      high <= kHighestHighByte || high >= 0xFF - kHighestHighByte;
  Named named{
      number && !one_letter_name
          ? absl::StrCat(std::abs(argument.Half()))
          : absl::AsciiStrToUpper(Printable(argument.Text(kLongestName)))};
  if (const auto found = index.find(named.text); found != index.end())
    named.index = found->second;
  if (!named.known() && letter == "@") named.text = letter;
  return named;
}

Named Layout::ReadSet(const Argument& argument) const {
  return ReadName(argument, sets_);
}

Named Layout::ReadItem(const Argument& argument) const {
  return ReadName(argument, items_);
}

void Layout::AddToList(const std::string& name, List& list) const {
  const auto found = items_.find(name);
  if (found == items_.end()) list.items.reset();
  if (list.items) list.items->push_back(found->second);
}

List Layout::ReadList(const Argument& argument, int set,
                      const List& current) const {
  const auto& fields = schema_.sets(set).items();
  std::string text;
  // A count beyond the set's items is a C string of one character, or a
  // mistake.
  const int count = argument.Half();
  if (count >= 0 && (count <= fields.size() || argument.Byte(0) < ' ')) {
    for (int i = 1; i <= std::min(count, kMaxListItems + 1); ++i) {
      absl::StrAppend(
          &text, i > 1 ? "," : "",
          count > fields.size() ? -1 : std::abs(argument.After(2 * i).Half()));
    }
    // Otherwise it would be the empty list.
    if (text == "0") text = "-1";
  } else {
    text = absl::AsciiStrToUpper(
        Printable(argument.Text((kMaxListItems + 1) * (kLongestName + 1))));
  }
  if (text == "*") return current;
  // Programs give one list over and over.
  if (current.known() && current.text.size() == text.size() + 1 &&
      absl::StartsWith(current.text, text))
    return current;
  List list{.text = text + ";"};
  if (text == "@") {
    for (const int number : fields) AddToList(absl::StrCat(number), list);
  } else if (!text.empty() && text != "0") {
    for (const absl::string_view name : absl::StrSplit(text, ','))
      AddToList(std::string(name), list);
  }
  // The program's buffer has no room for an item of another set.
  if (list.items &&
      std::any_of(list.items->begin(), list.items->end(), [&](int item) {
        return std::count(fields.begin(), fields.end(), item + 1) == 0 ||
               std::count(list.items->begin(), list.items->end(), item) > 1;
      })) {
    list.items.reset();
  }
  return list;
}

size_t Layout::SizeOf(const std::vector<int>& items) const {
  size_t size = 0;
  for (const int item : items) size += ItemSize(schema_.items(item));
  return size;
}

void Layout::Convert(const std::vector<int>& items, bool little_endian,
                     bool to_program, std::string& values) const {
  if (!little_endian && !reals_) return;
  char* start = values.data();
  for (const int index : items) {
    const v1::ImageItem& item = schema_.items(index);
    const bool is_host_real = reals_ && absl::StrContains("RE", item.type()[0]);
    if (!is_host_real &&
        (!little_endian || !absl::StrContains("IJKE", item.type()[0]))) {
      start += ItemSize(item);
      continue;
    }
    for (int i = 0; i < item.count(); ++i, start += 2 * item.length()) {
      if (!reals_ || !is_host_real) {
        std::reverse(start, start + 2 * item.length());
      } else if (to_program) {
        reals_->ToHost(item, i, start);
      } else {
        reals_->ToStored(item, i, start);
      }
    }
  }
}

std::string Layout::ReadValues(const Argument& buffer,
                               const std::vector<int>& items) const {
  std::string values = buffer.Bytes(SizeOf(items));
  Convert(items, buffer.little_endian(), /*to_program=*/false, values);
  return values;
}

void Layout::WriteValues(std::string stored, const std::vector<int>& items,
                         const Argument& buffer) const {
  if (stored.size() != SizeOf(items))
    throw std::length_error("the entry does not fit the list");
  Convert(items, buffer.little_endian(), /*to_program=*/true, stored);
  buffer.Set(stored);
}

void ReverseInfo(int mode, bool high_halfword_first, std::string& buffer) {
  absl::string_view shape = InfoShape(mode);
  for (size_t at = 0; at < buffer.size();) {
    const size_t size =
        std::min<size_t>(shape[0] == 'w' ? 4 : 2, buffer.size() - at);
    if (shape[0] != 't') std::reverse(&buffer[at], &buffer[at] + size);
    if (size == 4 && high_halfword_first)
      std::swap_ranges(&buffer[at], &buffer[at + 2], &buffer[at + 2]);
    at += size;
    if (shape.size() > 1) shape.remove_prefix(1);
  }
}

}  // namespace dsline::classic
