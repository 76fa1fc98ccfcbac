#include <algorithm>

#include "absl/strings/strip.h"
#include "backends/image/intrinsics/description.h"
#include "cli/client/dictionary/load.h"
#include "cli/client/dictionary/types.h"

namespace dsline::dictionary {
namespace {

using Names = ChangePlan::Names;

int DisplayLength(const v1::ImageItem& item) {
  const image::Format format = image::FormatOf(item);
  if (format.is_real()) return item.length() <= 2 ? 6 : 10;
  if (format.type == 'P') return item.length() - 1;
  if (format.is_text() || format.type == 'Z') return item.length();
  return item.length() == 1 ? 4 : item.length() == 2 ? 9 : 18;
}

int ByteLength(const v1::ImageItem& item) {
  image::Format one = image::FormatOf(item);
  one.count = 1;
  return one.size();
}

// Empty for a form that is not among DS-DATE-FORM's edit values.
std::string DateForm(const v1::ImageItem& item) {
  if (item.overlay().date() == v1::IMAGE_DATE_FORM_UNSPECIFIED ||
      item.overlay().date() > v1::IMAGE_DATE_FORM_CALENDAR)
    return "";
  return std::string(absl::StripPrefix(
      v1::ImageDateForm_Name(item.overlay().date()), "IMAGE_DATE_FORM_"));
}

Values LayoutOf(const v1::ImageItem& item) {
  return Values()
      .Text("ELEMENT-TYPE", item.type())
      .Integer("BYTE-LENGTH", ByteLength(item))
      .Integer("COUNT", item.count())
      .Integer("DECIMAL", item.overlay().scale());
}

Values WithDate(Values values, const v1::ImageItem& item) {
  return values.Text("DS-DATE-FORM", DateForm(item))
      .Integer("DS-PIVOT-YEAR",
               DateForm(item).empty() ? 0 : item.overlay().pivot_year());
}

// An item that has no overlay takes the element's decimals and date form.
bool Suits(const Entry& element, const v1::ImageItem& item) {
  return element.Text("ELEMENT-TYPE") == item.type() &&
         element.Integer("BYTE-LENGTH") == ByteLength(item) &&
         element.Integer("COUNT") == item.count() &&
         (item.overlay().scale() == 0 ||
          element.Integer("DECIMAL") == item.overlay().scale()) &&
         (DateForm(item).empty() ||
          element.Text("DS-DATE-FORM") == DateForm(item));
}

class ImagePlan {
 public:
  ImagePlan(ChangePlan& plan, const std::string& root,
            const v1::ImageSchema& schema, bool whole)
      : plan_(plan),
        session_(plan.session()),
        root_(root),
        schema_(schema),
        whole_(whole) {}

  absl::Status Run() {
    for (const int number : schema_.password_classes())
      RETURN_IF_ERROR(PutClass(number).status());
    for (const v1::ImageItem& item : schema_.items()) {
      ASSIGN_OR_RETURN(items_.emplace_back(), PutItem(item));
    }
    for (const v1::ImageSet& set : schema_.sets()) {
      ASSIGN_OR_RETURN(sets_.emplace_back(), PutSet(set));
    }
    for (int set = 0; set < schema_.sets_size(); ++set)
      RETURN_IF_ERROR(PutPaths(schema_.sets(set), sets_[set]));
    return whole_ ? Prune() : absl::OkStatus();
  }

 private:
  struct Element {
    // Empty for an item that is withheld.
    std::string name;
    bool back_reference = true;
    std::string alias;
  };

  absl::StatusOr<std::string> PutClass(int number) {
    if (classes_.contains(number)) return classes_[number];
    ASSIGN_OR_RETURN(const auto known, session_.Under(kDatabaseClasses, root_));
    std::string& name = classes_[number];
    for (const Entry* each : known) {
      ASSIGN_OR_RETURN(const Entry* entity,
                       session_.Find("IMAGE-CLASS", {each->names[1]}));
      if (entity != nullptr && entity->Integer("CLASS-NUMBER") == number)
        name = each->names[1];
    }
    if (name.empty()) {
      ASSIGN_OR_RETURN(name,
                       plan_.FreeName("IMAGE-CLASS",
                                      absl::StrCat(root_, "-CLASS-", number)));
    }
    RETURN_IF_ERROR(plan_.Put("IMAGE-CLASS", {name},
                              Values().Integer("CLASS-NUMBER", number)));
    RETURN_IF_ERROR(plan_.Put(kDatabaseClasses, {root_, name}));
    return name;
  }

