#ifndef DSLINE_GATEWAY_GUARD_DICTIONARY_GUARD_H_
#define DSLINE_GATEWAY_GUARD_DICTIONARY_GUARD_H_

#include <memory>

#include "auth/throttle.h"
#include "backends/dictionary/backend.h"
#include "gateway/guard/guard.h"

// Enforces grants on System Dictionaries.

namespace dsline {

// Runs a call that may check a scope's password, unless the user has been
// guessing too fast.
absl::Status TryScopePassword(auth::Throttle& guesses, const Guard& guard,
                              absl::FunctionRef<absl::Status()> call);

// What an open dictionary needs in order to stay open, beyond some grant in it.
// With `granted_scope`, the user's grant must go on naming the same scope. With
// `for_writers`, the user must keep a right to write.
struct DictionaryOpenTerms {
  bool granted_scope = false;
  bool for_writers = false;
};

// Wraps `path` so that calls which the grants do not allow are refused before
// they reach it, and unreadable attributes are left out when a call asks for
// all attributes. `guesses` must outlive the result.
std::unique_ptr<dictionary::AccessPath> GuardDictionaryPath(
    Guard guard, auth::Throttle& guesses, DictionaryOpenTerms terms,
    std::unique_ptr<dictionary::AccessPath> path);

}  // namespace dsline

#endif  // DSLINE_GATEWAY_GUARD_DICTIONARY_GUARD_H_
