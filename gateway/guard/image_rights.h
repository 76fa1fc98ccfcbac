#ifndef DSLINE_GATEWAY_GUARD_IMAGE_RIGHTS_H_
#define DSLINE_GATEWAY_GUARD_IMAGE_RIGHTS_H_

#include <memory>
#include <optional>
#include <vector>

#include "backends/image/backend.h"
#include "backends/image/intrinsics/item_list.h"
#include "gateway/guard/guard.h"

namespace dsline {

// One user's grants on one TurboIMAGE database, by set (TurboIMAGE's word for a
// table) and field. The checks fail with PERMISSION_DENIED. Not thread-safe.
class ImageRights {
 public:
  explicit ImageRights(Guard guard) : guard_(std::move(guard)) {}

  const Guard& guard() const { return guard_; }

  // Loads any change to the grants or to the path's view. Must have succeeded
  // once before any method below is called.
  absl::Status Refresh(image::AccessPath& path);

  const image::Schema& schema() const { return *inner_view_->schema; }
  // inner_view() is what the backend shows the user. view() is the part of that
  // which the grants allow.
  const image::View& inner_view() const { return *inner_view_; }
  const std::shared_ptr<const image::View>& view() const { return view_; }

  bool Has(int set, int field, auth::Right right) const {
    return (rights_[set][field] & right) != 0;
  }
  bool ReadsAll(int set) const;
  bool MayDelete(int set) const;

  // Checks a call that names a set or an item which the view lacks. A local
  // backend lacks the name too and will say so, so the call may pass. A remote
  // node may know the name, so there the user needs `right` throughout the
  // database. The checks below use this.
  absl::Status CheckUnknown(auth::Right right) const;
  bool HasThroughout(auth::Rights rights) const {
    return (throughout_ & rights) == rights;
  }
  bool unrestricted() const { return HasThroughout(auth::kDataRights); }

  // Returns the index of the set that `qualifier` names, or nullopt if there is
  // no such set. Fails unless some field of the set has `right`; or for
  // kDelete, the set itself.
  absl::StatusOr<std::optional<int>> CheckSet(absl::string_view qualifier,
                                              auth::Right right) const;
  // Checks that the user may search by this item or sub-field.
  absl::Status CheckItem(int set, absl::string_view item) const;
  absl::Status CheckList(int set, const absl::StatusOr<image::FieldList>& list,
                         auth::Right right) const;
  absl::Status CheckKey(int master) const;
  // Checks that the user may follow the chains of a path. A chain reveals which
  // entries share a search value and how their sort fields compare, so the user
  // must be able to read all of those items.
  absl::Status CheckPath(int set, int path) const;
  absl::Status CheckLocks(const v1::DbLockRequest& request) const;

  // Returns a parser for the set's item lists. The parser counts every field as
  // readable, so that a list which the backend would accept cannot escape its
  // check by failing to parse here.
  image::ItemLists ListsOf(int set, const image::SetContext& context) const {
    return {schema(), schema().sets()[set], everything_[set],
            context.current_list};
  }

 private:
  auth::Rights OnAnyField(int set) const;
  auth::Rights OnColumn(const ColumnInfo& column) const;

  Guard guard_;
  std::shared_ptr<const image::View> inner_view_;
  std::shared_ptr<const image::View> view_;
  std::vector<std::vector<auth::Rights>> rights_;
  auth::Rights throughout_ = 0;
  image::Access everything_;
};

}  // namespace dsline

#endif  // DSLINE_GATEWAY_GUARD_IMAGE_RIGHTS_H_