  absl::Status PutClassLists(const char* type, const std::string& holder,
                             const v1::ImageClassLists& lists) {
    std::map<int, std::string> access;
    for (const int number : lists.read()) access[number] += "R";
    for (const int number : lists.write()) access[number] += "W";
    for (const auto& [number, letters] : access) {
      ASSIGN_OR_RETURN(const std::string name, PutClass(number));
      RETURN_IF_ERROR(
          plan_.Put(type, {holder, name}, Values().Text("ACCESS", letters)));
    }
    return absl::OkStatus();
  }

  absl::StatusOr<std::string> ElementName(const v1::ImageItem& item) {
    ASSIGN_OR_RETURN(
        const std::string own,
        ChildName(plan_, "IMAGE-DATABASE", root_, "ELEMENT", item.name()));
    ASSIGN_OR_RETURN(const Entry* used,
                     session_.Find(kDatabaseItems, {root_, own}));
    ASSIGN_OR_RETURN(const std::string shared,
                     session_.PrimaryName("ELEMENT", item.name()));
    return used != nullptr || shared.empty() ||
                   plan_.WasPut(kDatabaseItems, {root_, shared})
               ? own
               : shared;
  }

  absl::StatusOr<Element> PutItem(const v1::ImageItem& item) {
    Element element;
    if (image::IsPlaceholder(item.name())) return element;
    ASSIGN_OR_RETURN(element.name, ElementName(item));
    ASSIGN_OR_RETURN(const Entry* present,
                     session_.Find("ELEMENT", {element.name}));
    if (present == nullptr) {
      RETURN_IF_ERROR(
          plan_.Put("ELEMENT", {element.name},
                    WithDate(LayoutOf(item), item)
                        .Integer("DISPLAY-LENGTH", DisplayLength(item))));
    }
    element.back_reference = present == nullptr || Suits(*present, item);
    if (NativeName({{element.name}}, present) != item.name())
      element.alias = item.name();
    Values values = WithDate(LayoutOf(item), item)
                        .Flag("BACK-REFERENCE-FLAG", element.back_reference)
                        .Integer("DS-SUBITEM-LENGTH", item.length())
                        .Text("IMAGE-ALIAS", element.alias);
    if (whole_) values.Flag("DS-CLASS-LISTS", item.has_classes());
    RETURN_IF_ERROR(plan_.Put(kDatabaseItems, {root_, element.name}, values));
    RETURN_IF_ERROR(PutClassLists(kItemClasses, element.name, item.classes()));
    return element;
  }

  // Empty for a set that is withheld.
  absl::StatusOr<std::string> PutSet(const v1::ImageSet& set) {
    if (image::IsPlaceholder(set.name())) return "";
    ASSIGN_OR_RETURN(
        const std::string name,
        ChildName(plan_, "IMAGE-DATABASE", root_, "IMAGE-DATASET", set.name()));
    RETURN_IF_ERROR(plan_.Put(
        "IMAGE-DATASET", {name},
        Values().Text(
            "IMAGE-DATASET-TYPE",
            std::string(absl::StripPrefix(v1::ImageSetKind_Name(set.kind()),
                                          "IMAGE_SET_KIND_")))));
    const v1::ImageCapacity& capacity = set.capacity();
    Values values =
        Values()
            .Integer("CAPACITY", capacity.maximum())
            .Integer("BLOCKING-FACTOR", capacity.blocking_factor())
            .Integer("DS-INITIAL-CAPACITY", capacity.initial())
            .Integer("DS-INCREMENT", capacity.increment())
            .Flag("DS-INDEXED", set.indexed())
            .Text("IMAGE-ALIAS", name == set.name() ? "" : set.name());
    if (whole_) values.Flag("DS-CLASS-LISTS", set.has_classes());
    RETURN_IF_ERROR(plan_.Put(kDatabaseSets, {root_, name}, values));
    RETURN_IF_ERROR(PutClassLists(kSetClasses, name, set.classes()));
    if (set.key_item() != 0 && !items_[set.key_item() - 1].name.empty()) {
      RETURN_IF_ERROR(
          plan_.Put(kSetKey, {name, items_[set.key_item() - 1].name}));
    }
    if (!set.device().empty()) {
      RETURN_IF_ERROR(plan_.Put("DEVICE-CLASS", {NearestName(set.device())}));
      RETURN_IF_ERROR(plan_.Put(kSetDevice, {name, NearestName(set.device())}));
    }
    RETURN_IF_ERROR(PutRecord(set, name));
    return name;
  }

