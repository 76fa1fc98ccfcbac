#include "gateway/operation/audit_log.h"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <climits>
#include <utility>

#include "common/files/files.h"
#include "common/log.h"
#include "common/status.h"

namespace dsline {

AuditLog::~AuditLog() {
  if (descriptor_ >= 0) close(descriptor_);
}

absl::Status AuditLog::Open() {
  if (!enabled()) return absl::OkStatus();
  const int opened =
      path_ == "-"
          ? fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0)
          : open(path_.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC,
                 S_IRUSR | S_IWUSR);
  if (opened < 0) return At("audit_log", FileError(path_));
  const absl::MutexLock lock(&mutex_);
  if (descriptor_ >= 0) close(descriptor_);
  descriptor_ = opened;
  return absl::OkStatus();
}

void AuditLog::Append(absl::string_view json) {
  const std::string line = absl::StrCat(json, "\n");
  const absl::MutexLock lock(&mutex_);
  for (size_t done = 0; done < line.size();) {
    // A pipe that nobody reads must not stop the gateway.
    pollfd room{.fd = descriptor_, .events = POLLOUT};
    errno = ETIMEDOUT;
    const ssize_t written =
        poll(&room, 1, /*timeout=*/failing_ ? 0 : 1000) <= 0
            ? -1
            : write(descriptor_, line.data() + done,
                    std::min<size_t>(line.size() - done, PIPE_BUF));
    if (written >= 0) done += written;
    if (written >= 0 || errno == EINTR) continue;
    ++lines_lost_;
    if (!std::exchange(failing_, true))
      LogError(At("the audit log is losing lines", FileError(path_)).message());
    if (done > 0 && ftruncate(descriptor_, lseek(descriptor_, 0, SEEK_END) -
                                               static_cast<off_t>(done)) != 0)
      LogError("the audit log ends in part of a line");
    return;
  }
  failing_ = false;
}

}  // namespace dsline
