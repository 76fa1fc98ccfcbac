#include "store/locks/locks.h"

#include <algorithm>

#include "absl/container/flat_hash_map.h"
#include "common/secrets.h"
#include "common/status.h"
#include "store/codec.h"

namespace dsline::store {
namespace {

struct Posted {
  ~Posted() {
    if (id != 0) board.Withdraw(topic, id);
    if (holder != nullptr) --holder->locks;
  }

  ClaimBoard& board;
  const std::string topic;
  uint64_t id = 0;
  Claimant* holder = nullptr;
};

// One try for a claim, or several.
class Attempt {
 public:
  Attempt(ClaimBoard& board, const ClaimRequest& request, Conflict conflict)
      : request_(request),
        conflict_(conflict),
        queues_(request.claimant == nullptr || request.claimant->locks == 0),
        posted_(new Posted{board, request.topic}) {}

  // With `stay`, a claim that cannot be had is left waiting.
  absl::Status Make(bool stay) {
    uint64_t id = posted_->id;
    const auto change = [&](ClaimBoard::Topic& claims, uint64_t fresh) {
      std::vector<uint64_t> blockers = FindBlockers(claims, stay);
      if (!stay && !refusal_.ok()) return;
      if (id == 0) {
        id = fresh;
        claims.push_back({id, request_.claimant ? request_.claimant->id : 0,
                          request_.user, request_.terms});
      }
      const auto own =
          std::find_if(claims.begin(), claims.end(),
                       [&](const Claim& claim) { return claim.id == id; });
      lost_ = own == claims.end();
      if (lost_) return;
      own->waiting = !refusal_.ok();
      own->blockers = std::move(blockers);
    };
    ASSIGN_OR_RETURN(seen_, posted_->board.Edit(request_.topic, change));
    posted_->id = id;
    return lost_ ? Unavailable("the gateway has lost its locks")
                 : absl::OkStatus();
  }

  const absl::Status& refusal() const { return refusal_; }
  // One that holds nothing keeps nobody waiting for good.
  bool can_deadlock() const { return !queues_; }
  uint64_t id() const { return posted_->id; }

  bool AwaitWithdrawal() const {
    return posted_->board.AwaitWithdrawal(request_.topic, seen_,
                                          kInterruptionCheck);
  }

  Hold Keep() {
    posted_->holder = request_.claimant;
    if (request_.claimant != nullptr && ++request_.claimant->locks == 1)
      ++request_.claimant->spells;
    return posted_;
  }

 private:
  std::vector<uint64_t> FindBlockers(const ClaimBoard::Topic& claims,
                                     bool stay) {
    refusal_ = absl::OkStatus();
    std::vector<uint64_t> blockers;
    for (const bool waiting : {false, true}) {
      for (const Claim& other : claims) {
        if (waiting && (!queues_ || other.id == posted_->id)) break;
        if (other.waiting != waiting) continue;
        const absl::Status verdict = conflict_(other);
        if (verdict.ok()) continue;
        refusal_.Update(verdict);
        if (!stay || !can_deadlock()) return blockers;
        blockers.push_back(other.id);
      }
    }
    return blockers;
  }

  const ClaimRequest& request_;
  const Conflict conflict_;
  const bool queues_;
  const std::shared_ptr<Posted> posted_;
  absl::Status refusal_;
  uint64_t seen_ = 0;
  bool lost_ = false;
};

// Whether the waiting claim `last` is in a circle whose other claims are older.
bool ClosesCircle(const std::vector<Claim>& claims, uint64_t last) {
  absl::flat_hash_map<uint64_t, uint64_t> process_of;
  absl::flat_hash_map<uint64_t, const Claim*> wait_of;
  for (const Claim& claim : claims) {
    process_of[claim.id] = claim.process;
    if (claim.waiting && claim.id <= last) wait_of[claim.process] = &claim;
  }
  const uint64_t self = process_of[last];
  std::vector<uint64_t> to_visit = {self};
  while (!to_visit.empty()) {
    const auto wait = wait_of.extract(to_visit.back());
    to_visit.pop_back();
    if (wait.empty()) continue;
    for (const uint64_t blocker : wait.mapped()->blockers) {
      if (!process_of.contains(blocker)) continue;
      if (process_of[blocker] == self) return true;
      to_visit.push_back(process_of[blocker]);
    }
  }
  return false;
}

absl::Status TooManyWaiters(const Quota& quota) {
  return ResourceExhausted(quota.most(),
                           " calls are already waiting for locks");
}

}  // namespace

Claimant::Claimant() : id(Decoder(RandomBytes(sizeof id)).Number<uint64_t>()) {}

absl::StatusOr<Hold> TryClaim(ClaimBoard& board, const ClaimRequest& request,
                              Conflict conflict) {
  Attempt attempt(board, request, conflict);
  RETURN_IF_ERROR(attempt.Make(/*stay=*/false));
  RETURN_IF_ERROR(attempt.refusal());
  return attempt.Keep();
}

absl::StatusOr<Hold> AwaitClaim(ClaimBoard& board, const ClaimRequest& request,
                                Conflict conflict, const Patience& patience,
                                const absl::Status& deadlock) {
  Attempt attempt(board, request, conflict);
  RETURN_IF_ERROR(attempt.Make(/*stay=*/true));
  if (attempt.refusal().ok()) return attempt.Keep();
  const Quota::Ticket waiter = board.waiters.Take();
  if (waiter == nullptr) return TooManyWaiters(board.waiters);
  const Quota::Ticket reader =
      request.reading ? board.reading_waiters.Take() : nullptr;
  if (request.reading && reader == nullptr)
    return TooManyWaiters(board.reading_waiters);
  while (!attempt.refusal().ok()) {
    if (attempt.can_deadlock()) {
      ASSIGN_OR_RETURN(const auto contested, board.Contested());
      if (ClosesCircle(contested, attempt.id())) return deadlock;
    }
    const bool changed = attempt.AwaitWithdrawal();
    RETURN_IF_ERROR(patience.Check());
    // Blockers can also arrive, and a circle may run through them.
    if (changed || attempt.can_deadlock())
      RETURN_IF_ERROR(attempt.Make(/*stay=*/true));
  }
  return attempt.Keep();
}

absl::StatusOr<std::vector<Claim>> ListClaims(ClaimBoard& board,
                                              const std::string& topic) {
  std::vector<Claim> listed;
  RETURN_IF_ERROR(board
                      .Edit(topic, [&](ClaimBoard::Topic& claims,
                                       uint64_t) { listed = claims; })
                      .status());
  return listed;
}

}  // namespace dsline::store
