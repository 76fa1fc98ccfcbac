#include "gateway/log/change_stream.h"

#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/time/clock.h"
#include "backends/change_log.h"
#include "gateway/gateway.h"
#include "gateway/log/change_selector.h"
#include "gateway/log/commit_message.h"
#include "store/log/commit_log.h"

namespace dsline {
namespace {

using store::log::Commit;
using store::log::Extent;
using store::log::Position;

absl::StatusOr<Position> FindStart(store::Reader& snapshot,
                                   const v1::ReadChangesRequest& request) {
  ASSIGN_OR_RETURN(const Extent extent, Extent::Read(snapshot));
  const std::string& from = request.from();
  if (request.snapshot() || from == "now") return extent.head;
  if (!request.since().empty()) {
    ASSIGN_OR_RETURN(const absl::Time since,
                     store::log::ParseTimestamp(request.since()));
    if (extent.tail.commit == 0 || since > extent.tail.time)
      return store::log::LastBefore(snapshot, since);
    return absl::OutOfRangeError(
        absl::StrCat("the log keeps only what came after ",
                     extent.tail.Describe(), "; give a later time, or none"));
  }
  if (from.empty()) return extent.tail;
  if (const std::optional<Position> position = Position::Parse(from)) {
    RETURN_IF_ERROR(store::log::CheckPosition(snapshot, *position));
    return *position;
  }
  uint64_t number = 0;
  if (!IsDigits(from) || !absl::SimpleAtoi(from, &number))
    return InvalidArgument(Quote(from),
                           " is no position; give one that the stream has "
                           "sent, a commit's number, or now");
  if (number > extent.head.commit)
    return FailedPrecondition("there is no commit ", number, "; the last is ",
                              extent.head.commit);
  RETURN_IF_ERROR(extent.CheckKeptAfter(number));
  return store::log::PositionOf(snapshot, number);
}

class ChangeStream {
 public:
  ChangeStream(Gateway& gateway, const Caller& caller,
               const v1::ReadChangesRequest& request,
               Send<v1::ReadChangesResponse> send)
      : gateway_(gateway),
        caller_(caller),
        request_(request),
        send_(send),
        selector_(request),
        memory_(caller.memory) {}

  absl::Status Run() {
    constexpr absl::Duration kHeartbeat = absl::Milliseconds(900);
    RETURN_IF_ERROR(Begin());
    while (true) {
      RETURN_IF_ERROR(SendReady());
      caller_.call->grants().Clear();
      memory_.Release();
      if (position_.commit >= last_commit_) break;
      if (next_part_ == 0 && absl::Now() - position_sent_at_ >= kHeartbeat)
        RETURN_IF_ERROR(SendPosition());
      RETURN_IF_ERROR(caller_.deadline.Check());
      ASSIGN_OR_RETURN(const bool has_more, HasMore());
      if (has_more) {
        RETURN_IF_ERROR(ReadBatch());
      } else if (gateway_.clock() > until_ + kHeartbeat) {
        break;
      } else {
        absl::SleepFor(kInterruptionCheck);
      }
    }
    return position_sent_ == position_.commit ? absl::OkStatus()
                                              : SendPosition();
  }

 private:
  absl::StatusOr<std::unique_ptr<ChangeGuard>> NewGuard() const {
    ASSIGN_OR_RETURN(auto snapshot, gateway_.store->Snapshot());
    // After the snapshot, so that the grants are no older than its changes.
    ASSIGN_OR_RETURN(auth::Principal principal,
                     gateway_.directory.Refresh(caller_.principal));
    return std::make_unique<ChangeGuard>(
        gateway_.directory, std::move(principal), std::move(snapshot),
        caller_.call->grants());
  }

  absl::Status Begin() {
    if (!request_.from().empty() + request_.snapshot() +
            !request_.since().empty() >
        1)
      return InvalidArgument("give only one of from, snapshot and since");
    if (!request_.until().empty()) {
      ASSIGN_OR_RETURN(until_, store::log::ParseTimestamp(request_.until()));
    }
    ASSIGN_OR_RETURN(const auto guard, NewGuard());
    const auth::User& user = caller_.principal.user();
    RETURN_IF_ERROR(selector_.Resolve(gateway_.router,
                                      caller_.session != nullptr
                                          ? caller_.session->LogonOf(user)
                                          : user.logon,
                                      *guard));
    ASSIGN_OR_RETURN(position_, FindStart(guard->snapshot(), request_));
    ASSIGN_OR_RETURN(const Extent extent, Extent::Read(guard->snapshot()));
    if (!request_.follow()) last_commit_ = extent.head.commit;
    if (request_.snapshot()) {
      RETURN_IF_ERROR(selector_.SelectSnapshot(*guard, [&](v1::Change& row) {
        RETURN_IF_ERROR(Add(row, position_, {}));
        return SendReady();
      }));
    }
    *piece_.mutable_commit() = ToMessage(position_);
    if (!request_.snapshot()) piece_.clear_commit();
    EndTransaction();
    // The tail can be trimmed at any moment, so its commits are read at once.
    return request_.snapshot() ? absl::OkStatus() : ReadBatch(*guard);
  }

