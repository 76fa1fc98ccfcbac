#include "backends/multivalue/basic/runtime/value.h"

namespace dsline::multivalue::basic {

Value& Value::operator=(const Value& other) {
  if (this == &other) {
    remove_position = 0;
    return *this;
  }
  switch (other.kind_) {
    case kUnassigned:
      Unassign();
      break;
    case kNumber:
      SetNumber(other.number_);
      break;
    case kText:
      SetText(other.view());
      remove_position = other.remove_position;
      break;
    case kFile:
      SetFile(other.file());
      break;
    case kList:
      MakeList() = other.list();
      break;
    case kMatrix:
      MakeMatrix() = other.matrix();
  }
  return *this;
}

void Value::DropObject() { object_.reset(); }

SelectList& Value::MakeList() {
  object_ = std::make_shared<SelectList>();
  kind_ = kList;
  return list();
}

Matrix& Value::MakeMatrix() {
  object_ = std::make_shared<Matrix>();
  kind_ = kMatrix;
  return matrix();
}

void Value::Take(Value& other) {
  if (other.kind_ == kText) {
    Rewrite().swap(other.Rewrite());
  } else {
    *this = other;
  }
}

size_t Value::CountBytes() const {
  size_t bytes = sizeof(*this) + text_.CountBytes();
  if (kind_ == kFile) bytes += sizeof(FileVariable);
  if (kind_ == kList) bytes += sizeof(SelectList) + list().ids.capacity();
  if (kind_ == kMatrix) {
    for (const Value& element : matrix().elements)
      bytes += element.CountBytes();
  }
  return bytes;
}

StableValues& StableValues::operator=(const StableValues& other) {
  if (this == &other) return *this;
  Extend(other.size());
  for (size_t at = 0; at < other.size(); ++at) values_[at] = other[at];
  return *this;
}

void StableValues::Extend(size_t size) {
  while (addresses_.size() < size)
    addresses_.push_back(&values_.emplace_back());
}

}  // namespace dsline::multivalue::basic
