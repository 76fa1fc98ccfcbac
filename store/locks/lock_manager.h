#ifndef DSLINE_STORE_LOCKS_LOCK_MANAGER_H_
#define DSLINE_STORE_LOCKS_LOCK_MANAGER_H_

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "common/quota.h"

namespace dsline::store {

// An open, a lock or a reservation that somebody holds or waits for.
struct Claim {
  bool operator==(const Claim&) const = default;

  // Later claims have higher ones.
  uint64_t id = 0;
  // The Claimant's id, or 0.
  uint64_t process = 0;
  std::string user;
  // What is claimed, in a form that only the topic's users know.
  std::string terms;
  bool waiting = false;
  // The ids of the claims in its topic that it waits for.
  std::vector<uint64_t> blockers;
};

// Where all the gateways of one store see each other's claims. A claim ends
// with its gateway. claims.h has the rules. Thread-safe.
class ClaimBoard {
 public:
  // The claims on one thing, oldest first.
  using Topic = std::vector<Claim>;
  // May change the caller's own claims, and add one with the id `fresh`.
  using Change = absl::FunctionRef<void(Topic& claims, uint64_t fresh)>;

  virtual ~ClaimBoard() = default;

  // Runs `change` with the topic to itself. Gives a number for
  // AwaitWithdrawal().
  virtual absl::StatusOr<uint64_t> Edit(const std::string& topic,
                                        Change change) = 0;

  virtual void Withdraw(const std::string& topic, uint64_t id) = 0;

  // Waits up to `time`. False only if no claim has left the topic since the
  // Edit() that gave `seen`. The caller must have a claim there.
  virtual bool AwaitWithdrawal(const std::string& topic, uint64_t seen,
                               absl::Duration time) = 0;

  // The claims of every topic in which one is waiting, as of one moment.
  virtual absl::StatusOr<std::vector<Claim>> Contested() = 0;

  // This gateway's calls that wait for a claim, and those of them that keep a
  // snapshot meanwhile, which they must not do with all that a store has.
  Quota waiters{2000};
  Quota reading_waiters{2000};
};

// For a store that has one gateway.
std::unique_ptr<ClaimBoard> NewMemoryBoard();

}  // namespace dsline::store

#endif  // DSLINE_STORE_LOCKS_LOCK_MANAGER_H_
