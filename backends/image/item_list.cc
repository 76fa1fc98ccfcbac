#include "backends/image/item_list.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "backends/image/conditions.h"
#include "backends/image/values.h"
#include "common/status.h"

namespace dsline::image {

absl::Status ItemLists::Add(std::optional<int> field, FieldList& list) const {
  if (!field || !access_.fields[*field].readable ||
      std::find(list.begin(), list.end(), *field) != list.end()) {
    return Stop(kBadItem);
  }
  list.push_back(*field);
  return absl::OkStatus();
}

absl::StatusOr<FieldList> ItemLists::Parse(absl::string_view list) const {
  if (list.empty()) return access_.ReadableFields();
  list = absl::StripAsciiWhitespace(list.substr(0, list.find(';')));
  FieldList fields;
  if (list.empty() || list == "0") return fields;
  if (list == "*") return current_;
  if (list == "@") {
    for (int field = 0; field < std::ssize(set_.fields); ++field) {
      RETURN_IF_ERROR(Add(field, fields));
    }
    return fields;
  }
  constexpr int kMostItems = 255;
  if (std::count(list.begin(), list.end(), ',') >= kMostItems) {
    return Stop(kBadListLength);
  }
  for (absl::string_view name : absl::StrSplit(list, ',')) {
    name = absl::StripAsciiWhitespace(name);
    // "A B" must not pass for "A".
    if (UpToTerminator(name) != name) return Stop(kBadListLength);
    RETURN_IF_ERROR(Add(schema_.FindField(set_, name), fields));
  }
  return fields;
}

absl::StatusOr<FieldList> ItemLists::NamesOf(const NamedValues& values,
                                             bool has_list_or_buffer) const {
  if (has_list_or_buffer) {
    return InvalidArgument("give either values, or list and buffer");
  }
  FieldList fields;
  for (const v1::NamedValue& value : values) {
    RETURN_IF_ERROR(Add(schema_.FindField(set_, value.name()), fields));
  }
  return fields;
}

absl::Status ItemLists::StoreBuffer(absl::string_view buffer,
                                    const FieldList& list,
                                    std::string& entry) const {
  if (buffer.size() != SizeOf(list)) {
    return InvalidArgument("buffer has ", buffer.size(),
                           " bytes, but the list takes ", SizeOf(list));
  }
  for (const int index : list) {
    const Field& field = set_.fields[index];
    buffer.copy(&entry[field.offset], field.size);
    buffer.remove_prefix(field.size);
  }
  return absl::OkStatus();
}

absl::Status ItemLists::StoreValues(const NamedValues& values,
                                    const FieldList& list,
                                    std::string& entry) const {
  for (int i = 0; i < values.size(); ++i) {
    const Item& item = schema_.ItemOf(set_, list[i]);
    ASSIGN_OR_RETURN(
        const std::string bytes,
        At(item.name, EncodeValue(item.format, values[i].value())));
    bytes.copy(&entry[set_.fields[list[i]].offset], bytes.size());
  }
  return absl::OkStatus();
}

size_t ItemLists::SizeOf(const FieldList& list) const {
  size_t size = 0;
  for (const int field : list) size += set_.fields[field].size;
  return size;
}

std::string ItemLists::BufferOf(absl::string_view entry,
                                const FieldList& list) const {
  std::string buffer;
  for (const int field : list) {
    absl::StrAppend(&buffer, set_.fields[field].In(entry));
  }
  return buffer;
}

void ItemLists::AddValues(absl::string_view entry, const FieldList& list,
                          NamedValues& values) const {
  for (const int field : list) {
    const Item& item = schema_.ItemOf(set_, field);
    v1::NamedValue& named = *values.Add();
    named.set_name(item.name);
    DecodeValue(item.format, set_.fields[field].In(entry),
                *named.mutable_value());
  }
}

std::string ItemLists::ToText(const FieldList& list) const {
  return absl::StrJoin(list, ",",
                       [this](std::string* out, int field) {
                         out->append(schema_.ItemOf(set_, field).name);
                       }) +
         ";";
}

}  // namespace dsline::image
