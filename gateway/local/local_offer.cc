#include "gateway/local/local_offer.h"

#include <sys/socket.h>

#include "common/secrets.h"
#include "common/status.h"

namespace dsline {

absl::StatusOr<LocalOffer> LocalOffer::Make() {
  constexpr size_t kRandomBytes = 24;
  LocalOffer offer;
  offer.message_.set_socket("dsline-" + RandomToken(kRandomBytes));
  offer.message_.set_secret(RandomBytes(kRandomBytes));
  ASSIGN_OR_RETURN(offer.listener_, ListenLocally(offer.message_.socket()));
  return offer;
}

absl::StatusOr<std::unique_ptr<SharedChannel>> LocalOffer::Admit() const {
  constexpr int kMaxCallers = 16;
  for (int tried = 0; tried < kMaxCallers; ++tried) {
    Socket caller(
        accept4(listener_.descriptor(), nullptr, nullptr, SOCK_CLOEXEC));
    if (!caller.is_open()) break;
    std::string given(message_.secret().size(), '\0');
    if (recv(caller.descriptor(), given.data(), given.size(),
             MSG_DONTWAIT | MSG_TRUNC) == std::ssize(given) &&
        given == message_.secret())
      return SharedChannel::Host(std::move(caller));
  }
  return FailedPrecondition("nobody has sent the secret to the offer's socket");
}

}  // namespace dsline
