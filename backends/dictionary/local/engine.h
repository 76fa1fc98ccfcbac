#ifndef DSLINE_BACKENDS_DICTIONARY_LOCAL_ENGINE_H_
#define DSLINE_BACKENDS_DICTIONARY_LOCAL_ENGINE_H_

#include <memory>
#include <string>

#include "backends/committer.h"
#include "backends/dictionary/backend.h"
#include "backends/open_modes.h"
#include "common/clock.h"
#include "store/store.h"

namespace dsline::dictionary {

// What SDINIT asks for.
struct InitOptions {
  std::string administrator_scope;
  std::string password;
  std::string version;
  int32_t language = 0;
};

// System Dictionaries in this gateway's own store.
class LocalEngine final : public Backend {
 public:
  LocalEngine(const Committer& committer, Clock clock)
      : committer_(committer),
        store_(committer.store()),
        clock_(std::move(clock)),
        open_modes_(store_.locks()) {}

  absl::StatusOr<OpenPath> Open(const Process& process,
                                absl::string_view database,
                                const v1::SdOpenRequest& request,
                                const GrantedScope& granted) override;
  absl::StatusOr<std::unique_ptr<TableSource>> OpenTables(
      absl::string_view database, const GrantedScope& granted) override;

  // Fails with ALREADY_EXISTS or INVALID_ARGUMENT.
  absl::Status Create(absl::string_view database, const InitOptions& options);

 private:
  const Committer& committer_;
  store::Store& store_;
  const Clock clock_;
  OpenModes open_modes_;
};

}  // namespace dsline::dictionary

#endif  // DSLINE_BACKENDS_DICTIONARY_LOCAL_ENGINE_H_
