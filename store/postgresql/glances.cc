#include "store/postgresql/glances.h"

#include "common/status.h"
#include "store/call_scope.h"
#include "store/postgresql/tables.h"

namespace dsline::store::postgresql {

absl::StatusOr<std::optional<std::string>> Glances::Latest(
    absl::string_view key) {
  if (const auto* known = CallScope::Recall(key)) return *known;
  Glance glance{key};
  RETURN_IF_ERROR(Take(glance));
  const auto item = glance.found->find(key);
  if (item == glance.found->end()) return std::nullopt;
  std::optional<std::string> value = item->second;
  if (value) return value;
  const auto read_whole = [&](Connection& connection) -> absl::Status {
    ASSIGN_OR_RETURN(value, ReadValue(connection, key));
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(pool_.Take(read_whole).status());
  return value;
}

std::optional<std::pair<std::string, std::string>> Glances::LatestThrough(
    absl::string_view key, absl::string_view prefix) {
  Glance glance{key, prefix};
  if (!Take(glance).ok()) return std::nullopt;
  const auto value_of = [&](absl::string_view wanted) {
    const auto item = glance.found->find(wanted);
    return item == glance.found->end() ? std::nullopt : item->second;
  };
  std::optional<std::string> link = value_of(key);
  if (!link) return std::nullopt;
  std::optional<std::string> target = value_of(absl::StrCat(prefix, *link));
  if (!target) return std::nullopt;
  return std::pair(*std::move(link), *std::move(target));
}

absl::Status Glances::Take(Glance& glance) {
  RETURN_IF_ERROR(queue_.Run(glance));
  CallScope::Values counters;
  for (size_t index = 0; index < counters.size(); ++index) {
    const auto item = glance.found->find(CallScope::kKeys[index]);
    if (item == glance.found->end()) continue;
    if (!item->second) return absl::OkStatus();
    counters[index] = item->second;
  }
  CallScope::Remember(std::move(counters));
  return absl::OkStatus();
}

absl::Status Glances::Serve(const GroupQueue<Glance>::Group& group) {
  std::vector<absl::string_view> keys(CallScope::kKeys.begin(),
                                      CallScope::kKeys.end());
  std::vector<absl::string_view> links;
  std::vector<absl::string_view> prefixes;
  for (const auto* job : group) {
    const Glance& glance = job->request;
    keys.push_back(glance.key);
    if (!glance.prefix) continue;
    links.push_back(glance.key);
    prefixes.push_back(*glance.prefix);
  }
  const auto found = std::make_shared<Found>();
  for (auto* job : group) job->request.found = found;
  const auto read = [&](Connection& connection) -> absl::Status {
    ASSIGN_OR_RETURN(auto items,
                     ReadThrough(connection, keys, links, prefixes));
    for (DistantItems::Item& item : items)
      found->emplace(std::move(item.key), std::move(item.value));
    return absl::OkStatus();
  };
  return pool_.Take(read).status();
}

}  // namespace dsline::store::postgresql
