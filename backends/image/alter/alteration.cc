#include "backends/image/alter/alteration.h"

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "backends/image/schema/compiler.h"
#include "backends/image/schema/overlay.h"
#include "backends/image/tables/predicates.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::image {
namespace {

using NameChanges = std::map<std::string, std::string>;

template <typename Definitions>
std::optional<int> IndexNamed(const Definitions& definitions,
                              const std::string& name) {
  for (int index = 0; index < definitions.size(); ++index) {
    if (definitions[index].name() == name) return index;
  }
  return std::nullopt;
}

// For each new item or set, the old one that it continues.
template <typename Definitions>
std::vector<std::optional<int>> Match(const Definitions& before,
                                      const Definitions& after,
                                      const NameChanges& renames) {
  std::vector<std::optional<int>> origins;
  for (const auto& definition : after) {
    origins.push_back(renames.contains(definition.name())
                          ? std::nullopt
                          : IndexNamed(before, definition.name()));
    for (const auto& [from, to] : renames) {
      if (to == definition.name()) origins.back() = IndexNamed(before, from);
    }
  }
  return origins;
}

absl::StatusOr<Renames> ReadRenames(const v1::AlterImageRequest& request,
                                    const v1::ImageSchema& before,
                                    const v1::ImageSchema& after) {
  Renames renames;
  for (const v1::ImageRename& rename : request.renames()) {
    const std::string from = absl::AsciiStrToUpper(rename.old_name());
    const std::string to = absl::AsciiStrToUpper(rename.new_name());
    const bool is_item =
        IndexNamed(before.items(), from) && IndexNamed(after.items(), to);
    const bool is_set =
        IndexNamed(before.sets(), from) && IndexNamed(after.sets(), to);
    if (!is_item && !is_set)
      return InvalidArgument(
          "to rename an item or a set, the database must have ", Quote(from),
          " and the new schema ", Quote(to));
    for (NameChanges* names : {is_item ? &renames.items : nullptr,
                               is_set ? &renames.sets : nullptr}) {
      if (names == nullptr || from == to) continue;
      if (std::any_of(names->begin(), names->end(), [&](const auto& other) {
            return other.first == from || other.second == to;
          }))
        return InvalidArgument(from, " or ", to, " is in two renames");
      (*names)[from] = to;
    }
  }
  return renames;
}

// Keeps what still makes sense of a retyped item's overlay.
void CarryOverlay(const v1::ImageItem& from, v1::ImageItem& to,
                  std::vector<std::string>& warnings) {
  if (!from.has_overlay()) return;
  v1::ImageReading& reading = *to.mutable_overlay() = from.overlay();
  *to.mutable_sub_fields() = from.sub_fields();
  const Format before = FormatOf(from);
  const Format after = FormatOf(to);
  if (before.ToString() == after.ToString()) return;
  const bool both_text = before.is_text() && after.is_text();
  const bool bytes_stay =
      both_text && after.size() >= before.size() &&
      (before.length == after.length || before.count == 1 || after.count == 1);
  const bool loses_type = both_text && !reading.type().empty();
  if (loses_type || (!bytes_stay && from.sub_fields_size() > 0))
    warnings.push_back(absl::StrCat(
        "the overlay's ", loses_type ? "type" : "sub-fields", " for ",
        to.name(), " cannot be kept; give a new overlay with --overlay"));
  if (!bytes_stay) to.clear_sub_fields();
  if (loses_type) reading.Clear();
  reading.clear_type();
  reading.clear_length();
  reading.clear_count();
  if (after.is_text() || after.is_real()) reading.clear_scale();
  if (!after.is_text()) reading.clear_charset();
  if (after.is_decimal()) return;
  reading.clear_signed_();
  reading.clear_unsigned_();
}

class AlterationPlanner {
 public:
  AlterationPlanner(std::shared_ptr<const Root> before,
                    const v1::AlterImageRequest& request)
      : request_(request),
        record_(before->record),
        plan_{.before = std::move(before)} {}

