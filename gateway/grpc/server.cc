#include "gateway/grpc/server.h"

#include <grpc/support/log.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/grpcpp.h>
#include <grpcpp/health_check_service_interface.h>
#include <sys/stat.h>

#include <chrono>
#include <mutex>
#include <thread>
#include <vector>

#include "absl/synchronization/notification.h"
#include "common/files/files.h"
#include "common/log.h"
#include "common/status.h"
#include "gateway/gateway.h"
#include "gateway/grpc/services.h"
#include "gateway/grpc/transport.h"
#include "gateway/operation/tls.h"
#include "grpc/health/v1/health.pb.h"
#include "link/connection.h"

namespace dsline {
namespace {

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

absl::StatusOr<std::shared_ptr<grpc::ServerCredentials>> CredentialsOf(
    const Config& config) {
  ASSIGN_OR_RETURN(const std::optional<ServerTls> tls, LoadServerTls(config));
  if (!tls) return grpc::InsecureServerCredentials();
  grpc::SslServerCredentialsOptions options(
      tls->client_authorities.empty()
          ? GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE
          : GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY);
  options.pem_root_certs = tls->client_authorities;
  options.pem_key_cert_pairs = {
      {tls->identity.key, tls->identity.certificates}};
  return grpc::SslServerCredentials(options);
}

class GrpcServer final : public Server {
 public:
  ~GrpcServer() override {
    if (server_ == nullptr) return;
    stopping_.Notify();
    if (watcher_.joinable()) watcher_.join();
    server_->GetHealthCheckService()->Shutdown();
    server_->Shutdown(std::chrono::system_clock::now() + kGracePeriod);
    server_->Wait();
  }

  absl::Status Start(Gateway& gateway, const ListenAddress& address) {
    address_ = address;
    grpc::ServerBuilder builder;
    ConfigureTransport(builder);
    ASSIGN_OR_RETURN(const auto credentials, CredentialsOf(gateway.config));
    builder.AddListeningPort(address.ToString(), credentials, &address_.port);
    const std::string socket = gateway.config.socket;
    if (!socket.empty())
      builder.AddListeningPort("unix:" + socket,
                               grpc::InsecureServerCredentials());
    services_ = NewGrpcServices(gateway);
    for (const NamedService& each : services_)
      builder.RegisterService(each.service.get());
    server_ = builder.BuildAndStart();
    if (server_ == nullptr) {
      return FailedPrecondition("cannot listen on ", address.ToString(),
                                socket.empty() ? "" : " and ", socket);
    }
    if (!socket.empty() && chmod(socket.c_str(), S_IRUSR | S_IWUSR) != 0)
      return FileError(socket);
    for (const NamedService& each : services_) {
      server_->GetHealthCheckService()->SetServingStatus(each.name, true);
    }
    watcher_ = std::thread([this, &gateway] { Watch(gateway); });
    return absl::OkStatus();
  }

  Connection Connect() const override {
    grpc::ChannelArguments arguments;
    arguments.SetMaxReceiveMessageSize(-1);
    return {address(), server_->InProcessChannel(arguments)};
  }

  std::string address() const override { return address_.ToString(); }

 private:
  // Tells balancers to pass over a gateway that has lost its store. It can take
  // no new locks until the old are let go, for which no stream may be too
  // slow.
  void Watch(Gateway& gateway) {
    constexpr int kChecksBeforeCancelling = 8;
    for (int failures = 0;
         !stopping_.WaitForNotificationWithTimeout(absl::Milliseconds(250));) {
      absl::Status health = gateway.store->CheckLocks();
      health.Update(gateway.store->CheckAlive());
      const bool serving = health.ok();
      if (serving != (failures == 0))
        server_->GetHealthCheckService()->SetServingStatus(serving);
      failures = serving ? 0 : failures + 1;
      if (failures >= kChecksBeforeCancelling)
        gateway.sessions.calls().EndAll(health);
    }
  }

  ListenAddress address_;
  std::vector<NamedService> services_;
  std::unique_ptr<grpc::Server> server_;
  absl::Notification stopping_;
  std::thread watcher_;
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
