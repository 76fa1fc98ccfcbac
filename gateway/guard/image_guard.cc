#include "gateway/guard/image_guard.h"

#include "backends/image/intrinsics/conditions.h"
#include "backends/image/tables/tables.h"
#include "common/mpe/syntax.h"
#include "gateway/guard/image_rights.h"

namespace dsline {
namespace {

// A call that names something unknown, or something that the user class cannot
// reach, is passed on: the backend reports the condition that TurboIMAGE would.
class GuardedImagePath final : public image::AccessPath {
 public:
  GuardedImagePath(Guard guard, std::unique_ptr<image::AccessPath> path,
                   bool for_writers)
      : database_(guard.database().substr(0, guard.database().find(':'))),
        for_writers_(for_writers),
        rights_(std::move(guard)),
        path_(std::move(path)) {}

  const std::string& database() const override { return database_; }
  bool is_remote() const override { return path_->is_remote(); }
  int open_mode() const override { return path_->open_mode(); }
  int user_class() const override { return path_->user_class(); }
  void ForgetView() override { path_->ForgetView(); }
  AccessPath& unwrapped() override { return path_->unwrapped(); }
  const image::SetContext& context(int set) const override {
    return path_->context(set);
  }

  absl::Status CheckStillAllowed() override {
    RETURN_IF_ERROR(path_->CheckStillAllowed());
    RETURN_IF_ERROR(AdmitToDatabase());
    const Guard& guard = rights_.guard();
    if (for_writers_) RETURN_IF_ERROR(guard.CheckMayKeepOthersOut());
    for (const v1::DbLockRequest& lock : locks_)
      RETURN_IF_ERROR(rights_.CheckLocks(lock));
    if (!writer_ ||
        guard.principal().permissions().IncludeByTable(
            writer_->permissions(), guard.database(), auth::kWriteRights))
      return absl::OkStatus();
    ASSIGN_OR_RETURN(const v1::ImageOpenInfo open, path_->DescribeOpen());
    if (!open.dynamic_transaction()) return absl::OkStatus();
    return PermissionDenied("user ", guard.principal().user().name,
                            " has lost a right to write in ", guard.database());
  }

  absl::StatusOr<std::shared_ptr<const image::View>> view() override {
    RETURN_IF_ERROR(rights_.Refresh(*path_));
    return rights_.view();
  }

  absl::StatusOr<v1::ImageOpenInfo> DescribeOpen() override {
    RETURN_IF_ERROR(AdmitToDatabase());
    return path_->DescribeOpen();
  }

  absl::StatusOr<v1::ImageSetInfo> DescribeSet(int set) override {
    return path_->DescribeSet(set);
  }

  absl::StatusOr<v1::DbCloseResponse> Close(
      const v1::DbCloseRequest& request) override {
    return path_->Close(request);
  }

  absl::StatusOr<v1::DbFindResponse> Find(
      const v1::DbFindRequest& request) override {
    ASSIGN_OR_RETURN(const auto set, Admit(request.set(), auth::kRead));
    if (!set) return path_->Find(request);
    ASSIGN_OR_RETURN(const bool keys_hidden, AdmitSearch(*set, request.item()));
    if (!keys_hidden) return path_->Find(request);

    if (request.mode() != 1 && request.mode() != 10) {
      return rights_.guard().Refuse(auth::kRead,
                                    "the key of the master to be searched");
    }
    v1::Criterion chain;
    chain.set_item(request.item());
    *chain.mutable_value() = request.argument();
    ASSIGN_OR_RETURN(const bool empty, HasNoEntries(request.set(), chain));
    if (empty) {
      return FindCall(request.mode())
          .Answer<v1::DbFindResponse>(image::ConditionError(image::kNoEntry));
    }
    v1::DbFindRequest exact = request;
    exact.set_mode(10);
    return path_->Find(exact);
  }

