#include "gateway/guard/image_rights.h"

#include <algorithm>

#include "backends/image/intrinsics/description.h"
#include "backends/image/intrinsics/locks.h"
#include "backends/image/tables/tables.h"

namespace dsline {

absl::Status ImageRights::Refresh(image::AccessPath& path) {
  // Calls that have been made already are judged as they were then.
  if (path.answered_ahead()) return absl::OkStatus();
  ASSIGN_OR_RETURN(const bool grants_changed, guard_.Refresh());
  if (grants_changed) {
    path.ChangeGrantedClass(guard_.IsCreator(), guard_.DefaultClass());
    inner_view_ = nullptr;
  }
  ASSIGN_OR_RETURN(auto inner_view, path.view());
  if (inner_view == inner_view_) return absl::OkStatus();
  inner_view_ = std::move(inner_view);
  throughout_ = guard_.Throughout();
  everything_.assign(inner_view_->access.size(), {});
  image::View view = *inner_view_;
  rights_.assign(view.access.size(), {});
  for (int index = 0; index < std::ssize(view.access); ++index) {
    const image::Set& set = schema().sets()[index];
    image::SetAccess& access = view.access[index];
    for (const int field : set.AllFields()) {
      rights_[index].push_back(OnColumn(
          image::DescribeSlice(schema(), set, schema().SliceOf(set, field))));
      everything_[index].fields.push_back({.readable = true});
      access.fields[field].readable &= Has(index, field, auth::kRead);
      access.fields[field].updatable &= Has(index, field, auth::kUpdate);
    }
    access.reachable &= OnAnyField(index) != 0;
    access.writable &=
        (OnAnyField(index) & auth::kInsert) != 0 || MayDelete(index);
  }
  view_ = std::make_shared<const image::View>(std::move(view));
  return absl::OkStatus();
}

auth::Rights ImageRights::OnColumn(const ColumnInfo& column) const {
  const auto withheld = [](const FieldName& name) {
    return image::IsPlaceholder(name.table) || image::IsPlaceholder(name.field);
  };
  const bool unsure =
      withheld(column.grant_names[0]) ||
      std::any_of(column.reveals.begin(), column.reveals.end(), withheld);
  return unsure ? throughout_ : guard_.OnColumn(column);
}

absl::Status ImageRights::CheckUnknown(auth::Right right) const {
  if (!inner_view_->second_hand || (throughout_ & right) != 0)
    return absl::OkStatus();
  return guard_.Refuse(right, "a set or item that the node has not shown");
}

auth::Rights ImageRights::OnAnyField(int set) const {
  auth::Rights any = 0;
  for (const auth::Rights each : rights_[set]) any |= each;
  return any;
}

bool ImageRights::ReadsAll(int set) const {
  return std::all_of(rights_[set].begin(), rights_[set].end(),
                     [](auth::Rights each) { return each & auth::kRead; });
}

bool ImageRights::MayDelete(int set) const {
  const ColumnInfo whole_set{.grant_names = {{schema().sets()[set].name, ""}}};
  return (OnColumn(whole_set) & auth::kDelete) != 0;
}

absl::StatusOr<std::optional<int>> ImageRights::CheckSet(
    absl::string_view qualifier, auth::Right right) const {
  const std::optional<int> set = schema().FindSet(qualifier);
  if (!set) RETURN_IF_ERROR(CheckUnknown(right));
  if (!set || (right == auth::kDelete ? MayDelete(*set)
                                      : (OnAnyField(*set) & right) != 0)) {
    return set;
  }
  return guard_.Refuse(right, "set " + Quote(qualifier));
}

absl::Status ImageRights::CheckItem(int set, absl::string_view item) const {
  const auto slice = schema().FindSlice(schema().sets()[set], item);
  if (!slice) return CheckUnknown(auth::kRead);
  if (Has(set, slice->field, auth::kRead)) return absl::OkStatus();
  return guard_.Refuse(auth::kRead, "item " + Quote(item));
}

absl::Status ImageRights::CheckList(
    int set, const absl::StatusOr<image::FieldList>& list,
    auth::Right right) const {
  if (!list.ok()) return CheckUnknown(right);
  for (size_t i = 0; i < list->size(); ++i) {
    if (Has(set, (*list)[i], right)) continue;
    const image::Set& definition = schema().sets()[set];
    return guard_.Refuse(
        right, Has(set, (*list)[i], auth::kRead)
                   ? "item " + schema().ItemOf(definition, (*list)[i]).name
                   : absl::StrCat("item ", i + 1, " of this list for ",
                                  definition.name));
  }
  return absl::OkStatus();
}

absl::Status ImageRights::CheckKey(int master) const {
  const image::Set& set = schema().sets()[master];
  if (set.is_detail() || Has(master, set.key_field, auth::kRead))
    return absl::OkStatus();
  return guard_.Refuse(auth::kRead, "the key of " + set.name);
}

absl::Status ImageRights::CheckPath(int set, int path) const {
  const image::Set& definition = schema().sets()[set];
  if (definition.paths.empty()) return absl::OkStatus();
  image::FieldList revealed =
      schema().SortFields(definition, definition.paths[path]);
  revealed.push_back(definition.paths[path].search_field);
  for (const int field : revealed) {
    if (Has(set, field, auth::kRead)) continue;
    return guard_.Refuse(auth::kRead,
                         absl::StrCat("an item that chains or sorts path ",
                                      path + 1, " of ", definition.name));
  }
  return absl::OkStatus();
}

absl::Status ImageRights::CheckLocks(const v1::DbLockRequest& request) const {
  RETURN_IF_ERROR(guard_.CheckReach());
  const auto locks = image::ParseLocks(schema(), request);
  if (!locks.ok()) return CheckUnknown(auth::kRead);
  for (const image::DataLock& lock : *locks) {
    // Whether a lock on an item covers an entry tells that item's value.
    if (lock.set && (lock.field ? !Has(*lock.set, *lock.field, auth::kRead)
                                : OnAnyField(*lock.set) == 0)) {
      return guard_.Refuse(auth::kRead, "a set or item of this lock");
    }
  }
  return absl::OkStatus();
}

}  // namespace dsline
