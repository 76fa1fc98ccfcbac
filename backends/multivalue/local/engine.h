#ifndef DSLINE_BACKENDS_MULTIVALUE_LOCAL_ENGINE_H_
#define DSLINE_BACKENDS_MULTIVALUE_LOCAL_ENGINE_H_

#include <memory>

#include "backends/multivalue/backend.h"
#include "backends/multivalue/local/import.h"
#include "store/store.h"

namespace dsline::multivalue {

// MultiValue accounts in this gateway's own store. Items are selected in the
// byte order of their ids.
class LocalEngine final : public Backend {
 public:
  explicit LocalEngine(store::Store& store) : store_(store) {}

  absl::StatusOr<std::unique_ptr<Account>> Open(
      absl::string_view account) override;

  absl::StatusOr<std::unique_ptr<Import>> StartImport(
      const v1::AccountImportStart& options) {
    return Import::Start(store_, options);
  }

 private:
  store::Store& store_;
};

}  // namespace dsline::multivalue

#endif  // DSLINE_BACKENDS_MULTIVALUE_LOCAL_ENGINE_H_
