#include "gateway/http/server.h"

#include <openssl/pem.h>

#include <map>
#include <set>
#include <thread>

#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "absl/synchronization/mutex.h"
#include "common/memory_limit.h"
#include "common/text/text.h"
#include "gateway/gateway.h"
#include "gateway/http/console.h"
#include "gateway/http/json_call.h"
#include "gateway/operation/tls.h"
#include "google/protobuf/descriptor.h"

namespace dsline {
namespace {

constexpr size_t kMaxConnections = 1'000;
constexpr size_t kMaxConnectionsPerOrigin = 200;
constexpr size_t kLargestHeaders = size_t{32} << 10;
constexpr absl::Duration kTimeForHeaders = absl::Seconds(10);
constexpr absl::Duration kLongestIdleTime = absl::Seconds(30);

using TlsContext = std::unique_ptr<SSL_CTX, decltype(&SSL_CTX_free)>;

// Calls `use` on each certificate of a PEM text, while it returns 1.
bool ForEachCertificate(const std::string& pem,
                        absl::FunctionRef<int64_t(X509*)> use) {
  const std::unique_ptr<BIO, decltype(&BIO_free)> text(
      BIO_new_mem_buf(pem.c_str(), -1), BIO_free);
  while (X509* certificate =
             PEM_read_bio_X509(text.get(), nullptr, nullptr, nullptr)) {
    const bool used = use(certificate) == 1;
    X509_free(certificate);
    if (!used) return false;
  }
  ERR_clear_error();
  return true;
}

absl::StatusOr<TlsContext> NewTlsContext(const ServerTls& tls) {
  TlsContext context(SSL_CTX_new(TLS_server_method()), SSL_CTX_free);
  if (context == nullptr) return ResourceExhausted("TLS cannot be set up");
  SSL_CTX* raw = context.get();
  SSL_CTX_set_min_proto_version(raw, TLS1_2_VERSION);
  SSL_CTX_set_session_cache_mode(raw, SSL_SESS_CACHE_OFF);
  SSL_CTX_set_options(raw, SSL_OP_NO_TICKET);
  SSL_CTX_set_num_tickets(raw, 0);
  const std::unique_ptr<BIO, decltype(&BIO_free)> text(
      BIO_new_mem_buf(tls.identity.key.c_str(), -1), BIO_free);
  const std::unique_ptr<EVP_PKEY, decltype(&EVP_PKEY_free)> key(
      PEM_read_bio_PrivateKey(text.get(), nullptr, nullptr, nullptr),
      EVP_PKEY_free);
  bool first = true;
  const auto add_own = [&](X509* certificate) -> int64_t {
    return std::exchange(first, false)
               ? SSL_CTX_use_certificate(raw, certificate)
               : SSL_CTX_add1_chain_cert(raw, certificate);
  };
  const auto trust = [&](X509* authority) {
    return X509_STORE_add_cert(SSL_CTX_get_cert_store(raw), authority);
  };
  if (!ForEachCertificate(tls.identity.certificates, add_own) ||
      SSL_CTX_use_PrivateKey(raw, key.get()) != 1 ||
      !ForEachCertificate(tls.client_authorities, trust))
    return InvalidArgument(
        "the TLS certificate or key cannot be used for HTTP");
  if (!tls.client_authorities.empty())
    SSL_CTX_set_verify(raw, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT,
                       nullptr);
  return context;
}

// httplib accepts connections and parses headers. Each connection has a thread,
// so that slow clients cannot keep others waiting.
class ConnectServer final : public HttpServer, private httplib::Server {
 public:
  ConnectServer(Gateway& gateway, TlsContext tls)
      : gateway_(gateway), tls_(std::move(tls)) {
    for (const Method& method : AllMethods()) {
      if (!method.descriptor->client_streaming())
        methods_[absl::StrCat("/", method.descriptor->service()->full_name(),
                              "/", method.name())] = &method;
    }
    new_task_queue = [] { return new httplib::ThreadPool(1); };
    // By default it sets SO_REUSEPORT, so a second gateway would share the
    // port.
    set_socket_options([](socket_t socket) {
      const int on = 1;
      setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof(on));
    });
    set_default_headers(ProtectiveHeaders());
    set_pre_routing_handler(
        [this](const httplib::Request& request, httplib::Response& response) {
          // Ranges would make a response depend on more than its call.
          const_cast<httplib::Request&>(request).ranges.clear();
          Current().reusable = Answer(*Current().socket, request, response);
          if (!Current().reusable)
            const_cast<httplib::Request&>(request).set_header("Connection",
                                                              "close");
          return HandlerResponse::Handled;
        });
  }

  ~ConnectServer() override {
    if (!acceptor_.joinable()) return;
    stop();
    acceptor_.join();
    const absl::MutexLock lock(&mutex_);
    for (const auto& [origin, socket] : sockets_) socket->Cancel();
    while (!sockets_.empty()) ended_.Wait(&mutex_);
  }

