#ifndef DSLINE_STORE_POSTGRESQL_GLANCES_H_
#define DSLINE_STORE_POSTGRESQL_GLANCES_H_

#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "store/postgresql/group_queue.h"
#include "store/postgresql/pool.h"

namespace dsline::store::postgresql {

// Reads of the latest commit that need no transaction. Those that arrive
// together share a statement, which also fetches the counters for CallScope.
// They have connections of their own, so that streams whose clients have
// stalled keep nobody from signing in. Thread-safe.
class Glances {
 public:
  explicit Glances(const Settings& settings) : pool_(settings, 2, "") {}

  Pool& pool() { return pool_; }

  // These are as in Store.
  absl::StatusOr<std::optional<std::string>> Latest(absl::string_view key);
  std::optional<std::pair<std::string, std::string>> LatestThrough(
      absl::string_view key, absl::string_view prefix);

 private:
  // The items that exist. One that is large or damaged has no value.
  using Found = absl::flat_hash_map<std::string, std::optional<std::string>>;
  struct Glance {
    absl::string_view key;
    std::optional<absl::string_view> prefix;
    std::shared_ptr<const Found> found;
  };

  absl::Status Take(Glance& glance);
  absl::Status Serve(const GroupQueue<Glance>::Group& group);

  Pool pool_;
  GroupQueue<Glance> queue_{[this](const auto& group) { return Serve(group); }};
};

}  // namespace dsline::store::postgresql

#endif  // DSLINE_STORE_POSTGRESQL_GLANCES_H_
