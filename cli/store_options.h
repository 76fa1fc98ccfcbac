#ifndef DSLINE_CLI_STORE_OPTIONS_H_
#define DSLINE_CLI_STORE_OPTIONS_H_

#include "absl/status/statusor.h"
#include "cli/command.h"
#include "gateway/config.h"

namespace dsline::cli {

// The flags of a command that opens a store itself.
class StoreOptions {
 public:
  explicit StoreOptions(Command command);

  bool names_store() const { return data_ || store_; }
  bool given() const { return names_store() || config_; }

  // Loads the settings, with these flags and `more` overriding the file.
  absl::StatusOr<Config> Load(Config::Flags more = {}) const;

  // Like Load(), for a command where --data can only mean the store in that
  // directory. Fails with INVALID_ARGUMENT if --data is given without --store
  // while the settings name a PostgreSQL store.
  absl::StatusOr<Config> LoadOffline() const;

 private:
  const OptionalText& data_;
  const OptionalText& store_;
  const OptionalText& config_;
};

}  // namespace dsline::cli

#endif  // DSLINE_CLI_STORE_OPTIONS_H_
