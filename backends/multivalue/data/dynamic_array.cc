#include "backends/multivalue/data/dynamic_array.h"

#include <algorithm>

#include "absl/strings/numbers.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "common/text/text.h"

namespace dsline::multivalue {

namespace {

constexpr char kLevels[] = {kAttributeMark, kValueMark, kSubvalueMark};

bool IsLast(const Address& address, size_t level) {
  return level + 1 == address.size() || address[level + 1] == 0;
}

std::string Put(absl::string_view array, const Address& address, size_t level,
                absl::string_view element, bool insert) {
  const Elements split(array, kLevels[level]);
  std::vector<absl::string_view> parts(split.begin(), split.end());
  const size_t index =
      address[level] < 0 ? parts.size() : std::max(address[level], 1) - 1;
  if (insert && IsLast(address, level) && index < parts.size()) {
    parts.emplace(parts.begin() + static_cast<ptrdiff_t>(index), "");
  }
  parts.resize(std::max(parts.size(), index + 1), "");
  const std::string inner =
      IsLast(address, level)
          ? std::string(element)
          : Put(parts[index], address, level + 1, element, insert);
  parts[index] = inner;
  return absl::StrJoin(parts, {&kLevels[level], 1});
}

std::string Drop(absl::string_view array, const Address& address,
                 size_t level) {
  const Elements split(array, kLevels[level]);
  if (address[level] < 1 ||
      static_cast<size_t>(address[level]) > split.size()) {
    return std::string(array);
  }
  std::vector<std::string> parts(split.begin(), split.end());
  const auto place = parts.begin() + address[level] - 1;
  if (IsLast(address, level)) {
    parts.erase(place);
  } else {
    *place = Drop(*place, address, level + 1);
  }
  return absl::StrJoin(parts, {&kLevels[level], 1});
}

}  // namespace

absl::string_view Extract(absl::string_view array, const Address& address) {
  for (size_t level = 0;; ++level) {
    if (address[level] < 1) return "";
    for (int skipped = 1; skipped < address[level]; ++skipped) {
      const size_t end = array.find(kLevels[level]);
      if (end == absl::string_view::npos) return "";
      array.remove_prefix(end + 1);
    }
    array = array.substr(0, array.find(kLevels[level]));
    if (IsLast(address, level)) return array;
  }
}

std::string Replace(absl::string_view array, const Address& address,
                    absl::string_view element) {
  return Put(array, address, 0, element, /*insert=*/false);
}

std::string Insert(absl::string_view array, const Address& address,
                   absl::string_view element) {
  return Put(array, address, 0, element, /*insert=*/true);
}

std::string Remove(absl::string_view array, const Address& address) {
  return Drop(array, address, 0);
}

Elements::Elements(absl::string_view text, char mark) {
  if (!text.empty()) elements_ = absl::StrSplit(text, mark);
}

absl::string_view Elements::At(size_t position) const {
  return position >= 1 && position <= size() ? elements_[position - 1] : "";
}

bool HasMark(absl::string_view bytes) {
  return std::any_of(bytes.begin(), bytes.end(), [](char c) {
    return (c & 0xFF) >= (kSubvalueMark & 0xFF);
  });
}

std::optional<int> ParseCount(absl::string_view text) {
  int number = 0;
  if (!IsDigits(text) || !absl::SimpleAtoi(text, &number)) return std::nullopt;
  return number;
}

}  // namespace dsline::multivalue
