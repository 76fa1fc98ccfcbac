#include "gateway/handlers/query/column_stream.h"

#include <utility>

#include "absl/time/civil_time.h"
#include "backends/compare.h"
#include "common/status.h"

namespace dsline {

ColumnStream::ColumnStream(Send<v1::ScanTableResponse> send,
                           std::vector<v1::Column> columns)
    : send_(send), columns_(std::move(columns)) {
  piece_.mutable_columns()->Assign(columns_.begin(), columns_.end());
  for (size_t left = columns_.size(); left > 0; --left) piece_.add_values();
}

absl::Status ColumnStream::AddValue(RowCursor& row, int position) {
  const v1::Column& column = columns_[position];
  const v1::ColumnType type = column.type();
  v1::ColumnValues& values = *piece_.mutable_values(position);
  const bool has_data =
      type == v1::COLUMN_TYPE_TEXT || type == v1::COLUMN_TYPE_RAW;
  const auto add = [&](int64_t number, double real, absl::string_view data) {
    if (has_data) {
      values.mutable_data()->append(data.data(), data.size());
      values.add_sizes(static_cast<uint32_t>(data.size()));
    } else if (type == v1::COLUMN_TYPE_REAL) {
      values.add_reals(real);
    } else {
      values.add_numbers(number);
    }
    bytes_ += sizeof(number) + (has_data ? data.size() : 0);
    return absl::OkStatus();
  };
  constexpr v1::ColumnType kTypeOfCell[] = {
      v1::COLUMN_TYPE_INTEGER, v1::COLUMN_TYPE_DECIMAL, v1::COLUMN_TYPE_TEXT,
      v1::COLUMN_TYPE_DATE};
  if (Cell cell; !column.list() && row.Peek(position, cell) &&
                 kTypeOfCell[cell.kind] == type)
    return add(cell.number, 0, cell.text);
  v1::Value value;
  RETURN_IF_ERROR(row.Get(position, value));
  // The kinds of Value are numbered as the column types are.
  if (!column.list() && static_cast<int>(value.kind_case()) == type) {
    if (has_data)
      return add(0, 0, value.has_text() ? value.text() : value.raw());
    if (value.has_integer() || value.has_real() || value.has_boolean())
      return add(
          value.has_boolean() ? int64_t{value.boolean()} : value.integer(),
          value.real(), "");
    if (value.has_decimal()) {
      const auto exact = ExactNumber(value);
      const auto scaled =
          exact ? exact->WithScale(column.scale()) : std::nullopt;
      if (const auto units = scaled ? scaled->units() : std::nullopt)
        return add(*units, 0, "");
    }
    if (absl::CivilDay day;
        value.has_date() && absl::ParseCivilTime(value.date(), &day))
      return add(day - absl::CivilDay(1970, 1, 1), 0, "");
  }
  bytes_ += value.ByteSizeLong();
  (*values.mutable_others())[piece_.row_count()] = std::move(value);
  return add(0, 0, "");
}

absl::Status ColumnStream::Add(RowCursor& row, std::string key) {
  const size_t before = bytes_;
  for (int position = 0; position < std::ssize(columns_); ++position)
    RETURN_IF_ERROR(AddValue(row, position));
  bytes_ += 1 + key.size();
  RETURN_IF_ERROR(CheckRowSize(bytes_ - before));
  if (!key.empty()) piece_.add_keys(std::move(key));
  piece_.set_row_count(piece_.row_count() + 1);
  return bytes_ < kStreamPiece ? absl::OkStatus() : Flush();
}

absl::Status ColumnStream::Flush() {
  RETURN_IF_ERROR(send_(piece_));
  piece_.Clear();
  for (size_t left = columns_.size(); left > 0; --left) piece_.add_values();
  bytes_ = 0;
  return absl::OkStatus();
}

}  // namespace dsline
