#include "gateway/http/console.h"

#include <utility>

#include "absl/strings/match.h"

namespace dsline {

std::optional<ConsoleFile> FindConsoleFile(absl::string_view path) {
  static constexpr std::pair<absl::string_view, absl::string_view> kFiles[] = {
#include "console.inc"
  };
  if (path == "/") path = "/index.html";
  for (const auto& [name, contents] : kFiles) {
    if (name != path) continue;
    return ConsoleFile{
        absl::EndsWith(name, ".js")    ? "text/javascript; charset=utf-8"
        : absl::EndsWith(name, ".css") ? "text/css; charset=utf-8"
        : absl::EndsWith(name, ".svg") ? "image/svg+xml"
                                       : "text/html; charset=utf-8",
        contents};
  }
  return std::nullopt;
}

}  // namespace dsline
