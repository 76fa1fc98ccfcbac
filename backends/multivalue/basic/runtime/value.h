#ifndef DSLINE_BACKENDS_MULTIVALUE_BASIC_RUNTIME_VALUE_H_
#define DSLINE_BACKENDS_MULTIVALUE_BASIC_RUNTIME_VALUE_H_

#include <cstddef>
#include <cstdint>
#include <deque>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "absl/base/attributes.h"
#include "absl/strings/string_view.h"
#include "backends/multivalue/basic/runtime/indexed_text.h"
#include "backends/multivalue/basic/runtime/number.h"
#include "backends/multivalue/host.h"

namespace dsline::multivalue::basic {

// What OPEN gives. It holds only names, so it can outlast the call in named
// common, and is checked against the caller's grants at each use.
struct FileVariable {
  std::string account;
  std::string name;
  Level level = Level::kData;
  // Whether its locks outlast the variable, as those of VSOPEN's files do.
  bool keeps_locks = false;
};

// Ids that READNEXT takes one by one.
struct SelectList {
  bool active() const { return next < ids.size(); }
  absl::string_view rest() const { return absl::string_view(ids).substr(next); }
  void Add(absl::string_view id) {
    ids.append(id.data(), id.size()).push_back(kAttributeMark);
    ++remaining;
  }

  // Each is followed by an attribute mark.
  std::string ids;
  size_t next = 0;
  int64_t remaining = 0;
};

struct Matrix;

// What a variable holds. A copy shares nothing that can change.
class Value {
 public:
  enum Kind : uint8_t { kUnassigned, kNumber, kText, kFile, kList, kMatrix };

  Value() = default;
  Value(const Value& other) { *this = other; }
  Value& operator=(const Value& other);

  Kind kind() const { return kind_; }
  bool is_whole() const { return kind_ == kNumber && number_.is_whole(); }

  // Each of these needs a value of its kind.
  const Number& number() const { return number_; }
  int64_t whole() const { return number_.whole(); }
  IndexedText& text() { return text_; }
  absl::string_view view() const { return text_.view(); }
  std::shared_ptr<FileVariable> file() const {
    return std::static_pointer_cast<FileVariable>(object_);
  }
  SelectList& list() const { return *static_cast<SelectList*>(object_.get()); }
  Matrix& matrix() const { return *static_cast<Matrix*>(object_.get()); }

  void SetWhole(int64_t whole) {
    Become(kNumber);
    number_.SetWhole(whole);
  }
  void SetNumber(const Number& number) {
    Become(kNumber);
    number_ = number;
  }
  // Makes it text, and returns that to be overwritten.
  std::string& Rewrite() {
    Become(kText);
    remove_position = 0;
    return text_.Rewrite();
  }
  // `text` must not be part of this value.
  void SetText(absl::string_view text) {
    Rewrite().assign(text.data(), text.size());
  }
  void SetFile(std::shared_ptr<FileVariable> file) {
    kind_ = kFile;
    object_ = std::move(file);
  }
  SelectList& MakeList();
  Matrix& MakeMatrix();
  void Unassign() { Become(kUnassigned); }
  // Like assignment, but may take the text of `other` rather than copy it.
  void Take(Value& other);

  // About how much memory it holds, with all that it owns.
  size_t CountBytes() const;

  // Where REMOVE goes on. It is past the end once the last element is taken.
  uint32_t remove_position = 0;

 private:
  void Become(Kind kind) {
    if (kind_ > kText) DropObject();
    kind_ = kind;
  }
  // Out of line, so that the setters are small enough to be inlined.
  ABSL_ATTRIBUTE_NOINLINE void DropObject();

  Kind kind_ = kUnassigned;
  Number number_;
  // It stays when the kind changes, so that its buffer is used again.
  IndexedText text_;
  std::shared_ptr<void> object_;
};

// Values that keep their addresses as more are added, and are found faster than
// those of a deque.
class StableValues {
 public:
  StableValues() = default;
  StableValues(const StableValues& other) { *this = other; }
  StableValues& operator=(const StableValues& other);

  size_t size() const { return addresses_.size(); }
  Value& operator[](size_t index) const { return *addresses_[index]; }
  auto begin() { return values_.begin(); }
  auto end() { return values_.end(); }
  // Does nothing if there are that many.
  void Extend(size_t size);

 private:
  std::deque<Value> values_;
  std::vector<Value*> addresses_;
};

// An array that DIM makes.
struct Matrix {
  size_t size() const { return rows * (columns == 0 ? 1 : columns); }

  size_t rows = 0;
  // 0 if it has one dimension.
  size_t columns = 0;
  // Whether the zero element has the end of a text that did not fit.
  bool overflowed = false;
  // The zero element, and then row after row. An element can be passed by
  // reference, so none ever moves or goes, even if a later DIM is smaller.
  StableValues elements;
};

}  // namespace dsline::multivalue::basic

#endif  // DSLINE_BACKENDS_MULTIVALUE_BASIC_RUNTIME_VALUE_H_
