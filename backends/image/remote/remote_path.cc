#include "backends/image/remote/remote_path.h"

#include "absl/time/clock.h"
#include "backends/image/intrinsics/any_intrinsic.h"
#include "backends/image/intrinsics/description.h"
#include "backends/image/intrinsics/item_list.h"
#include "backends/image/remote/scan_tables.h"

namespace dsline::image {
namespace {

// Its first piece has been fetched, so the node has its snapshot.
class StartedScan final : public Scan {
 public:
  StartedScan(std::optional<v1::DbScanResponse> first,
              std::unique_ptr<Link::Scan> rest)
      : first_(std::move(first)), rest_(std::move(rest)) {}

  absl::StatusOr<std::optional<v1::DbScanResponse>> Next() override {
    if (first_) return std::exchange(first_, std::nullopt);
    return rest_->Next();
  }

 private:
  std::optional<v1::DbScanResponse> first_;
  const std::unique_ptr<Link::Scan> rest_;
};

// Whether a call that reports `condition` got as far as taking its list.
bool TookList(int32_t condition) {
  return condition >= 0 || condition == kNoCoveringLock ||
         condition == kMissingCriticalItem;
}

// The node keeps the cursors and judges every call. What is kept here only
// serves this gateway's own guard, and DBINFO.
class RemotePath final : public AccessPath {
 public:
  RemotePath(std::shared_ptr<Link> link, const Process& process,
             v1::DbOpenRequest request, v1::DbOpenResponse opened)
      : link_(std::move(link)),
        process_(process),
        database_(std::move(*request.mutable_base())),
        open_mode_(request.mode()),
        opened_(std::move(opened)) {}

  ~RemotePath() override {
    if (closed_) return;
    v1::DbCloseRequest request;
    request.set_base_id(opened_.base_id());
    request.set_mode(1);
    if (!link_
             ->Call<v1::DbCloseResponse>(request,
                                         {absl::Now() + absl::Seconds(2)})
             .ok()) {
      link_->End("a database could not be closed");
    }
  }

  const std::string& database() const override { return database_; }
  bool is_remote() const override { return true; }
  int open_mode() const override { return open_mode_; }
  int user_class() const override { return opened_.user_class(); }
  const SetContext& context(int set) const override { return contexts_[set]; }
  void ForgetView() override { view_is_due_ = true; }

  absl::StatusOr<std::shared_ptr<const View>> view() override {
    if (!view_is_due_) return view_;
    ASSIGN_OR_RETURN(const auto description,
                     Forward<v1::DbDescribeResponse>(v1::DbDescribeRequest()));
    ASSIGN_OR_RETURN(View fresh, ViewOf(description));
    view_ = std::make_shared<const View>(std::move(fresh));
    view_is_due_ = false;
    while (contexts_.size() < view_->access.size()) {
      contexts_.push_back(
          {.current_path =
               view_->schema->sets()[contexts_.size()].primary_path});
    }
    return view_;
  }

  absl::StatusOr<v1::ImageOpenInfo> DescribeOpen() override {
    ASSIGN_OR_RETURN(v1::DbInfoResponse info, Ask(901, ""));
    v1::ImageOpenInfo& open = *info.mutable_open();
    open.set_remote(true);
    if (!open.transaction_base_ids().empty()) {
      open.mutable_transaction_base_ids()->Assign(members_.begin(),
                                                  members_.end());
    }
    return std::move(open);
  }

  absl::StatusOr<v1::ImageSetInfo> DescribeSet(int set) override {
    ASSIGN_OR_RETURN(const v1::DbInfoResponse info,
                     Ask(205, absl::StrCat(set + 1)));
    return info.set();
  }

  absl::StatusOr<std::unique_ptr<TableSource>> OpenTables() override {
    return NewScanTables(*this);
  }

  absl::StatusOr<v1::DbCloseResponse> Close(
      const v1::DbCloseRequest& request) override {
    auto response = Forward<v1::DbCloseResponse>(request);
    closed_ = response.ok() && request.mode() == 1;
    return response;
  }

  absl::StatusOr<v1::DbFindResponse> Find(
      const v1::DbFindRequest& request) override {
    ASSIGN_OR_RETURN(const auto known, view());
    ASSIGN_OR_RETURN(auto response, Forward<v1::DbFindResponse>(request));
    const std::optional<int> index = known->schema->FindSet(request.set());
    if (!index || response.status().condition() != kSuccess) return response;
    const Set& set = known->schema->sets()[*index];
    if (const std::optional<int> field =
            known->schema->FindField(set, request.item())) {
      contexts_[*index].current_path = set.PathOf(*field).value_or(0);
    }
    return response;
  }

