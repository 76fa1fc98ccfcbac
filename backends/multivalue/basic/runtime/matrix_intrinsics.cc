// The statements on arrays that DIM makes.
#include <algorithm>
#include <string>

#include "absl/strings/str_cat.h"
#include "backends/multivalue/basic/runtime/intrinsics.h"
#include "common/status.h"

namespace dsline::multivalue::basic {
namespace {

// (variable, rows, columns). kShared is for COMMON, whose first DIM counts, and
// whose elements start as zero.
template <bool kShared>
void Dimension(Operands o) {
  const bool made = o[0].kind() == Value::kMatrix;
  const int rows = o.Integer(1);
  const int columns = o.Integer(2);
  if (o.failed()) return;
  if (rows < 0 || columns < 0 || (o.size() == 3 && columns == 0))
    return o.machine().Fail(InvalidArgument("a dimension is out of range"));
  const size_t size = static_cast<size_t>(rows) * std::max(columns, 1);
  const size_t held = made ? o[0].matrix().elements.size() : 0;
  if (kShared && size < held) return;
  const size_t bytes =
      std::min(size + 1 - std::min(size + 1, held), size_t{1} << 32) *
      sizeof(Value);
  if (!o.machine().Succeeds(o.machine().meter().CheckRoomFor(bytes)) ||
      !o.machine().Allocate(bytes))
    return;
  Matrix& matrix = made ? o[0].matrix() : o[0].MakeMatrix();
  o.machine().Spend(matrix.size() - std::min(matrix.size(), size));
  for (size_t at = size + 1; at <= matrix.size(); ++at)
    matrix.elements[at].Unassign();
  matrix.elements.Extend(size + 1);
  for (size_t at = held; kShared && at <= size; ++at)
    matrix.elements[at].SetWhole(0);
  matrix.rows = rows;
  matrix.columns = columns;
}

// (matrix, value or other matrix)
void FillMatrix(Operands o) {
  Matrix* matrix = o.MatrixAt(0);
  const bool copies =
      o.machine().program().IsMatrix(o.instruction().operands[1]);
  const Matrix* source = copies ? o.MatrixAt(1) : nullptr;
  if (!copies && o[1].kind() == Value::kUnassigned) o.Text(1);
  if (o.failed()) return;
  const size_t last =
      copies ? std::min(matrix->size(), source->size()) : matrix->size();
  for (size_t at = 0; at <= last; ++at) {
    Value& element = matrix->elements[at];
    element = copies ? source->elements[at] : o[1];
    if (!o.machine().Allocate(element.CountBytes())) return;
  }
  matrix->overflowed = copies && source->overflowed;
}

// (matrix, text, delimiter)
void ParseMatrix(Operands o) {
  Matrix* matrix = o.MatrixAt(0);
  const std::string text(o.Text(1));
  const absl::string_view delimiter = o.Text(2);
  if (delimiter.size() != 1)
    o.machine().Fail(InvalidArgument(
        "MATPARSE is supported only with one character as its delimiter"));
  if (!o.failed()) ParseIntoMatrix(o, *matrix, text, delimiter[0]);
}

// (matrix, delimiter, first element, last element)
void BuildFromMatrix(Operands o) {
  const Matrix* matrix = o.MatrixAt(0);
  const std::string delimiter(o.Text(1));
  const auto first = static_cast<size_t>(std::max(o.Integer(2), 1));
  const int wanted = o.Integer(3);
  if (o.failed()) return;
  const size_t last =
      wanted < 1 ? matrix->size() : std::min<size_t>(wanted, matrix->size());
  std::string& joined = o.result().Rewrite();
  joined.clear();
  size_t kept = 0;
  const auto add = [&](const Value& element, bool delimited) {
    const absl::string_view text =
        element.kind() == Value::kUnassigned
            ? ""
            : o.machine().TextOf(element, o.machine().Buffer(0).Rewrite());
    const size_t added = text.size() + delimiter.size();
    if (!o.machine().Spend(1) ||
        !o.machine().MayGrow(joined.size() + added, added))
      return;
    absl::StrAppend(&joined, delimited ? delimiter : "", text);
    if (!text.empty()) kept = joined.size();
  };
  for (size_t at = first; at <= last && !o.failed(); ++at)
    add(matrix->elements[at], at > first);
  // The zero element has what did not fit.
  if (wanted < 1 && matrix->overflowed) add(matrix->elements[0], true);
  joined.resize(kept);
}

// INMAT() or INMAT(matrix)
void DescribeMatrix(Operands o) {
  if (o.size() == 0)
    return o.ReturnCount(o.machine().registers().elements_parsed);
  const Matrix* matrix = o.MatrixAt(0);
  if (matrix == nullptr) return;
  if (matrix->columns == 0) return o.ReturnCount(matrix->rows);
  o.Return(absl::StrCat(matrix->rows, "\xFD", matrix->columns));
}

constexpr Intrinsic kMatrixIntrinsics[] = {
    {"dimension", 2, 3, Dimension<false>, 1},
    {"dimension common", 2, 3, Dimension<true>, 1},
    {"fill", 2, 2, FillMatrix},
    {"parse matrix", 3, 3, ParseMatrix},
    {"build from matrix", 2, 4, BuildFromMatrix},
    {"INMAT", 0, 1, DescribeMatrix},
};

}  // namespace

void ParseIntoMatrix(Operands o, Matrix& matrix, absl::string_view text,
                     char delimiter) {
  if (!o.machine().Spend(matrix.size())) return;
  size_t count = 0;
  bool more = !text.empty();
  for (size_t at = 1; at <= matrix.size(); ++at) {
    const bool takes_rest = at == matrix.size() && o.modes().pick_matrix;
    const size_t end = text.find(delimiter);
    o.Set(matrix.elements[at], takes_rest ? text : text.substr(0, end));
    if (more) ++count;
    more = end != absl::string_view::npos;
    text = more ? text.substr(end + 1) : "";
  }
  matrix.overflowed = more && !o.modes().pick_matrix;
  o.Set(matrix.elements[0], matrix.overflowed ? text : "");
  o.machine().registers().elements_parsed = more ? 0 : count;
}

absl::Span<const Intrinsic> MatrixIntrinsics() { return kMatrixIntrinsics; }

}  // namespace dsline::multivalue::basic
