#ifndef DSLINE_GATEWAY_CONFIG_H_
#define DSLINE_GATEWAY_CONFIG_H_

#include <filesystem>
#include <map>
#include <string>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "backends/multivalue/qm/settings.h"

namespace dsline {

// A gateway's settings, which docs/operation.md lists.
struct Config {
  // The defaults with a TOML file's settings over them. A relative `data` is
  // relative to that file. Fails with the file's name and line.
  static absl::StatusOr<Config> Read(const std::filesystem::path& file);

  std::filesystem::path data = "dsline-data";
  std::string listen = "127.0.0.1:50051";
  // Whether to listen, and reach nodes, beyond loopback although nothing is
  // encrypted.
  bool insecure = false;
  // What this gateway is called in database-access files. Upper case.
  std::string node = "LOCAL";
  // The HOST:PORT of other gateways, by their names in upper case.
  std::map<std::string, std::string> nodes;
  // The nodes that file equations give as DS/3000 devices, by device number.
  std::map<std::string, std::string> devices;
  // The accounts on QM servers, by their names here in upper case.
  std::map<std::string, multivalue::qm::Settings> live_accounts;
  absl::Duration procedure_time = absl::Seconds(10);
  size_t procedure_memory = size_t{64} << 20;
  absl::Duration sql_time = absl::Minutes(5);
  size_t sql_memory = size_t{256} << 20;
  absl::Duration session_idle_time = absl::Minutes(30);
};

// The first line of a file, which must not be empty.
absl::StatusOr<std::string> ReadSecretFile(const std::filesystem::path& path);

}  // namespace dsline

#endif  // DSLINE_GATEWAY_CONFIG_H_
