#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

#include <thread>

#include "backends/multivalue/qm/connection.h"
#include "tests/fuzz/targets.h"

namespace dsline::fuzz {
namespace {

struct Listener {
  Listener() {
    sockaddr_in address{.sin_family = AF_INET,
                        .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    auto* generic = reinterpret_cast<sockaddr*>(&address);
    if (bind(socket.descriptor(), generic, size) != 0 ||
        listen(socket.descriptor(), 1) != 0 ||
        getsockname(socket.descriptor(), generic, &size) != 0)
      std::abort();
    port = ntohs(address.sin_port);
  }

  const Socket socket{::socket(AF_INET, SOCK_STREAM, 0)};
  int port = 0;
};

}  // namespace

// The input is all that a server says.
std::string QmReplies(absl::string_view input) {
  namespace qm = multivalue::qm;
  static const Listener kListener;
  const std::jthread server([&] {
    const Socket client(
        accept(kListener.socket.descriptor(), nullptr, nullptr));
    send(client.descriptor(), input.data(), input.size(), MSG_NOSIGNAL);
    shutdown(client.descriptor(), SHUT_WR);
    for (char asked[256]; read(client.descriptor(), asked, sizeof asked) > 0;) {
    }
  });
  const qm::Settings settings{.host = "127.0.0.1",
                              .port = kListener.port,
                              .user = "u",
                              .password = "p",
                              .account = "A"};
  const auto connection = qm::Connection::Open(settings, {});
  if (!connection.ok()) return Blame(connection.status());
  const std::string opening = Blame((*connection)->OpenFile("F", {}).status());
  return opening + Blame((*connection)->Call("P", {"a", "b"}, {}).status());
}

}  // namespace dsline::fuzz
