#include "common/log.h"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

#include "common/text/text.h"

namespace dsline {
namespace {

void Log(spdlog::level::level_enum level, absl::string_view message) {
  static spdlog::logger* const kLogger = [] {
    auto* logger = new spdlog::logger(
        "dsline", std::make_shared<spdlog::sinks::stderr_sink_mt>());
    logger->set_pattern("%Y-%m-%dT%H:%M:%S.%eZ %l %v",
                        spdlog::pattern_time_type::utc);
    return logger;
  }();
  const std::string line = Printable(message);
  kLogger->log(level, spdlog::string_view_t(line));
}

}  // namespace

void LogInfo(absl::string_view message) { Log(spdlog::level::info, message); }

void LogWarning(absl::string_view message) {
  Log(spdlog::level::warn, message);
}

void LogError(absl::string_view message) { Log(spdlog::level::err, message); }

}  // namespace dsline
