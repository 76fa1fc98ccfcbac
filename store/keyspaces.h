#ifndef DSLINE_STORE_KEYSPACES_H_
#define DSLINE_STORE_KEYSPACES_H_

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "store/store.h"

// A space is a range of keys that holds one data set, file or dictionary. A
// root record names its spaces by number, so a change too large for one
// transaction can fill new spaces out of sight and then switch to them at once.

namespace dsline::store {

// Never 0, and never reused.
using SpaceId = uint32_t;

// What every key of the space starts with.
std::string SpacePrefix(SpaceId space);

absl::StatusOr<SpaceId> NewSpace(Writer& writer);

// The highest that has been given out.
absl::StatusOr<uint64_t> LastSpace(Reader& reader);

// Those that are being filled, or are to be deleted.
absl::StatusOr<std::vector<SpaceId>> UnusedSpaces(Reader& reader);

// As ForEach() over the whole store, but passing over the unused spaces, where
// damage does no harm.
absl::Status ForEachInUse(Reader& reader,
                          absl::FunctionRef<absl::Status(const Item&)> visit);

// The space that `key` is in, or 0.
SpaceId SpaceOf(absl::string_view key);

// Deletes the spaces that a crash left unused, but none that a Staging of any
// gateway is filling.
absl::Status SweepSpaces(Store& store);

// One switch from old spaces to new. Whichever lose, the new ones if Commit()
// never succeeds and the replaced ones if it does, are deleted with this
// object, or after a crash by SweepSpaces(). Not thread-safe.
class Staging {
 public:
  explicit Staging(Store& store) : store_(store) {}
  ~Staging();
  Staging(const Staging&) = delete;
  Staging& operator=(const Staging&) = delete;

  // A new empty space, to be filled in any number of transactions.
  absl::StatusOr<SpaceId> Add();

  // A new space with the contents of `original`, which nobody may be writing.
  absl::StatusOr<SpaceId> AddCopyOf(SpaceId original);

  // Marks a space as one that the switch leaves behind.
  void Retire(SpaceId space) { retired_.push_back(space); }

  // Runs `switch_roots` as one transaction that also keeps the new spaces and
  // gives up the retired ones. It may call Retire(). Call once.
  absl::Status Commit(absl::FunctionRef<absl::Status(Writer&)> switch_roots);

 private:
  Store& store_;
  std::vector<SpaceId> added_;
  std::vector<SpaceId> retired_;
  // A claim on each added space.
  std::vector<std::shared_ptr<const void>> holds_;
};

}  // namespace dsline::store

#endif  // DSLINE_STORE_KEYSPACES_H_
