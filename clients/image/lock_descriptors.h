#ifndef DSLINE_CLIENTS_IMAGE_LOCK_DESCRIPTORS_H_
#define DSLINE_CLIENTS_IMAGE_LOCK_DESCRIPTORS_H_

#include <string>
#include <vector>

#include "clients/image/layout.h"

// Converts the array of lock descriptors that a program passes to DBLOCK.

namespace dsline::classic {

// A lock that the program holds. It keeps other writers from what it covers,
// which makes reading ahead safe there.
struct HeldLock {
  bool operator==(const HeldLock&) const = default;

  // nullopt for a lock on the whole database.
  std::optional<int> set;
  // nullopt for a lock on the whole set. Otherwise the lock covers the entries
  // in which this item equals `value`.
  std::optional<int> item;
  std::string value;
};

struct Descriptors {
  // The descriptor array in HP's layout, big-endian. If the program's array is
  // malformed, this copy ends at the fault, so that the gateway reports the
  // right condition.
  std::string array;
  // The descriptors that a HeldLock can express; ranges are left out.
  std::vector<HeldLock> locks;
};

Descriptors ReadDescriptors(const Argument& qualifier, const Layout& layout);

}  // namespace dsline::classic

#endif  // DSLINE_CLIENTS_IMAGE_LOCK_DESCRIPTORS_H_
