#include "link/link.h"

#include <grpcpp/completion_queue.h>
#include <grpcpp/generic/generic_stub.h>
#include <grpcpp/impl/codegen/proto_utils.h>

#include "absl/strings/strip.h"
#include "absl/time/clock.h"
#include "dsline/v1/image_service.grpc.pb.h"
#include "link/connection.h"
#include "link/local_calls.h"

namespace dsline {
namespace {

using google::protobuf::Message;

constexpr absl::Duration kLongestSignIn = absl::Seconds(10);
constexpr absl::Duration kLongestSignOut = absl::Seconds(2);

// Ends a little before `deadline`, so that our caller still hears why.
void SetDeadline(absl::Time deadline, grpc::ClientContext& context) {
  if (deadline == absl::InfiniteFuture()) return;
  const absl::Duration margin =
      std::min((deadline - absl::Now()) / 5, absl::Seconds(1));
  context.set_deadline(absl::ToChronoTime(deadline - margin));
}

bool ChangesData(const Message& request) {
  const auto* type = request.GetDescriptor();
  if (type == v1::DbBatchRequest::descriptor()) {
    const auto& calls = static_cast<const v1::DbBatchRequest&>(request).calls();
    return std::any_of(calls.begin(), calls.end(), [](const auto& call) {
      return call.has_put() || call.has_update() || call.has_delete_() ||
             call.has_xend();
    });
  }
  // What a dictionary's path does to itself counts too: there is no asking it.
  if (absl::string_view name = type->name(); absl::ConsumePrefix(&name, "Sd")) {
    return !absl::StartsWith(name, "Get") && !absl::StartsWith(name, "List") &&
           !absl::StartsWith(name, "Inspect");
  }
  return type->name() == "ChangeRowsRequest" ||
         type->name() == "ExecuteUpdateRequest" ||
         type == v1::DbPutRequest::descriptor() ||
         type == v1::DbUpdateRequest::descriptor() ||
         type == v1::DbDeleteRequest::descriptor() ||
         type == v1::DbXEndRequest::descriptor();
}

absl::Status FromGrpc(const grpc::Status& status) {
  return {static_cast<absl::StatusCode>(status.error_code()),
          status.error_message()};
}

class RemoteScan final : public Link::Scan {
 public:
  RemoteScan(std::string peer, const Connection& connection,
             const v1::DbScanRequest& request, absl::Time deadline)
      : peer_(std::move(peer)), context_(connection.NewContext()) {
    SetDeadline(deadline, *context_);
    reader_ = v1::ImageService::Stub(connection.channel())
                  .DbScan(context_.get(), request);
  }

  ~RemoteScan() override {
    if (reader_ == nullptr) return;
    context_->TryCancel();
    reader_->Finish();
  }

  absl::StatusOr<std::optional<v1::DbScanResponse>> Next() override {
    if (reader_ == nullptr) return std::nullopt;
    if (v1::DbScanResponse piece; reader_->Read(&piece)) return piece;
    const absl::Status status =
        FromGrpc(std::exchange(reader_, nullptr)->Finish());
    if (status.ok()) return std::nullopt;
    return At(peer_,
              absl::IsUnauthenticated(status)
                  ? absl::UnavailableError("the remote session has ended")
                  : status);
  }

 private:
  const std::string peer_;
  const std::unique_ptr<grpc::ClientContext> context_;
  std::unique_ptr<grpc::ClientReader<v1::DbScanResponse>> reader_;
};

class BoundLink final : public Link {
 public:
  BoundLink(std::string peer, Connection connection)
      : peer_(std::move(peer)), connection_(std::move(connection)) {}

  ~BoundLink() override {
    End("the link is closed");
    queue_.Shutdown();
    void* tag = nullptr;
    for (bool succeeded = false; queue_.Next(&tag, &succeeded);) {
    }
  }

  absl::Status Start(const v1::SignInRequest& sign_in, Transport transport,
                     const Deadline& deadline) {
    v1::SignInResponse session;
    const Reply reply =
        Send("SessionService/SignIn", sign_in, session, deadline);
    if (!reply.answered) return Unreachable(reply.status);
    RETURN_IF_ERROR(At(peer_, reply.status));
    connection_ = connection_.WithToken(session.token());
    return Bind(transport, deadline);
  }