  absl::StatusOr<v1::DbGetResponse> Get(
      const v1::DbGetRequest& request) override {
    ASSIGN_OR_RETURN(const auto set, Admit(request.set(), auth::kRead));
    if (!set || rights_.ReadsAll(*set)) return path_->Get(request);
    if (request.mode() == 5 || request.mode() == 6) {
      RETURN_IF_ERROR(rights_.CheckPath(*set, context(*set).current_path));
    }
    if (request.mode() >= 5) RETURN_IF_ERROR(rights_.CheckKey(*set));
    ASSIGN_OR_RETURN(const v1::DbGetRequest narrowed,
                     WithReadableList(*set, request));
    return HideChain(*set, path_->Get(narrowed));
  }

  absl::StatusOr<v1::DbGetManyResponse> GetMany(
      const v1::DbGetManyRequest& request) override {
    ASSIGN_OR_RETURN(const auto set, Admit(request.set(), auth::kRead));
    if (!set || rights_.ReadsAll(*set)) return path_->GetMany(request);
    RETURN_IF_ERROR(rights_.CheckKey(*set));
    ASSIGN_OR_RETURN(const v1::DbGetManyRequest narrowed,
                     WithReadableList(*set, request));
    return path_->GetMany(narrowed);
  }

  absl::StatusOr<std::unique_ptr<image::Scan>> StartScan(
      const v1::DbScanRequest& request) override {
    ASSIGN_OR_RETURN(const auto set, Admit(request.set(), auth::kRead));
    if (!set) return path_->StartScan(request);
    for (const v1::Criterion& test : request.filter()) {
      RETURN_IF_ERROR(rights_.CheckItem(*set, test.item()));
    }
    ASSIGN_OR_RETURN(const v1::DbScanRequest narrowed,
                     WithReadableList(*set, request));
    if (request.has_chain()) {
      ASSIGN_OR_RETURN(const bool keys_hidden,
                       AdmitSearch(*set, request.chain().item()));
      if (keys_hidden) {
        ASSIGN_OR_RETURN(const bool empty,
                         HasNoEntries(request.set(), request.chain()));
        if (empty)
          return image::NewEmptyScan(FindCall(1).Report(image::kNoEntry));
      }
    }
    return path_->StartScan(narrowed);
  }

  absl::StatusOr<std::unique_ptr<TableSource>> OpenTables() override {
    RETURN_IF_ERROR(AdmitToDatabase());
    ASSIGN_OR_RETURN(auto tables, path_->OpenTables());
    return image::KeepReadable(std::move(tables), rights_.schema(),
                               rights_.view()->access);
  }

  absl::StatusOr<v1::DbPutResponse> Put(
      const v1::DbPutRequest& request) override {
    ASSIGN_OR_RETURN(const auto set, Admit(request.set(), auth::kInsert));
    if (!set || rights_.unrestricted()) return path_->Put(request);
    RETURN_IF_ERROR(
        rights_.CheckList(*set, ListsOf(*set).Of(request), auth::kInsert));
    return HideChain(*set,
                     request.list().empty()
                         ? path_->Put(request)
                         : path_->Put(SpellOutCurrentList(*set, request)));
  }

  // As in TurboIMAGE, a program may write back items that it has only read.
  // Since the outcome tells whether an item changed, each must be readable.
  absl::StatusOr<v1::DbUpdateResponse> Update(
      const v1::DbUpdateRequest& request) override {
    ASSIGN_OR_RETURN(const auto set, Admit(request.set(), auth::kUpdate));
    if (!set || rights_.unrestricted()) return path_->Update(request);
    v1::DbUpdateRequest narrowed = SpellOutCurrentList(*set, request);
    if (request.values().empty()) {
      ASSIGN_OR_RETURN(narrowed, WithReadableList(*set, narrowed));
    }
    const auto list = ListsOf(*set).Of(narrowed);
    if (!list.ok()) RETURN_IF_ERROR(rights_.CheckUnknown(auth::kUpdate));
    RETURN_IF_ERROR(rights_.CheckList(*set, list, auth::kRead));
    const image::Schema& schema = rights_.schema();
    for (const int field : list.value_or(image::FieldList())) {
      const image::View& inner = rights_.inner_view();
      if ((inner.second_hand || inner.access[*set].fields[field].updatable) &&
          !rights_.Has(*set, field, auth::kUpdate)) {
        narrowed.add_read_only_items(
            schema.ItemOf(schema.sets()[*set], field).name);
      }
    }
    ASSIGN_OR_RETURN(v1::DbUpdateResponse response,
                     HideChain(*set, path_->Update(narrowed)));
    if (response.status().condition() == image::kReadOnlyItem &&
        narrowed.read_only_items_size() > request.read_only_items_size()) {
      return rights_.guard().Refuse(auth::kUpdate,
                                    "an item that this would change");
    }
    return response;
  }

