#ifndef DSLINE_GATEWAY_LOG_SETTINGS_H_
#define DSLINE_GATEWAY_LOG_SETTINGS_H_

#include <cstddef>
#include <filesystem>

#include "absl/time/time.h"

namespace dsline {

// The settings of the log, which docs/log.md explains.
struct LogSettings {
  bool enabled = true;
  size_t max_bytes = size_t{1024} << 20;
  absl::Duration max_age = absl::Hours(14 * 24);
  // Each of these two directories is empty if it is not wanted.
  std::filesystem::path archive;
  std::filesystem::path mirror_of;
  // Whether the store is to give up an archive that it has had.
  bool forget_archive = false;
  // How far behind the archive may be.
  absl::Duration archive_interval = absl::Seconds(5);
};

}  // namespace dsline

#endif  // DSLINE_GATEWAY_LOG_SETTINGS_H_
