#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_LOCAL_PATH_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_LOCAL_PATH_H_

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "backends/image/backend.h"
#include "backends/image/conditions.h"
#include "backends/image/item_list.h"
#include "backends/image/local/set_reader.h"
#include "backends/open_modes.h"
#include "store/store.h"

namespace dsline::image {

// An access path to a database in this gateway's store: the intrinsics' checks,
// in TurboIMAGE's order, and their cursors.
class LocalPath final : public AccessPath {
 public:
  LocalPath(store::Store& store, std::shared_ptr<const Root> root,
            OpenModes::Claim claim, int user_class);

  const std::string& database() const override { return root_->name; }
  int open_mode() const override { return claim_->mode; }
  int user_class() const override { return user_class_; }
  absl::StatusOr<std::shared_ptr<const View>> view() override { return view_; }
  const SetContext& context(int set) const override { return cursors_[set]; }

  absl::StatusOr<v1::DbCloseResponse> Close(
      const v1::DbCloseRequest& request) override;
  absl::StatusOr<v1::DbFindResponse> Find(
      const v1::DbFindRequest& request) override;
  absl::StatusOr<v1::DbGetResponse> Get(
      const v1::DbGetRequest& request) override;
  absl::StatusOr<v1::DbPutResponse> Put(
      const v1::DbPutRequest& request) override;

 private:
  struct Cursor : SetContext {
    // As it was when last read; others may have changed the chain since.
    EntryPlace place;
    // The search value of the chain that `place` points into.
    std::string chain_key;
    // Whether the next entry on the chain must point back at place.record.
    bool expects_back_pointer = false;
  };

  const Schema& schema() const { return *root_->schema; }
  Call CallOf(Intrinsic intrinsic, int mode) const {
    return {intrinsic, mode, open_mode()};
  }
  // Stops with kBadSet.
  absl::StatusOr<int> ReachableSet(absl::string_view qualifier) const;
  ItemLists ListsOf(int set) const;

  // These end in a Stop() where the intrinsic reports a condition.
  absl::StatusOr<v1::DbCloseResponse> TryClose(const v1::DbCloseRequest&);
  absl::StatusOr<v1::DbFindResponse> TryFind(const v1::DbFindRequest&);
  absl::StatusOr<v1::DbGetResponse> TryGet(const v1::DbGetRequest&);
  absl::StatusOr<v1::DbPutResponse> TryPut(const v1::DbPutRequest&);

  // The entry that a DBGET asks for.
  absl::StatusOr<Record> Locate(const SetReader& reader, const Cursor& cursor,
                                const v1::DbGetRequest& request) const;
  // A cursor like `from`, standing on `record`.
  absl::StatusOr<Cursor> MovedTo(const SetReader& reader, const Cursor& from,
                                 const Record& record) const;

  store::Store& store_;
  const std::shared_ptr<const Root> root_;
  const OpenModes::Claim claim_;
  const int user_class_;
  const std::shared_ptr<const View> view_;
  // For each set.
  std::vector<Cursor> cursors_;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_LOCAL_PATH_H_
