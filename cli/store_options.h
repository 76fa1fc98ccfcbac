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

  // The settings, with these flags and `more` over them.
  absl::StatusOr<Config> Load(Config::Flags more = {}) const;

  // The same for a command to which --data can only mean the store there.
  absl::StatusOr<Config> LoadOffline() const;

 private:
  const OptionalText& data_;
  const OptionalText& store_;
  const OptionalText& config_;
};

}  // namespace dsline::cli

#endif  // DSLINE_CLI_STORE_OPTIONS_H_
