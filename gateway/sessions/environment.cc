#include "gateway/sessions/environment.h"

#include "absl/strings/ascii.h"
#include "link/link.h"

namespace dsline {

void Line::Bye(absl::string_view reason) {
  if (const std::shared_ptr<Link> session = link()) session->End(reason);
  *this = {.node = node};
}

Logon Environment::LogonFor(absl::string_view name) const {
  const absl::StatusOr<FileName> file =
      FileName::Parse(absl::StripAsciiWhitespace(name));
  const auto line = file.ok() ? lines.find(Equate(*file).node) : lines.end();
  return line != lines.end() ? line->second.logon : Logon();
}

FileName Environment::Equate(const FileName& name) const {
  if (!name.node.empty()) return name;
  if (const auto own = equations.find(name.ToString());
      own != equations.end()) {
    return own->second;
  }
  FileName elsewhere = name;
  if (const auto all = equations.find("@"); all != equations.end()) {
    elsewhere.node = all->second.node;
  }
  return elsewhere;
}

}  // namespace dsline
