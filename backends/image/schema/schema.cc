#include "backends/image/schema/schema.h"

#include <algorithm>
#include <numeric>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::image {
namespace {

template <typename Definition>
ClassLists ClassListsOf(const Definition& definition) {
  if (!definition.has_classes()) return {};
  const auto mask = [](const auto& classes) {
    uint64_t bits = 0;
    for (const int user_class : classes)
      bits |= uint64_t{1} << (user_class & 63);
    return bits;
  };
  return {mask(definition.classes().read()),
          mask(definition.classes().write())};
}

std::optional<int> Find(const absl::flat_hash_map<std::string, int>& index,
                        absl::string_view qualifier) {
  const absl::string_view name = UpToTerminator(qualifier);
  if (int number = 0; IsDigits(name) && absl::SimpleAtoi(name, &number)) {
    if (number < 1 || number > std::ssize(index)) return std::nullopt;
    return number - 1;
  }
  auto found = index.find(name);
  if (found == index.end()) found = index.find(absl::AsciiStrToUpper(name));
  if (found == index.end()) return std::nullopt;
  return found->second;
}

}  // namespace

absl::string_view UpToTerminator(absl::string_view text) {
  text = absl::StripLeadingAsciiWhitespace(text);
  // find_first_of() would first build a table, at several times the cost.
  const auto* const end = std::find_if(text.begin(), text.end(), [](char each) {
    return each == ';' || each == ' ';
  });
  return text.substr(0, end - text.begin());
}

std::string Format::ToString() const {
  return absl::StrCat(count > 1 ? absl::StrCat(count) : "",
                      std::string(1, type), length);
}

Format FormatOf(const v1::ImageItem& item) {
  return {.type = item.type().empty() ? 'X' : item.type()[0],
          .length = item.length(),
          .count = item.count(),
          .charset = &Charset::Roman8()};
}

absl::StatusOr<Format> ApplyReading(Format base,
                                    const v1::ImageReading& reading) {
  if (!reading.type().empty()) {
    base.type = reading.type()[0];
    base.length = reading.length();
    base.count = reading.count();
  }
  if (!reading.charset().empty()) {
    ASSIGN_OR_RETURN(base.charset, Charset::Named(reading.charset()));
  }
  base.scale = reading.scale();
  base.date = reading.date();
  base.pivot_year = reading.pivot_year();
  if (!reading.epoch().empty() &&
      !absl::ParseCivilTime(reading.epoch(), &base.epoch))
    return InvalidArgument(Quote(reading.epoch()), " is no epoch");
  base.is_unsigned = reading.unsigned_();
  return base;
}

std::optional<int> Set::PathOf(int field) const {
  for (int path = 0; path < std::ssize(paths); ++path) {
    if (paths[path].search_field == field) return path;
  }
  return std::nullopt;
}

bool Set::IsCritical(int field) const {
  if (!is_detail()) return field == key_field;
  return std::any_of(paths.begin(), paths.end(), [field](const Path& path) {
    return path.search_field == field || path.sort_field == field;
  });
}

std::vector<int> Set::AllFields() const {
  std::vector<int> all(fields.size());
  std::iota(all.begin(), all.end(), 0);
  return all;
}

std::optional<int> Set::FieldOf(int item) const {
  for (int field = 0; field < std::ssize(fields); ++field) {
    if (fields[field].item == item) return field;
  }
  return std::nullopt;
}

int32_t Set::CurrentCapacity(int32_t high_water) const {
  const int64_t step = capacity.increment();
  if (step == 0) return capacity.maximum();
  const int64_t beyond = std::max(0, high_water - capacity.initial());
  return static_cast<int32_t>(std::min<int64_t>(
      capacity.maximum(),
      capacity.initial() + (beyond + step - 1) / step * step));
}

absl::StatusOr<Schema> Schema::From(const v1::ImageSchema& definition) {
  Schema schema;
  schema.definition_ = definition;
  const Charset* charset = &Charset::Roman8();
  if (!definition.charset().empty()) {
    ASSIGN_OR_RETURN(charset, Charset::Named(definition.charset()));
  }
  for (const v1::ImageItem& item : definition.items()) {
    RETURN_IF_ERROR(schema.AddItem(item, *charset));
  }
  for (const v1::ImageSet& set : definition.sets()) {
    RETURN_IF_ERROR(schema.AddSet(set));
  }
  return schema;
}

