#ifndef DSLINE_CLIENTS_IMAGE_LOCK_DESCRIPTORS_H_
#define DSLINE_CLIENTS_IMAGE_LOCK_DESCRIPTORS_H_

#include <string>
#include <vector>

#include "clients/image/layout.h"

namespace dsline::classic {

// A lock that keeps other writers from what it covers.
struct HeldLock {
  bool operator==(const HeldLock&) const = default;

  // nullopt for the database.
  std::optional<int> set;
  // nullopt for the set. Otherwise the entries in which it has exactly `value`.
  std::optional<int> item;
  std::string value;
};

struct Descriptors {
  // HP's array, big-endian. It ends early if the program's is malformed, in
  // such a way that the gateway will say how.
  std::string array;
  // Those that are of this simple kind.
  std::vector<HeldLock> locks;
};

Descriptors ReadDescriptors(const Argument& qualifier, const Layout& layout);

}  // namespace dsline::classic

#endif  // DSLINE_CLIENTS_IMAGE_LOCK_DESCRIPTORS_H_
