#include "gateway/routing/nodes.h"

#include "link/connection.h"
#include "link/link.h"

namespace dsline {

absl::Status Nodes::Check(const std::string& node) const {
  if (addresses_.contains(node)) return absl::OkStatus();
  if (IsLocal(node))
    return FailedPrecondition("node ", node, " is this gateway itself");
  return FailedPrecondition("node ", node, " is unknown to gateway ",
                            own_name_);
}

absl::StatusOr<std::string> Nodes::AtDevice(int device) const {
  if (const auto found = devices_.find(absl::StrCat(device));
      found != devices_.end())
    return found->second;
  return FailedPrecondition("gateway ", own_name_,
                            " has no node with device = ", device);
}

absl::StatusOr<std::shared_ptr<Link>> Nodes::Hello(
    Line& line, const auth::RemoteLogon& logon,
    const Deadline& deadline) const {
  RETURN_IF_ERROR(Check(line.node));
  line.Bye("a second REMOTE HELLO on the line ended the first");
  v1::SignInRequest sign_in;
  sign_in.set_hello(logon.ToSecretText());
  const NodeSettings& node = addresses_.at(line.node);
  ASSIGN_OR_RETURN(
      const Connection connection,
      At("node " + line.node, Connection::To(node.address, node.tls)));
  auto link = Link::Open("node " + line.node, connection, sign_in, deadline);
  line.logon = logon.logon;
  // UNAUTHENTICATED would tell the caller that its own session is over.
  if (!absl::IsUnauthenticated(link.status())) return link;
  return PermissionDenied("cannot log on as ", logon.logon.ToString(), ": ",
                          link.status().message());
}

}  // namespace dsline
