#ifndef DSLINE_STORE_JOURNALED_STORE_H_
#define DSLINE_STORE_JOURNALED_STORE_H_

#include <filesystem>
#include <memory>

#include "store/store.h"

namespace dsline::store {

// What lies beneath the journals.
class BaseStore : public Store {
 public:
  // How many it has ever committed. This shows up a journal that belongs to a
  // later state of it.
  virtual uint64_t transactions() const = 0;

  // A durable flag that no Reader sees.
  virtual absl::StatusOr<bool> NeedsJournals() = 0;
  virtual absl::Status SetNeedsJournals(bool needs) = 0;
};

// Makes small commits to `base` cheap. A B-tree's commit writes pages all over
// its file and flushes twice. Here a commit is one append to a journal, and is
// read from memory until a checkpoint gives thousands to `base` at once.
//
// The journals are files in `directory`, which nobody else may be using. They
// are gone after a clean end, and replayed after any other. Fails with
// DATA_LOSS if one is missing or damaged.
absl::StatusOr<std::unique_ptr<Store>> WithJournal(
    std::unique_ptr<BaseStore> base, const std::filesystem::path& directory);

}  // namespace dsline::store

#endif  // DSLINE_STORE_JOURNALED_STORE_H_
