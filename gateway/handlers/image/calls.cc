#include "gateway/handlers/image/calls.h"

#include <algorithm>
#include <functional>

#include "absl/strings/ascii.h"
#include "backends/image/intrinsics/conditions.h"
#include "backends/image/intrinsics/description.h"
#include "backends/image/intrinsics/entry_packer.h"
#include "backends/image/intrinsics/info.h"
#include "gateway/handlers/methods.h"
#include "gateway/operation/audit.h"
#include "gateway/routing/mpe_commands.h"

namespace dsline {
namespace {

using image::AccessPath;
using image::ConditionError;
using image::Intrinsic;

template <typename Response>
absl::Status MoveInto(Response& response, absl::StatusOr<Response> result) {
  ASSIGN_OR_RETURN(response, std::move(result));
  return absl::OkStatus();
}

absl::StatusOr<LastImageCall> CallToExplain(
    const google::protobuf::RepeatedField<int32_t>& halfwords,
    const LastImageCall& last) {
  if (halfwords.empty()) return last;
  LastImageCall given;
  // Unsigned halfwords will do too.
  if (halfwords.size() > std::ssize(given.status) ||
      std::any_of(halfwords.begin(), halfwords.end(),
                  [](int32_t each) { return each < -32768 || each > 65535; })) {
    return InvalidArgument("halfwords must be at most ten numbers of 16 bits");
  }
  std::transform(halfwords.begin(), halfwords.end(), given.status.begin(),
                 [](int32_t each) { return static_cast<int16_t>(each); });
  return given.status == last.status ? last : given;
}

// These succeed on a handle that the gateway has closed: what they ask is done.
bool LetsGo(Intrinsic intrinsic) {
  return intrinsic == Intrinsic::kClose || intrinsic == Intrinsic::kUnlock ||
         intrinsic == Intrinsic::kXUndo;
}

absl::string_view SetNameIn(absl::string_view qualifier) {
  constexpr size_t kLongestName = 16;
  return image::UpToTerminator(qualifier).substr(0, kLongestName);
}

// A set as DBEXPLAIN shows it.
std::string SetLabel(absl::string_view name) {
  return absl::StrCat(IsDigits(name) ? "#" : "",
                      Printable(absl::AsciiStrToUpper(name)));
}

}  // namespace

absl::StatusOr<ImageCalls> ImageCalls::TakeTurn(Gateway& gateway,
                                                const Caller& caller) {
  ASSIGN_OR_RETURN(Session::Turn turn, caller.TakeTurn());
  return ImageCalls(gateway, caller, std::move(turn));
}

absl::StatusOr<auth::Principal> ImageCalls::CurrentPrincipal() const {
  return gateway_->directory.Refresh(caller_->principal);
}

absl::StatusOr<v1::DbDescribeResponse> ImageCalls::Describe(
    const v1::DbDescribeRequest& request) {
  RETURN_IF_ERROR(turn_->bases.CheckNotWithdrawn(request.base_id()));
  if (AccessPath* path = turn_->bases.Find(request.base_id()))
    return image::DescribePath(*path);
  return image::Call{Intrinsic::kInfo, 0}.Answer<v1::DbDescribeResponse>(
      ConditionError(image::kBadBase));
}

absl::StatusOr<v1::DbOpenResponse> ImageCalls::Open(
    const v1::DbOpenRequest& request) {
  constexpr int kMaxOpensOfOneDatabase = 63;
  if (turn_->bases.full()) return ConditionError(image::kTooManyOpens);
  ASSIGN_OR_RETURN(const auth::Principal principal, CurrentPrincipal());
  const Session& session = *caller_->session;
  ASSIGN_OR_RETURN(
      Router::OpenBase opened,
      gateway_->router.OpenImage({principal, session.LogonOf(principal.user()),
                                  session, turn_->environment},
                                 request));
  if (std::count_if(turn_->bases.begin(), turn_->bases.end(), [&](auto& open) {
        return open.second->database() == opened.path->database();
      }) == kMaxOpensOfOneDatabase) {
    return ConditionError(image::kOpenedTooOften);
  }
  v1::DbOpenResponse response;
  response.set_user_class(opened.path->user_class());
  response.set_remote_logon(opened.remote_logon.ToString());
  *response.mutable_status() =
      image::Call{Intrinsic::kOpen, request.mode(), request.mode()}.Report(
          image::kSuccess, response.user_class());
  AuditContext audit{opened.path->database(),
                     RemoteLogonOf(opened, turn_->environment, request)};
  response.set_base_id(turn_->bases.Add(std::move(opened.path)));
  turn_->Remember(response.base_id(), std::move(audit));
  for (const auth::GrantUse& use : opened.grants)
    caller_->session->RelyOn(use, /*for_transaction=*/false);
  turn_->grants_of_bases[response.base_id()] = std::move(opened.grants);
  return response;
}

void ImageCalls::Audit(const google::protobuf::Message& request,
                       const absl::Status& status, AuditContext audit) const {
  if (!gateway_->audit.enabled()) return;
  const Method& method = MethodTaking(request.GetDescriptor());
  if (audit.event == AuditEvent::kOnlyRefusals) audit.event = method.audit;
  dsline::Audit(gateway_->audit, gateway_->clock(), caller_->origin,
                {method.name(), caller_, &request, status, audit});
  caller_->audit->logged_by_handler = true;
}

template <typename Request, typename Response>
absl::StatusOr<Response> ImageCalls::Record(const Request& request,
                                            absl::StatusOr<Response> response,
                                            AuditContext audit) {
  if constexpr (requires { response->status(); }) {
    if (response.ok()) {
      const v1::ImageStatus& status = response->status();
      std::transform(status.halfwords().begin(), status.halfwords().end(),
                     turn_->last_image_call.status.begin(),
                     [](int32_t each) { return static_cast<int16_t>(each); });
      if (gateway_->audit.enabled() && status.record() != 0)
        audit.details["record"] = absl::StrCat(status.record());
      if (gateway_->audit.enabled()) audit.failure = FailureIn(*response);
    }
  }
  Audit(request, response.status(), std::move(audit));
  return response;
}

template <typename Request, typename Action>
std::invoke_result_t<Action, AccessPath&, const Request&> ImageCalls::OnBase(
    Intrinsic intrinsic, const Request& request, Action action) {
  using Response = typename std::invoke_result_t<Action, AccessPath&,
                                                 const Request&>::value_type;
  // Look up the base. The guard in front of it checks the grants.
  AccessPath* const path = turn_->bases.Find(request.base_id());
  const absl::Status withdrawal =
      turn_->bases.CheckNotWithdrawn(request.base_id());

  // Act.
  absl::StatusOr<Response> response = Response();
  if (path != nullptr) {
    response = std::invoke(action, *path, request);
  } else if (withdrawal.ok() || LetsGo(intrinsic)) {
    *response->mutable_status() = image::Call{intrinsic, request.mode()}.Report(
        withdrawal.ok() ? image::kBadBase : image::kSuccess);
  } else {
    response = withdrawal;
  }

  // Reply.
  if (response.ok()) {
    LastImageCall& last = turn_->last_image_call;
    last.base = path != nullptr ? path->database() : "";
    last.set.clear();
    if constexpr (requires { request.set(); }) {
      if (path != nullptr) last.set = std::string(SetNameIn(request.set()));
    }
  }
  AuditContext audit = gateway_->audit.enabled()
                           ? turn_->AuditContextOf(request.base_id())
                           : AuditContext();
  // These modes change the database's own settings.
  if (intrinsic == Intrinsic::kControl &&
      (request.mode() == 13 || request.mode() == 14))
    audit.event = AuditEvent::kAdministration;
  return Record(request, std::move(response), std::move(audit));
}

absl::StatusOr<AccessPath*> ImageCalls::FindPaths(
    TransactionRequest& request) const {
  image::TransactionCall& call = request.call;
  if (!image::IsForSeveral(call.mode) ||
      !image::IsTransactionMode(call.intrinsic, call.mode)) {
    if (AccessPath* path = turn_->bases.Find(request.base_id)) return path;
    return ConditionError(image::kBadBase);
  }
  if (request.base_ids.empty() && call.transaction_id != 0) {
    for (const auto& [base_id, path] : turn_->bases) {
      // A line that is down has no transaction left.
      const auto info = path->unwrapped().DescribeOpen();
      if (info.ok() && info->transaction_id() == call.transaction_id)
        return path.get();
    }
    return ConditionError(image::kWrongTransactionId);
  }
  constexpr size_t kMaxBases = 15;
  const std::vector<int32_t>& base_ids = request.base_ids;
  if (base_ids.empty() || base_ids.size() > kMaxBases)
    return ConditionError(image::kBadBaseCount);
  for (const int32_t base_id : base_ids) {
    AccessPath* path = turn_->bases.Find(base_id);
    if (path == nullptr ||
        std::count(base_ids.begin(), base_ids.end(), base_id) > 1) {
      return ConditionError(image::kBadBaseList);
    }
    call.members.emplace_back(base_id, path);
  }
  return call.members[0].second;
}

absl::StatusOr<v1::DbBeginResponse> ImageCalls::RunTransaction(
    TransactionRequest request) {
  absl::Status withdrawal = turn_->bases.CheckNotWithdrawn(request.base_id);
  for (const int32_t member : request.base_ids)
    withdrawal.Update(turn_->bases.CheckNotWithdrawn(member));
  if (!withdrawal.ok()) {
    if (!LetsGo(request.call.intrinsic)) return withdrawal;
    v1::DbBeginResponse undone;
    *undone.mutable_status() =
        image::Call{request.call.intrinsic, request.call.mode}.Report(
            image::kSuccess);
    return undone;
  }
  const absl::StatusOr<AccessPath*> path = FindPaths(request);
  if (path.ok()) {
    // The first is asked anyway. The others' grants count too.
    const image::TransactionCall& call = request.call;
    for (size_t i = 1;
         i < call.members.size() && call.intrinsic != Intrinsic::kXUndo; ++i) {
      RETURN_IF_ERROR(call.members[i].second->DescribeOpen().status());
    }
    return (*path)->Transact(call);
  }
  return image::Call{request.call.intrinsic, request.call.mode}
      .Answer<v1::DbBeginResponse>(path.status());
}

template <typename Response, typename Request>
absl::StatusOr<Response> ImageCalls::OnTransaction(Intrinsic intrinsic,
                                                   const Request& request) {
  TransactionRequest general{{intrinsic, request.mode(), request.text()},
                             request.base_id()};
  if constexpr (requires { request.base_ids(); }) {
    general.base_ids.assign(request.base_ids().begin(),
                            request.base_ids().end());
  }
  if constexpr (requires { request.transaction_id(); }) {
    general.call.transaction_id = request.transaction_id();
  }
  const absl::StatusOr<v1::DbBeginResponse> answer =
      RunTransaction(std::move(general));
  AuditContext audit = turn_->AuditContextOf(request.base_id());
  if (!answer.ok())
    return Record<Request, Response>(request, answer.status(),
                                     std::move(audit));
  Response response;
  *response.mutable_status() = answer->status();
  if constexpr (requires { response.transaction_id(); }) {
    response.set_transaction_id(answer->transaction_id());
  }
  const AccessPath* path = turn_->bases.Find(request.base_id());
  turn_->last_image_call = {.base = path != nullptr ? path->database() : ""};
  return Record<Request, Response>(request, std::move(response),
                                   std::move(audit));
}

absl::StatusOr<v1::ImageStatus> ImageCalls::Transact(
    Intrinsic intrinsic, const std::vector<int32_t>& base_ids) {
  const int mode = base_ids.size() == 1 ? 1 : 3;
  const auto response =
      RunTransaction({{intrinsic, mode}, base_ids[0], base_ids});
  AuditContext audit = turn_->AuditContextOf(base_ids[0]);
  if (response.ok()) audit.failure = FailureIn(*response);
  if (intrinsic == Intrinsic::kXBegin)
    Audit(v1::DbXBeginRequest(), response.status(), audit);
  if (intrinsic == Intrinsic::kXEnd)
    Audit(v1::DbXEndRequest(), response.status(), audit);
  if (intrinsic == Intrinsic::kXUndo)
    Audit(v1::DbXUndoRequest(), response.status(), audit);
  RETURN_IF_ERROR(response.status());
  return response->status();
}

absl::StatusOr<v1::DbOpenResponse> ImageCalls::DbOpen(
    const v1::DbOpenRequest& request) {
  absl::StatusOr<v1::DbOpenResponse> response =
      image::Call{Intrinsic::kOpen, request.mode()}.Answer(Open(request));
  AuditContext audit;
  if (response.ok()) {
    constexpr size_t kLongestName = 80;
    turn_->last_image_call = {
        .base = Printable(
            image::UpToTerminator(request.base()).substr(0, kLongestName))};
    audit = turn_->AuditContextOf(response->base_id());
  }
  if (!audit.remote_logon.empty()) audit.event = AuditEvent::kSignIn;
  return Record(request, std::move(response), std::move(audit));
}

absl::StatusOr<v1::DbCloseResponse> ImageCalls::DbClose(
    const v1::DbCloseRequest& request) {
  absl::StatusOr<v1::DbCloseResponse> response =
      OnBase(Intrinsic::kClose, request, &AccessPath::Close);
  if (request.mode() == 1) Drop(request.base_id());
  return response;
}

absl::StatusOr<v1::DbFindResponse> ImageCalls::DbFind(
    const v1::DbFindRequest& request) {
  return OnBase(Intrinsic::kFind, request, &AccessPath::Find);
}

absl::StatusOr<v1::DbGetResponse> ImageCalls::DbGet(
    const v1::DbGetRequest& request) {
  return OnBase(Intrinsic::kGet, request,
                [](AccessPath& path, const v1::DbGetRequest& get) {
                  path.unwrapped().Anticipate(get);
                  return path.Get(get);
                });
}

absl::StatusOr<v1::DbPutResponse> ImageCalls::DbPut(
    const v1::DbPutRequest& request) {
  return OnBase(Intrinsic::kPut, request, &AccessPath::Put);
}

absl::StatusOr<v1::DbUpdateResponse> ImageCalls::DbUpdate(
    const v1::DbUpdateRequest& request) {
  return OnBase(Intrinsic::kUpdate, request, &AccessPath::Update);
}

absl::StatusOr<v1::DbDeleteResponse> ImageCalls::DbDelete(
    const v1::DbDeleteRequest& request) {
  return OnBase(Intrinsic::kDelete, request, &AccessPath::Delete);
}

absl::StatusOr<v1::DbLockResponse> ImageCalls::DbLock(
    const v1::DbLockRequest& request) {
  return OnBase(Intrinsic::kLock, request, &AccessPath::Lock);
}

absl::StatusOr<v1::DbUnlockResponse> ImageCalls::DbUnlock(
    const v1::DbUnlockRequest& request) {
  return OnBase(Intrinsic::kUnlock, request, &AccessPath::Unlock);
}

absl::StatusOr<v1::DbInfoResponse> ImageCalls::DbInfo(
    const v1::DbInfoRequest& request) {
  return OnBase(Intrinsic::kInfo, request, image::Info);
}

absl::StatusOr<v1::DbControlResponse> ImageCalls::DbControl(
    const v1::DbControlRequest& request) {
  return OnBase(Intrinsic::kControl, request, &AccessPath::Control);
}

absl::StatusOr<v1::DbBeginResponse> ImageCalls::DbBegin(
    const v1::DbBeginRequest& request) {
  return OnTransaction<v1::DbBeginResponse>(Intrinsic::kBegin, request);
}

absl::StatusOr<v1::DbEndResponse> ImageCalls::DbEnd(
    const v1::DbEndRequest& request) {
  return OnTransaction<v1::DbEndResponse>(Intrinsic::kEnd, request);
}

absl::StatusOr<v1::DbMemoResponse> ImageCalls::DbMemo(
    const v1::DbMemoRequest& request) {
  return OnTransaction<v1::DbMemoResponse>(Intrinsic::kMemo, request);
}

absl::StatusOr<v1::DbXBeginResponse> ImageCalls::DbXBegin(
    const v1::DbXBeginRequest& request) {
  return OnTransaction<v1::DbXBeginResponse>(Intrinsic::kXBegin, request);
}

absl::StatusOr<v1::DbXEndResponse> ImageCalls::DbXEnd(
    const v1::DbXEndRequest& request) {
  return OnTransaction<v1::DbXEndResponse>(Intrinsic::kXEnd, request);
}

absl::StatusOr<v1::DbXUndoResponse> ImageCalls::DbXUndo(
    const v1::DbXUndoRequest& request) {
  return OnTransaction<v1::DbXUndoResponse>(Intrinsic::kXUndo, request);
}

absl::StatusOr<v1::DbErrorResponse> ImageCalls::DbError(
    const v1::DbErrorRequest& request) {
  return Record(request, DescribeError(request, turn_->last_image_call), {});
}

absl::StatusOr<v1::DbExplainResponse> ImageCalls::DbExplain(
    const v1::DbExplainRequest& request) {
  return Record(request, ExplainError(request, turn_->last_image_call), {});
}

absl::StatusOr<v1::CommandResponse> ImageCalls::Command(
    const v1::CommandRequest& request) {
  const Line* logged_on = nullptr;
  const auto run = [&]() -> absl::StatusOr<v1::CommandResponse> {
    ASSIGN_OR_RETURN(const auth::Principal principal, CurrentPrincipal());
    RETURN_IF_ERROR(caller_->session->NoteCommand());
    ASSIGN_OR_RETURN(
        const std::vector<std::string> lines,
        RunMpeCommand(request.command(),
                      {gateway_->nodes, principal, caller_->session->deadline(),
                       turn_->environment, logged_on}));
    v1::CommandResponse response;
    response.mutable_lines()->Assign(lines.begin(), lines.end());
    return response;
  };
  absl::StatusOr<v1::CommandResponse> response = run();
  AuditContext audit;
  if (logged_on != nullptr)
    audit = {.remote_logon = logged_on->logon.ToString(),
             .details = {{"node", logged_on->node}},
             .event = AuditEvent::kSignIn};
  return Record(request, std::move(response), std::move(audit));
}

absl::Status ImageCalls::RunInto(const v1::Intrinsic& call,
                                 v1::IntrinsicResult& result) {
  switch (call.call_case()) {
    case v1::Intrinsic::kOpen:
      return MoveInto(*result.mutable_open(), DbOpen(call.open()));
    case v1::Intrinsic::kClose:
      return MoveInto(*result.mutable_close(), DbClose(call.close()));
    case v1::Intrinsic::kFind:
      return MoveInto(*result.mutable_find(), DbFind(call.find()));
    case v1::Intrinsic::kGet:
      return MoveInto(*result.mutable_get(), DbGet(call.get()));
    case v1::Intrinsic::kPut:
      return MoveInto(*result.mutable_put(), DbPut(call.put()));
    case v1::Intrinsic::kUpdate:
      return MoveInto(*result.mutable_update(), DbUpdate(call.update()));
    case v1::Intrinsic::kDelete:
      return MoveInto(*result.mutable_delete_(), DbDelete(call.delete_()));
    case v1::Intrinsic::kLock:
      return MoveInto(*result.mutable_lock(), DbLock(call.lock()));
    case v1::Intrinsic::kUnlock:
      return MoveInto(*result.mutable_unlock(), DbUnlock(call.unlock()));
    case v1::Intrinsic::kInfo:
      return MoveInto(*result.mutable_info(), DbInfo(call.info()));
    case v1::Intrinsic::kControl:
      return MoveInto(*result.mutable_control(), DbControl(call.control()));
    case v1::Intrinsic::kBegin:
      return MoveInto(*result.mutable_begin(), DbBegin(call.begin()));
    case v1::Intrinsic::kEnd:
      return MoveInto(*result.mutable_end(), DbEnd(call.end()));
    case v1::Intrinsic::kMemo:
      return MoveInto(*result.mutable_memo(), DbMemo(call.memo()));
    case v1::Intrinsic::kXbegin:
      return MoveInto(*result.mutable_xbegin(), DbXBegin(call.xbegin()));
    case v1::Intrinsic::kXend:
      return MoveInto(*result.mutable_xend(), DbXEnd(call.xend()));
    case v1::Intrinsic::kXundo:
      return MoveInto(*result.mutable_xundo(), DbXUndo(call.xundo()));
    case v1::Intrinsic::kError:
      return MoveInto(*result.mutable_error(), DbError(call.error()));
    case v1::Intrinsic::kExplain:
      return MoveInto(*result.mutable_explain(), DbExplain(call.explain()));
    case v1::Intrinsic::kCommand:
      return MoveInto(*result.mutable_command(), Command(call.command()));
    case v1::Intrinsic::kGetMany: {
      absl::Status status =
          MoveInto(*result.mutable_get_many(), GetMany(call.get_many()));
      if (!status.ok())
        Audit(call.get_many(), status,
              turn_->AuditContextOf(call.get_many().base_id()));
      return status;
    }
    case v1::Intrinsic::kScan: {
      const auto scan = StartScan(call.scan());
      absl::Status status =
          scan.ok() ? MoveInto(*result.mutable_scan(),
                               image::InOnePiece(**scan, caller_->deadline))
                    : scan.status();
      if (!status.ok())
        Audit(call.scan(), status,
              turn_->AuditContextOf(call.scan().base_id()));
      return status;
    }
    case v1::Intrinsic::CALL_NOT_SET:
      break;
  }
  return InvalidArgument("the call names no intrinsic");
}

absl::StatusOr<v1::IntrinsicResult> ImageCalls::Run(const v1::Intrinsic& call) {
  v1::IntrinsicResult result;
  RETURN_IF_ERROR(RunInto(call, result));
  return result;
}

absl::StatusOr<v1::DbGetManyResponse> ImageCalls::GetMany(
    const v1::DbGetManyRequest& request) {
  RETURN_IF_ERROR(turn_->bases.CheckNotWithdrawn(request.base_id()));
  if (AccessPath* path = turn_->bases.Find(request.base_id()))
    return path->GetMany(request);
  return image::Call{Intrinsic::kGet, 7}.Answer<v1::DbGetManyResponse>(
      ConditionError(image::kBadBase));
}

absl::StatusOr<std::unique_ptr<image::Scan>> ImageCalls::StartScan(
    const v1::DbScanRequest& request) {
  RETURN_IF_ERROR(turn_->bases.CheckNotWithdrawn(request.base_id()));
  if (AccessPath* path = turn_->bases.Find(request.base_id()))
    return path->StartScan(request);
  return image::NewEmptyScan(
      image::Call{Intrinsic::kGet, 2}.Report(image::kBadBase));
}

absl::Status ImageCalls::RestCallOn(int32_t base_id) {
  const auto found = turn_->grants_of_bases.find(base_id);
  if (found == turn_->grants_of_bases.end()) return absl::OkStatus();
  for (const auth::GrantUse& at_open : found->second) {
    ASSIGN_OR_RETURN(const auth::Principal now,
                     gateway_->directory.Refresh(at_open.principal));
    caller_->call->grants().Add({now, at_open.database});
  }
  return absl::OkStatus();
}

absl::StatusOr<v1::DbErrorResponse> DescribeError(
    const v1::DbErrorRequest& request, const LastImageCall& last) {
  ASSIGN_OR_RETURN(const LastImageCall call,
                   CallToExplain(request.halfwords(), last));
  v1::DbErrorResponse response;
  response.set_message(image::Describe(call.status));
  return response;
}

absl::StatusOr<v1::DbExplainResponse> ExplainError(
    const v1::DbExplainRequest& request, const LastImageCall& last) {
  ASSIGN_OR_RETURN(const LastImageCall call,
                   CallToExplain(request.halfwords(), last));
  v1::DbExplainResponse response;
  for (const std::string& line :
       image::Explain(call.status, call.base, SetLabel(call.set))) {
    response.add_lines(line);
  }
  return response;
}

const v1::ImageStatus& StatusOf(const v1::IntrinsicResult& result) {
  if (result.has_get()) return result.get().status();
  const auto* chosen = v1::IntrinsicResult::descriptor()->FindFieldByNumber(
      result.result_case());
  if (chosen == nullptr || result.has_error() || result.has_explain() ||
      result.has_command()) {
    return v1::ImageStatus::default_instance();
  }
  // Every other response has its status as field 1.
  const auto& response =
      v1::IntrinsicResult::GetReflection()->GetMessage(result, chosen);
  return static_cast<const v1::ImageStatus&>(
      response.GetReflection()->GetMessage(
          response, response.GetDescriptor()->FindFieldByNumber(1)));
}

}  // namespace dsline
