// Registers the methods as gRPC's generated code would, but from the table, and
// with messages as bytes. So a request is parsed only once its caller is known
// to have room for it.

#include "gateway/grpc/services.h"

#include <grpcpp/grpcpp.h>
#include <grpcpp/impl/codegen/proto_utils.h>
#include <grpcpp/impl/service_type.h>
#include <grpcpp/support/method_handler.h>
#include <grpcpp/support/sync_stream.h>

#include <deque>

#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "gateway/handlers/dispatch.h"
#include "gateway/handlers/methods.h"
#include "link/link.h"

namespace dsline {
namespace {

using google::protobuf::Message;
using grpc::ByteBuffer;
using grpc::ServerContext;

// Each direction of a call has either a single message or a stream.
struct Ends {
  const ByteBuffer* request = nullptr;
  grpc::internal::ReaderInterface<ByteBuffer>* reader = nullptr;
  ByteBuffer* response = nullptr;
  grpc::internal::WriterInterface<ByteBuffer>* writer = nullptr;
};

class GrpcCall final : public CallContext {
 public:
  GrpcCall(ServerContext& context, Ends ends)
      : context_(context), ends_(ends) {}

  std::optional<absl::string_view> authorization() const override {
    const auto& headers = context_.client_metadata();
    if (headers.count("authorization") != 1) return std::nullopt;
    const grpc::string_ref& header = headers.find("authorization")->second;
    return absl::string_view(header.data(), header.size());
  }

  std::string origin() const override {
    // Such as ipv4:192.0.2.1:40000 or ipv6:%5B::1%5D:40000.
    const std::string peer = context_.peer();
    if (!absl::StartsWith(peer, "ipv")) return "local";
    const size_t start = peer.find(':') + 1;
    return absl::StrReplaceAll(peer.substr(start, peer.rfind(':') - start),
                               {{"%5B", ""}, {"%5D", ""}});
  }

  absl::Time expiry() const override {
    const auto deadline = context_.deadline();
    return deadline == std::chrono::system_clock::time_point::max()
               ? absl::InfiniteFuture()
               : absl::FromChrono(deadline);
  }

  bool cancelled() const override { return context_.IsCancelled(); }
  void Cancel() override { context_.TryCancel(); }

  size_t request_size() const override {
    return ends_.request != nullptr ? ends_.request->Length() : 0;
  }

  bool Read(Message& request) override {
    // A copy shares the bytes.
    ByteBuffer bytes = ends_.request != nullptr ? *ends_.request : ByteBuffer();
    return (ends_.reader == nullptr || ends_.reader->Read(&bytes)) &&
           grpc::SerializationTraits<Message>::Deserialize(&bytes, &request)
               .ok();
  }

  bool Write(const Message& response) override {
    return WriteWith({}, response);
  }
  bool WriteLast(const Message& response) override {
    return WriteWith(grpc::WriteOptions().set_last_message(), response);
  }

 private:
  bool WriteWith(grpc::WriteOptions options, const Message& response) {
    ByteBuffer piece;
    bool owned = false;
    return grpc::SerializationTraits<Message>::Serialize(
               response, ends_.writer == nullptr ? ends_.response : &piece,
               &owned)
               .ok() &&
           (ends_.writer == nullptr || ends_.writer->Write(piece, options));
  }

  ServerContext& context_;
  const Ends ends_;
};

class TableService final : public grpc::Service {
 public:
  explicit TableService(Gateway& gateway) : gateway_(gateway) {}

  void Add(const Method& method) {
    using Kind = grpc::internal::RpcMethod;
    const bool uploads = method.descriptor->client_streaming();
    const bool downloads = method.descriptor->server_streaming();
    const Kind::RpcType kind =
        uploads ? (downloads ? Kind::BIDI_STREAMING : Kind::CLIENT_STREAMING)
                : (downloads ? Kind::SERVER_STREAMING : Kind::NORMAL_RPC);
    paths_.push_back(absl::StrCat(
        "/", method.descriptor->service()->full_name(), "/", method.name()));
    AddMethod(new grpc::internal::RpcServiceMethod(paths_.back().c_str(), kind,
                                                   NewHandler(method, kind)));
  }

 private:
  grpc::Status Serve(const Method& method, ServerContext* context, Ends ends) {
    GrpcCall call(*context, ends);
    const absl::Status status = Dispatch(gateway_, method, call);
    if (status.ok()) return grpc::Status::OK;
    context->AddTrailingMetadata(kRefusalTrailer, "1");
    return {static_cast<grpc::StatusCode>(status.code()),
            std::string(status.message())};
  }

  grpc::internal::MethodHandler* NewHandler(
      const Method& method, grpc::internal::RpcMethod::RpcType kind) {
    namespace internal = grpc::internal;
    switch (kind) {
      case internal::RpcMethod::BIDI_STREAMING:
        return new internal::BidiStreamingHandler<TableService, ByteBuffer,
                                                  ByteBuffer>(
            [&method](auto* self, auto* context, auto* stream) {
              return self->Serve(method, context,
                                 {.reader = stream, .writer = stream});
            },
            this);
      case internal::RpcMethod::CLIENT_STREAMING:
        return new internal::ClientStreamingHandler<TableService, ByteBuffer,
                                                    ByteBuffer>(
            [&method](auto* self, auto* context, auto* reader, auto* response) {
              return self->Serve(method, context,
                                 {.reader = reader, .response = response});
            },
            this);
      case internal::RpcMethod::SERVER_STREAMING:
        return new internal::ServerStreamingHandler<TableService, ByteBuffer,
                                                    ByteBuffer>(
            [&method](auto* self, auto* context, auto* request, auto* writer) {
              return self->Serve(method, context,
                                 {.request = request, .writer = writer});
            },
            this);
      default:
        return new internal::RpcMethodHandler<TableService, ByteBuffer,
                                              ByteBuffer>(
            [&method](auto* self, auto* context, auto* request,
                      auto* response) {
              return self->Serve(method, context,
                                 {.request = request, .response = response});
            },
            this);
    }
  }

  Gateway& gateway_;
  // gRPC keeps pointers to these.
  std::deque<std::string> paths_;
};

}  // namespace

std::vector<NamedService> NewGrpcServices(Gateway& gateway) {
  std::vector<NamedService> services;
  for (const Method& method : AllMethods()) {
    const std::string& name = method.descriptor->service()->full_name();
    if (services.empty() || services.back().name != name)
      services.push_back({name, std::make_shared<TableService>(gateway)});
    static_cast<TableService&>(*services.back().service).Add(method);
  }
  return services;
}

}  // namespace dsline