  absl::StatusOr<v1::DbGetResponse> Get(
      const v1::DbGetRequest& request) override {
    return ForwardWithList<v1::DbGetResponse>(request);
  }
  absl::StatusOr<v1::DbPutResponse> Put(
      const v1::DbPutRequest& request) override {
    return ForwardWithList<v1::DbPutResponse>(request);
  }
  absl::StatusOr<v1::DbUpdateResponse> Update(
      const v1::DbUpdateRequest& request) override {
    return ForwardWithList<v1::DbUpdateResponse>(request);
  }
  absl::StatusOr<v1::DbDeleteResponse> Delete(
      const v1::DbDeleteRequest& request) override {
    return Forward<v1::DbDeleteResponse>(request);
  }
  absl::StatusOr<v1::DbLockResponse> Lock(
      const v1::DbLockRequest& request) override {
    return Forward<v1::DbLockResponse>(request);
  }
  absl::StatusOr<v1::DbUnlockResponse> Unlock(
      const v1::DbUnlockRequest& request) override {
    return Forward<v1::DbUnlockResponse>(request);
  }
  absl::StatusOr<v1::DbControlResponse> Control(
      const v1::DbControlRequest& request) override {
    return Forward<v1::DbControlResponse>(request);
  }
  absl::StatusOr<v1::DbGetManyResponse> GetMany(
      const v1::DbGetManyRequest& request) override {
    return Forward<v1::DbGetManyResponse>(request);
  }

  absl::StatusOr<std::unique_ptr<Scan>> StartScan(
      const v1::DbScanRequest& request) override {
    v1::DbScanRequest there = request;
    there.set_base_id(opened_.base_id());
    ASSIGN_OR_RETURN(auto scan,
                     link_->StartScan(there, process_.deadline().expiry));
    ASSIGN_OR_RETURN(auto first, scan->Next());
    return std::make_unique<StartedScan>(std::move(first), std::move(scan));
  }

  absl::StatusOr<v1::DbBeginResponse> Transact(
      const TransactionCall& call) override {
    std::vector<RemotePath*> paths;
    std::vector<int32_t> base_ids;
    for (const auto& [base_id, path] : call.members) {
      paths.push_back(dynamic_cast<RemotePath*>(&path->unwrapped()));
      base_ids.push_back(base_id);
      if (paths.back() == nullptr || paths.back()->link_ != link_) {
        return Call{call.intrinsic, call.mode, open_mode_}
            .Answer<v1::DbBeginResponse>(ConditionError(kNotOneSystem));
      }
    }
    ASSIGN_OR_RETURN(v1::DbBeginResponse response,
                     SendTransaction(call, paths));
    if (response.transaction_id() == 0) return response;
    for (RemotePath* path : paths) path->members_ = base_ids;
    return response;
  }

  absl::Status SendAhead(absl::Span<const v1::Intrinsic* const> calls,
                         bool keep_going) override {
    RETURN_IF_ERROR(view().status());
    v1::DbBatchRequest batch;
    batch.set_keep_going(keep_going);
    batch.set_report_refusal(true);
    for (const v1::Intrinsic* call : calls)
      SetBaseId(opened_.base_id(), *batch.add_calls() = *call);
    DropAnswers();
    auto answers = link_->Call<v1::DbBatchResponse>(batch, process_.deadline());
    if (answers.ok()) {
      answers_ = *std::move(answers);
    } else {
      answers_.set_refusal_code(answers.status().raw_code());
      answers_.set_refusal(std::string(answers.status().message()));
      if (absl::IsUnknown(answers.status()))
        absl::StrAppend(answers_.mutable_refusal(), ". That goes for the next ",
                        calls.size() - 1,
                        " calls too, which were sent with it");
    }
    return absl::OkStatus();
  }
  bool answered_ahead() const override {
    return answers_given_ < answers_.results_size() ||
           answers_.refusal_code() != 0;
  }
  void DropAnswers() override {
    answers_.Clear();
    answers_given_ = 0;
  }

 private:
  // Gives the next of answers_, and after them any refusal.
  template <typename Response>
  absl::StatusOr<Response> TakeAnswer() {
    if (answers_given_ == answers_.results_size()) {
      absl::Status refusal(
          static_cast<absl::StatusCode>(answers_.refusal_code()),
          answers_.refusal());
      DropAnswers();
      return refusal;
    }
    const v1::IntrinsicResult& result = answers_.results(answers_given_++);
    const auto* field = v1::IntrinsicResult::descriptor()->FindFieldByNumber(
        result.result_case());
    if (field == nullptr || field->message_type() != Response::descriptor())
      return DataLoss("the node has answered another call of the batch");
    return static_cast<const Response&>(
        v1::IntrinsicResult::GetReflection()->GetMessage(result, field));
  }

