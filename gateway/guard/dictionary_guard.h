#ifndef DSLINE_GATEWAY_GUARD_DICTIONARY_GUARD_H_
#define DSLINE_GATEWAY_GUARD_DICTIONARY_GUARD_H_

#include <memory>

#include "backends/dictionary/backend.h"
#include "gateway/guard/guard.h"

namespace dsline {

// Refuses the calls on `path` that the grants do not allow, before they reach
// it, and leaves unreadable attributes out of replies that ask for all.
std::unique_ptr<dictionary::AccessPath> GuardDictionaryPath(
    Guard guard, std::unique_ptr<dictionary::AccessPath> path);

}  // namespace dsline

#endif  // DSLINE_GATEWAY_GUARD_DICTIONARY_GUARD_H_
