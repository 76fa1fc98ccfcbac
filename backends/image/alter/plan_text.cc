#include "backends/image/alter/plan_text.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"
#include "backends/image/access.h"
#include "backends/image/schema/overlay.h"

namespace dsline::image {
namespace {

bool HaveSameClasses(const ClassLists& a, const ClassLists& b) {
  return a.read == b.read && a.write == b.write;
}

std::string TypeWithReading(const Item& item) {
  const Format& format = item.format;
  std::string text = item.declared.ToString();
  if (format.scale != 0) absl::StrAppend(&text, " at scale ", format.scale);
  if (format.date != v1::IMAGE_DATE_FORM_UNSPECIFIED)
    absl::StrAppend(&text, " as ",
                    absl::StripPrefix(v1::ImageDateForm_Name(format.date),
                                      "IMAGE_DATE_FORM_"));
  return text;
}

std::string PathText(const Schema& schema, const Set& set, const Path& path) {
  return absl::StrCat(
      schema.ItemOf(set, path.search_field).name, " to ",
      schema.sets()[path.master].name,
      path.sort_field
          ? ", sorted by " + schema.ItemOf(set, *path.sort_field).name
          : "");
}

class PlanWriter {
 public:
  explicit PlanWriter(const Alteration& plan)
      : plan_(plan), old_(plan.old_schema()), new_(plan.new_schema()) {}

  v1::AlterImageResponse Write() && {
    WriteItems();
    for (const int set : plan_.dropped_sets)
      Step("drop set ", old_.sets()[set].name);
    std::vector<std::string> renumbered;
    for (int set = 0; set < std::ssize(plan_.sets); ++set) {
      const std::string& name = new_.sets()[set].name;
      if (const std::optional<int> old = plan_.sets[set].old_set) {
        WriteSet(old_.sets()[*old], new_.sets()[set], plan_.sets[set]);
        if (*old != set)
          renumbered.push_back(
              absl::StrCat(name, " ", *old + 1, " to ", set + 1));
      } else {
        Step("add set ", name);
      }
    }
    WriteRenumbering("set", renumbered);
    const auto& before = plan_.before->record.password_fingerprints();
    for (const int user_class :
         plan_.after->record.schema().password_classes()) {
      if (!before.contains(user_class) ||
          before.at(user_class) !=
              plan_.after->record.password_fingerprints().at(user_class))
        Step("set the password of class ", user_class);
    }
    if (PrintOverlay(old_.definition()) != PrintOverlay(new_.definition()))
      Step("change the overlay");
    WarnOfWiderAccess();
    if (!plan_.renames.empty())
      Warn(
          "programs that use the old names must change, and so must grants on "
          "other gateways that reach this database");
    for (const std::string& warning : plan_.warnings) Warn(warning);
    return std::move(text_);
  }

 private:
  template <typename... Parts>
  void Step(const Parts&... parts) {
    text_.add_steps(absl::StrCat(parts...));
  }
  template <typename... Parts>
  void Warn(const Parts&... parts) {
    text_.add_warnings(absl::StrCat(parts...));
  }

  void WriteRenumbering(absl::string_view kind,
                        std::vector<std::string> changes) {
    constexpr size_t kMostListed = 12;
    if (changes.empty()) return;
    Step("renumber ", changes.size(), " ", kind,
         changes.size() == 1 ? "" : "s");
    if (changes.size() > kMostListed) {
      changes.resize(kMostListed);
      changes.emplace_back("and more");
    }
    Warn("programs that use ", kind,
         " numbers break: ", absl::StrJoin(changes, ", "));
  }

  void WriteItems() {
    for (int item = 0; item < std::ssize(old_.items()); ++item) {
      if (std::count(plan_.old_items.begin(), plan_.old_items.end(), item) == 0)
        Step("drop item ", old_.items()[item].name);
    }
    std::vector<std::string> renumbered;
    for (int index = 0; index < std::ssize(new_.items()); ++index) {
      const Item& item = new_.items()[index];
      const std::optional<int> origin = plan_.old_items[index];
      if (!origin) {
        Step("add item ", item.name, ", ", item.declared.ToString());
        continue;
      }
      const Item& old = old_.items()[*origin];
      const ValueConversion conversion(old, item);
      if (old.name != item.name)
        Step("rename item ", old.name, " to ", item.name);
      if (!conversion.is_copy())
        Step("convert item ", item.name, " from ", TypeWithReading(old), " to ",
             TypeWithReading(item));
      if (!conversion.is_copy() && conversion.chooses_sign() &&
          !new_.definition().items(index).overlay().signed_())
        Warn(item.name,
             " is stored with a sign; if programs keep it unsigned, give an "
             "overlay that says so");
      if (!HaveSameClasses(old.classes, item.classes))
        Step("change the class lists of item ", item.name);
      if (*origin != index)
        renumbered.push_back(
            absl::StrCat(item.name, " ", *origin + 1, " to ", index + 1));
    }
    WriteRenumbering("item", renumbered);
  }