  template <typename Response, typename Request>
  absl::StatusOr<Response> Forward(Request request) {
    request.set_base_id(opened_.base_id());
    absl::StatusOr<Response> response =
        answered_ahead() ? TakeAnswer<Response>()
                         : link_->Call<Response>(request, process_.deadline());
    // The node's grants may have changed.
    if (absl::IsPermissionDenied(response.status())) view_is_due_ = true;
    return response;
  }

  // Follows the set's current list, as far as its items are known here.
  template <typename Response, typename Request>
  absl::StatusOr<Response> ForwardWithList(const Request& request) {
    ASSIGN_OR_RETURN(const auto known, view());
    ASSIGN_OR_RETURN(Response response, Forward<Response>(request));
    const std::optional<int> set = known->schema->FindSet(request.set());
    if (!set || !TookList(response.status().condition())) return response;
    FieldList& current = contexts_[*set].current_list;
    const ItemLists lists(*known->schema, known->schema->sets()[*set],
                          known->access[*set], current);
    if constexpr (requires { request.values(); }) {
      current = lists.Of(request).value_or(FieldList());
    } else {
      current = lists.Parse(request.list()).value_or(FieldList());
    }
    return response;
  }

  absl::StatusOr<v1::DbInfoResponse> Ask(int mode,
                                         const std::string& qualifier) {
    v1::DbInfoRequest request;
    request.set_mode(mode);
    request.set_qualifier(qualifier);
    ASSIGN_OR_RETURN(auto info, Forward<v1::DbInfoResponse>(request));
    if (info.status().condition() != kSuccess)
      return ConditionError(info.status().condition());
    return info;
  }

  template <typename Request, typename Response>
  absl::StatusOr<v1::DbBeginResponse> SendAs(
      const TransactionCall& call, const std::vector<RemotePath*>& paths) {
    Request request;
    request.set_mode(call.mode);
    request.set_text(std::string(call.text));
    if constexpr (requires { request.base_ids(); }) {
      for (const RemotePath* path : paths)
        request.add_base_ids(path->opened_.base_id());
    }
    if constexpr (requires { request.transaction_id(); }) {
      request.set_transaction_id(call.transaction_id);
    }
    ASSIGN_OR_RETURN(const Response answer, Forward<Response>(request));
    v1::DbBeginResponse response;
    *response.mutable_status() = answer.status();
    if constexpr (requires { answer.transaction_id(); }) {
      response.set_transaction_id(answer.transaction_id());
    }
    return response;
  }

  absl::StatusOr<v1::DbBeginResponse> SendTransaction(
      const TransactionCall& call, const std::vector<RemotePath*>& paths) {
    switch (call.intrinsic) {
      case Intrinsic::kBegin:
        return SendAs<v1::DbBeginRequest, v1::DbBeginResponse>(call, paths);
      case Intrinsic::kEnd:
        return SendAs<v1::DbEndRequest, v1::DbEndResponse>(call, paths);
      case Intrinsic::kXBegin:
        return SendAs<v1::DbXBeginRequest, v1::DbXBeginResponse>(call, paths);
      case Intrinsic::kXEnd:
        return SendAs<v1::DbXEndRequest, v1::DbXEndResponse>(call, paths);
      case Intrinsic::kXUndo:
        return SendAs<v1::DbXUndoRequest, v1::DbXUndoResponse>(call, paths);
      default:
        return SendAs<v1::DbMemoRequest, v1::DbMemoResponse>(call, paths);
    }
  }

  const std::shared_ptr<Link> link_;
  const Process& process_;
  const std::string database_;
  const int open_mode_;
  const v1::DbOpenResponse opened_;
  bool closed_ = false;
  std::shared_ptr<const View> view_;
  bool view_is_due_ = true;
  std::vector<SetContext> contexts_;
  // This gateway's base IDs of its last transaction on several databases.
  std::vector<int32_t> members_;
  // What came back for SendAhead().
  v1::DbBatchResponse answers_;
  int answers_given_ = 0;
};

}  // namespace

absl::StatusOr<RemoteOpen> OpenRemotePath(std::shared_ptr<Link> link,
                                          const Process& process,
                                          const v1::DbOpenRequest& request) {
  auto opened = link->Call<v1::DbOpenResponse>(request, process.deadline());
  // An open that was given up may yet succeed, with nobody to close it.
  if (absl::IsDeadlineExceeded(opened.status()) ||
      !process.deadline().Check().ok()) {
    link->End("an open was given up");
  }
  RETURN_IF_ERROR(opened.status());
  const v1::ImageStatus& status = opened->status();
  if (status.condition() == kOpenFailed && status.halfwords_size() > 2) {
    return ConditionError(kOpenFailed, status.halfwords(2));
  }
  if (status.condition() != kSuccess) return ConditionError(status.condition());
  return RemoteOpen{
      std::make_unique<RemotePath>(std::move(link), process, request, *opened),
      Logon::Parse(opened->remote_logon()).value_or(Logon())};
}

}  // namespace dsline::image
