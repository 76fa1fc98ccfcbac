#include "gateway/gateway.h"

#include "common/log.h"
#include "common/status.h"
#include "gateway/operation/stores.h"
#include "store/claim_board.h"
#include "store/format.h"
#include "store/spaces.h"

namespace dsline {
namespace {

absl::StatusOr<std::unique_ptr<Metrics>> ServeMetrics(Gateway& gateway) {
  ASSIGN_OR_RETURN(
      const ListenAddress address,
      At("metrics_listen", ListenAddress::Check(gateway.config.metrics_listen,
                                                /*beyond_loopback=*/true)));
  store::Store& store = *gateway.store;
  return Metrics::Serve(
      address, {{"dsline_sessions", "Sessions on this gateway.",
                 [&] { return gateway.sessions.count(); }},
                {"dsline_calls_in_progress", "Calls that have not ended.",
                 [&] { return gateway.calls.used(); }},
                {"dsline_lock_waiters", "Calls that wait for a lock.",
                 [&] { return store.claims().waiters.used(); }},
                {"dsline_store_up", "Whether the store can be reached.",
                 [&] { return store.CheckClaims().ok(); }},
                {"dsline_audit_lines_lost_total",
                 "Lines that could not be written to the audit log.",
                 [&] { return gateway.audit.lines_lost(); }}});
}

}  // namespace

absl::StatusOr<std::unique_ptr<Gateway>> Gateway::Open(
    std::unique_ptr<store::Store> store, const Config& config,
    const Clock& clock) {
  RETURN_IF_ERROR(At(StoreName(config), store::EnsureFormat(*store)));
  // A full disc must not keep the data from being read.
  if (const absl::Status swept = store::SweepSpaces(*store);
      absl::IsResourceExhausted(swept)) {
    LogWarning(
        absl::StrCat("unused data stays in the store: ", swept.message()));
  } else {
    RETURN_IF_ERROR(At(StoreName(config), swept));
  }
  store->claims().waiters.set_most(config.most_waiting_calls);
  auto gateway = std::make_unique<Gateway>(std::move(store), config, clock);
  RETURN_IF_ERROR(gateway->audit.Open());
  RETURN_IF_ERROR(gateway->multivalue.RegisterLiveAccounts());
  if (!config.metrics_listen.empty()) {
    ASSIGN_OR_RETURN(gateway->metrics, ServeMetrics(*gateway));
  }
  return gateway;
}

Gateway::Gateway(std::unique_ptr<store::Store> opened, Config settings,
                 Clock time)
    : config(std::move(settings)),
      clock(std::move(time)),
      store(std::move(opened)),
      directory(*store),
      authenticator(directory, clock),
      dba_files(*store, config.key_file.empty() ? config.data / "secret.key"
                                                : config.key_file),
      nodes(config.node, config.nodes, config.devices),
      audit(config.audit_log),
      calls(config.most_calls),
      image(*store, config.data),
      dictionary(*store, clock),
      multivalue(*store, config.live_accounts),
      router({*store, directory, authenticator, dba_files, image, dictionary,
              multivalue, nodes, clock}),
      sessions(*store, directory, clock, config.session_idle_time,
               config.most_sessions) {}

}  // namespace dsline
