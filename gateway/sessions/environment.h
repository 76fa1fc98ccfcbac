#ifndef DSLINE_GATEWAY_SESSIONS_ENVIRONMENT_H_
#define DSLINE_GATEWAY_SESSIONS_ENVIRONMENT_H_

#include <map>
#include <memory>
#include <string>

#include "common/mpe/names.h"

namespace dsline {

class Link;

// What DSLINE makes: a way to a node, which carries one remote session at most.
struct Line {
  // The remote session; nullptr if there is none.
  std::shared_ptr<Link> link() const {
    return hello != nullptr ? hello : for_file.lock();
  }

  // Ends the remote session, if any. Its access paths then fail, giving
  // `reason`.
  void Bye(absl::string_view reason);

  std::string node;
  // The session of a REMOTE HELLO.
  std::shared_ptr<Link> hello;
  // Or that of a database-access file, which lasts as long as its access path.
  // Nothing else may use it, since the caller does not know its passwords.
  std::weak_ptr<Link> for_file;
  std::string file;
  // That of the last HELLO.
  Logon logon;
};

// What a session's MPE commands have set up.
struct Environment {
  // Bounds the memory and the connections of one session.
  static constexpr size_t kMaxOfEach = 127;

  // `name` after any file equation.
  FileName Equate(const FileName& name) const;

  // That of the remote session through which `name` is reached, or empty.
  Logon LogonFor(absl::string_view name) const;

  // By formal name; "@" stands for every other name.
  std::map<std::string, FileName> equations;
  // By environment ID, which is the node's name unless another was given.
  std::map<std::string, Line> lines;
  // The line that was named last.
  std::string default_line;
};

}  // namespace dsline

#endif  // DSLINE_GATEWAY_SESSIONS_ENVIRONMENT_H_
