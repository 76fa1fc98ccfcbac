#include "backends/multivalue/basic/runtime/indexed_text.h"

#include <algorithm>
#include <cstdint>
#include <limits>
#include <map>
#include <utility>
#include <vector>

namespace dsline::multivalue::basic {
namespace {

// Anything shorter is searched faster than it is indexed.
constexpr size_t kShortestIndexed = 96;
constexpr size_t kLevelCount = 3;
constexpr size_t kNowhere = absl::string_view::npos;

// The outermost level whose mark is in `text`, or kLevelCount.
size_t OutermostLevel(absl::string_view text) {
  size_t level = 0;
  while (level < kLevelCount && text.find(MarkOfLevel(level)) == kNowhere)
    ++level;
  return level;
}

}  // namespace

// The marks of one level within one element, counted from the element's start.
struct IndexedText::Outline {
  // Goes on searching `text` until `count` marks are known, or all.
  void Learn(absl::string_view text, char mark, size_t count) {
    while (marks.size() < count && searched < text.size()) {
      const size_t at = text.find(mark, searched);
      if (at != kNowhere) marks.push_back(static_cast<uint32_t>(at));
      searched = at == kNowhere ? text.size() : at + 1;
    }
  }

  size_t StartOf(size_t index) const {
    return index == 0 ? 0 : marks[index - 1] + 1;
  }

  // Follows a Splice(). `levels_kept` levels, from this one down, have gained
  // and lost no mark.
  void Follow(size_t at, size_t removed, size_t inserted, size_t levels_kept) {
    const auto later = std::lower_bound(marks.begin(), marks.end(), at);
    const auto index = static_cast<size_t>(later - marks.begin());
    if (levels_kept == 0) {
      marks.erase(later, marks.end());
      parts.erase(parts.lower_bound(index), parts.end());
      searched = std::min(searched, at);
      return;
    }
    const auto shift = static_cast<uint32_t>(inserted - removed);
    if (shift != 0)
      std::for_each(later, marks.end(), [=](uint32_t& mark) { mark += shift; });
    if (searched >= at)
      searched = std::max(searched, at + removed) + inserted - removed;
    if (const auto part = parts.find(index); part != parts.end())
      part->second.Follow(at - StartOf(index), removed, inserted,
                          levels_kept - 1);
  }

  size_t CountBytes() const {
    size_t bytes = sizeof(*this) + marks.capacity() * sizeof(marks[0]);
    for (const auto& [index, part] : parts) bytes += part.CountBytes();
    return bytes;
  }

  // Every mark before `searched`.
  std::vector<uint32_t> marks;
  size_t searched = 0;
  // For long elements, by their index from 0.
  std::map<size_t, Outline> parts;
};

IndexedText::IndexedText() = default;
IndexedText::~IndexedText() = default;
IndexedText::IndexedText(const IndexedText& other) : text_(other.text_) {}

IndexedText& IndexedText::operator=(const IndexedText& other) {
  if (this != &other) Rewrite() = other.text_;
  return *this;
}

void IndexedText::Forget() { outline_.reset(); }

size_t IndexedText::CountBytes() const {
  return text_.capacity() + (outline_ == nullptr ? 0 : outline_->CountBytes());
}

void IndexedText::Splice(size_t at, size_t removed,
                         absl::string_view inserted) {
  if (outline_ != nullptr)
    outline_->Follow(at, removed, inserted.size(),
                     std::min(OutermostLevel(view().substr(at, removed)),
                              OutermostLevel(inserted)));
  if (at == text_.size()) {
    text_.append(inserted.data(), inserted.size());
  } else {
    text_.replace(at, removed, inserted.data(), inserted.size());
  }
}

IndexedText::Element IndexedText::Descend(const Address& address, bool wanted,
                                          Outline*& outline) {
  if (outline_ == nullptr && !frozen_ && text_.size() >= kShortestIndexed)
    outline_ = std::make_unique<Outline>();
  outline = outline_.get();
  Element element{.end = text_.size()};
  for (size_t level = 0; level < kLevelCount && address[level] != 0; ++level) {
    const absl::string_view parent = View(element);
    element = {
        false, element.end, element.end, level, element.begin, element.end, 0};
    if (address[level] < 0) break;
    const auto index = static_cast<size_t>(address[level] - 1);
    const char mark = MarkOfLevel(level);
    size_t passed = 0;
    size_t begin = 0;
    size_t end = parent.size();
    if (outline != nullptr) {
      outline->Learn(parent, mark, index + 1);
      passed = std::min(index, outline->marks.size());
      begin = outline->StartOf(passed);
      if (passed < outline->marks.size()) end = outline->marks[passed];
    } else {
      for (end = 0; end < parent.size(); ++end) {
        if (parent[end] != mark) continue;
        if (passed == index) break;
        ++passed;
        begin = end + 1;
      }
    }
    element.missing_marks = index - passed;
    if (passed < index) break;
    element.exists = true;
    element.begin = element.parent_begin + begin;
    element.end = element.parent_begin + end;
    const bool goes_on =
        level + 1 < kLevelCount && (wanted || address[level + 1] > 0);
    outline = outline != nullptr && goes_on && end - begin >= kShortestIndexed
                  ? &outline->parts[index]
                  : nullptr;
  }
  return element;
}

IndexedText::Element IndexedText::Find(const Address& address) {
  Outline* outline = nullptr;
  return Descend(address, /*wanted=*/false, outline);
}

size_t IndexedText::CountMarks(const Address& address, size_t level) {
  Outline* outline = nullptr;
  const Element element = Descend(address, /*wanted=*/true, outline);
  const absl::string_view text = View(element);
  if (outline == nullptr || !element.exists)
    return std::count(text.begin(), text.end(), MarkOfLevel(level));
  outline->Learn(text, MarkOfLevel(level), std::numeric_limits<size_t>::max());
  return outline->marks.size();
}

}  // namespace dsline::multivalue::basic
