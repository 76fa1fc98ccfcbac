#include "gateway/handlers/image/calls.h"

#include <algorithm>
#include <functional>

#include "absl/strings/ascii.h"
#include "absl/strings/strip.h"
#include "backends/image/intrinsics/conditions.h"
#include "backends/image/intrinsics/description.h"
#include "backends/image/intrinsics/entry_packer.h"
#include "backends/image/intrinsics/info.h"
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

// A set as DBEXPLAIN shows it.
std::string SetLabel(absl::string_view qualifier) {
  constexpr size_t kLongestName = 16;
  const absl::string_view name =
      image::UpToTerminator(qualifier).substr(0, kLongestName);
  return absl::StrCat(IsDigits(name) ? "#" : "",
                      Printable(absl::AsciiStrToUpper(name)));
}

}  // namespace

absl::StatusOr<ImageCalls> ImageCalls::Begin(Gateway& gateway,
                                             const Caller& caller) {
  ASSIGN_OR_RETURN(Session::Turn turn, caller.TakeTurn());
  return ImageCalls(gateway, caller, std::move(turn));
}

absl::StatusOr<auth::Principal> ImageCalls::CurrentPrincipal() const {
  return gateway_->directory.Refresh(caller_->principal);
}

absl::StatusOr<v1::CommandResponse> ImageCalls::Command(
    const v1::CommandRequest& request) {
  ASSIGN_OR_RETURN(const auth::Principal principal, CurrentPrincipal());
  RETURN_IF_ERROR(caller_->session->NoteCommand());
  ASSIGN_OR_RETURN(
      const std::vector<std::string> lines,
      RunMpeCommand(request.command(),
                    {gateway_->nodes, principal, caller_->session->deadline(),
                     turn_->environment}));
  v1::CommandResponse response;
  response.mutable_lines()->Assign(lines.begin(), lines.end());
  return response;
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
    caller_->session->RelyOn(use, /*for_work=*/false);
  turn_->grants_of_bases[response.base_id()] = std::move(opened.grants);
  return response;
}

