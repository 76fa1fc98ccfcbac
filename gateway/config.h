#ifndef DSLINE_GATEWAY_CONFIG_H_
#define DSLINE_GATEWAY_CONFIG_H_

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "backends/multivalue/qm/settings.h"
#include "gateway/log/settings.h"
#include "link/tls_files.h"
#include "store/postgresql/store.h"

namespace dsline {

// Another gateway.
struct NodeSettings {
  // HOST:PORT.
  std::string address;
  TlsFiles tls;
};

// A gateway's settings, which docs/operation.md lists.
struct Config {
  // Texts from the command line, by key.
  using Flags = std::map<std::string, std::string>;

  // Each setting is that of its flag, its environment variable, the TOML file,
  // or else the default. Paths in the file are relative to it. An error names
  // the flag, the variable or the line.
  static absl::StatusOr<Config> Load(const std::optional<std::string>& file,
                                     const Flags& flags = {});

  std::filesystem::path data = "dsline-data";
  // With no URL, the store is in `data`.
  store::postgresql::Settings postgresql;
  // Empty for secret.key in `data`.
  std::filesystem::path key_file;
  LogSettings log;
  std::string listen = "127.0.0.1:50051";
  // Each of these is empty if it is not wanted.
  std::filesystem::path socket;
  std::string http_listen;
  std::string metrics_listen;
  std::filesystem::path audit_log;
  bool tls = false;
  std::filesystem::path tls_certificate;
  std::filesystem::path tls_key;
  std::filesystem::path tls_client_ca;
  std::vector<std::string> tls_names;
  // Whether to listen, and reach nodes, beyond loopback although nothing is
  // encrypted.
  bool insecure = false;
  // What this gateway is called in database-access files. Upper case.
  std::string node = "LOCAL";
  // By their names in upper case.
  std::map<std::string, NodeSettings> nodes;
  // The nodes that file equations give as DS/3000 devices, by device number.
  std::map<std::string, std::string> devices;
  // The accounts on QM servers, by their names here in upper case.
  std::map<std::string, multivalue::qm::Settings> live_accounts;
  absl::Duration procedure_time = absl::Seconds(10);
  size_t procedure_memory = size_t{64} << 20;
  int procedure_steps = 1'000'000'000;
  absl::Duration sql_time = absl::Minutes(5);
  size_t sql_memory = size_t{256} << 20;
  // For its temporary files. 0 means a multiple of its memory.
  size_t sql_disc = 0;
  absl::Duration session_idle_time = absl::Minutes(30);
  // By default, the idle time.
  std::optional<absl::Duration> stalled_stream_time;
  absl::Duration lock_time = absl::InfiniteDuration();
  bool readers_may_exclude = true;
  int max_sessions = 50'000;
  int max_calls = 10'000;
  int max_waiting_calls = 2'000;
  // In bytes. For these, 0 stands for a default that depends on other limits.
  size_t memory = 0;
  size_t memory_per_user = 0;
  int max_sessions_per_user = 0;
  int max_calls_per_user = 0;
};

}  // namespace dsline

#endif  // DSLINE_GATEWAY_CONFIG_H_
