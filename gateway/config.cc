#include "gateway/config.h"

#include "common/files.h"
#include "common/mpe_names.h"
#include "common/status.h"
#include "common/toml_file.h"
#include "gateway/listen_address.h"

namespace dsline {

absl::StatusOr<Config> Config::Read(const std::filesystem::path& file) {
  ASSIGN_OR_RETURN(const std::string contents, ReadFile(file));
  ASSIGN_OR_RETURN(const TomlTable settings,
                   TomlTable::Parse(file.string(), contents));
  Config config;
  if (const auto data = settings.String("data")) {
    config.data = file.parent_path() / *data;
  }
  config.listen = settings.String("listen").value_or(config.listen);
  config.insecure = settings.Boolean("insecure").value_or(config.insecure);
  const std::string node = settings.String("node").value_or(config.node);
  const int64_t idle_seconds =
      settings.Integer("session_idle_seconds")
          .value_or(absl::ToInt64Seconds(config.session_idle_time));
  const auto nodes = settings.Tables("nodes");
  std::vector<std::string> addresses;
  addresses.reserve(nodes.size());
  for (const auto& [name, table] : nodes)
    addresses.push_back(table.String("address").value_or(""));
  RETURN_IF_ERROR(settings.Check());
  for (size_t i = 0; i < nodes.size(); ++i) {
    const std::string place = nodes[i].second.Place("address");
    ASSIGN_OR_RETURN(const std::string name,
                     At(place, ParseNodeName(nodes[i].first)));
    RETURN_IF_ERROR(At(place, SplitAddress(addresses[i]).status()));
    if (!config.nodes.emplace(name, addresses[i]).second) {
      return InvalidArgument(place, ": node ", name, " is given twice");
    }
  }

  ASSIGN_OR_RETURN(config.node,
                   At(settings.Place("node"), ParseNodeName(node)));
  if (idle_seconds < 1) {
    return InvalidArgument(settings.Place("session_idle_seconds"),
                           " must be at least 1");
  }
  config.session_idle_time = absl::Seconds(idle_seconds);
  return config;
}

}  // namespace dsline
