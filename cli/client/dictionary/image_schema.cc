#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "backends/image/schema/compiler.h"
#include "backends/image/schema/overlay.h"
#include "backends/image/schema/printer.h"
#include "cli/client/dictionary/load.h"
#include "cli/client/dictionary/reports.h"
#include "cli/client/dictionary/types.h"
#include "common/text/text.h"

namespace dsline::dictionary {
namespace {

std::string ImageName(const std::string& native) {
  constexpr size_t kLongest = 16;
  return absl::AsciiStrToUpper(native.substr(0, kLongest));
}

// `layout` is an element, or a relationship that has its own attributes.
absl::Status ReadLayout(const Entry& layout, v1::ImageItem& item) {
  const std::string letter = layout.Text("ELEMENT-TYPE").substr(0, 1);
  item.set_type(letter == "9" ? "Z" : letter);
  item.set_count(std::max(1, layout.Integer("COUNT")));
  const int bytes = layout.Integer("BYTE-LENGTH");
  if (letter.empty() || !absl::StrContains("EIJKPRUXZ", item.type()) ||
      bytes < 1 || bytes > 4096 || item.count() > 255) {
    return FailedPrecondition("element ", layout.names.back(),
                              " needs an ELEMENT-TYPE, a BYTE-LENGTH and a "
                              "COUNT that TurboIMAGE has");
  }
  item.set_length(letter == "P"                           ? bytes * 2
                  : absl::StrContains("UXZ", item.type()) ? bytes
                                                          : (bytes + 1) / 2);
  v1::ImageDateForm date = v1::IMAGE_DATE_FORM_UNSPECIFIED;
  v1::ImageDateForm_Parse("IMAGE_DATE_FORM_" + layout.Text("DS-DATE-FORM"),
                          &date);
  if (layout.Integer("DECIMAL") == 0 && date == v1::IMAGE_DATE_FORM_UNSPECIFIED)
    return absl::OkStatus();
  item.mutable_overlay()->set_scale(layout.Integer("DECIMAL"));
  item.mutable_overlay()->set_date(date);
  item.mutable_overlay()->set_pivot_year(layout.Integer("DS-PIVOT-YEAR"));
  return absl::OkStatus();
}

class SchemaReader {
 public:
  SchemaReader(DictionarySession& session, const Entry& database)
      : session_(session), root_(database.names[0]) {
    schema_.set_name(ImageName(database.Text("IMAGE-ALIAS").empty()
                                   ? root_
                                   : database.Text("IMAGE-ALIAS")));
    schema_.set_language(database.Text("DS-LANGUAGE"));
  }

  absl::StatusOr<v1::ImageSchema> Run() && {
    ASSIGN_OR_RETURN(const auto classes,
                     session_.Under(kDatabaseClasses, root_));
    for (const Entry* each : classes) {
      ASSIGN_OR_RETURN(const Entry* entity,
                       session_.Find("IMAGE-CLASS", {each->names[1]}));
      if (entity != nullptr)
        classes_[each->names[1]] = entity->Integer("CLASS-NUMBER");
    }
    ASSIGN_OR_RETURN(const auto items, session_.Under(kDatabaseItems, root_));
    for (const Entry* item : items) RETURN_IF_ERROR(ItemNumber(*item).status());
    ASSIGN_OR_RETURN(const auto sets, session_.Under(kDatabaseSets, root_));
    for (const Entry* set : sets) RETURN_IF_ERROR(AddSet(*set));
    for (const Entry* set : sets)
      RETURN_IF_ERROR(AddPaths(
          set->names[1], *schema_.mutable_sets(sets_[set->names[1]] - 1)));
    return std::move(schema_);
  }

