// DbStream, whose calls come over gRPC or through shared memory.

#include "gateway/handlers/dispatch.h"
#include "gateway/handlers/image/batch.h"
#include "gateway/handlers/image/calls.h"
#include "gateway/handlers/image/handlers.h"
#include "gateway/handlers/methods.h"
#include "gateway/local/local_offer.h"
#include "link/local_calls.h"
#include "store/call_scope.h"
#include "store/log/author.h"

namespace dsline {
namespace {

// The method that would do the same as an RPC of its own, such as DbGet.
const std::string& MethodNameOf(const v1::DbStreamRequest& request) {
  const auto* call = v1::Intrinsic::descriptor()->FindFieldByNumber(
      request.call().call_case());
  return MethodTaking(request.has_batch() ? v1::DbBatchRequest::descriptor()
                      : call != nullptr   ? call->message_type()
                                          : v1::DbStreamRequest::descriptor())
      .name();
}

// One stream, in a session. Not thread-safe.
class IntrinsicStream {
 public:
  IntrinsicStream(Gateway& gateway, const Caller& caller)
      : gateway_(gateway), caller_(caller) {}

  absl::Status Serve(Receive<v1::DbStreamRequest> receive,
                     Send<v1::DbStreamResponse> send) {
    while (true) {
      google::protobuf::Arena arena(memory_.data(), memory_.size());
      auto& request =
          *google::protobuf::Arena::CreateMessage<v1::DbStreamRequest>(&arena);
      if (!receive(request)) return absl::OkStatus();
      v1::DbStreamResponse response;
      std::unique_ptr<SharedChannel> channel;
      absl::Status outcome =
          request.local_step() == v1::LOCAL_STEP_UNSPECIFIED
              ? Run(request, response)
              : TakeStep(request.local_step(), response, channel);
      if (absl::IsUnauthenticated(outcome)) return outcome;
      if (!outcome.ok()) Refuse(outcome, response);
      RETURN_IF_ERROR(send(response));
      if (channel == nullptr) continue;
      absl::Status end = ServeLocally(*channel);
      // A program that has died has closed its stream too.
      if (!absl::IsUnavailable(end) || !caller_.deadline.Check().ok())
        return end;
    }
  }

 private:
  absl::Status TakeStep(v1::LocalStep step, v1::DbStreamResponse& response,
                        std::unique_ptr<SharedChannel>& channel) {
    const std::optional<LocalOffer> earlier = std::exchange(offer_, {});
    if (step == v1::LOCAL_STEP_OFFER) {
      ASSIGN_OR_RETURN(offer_, LocalOffer::Make());
      *response.mutable_local_offer() = offer_->message();
      return absl::OkStatus();
    }
    if (step != v1::LOCAL_STEP_JOIN || !earlier)
      return InvalidArgument("the local steps are an offer, and then a join");
    ASSIGN_OR_RETURN(channel, earlier->Admit());
    return absl::OkStatus();
  }

  // Never returns OK.
  absl::Status ServeLocally(SharedChannel& channel) {
    const auto keep_waiting = [this] { return caller_.deadline.Check(); };
    // The messages are kept, because most calls can reuse their memory.
    v1::DbStreamRequest request;
    v1::DbStreamResponse response;
    absl::Time check_due = absl::InfinitePast();
    for (std::string bytes;;) {
      RETURN_IF_ERROR(
          channel.Receive(bytes, LocalCalls::kLargestRequest, keep_waiting));
      if (!request.ParseFromString(bytes))
        return InvalidArgument("a message on the local path is no request");
      RETURN_IF_ERROR(caller_.call->Check());
      // Asking gRPC whether the stream was cancelled costs as much as a call.
      if (const absl::Time now = absl::Now(); now >= check_due) {
        RETURN_IF_ERROR(keep_waiting());
        check_due = now + kInterruptionCheck;
      }
      channel.NoteTaken();
      response.Clear();
      absl::Status outcome = Run(request, response);
      if (!outcome.ok()) Refuse(outcome, response);
      response.SerializeToString(&bytes);
      RETURN_IF_ERROR(Reply(channel, bytes, keep_waiting));
      if (absl::IsUnauthenticated(outcome)) return outcome;
    }
  }

  absl::Status Reply(SharedChannel& channel, absl::string_view bytes,
                     SharedChannel::KeepWaiting keep_waiting) const {
    if (bytes.size() <= sizeof(SharedMemory::bytes))
      return channel.Send(bytes, keep_waiting);
    // This waits for the program, which can stall.
    absl::Status sent;
    caller_.call->Send([&] {
      sent = channel.Send(bytes, keep_waiting);
      return sent.ok();
    });
    return caller_.call->was_cut_short() ? caller_.call->Check() : sent;
  }

  absl::Status Run(const v1::DbStreamRequest& request,
                   v1::DbStreamResponse& response) {
    if (gateway_.metrics == nullptr) return RunAsAuthor(request, response);
    const absl::Time start = absl::Now();
    absl::Status outcome = RunAsAuthor(request, response);
    gateway_.metrics->CountCall(MethodNameOf(request), outcome.code(),
                                absl::Now() - start);
    return outcome;
  }

  // The log then names the intrinsic that made a commit.
  absl::Status RunAsAuthor(const v1::DbStreamRequest& request,
                           v1::DbStreamResponse& response) {
    std::optional<store::log::AuthorScope> scope;
    if (!request.call().has_get() && !request.call().has_find()) {
      store::log::Author author = store::log::AuthorScope::Current();
      author.call = MethodNameOf(request);
      scope.emplace(std::move(author));
    }
    const store::CallScope one_call;
    RETURN_IF_ERROR(gateway_.store->CheckLocks());
    ASSIGN_OR_RETURN(ImageCalls calls, ImageCalls::TakeTurn(gateway_, caller_));
    if (!request.has_batch()) {
      ASSIGN_OR_RETURN(*response.mutable_result(), calls.Run(request.call()));
    } else if (request.has_call()) {
      return InvalidArgument("give either call or batch");
    } else {
      ASSIGN_OR_RETURN(*response.mutable_batch(),
                       RunBatch(calls, *caller_.session, request.batch()));
    }
    return absl::OkStatus();
  }

  void Refuse(const absl::Status& error, v1::DbStreamResponse& response) const {
    const absl::Status refusal = ForClient(gateway_, error);
    response.Clear();
    response.set_refusal_code(static_cast<int>(refusal.code()));
    response.set_refusal(std::string(refusal.message()));
  }

  Gateway& gateway_;
  const Caller& caller_;
  // Most requests are parsed into this without a call of malloc.
  std::vector<char> memory_ = std::vector<char>(size_t{8} << 10);
  std::optional<LocalOffer> offer_;
};

}  // namespace

absl::Status handlers::DbStream(Gateway& gateway, const Caller& caller,
                                Receive<v1::DbStreamRequest> receive,
                                Send<v1::DbStreamResponse> send) {
  const auto run = [&](const Caller& in_session) {
    absl::Status status =
        IntrinsicStream(gateway, in_session).Serve(receive, send);
    // The intrinsics have had their lines. How the stream ended has not.
    caller.audit->logged_by_handler = false;
    return status;
  };
  if (caller.session == nullptr)
    return gateway.sessions.InOwnSession(caller, run);
  absl::Status status = run(caller);
  status.Update(gateway.sessions.End(*caller.session));
  return status;
}

}  // namespace dsline
