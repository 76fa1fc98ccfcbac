#include "gateway/server.h"

#include <grpc/support/log.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/grpcpp.h>
#include <grpcpp/health_check_service_interface.h>

#include <chrono>
#include <mutex>
#include <vector>

#include "common/log.h"
#include "common/status.h"
#include "gateway/services/services.h"
#include "grpc/health/v1/health.pb.h"

namespace dsline {
namespace {

constexpr int kLargestRequest = 64 << 20;
constexpr std::chrono::seconds kGracePeriod(3);

void ConfigureGrpc() {
  gpr_set_log_function([](gpr_log_func_args* entry) {
    LogWarning(absl::StrCat("gRPC: ", entry->message));
  });
  grpc::EnableDefaultHealthCheckService(true);
  // gRPC's health service comes without the descriptors that reflection needs.
  // Using one of them links them in.
  grpc::health::v1::HealthCheckRequest::descriptor();
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();
}

class GrpcServer final : public Server {
 public:
  ~GrpcServer() override {
    if (server_ == nullptr) return;
    server_->GetHealthCheckService()->Shutdown();
    server_->Shutdown(std::chrono::system_clock::now() + kGracePeriod);
    server_->Wait();
  }

  absl::Status Start(Gateway& gateway, const ListenAddress& address) {
    address_ = address;
    grpc::ServerBuilder builder;
    // Otherwise a second gateway would silently share the port.
    builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
    // A client whose machine has vanished must not keep its stream's locks.
    builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 30'000);
    builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 20'000);
    builder.AddChannelArgument(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
    builder.AddChannelArgument(
        GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 5'000);
    builder.SetMaxReceiveMessageSize(kLargestRequest);
    builder.AddListeningPort(address.ToString(),
                             grpc::InsecureServerCredentials(), &address_.port);
    for (const auto make :
         {NewSessionService, NewQueryService, NewImageService,
          NewDictionaryService, NewVantageService, NewAdminService}) {
      services_.push_back(make(gateway));
      builder.RegisterService(services_.back().service.get());
    }
    server_ = builder.BuildAndStart();
    if (server_ == nullptr) {
      return FailedPrecondition("cannot listen on ", address.ToString());
    }
    for (const NamedService& each : services_) {
      server_->GetHealthCheckService()->SetServingStatus(each.name, true);
    }
    return absl::OkStatus();
  }

  std::string address() const override { return address_.ToString(); }

 private:
  ListenAddress address_;
  std::vector<NamedService> services_;
  std::unique_ptr<grpc::Server> server_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Server>> Server::Start(
    Gateway& gateway, const ListenAddress& address) {
  static std::once_flag configured;
  std::call_once(configured, ConfigureGrpc);
  auto server = std::make_unique<GrpcServer>();
  RETURN_IF_ERROR(server->Start(gateway, address));
  return server;
}

}  // namespace dsline
