#ifndef DSLINE_GATEWAY_OPERATION_AUDIT_LOG_H_
#define DSLINE_GATEWAY_OPERATION_AUDIT_LOG_H_

#include <atomic>
#include <filesystem>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "absl/synchronization/mutex.h"

namespace dsline {

// A file of lines that only grows. Thread-safe.
class AuditLog {
 public:
  // An empty path means no log, and "-" standard output.
  explicit AuditLog(std::filesystem::path path) : path_(std::move(path)) {}
  ~AuditLog();

  bool enabled() const { return !path_.empty(); }

  // Call first, and again after the file has been moved away. If it fails, the
  // file that was open stays in use.
  absl::Status Open();

  // A line that cannot be written whole is left out, logged and counted: what
  // it tells of has already happened.
  void Append(absl::string_view json);
  int64_t lines_lost() const { return lines_lost_; }

 private:
  const std::filesystem::path path_;
  absl::Mutex mutex_;
  int descriptor_ ABSL_GUARDED_BY(mutex_) = -1;
  bool failing_ ABSL_GUARDED_BY(mutex_) = false;
  std::atomic<int64_t> lines_lost_ = 0;
};

}  // namespace dsline

#endif  // DSLINE_GATEWAY_OPERATION_AUDIT_LOG_H_