  absl::Status Invoke(const Message& request, Message& response,
                      const Deadline& deadline) override {
    RETURN_IF_ERROR(over_);
    if (local_ && local_->Prepare(request))
      return InvokeLocally(request, response, deadline);
    RETURN_IF_ERROR(Check());
    const absl::string_view method =
        absl::StripSuffix(response.GetDescriptor()->name(), "Response");
    const Reply reply =
        Send(absl::StrCat(response.GetDescriptor()->file()->service(0)->name(),
                          "/", method),
             request, response, deadline);
    if (reply.answered) return Answered(reply.status);
    if (ChangesData(request)) return UnknownOutcome(reply.status);
    RETURN_IF_ERROR(deadline.Check());
    if (absl::IsDeadlineExceeded(reply.status)) {
      return absl::DeadlineExceededError(
          peer_ + ": no answer came before the deadline");
    }
    Break(absl::StrCat("the line broke (", reply.status.message(), ")"));
    return over_;
  }

  absl::StatusOr<std::unique_ptr<Scan>> StartScan(
      const v1::DbScanRequest& request, absl::Time deadline) override {
    RETURN_IF_ERROR(Check());
    return std::make_unique<RemoteScan>(peer_, connection_, request, deadline);
  }

  const Connection& connection() const override { return connection_; }

  absl::Status Check() override {
    // gRPC would round the present up, and wait a millisecond.
    if (over_.ok()) Poll(absl::UnixEpoch());
    return over_;
  }

  void End(absl::string_view reason) override {
    // Breaking the stream would do, but not before we return.
    if (Check().ok() && stream_ != nullptr) {
      v1::SignOutResponse response;
      Send("SessionService/SignOut", v1::SignOutRequest(), response,
           {.expiry = absl::Now() + kLongestSignOut});
    }
    Break(reason);
  }

 private:
  struct Reply {
    absl::Status status;
    // Whether the status is the other gateway's own.
    bool answered;
  };

  absl::Status Answered(const absl::Status& status) {
    if (!absl::IsUnauthenticated(status)) return At(peer_, status);
    Break("the remote session has ended");
    return over_;
  }

  absl::Status UnknownOutcome(const absl::Status& silence) {
    Break("the line was closed after a change that got no answer");
    return absl::UnknownError(
        absl::StrCat(peer_, ": no answer came (", silence.message(),
                     "), so it is unknown whether the change was made; it is "
                     "not tried again"));
  }

  absl::Status InvokeLocally(const Message& request, Message& response,
                             const Deadline& deadline) {
    absl::Status refusal;
    const absl::Status silence = local_->Call(response, refusal, [&] {
      RETURN_IF_ERROR(deadline.Check());
      return Check();
    });
    if (silence.ok()) return Answered(refusal);
    // Only a gateway that has closed the path cannot still take the call.
    const bool closed = over_.ok() && absl::IsUnavailable(silence);
    if (ChangesData(request) && (!closed || local_->MayHaveRun()))
      return UnknownOutcome(silence);
    // The end of the stream tells why.
    if (closed) Poll(absl::Now() + absl::Seconds(1));
    Break(absl::StrCat("the line broke (", silence.message(), ")"));
    return over_;
  }

  absl::Status Unreachable(const absl::Status& cause) const {
    return absl::UnavailableError(absl::StrCat(
        peer_, " cannot be reached (", PlainCause(cause.message()), ")"));
  }

  void Break(absl::string_view reason) {
    if (!over_.ok()) return;
    over_ = absl::UnavailableError(
        absl::StrCat(peer_, ": ", reason,
                     "; its locks are freed, and any transaction is undone"));
    if (stream_context_ != nullptr) stream_context_->TryCancel();
  }

  // Takes one event off the queue, if there is one in time. Gives whether the
  // operation that was waited for succeeded, or nullopt for any other event.
  std::optional<bool> Poll(absl::Time until) {
    void* tag = nullptr;
    bool succeeded = false;
    if (queue_.AsyncNext(&tag, &succeeded, absl::ToChronoTime(until)) !=
        grpc::CompletionQueue::GOT_EVENT) {
      return std::nullopt;
    }
    if (tag != &stream_status_) return succeeded;
    Break(
        absl::StrCat("the line broke (", stream_status_.error_message(), ")"));
    return std::nullopt;
  }

