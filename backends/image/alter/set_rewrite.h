#ifndef DSLINE_BACKENDS_IMAGE_ALTER_SET_REWRITE_H_
#define DSLINE_BACKENDS_IMAGE_ALTER_SET_REWRITE_H_

#include <filesystem>

#include "absl/functional/function_ref.h"
#include "backends/image/alter/entry_conversion.h"
#include "store/store.h"

namespace dsline::image {

struct SetRewrite {
  // Fills the set's empty keyspace in `staged` from the old set, with the same
  // record numbers and free list. Its masters must be in `staged` already, and
  // automatic ones get the keys that they lack. Keys that collide, or that a
  // manual master lacks, are noted in `offences`.
  absl::Status Run() const;

  store::Store& store;
  const Alteration& plan;
  const Root& staged;
  int set;
  const EntryConversion& conversion;
  Offences& offences;
  const std::filesystem::path& spool_directory;
  // Called between transactions, with the number of further entries done. The
  // rewrite stops if it fails.
  absl::FunctionRef<absl::Status(int64_t)> report;
};

}  // namespace dsline::image

#endif  // DSLINE_BACKENDS_IMAGE_ALTER_SET_REWRITE_H_