  absl::StatusOr<Alteration> Plan() && {
    RETURN_IF_ERROR(Compile());
    const v1::ImageSchema& before = plan_.before->record.schema();
    const v1::ImageSchema& after = record_.schema();
    ASSIGN_OR_RETURN(plan_.renames, ReadRenames(request_, before, after));
    plan_.old_items = Match(before.items(), after.items(), plan_.renames.items);
    const auto old_sets =
        Match(before.sets(), after.sets(), plan_.renames.sets);
    RETURN_IF_ERROR(SetOverlay());
    record_.clear_spaces();
    record_.clear_indexes();
    for (const std::optional<int>& set : old_sets)
      record_.add_spaces(set ? plan_.before->record.spaces(*set) : 0);
    ASSIGN_OR_RETURN(plan_.after, Root::From(plan_.before->name, record_));
    for (int set = 0; set < after.sets_size(); ++set)
      RETURN_IF_ERROR(AddSet(set, old_sets[set]));
    for (int set = 0; set < before.sets_size(); ++set) {
      if (std::count(old_sets.begin(), old_sets.end(), set) == 0)
        plan_.dropped_sets.push_back(set);
    }
    for (int set = 0; set < after.sets_size(); ++set) FollowDetails(set);
    for (const stored::ImageIndex& index : plan_.before->record.indexes())
      CarryIndex(index);
    const bool drops_items =
        std::count_if(plan_.old_items.begin(), plan_.old_items.end(),
                      [](const auto& item) { return item.has_value(); }) <
        before.items_size();
    if (!plan_.renames.empty() || !plan_.dropped_sets.empty() || drops_items)
      record_.set_name_changes(record_.name_changes() + 1);
    ASSIGN_OR_RETURN(plan_.after, Root::From(plan_.before->name, record_));
    RETURN_IF_ERROR(ReadAllowances());
    return std::move(plan_);
  }

 private:
  absl::Status Compile() {
    ASSIGN_OR_RETURN(
        CompiledSchema compiled,
        CompileSchema(
            request_.file_name().empty() ? "schema" : request_.file_name(),
            request_.schema()));
    plan_.warnings = std::move(compiled.warnings);
    v1::ImageSchema& schema = *record_.mutable_schema();
    if (compiled.definition.language() != schema.language())
      return InvalidArgument(
          "the database's language is ", schema.language(),
          ", and cannot be altered; export it, and import into a new one");
    if (compiled.definition.name() != schema.name())
      plan_.warnings.push_back(absl::StrCat("the schema is that of ",
                                            compiled.definition.name(),
                                            ", and not of ", schema.name()));
    schema.mutable_items()->Swap(compiled.definition.mutable_items());
    schema.mutable_sets()->Swap(compiled.definition.mutable_sets());
    for (const auto& [user_class, password] : compiled.passwords)
      SetClassPassword(user_class, password, record_);
    return absl::OkStatus();
  }

  absl::Status SetOverlay() {
    v1::ImageSchema& schema = *record_.mutable_schema();
    if (request_.has_overlay())
      return ApplyOverlay(request_.overlay_file_name().empty()
                              ? "overlay"
                              : request_.overlay_file_name(),
                          request_.overlay(), schema);
    for (int item = 0; item < schema.items_size(); ++item) {
      if (const std::optional<int> old = plan_.old_items[item])
        CarryOverlay(plan_.before->record.schema().items(*old),
                     *schema.mutable_items(item), plan_.warnings);
    }
    v1::ImageSchema checked = schema;
    return At(
        "the overlay does not suit the new types, so give a new one with "
        "--overlay",
        ApplyOverlay("overlay", PrintOverlay(schema), checked));
  }

  absl::Status AddSet(int index, std::optional<int> old_index) {
    const Set& set = plan_.new_schema().sets()[index];
    SetChange& change =
        plan_.sets.emplace_back(SetChange{.old_set = old_index});
    if (!old_index) return absl::OkStatus();
    const Set& old = plan_.old_schema().sets()[*old_index];
    // An automatic master that became manual would show hidden search values.
    if (old.kind != set.kind)
      return InvalidArgument(
          set.name,
          " cannot become another kind of set; add a set with a new name");
    change.dropped_fields = old.AllFields();
    change.rewritten = old.fields.size() != set.fields.size() ||
                       old.paths.size() != set.paths.size();
    for (const int field : set.AllFields()) {
      const std::optional<int> item = plan_.old_items[set.fields[field].item];
      const int source = item ? old.FieldOf(*item).value_or(-1) : -1;
      change.fields.emplace_back();
      if (source >= 0) {
        change.fields.back() = {source,
                                {plan_.old_schema().ItemOf(old, source),
                                 plan_.new_schema().ItemOf(set, field)}};
        std::erase(change.dropped_fields, source);
      }
      change.rewritten |= source != field || !change.Copies(field);
    }
    if (!set.is_detail())
      change.has_new_keys = !change.Copies(set.key_field) ||
                            OldField(change, set.key_field) != old.key_field;
    for (const Path& path : set.paths) AddPath(path, old, change);
    change.rewritten |= change.has_new_keys;
    return absl::OkStatus();
  }