  void WriteSet(const Set& old, const Set& set, const SetChange& change) {
    const std::string in = set.name + ": ";
    if (old.name != set.name) Step("rename set ", old.name, " to ", set.name);
    WriteFields(old, set, change);
    if (set.is_detail()) WritePaths(old, set, change);
    if (const auto& key = change.fields[set.key_field];
        !set.is_detail() && (!key || key->old_field != old.key_field))
      Step(in, "make ", new_.ItemOf(set, set.key_field).name, " the key");
    if (old.capacity.maximum() != set.capacity.maximum()) {
      Step(in, "change the capacity from ", old.capacity.maximum(), " to ",
           set.capacity.maximum());
    } else if (old.capacity.SerializeAsString() !=
               set.capacity.SerializeAsString()) {
      Step(in, "change the blocking or the growth");
    }
    if (old.indexed != set.indexed)
      Step(in, set.indexed ? "add" : "drop", " the B-tree index");
    if (!HaveSameClasses(old.classes, set.classes))
      Step(in, "change the class lists");
    if (change.rewritten) Step(in, "rewrite the entries");
    if (change.details_change) Step(in, "match the keys to the details");
  }

  void WriteFields(const Set& old, const Set& set, const SetChange& change) {
    const std::string in = set.name + ": ";
    for (const int field : change.dropped_fields)
      Step(in, "drop field ", old_.ItemOf(old, field).name);
    std::vector<int> order;
    bool shifts = !change.dropped_fields.empty();
    for (const int field : set.AllFields()) {
      const auto& source = change.fields[field];
      if (!source) Step(in, "add field ", new_.ItemOf(set, field).name);
      if (!source) continue;
      order.push_back(source->old_field);
      shifts |=
          !source->conversion.is_copy() ||
          old.fields[source->old_field].offset != set.fields[field].offset;
    }
    if (!std::is_sorted(order.begin(), order.end())) Step(in, "move fields");
    if (old.entry_size != set.entry_size)
      Warn(in, "the buffer for the list @ ",
           old.entry_size < set.entry_size ? "grows" : "shrinks", " from ",
           old.entry_size, " to ", set.entry_size, " bytes");
    if (shifts) Warn(in, "programs need the entry's new layout");
  }

  void WritePaths(const Set& old, const Set& set, const SetChange& change) {
    const std::string in = set.name + ": ";
    for (int path = 0; path < std::ssize(old.paths); ++path) {
      if (std::count(change.old_paths.begin(), change.old_paths.end(), path) ==
          0)
        Step(in, "drop the path from ", PathText(old_, old, old.paths[path]));
    }
    for (int index = 0; index < std::ssize(set.paths); ++index) {
      const Path& path = set.paths[index];
      const std::optional<int> origin = change.old_paths[index];
      if (!origin) {
        Step(in, "add a path from ", PathText(new_, set, path));
        continue;
      }
      const Path& earlier = old.paths[*origin];
      const std::optional<int> sort_item =
          path.sort_field
              ? plan_.old_items[set.fields[*path.sort_field].item].value_or(-1)
              : std::optional<int>();
      const std::optional<int> old_sort_item =
          earlier.sort_field ? old.fields[*earlier.sort_field].item
                             : std::optional<int>();
      if (sort_item != old_sort_item ||
          plan_.sets[path.master].old_set != earlier.master)
        Step(in, "change the path from ", PathText(old_, old, earlier),
             "; it becomes ", PathText(new_, set, path));
      if (*origin != index)
        Warn(in, "path ", *origin + 1, " becomes path ", index + 1,
             ", in conditions such as 1", *origin < 9 ? "0" : "", *origin + 1,
             " too");
    }
    if (!set.paths.empty() && !old.paths.empty() &&
        change.old_paths[set.primary_path] != old.primary_path)
      Step(in, "make ",
           new_.ItemOf(set, set.paths[set.primary_path].search_field).name,
           " the primary path");
  }

  void WarnOfWiderAccess() {
    constexpr int kModeForAll = 3;
    const auto shows = [](const Access& access, int set, int field) {
      return access[set].reachable && access[set].fields[field].readable;
    };
    std::map<std::string, std::vector<int>> readers;
    for (int user_class = 0; user_class < kCreatorClass; ++user_class) {
      const Access before = ClassAccess(old_, user_class, kModeForAll);
      const Access after = ClassAccess(new_, user_class, kModeForAll);
      for (int index = 0; index < std::ssize(plan_.sets); ++index) {
        const SetChange& change = plan_.sets[index];
        const Set& set = new_.sets()[index];
        for (int field = 0; field < std::ssize(change.fields); ++field) {
          const auto& source = change.fields[field];
          if (!source ||
              shows(before, change.old_set.value_or(0), source->old_field))
            continue;
          // A new path's automatic master lists the field's values.
          const std::optional<int> path = set.PathOf(field);
          const bool listed =
              path && !change.old_paths[*path] &&
              new_.sets()[set.paths[*path].master].is_automatic() &&
              shows(after, set.paths[*path].master, 0);
          if (listed || shows(after, index, field))
            readers[set.name + "." + new_.ItemOf(set, field).name].push_back(
                user_class);
        }
      }
    }
    for (const auto& [field, classes] : readers)
      Warn("the new schema shows ", field,
           " to more classes: ", absl::StrJoin(classes, ","));
  }

  const Alteration& plan_;
  const Schema& old_;
  const Schema& new_;
  v1::AlterImageResponse text_;
};

}  // namespace

v1::AlterImageResponse DescribeAlteration(const Alteration& plan) {
  return PlanWriter(plan).Write();
}

}  // namespace dsline::image