 private:
  template <typename Definition>
  absl::Status ReadClassLists(const char* type, const Entry& membership,
                              Definition& definition) {
    if (membership.Flag("DS-CLASS-LISTS")) definition.mutable_classes();
    ASSIGN_OR_RETURN(const auto entries,
                     session_.Under(type, membership.names[1]));
    std::map<int, std::string> access;
    for (const Entry* each : entries) {
      if (classes_.contains(each->names[1]))
        access[classes_[each->names[1]]] = each->Text("ACCESS");
    }
    for (const auto& [number, letters] : access) {
      if (absl::StrContains(letters, 'R'))
        definition.mutable_classes()->add_read(number);
      if (absl::StrContains(letters, 'W'))
        definition.mutable_classes()->add_write(number);
    }
    return absl::OkStatus();
  }

  // The first relationship that is seen to hold an element defines its item.
  absl::StatusOr<int> ItemNumber(const Entry& holder) {
    const std::string& name = holder.names[1];
    if (items_.contains(name)) return items_[name];
    ASSIGN_OR_RETURN(const Entry* element, session_.Find("ELEMENT", {name}));
    v1::ImageItem& item = *schema_.add_items();
    item.set_name(ImageName(NativeName(holder, element)));
    RETURN_IF_ERROR(ReadLayout(
        holder.Flag("BACK-REFERENCE-FLAG") && element != nullptr ? *element
                                                                 : holder,
        item));
    // Bytes cannot tell an odd number of nibbles.
    if (item.type() == "P" &&
        holder.Integer("DS-SUBITEM-LENGTH") == item.length() + 1)
      item.set_length(item.length() + 1);
    RETURN_IF_ERROR(ReadClassLists(kItemClasses, holder, item));
    return items_[name] = schema_.items_size();
  }

  absl::Status AddFields(const std::string& name, v1::ImageSet& set) {
    ASSIGN_OR_RETURN(auto records, session_.Under(kSetRecords, name));
    if (records.empty())
      return FailedPrecondition("data set ", name, " contains no record");
    std::stable_partition(
        records.begin(), records.end(),
        [](const Entry* each) { return each->Flag("PRIMARY-RECORD"); });
    ASSIGN_OR_RETURN(const auto fields,
                     session_.Under(kRecordFields, records[0]->names[1]));
    int bytes = 0;
    for (const Entry* field : fields) {
      ASSIGN_OR_RETURN(const int number, ItemNumber(*field));
      set.add_items(number);
      bytes += image::FormatOf(schema_.items(number - 1)).size();
    }
    ASSIGN_OR_RETURN(const Entry* record,
                     session_.Find("RECORD", {records[0]->names[1]}));
    const int length = record != nullptr ? record->Integer("BYTE-LENGTH") : 0;
    if (bytes > 0 && length == bytes) return absl::OkStatus();
    return FailedPrecondition("the elements that this scope sees in record ",
                              records[0]->names[1], " take ", bytes,
                              " bytes, and its BYTE-LENGTH is ", length);
  }