  absl::Status Listen(ListenAddress address) {
    const std::string host(
        absl::StripSuffix(absl::StripPrefix(address.host, "["), "]"));
    if (address.port == 0) {
      address.port = bind_to_any_port(host);
    } else if (!bind_to_port(host, address.port)) {
      address.port = -1;
    }
    if (address.port < 0)
      return FailedPrecondition("cannot serve HTTP on ", address.host);
    // httplib's own backlog is 5, which a browser alone can fill.
    ::listen(svr_sock_, SOMAXCONN);
    url_ = absl::StrCat(scheme(), address.ToString());
    acceptor_ = std::thread([this] { listen_after_bind(); });
    // Until then, stop() would do nothing.
    while (!is_running()) absl::SleepFor(absl::Milliseconds(1));
    return absl::OkStatus();
  }

  std::string url() const override { return url_; }

 private:
  // The request that this thread is answering.
  struct Turn {
    ClientSocket* socket = nullptr;
    bool reusable = false;
  };
  static Turn& Current() {
    thread_local Turn turn;
    return turn;
  }

  absl::string_view scheme() const {
    return tls_ == nullptr ? "http://" : "https://";
  }

  bool process_and_close_socket(socket_t accepted) override {
    auto socket = std::make_unique<ClientSocket>(accepted, tls_.get());
    const std::string origin = socket->origin();
    const absl::MutexLock lock(&mutex_);
    if (sockets_.size() == kMaxConnections ||
        sockets_.count(origin) == kMaxConnectionsPerOrigin)
      return false;
    const auto place = sockets_.emplace(origin, socket.get());
    try {
      std::thread([this, place, socket = std::move(socket)]() mutable {
        CatchOutOfMemory([&] {
          Converse(*socket);
          return absl::OkStatus();
        }).IgnoreError();
        const absl::MutexLock ending(&mutex_);
        socket.reset();
        sockets_.erase(place);
        ended_.SignalAll();
      }).detach();
    } catch (const std::system_error&) {
      sockets_.erase(place);
    }
    return true;
  }

  void Converse(ClientSocket& socket) {
    socket.Allow(0, kTimeForHeaders);
    if (!socket.ShakeHands()) return;
    for (bool closed = false; !closed && socket.AwaitRequest();) {
      socket.Allow(kLargestHeaders, kTimeForHeaders);
      socket.taken_over = false;
      Current() = {&socket};
      if (!process_request(socket, /*close_connection=*/false, closed, nullptr))
        return;
      if (!Current().reusable) return socket.Linger();
      socket.Allow(0, kLongestIdleTime);
    }
  }

  // Returns whether the connection can take another request.
  bool Answer(ClientSocket& socket, const httplib::Request& request,
              httplib::Response& response) {
    const std::string origin = request.get_header_value("Origin");
    const size_t host = origin.find("://");
    // The scheme can differ, behind a proxy that ends TLS.
    if (request.has_header("Origin") &&
        (host == std::string::npos ||
         origin.substr(host + 3) != request.get_header_value("Host"))) {
      SetError(
          PermissionDenied("pages of other sites cannot call this gateway"),
          response);
      return false;
    }
    const auto method = methods_.find(request.path);
    if (method != methods_.end() && request.method == "POST")
      return ServeJsonCall(gateway_, *method->second, socket, request,
                           response);
    const std::optional<ConsoleFile> file = FindConsoleFile(request.path);
    if (file && (request.method == "GET" || request.method == "HEAD")) {
      response.status = 200;
      response.set_content(file->contents.data(), file->contents.size(),
                           std::string(file->type));
      return !request.has_header("Content-Length") &&
             !request.has_header("Transfer-Encoding");
    }
    const bool known = file || method != methods_.end();
    SetError(Unimplemented(known ? "a method takes POST, and the console GET"
                                 : "there is no such method, or it takes a "
                                   "stream and so needs gRPC"),
             response);
    response.status = known ? 405 : 404;
    return false;
  }

  Gateway& gateway_;
  const TlsContext tls_;
  std::map<std::string, const Method*> methods_;
  std::string url_;
  std::thread acceptor_;
  absl::Mutex mutex_;
  absl::CondVar ended_;
  // By their clients' addresses.
  std::multimap<std::string, ClientSocket*> sockets_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace

absl::StatusOr<std::unique_ptr<HttpServer>> HttpServer::Start(
    Gateway& gateway, const ListenAddress& address) {
  ASSIGN_OR_RETURN(const std::optional<ServerTls> settings,
                   LoadServerTls(gateway.config));
  TlsContext tls(nullptr, SSL_CTX_free);
  if (settings) {
    ASSIGN_OR_RETURN(tls, NewTlsContext(*settings));
  }
  auto server = std::make_unique<ConnectServer>(gateway, std::move(tls));
  RETURN_IF_ERROR(server->Listen(address));
  return server;
}

}  // namespace dsline