absl::Status Schema::AddItem(const v1::ImageItem& definition,
                             const Charset& charset) {
  Item item{.name = definition.name(),
            .declared = FormatOf(definition),
            .classes = ClassListsOf(definition)};
  item.declared.charset = &charset;
  ASSIGN_OR_RETURN(item.format,
                   ApplyReading(item.declared, definition.overlay()));
  item.declared.charset = item.format.charset;
  item.declared.is_unsigned = item.format.is_unsigned;
  bool fits = item.format.size() == item.declared.size();
  for (const v1::ImageSubField& part : definition.sub_fields()) {
    ASSIGN_OR_RETURN(const Format format,
                     ApplyReading(item.declared, part.reading()));
    fits = fits && part.offset() >= 0 &&
           part.offset() + format.size() <= item.declared.size();
    item.sub_fields.push_back(
        {absl::StrCat(item.name, ".", part.name()), part.offset(), format});
  }
  if (!fits)
    return DataLoss("the overlay of ", Quote(item.name), " is damaged");
  item_index_[item.name] = static_cast<int>(items_.size());
  items_.push_back(std::move(item));
  return absl::OkStatus();
}

absl::Status Schema::AddSet(const v1::ImageSet& definition) {
  const auto damaged = [&] {
    return DataLoss("the definition of set ", Quote(definition.name()),
                    " is damaged");
  };
  const int index = static_cast<int>(sets_.size());
  Set set{.name = definition.name(),
          .kind = definition.kind(),
          .classes = ClassListsOf(definition),
          .capacity = definition.capacity(),
          .indexed = definition.indexed(),
          .primary_path = std::max(0, definition.primary_path() - 1)};
  for (const int number : definition.items()) {
    if (number < 1 || number > std::ssize(items_)) return damaged();
    const int size = items_[number - 1].format.size();
    set.fields.push_back({number - 1, set.entry_size, size});
    set.entry_size += size;
  }
  if (!set.is_detail()) {
    const std::optional<int> key = set.FieldOf(definition.key_item() - 1);
    if (!key) return damaged();
    set.key_field = *key;
  }
  for (const v1::ImagePath& path : definition.paths()) {
    const std::optional<int> search = set.FieldOf(path.search_item() - 1);
    if (!search || path.master() < 1 || path.master() > index) return damaged();
    sets_[path.master() - 1].details.push_back(
        {index, static_cast<int>(set.paths.size())});
    set.paths.push_back(
        {*search, path.master() - 1, set.FieldOf(path.sort_item() - 1)});
  }
  if (definition.primary_path() > definition.paths_size()) return damaged();
  set_index_[set.name] = index;
  sets_.push_back(std::move(set));
  return absl::OkStatus();
}

Slice Schema::SliceOf(const Set& set, int field) const {
  const Item& item = ItemOf(set, field);
  return {&item.name, &item.format, field, set.fields[field].offset};
}

std::vector<Slice> Schema::SlicesOf(const Set& set,
                                    const std::vector<int>& fields) const {
  std::vector<Slice> slices;
  for (const int field : fields) {
    slices.push_back(SliceOf(set, field));
    for (const SubField& part : ItemOf(set, field).sub_fields) {
      slices.push_back({&part.name, &part.format, field,
                        set.fields[field].offset + part.offset});
    }
  }
  return slices;
}

std::optional<Slice> Schema::FindSlice(const Set& set,
                                       absl::string_view qualifier) const {
  const absl::string_view name = UpToTerminator(qualifier);
  const size_t dot = name.find('.');
  const std::optional<int> field = FindField(set, name.substr(0, dot));
  if (!field) return std::nullopt;
  if (dot == absl::string_view::npos) return SliceOf(set, *field);
  for (const Slice& slice : SlicesOf(set, {*field})) {
    if (absl::EqualsIgnoreCase(*slice.name, name)) return slice;
  }
  return std::nullopt;
}

std::vector<int> Schema::SortFields(const Set& set, const Path& path) const {
  if (!path.sort_field) return {};
  std::vector<int> fields(definition_.language().empty()
                              ? set.fields.size() - *path.sort_field
                              : 1);
  std::iota(fields.begin(), fields.end(), *path.sort_field);
  return fields;
}

std::optional<int> Schema::FindItem(absl::string_view qualifier) const {
  return Find(item_index_, qualifier);
}

std::optional<int> Schema::FindSet(absl::string_view qualifier) const {
  return Find(set_index_, qualifier);
}

std::optional<int> Schema::FindField(const Set& set,
                                     absl::string_view qualifier) const {
  const std::optional<int> item = FindItem(qualifier);
  return item ? set.FieldOf(*item) : std::nullopt;
}

}  // namespace dsline::image
