#ifndef DSLINE_CLIENTS_IMAGE_SETTINGS_H_
#define DSLINE_CLIENTS_IMAGE_SETTINGS_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "link/link.h"
#include "link/tls_files.h"

namespace dsline::classic {

// When DBGET may read ahead. kWhenSafe allows it only if the open mode or the
// program's locks keep other writers away.
enum class ReadAheadPolicy { kNever, kWhenSafe, kAlways };

// The library's settings, which docs/relinking.md lists.
struct Settings {
  // Reads the file that DSLINE_CLIENT_CONFIG names, if any, and then the
  // environment variables, which override it. An error names the variable or
  // the line at fault.
  static absl::StatusOr<Settings> Read();

  // A program that never needs the gateway needs no password.
  absl::Status CheckPassword() const;

  std::string address;
  TlsFiles tls;
  Link::Transport transport = Link::Transport::kLocalIfPossible;
  std::string user;
  std::string password;
  // The program's byte order, or nullopt to infer it from the first DBOPEN.
  std::optional<bool> little_endian;
  // Whether a word of the status array or of DBINFO's buffer is two halfwords,
  // the high one first, whatever the byte order.
  bool high_halfword_first = false;
  bool host_reals = false;
  ReadAheadPolicy read_ahead = ReadAheadPolicy::kWhenSafe;
  bool multiple_locks = false;
  // Commands, such as file equations, to run at the start of the session.
  std::vector<std::string> commands;
};

}  // namespace dsline::classic

#endif  // DSLINE_CLIENTS_IMAGE_SETTINGS_H_