  // Waits for the one operation in progress, which has the tag `this`.
  bool Await(grpc::ClientContext& context, const Deadline& deadline) {
    while (true) {
      if (const std::optional<bool> succeeded =
              Poll(absl::Now() + kInterruptionCheck))
        return *succeeded;
      if (!deadline.Check().ok() || absl::Now() >= deadline.expiry)
        context.TryCancel();
    }
  }

  Reply Send(absl::string_view method, const Message& request,
             Message& response, const Deadline& deadline) {
    const auto context = connection_.NewContext();
    SetDeadline(deadline.expiry, *context);
    const auto call =
        grpc::TemplatedGenericStub<Message, Message>(connection_.channel())
            .PrepareUnaryCall(context.get(),
                              absl::StrCat("/dsline.v1.", method), request,
                              &queue_);
    grpc::Status status;
    call->StartCall();
    call->Finish(&response, &status, this);
    Await(*context, deadline);
    return {FromGrpc(status),
            status.ok() || context->GetServerTrailingMetadata().count(
                               kRefusalTrailer) > 0};
  }

  // Returns nullopt if the stream has broken. To a gateway that knows no local
  // path, each step is a harmless DBERROR.
  std::optional<v1::DbStreamResponse> Exchange(v1::LocalStep step,
                                               const Deadline& deadline) {
    v1::DbStreamRequest request;
    request.mutable_call()->mutable_error();
    request.set_local_step(step);
    stream_->Write(request, this);
    if (!Await(*stream_context_, deadline)) return std::nullopt;
    v1::DbStreamResponse response;
    stream_->Read(&response, this);
    if (!Await(*stream_context_, deadline)) return std::nullopt;
    return response;
  }

  // Sets local_, or else says why not in `obstacle`. Returns false if the
  // stream has broken.
  bool GoLocal(absl::Status& obstacle, const Deadline& deadline) {
    const auto offered = Exchange(v1::LOCAL_STEP_OFFER, deadline);
    if (!offered) return false;
    obstacle = Unavailable("it offers none ", offered->refusal());
    if (!offered->has_local_offer()) return true;
    absl::StatusOr<Socket> socket = LocalCalls::Accept(offered->local_offer());
    if (!Exchange(v1::LOCAL_STEP_JOIN, deadline)) return false;
    auto channel =
        socket.ok() ? SharedChannel::Join(*std::move(socket)) : socket.status();
    obstacle = channel.status();
    if (channel.ok()) local_.emplace(*std::move(channel));
    return true;
  }

  // One exchange shows that the gateway has taken up the stream.
  absl::Status Bind(Transport transport, const Deadline& deadline) {
    stream_context_ = connection_.NewContext();
    stream_ = v1::ImageService::Stub(connection_.channel())
                  .AsyncDbStream(stream_context_.get(), &queue_, this);
    absl::Status obstacle;
    const bool bound =
        Await(*stream_context_, deadline) &&
        (transport == Transport::kGrpc
             ? Exchange(v1::LOCAL_STEP_UNSPECIFIED, deadline).has_value()
             : GoLocal(obstacle, deadline));
    stream_->Finish(&stream_status_, &stream_status_);
    if (!bound) Break("the line broke as it was opened");
    if (bound && transport == Transport::kLocal && !obstacle.ok())
      return Unavailable(peer_, " cannot be reached by the local path (",
                         obstacle.message(), "); is it on this machine?");
    return over_;
  }

  const std::string peer_;
  Connection connection_;
  grpc::CompletionQueue queue_;
  std::unique_ptr<grpc::ClientContext> stream_context_;
  std::unique_ptr<
      grpc::ClientAsyncReaderWriter<v1::DbStreamRequest, v1::DbStreamResponse>>
      stream_;
  // Its address is the tag of the stream's end.
  grpc::Status stream_status_;
  std::optional<LocalCalls> local_;
  absl::Status over_;
};

}  // namespace

absl::StatusOr<std::shared_ptr<Link>> Link::Open(
    const std::string& peer, const Connection& connection,
    const v1::SignInRequest& sign_in, Deadline deadline, Transport transport) {
  deadline.expiry = std::min(deadline.expiry, absl::Now() + kLongestSignIn);
  const auto link = std::make_shared<BoundLink>(peer, connection);
  RETURN_IF_ERROR(link->Start(sign_in, transport, deadline));
  return link;
}

}  // namespace dsline
