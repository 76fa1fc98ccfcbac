#ifndef DSLINE_BACKENDS_IMAGE_LOCAL_ENGINE_STATE_H_
#define DSLINE_BACKENDS_IMAGE_LOCAL_ENGINE_STATE_H_

#include "backends/committer.h"
#include "backends/image/local/master_cache.h"
#include "backends/image/local/storage/root.h"
#include "backends/image/local/transactions/lock_table.h"
#include "backends/open_modes.h"
#include "store/store.h"

namespace dsline::image {

// What all the access paths to local databases share. Each member is
// thread-safe.
struct EngineState {
  explicit EngineState(const Committer& given)
      : committer(given),
        store(committer.store()),
        roots(store),
        open_modes(store.locks()),
        locks(store.locks()) {}

  const Committer& committer;
  store::Store& store;
  Roots roots;
  OpenModes open_modes;
  LockTable locks;
  MasterCache masters;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_LOCAL_ENGINE_STATE_H_
