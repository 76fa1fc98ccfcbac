#include "backends/image/formats/cells.h"

#include "backends/image/values/values.h"
#include "common/status.h"

namespace dsline::image {

std::vector<TextCell> Cells::All() const {
  std::vector<TextCell> cells;
  for (const int field : set_->AllFields()) {
    for (int i = 0; i < FormatOf(field).count; ++i) cells.push_back({field, i});
  }
  return cells;
}

std::string Cells::NameOf(const TextCell& cell) const {
  const std::string& name = ItemOf(cell.field).name;
  if (FormatOf(cell.field).count == 1) return name;
  return absl::StrCat(name, "(", cell.sub_item + 1, ")");
}

v1::Value Cells::Blank(int field) const {
  const Format& format = FormatOf(field);
  const v1::ColumnType type = ColumnTypeOf(format);
  v1::Value value;
  if (type == v1::COLUMN_TYPE_TEXT) {
    value.set_text("");
  } else if (type == v1::COLUMN_TYPE_RAW) {
    value.set_raw(std::string(format.size() / format.count, '\0'));
  } else if (type != v1::COLUMN_TYPE_DATE) {
    value.set_integer(0);
  }
  return value;
}

absl::StatusOr<Record> Cells::Join(
    std::vector<std::pair<TextCell, v1::Value>> values) const {
  std::vector<v1::Value> items(set_->fields.size());
  for (std::pair<TextCell, v1::Value>& each : values) {
    const TextCell& cell = each.first;
    auto& sub_items = *items[cell.field].mutable_list()->mutable_values();
    while (sub_items.size() < cell.sub_item)
      *sub_items.Add() = Blank(cell.field);
    if (sub_items.size() == cell.sub_item) sub_items.Add();
    sub_items[cell.sub_item] = std::move(each.second);
  }
  Record record;
  for (int field = 0; field < std::ssize(items); ++field) {
    items[field].mutable_list();
    ASSIGN_OR_RETURN(
        const std::string bytes,
        At(ItemOf(field).name, EncodeValue(FormatOf(field), items[field])));
    record.entry += bytes;
  }
  return record;
}

absl::StatusOr<std::string> Cells::CheckMissing(
    absl::FunctionRef<bool(const TextCell&)> present) const {
  std::string warning;
  for (const TextCell& cell : All()) {
    if (present(cell)) continue;
    if (set_->IsCritical(cell.field)) {
      return InvalidArgument("no column is ", NameOf(cell),
                             ", a key, search or sort item");
    }
    absl::StrAppend(
        &warning,
        warning.empty() ? "left blank or zero for want of a column: " : ", ",
        NameOf(cell));
  }
  return warning;
}

std::vector<std::pair<TextCell, v1::Value>> Cells::Split(
    absl::string_view entry) const {
  std::vector<std::pair<TextCell, v1::Value>> values;
  for (int field = 0; field < std::ssize(set_->fields); ++field) {
    v1::Value item;
    DecodeValue(FormatOf(field), set_->fields[field].In(entry), item);
    for (int i = 0; i < FormatOf(field).count; ++i) {
      v1::Value& value =
          item.has_list() ? *item.mutable_list()->mutable_values(i) : item;
      values.emplace_back(TextCell{field, i}, std::move(value));
    }
  }
  return values;
}

}  // namespace dsline::image
