#include "gateway/gateway.h"

#include <algorithm>

#include "backends/multivalue/data/item_counts.h"
#include "common/log.h"
#include "common/memory_limit.h"
#include "common/status.h"
#include "gateway/operation/stores.h"
#include "store/format.h"
#include "store/keyspaces.h"
#include "store/locks/lock_manager.h"

namespace dsline {
namespace {

// `per_user` is 0 for the default.
Shares::Limits LimitsOf(size_t total, size_t per_user, size_t reserve) {
  return {total, per_user != 0 ? per_user : total - total / 4,
          std::min(total, reserve)};
}

constexpr int kReservedForAdministrators = 16;

Shares::Limits MemoryLimitsOf(const Config& config) {
  // The rest is for what is not counted: threads, messages on their way,
  // password hashing, the journals and the store's cache.
  constexpr size_t kSetAside = size_t{200} << 20;
  const size_t limit = MemoryLimit();
  const size_t total =
      config.memory != 0
          ? config.memory
          : std::max(limit / 5, (limit - std::min(limit, kSetAside)) / 2);
  return LimitsOf(total, config.memory_per_user, total / 8);
}

// A full disc or damage must not keep the rest of the data from being read.
absl::Status WarnIfReadable(absl::string_view what, absl::Status status) {
  if (!absl::IsResourceExhausted(status) && !absl::IsDataLoss(status))
    return status;
  LogWarning(absl::StrCat(what, ": ", status.message()));
  return absl::OkStatus();
}

absl::StatusOr<std::unique_ptr<Metrics>> ServeMetrics(Gateway& gateway) {
  ASSIGN_OR_RETURN(
      const ListenAddress address,
      At("metrics_listen", ListenAddress::Check(gateway.config.metrics_listen,
                                                /*beyond_loopback=*/true)));
  store::Store& store = *gateway.store;
  return Metrics::Serve(
      address,
      {{"dsline_sessions", "Sessions on this gateway.",
        [&] { return gateway.sessions.count(); }},
       {"dsline_calls_in_progress", "Calls that have not ended.",
        [&] { return gateway.calls.used(); }},
       {"dsline_memory_budget_used_bytes",
        "What statements, cursors, transactions and procedures have drawn.",
        [&] { return gateway.memory.used(); }},
       {"dsline_store_writable",
        "Whether the store is sound enough to take changes.",
        [&] { return store.CheckWritable().ok(); }},
       {"dsline_lock_waiters", "Calls that wait for a lock.",
        [&] { return store.locks().waiters.used(); }},
       {"dsline_store_up", "Whether the store can be reached.",
        [&] { return store.CheckLocks().ok(); }},
       {"dsline_audit_lines_lost_total",
        "Lines that could not be written to the audit log.",
        [&] { return gateway.audit.lines_lost(); }}});
}

}  // namespace

absl::StatusOr<std::unique_ptr<Gateway>> Gateway::Open(
    std::unique_ptr<store::Store> store, const Config& config,
    const Clock& clock) {
  RETURN_IF_ERROR(At(StoreName(config), store::EnsureFormat(*store)));
  if (const absl::Status writable = store->CheckWritable(); !writable.ok()) {
    LogError(writable.message());
  } else {
    RETURN_IF_ERROR(
        At(StoreName(config), WarnIfReadable("unused data stays in the store",
                                             store::SweepKeyspaces(*store))));
    RETURN_IF_ERROR(
        At(StoreName(config),
           WarnIfReadable("some MultiValue files were not counted",
                          multivalue::CountUncountedFiles(*store))));
  }
  store->locks().waiters.set_max(config.max_waiting_calls);
  auto gateway = std::make_unique<Gateway>(std::move(store), config, clock);
  RETURN_IF_ERROR(gateway->audit.Open());
  RETURN_IF_ERROR(WarnIfReadable("the live accounts were not registered",
                                 gateway->multivalue.RegisterLiveAccounts()));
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
      committer(*store),
      directory(*store),
      authenticator(directory, clock),
      dba_files(*store, config.key_file.empty() ? config.data / "secret.key"
                                                : config.key_file),
      nodes(config.node, config.nodes, config.devices),
      audit(config.audit_log),
      signing_in(config.max_calls + kReservedForAdministrators),
      calls(LimitsOf(config.max_calls, config.max_calls_per_user,
                     kReservedForAdministrators),
            {.unit = "calls in progress", .setting = "max_calls"}),
      memory(MemoryLimitsOf(config),
             {"MiB of memory in use", size_t{1} << 20, "memory_megabytes"}),
      image(committer, config.data),
      dictionary(committer, clock),
      multivalue(*store, config.live_accounts),
      router({*store, directory, authenticator, dba_files, image, dictionary,
              multivalue, nodes, clock, config.readers_may_exclude}),
      sessions(committer, directory, memory, clock,
               {LimitsOf(config.max_sessions, config.max_sessions_per_user,
                         kReservedForAdministrators),
                config.session_idle_time,
                config.stalled_stream_time.value_or(config.session_idle_time),
                config.lock_time}) {}

}  // namespace dsline
