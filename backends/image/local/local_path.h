#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_LOCAL_PATH_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_LOCAL_PATH_H_

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "backends/image/backend.h"
#include "backends/image/intrinsics/item_list.h"
#include "backends/image/local/engine_state.h"
#include "backends/image/local/set_cursor.h"
#include "backends/image/local/transactions/transaction_member.h"

namespace dsline::image {

// An access path to a database in this gateway's store. It makes each
// intrinsic's checks in the order in which TurboIMAGE makes them, and leaves
// the work to its cursors, its lock holder and its transaction member. The
// reading calls are in path_reads.cc, and the writing calls in path_writes.cc.
class LocalPath final : public AccessPath {
 public:
  // `generation` is what Roots::Generation() returned before `root` was read.
  LocalPath(EngineState& state, OpenModes::Opening opening,
            const OpenOptions& options, std::shared_ptr<const Root> root,
            uint64_t generation);

  const std::string& database() const override { return opening_->database; }
  int open_mode() const override { return opening_->mode; }
  int user_class() const override { return user_class_; }
  void ChangeGrantedClass(bool creator, int default_class) override;
  absl::StatusOr<std::shared_ptr<const View>> view() override;
  const SetContext& context(int set) const override { return sets_[set]; }
  absl::StatusOr<v1::ImageOpenInfo> DescribeOpen() override;
  absl::StatusOr<v1::ImageSetInfo> DescribeSet(int set) override;

  absl::StatusOr<v1::DbCloseResponse> Close(
      const v1::DbCloseRequest& request) override;
  absl::StatusOr<v1::DbFindResponse> Find(
      const v1::DbFindRequest& request) override;
  void Anticipate(const v1::DbGetRequest& request) override;
  absl::StatusOr<v1::DbGetResponse> Get(
      const v1::DbGetRequest& request) override;
  absl::StatusOr<v1::DbPutResponse> Put(
      const v1::DbPutRequest& request) override;
  absl::StatusOr<v1::DbUpdateResponse> Update(
      const v1::DbUpdateRequest& request) override;
  absl::StatusOr<v1::DbDeleteResponse> Delete(
      const v1::DbDeleteRequest& request) override;
  absl::StatusOr<v1::DbLockResponse> Lock(
      const v1::DbLockRequest& request) override;
  absl::StatusOr<v1::DbUnlockResponse> Unlock(
      const v1::DbUnlockRequest& request) override;
  absl::StatusOr<v1::DbControlResponse> Control(
      const v1::DbControlRequest& request) override;
  absl::StatusOr<v1::DbBeginResponse> Transact(
      const TransactionCall& call) override;
  absl::StatusOr<v1::DbGetManyResponse> GetMany(
      const v1::DbGetManyRequest& request) override;
  absl::StatusOr<std::unique_ptr<Scan>> StartScan(
      const v1::DbScanRequest& request) override;
  absl::StatusOr<std::unique_ptr<TableSource>> OpenTables() override;
  PendingChanges* pending() override { return membership_.write_set(); }

 private:
  struct SetState : SetContext {
    SetCursor cursor;
    ChainPointers pointers;
  };

  // What a DBFIND or a scan looks through.
  struct Search {
    // The path in the set that is read; 0 if that set is a master.
    int path;
    int master;
    const Item* item;
  };

  const Schema& schema() const { return *root_->schema; }
  Call CallOf(Intrinsic intrinsic, int mode) const {
    return {intrinsic, mode, open_mode()};
  }
  void Adopt(std::shared_ptr<const Root> root);
  // Rereads the root if it may have changed. References into the old root and
  // its schema are then invalid.
  absl::Status Refresh();
  // Calls Refresh(), then finds the set. Ends with kBadSet if the set is
  // unknown or out of the user class's reach.
  absl::StatusOr<int> ReachableSet(absl::string_view qualifier);
  ItemLists ListsOf(int set) const;
  // On a mirror, no open mode keeps an import or an erase from replacing the
  // sets under a path. This fails with ABORTED if one has.
  absl::Status CheckSameSets(const Root& now) const;
  absl::StatusOr<std::unique_ptr<store::Reader>> ReadData();
  // As ReadData(), for a reader that is used at once, within the call.
  absl::StatusOr<std::unique_ptr<store::Reader>> ReadDataAtOnce();

  // The methods below return an intrinsic's condition as a ConditionError(),
  // which the public methods turn into a reply.
  absl::Status TryClose(const v1::DbCloseRequest& request);
  absl::Status TryLock(const v1::DbLockRequest& request, int& applied);
  absl::Status TryControl(const v1::DbControlRequest& request);
  absl::Status ControlRoot(const v1::DbControlRequest& request);

  absl::StatusOr<v1::DbFindResponse> TryFind(const v1::DbFindRequest& request);
  absl::StatusOr<v1::DbGetResponse> TryGet(const v1::DbGetRequest& request);
  absl::StatusOr<v1::DbGetManyResponse> TryGetMany(
      const v1::DbGetManyRequest& request);
  absl::StatusOr<std::unique_ptr<Scan>> TryScan(
      const v1::DbScanRequest& request);
  absl::StatusOr<Search> FindSearch(int index, absl::string_view item) const;
  // The keys of a B-tree search, or nullopt if `request` asks for one chain.
  absl::StatusOr<std::optional<KeyRange>> IndexRange(
      const Search& search, const v1::DbFindRequest& request) const;
  // Returns `range`, or if there is none, the one key that `argument` names.
  // Ends with kNoEntry unless the master has an entry with such a key.
  absl::StatusOr<KeyRange> Resolve(const Search& search,
                                   std::optional<KeyRange> range,
                                   const v1::Value& argument,
                                   store::Reader& data) const;

  absl::StatusOr<v1::DbPutResponse> TryPut(const v1::DbPutRequest& request);
  absl::StatusOr<v1::DbUpdateResponse> TryUpdate(
      const v1::DbUpdateRequest& request);
  absl::StatusOr<v1::DbDeleteResponse> TryDelete(
      const v1::DbDeleteRequest& request);
  // Makes the checks that DBPUT, DBUPDATE and DBDELETE share. Returns the set's
  // index.
  absl::StatusOr<int> AdmitChange(Intrinsic intrinsic, absl::string_view set,
                                  int mode);
  // A packed (P) or zoned (Z) number can be stored signed or unsigned. Gives
  // each such key in `change` that came as a typed value the form that its
  // master entry already has.
  absl::Status MatchKeys(const NamedValues& values, store::Reader& data,
                         Change& change) const;
  // In open mode 1, ends with kNoCoveringLock unless this access path's locks
  // cover the change.
  absl::Status CheckCover(const Change& change) const;
  absl::Status CheckUpdate(const Change& change,
                           const v1::DbUpdateRequest& request) const;

  EngineState& state_;
  const OpenModes::Opening opening_;
  // The first character of the password, if there was one.
  const std::optional<char> password_start_;
  int user_class_;
  const bool multiple_locks_;
  uint64_t generation_;
  std::shared_ptr<const Root> root_;
  // The items of the store that Anticipate() has read for the next Get().
  std::shared_ptr<store::PendingWrites> anticipated_;
  std::shared_ptr<const View> view_;
  std::vector<SetState> sets_;

  // What DBCONTROL sets, starting from the root's settings.
  bool critical_update_;
  bool high_water_first_;
  bool btree_mode1_;
  char wildcard_;

  // Declared in this order so that destruction undoes the transaction before it
  // frees the locks.
  LockTable::Holder locks_;
  TransactionMember membership_;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_LOCAL_PATH_H_
