#include "gateway/gateway.h"

#include <algorithm>

#include "backends/image/local/transactions/transaction_log.h"
#include "backends/multivalue/data/item_counts.h"
#include "backends/multivalue/local/file_records.h"
#include "common/log.h"
#include "common/memory_limit.h"
#include "common/status.h"
#include "gateway/operation/stores.h"
#include "store/format.h"
#include "store/keyspaces.h"
#include "store/locks/lock_manager.h"
#include "store/log/commit_log.h"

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

bool IsLayout(absl::string_view key, std::optional<absl::string_view> value) {
  return absl::StartsWith(key, store::kCatalogArea) ||
         multivalue::IsDefinitionKey(key, value);
}

// Checks that the store may be served with these settings, and erases a log
// that they turn off.
absl::Status PrepareLog(store::Store& store, const LogSettings& settings) {
  if (!store.CheckWritable().ok()) return absl::OkStatus();
  ASSIGN_OR_RETURN(const auto followed, Mirror::ArchiveOf(store));
  if (followed && settings.mirror_of.empty())
    return FailedPrecondition(
        "this store is a mirror of ", Printable(followed->string()),
        "; serve it with --mirror-of, or run `dsline promote --data DIR`");
  if (settings.enabled) return absl::OkStatus();
  if (const auto head = store.Latest(store::log::kHeadKey); head.ok() && !*head)
    return absl::OkStatus();
  LogWarning(
      "log_changes is false, so the log is erased; no archive or mirror can "
      "follow this store from here on");
  return store::log::EraseLog(store);
}

std::vector<Metrics::Reading> LogReadings(Gateway& gateway) {
  const LogKeeper* log = gateway.log.get();
  if (log == nullptr) return {};
  const auto extent = [&gateway] {
    const auto snapshot = gateway.store->Snapshot();
    const store::log::Extent none;
    return snapshot.ok() ? store::log::Extent::Read(**snapshot).value_or(none)
                         : none;
  };
  const auto lag_if = [log](bool mirror) {
    return log->state().mirror_of.empty() != mirror
               ? absl::ToDoubleSeconds(log->Lag())
               : 0;
  };
  return {{"dsline_log_last_commit", "The number of the store's last commit.",
           [extent] { return extent().head.commit; }},
          {"dsline_log_bytes", "About how much the kept commits take.",
           [extent] {
             const store::log::Extent kept = extent();
             return kept.head.bytes - kept.tail.bytes;
           }},
          {"dsline_log_failing",
           "Whether the archive cannot be written, or on a mirror followed.",
           [log] { return !log->state().problem.empty(); }},
          {"dsline_log_archive_lag_seconds",
           "How long ago the archive last had every commit.",
           [lag_if] { return lag_if(/*mirror=*/false); }},
          {"dsline_mirror_lag_seconds",
           "How long ago this mirror last had every commit of its primary.",
           [lag_if] { return lag_if(/*mirror=*/true); }}};
}

absl::StatusOr<std::unique_ptr<Metrics>> ServeMetrics(Gateway& gateway) {
  ASSIGN_OR_RETURN(
      const ListenAddress address,
      At("metrics_listen", ListenAddress::Check(gateway.config.metrics_listen,
                                                /*beyond_loopback=*/true)));
  store::Store& store = *gateway.store;
  std::vector<Metrics::Reading> readings = LogReadings(gateway);
  readings.insert(
      readings.begin(),
      {{"dsline_sessions", "Sessions on this gateway.",
        [&] { return gateway.sessions.count(); }},
       {"dsline_calls_in_progress", "Calls that have not ended.",
        [&] { return gateway.calls.used(); }},
       {"dsline_memory_budget_used_bytes",
        "What statements, cursors, transactions and procedures have drawn.",
        [&] { return gateway.memory.used(); }},
       {"dsline_store_writable",
        "Whether the store takes changes: it is sound, and no mirror.",
        [&] { return store.CheckWritable().ok(); }},
       {"dsline_lock_waiters", "Calls that wait for a lock.",
        [&] { return store.locks().waiters.used(); }},
       {"dsline_store_up", "Whether the store can be reached.",
        [&] { return store.CheckLocks().ok(); }},
       {"dsline_audit_lines_lost_total",
        "Lines that could not be written to the audit log.",
        [&] { return gateway.audit.lines_lost(); }}});
  return Metrics::Serve(address, std::move(readings));
}

}  // namespace

absl::StatusOr<std::unique_ptr<Gateway>> Gateway::Open(
    std::unique_ptr<store::Store> store, const Config& config,
    const Clock& clock) {
  RETURN_IF_ERROR(At(StoreName(config), store::EnsureFormat(*store)));
  if (const absl::Status writable = store->CheckWritable(); !writable.ok())
    LogError(writable.message());
  RETURN_IF_ERROR(
      At(StoreName(config),
         WarnIfReadable("the log", PrepareLog(*store, config.log))));
  store->locks().waiters.set_max(config.max_waiting_calls);
  std::unique_ptr<LogKeeper> log;
  if (config.log.enabled) {
    auto logged = std::make_unique<store::log::LoggedStore>(std::move(store),
                                                            clock, IsLayout);
    store::log::LoggedStore& kept = *logged;
    store = std::move(logged);
    ASSIGN_OR_RETURN(
        log, At(StoreName(config), LogKeeper::Start(kept, config.log, clock)));
  }
  auto gateway = std::make_unique<Gateway>(std::move(store), config, clock);
  gateway->log = std::move(log);
  RETURN_IF_ERROR(gateway->audit.Open());
  RETURN_IF_ERROR(gateway->TidyStore());
  if (!config.metrics_listen.empty()) {
    ASSIGN_OR_RETURN(gateway->metrics, ServeMetrics(*gateway));
  }
  return gateway;
}

absl::Status Gateway::TidyStore() {
  if (!store->CheckWritable().ok()) return absl::OkStatus();
  const store::log::AuthorScope nobody({});
  const auto tolerate = [&](absl::string_view what, absl::Status status) {
    return At(StoreName(config), WarnIfReadable(what, std::move(status)));
  };
  RETURN_IF_ERROR(tolerate("unused data stays in the store",
                           store::SweepKeyspaces(*store)));
  RETURN_IF_ERROR(tolerate("some MultiValue files were not counted",
                           multivalue::CountUncountedFiles(*store)));
  RETURN_IF_ERROR(tolerate("some transactions were not logged as abandoned",
                           image::AbandonStaticTransactions(*store)));
  return WarnIfReadable("the live accounts were not registered",
                        multivalue.RegisterLiveAccounts());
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
