#ifndef DSLINE_GATEWAY_GUARD_DICTIONARY_GUARD_H_
#define DSLINE_GATEWAY_GUARD_DICTIONARY_GUARD_H_

#include <memory>

#include "auth/throttle.h"
#include "backends/dictionary/backend.h"
#include "gateway/guard/guard.h"

namespace dsline {

// Runs a call that may check a scope's password, unless the user has been
// guessing too fast.
absl::Status TryScopePassword(auth::Throttle& guesses, const Guard& guard,
                              absl::FunctionRef<absl::Status()> call);

// What an open rests on, beyond some grant in the dictionary.
struct DictionaryOpenTerms {
  bool granted_scope = false;
  bool for_writers = false;
};

// Refuses the calls on `path` that the grants do not allow, before they reach
// it, and leaves unreadable attributes out of replies that ask for all.
// `guesses` must outlive the result.
std::unique_ptr<dictionary::AccessPath> GuardDictionaryPath(
    Guard guard, auth::Throttle& guesses, DictionaryOpenTerms terms,
    std::unique_ptr<dictionary::AccessPath> path);

}  // namespace dsline

#endif  // DSLINE_GATEWAY_GUARD_DICTIONARY_GUARD_H_