  absl::Status PutRecord(const v1::ImageSet& set, const std::string& set_name) {
    ASSIGN_OR_RETURN(const auto layouts, session_.Under(kSetRecords, set_name));
    const auto primary = std::find_if(
        layouts.begin(), layouts.end(),
        [](const Entry* each) { return each->Flag("PRIMARY-RECORD"); });
    ASSIGN_OR_RETURN(const std::string record,
                     primary != layouts.end()
                         ? (*primary)->names[1]
                         : plan_.FreeName("RECORD", set_name));
    records_.insert(record);
    // After a field that is withheld, no offset is known.
    std::vector<int> offsets = {1};
    for (const int number : set.items()) {
      const bool known =
          offsets.back() != 0 && !items_[number - 1].name.empty();
      offsets.push_back(
          known ? offsets.back() +
                      image::FormatOf(schema_.items(number - 1)).size()
                : 0);
    }
    RETURN_IF_ERROR(
        plan_.Put("RECORD", {record},
                  offsets.back() == 0
                      ? Values()
                      : Values().Integer("BYTE-LENGTH", offsets.back() - 1)));
    RETURN_IF_ERROR(plan_.Put(kSetRecords, {set_name, record},
                              Values().Flag("PRIMARY-RECORD", true)));
    for (int field = 0; field < set.items_size(); ++field) {
      const v1::ImageItem& item = schema_.items(set.items(field) - 1);
      const Element& element = items_[set.items(field) - 1];
      if (element.name.empty()) continue;
      Values values = LayoutOf(item)
                          .Flag("BACK-REFERENCE-FLAG", element.back_reference)
                          .Integer("DISPLAY-LENGTH", DisplayLength(item))
                          .Text("IMAGE-ALIAS", element.alias);
      if (offsets[field] != 0) values.Integer("BYTE-OFFSET", offsets[field]);
      RETURN_IF_ERROR(plan_.Put(kRecordFields, {record, element.name}, values));
    }
    return absl::OkStatus();
  }

  absl::Status PutPaths(const v1::ImageSet& set, const std::string& name) {
    for (int index = 0; index < set.paths_size(); ++index) {
      const v1::ImagePath& path = set.paths(index);
      const Names names = {
          name, items_[path.search_item() - 1].name,
          path.sort_item() == 0 ? "/" : items_[path.sort_item() - 1].name,
          sets_[path.master() - 1], root_};
      if (std::count(names.begin(), names.end(), "") > 0) continue;
      RETURN_IF_ERROR(plan_.Put(
          kChains, names,
          Values().Flag("PRIMARY-FLAG", set.primary_path() == index + 1)));
    }
    return absl::OkStatus();
  }

  absl::Status Prune() {
    ASSIGN_OR_RETURN(const auto known, session_.Under(kDatabaseClasses, root_));
    const auto is_own_class = [&](const Names& names) {
      return std::any_of(known.begin(), known.end(), [&](const Entry* each) {
        return each->names[1] == names[1];
      });
    };
    for (const char* type : {kItemClasses, kSetClasses})
      RETURN_IF_ERROR(plan_.Prune(type, is_own_class));
    for (const char* type : {kDatabaseSets, kDatabaseItems, kDatabaseClasses}) {
      RETURN_IF_ERROR(plan_.Prune(
          type, [&](const Names& names) { return names[0] == root_; }));
    }
    for (const char* type : {kSetKey, kSetDevice}) {
      RETURN_IF_ERROR(plan_.Prune(type, [&](const Names& names) {
        return std::count(sets_.begin(), sets_.end(), names[0]) > 0;
      }));
    }
    RETURN_IF_ERROR(plan_.Prune(kRecordFields, [&](const Names& names) {
      return records_.contains(names[0]);
    }));
    return plan_.Prune(
        kChains, [&](const Names& names) { return names.back() == root_; });
  }

  ChangePlan& plan_;
  DictionarySession& session_;
  const std::string& root_;
  const v1::ImageSchema& schema_;
  const bool whole_;
  std::map<int, std::string> classes_;
  std::vector<Element> items_;
  std::vector<std::string> sets_;
  std::set<std::string> records_;
};

}  // namespace

absl::Status PlanImage(ChangePlan& plan, const std::string& root,
                       const v1::ImageSchema& schema, bool whole) {
  return ImagePlan(plan, root, schema, whole).Run();
}

}  // namespace dsline::dictionary
