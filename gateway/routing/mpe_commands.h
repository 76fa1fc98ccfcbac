#ifndef DSLINE_GATEWAY_ROUTING_MPE_COMMANDS_H_
#define DSLINE_GATEWAY_ROUTING_MPE_COMMANDS_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "auth/directory.h"
#include "gateway/routing/nodes.h"

namespace dsline {

struct CommandContext {
  const Nodes& nodes;
  const auth::Principal& principal;
  const Deadline& deadline;
  Environment& environment;
  // Set to the line that the command logs on to, if it is REMOTE HELLO.
  const Line*& logged_on;
};

// Runs one of the commands that docs/remote.md describes, and returns what it
// has to say. Fails with UNIMPLEMENTED for any other.
absl::StatusOr<std::vector<std::string>> RunMpeCommand(
    absl::string_view command, const CommandContext& context);

}  // namespace dsline

#endif  // DSLINE_GATEWAY_ROUTING_MPE_COMMANDS_H_
