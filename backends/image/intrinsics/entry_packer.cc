#include "backends/image/intrinsics/entry_packer.h"

#include "absl/strings/numbers.h"
#include "absl/strings/str_replace.h"
#include "absl/time/civil_time.h"
#include "backends/image/intrinsics/row_encoding.h"
#include "backends/image/tables/tables.h"
#include "backends/image/values/cells.h"
#include "backends/image/values/values.h"

namespace dsline::image {
namespace {

constexpr size_t kLongestNumber = 10;

int CountOf(const v1::ColumnValues& values) {
  return values.numbers_size() + values.reals_size() + values.sizes_size();
}

size_t AddData(absl::string_view bytes, v1::ColumnValues& values) {
  constexpr size_t kLongestSize = 3;
  values.mutable_data()->append(bytes.data(), bytes.size());
  values.add_sizes(static_cast<uint32_t>(bytes.size()));
  return kLongestSize + bytes.size();
}

std::optional<int64_t> NumberOf(const v1::Value& value) {
  if (value.has_integer()) return value.integer();
  if (absl::CivilDay day;
      value.has_date() && absl::ParseCivilTime(value.date(), &day))
    return day - absl::CivilDay(1970);
  if (int64_t units = 0; absl::SimpleAtoi(
          absl::StrReplaceAll(value.decimal(), {{".", ""}}), &units))
    return units;
  return std::nullopt;
}

size_t AddValue(v1::ColumnType type, const v1::Value& value,
                v1::ColumnValues& values) {
  size_t bytes = 0;
  if (value.has_list()) {
    for (const v1::Value& each : value.list().values())
      bytes += AddValue(type, each, values);
    return bytes;
  }
  const int position = CountOf(values);
  bool held = false;
  if (type == v1::COLUMN_TYPE_TEXT || type == v1::COLUMN_TYPE_RAW) {
    bytes = AddData(value.has_text() ? value.text() : value.raw(), values);
    held = value.has_text() || value.has_raw();
  } else if (type == v1::COLUMN_TYPE_REAL) {
    values.add_reals(value.real());
    held = value.has_real();
  } else {
    const std::optional<int64_t> number = NumberOf(value);
    values.add_numbers(number.value_or(0));
    held = number.has_value();
  }
  if (held) return bytes + kLongestNumber;
  (*values.mutable_others())[position] = value;
  return bytes + 3 * kLongestNumber + value.ByteSizeLong();
}

size_t AddPart(v1::ColumnType type, const Format& format,
               absl::string_view part, v1::ColumnValues& values) {
  Cell cell;
  if (!DecodeCell(format, part, cell)) {
    v1::Value value;
    DecodeValue(format, part, value);
    return AddValue(type, value, values);
  }
  if (cell.kind == Cell::kText) return AddData(cell.text, values);
  values.add_numbers(cell.number);
  return kLongestNumber;
}

google::protobuf::UnknownFieldSet& EncodedFieldsOf(v1::Entries& entries) {
  static const auto* const kReflection = v1::Entries::GetReflection();
  return *kReflection->MutableUnknownFields(&entries);
}

void Append(const v1::Entries& more, v1::Entries& entries) {
  EncodedFieldsOf(entries).MergeFrom(
      v1::Entries::GetReflection()->GetUnknownFields(more));
  entries.mutable_records()->MergeFrom(more.records());
  entries.mutable_rows()->MergeFrom(more.rows());
  entries.mutable_buffer()->append(more.buffer());
  for (int index = 0; index < more.columns_size(); ++index) {
    if (index == entries.columns_size()) entries.add_columns();
    const v1::ColumnValues& from = more.columns(index);
    v1::ColumnValues& to = *entries.mutable_columns(index);
    for (const auto& [position, value] : from.others())
      (*to.mutable_others())[CountOf(to) + position] = value;
    to.mutable_numbers()->MergeFrom(from.numbers());
    to.mutable_reals()->MergeFrom(from.reals());
    to.mutable_data()->append(from.data());
    to.mutable_sizes()->MergeFrom(from.sizes());
  }
}

}  // namespace

EntryPacker::EntryPacker(const Schema& schema, const Set& set,
                         const FieldList& list, EntryForm form)
    : schema_(schema),
      set_(set),
      slices_(schema.SlicesOf(set, list)),
      form_(form) {
  for (const int index : list) {
    const Field& field = set.fields[index];
    if (!runs_.empty() &&
        runs_.back().offset + runs_.back().size == field.offset) {
      runs_.back().size += field.size;
    } else {
      runs_.push_back(field);
    }
  }
  if (form != EntryForm::kColumns) return;
  columns_.reserve(slices_.size());
  for (const Slice& slice : slices_) {
    Format part = *slice.format;
    if (part.type != 'P' || part.length % 2 == 0) part.count = 1;
    columns_.push_back({ColumnTypeOf(part), part, part.size(), slice.offset,
                        slice.format->size()});
  }
}

void EntryPacker::AddColumns(
    google::protobuf::RepeatedPtrField<v1::Column>& columns) const {
  for (const Slice& slice : slices_)
    DescribeColumn(schema_, set_, slice, *columns.Add());
}

size_t EntryPacker::Add(int32_t record, absl::string_view entry,
                        v1::Entries& entries) {
  constexpr size_t kBytesAroundEntry = 10;
  constexpr size_t kMaxWaiting = size_t{16} << 10;
  entries.add_records(record);
  if (form_ == EntryForm::kColumns) {
    waiting_.append(entry.data(), set_.entry_size);
    return kBytesAroundEntry +
           (waiting_.size() >= kMaxWaiting ? Finish(entries) : 0);
  }
  if (form_ == EntryForm::kRows) {
    row_.clear();
    AppendEncodedRow(slices_, entry, row_);
    EncodedFieldsOf(entries).AddLengthDelimited(v1::Entries::kRowsFieldNumber,
                                                row_);
    return kBytesAroundEntry + row_.size();
  }
  std::string& buffer = *entries.mutable_buffer();
  const size_t before = buffer.size();
  AddBytes(entry, buffer);
  return kBytesAroundEntry + buffer.size() - before;
}

void EntryPacker::AddBytes(absl::string_view entry, std::string& buffer) const {
  for (const Field& run : runs_)
    buffer.append(entry.data() + run.offset, run.size);
}

size_t EntryPacker::Finish(v1::Entries& entries) {
  size_t bytes = 0;
  for (int index = 0; !waiting_.empty() && index < std::ssize(columns_);
       ++index) {
    if (index == entries.columns_size()) entries.add_columns();
    bytes += AddColumn(columns_[index], *entries.mutable_columns(index));
  }
  waiting_.clear();
  return bytes;
}

size_t EntryPacker::AddColumn(const Column& column,
                              v1::ColumnValues& values) const {
  const size_t stride = set_.entry_size;
  const size_t count = waiting_.size() / stride;
  const char* const first = waiting_.data() + column.offset;
  size_t bytes = 0;
  size_t row = 0;
  if (column.type == v1::COLUMN_TYPE_TEXT) {
    values.mutable_sizes()->Reserve(values.sizes_size() +
                                    static_cast<int>(count));
  } else if (column.size == column.part_size) {
    auto& numbers = *values.mutable_numbers();
    const int before = numbers.size();
    numbers.Resize(before + static_cast<int>(count), 0);
    row = DecodeNumbers(column.part, first, stride, {&numbers[before], count});
    numbers.Truncate(before + static_cast<int>(row));
    bytes = row * kLongestNumber;
  }
  for (; row < count; ++row) {
    for (int at = 0; at < column.size; at += column.part_size)
      bytes += AddPart(
          column.type, column.part,
          {first + row * stride + at, static_cast<size_t>(column.part_size)},
          values);
  }
  return bytes;
}

absl::StatusOr<v1::DbScanResponse> InOnePiece(Scan& scan,
                                              const Deadline& deadline) {
  ASSIGN_OR_RETURN(std::optional<v1::DbScanResponse> whole, scan.Next());
  if (!whole) return DataLoss("the scan has no status");
  for (size_t bytes = 0;;) {
    ASSIGN_OR_RETURN(const auto piece, scan.Next());
    if (!piece) return *std::move(whole);
    RETURN_IF_ERROR(deadline.Check());
    bytes += (bytes == 0 ? whole->ByteSizeLong() : 0) + piece->ByteSizeLong();
    if (bytes > kLargestReply) {
      return ResourceExhausted(
          "these entries do not fit one reply; give a limit, or use the RPC "
          "DbScan");
    }
    Append(piece->entries(), *whole->mutable_entries());
  }
}

}  // namespace dsline::image