template <typename Method, typename Request, typename Response>
absl::Status ImageCalls::Forward(Intrinsic intrinsic, Method method,
                                 const Request& request, Response& response) {
  AccessPath* path = turn_->bases.Find(request.base_id());
  if (path == nullptr) {
    const absl::Status withdrawal =
        turn_->bases.CheckNotWithdrawn(request.base_id());
    if (!LetsGo(intrinsic)) RETURN_IF_ERROR(withdrawal);
    *response.mutable_status() = image::Call{intrinsic, request.mode()}.Report(
        withdrawal.ok() ? image::kBadBase : image::kSuccess);
  } else {
    ASSIGN_OR_RETURN(response, std::invoke(method, *path, request));
  }
  LastImageCall& last = turn_->last_image_call;
  last.base = path != nullptr ? path->database() : "";
  if constexpr (requires { request.set(); }) {
    last.set = path != nullptr ? SetLabel(request.set()) : "";
  } else {
    last.set.clear();
  }
  return absl::OkStatus();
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

template <typename Request, typename Response>
absl::Status ImageCalls::ForwardTransaction(Intrinsic intrinsic,
                                            const Request& request,
                                            Response& response) {
  TransactionRequest general{{intrinsic, request.mode(), request.text()},
                             request.base_id()};
  if constexpr (requires { request.base_ids(); }) {
    general.base_ids.assign(request.base_ids().begin(),
                            request.base_ids().end());
  }
  if constexpr (requires { request.transaction_id(); }) {
    general.call.transaction_id = request.transaction_id();
  }
  ASSIGN_OR_RETURN(const v1::DbBeginResponse answer,
                   RunTransaction(std::move(general)));
  *response.mutable_status() = answer.status();
  if constexpr (requires { response.transaction_id(); }) {
    response.set_transaction_id(answer.transaction_id());
  }
  const AccessPath* path = turn_->bases.Find(request.base_id());
  turn_->last_image_call = {.base = path != nullptr ? path->database() : ""};
  return absl::OkStatus();
}

absl::StatusOr<v1::ImageStatus> ImageCalls::Transact(
    Intrinsic intrinsic, const std::vector<int32_t>& base_ids) {
  const int mode = base_ids.size() == 1 ? 1 : 3;
  const auto response =
      RunTransaction({{intrinsic, mode}, base_ids[0], base_ids});
  const absl::string_view name = intrinsic == Intrinsic::kXBegin ? "DbXBegin"
                                 : intrinsic == Intrinsic::kXEnd ? "DbXEnd"
                                                                 : "DbXUndo";
  dsline::Audit(gateway_->audit, gateway_->clock(), caller_->origin,
                {name, caller_, nullptr, response.ok() ? &*response : nullptr,
                 response.status(), turn_->AuditContextOf(base_ids[0])});
  RETURN_IF_ERROR(response.status());
  return response->status();
}

void ImageCalls::Audit(const v1::Intrinsic& call, const absl::Status& status,
                       const v1::IntrinsicResult& result) const {
  const auto* chosen =
      v1::Intrinsic::descriptor()->FindFieldByNumber(call.call_case());
  if (chosen == nullptr) return;
  caller_->audit->audited = true;
  const auto& request =
      v1::Intrinsic::GetReflection()->GetMessage(call, chosen);
  const auto* base = request.GetDescriptor()->FindFieldByName("base_id");
  AuditContext audit = turn_->AuditContextOf(
      base != nullptr ? request.GetReflection()->GetInt32(request, base)
                      : result.open().base_id());
  if (const int32_t record = StatusOf(result).record())
    audit.details["record"] = absl::StrCat(record);
  audit.administers =
      call.control().mode() == 13 || call.control().mode() == 14;
  // Only REMOTE HELLO's answer is this.
  if (const auto& lines = result.command().lines();
      !lines.empty() && absl::StrContains(lines[0], " IS LOGGED ON TO ")) {
    const Line& line =
        turn_->environment.lines.at(turn_->environment.default_line);
    audit.remote_logon = line.logon.ToString();
    audit.details["node"] = line.node;
  }
  // It has the status of any intrinsic.
  v1::DbPutResponse outcome;
  *outcome.mutable_status() = StatusOf(result);
  dsline::Audit(gateway_->audit, gateway_->clock(), caller_->origin,
                {absl::StripSuffix(request.GetDescriptor()->name(), "Request"),
                 caller_, &request, &outcome, status, audit});
}

absl::Status ImageCalls::Dispatch(const v1::Intrinsic& call,
                                  v1::IntrinsicResult& result) {
  LastImageCall& last = turn_->last_image_call;
  switch (call.call_case()) {
    case v1::Intrinsic::kOpen:
      RETURN_IF_ERROR(
          MoveInto(*result.mutable_open(),
                   image::Call{Intrinsic::kOpen, call.open().mode()}.Answer(
                       Open(call.open()))));
      last = {.base = Printable(
                  image::UpToTerminator(call.open().base()).substr(0, 80))};
      return absl::OkStatus();
    case v1::Intrinsic::kClose: {
      absl::Status closed = Forward(Intrinsic::kClose, &AccessPath::Close,
                                    call.close(), *result.mutable_close());
      if (call.close().mode() == 1) Drop(call.close().base_id());
      return closed;
    }
    case v1::Intrinsic::kFind:
      return Forward(Intrinsic::kFind, &AccessPath::Find, call.find(),
                     *result.mutable_find());
    case v1::Intrinsic::kGet:
      return Forward(Intrinsic::kGet, &AccessPath::Get, call.get(),
                     *result.mutable_get());
    case v1::Intrinsic::kPut:
      return Forward(Intrinsic::kPut, &AccessPath::Put, call.put(),
                     *result.mutable_put());
    case v1::Intrinsic::kUpdate:
      return Forward(Intrinsic::kUpdate, &AccessPath::Update, call.update(),
                     *result.mutable_update());
    case v1::Intrinsic::kDelete:
      return Forward(Intrinsic::kDelete, &AccessPath::Delete, call.delete_(),
                     *result.mutable_delete_());
    case v1::Intrinsic::kLock:
      return Forward(Intrinsic::kLock, &AccessPath::Lock, call.lock(),
                     *result.mutable_lock());
    case v1::Intrinsic::kUnlock:
      return Forward(Intrinsic::kUnlock, &AccessPath::Unlock, call.unlock(),
                     *result.mutable_unlock());
    case v1::Intrinsic::kInfo:
      return Forward(Intrinsic::kInfo, image::Info, call.info(),
                     *result.mutable_info());
    case v1::Intrinsic::kControl:
      return Forward(Intrinsic::kControl, &AccessPath::Control, call.control(),
                     *result.mutable_control());
    case v1::Intrinsic::kBegin:
      return ForwardTransaction(Intrinsic::kBegin, call.begin(),
                                *result.mutable_begin());
    case v1::Intrinsic::kEnd:
      return ForwardTransaction(Intrinsic::kEnd, call.end(),
                                *result.mutable_end());
    case v1::Intrinsic::kMemo:
      return ForwardTransaction(Intrinsic::kMemo, call.memo(),
                                *result.mutable_memo());
    case v1::Intrinsic::kXbegin:
      return ForwardTransaction(Intrinsic::kXBegin, call.xbegin(),
                                *result.mutable_xbegin());
    case v1::Intrinsic::kXend:
      return ForwardTransaction(Intrinsic::kXEnd, call.xend(),
                                *result.mutable_xend());
    case v1::Intrinsic::kXundo:
      return ForwardTransaction(Intrinsic::kXUndo, call.xundo(),
                                *result.mutable_xundo());
    case v1::Intrinsic::kError:
      return MoveInto(*result.mutable_error(),
                      DescribeError(call.error(), last));
    case v1::Intrinsic::kExplain:
      return MoveInto(*result.mutable_explain(),
                      ExplainError(call.explain(), last));
    case v1::Intrinsic::kCommand:
      return MoveInto(*result.mutable_command(), Command(call.command()));
    case v1::Intrinsic::kGetMany:
      return MoveInto(*result.mutable_get_many(), GetMany(call.get_many()));
    case v1::Intrinsic::kScan: {
      ASSIGN_OR_RETURN(const auto scan, StartScan(call.scan()));
      return MoveInto(*result.mutable_scan(),
                      image::InOnePiece(*scan, caller_->deadline));
    }
    case v1::Intrinsic::CALL_NOT_SET:
      break;
  }
  return InvalidArgument("the call names no intrinsic");
}

absl::StatusOr<v1::IntrinsicResult> ImageCalls::Run(const v1::Intrinsic& call) {
  v1::IntrinsicResult result;
  const absl::Status status = Dispatch(call, result);
  if (gateway_->audit.enabled()) Audit(call, status, result);
  RETURN_IF_ERROR(status);
  if (call.has_get_many() || call.has_scan()) return result;
  const auto& halfwords = StatusOf(result).halfwords();
  std::transform(halfwords.begin(), halfwords.end(),
                 turn_->last_image_call.status.begin(),
                 [](int32_t each) { return static_cast<int16_t>(each); });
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
       image::Explain(call.status, call.base, call.set)) {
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
