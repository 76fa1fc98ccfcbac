#ifndef DSLINE_CLIENTS_IMAGE_SETTINGS_H_
#define DSLINE_CLIENTS_IMAGE_SETTINGS_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "link/tls_files.h"

namespace dsline::classic {

enum class ReadAheadPolicy { kNever, kWhenSafe, kAlways };

// What docs/relinking.md lists.
struct Settings {
  // From the environment, over the file that it names. Fails, naming the
  // variable or the line.
  static absl::StatusOr<Settings> Read();

  std::string address;
  TlsFiles tls;
  std::string user;
  std::string password;
  // nullopt if the first DBOPEN is to tell.
  std::optional<bool> little_endian;
  ReadAheadPolicy read_ahead = ReadAheadPolicy::kWhenSafe;
  bool multiple_locks = false;
  // To be given at the start of the session.
  std::vector<std::string> commands;
};

}  // namespace dsline::classic

#endif  // DSLINE_CLIENTS_IMAGE_SETTINGS_H_
