#include <csignal>
#include <cstdlib>
#include <iostream>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_join.h"
#include "absl/time/clock.h"
#include "cli/command.h"
#include "cli/demo.h"
#include "cli/signals.h"
#include "cli/store_options.h"
#include "cli/terminal.h"
#include "common/files/files.h"
#include "common/files/secret_files.h"
#include "common/log.h"
#include "common/secrets.h"
#include "gateway/gateway.h"
#include "gateway/grpc/server.h"
#include "gateway/http/server.h"
#include "gateway/operation/stores.h"

namespace dsline::cli {
namespace {

constexpr char kAdministrator[] = "admin";
// Docker kills a container after ten seconds.
constexpr absl::Duration kTimeToStop = absl::Seconds(8);

struct Arguments {
  StoreOptions store;
  const OptionalText& listen;
  const OptionalText& http;
  const OptionalText& node;
  const OptionalText& log_archive;
  const OptionalText& mirror_of;
  const bool& tls;
  const bool& insecure;
  const bool& demo;
  const bool& reset_admin;
};

// A password from the environment, or else a random one that must be shown.
struct Password {
  static absl::StatusOr<Password> From(const std::string& variable,
                                       const Config& config) {
    ASSIGN_OR_RETURN(const auto given, SecretVariable(variable));
    return Password{given.has_value(), given.value_or(RandomToken(12)),
                    config.audit_log == "-" ? Remark : Print};
  }

  void ShowOnce(absl::string_view owners) const {
    if (!chosen) show(absl::StrCat("Password of ", owners, ": ", text));
    std::cout.flush();
  }

  bool chosen;
  std::string text;
  // Never where the audit log goes.
  void (*show)(absl::string_view);
};

absl::StatusOr<Config> Configure(const Arguments& arguments) {
  Config::Flags flags;
  if (arguments.listen) flags["listen"] = *arguments.listen;
  if (arguments.http) flags["http_listen"] = *arguments.http;
  if (arguments.node) flags["node"] = *arguments.node;
  if (arguments.log_archive) flags["log_archive"] = *arguments.log_archive;
  if (arguments.mirror_of) flags["mirror_of"] = *arguments.mirror_of;
  if (arguments.log_archive == "" || arguments.mirror_of == "")
    return InvalidArgument("--log-archive and --mirror-of need a directory");
  if (arguments.tls) flags["tls"] = "true";
  if (arguments.insecure) flags["insecure"] = "true";
  ASSIGN_OR_RETURN(Config config, arguments.store.Load(flags));
  for (const auto& [name, node] : config.nodes) {
    if (name == config.node)
      return InvalidArgument("node ", name, " is this gateway's own name");
    RETURN_IF_ERROR(
        At("node " + name, Connection::To(node.address, node.tls).status()));
    if (config.insecure || !node.tls.ca.empty() ||
        IsLoopback(SplitAddress(node.address)->host))
      continue;
    return FailedPrecondition(
        "node ", name,
        " is not on loopback, and passwords and data would cross the network "
        "unencrypted; set its ca, or give --insecure to allow that");
  }
  return config;
}

// Gives an empty store its first user. Returns whether it was empty.
absl::StatusOr<bool> ProvideAdministrator(auth::Directory& directory,
                                          const Password& password,
                                          bool reset) {
  ASSIGN_OR_RETURN(const auto list, directory.Current());
  if (!list->users.empty() && !reset) return false;
  auth::UserChange settings{.password = password.text, .administrator = true};
  if (list->users.empty()) settings.logon = "MANAGER.SYS,PUB";
  const absl::Status provided =
      list->FindUser(kAdministrator) == nullptr
          ? directory.AddUser(kAdministrator, settings)
          : directory.ChangeUser(kAdministrator, settings);
  // Another gateway on the store was quicker.
  if (absl::IsAlreadyExists(provided) && !reset) return false;
  RETURN_IF_ERROR(provided);
  password.ShowOnce(kAdministrator);
  return list->users.empty();
}

absl::Status LoadSamples(const Server& server, const Config& config,
                         const Password& admin_password) {
  ASSIGN_OR_RETURN(const auto examples, FindExamples());
  ASSIGN_OR_RETURN(const Password password,
                   Password::From("DSLINE_DEMO_PASSWORD", config));
  ASSIGN_OR_RETURN(const auto users,
                   LoadDemo(server.Connect().WithPassword(kAdministrator,
                                                          admin_password.text),
                            examples, password.text));
  password.ShowOnce(absl::StrJoin(users, ", ") + " and scope DA");
  return absl::OkStatus();
}

// Returns at a signal to stop, or fails when the store can serve no more.
absl::Status AwaitEnd(Gateway& gateway, const sigset_t& signals) {
  const timespec tick = absl::ToTimespec(absl::Milliseconds(250));
  while (true) {
    const int signal = sigtimedwait(&signals, nullptr, &tick);
    RETURN_IF_ERROR(gateway.store->CheckAlive());
    if (signal < 0) continue;
    // With no audit log to reopen, a hangup means what it usually does.
    if (signal != SIGHUP || !gateway.audit.enabled()) return absl::OkStatus();
    if (const absl::Status opened = gateway.audit.Open(); !opened.ok())
      LogError(opened.message());
  }
}

absl::Status Serve(const Config& config, const Arguments& arguments) {
  // Blocked before any thread starts, so that only AwaitEnd() sees them.
  sigset_t signals;
  sigemptyset(&signals);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP})
    sigaddset(&signals, signal);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  // A log that nobody reads any more, or a file at its limit, must not stop the
  // gateway.
  for (const int signal : {SIGPIPE, SIGXFSZ}) std::signal(signal, SIG_IGN);

