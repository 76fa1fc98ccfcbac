#ifndef DSLINE_LINK_SHARED_CHANNEL_H_
#define DSLINE_LINK_SHARED_CHANNEL_H_

#include <atomic>
#include <cstdint>
#include <memory>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "common/socket.h"

namespace dsline {

// The memory that a gateway shares with one program. The two take turns to post
// a piece of a message in `bytes`.
struct SharedMemory {
  // What one side writes, in a cache line of its own.
  struct alignas(64) Side {
    // How many pieces it has posted.
    std::atomic<uint32_t> posts;
    // The size of the last, plus kMoreFollows if its message goes on. The other
    // side then asks for more by posting an empty piece.
    std::atomic<uint32_t> size;
    // Not 0 while it wants a byte on the socket to tell it of the next post.
    // Whoever sends that byte clears it.
    std::atomic<uint32_t> asleep;
    // The other side's count of posts when this one last began to act on one.
    std::atomic<uint32_t> taken;
  };
  static constexpr uint32_t kMoreFollows = uint32_t{1} << 31;

  Side program;
  Side gateway;
  char bytes[(size_t{64} << 10) - 2 * sizeof(Side)];
};

// One end of an exchange of messages through SharedMemory. A side that waits
// spins for a few microseconds, and then sleeps on a Unix socket, which also
// shows at once that the other side has died. Nothing in the memory is trusted:
// a message is copied before it is used. Not thread-safe.
class SharedChannel {
 public:
  // Is asked about twice a second during a wait, which its error ends.
  using KeepWaiting = absl::FunctionRef<absl::Status()>;

  // The gateway's end. Makes the memory, and sends it over `socket`.
  static absl::StatusOr<std::unique_ptr<SharedChannel>> Host(Socket socket);
  // The program's end. The memory must have been sent already.
  static absl::StatusOr<std::unique_ptr<SharedChannel>> Join(Socket socket);

  ~SharedChannel();
  SharedChannel(const SharedChannel&) = delete;
  SharedChannel& operator=(const SharedChannel&) = delete;

  // The two sides must send in turn, the program first. Both calls fail with
  // UNAVAILABLE if the other side has closed the socket. Send() waits only for
  // a message of several pieces.
  absl::Status Send(absl::string_view message, KeepWaiting keep_waiting);
  // Fails with INVALID_ARGUMENT for a message that is malformed, or over `max`.
  absl::Status Receive(std::string& message, size_t max,
                       KeepWaiting keep_waiting);

  // The gateway calls NoteTaken() before it acts on a message. So if it has
  // gone, and the last message was not taken, that message had no effect.
  void NoteTaken() { own_.taken = seen_; }
  bool WasTaken() const { return other_.taken == posted_; }

  SharedMemory& memory() { return memory_; }

 private:
  SharedChannel(Socket socket, SharedMemory& memory, bool hosts);

  static absl::StatusOr<std::unique_ptr<SharedChannel>> Map(Socket socket,
                                                            int file,
                                                            bool hosts);
  void Post(absl::string_view piece, bool more_follows);
  bool HasPost() const { return other_.posts != seen_; }
  absl::Status AwaitPost(KeepWaiting keep_waiting);
  bool Spin();
  void Pause();
  absl::Status Sleep(KeepWaiting keep_waiting);

  const Socket socket_;
  SharedMemory& memory_;
  SharedMemory::Side& own_;
  SharedMemory::Side& other_;
  uint32_t posted_ = 0;
  uint32_t seen_ = 0;
  // How many spins in a row have been in vain, and how many waits are to do
  // without one for that reason.
  int vain_spins_ = 0;
  int spins_to_skip_ = 0;
  uint64_t turns_on_one_core_ = 0;
  int quick_yields_ = 0;
};

// Returns a socket that is bound to this abstract name and listens, or that is
// connected to it. Neither call waits.
absl::StatusOr<Socket> ListenLocally(absl::string_view name);
absl::StatusOr<Socket> ConnectLocally(absl::string_view name);

}  // namespace dsline

#endif  // DSLINE_LINK_SHARED_CHANNEL_H_