  static std::optional<int> OldField(const SetChange& change,
                                     std::optional<int> field) {
    if (!field) return std::nullopt;
    const std::optional<SetChange::FieldSource>& source = change.fields[*field];
    return source ? source->old_field : -1;
  }

  // A schema lists masters before their details, so theirs are planned already.
  void AddPath(const Path& path, const Set& old, SetChange& change) const {
    const std::optional<int> origin =
        old.PathOf(OldField(change, path.search_field).value_or(-1));
    const SetChange& master = plan_.sets[path.master];
    change.has_new_keys |= !origin || !change.Copies(path.search_field) ||
                           master.has_new_keys ||
                           master.old_set != old.paths[*origin].master;
    change.rewritten |=
        !origin || *origin != std::ssize(change.old_paths) ||
        old.paths[*origin].sort_field != OldField(change, path.sort_field);
    change.old_paths.push_back(origin);
  }

  void FollowDetails(int index) {
    const Set& set = plan_.new_schema().sets()[index];
    SetChange& change = plan_.sets[index];
    if (!set.is_automatic() || !change.old_set) return;
    size_t kept_paths = 0;
    for (const PathEnd& end : set.details) {
      const SetChange& detail = plan_.sets[end.detail];
      change.details_change |= detail.has_new_keys;
      kept_paths += detail.old_set ? 1 : 0;
    }
    change.details_change |=
        kept_paths != plan_.old_schema().sets()[*change.old_set].details.size();
  }

  void CarryIndex(stored::ImageIndex index) {
    for (int set = 0; set < std::ssize(plan_.sets); ++set) {
      const SetChange& change = plan_.sets[set];
      for (int field = 0;
           change.old_set == index.set() && field < std::ssize(change.fields);
           ++field) {
        if (OldField(change, field) != index.field()) continue;
        const Item& item =
            plan_.new_schema().ItemOf(plan_.new_schema().sets()[set], field);
        if (change.rewritten && (!index.ready() || !HasOrderedKeys(item)))
          break;
        index.set_set(set);
        index.set_field(field);
        *record_.add_indexes() = std::move(index);
        return;
      }
    }
    plan_.warnings.push_back(
        absl::StrCat("the SQL index ", Quote(index.name()), " is dropped"));
  }

  absl::Status ReadAllowances() {
    std::set<std::string> known;
    for (const Schema* schema : {&plan_.old_schema(), &plan_.new_schema()}) {
      for (const Item& item : schema->items()) known.insert(item.name);
      for (const Set& set : schema->sets()) {
        known.insert(set.name);
        for (const int field : set.AllFields())
          known.insert(set.name + "." + schema->ItemOf(set, field).name);
      }
    }
    for (const std::string& name : request_.allowed_losses()) {
      if (!known.contains(
              *plan_.allowed_losses.insert(absl::AsciiStrToUpper(name)).first))
        return InvalidArgument("a loss is allowed for ", Quote(name),
                               ", which is no set, item or SET.ITEM");
    }
    return absl::OkStatus();
  }

  const v1::AlterImageRequest& request_;
  stored::ImageRoot record_;
  Alteration plan_;
};

}  // namespace

absl::StatusOr<Alteration> Alteration::Plan(
    std::shared_ptr<const Root> before, const v1::AlterImageRequest& request) {
  return AlterationPlanner(std::move(before), request).Plan();
}

bool Alteration::AllowsLoss(const std::string& set,
                            const std::string& item) const {
  const auto renamed = [](const NameChanges& names, const std::string& name) {
    return names.contains(name) ? names.at(name) : name;
  };
  const auto allows = [this](const std::string& in_set,
                             const std::string& of_item) {
    return of_item.empty()
               ? allowed_losses.contains(in_set)
               : allowed_losses.contains(of_item) ||
                     allowed_losses.contains(in_set + "." + of_item);
  };
  return allows(set, item) ||
         allows(renamed(renames.sets, set), renamed(renames.items, item));
}

}  // namespace dsline::image