  ASSIGN_OR_RETURN(
      const ListenAddress address,
      ListenAddress::Check(config.listen, config.tls || config.insecure));
  std::optional<ListenAddress> http_address;
  if (!config.http_listen.empty()) {
    ASSIGN_OR_RETURN(http_address,
                     ListenAddress::Check(config.http_listen,
                                          config.tls || config.insecure));
  }
  ASSIGN_OR_RETURN(const Password password,
                   Password::From("DSLINE_ADMIN_PASSWORD", config));
  // Once the store has its first user, it is too late for samples.
  if (arguments.demo) RETURN_IF_ERROR(FindExamples().status());
  ASSIGN_OR_RETURN(auto store, OpenStore(config));
  ASSIGN_OR_RETURN(const auto gateway,
                   Gateway::Open(std::move(store), config, absl::Now));
  // A mirror has its primary's users.
  const absl::StatusOr<bool> provided =
      config.log.mirror_of.empty() || arguments.reset_admin
          ? ProvideAdministrator(gateway->directory, password,
                                 arguments.reset_admin)
          : false;
  if (absl::IsDataLoss(provided.status()))
    return At(StoreName(config) + ": users and grants", provided.status());
  RETURN_IF_ERROR(provided.status());
  const bool was_empty = *provided;
  ASSIGN_OR_RETURN(const auto server, Server::Start(*gateway, address));
  if (arguments.demo && was_empty) {
    RETURN_IF_ERROR(LoadSamples(*server, config, password));
  } else if (arguments.demo) {
    LogWarning("the store is not empty, so no samples were loaded");
  }
  std::unique_ptr<HttpServer> http;
  if (http_address) {
    ASSIGN_OR_RETURN(http, HttpServer::Start(*gateway, *http_address));
    Print("Console on " + http->url());
  }
  if (gateway->metrics != nullptr)
    Print("Metrics on " + gateway->metrics->address());
  Print("Listening on " + server->address());
  std::cout.flush();

  absl::Status outcome = AwaitEnd(*gateway, signals);
  LogInfo("stopping");
  ExitAtTheLatest(kTimeToStop);
  return outcome;
}

absl::Status Run(const Arguments& arguments) {
  namespace fs = std::filesystem;
  ASSIGN_OR_RETURN(Config config, Configure(arguments));
  if (!arguments.demo || arguments.store.names_store() ||
      config.data != Config().data || !config.postgresql.url.empty()) {
    return Serve(config, arguments);
  }
  std::error_code ignored;
  std::string scratch = fs::temp_directory_path(ignored) / "dsline-demo.XXXXXX";
  if (mkdtemp(scratch.data()) == nullptr) return FileError(scratch);
  const absl::Cleanup remove = [&] { fs::remove_all(scratch, ignored); };
  config.data = scratch;
  return Serve(config, arguments);
}

}  // namespace

void AddServeCommand(Command root) {
  Command serve = root.Add("serve", "Run the gateway until SIGTERM or Ctrl-C");
  const auto option = [&](const char* name, const char* help) -> auto& {
    return serve.Take<OptionalText>(name, help);
  };
  const Arguments arguments{
      StoreOptions(serve),
      option("--listen", "HOST:PORT; by default 127.0.0.1:50051"),
      option("--http", "HOST:PORT for the console, and for calls in JSON"),
      option("--node", "This gateway's node name; by default LOCAL"),
      option("--log-archive", "Keep the log's files in this directory"),
      option("--mirror-of",
             "Follow another gateway's --log-archive, and only serve reads"),
      serve.Flag("--tls",
                 "Serve TLS, with a self-signed certificate unless the "
                 "settings name one"),
      serve.Flag("--insecure", "Allow a non-loopback address, unencrypted"),
      serve.Flag("--demo",
                 "Load sample data; without --data, into a temporary store"),
      serve.Flag("--reset-admin", "Give the user admin a new password")};
  serve.Does([arguments] { return Run(arguments); });
}

}  // namespace dsline::cli
