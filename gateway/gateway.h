#ifndef DSLINE_GATEWAY_GATEWAY_H_
#define DSLINE_GATEWAY_GATEWAY_H_

#include <memory>

#include "absl/status/statusor.h"
#include "auth/authenticator.h"
#include "auth/dba_registry.h"
#include "backends/dictionary/local/engine.h"
#include "backends/image/local/engine.h"
#include "backends/multivalue/accounts.h"
#include "common/clock.h"
#include "common/quota.h"
#include "common/shares.h"
#include "gateway/config.h"
#include "gateway/log/log_keeper.h"
#include "gateway/operation/audit_log.h"
#include "gateway/operation/metrics.h"
#include "gateway/routing/router.h"
#include "gateway/sessions/session_manager.h"
#include "store/store.h"

namespace dsline {

// Every part of a running gateway but its gRPC server, wired together. All are
// thread-safe.
struct Gateway {
  // Brings the store to this release's format, and clears away what a crash
  // left in it.
  static absl::StatusOr<std::unique_ptr<Gateway>> Open(
      std::unique_ptr<store::Store> store, const Config& config,
      const Clock& clock);

  Gateway(std::unique_ptr<store::Store> opened, Config settings, Clock time);

  // Clears away what a crash left in the store, and registers the live
  // accounts. Open() does this, except on a mirror.
  absl::Status TidyStore();

  const Config config;
  const Clock clock;
  const std::unique_ptr<store::Store> store;
  // Null if the store keeps no log. It outlives all that commits.
  std::unique_ptr<LogKeeper> log;
  Committer committer;
  auth::Directory directory;
  auth::Authenticator authenticator;
  auth::DbaRegistry dba_files;
  const Nodes nodes;
  AuditLog audit;
  // Calls whose caller is not yet known.
  Quota signing_in;
  Shares calls;
  Shares memory;

  // For administration. Callers' data goes through the router.
  image::LocalEngine image;
  dictionary::LocalEngine dictionary;
  multivalue::Accounts multivalue;

  Router router;
  // After the engines, so that sessions close their handles while those stand.
  SessionManager sessions;
  // Null unless they are served. Last, since they read the rest.
  std::unique_ptr<Metrics> metrics;
};

}  // namespace dsline

#endif  // DSLINE_GATEWAY_GATEWAY_H_
