#ifndef DSLINE_GATEWAY_ROUTING_NODES_H_
#define DSLINE_GATEWAY_ROUTING_NODES_H_

#include <map>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "auth/remote_logon.h"
#include "common/deadline.h"
#include "gateway/config.h"
#include "gateway/sessions/environment.h"

namespace dsline {

// The other gateways that the configuration names. No address comes from
// anywhere else. Immutable.
class Nodes {
 public:
  Nodes(std::string own_name, std::map<std::string, NodeSettings> addresses,
        std::map<std::string, std::string> devices)
      : own_name_(std::move(own_name)),
        addresses_(std::move(addresses)),
        devices_(std::move(devices)) {}

  bool IsLocal(absl::string_view node) const {
    return node.empty() || node == own_name_;
  }

  // Fails with FAILED_PRECONDITION unless `node` is one of them.
  absl::Status Check(const std::string& node) const;

  // The node that has this device number. Fails with FAILED_PRECONDITION.
  absl::StatusOr<std::string> AtDevice(int device) const;

  // Ends the line's remote session, as every HELLO on a line does, and starts
  // another. Fails with PERMISSION_DENIED if the node refuses the logon.
  absl::StatusOr<std::shared_ptr<Link>> Hello(Line& line,
                                              const auth::RemoteLogon& logon,
                                              const Deadline& deadline) const;

 private:
  const std::string own_name_;
  const std::map<std::string, NodeSettings> addresses_;
  const std::map<std::string, std::string> devices_;
};

}  // namespace dsline

#endif  // DSLINE_GATEWAY_ROUTING_NODES_H_