  absl::StatusOr<v1::DbDeleteResponse> Delete(
      const v1::DbDeleteRequest& request) override {
    ASSIGN_OR_RETURN(const auto set, Admit(request.set(), auth::kDelete));
    return set ? HideChain(*set, path_->Delete(request))
               : path_->Delete(request);
  }

  absl::StatusOr<v1::DbLockResponse> Lock(
      const v1::DbLockRequest& request) override {
    RETURN_IF_ERROR(rights_.Refresh(*path_));
    RETURN_IF_ERROR(rights_.CheckLocks(request));
    // A program may ask for its locks again and again without unlocking.
    constexpr size_t kMaxRemembered = 64;
    ASSIGN_OR_RETURN(v1::DbLockResponse response, path_->Lock(request));
    if (locks_.size() < kMaxRemembered &&
        (response.status().condition() == image::kSuccess ||
         request.descriptors_size() > 1))
      locks_.push_back(request);
    return response;
  }

  absl::StatusOr<v1::DbUnlockResponse> Unlock(
      const v1::DbUnlockRequest& request) override {
    ASSIGN_OR_RETURN(v1::DbUnlockResponse response, path_->Unlock(request));
    if (response.status().condition() == image::kSuccess) locks_.clear();
    return response;
  }

  absl::StatusOr<v1::DbControlResponse> Control(
      const v1::DbControlRequest& request) override {
    RETURN_IF_ERROR(AdmitToDatabase());
    // A database-access file can make anyone the creator.
    if ((request.mode() == 13 || request.mode() == 14) &&
        user_class() == image::kCreatorClass) {
      RETURN_IF_ERROR(rights_.guard().CheckMayMaintain());
    }
    return path_->Control(request);
  }

  absl::StatusOr<v1::DbBeginResponse> Transact(
      const image::TransactionCall& call) override {
    if (call.intrinsic != image::Intrinsic::kXUndo)
      RETURN_IF_ERROR(AdmitToDatabase());
    const Guard& guard = rights_.guard();
    image::TransactionCall passed = call;
    passed.may_log &= guard.principal().permissions().Reach(guard.database(),
                                                            auth::kWriteRights);
    ASSIGN_OR_RETURN(v1::DbBeginResponse response, path_->Transact(passed));
    if (call.intrinsic == image::Intrinsic::kXBegin &&
        response.status().condition() == image::kSuccess)
      writer_.reset();
    return response;
  }

  // Only calls that would all pass unchanged can go before they are judged.
  absl::Status SendAhead(absl::Span<const v1::Intrinsic* const> calls,
                         bool keep_going) override {
    if (!AdmitToDatabase().ok()) return absl::OkStatus();
    const bool reads_only =
        std::none_of(calls.begin(), calls.end(), [](const v1::Intrinsic* call) {
          return call->has_put() || call->has_update() || call->has_delete_();
        });
    if (!rights_.HasThroughout(reads_only ? auth::Rights{auth::kRead}
                                          : auth::kDataRights))
      return absl::OkStatus();
    return path_->SendAhead(calls, keep_going);
  }
  bool answered_ahead() const override { return path_->answered_ahead(); }
  void DropAnswers() override { path_->DropAnswers(); }

 private:
  image::Call FindCall(int mode) const {
    return {image::Intrinsic::kFind, mode, open_mode()};
  }
  image::ItemLists ListsOf(int set) const {
    return rights_.ListsOf(set, context(set));
  }

  absl::Status AdmitToDatabase() {
    RETURN_IF_ERROR(rights_.Refresh(*path_));
    return rights_.guard().CheckReach();
  }

