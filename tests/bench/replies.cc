#include "tests/bench/replies.h"

#include <vector>

#include "tests/bench/orders.h"

namespace dsline::bench {
namespace {

// Of a decimal with two places that is not negative.
int64_t Cents(absl::string_view decimal) {
  int64_t cents = 0;
  for (const char digit : decimal) {
    if (digit != '.') cents = cents * 10 + digit - '0';
  }
  return cents;
}

void Touch(const v1::ColumnValues& column, std::vector<RowHash>& rows) {
  if (!column.others().empty()) Fail("a value is null or invalid");
  const size_t each =
      (column.numbers_size() + column.sizes_size()) / rows.size();
  if (!column.numbers().empty()) {
    const int64_t* number = column.numbers().data();
    for (RowHash& row : rows) {
      for (size_t i = 0; i < each; ++i) row.Add(*number++);
    }
    return;
  }
  const char* text = column.data().data();
  const uint32_t* size = column.sizes().data();
  for (RowHash& row : rows) {
    for (size_t i = 0; i < each; ++i, text += *size++)
      row.Add(absl::string_view(text, *size));
  }
}

}  // namespace

void Touch(const v1::Value& value, RowHash& row) {
  switch (value.kind_case()) {
    case v1::Value::kText:
      return row.Add(value.text());
    case v1::Value::kInteger:
      return row.Add(value.integer());
    case v1::Value::kDecimal:
      return row.Add(Cents(value.decimal()));
    case v1::Value::kDate:
      return row.Add(DayOf(value.date()));
    case v1::Value::kList:
      for (const v1::Value& element : value.list().values())
        Touch(element, row);
      return;
    default:
      Fail("an unexpected value: " + value.ShortDebugString());
  }
}

void Touch(const google::protobuf::RepeatedPtrField<v1::Row>& rows,
           Digest& digest) {
  for (const v1::Row& row : rows) {
    RowHash hash;
    for (const v1::Value& value : row.values()) Touch(value, hash);
    digest.Add(hash);
  }
}

void Touch(const v1::Entries& entries, Digest& digest) {
  Touch(entries.rows(), digest);
  for (size_t at = 0; at < entries.buffer().size(); at += kSaleSize)
    digest.Add(HashOfSale(&entries.buffer()[at]));
  if (entries.columns().empty() || entries.records().empty()) return;
  std::vector<RowHash> rows(entries.records_size());
  for (const v1::ColumnValues& column : entries.columns()) Touch(column, rows);
  for (const RowHash& row : rows) digest.Add(row);
}

}  // namespace dsline::bench
