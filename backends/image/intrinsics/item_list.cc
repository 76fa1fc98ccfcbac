#include "backends/image/intrinsics/item_list.h"

#include <algorithm>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "backends/image/intrinsics/conditions.h"
#include "backends/image/values/values.h"
#include "common/status.h"

namespace dsline::image {

absl::Status ItemLists::Add(std::optional<int> field, FieldList& list) const {
  if (!field || !access_.fields[*field].readable ||
      std::find(list.begin(), list.end(), *field) != list.end()) {
    return ConditionError(kBadItem);
  }
  list.push_back(*field);
  return absl::OkStatus();
}

absl::StatusOr<FieldList> ItemLists::Parse(absl::string_view list) const {
  if (list.empty()) return access_.ReadableFields();
  list = absl::StripAsciiWhitespace(list.substr(0, list.find(';')));
  FieldList fields;
  if (list.empty() || list == "0") return fields;
  if (list == "*") {
    // The user class may have changed since it was given.
    for (const int field : current_) {
      if (!access_.fields[field].readable) RETURN_IF_ERROR(Add(field, fields));
    }
    return current_;
  }
  fields.reserve(set_.fields.size());
  if (list == "@") {
    for (int field = 0; field < std::ssize(set_.fields); ++field) {
      RETURN_IF_ERROR(Add(field, fields));
    }
    return fields;
  }
  constexpr int kMaxItems = 255;
  if (std::count(list.begin(), list.end(), ',') >= kMaxItems) {
    return ConditionError(kBadListLength);
  }
  for (absl::string_view name : absl::StrSplit(list, ',')) {
    name = absl::StripAsciiWhitespace(name);
    // "A B" must not pass for "A".
    if (UpToTerminator(name) != name) return ConditionError(kBadListLength);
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
  std::set<const std::string*> named;
  for (const v1::NamedValue& value : values) {
    const std::optional<Slice> slice = schema_.FindSlice(set_, value.name());
    if (!slice || !named.insert(slice->name).second)
      return ConditionError(kBadItem);
    if (std::count(fields.begin(), fields.end(), slice->field) == 0) {
      RETURN_IF_ERROR(Add(slice->field, fields));
    }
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

absl::Status ItemLists::StoreValues(const NamedValues& values, bool updating,
                                    std::string& entry) const {
  const std::string before = entry;
  for (const v1::NamedValue& named : values) {
    const Slice slice = *schema_.FindSlice(set_, named.name());
    ASSIGN_OR_RETURN(
        const std::string bytes,
        At(*slice.name,
           updating ? EncodeOver(*slice.format, named.value(), slice.In(before))
                    : EncodeValue(*slice.format, named.value())));
    // An unchanged sub-field must not undo a change to its item.
    if (!updating || bytes != slice.In(before)) {
      bytes.copy(&entry[slice.offset], bytes.size());
    }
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
  buffer.reserve(SizeOf(list));
  for (const int field : list) {
    absl::StrAppend(&buffer, set_.fields[field].In(entry));
  }
  return buffer;
}

void ItemLists::AddValues(absl::string_view entry, const FieldList& list,
                          NamedValues& values) const {
  values.Reserve(static_cast<int>(list.size()));
  for (const Slice& slice : schema_.SlicesOf(set_, list)) {
    v1::NamedValue& named = *values.Add();
    named.set_name(*slice.name);
    DecodeValue(*slice.format, slice.In(entry), *named.mutable_value());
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