  absl::StatusOr<bool> HasMore() const {
    ASSIGN_OR_RETURN(const auto bytes,
                     gateway_.store->Latest(store::log::kHeadKey));
    // ReadBatch() says what is wrong.
    if (!bytes) return true;
    ASSIGN_OR_RETURN(const Position head, Position::Decode(*bytes));
    return head.commit != position_.commit || head.tag != position_.tag;
  }

  absl::Status ReadBatch() {
    ASSIGN_OR_RETURN(const auto guard, NewGuard());
    RETURN_IF_ERROR(selector_.CheckStillAllowed(*guard));
    // PostgreSQL can have been recovered to an earlier moment meanwhile.
    RETURN_IF_ERROR(store::log::CheckPosition(guard->snapshot(), position_));
    return ReadBatch(*guard);
  }

  absl::Status ReadBatch(ChangeGuard& guard) {
    budget_ = kStreamPiece;
    return store::log::ForEachCommit(
        guard.snapshot(), position_.commit,
        [&](const Commit& commit) -> absl::StatusOr<bool> {
          if (commit.position.time > until_) last_commit_ = position_.commit;
          if (position_.commit >= last_commit_) return false;
          Spend(/*bytes=*/32);
          const uint32_t parts =
              selector_.Wants(commit.author) ? commit.parts : 0;
          while (next_part_ < parts) {
            RETURN_IF_ERROR(ReadPart(guard, commit, next_part_++));
            if (budget_ == 0 && next_part_ < parts) return false;
          }
          next_part_ = 0;
          position_ = commit.position;
          if (!piece_.changes().empty()) EndTransaction();
          return budget_ > 0;
        });
  }

  absl::Status ReadPart(ChangeGuard& guard, const Commit& commit,
                        uint32_t number) {
    // Typed values take far more room than stored bytes.
    constexpr size_t kGrowth = 8;
    ASSIGN_OR_RETURN(const std::string part,
                     store::log::ReadPart(guard.snapshot(), commit, number));
    if (part.size() > kStreamPiece / 2)
      RETURN_IF_ERROR(memory_.Cover(kGrowth * part.size()));
    Spend(part.size());
    return ForEachLogRecord(part, [&](stored::LogRecord& record) {
      return selector_.Select(
          guard, commit.position.commit, record, [&](v1::Change& change) {
            return Add(change, commit.position, commit.author);
          });
    });
  }

  void Spend(size_t bytes) { budget_ -= std::min(budget_, bytes); }

  // A full piece waits for the next change, so that the piece which gets the
  // transaction's position is never empty.
  absl::Status Add(v1::Change& change, const Position& position,
                   const store::log::Author& author) {
    const size_t size = change.ByteSizeLong() + kBytesAroundRow;
    RETURN_IF_ERROR(CheckRowSize(size));
    if (piece_bytes_ > 0 && piece_bytes_ + size > kStreamPiece) EndPiece();
    if (piece_bytes_ == 0)
      *piece_.mutable_commit() = ToMessage(position, author);
    piece_bytes_ += size;
    *piece_.add_changes() = std::move(change);
    return absl::OkStatus();
  }

  void EndPiece() {
    ready_.push_back(std::exchange(piece_, {}));
    piece_bytes_ = 0;
  }

  void EndTransaction() {
    piece_.set_position(position_.ToString());
    position_sent_ = position_.commit;
    position_sent_at_ = absl::Now();
    EndPiece();
  }

  absl::Status SendPosition() {
    EndTransaction();
    return SendReady();
  }

  absl::Status SendReady() {
    for (const v1::ReadChangesResponse& piece : std::exchange(ready_, {}))
      RETURN_IF_ERROR(send_(piece));
    return absl::OkStatus();
  }

  Gateway& gateway_;
  const Caller& caller_;
  const v1::ReadChangesRequest& request_;
  const Send<v1::ReadChangesResponse> send_;
  ChangeSelector selector_;
  Shares::Portion memory_;

  // Where the stream ends.
  uint64_t last_commit_ = UINT64_MAX;
  absl::Time until_ = absl::InfiniteFuture();

  // The log has been read up to here, and the commit that follows up to this
  // part.
  Position position_;
  uint32_t next_part_ = 0;
  // How many more bytes of the log the present batch may read.
  size_t budget_ = 0;

  v1::ReadChangesResponse piece_;
  size_t piece_bytes_ = 0;
  std::vector<v1::ReadChangesResponse> ready_;
  uint64_t position_sent_ = 0;
  absl::Time position_sent_at_;
};

}  // namespace

absl::Status StreamChanges(Gateway& gateway, const Caller& caller,
                           const v1::ReadChangesRequest& request,
                           Send<v1::ReadChangesResponse> send) {
  return ChangeStream(gateway, caller, request, send).Run();
}

}  // namespace dsline
