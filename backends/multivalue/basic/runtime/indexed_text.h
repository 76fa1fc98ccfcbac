#ifndef DSLINE_BACKENDS_MULTIVALUE_BASIC_RUNTIME_INDEXED_TEXT_H_
#define DSLINE_BACKENDS_MULTIVALUE_BASIC_RUNTIME_INDEXED_TEXT_H_

#include <cstddef>
#include <memory>
#include <string>

#include "absl/strings/string_view.h"
#include "backends/multivalue/data/dynamic_array.h"

namespace dsline::multivalue::basic {

// The text of a variable, which remembers where it has found marks. Walking a
// dynamic array by position therefore takes time in proportion to its length,
// in any order and at every level, and so does appending to it.
class IndexedText {
 public:
  // What an address leads to. If the element does not exist, `begin` and `end`
  // are both where it would be added.
  struct Element {
    bool exists = true;
    size_t begin = 0;
    size_t end = 0;
    // The last level that was searched, where 0 is that of attributes, and the
    // range of the element of the level above.
    size_t level = 0;
    size_t parent_begin = 0;
    size_t parent_end = 0;
    // If a position is past the end: how many marks are missing before it.
    size_t missing_marks = 0;
  };

  IndexedText();
  ~IndexedText();
  IndexedText(const IndexedText& other);
  IndexedText& operator=(const IndexedText& other);

  absl::string_view view() const { return text_; }
  absl::string_view View(const Element& element) const {
    return view().substr(element.begin, element.end - element.begin);
  }
  size_t CountBytes() const;

  // Forgets the marks, and returns the text to be changed in any way.
  std::string& Rewrite() {
    if (outline_ != nullptr) Forget();
    return text_;
  }
  // Replaces `removed` bytes at `at`. `inserted` may be part of this text.
  void Splice(size_t at, size_t removed, absl::string_view inserted);

  // A first position of 0 means the whole text.
  Element Find(const Address& address);
  // The number of marks of `level` in the whole text, for level 0, or else in
  // the element that the first `level` positions of `address` lead to.
  size_t CountMarks(const Address& address, size_t level);

  // Keeps it from remembering anything, so that threads can share it.
  void Freeze() { frozen_ = true; }

 private:
  struct Outline;

  void Forget();
  // Sets `outline` to that of the element, if it has one and `wanted`.
  Element Descend(const Address& address, bool wanted, Outline*& outline);

  std::string text_;
  std::unique_ptr<Outline> outline_;
  bool frozen_ = false;
};

// The mark that divides the elements of a level.
constexpr char MarkOfLevel(size_t level) {
  return static_cast<char>(kAttributeMark - static_cast<int>(level));
}

}  // namespace dsline::multivalue::basic

#endif  // DSLINE_BACKENDS_MULTIVALUE_BASIC_RUNTIME_INDEXED_TEXT_H_
