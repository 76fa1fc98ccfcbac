#include "gateway/handlers/dispatch.h"

#include "common/log.h"
#include "common/memory_limit.h"
#include "gateway/gateway.h"
#include "gateway/guard/guard.h"
#include "gateway/handlers/methods.h"
#include "gateway/handlers/sign_in.h"
#include "gateway/operation/stored_tables.h"
#include "store/call_scope.h"
#include "store/log/author.h"

namespace dsline {
namespace {

// Marks an error that is the client's fault, though gRPC's rules give it the
// code INTERNAL.
constexpr char kClientsFault[] = "dsline/clients-fault";

absl::Status ReadRequest(const Method& method, Exchange& exchange) {
  if (method.descriptor->client_streaming()) return absl::OkStatus();
  exchange.request.reset(method.prototype->New());
  if (exchange.context.Read(*exchange.request)) return absl::OkStatus();
  exchange.request.reset();
  absl::Status unreadable = absl::InternalError(
      absl::StrCat("the request is no ", method.prototype->GetTypeName()));
  unreadable.SetPayload(kClientsFault, {});
  return unreadable;
}

// Runs the handler as a call that can be listed and ended.
absl::Status RunListed(const Method& method, Exchange& exchange) {
  Caller& caller = *exchange.caller;
  CallContext& context = exchange.context;
  RunningCall call(
      exchange.gateway.sessions.calls(),
      {method.name(), caller.principal, caller.origin, exchange.gateway.clock(),
       caller.session != nullptr ? caller.session->id() : "",
       method.audience == Audience::kAdministrators,
       method.descriptor->client_streaming()},
      [&context] { context.Cancel(); });
  caller.call = &call;
  caller.deadline = {context.expiry(), [&] {
                       RETURN_IF_ERROR(call.Check());
                       return context.cancelled() ? absl::CancelledError(
                                                        "the call was given up")
                                                  : absl::OkStatus();
                     }};
  const Session* session = caller.session.get();
  const store::log::AuthorScope author(
      {caller.principal.user().name, session != nullptr ? session->id() : "",
       session != nullptr ? session->session_start() : absl::Time(),
       method.name()});
  const absl::Status status = method.handle(exchange);
  return call.was_cut_short() ? call.Check() : status;
}

absl::Status AdmitAndRun(const Method& method, Exchange& exchange) {
  if (method.audience == Audience::kAnyone) {
    RETURN_IF_ERROR(ReadRequest(method, exchange));
    return method.handle(exchange);
  }
  Gateway& gateway = exchange.gateway;
  // A client's later messages must meet what has changed since its first.
  std::optional<store::CallScope> one_call;
  if (!method.descriptor->client_streaming()) one_call.emplace();
  ASSIGN_OR_RETURN(exchange.caller, Identify(exchange));
  Caller& caller = *exchange.caller;
  const auth::User& user = caller.principal.user();
  caller.audit = &exchange.audit;
  caller.memory = {&gateway.memory, user.name, user.administrator};

  Shares::Portion place({&gateway.calls, user.name, user.administrator});
  RETURN_IF_ERROR(place.Cover(1));
  // A large request is there twice for a while, as bytes and parsed.
  constexpr size_t kLargestUncounted = size_t{64} << 10;
  Shares::Portion memory(caller.memory);
  if (const size_t size = exchange.context.request_size();
      size > kLargestUncounted)
    RETURN_IF_ERROR(memory.Cover(2 * size));
  // Before the refusal below, so that the audit log says what was asked for.
  RETURN_IF_ERROR(ReadRequest(method, exchange));
  if (method.audience == Audience::kAdministrators)
    RETURN_IF_ERROR(RequireAdministrator(caller.principal));
  return RunListed(method, exchange);
}

absl::Status SurviveFailedAllocation(const Method& method, Exchange& exchange) {
  bool returned = false;
  absl::Status status = CatchOutOfMemory([&] {
    absl::Status outcome = AdmitAndRun(method, exchange);
    returned = true;
    return outcome;
  });
  if (returned || !exchange.caller || exchange.caller->session == nullptr)
    return status;
  // The session's transaction may hold half of a change.
  exchange.gateway.sessions.End(*exchange.caller->session).IgnoreError();
  return At("the session was ended", status);
}

}  // namespace

absl::Status Dispatch(Gateway& gateway, const Method& method,
                      CallContext& context) {
  const absl::Time start =
      gateway.metrics != nullptr ? absl::Now() : absl::Time();
  Exchange exchange{gateway, context, {.event = method.audit}};
  absl::Status status = SurviveFailedAllocation(method, exchange);
  if (gateway.metrics != nullptr)
    gateway.metrics->CountCall(method.name(), status.code(),
                               absl::Now() - start);
  if (gateway.audit.enabled() && !exchange.audit.logged_by_handler) {
    // A sign-in's request has nothing to show but who signs in.
    const auto* request =
        method.audience == Audience::kAnyone ? nullptr : exchange.request.get();
    Audit(gateway.audit, gateway.clock(), context.origin(),
          {method.name(), exchange.caller ? &*exchange.caller : nullptr,
           request, status, exchange.audit});
  }
  if (!status.ok()) return ForClient(gateway, status);
  if (exchange.response == nullptr) return status;
  return CatchOutOfMemory([&] {
    return context.Write(*exchange.response)
               ? absl::OkStatus()
               : absl::InternalError("the reply could not be encoded");
  });
}

absl::Status ForClient(Gateway& gateway, const absl::Status& error) {
  const absl::Status named = NameDamage(*gateway.store, error);
  const absl::string_view message = named.message();
  if (absl::IsDataLoss(named) ||
      (absl::IsInternal(named) && !error.GetPayload(kClientsFault)))
    LogError(message);
  // gRPC sends the message in a trailer, at up to three bytes for one, and
  // clients drop trailers over 8 KiB.
  constexpr size_t kLongest = 2400;
  absl::string_view rest = message;
  while (message.size() - rest.size() < kLongest && ConsumeCodePoint(rest)) {
  }
  return {named.code(),
          absl::StrCat(message.substr(0, message.size() - rest.size()),
                       rest.empty() ? "" : "...")};
}

}  // namespace dsline
