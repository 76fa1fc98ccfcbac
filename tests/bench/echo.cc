// A gRPC server that does nothing: DbGet answers with its argument, and a
// DbStream likewise. It has the gateway's transport settings, and prints the
// line that the gateway does.

#include <grpcpp/grpcpp.h>

#include <iostream>

#include "absl/synchronization/mutex.h"
#include "dsline/v1/image_service.grpc.pb.h"
#include "gateway/grpc/transport.h"

namespace dsline::bench {
namespace {

void Answer(const v1::DbGetRequest& request, v1::DbGetResponse& response) {
  *response.add_values()->mutable_value() = request.argument();
}

class Echo final : public v1::ImageService::Service {
  grpc::Status DbGet(grpc::ServerContext*, const v1::DbGetRequest* request,
                     v1::DbGetResponse* response) override {
    Answer(*request, *response);
    return grpc::Status::OK;
  }

  grpc::Status DbStream(
      grpc::ServerContext*,
      grpc::ServerReaderWriter<v1::DbStreamResponse, v1::DbStreamRequest>*
          stream) override {
    for (v1::DbStreamRequest request; stream->Read(&request);) {
      v1::DbStreamResponse response;
      Answer(request.call().get(), *response.mutable_result()->mutable_get());
      if (!stream->Write(response)) break;
    }
    return grpc::Status::OK;
  }
};

}  // namespace
}  // namespace dsline::bench

int main() {
  // As the gateway does.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  grpc::ServerBuilder builder;
  dsline::ConfigureTransport(builder);
  int port = 0;
  builder.AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(),
                           &port);
  dsline::bench::Echo echo;
  builder.RegisterService(&echo);
  const auto server = builder.BuildAndStart();
  if (server == nullptr) return 1;
  std::cout << "Listening on 127.0.0.1:" << port << std::endl;
  server->Wait();
}