  absl::Status AddSet(const Entry& membership) {
    const std::string& name = membership.names[1];
    ASSIGN_OR_RETURN(const Entry* entity,
                     session_.Find("IMAGE-DATASET", {name}));
    v1::ImageSetKind kind = v1::IMAGE_SET_KIND_UNSPECIFIED;
    if (entity == nullptr ||
        !v1::ImageSetKind_Parse(
            "IMAGE_SET_KIND_" + entity->Text("IMAGE-DATASET-TYPE"), &kind)) {
      return FailedPrecondition(
          "data set ", name,
          " needs the IMAGE-DATASET-TYPE MANUAL, AUTOMATIC or DETAIL");
    }
    v1::ImageSet& set = *schema_.add_sets();
    sets_[name] = schema_.sets_size();
    set.set_name(ImageName(NativeName(membership, entity)));
    set.set_kind(kind);
    set.set_indexed(membership.Flag("DS-INDEXED"));
    v1::ImageCapacity& capacity = *set.mutable_capacity();
    capacity.set_maximum(membership.Integer("CAPACITY"));
    capacity.set_blocking_factor(
        std::max(1, membership.Integer("BLOCKING-FACTOR")));
    capacity.set_increment(membership.Integer("DS-INCREMENT"));
    capacity.set_initial(capacity.increment() == 0
                             ? capacity.maximum()
                             : membership.Integer("DS-INITIAL-CAPACITY"));
    RETURN_IF_ERROR(ReadClassLists(kSetClasses, membership, set));
    RETURN_IF_ERROR(AddFields(name, set));
    ASSIGN_OR_RETURN(const auto devices, session_.Under(kSetDevice, name));
    if (!devices.empty()) set.set_device(devices[0]->names[1]);
    if (kind == v1::IMAGE_SET_KIND_DETAIL) return absl::OkStatus();
    ASSIGN_OR_RETURN(const auto keys, session_.Under(kSetKey, name));
    if (keys.empty() && kind == v1::IMAGE_SET_KIND_MANUAL)
      return FailedPrecondition("data set ", name, " has no key");
    set.set_key_item(keys.empty() ? set.items(0) : items_[keys[0]->names[1]]);
    return absl::OkStatus();
  }

  absl::Status AddPaths(const std::string& name, v1::ImageSet& set) {
    ASSIGN_OR_RETURN(const auto chains, session_.Under(kChains, name));
    // A detail's paths are numbered in the order of their search items.
    for (const int item : set.items()) {
      for (const Entry* chain : chains) {
        if (chain->names.back() != root_ || items_[chain->names[1]] != item)
          continue;
        v1::ImagePath& path = *set.add_paths();
        path.set_search_item(item);
        path.set_sort_item(items_[chain->names[2]]);
        path.set_master(sets_[chain->names[3]]);
        if (set.primary_path() == 0 || chain->Flag("PRIMARY-FLAG"))
          set.set_primary_path(set.paths_size());
      }
    }
    return absl::OkStatus();
  }

  DictionarySession& session_;
  const std::string root_;
  v1::ImageSchema schema_;
  // Numbers, by the names of entities; 0 for any other name.
  std::map<std::string, int> classes_, items_, sets_;
};

}  // namespace

absl::StatusOr<v1::ImageSchema> ReadImageSchema(DictionarySession& session,
                                                const std::string& database) {
  const std::string name = absl::AsciiStrToUpper(database);
  ASSIGN_OR_RETURN(const Entry* entity,
                   FindDatabase(session, "IMAGE-DATABASE", name));
  if (entity == nullptr) {
    ASSIGN_OR_RETURN(entity, session.Find("IMAGE-DATABASE", {name}));
  }
  if (entity == nullptr)
    return NotFound("the dictionary has no IMAGE-DATABASE ", Quote(database),
                    " that this scope may read");
  return SchemaReader(session, *entity).Run();
}

absl::StatusOr<std::string> SchemaText(v1::ImageSchema schema) {
  for (v1::ImageItem& item : *schema.mutable_items()) item.clear_overlay();
  const absl::StatusOr<image::Schema> whole = image::Schema::From(schema);
  if (!whole.ok())
    return FailedPrecondition(
        "a key or a path of ", schema.name(),
        " names what the database or the set does not contain");
  std::string text = image::PrintSchema(*whole);
  RETURN_IF_ERROR(At("what the dictionary has is no legal schema",
                     image::CompileSchema(schema.name(), text).status()));
  return text;
}

std::string MergedOverlay(v1::ImageSchema actual,
                          const v1::ImageSchema& described) {
  for (v1::ImageItem& item : *actual.mutable_items()) {
    for (const v1::ImageItem& other : described.items()) {
      if (other.name() != item.name() || !other.has_overlay()) continue;
      item.mutable_overlay()->MergeFrom(other.overlay());
    }
  }
  return image::PrintOverlay(actual);
}

}  // namespace dsline::dictionary
