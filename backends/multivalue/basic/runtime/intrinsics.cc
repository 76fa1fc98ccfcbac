#include "backends/multivalue/basic/runtime/intrinsics.h"

#include <algorithm>
#include <limits>

#include "absl/strings/ascii.h"

namespace dsline::multivalue::basic {

bool Operands::HasMatrix() const {
  return std::any_of(
      instruction_->operands.begin(), instruction_->operands.end(),
      [&](Slot slot) { return machine_->program().IsMatrix(slot); });
}

int Operands::ToInteger(const Value& value) const {
  constexpr int64_t kLargest = std::numeric_limits<int>::max();
  const Number number = machine_->NumberOf(value).Truncated();
  const int64_t whole = number.is_whole()   ? number.whole()
                        : number.negative() ? -kLargest
                                            : kLargest;
  return static_cast<int>(std::clamp(whole, -kLargest, kLargest));
}

IndexedText& Operands::Array(size_t at) const {
  Value& value = (*this)[at];
  if (value.kind() == Value::kText) return value.text();
  IndexedText& buffer = machine_->Buffer(at);
  buffer.Rewrite().clear();
  Text(at);
  return buffer;
}

IndexedText& Operands::Editable(size_t at) const {
  Value& value = (*this)[at];
  if (value.kind() != Value::kText) value.SetText(Text(at));
  value.remove_position = 0;
  return value.text();
}

Matrix* Operands::MatrixAt(size_t at) const {
  const Value& value = (*this)[at];
  if (value.kind() == Value::kMatrix) return &value.matrix();
  machine_->FailKind(value, "an array that DIM has made");
  return nullptr;
}

std::shared_ptr<FileVariable> Operands::FileAt(size_t at) const {
  const Value& value = (*this)[at];
  if (value.kind() == Value::kFile) return value.file();
  machine_->FailKind(value, "an open file");
  return nullptr;
}

const Intrinsic* FindIntrinsic(absl::string_view name) {
  for (const auto& part :
       {NumberIntrinsics(), TextIntrinsics(), ArrayIntrinsics(),
        MatrixIntrinsics(), FileIntrinsics(), ListIntrinsics(),
        SystemIntrinsics()}) {
    for (const Intrinsic& intrinsic : part) {
      if (intrinsic.name == name) return &intrinsic;
    }
  }
  return nullptr;
}

bool HasElements(const Value& value) {
  if (value.kind() != Value::kText) return false;
  const absl::string_view text = value.view();
  return std::any_of(text.begin(), text.end(), [](char c) {
    return c == kAttributeMark || c == kValueMark || c == kSubvalueMark;
  });
}

int CompareText(absl::string_view left, absl::string_view right,
                bool ignores_case) {
  if (!ignores_case) return left.compare(right);
  for (size_t at = 0; at < left.size() && at < right.size(); ++at) {
    const int difference = (absl::ascii_toupper(left[at]) & 0xFF) -
                           (absl::ascii_toupper(right[at]) & 0xFF);
    if (difference != 0) return difference;
  }
  return left.size() < right.size() ? -1 : left.size() > right.size() ? 1 : 0;
}

int CompareRightJustified(absl::string_view left, absl::string_view right,
                          bool ignores_case) {
  if (const std::optional<Number> first = Number::Parse(left)) {
    if (const std::optional<Number> second = Number::Parse(right))
      return first->Compare(*second);
  }
  if (left.size() != right.size()) return left.size() < right.size() ? -1 : 1;
  return CompareText(left, right, ignores_case);
}

void SetAllToZero(Value& variable) {
  if (variable.kind() != Value::kMatrix) return variable.SetWhole(0);
  for (Value& element : variable.matrix().elements) element.SetWhole(0);
}

}  // namespace dsline::multivalue::basic
