#include "link/shared_channel.h"

#include <fcntl.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <cstring>
#include <system_error>

#include "absl/cleanup/cleanup.h"
#include "common/status.h"

namespace dsline {
namespace {

constexpr int kQuickYieldsOfIdleCore = 32;

absl::Status LocalFailure(absl::string_view step) {
  const std::error_code error(errno, std::generic_category());
  return Unavailable("the local path cannot ", step, ": ", error.message());
}

// A message of one byte, with room for one descriptor.
struct FileMessage {
  FileMessage() {
    header.msg_iov = &data;
    header.msg_iovlen = 1;
    header.msg_control = control;
    header.msg_controllen = sizeof control;
  }

  char byte = 0;
  iovec data{&byte, 1};
  alignas(cmsghdr) char control[CMSG_SPACE(sizeof(int))] = {};
  msghdr header{};
};

absl::StatusOr<Socket> OpenLocally(absl::string_view name,
                                   int (*attach)(int, const sockaddr*,
                                                 socklen_t)) {
  sockaddr_un address{.sun_family = AF_UNIX};
  const size_t size =
      name.copy(address.sun_path + 1, sizeof address.sun_path - 1);
  Socket opened(
      socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
  if (!opened.is_open() ||
      attach(opened.descriptor(), reinterpret_cast<const sockaddr*>(&address),
             static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + 1 +
                                    size)) != 0)
    return LocalFailure("open its socket");
  return opened;
}

}  // namespace

absl::StatusOr<Socket> ListenLocally(absl::string_view name) {
  constexpr int kBacklog = 8;
  ASSIGN_OR_RETURN(Socket bound, OpenLocally(name, bind));
  if (listen(bound.descriptor(), kBacklog) != 0) return LocalFailure("listen");
  return bound;
}

absl::StatusOr<Socket> ConnectLocally(absl::string_view name) {
  return OpenLocally(name, connect);
}

SharedChannel::SharedChannel(Socket socket, SharedMemory& memory, bool hosts)
    : socket_(std::move(socket)),
      memory_(memory),
      own_(hosts ? memory.gateway : memory.program),
      other_(hosts ? memory.program : memory.gateway) {}

SharedChannel::~SharedChannel() { munmap(&memory_, sizeof memory_); }

absl::StatusOr<std::unique_ptr<SharedChannel>> SharedChannel::Map(Socket socket,
                                                                  int file,
                                                                  bool hosts) {
  const timeval patience = absl::ToTimeval(absl::Milliseconds(500));
  if (fcntl(socket.descriptor(), F_SETFL, 0) != 0 ||
      setsockopt(socket.descriptor(), SOL_SOCKET, SO_RCVTIMEO, &patience,
                 sizeof patience) != 0)
    return LocalFailure("set up its socket");
  void* const memory = mmap(nullptr, sizeof(SharedMemory),
                            PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
  if (memory == MAP_FAILED) return LocalFailure("map its memory");
  return std::unique_ptr<SharedChannel>(new SharedChannel(
      std::move(socket), *static_cast<SharedMemory*>(memory), hosts));
}

absl::StatusOr<std::unique_ptr<SharedChannel>> SharedChannel::Host(
    Socket socket) {
  const int file = memfd_create("dsline", MFD_CLOEXEC | MFD_ALLOW_SEALING);
  if (file < 0) return LocalFailure("make its memory");
  const absl::Cleanup closing = [file] { close(file); };
  // Unsealed, the program could shorten it, and a read would kill the gateway.
  if (ftruncate(file, sizeof(SharedMemory)) != 0 ||
      fcntl(file, F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_SEAL) != 0)
    return LocalFailure("seal its memory");
  ASSIGN_OR_RETURN(auto channel, Map(std::move(socket), file, /*hosts=*/true));

  FileMessage message;
  cmsghdr* const attached = CMSG_FIRSTHDR(&message.header);
  attached->cmsg_level = SOL_SOCKET;
  attached->cmsg_type = SCM_RIGHTS;
  attached->cmsg_len = CMSG_LEN(sizeof file);
  std::memcpy(CMSG_DATA(attached), &file, sizeof file);
  if (sendmsg(channel->socket_.descriptor(), &message.header,
              MSG_DONTWAIT | MSG_NOSIGNAL) != 1)
    return LocalFailure("send its memory");
  return channel;
}

absl::StatusOr<std::unique_ptr<SharedChannel>> SharedChannel::Join(
    Socket socket) {
  FileMessage message;
  if (recvmsg(socket.descriptor(), &message.header,
              MSG_DONTWAIT | MSG_CMSG_CLOEXEC) != 1)
    return LocalFailure("receive its memory");
  const cmsghdr* const attached = CMSG_FIRSTHDR(&message.header);
  if (attached == nullptr || attached->cmsg_type != SCM_RIGHTS)
    return Unavailable("the local path was given no memory");
  int file = -1;
  std::memcpy(&file, CMSG_DATA(attached), sizeof file);
  const absl::Cleanup closing = [file] { close(file); };
  if (struct stat about{};
      fstat(file, &about) != 0 || about.st_size != sizeof(SharedMemory))
    return Unavailable("the local path's memory has another layout");
  return Map(std::move(socket), file, /*hosts=*/false);
}

void SharedChannel::Post(absl::string_view piece, bool more_follows) {
  piece.copy(memory_.bytes, piece.size());
  own_.size.store(static_cast<uint32_t>(piece.size()) |
                      (more_follows ? SharedMemory::kMoreFollows : 0),
                  std::memory_order_relaxed);
  own_.posts = ++posted_;
  // If this fails, the other side has gone, or has a byte waiting already.
  if (other_.asleep != 0 && other_.asleep.exchange(0) != 0)
    send(socket_.descriptor(), "", 1, MSG_DONTWAIT | MSG_NOSIGNAL);
}

absl::Status SharedChannel::Send(absl::string_view message,
                                 KeepWaiting keep_waiting) {
  for (; message.size() > sizeof memory_.bytes;
       message.remove_prefix(sizeof memory_.bytes)) {
    Post(message.substr(0, sizeof memory_.bytes), /*more_follows=*/true);
    RETURN_IF_ERROR(AwaitPost(keep_waiting));
  }
  Post(message, /*more_follows=*/false);
  return absl::OkStatus();
}

absl::Status SharedChannel::Receive(std::string& message, size_t max,
                                    KeepWaiting keep_waiting) {
  for (message.clear();; Post("", /*more_follows=*/false)) {
    RETURN_IF_ERROR(AwaitPost(keep_waiting));
    const uint32_t marked = other_.size.load(std::memory_order_relaxed);
    const size_t size = marked & ~SharedMemory::kMoreFollows;
    const bool last = size == marked;
    if (size > sizeof memory_.bytes || message.size() + size > max ||
        (!last && size != sizeof memory_.bytes))
      return InvalidArgument("a message on the local path has a wrong size");
    message.append(memory_.bytes, size);
    if (last) return absl::OkStatus();
  }
}

absl::Status SharedChannel::AwaitPost(KeepWaiting keep_waiting) {
  if (!Spin()) RETURN_IF_ERROR(Sleep(keep_waiting));
  seen_ = other_.posts;
  return absl::OkStatus();
}

// Yields that keep returning at once show that nobody else wants the core. It
// then watches for a while, since it cannot see a post from within a yield.
void SharedChannel::Pause() {
  using Clock = std::chrono::steady_clock;
  constexpr std::chrono::nanoseconds kQuickYield(1500);
  constexpr std::chrono::microseconds kWatch(3);
  const Clock::time_point start = Clock::now();
  sched_yield();
  quick_yields_ = Clock::now() - start < kQuickYield
                      ? std::min(quick_yields_ + 1, kQuickYieldsOfIdleCore)
                      : 0;
  while (quick_yields_ == kQuickYieldsOfIdleCore && !HasPost() &&
         Clock::now() - start < kWatch) {
  }
}

// Waking a sleeper takes several times as long as a keyed read, so a short wait
// is not slept. It yields, so that a core which others want is not wasted.
bool SharedChannel::Spin() {
  using Clock = std::chrono::steady_clock;
  constexpr std::chrono::microseconds kLongest(50);
  constexpr int kMaxSkipped = 64;
  if (spins_to_skip_ > 0) {
    --spins_to_skip_;
    return HasPost();
  }
  int yields = 0;
  for (const Clock::time_point end = Clock::now() + kLongest; !HasPost();
       ++yields) {
    if (Clock::now() > end) {
      // One slow call, such as a commit, says nothing of the next.
      vain_spins_ = std::min(vain_spins_ + 1, kMaxSkipped);
      spins_to_skip_ = std::max(vain_spins_ - 2, 0);
      return false;
    }
    Pause();
  }
  vain_spins_ = 0;
  // An answer within one yield shows that both sides share a core. A sleep lets
  // the kernel wake this one on a core that is idle.
  constexpr int kTurnsBetweenSleeps = 32;
  turns_on_one_core_ = yields <= 1 && quick_yields_ < kQuickYieldsOfIdleCore
                           ? turns_on_one_core_ + 1
                           : 0;
  if (turns_on_one_core_ % kTurnsBetweenSleeps == kTurnsBetweenSleeps - 1)
    spins_to_skip_ = 1;
  return true;
}

absl::Status SharedChannel::Sleep(KeepWaiting keep_waiting) {
  for (own_.asleep = 1; !HasPost(); own_.asleep = 1) {
    char byte = 0;
    const ssize_t count = recv(socket_.descriptor(), &byte, 1, 0);
    const bool closed =
        count == 0 || (count < 0 && errno != EAGAIN && errno != EINTR);
    if (HasPost()) break;
    if (closed) return Unavailable("the local path was closed");
    RETURN_IF_ERROR(keep_waiting());
  }
  own_.asleep = 0;
  return absl::OkStatus();
}

}  // namespace dsline
