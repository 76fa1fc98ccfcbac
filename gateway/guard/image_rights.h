#ifndef DSLINE_GATEWAY_GUARD_IMAGE_RIGHTS_H_
#define DSLINE_GATEWAY_GUARD_IMAGE_RIGHTS_H_

#include <memory>
#include <optional>
#include <vector>

#include "backends/image/backend.h"
#include "backends/image/intrinsics/item_list.h"
#include "gateway/guard/guard.h"

namespace dsline {

// One user's grants on one TurboIMAGE database, by set and field. The checks
// fail with PERMISSION_DENIED. Not thread-safe.
class ImageRights {
 public:
  explicit ImageRights(Guard guard) : guard_(std::move(guard)) {}

  const Guard& guard() const { return guard_; }

  // Takes up any change to the grants or to the path's view. The calls below
  // need one to have succeeded.
  absl::Status Refresh(image::AccessPath& path);

  const image::Schema& schema() const { return *inner_view_->schema; }
  // The path's own view, and what the grants leave of it.
  const image::View& inner_view() const { return *inner_view_; }
  const std::shared_ptr<const image::View>& view() const { return view_; }

  bool Has(int set, int field, auth::Right right) const {
    return (rights_[set][field] & right) != 0;
  }
  bool ReadsAll(int set) const;
  bool MayDelete(int set) const;

  // For a name that the view lacks. A backend that has no such name either will
  // say so; but a node may have one, so only a right that holds throughout the
  // database lets it pass. The checks below use this.
  absl::Status CheckUnknown(auth::Right right) const;
  bool unrestricted() const {
    return (throughout_ & auth::kDataRights) == auth::kDataRights;
  }

  // The set, if there is one, provided that some field of it has `right`.
  absl::StatusOr<std::optional<int>> CheckSet(absl::string_view qualifier,
                                              auth::Right right) const;
  // An item or sub-field to search by.
  absl::Status CheckItem(int set, absl::string_view item) const;
  absl::Status CheckList(int set, const absl::StatusOr<image::FieldList>& list,
                         auth::Right right) const;
  absl::Status CheckKey(int master) const;
  // A chain tells which entries share a search value and how their sort fields
  // compare, so it needs all of those items.
  absl::Status CheckPath(int set, int path) const;
  absl::Status CheckLocks(const v1::DbLockRequest& request) const;

  // With every field counted readable, so that no list that the backend would
  // take escapes a check by failing here.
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