  absl::StatusOr<std::optional<int>> Admit(absl::string_view set,
                                           auth::Right right) {
    RETURN_IF_ERROR(rights_.Refresh(*path_));
    if (right != auth::kRead && !writer_) writer_ = rights_.guard().principal();
    return rights_.CheckSet(set, right);
  }

  // Returns whether the search goes through a master whose keys are hidden. An
  // empty chain must then look like a missing key.
  absl::StatusOr<bool> AdmitSearch(int index, absl::string_view item) const {
    RETURN_IF_ERROR(rights_.CheckItem(index, item));
    const image::Set& set = rights_.schema().sets()[index];
    const std::optional<int> field = rights_.schema().FindField(set, item);
    const std::optional<int> path = field ? set.PathOf(*field) : std::nullopt;
    if (!path) return false;
    RETURN_IF_ERROR(rights_.CheckPath(index, *path));
    return !rights_.CheckKey(set.paths[*path].master).ok();
  }

  // Moves no cursor. False if the search itself is faulty.
  absl::StatusOr<bool> HasNoEntries(const std::string& set,
                                    const v1::Criterion& chain) {
    v1::DbScanRequest probe;
    probe.set_set(set);
    probe.set_list(";");
    *probe.mutable_chain() = chain;
    probe.set_limit(1);
    ASSIGN_OR_RETURN(const auto scan, path_->StartScan(probe));
    while (true) {
      ASSIGN_OR_RETURN(const auto piece, scan->Next());
      if (!piece || piece->status().condition() == image::kNoEntry) return true;
      if (piece->status().condition() != 0 ||
          !piece->entries().records().empty())
        return false;
    }
  }

  // The empty list means what the caller may read, which only we know.
  template <typename Request>
  absl::StatusOr<Request> WithReadableList(int set, Request request) const {
    if (rights_.ReadsAll(set)) return request;
    const image::ItemLists lists = ListsOf(set);
    if (request.list().empty()) {
      request.set_list(
          lists.ToText(rights_.view()->access[set].ReadableFields()));
    }
    RETURN_IF_ERROR(
        rights_.CheckList(set, lists.Parse(request.list()), auth::kRead));
    return SpellOutCurrentList(set, std::move(request));
  }

  // So that the list which is used is the one that was checked, even on a node.
  template <typename Request>
  Request SpellOutCurrentList(int set, Request request) const {
    if (Halves(request.list(), ';').left == "*") {
      request.set_list(ListsOf(set).ToText(context(set).current_list));
    }
    return request;
  }

  template <typename Response>
  absl::StatusOr<Response> HideChain(int set,
                                     absl::StatusOr<Response> response) const {
    if (!response.ok() || response->status().condition() != image::kSuccess ||
        rights_.CheckPath(set, context(set).current_path).ok()) {
      return response;
    }
    v1::ImageStatus& status = *response->mutable_status();
    const uint32_t unchanged = status.unchanged();
    status = image::EntryStatus(static_cast<size_t>(status.halfwords(1)) * 2,
                                {.record = status.record()});
    status.set_unchanged(unchanged);
    if constexpr (requires { response->ahead(); }) {
      if (!response->has_ahead()) return response;
      v1::EntriesAhead& ahead = *response->mutable_ahead();
      for (auto* pointers : {ahead.mutable_backward(), ahead.mutable_forward()})
        std::fill(pointers->begin(), pointers->end(), 0);
    }
    return response;
  }

  // Without any node.
  const std::string database_;
  const bool for_writers_;
  ImageRights rights_;
  const std::unique_ptr<image::AccessPath> path_;
  // The requests for the locks that it holds.
  std::vector<v1::DbLockRequest> locks_;
  // Its user as of the first write since its last DBXBEGIN.
  std::optional<auth::Principal> writer_;
};

}  // namespace

std::unique_ptr<image::AccessPath> GuardImagePath(
    Guard guard, std::unique_ptr<image::AccessPath> path, bool for_writers) {
  return std::make_unique<GuardedImagePath>(std::move(guard), std::move(path),
                                            for_writers);
}

}  // namespace dsline
