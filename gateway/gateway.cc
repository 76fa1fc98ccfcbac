#include "gateway/gateway.h"

#include "common/status.h"
#include "store/format.h"
#include "store/spaces.h"

namespace dsline {

absl::StatusOr<std::unique_ptr<Gateway>> Gateway::Open(
    std::unique_ptr<store::Store> store, const Config& config,
    const Clock& clock) {
  RETURN_IF_ERROR(store::EnsureFormat(*store));
  RETURN_IF_ERROR(store::SweepSpaces(*store));
  auto gateway = std::make_unique<Gateway>(std::move(store), config, clock);
  RETURN_IF_ERROR(gateway->multivalue.RegisterLiveAccounts());
  return gateway;
}

Gateway::Gateway(std::unique_ptr<store::Store> opened, Config settings,
                 Clock time)
    : config(std::move(settings)),
      clock(std::move(time)),
      store(std::move(opened)),
      directory(*store),
      authenticator(directory, clock),
      dba_files(*store, config.data / "secret.key"),
      nodes(config.node, config.nodes, config.devices),
      image(*store, config.data),
      dictionary(*store, clock),
      multivalue(*store, config.live_accounts),
      router({*store, directory, authenticator, dba_files, image, dictionary,
              multivalue, nodes, clock}),
      sessions(*store, directory, clock, config.session_idle_time) {}

}  // namespace dsline
