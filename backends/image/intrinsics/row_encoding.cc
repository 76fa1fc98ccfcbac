#include "backends/image/intrinsics/row_encoding.h"

#include "backends/image/values/cells.h"
#include "backends/image/values/values.h"

namespace dsline::image {
namespace {

constexpr int kVarintType = 0;
constexpr int kSizedType = 2;

void AppendTag(int field, int wire_type, std::string& bytes) {
  bytes += static_cast<char>(field << 3 | wire_type);
}

void AppendBase128(uint64_t number, std::string& bytes) {
  for (; number >= 0x80; number >>= 7)
    bytes += static_cast<char>(number | 0x80);
  bytes += static_cast<char>(number);
}

// Appends a field whose contents `fill` appends. Returns what `fill` does.
template <typename Fill>
bool AppendSized(int field, std::string& bytes, Fill fill) {
  AppendTag(field, kSizedType, bytes);
  const size_t start = bytes.size();
  bytes += '\0';
  if (!fill()) return false;
  const size_t size = bytes.size() - start - 1;
  if (size < 0x80) {
    bytes[start] = static_cast<char>(size);
  } else {
    std::string prefix;
    AppendBase128(size, prefix);
    bytes.replace(start, 1, prefix);
  }
  return true;
}

// These two append the contents of a v1::Value. They return false, having
// appended anything, if DecodeCell() cannot read it.

bool AppendCell(const Format& format, absl::string_view stored,
                std::string& bytes) {
  Cell cell;
  if (!DecodeCell(format, stored, cell)) return false;
  if (cell.kind == Cell::kInteger) {
    AppendTag(v1::Value::kIntegerFieldNumber, kVarintType, bytes);
    AppendBase128(cell.number, bytes);
    return true;
  }
  int field = cell.kind == Cell::kText ? int{v1::Value::kTextFieldNumber}
                                       : int{v1::Value::kDateFieldNumber};
  std::string decimal;
  if (cell.kind == Cell::kDecimal) {
    field = v1::Value::kDecimalFieldNumber;
    FormatDecimal(cell.number, format.scale, decimal);
    cell.text = decimal;
  }
  AppendTag(field, kSizedType, bytes);
  AppendBase128(cell.text.size(), bytes);
  bytes.append(cell.text.data(), cell.text.size());
  return true;
}

bool AppendCells(const Format& format, absl::string_view stored,
                 std::string& bytes) {
  if (format.count == 1) return AppendCell(format, stored, bytes);
  // Such sub-items do not fill whole bytes.
  if (format.type == 'P' && format.length % 2 != 0) return false;
  Format part = format;
  part.count = 1;
  return AppendSized(v1::Value::kListFieldNumber, bytes, [&] {
    for (size_t at = 0; at < stored.size(); at += part.size()) {
      if (!AppendSized(v1::ValueList::kValuesFieldNumber, bytes, [&] {
            return AppendCell(part, stored.substr(at, part.size()), bytes);
          }))
        return false;
    }
    return true;
  });
}

}  // namespace

void AppendEncodedRow(const std::vector<Slice>& slices, absl::string_view entry,
                      std::string& bytes) {
  for (const Slice& slice : slices) {
    AppendSized(v1::Row::kValuesFieldNumber, bytes, [&] {
      const size_t start = bytes.size();
      if (AppendCells(*slice.format, slice.In(entry), bytes)) return true;
      bytes.resize(start);
      v1::Value value;
      DecodeValue(*slice.format, slice.In(entry), value);
      return value.AppendToString(&bytes);
    });
  }
}

}  // namespace dsline::image
