#ifndef DSLINE_COMMON_VARIABLES_H_
#define DSLINE_COMMON_VARIABLES_H_

#include <cstdlib>
#include <optional>
#include <string>

namespace dsline {

// An environment variable; nullopt if it is unset or empty.
inline std::optional<std::string> Variable(const char* name) {
  const char* value = std::getenv(name);
  if (value == nullptr || *value == '\0') return std::nullopt;
  return value;
}

}  // namespace dsline

#endif  // DSLINE_COMMON_VARIABLES_H_
