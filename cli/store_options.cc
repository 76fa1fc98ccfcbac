#include "cli/store_options.h"

#include "absl/strings/match.h"
#include "common/status.h"
#include "common/variables.h"

namespace dsline::cli {

StoreOptions::StoreOptions(Command command)
    : data_(command.Take<OptionalText>(
          "--data", "The data directory; by default ./dsline-data")),
      store_(command.Take<OptionalText>(
          "--store", "The store as a URL: postgresql://... or lmdb:DIR")),
      config_(command.Take<OptionalText>(
          "--config", "A TOML file of settings, which flags override")) {}

absl::StatusOr<Config> StoreOptions::Load(Config::Flags more) const {
  if (data_ && store_ && absl::StartsWith(*store_, "lmdb:"))
    return InvalidArgument("--store lmdb:DIR takes the place of --data");
  if (data_) more["data"] = *data_;
  if (store_) more["store"] = *store_;
  return Config::Load(config_ ? config_ : Variable("DSLINE_CONFIG"), more);
}

absl::StatusOr<Config> StoreOptions::LoadOffline() const {
  absl::StatusOr<Config> config = Load();
  if (!config.ok() || !data_ || store_ || config->postgresql.url.empty())
    return config;
  return InvalidArgument(
      "the settings name a PostgreSQL store; for the one in a directory, give "
      "--store lmdb:DIR");
}

}  // namespace dsline::cli
