#ifndef DSLINE_GATEWAY_LOCAL_LOCAL_OFFER_H_
#define DSLINE_GATEWAY_LOCAL_LOCAL_OFFER_H_

#include <memory>

#include "dsline/v1/image_service.pb.h"
#include "link/shared_channel.h"

namespace dsline {

// A Unix socket on which one signed-in program can ask for shared memory. Its
// name is random, so nobody on another machine can pose as it. Anyone on this
// machine can see the name and connect, so the program must also send a secret.
// No call waits. Not thread-safe.
class LocalOffer {
 public:
  static absl::StatusOr<LocalOffer> Make();

  const v1::LocalOffer& message() const { return message_; }

  // Gives the memory to whoever has connected and sent the secret. Fails with
  // FAILED_PRECONDITION if nobody has.
  absl::StatusOr<std::unique_ptr<SharedChannel>> Admit() const;

 private:
  LocalOffer() = default;

  v1::LocalOffer message_;
  Socket listener_;
};

}  // namespace dsline

#endif  // DSLINE_GATEWAY_LOCAL_LOCAL_OFFER_H_
