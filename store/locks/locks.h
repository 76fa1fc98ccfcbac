#ifndef DSLINE_STORE_LOCKS_LOCKS_H_
#define DSLINE_STORE_LOCKS_LOCKS_H_

#include <atomic>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "common/deadline.h"
#include "store/locks/lock_manager.h"

// Taking claims. Open modes, locks of every family and reservations all go
// through here, so they hold across gateways, and any deadlock shows.
//
// Claims are served in the order of their arrival, except that a claimant who
// already holds a lock does not queue: those in the queue may be waiting for
// it.

namespace dsline::store {

// Who takes locks, one at a time. Must outlive them.
struct Claimant {
  Claimant();

  // Random, so no other gateway has it.
  const uint64_t id;
  std::atomic<int> locks = 0;
  // How often it has gone from holding no lock to holding one.
  std::atomic<uint64_t> spells = 0;
};

struct ClaimRequest {
  std::string topic;
  std::string terms;
  std::string user;
  // Only for a lock: something that can be waited for.
  Claimant* claimant = nullptr;
  // Whether the caller has a snapshot.
  bool reading = false;
};

// Says why another's claim on the topic excludes the one asked for; OK if it
// does not. It runs under the board's lock.
using Conflict = absl::FunctionRef<absl::Status(const Claim& other)>;

// Keeps a claim until every copy is destroyed. The board must outlive it.
using Hold = std::shared_ptr<const void>;

// Fails with the first conflict.
absl::StatusOr<Hold> TryClaim(ClaimBoard& board, const ClaimRequest& request,
                              Conflict conflict);

// Waits while `patience` lasts. The last to join a circle of waiters fails with
// `deadlock`, and one waiter too many with RESOURCE_EXHAUSTED. The request
// needs its claimant.
absl::StatusOr<Hold> AwaitClaim(ClaimBoard& board, const ClaimRequest& request,
                                Conflict conflict, const Patience& patience,
                                const absl::Status& deadlock);

// Oldest first.
absl::StatusOr<std::vector<Claim>> ListClaims(ClaimBoard& board,
                                              const std::string& topic);

}  // namespace dsline::store

#endif  // DSLINE_STORE_LOCKS_LOCKS_H_
