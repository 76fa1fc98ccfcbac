#include <csignal>
#include <cstdlib>
#include <iostream>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"
#include "absl/time/clock.h"
#include "common/files.h"
#include "common/log.h"
#include "common/secrets.h"
#include "gateway/cli/command.h"
#include "gateway/cli/demo.h"
#include "gateway/cli/terminal.h"
#include "gateway/gateway.h"
#include "gateway/server.h"
#include "store/lmdb_store.h"

namespace dsline::cli {
namespace {

constexpr char kAdministrator[] = "admin";

struct Arguments {
  const OptionalText& data;
  const OptionalText& listen;
  const OptionalText& config;
  const OptionalText& store;
  const OptionalText& node;
  const bool& insecure;
  const bool& demo;
  const bool& reset_admin;
};

// A password from the environment, or else a random one that must be shown.
struct Password {
  explicit Password(const char* variable)
      : chosen(Variable(variable).has_value()),
        text(Variable(variable).value_or(RandomToken(12))) {}

  void ShowOnce(absl::string_view owners) const {
    if (!chosen) Print(absl::StrCat("Password of ", owners, ": ", text));
    std::cout.flush();
  }

  bool chosen;
  std::string text;
};

absl::StatusOr<Config> Configure(const Arguments& arguments) {
  Config config;
  if (arguments.config) {
    ASSIGN_OR_RETURN(config, Config::Read(*arguments.config));
  }
  if (arguments.data) config.data = *arguments.data;
  config.listen = arguments.listen.value_or(config.listen);
  config.insecure = config.insecure || arguments.insecure;
  ASSIGN_OR_RETURN(config.node,
                   ParseNodeName(arguments.node.value_or(config.node)));
  for (const auto& [name, address] : config.nodes) {
    if (name == config.node)
      return InvalidArgument("node ", name, " is this gateway's own name");
    if (config.insecure || IsLoopback(SplitAddress(address)->host)) continue;
    return FailedPrecondition(
        "node ", name,
        " is not on loopback, and passwords and data would "
        "cross the network unencrypted; give --insecure to allow that");
  }
  if (arguments.store) {
    absl::string_view url = *arguments.store;
    // The URL is not repeated, since it may hold a password.
    if (!absl::ConsumePrefix(&url, "lmdb:") || arguments.data) {
      return InvalidArgument("--store must be lmdb:DIR, in place of --data");
    }
    config.data = std::string(absl::StripPrefix(url, "//"));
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
  RETURN_IF_ERROR(list->FindUser(kAdministrator) == nullptr
                      ? directory.AddUser(kAdministrator, settings)
                      : directory.ChangeUser(kAdministrator, settings));
  password.ShowOnce(kAdministrator);
  return list->users.empty();
}

absl::Status LoadSamples(const Server& server, const Password& admin_password) {
  ASSIGN_OR_RETURN(const auto examples, FindExamples());
  const Password password("DSLINE_DEMO_PASSWORD");
  ASSIGN_OR_RETURN(
      const auto users,
      LoadDemo(Connection(server.address())
                   .WithPassword(kAdministrator, admin_password.text),
               examples, password.text));
  password.ShowOnce(absl::StrJoin(users, ", ") + " and scope DA");
  return absl::OkStatus();
}

absl::Status Serve(const Config& config, const Arguments& arguments) {
  // Blocked before any thread starts, so that only sigwait() sees them.
  sigset_t stop_signals;
  sigemptyset(&stop_signals);
  for (const int signal : {SIGINT, SIGTERM}) sigaddset(&stop_signals, signal);
  pthread_sigmask(SIG_BLOCK, &stop_signals, nullptr);
  // A log that nobody reads any more must not stop the gateway.
  std::signal(SIGPIPE, SIG_IGN);

  ASSIGN_OR_RETURN(const ListenAddress address,
                   ListenAddress::Check(config.listen, config.insecure));
  ASSIGN_OR_RETURN(auto store, store::OpenLmdbStore(config.data));
  ASSIGN_OR_RETURN(const auto gateway,
                   At(config.data.string(),
                      Gateway::Open(std::move(store), config, absl::Now)));
  const Password password("DSLINE_ADMIN_PASSWORD");
  ASSIGN_OR_RETURN(const bool was_empty,
                   ProvideAdministrator(gateway->directory, password,
                                        arguments.reset_admin));
  ASSIGN_OR_RETURN(const auto server, Server::Start(*gateway, address));
  if (arguments.demo && was_empty) {
    RETURN_IF_ERROR(LoadSamples(*server, password));
  } else if (arguments.demo) {
    LogWarning("the store is not empty, so no samples were loaded");
  }
  Print("Listening on " + server->address());
  std::cout.flush();

  int signal = 0;
  sigwait(&stop_signals, &signal);
  LogInfo("stopping");
  return absl::OkStatus();
}

absl::Status Run(const Arguments& arguments) {
  namespace fs = std::filesystem;
  ASSIGN_OR_RETURN(Config config, Configure(arguments));
  if (!arguments.demo || arguments.data || arguments.store ||
      config.data != Config().data) {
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
      option("--data", "The store's directory; by default ./dsline-data"),
      option("--listen", "HOST:PORT; by default 127.0.0.1:50051"),
      option("--config", "A TOML file of settings, which flags override"),
      option("--store", "The store as a URL: lmdb:DIR"),
      option("--node", "This gateway's node name; by default LOCAL"),
      serve.Flag("--insecure", "Allow a non-loopback address, unencrypted"),
      serve.Flag("--demo",
                 "Load sample data; without --data, into a temporary store"),
      serve.Flag("--reset-admin", "Give the user admin a new password")};
  serve.Does([arguments] { return Run(arguments); });
}

}  // namespace dsline::cli
