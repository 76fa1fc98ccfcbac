#include "store/postgresql/claims.h"

#include <map>
#include <set>

#include "common/secrets.h"
#include "common/status.h"
#include "store/codec.h"

namespace dsline::store::postgresql {
namespace {

constexpr char kLockTopics[] =
    "SELECT pg_advisory_xact_lock(topic) FROM unnest($1::int8[]) AS topic";
constexpr char kWithdrawClaims[] = R"sql(
  WITH gone AS (DELETE FROM dsline_claims WHERE id = ANY($1::int8[]))
  SELECT pg_notify('dsline_' || $2::int8, topic::text) FROM dsline_claims
    WHERE waiting AND topic = ANY($3::int8[]))sql";
// Its last rows have only a fresh id each.
constexpr char kReadClaims[] = R"sql(
  SELECT claim, id, topic FROM dsline_claims WHERE topic = ANY($1::int8[])
  UNION ALL SELECT NULL, nextval('dsline_claim_ids'), NULL
    FROM generate_series(1, $2::int8)
  ORDER BY id)sql";
constexpr char kWriteClaim[] = R"sql(
  INSERT INTO dsline_claims
    VALUES ($1::int8, $2::int8, $3::int8, $4::int8 <> 0, $5)
    ON CONFLICT (id) DO UPDATE
    SET waiting = excluded.waiting, claim = excluded.claim)sql";

std::string EncodeClaim(const Lock& posted) {
  Encoder encoder;
  encoder.Number(posted.id)
      .Number(posted.process)
      .String(posted.user)
      .String(posted.terms)
      .Number<uint8_t>(posted.waiting ? 1 : 0);
  for (const uint64_t blocker : posted.blockers) encoder.Number(blocker);
  return encoder.Take();
}

// From the first column.
Lock ClaimIn(const Rows& rows, int row) {
  Decoder decoder(rows.Bytes(row, 0).value_or(""));
  Lock posted{decoder.Number<uint64_t>(), decoder.Number<uint64_t>(),
              decoder.String(), decoder.String(),
              decoder.Number<uint8_t>() != 0};
  while (!decoder.AtEnd())
    posted.blockers.push_back(decoder.Number<uint64_t>());
  return posted;
}

std::vector<uint64_t> TopicsOf(const std::vector<ClaimRequest*>& requests) {
  std::set<uint64_t> topics;
  for (const ClaimRequest* request : requests) topics.insert(request->topic);
  return {topics.begin(), topics.end()};
}

absl::Status EditClaims(Connection& connection,
                        const std::vector<ClaimRequest*>& edits,
                        uint64_t lease) {
  ASSIGN_OR_RETURN(const Rows rows,
                   connection.Query(kReadClaims, {Int8Array(TopicsOf(edits)),
                                                  Int8(edits.size())}));
  std::map<uint64_t, LockManager::Queue> queues;
  int row = 0;
  for (; row < rows.size() - std::ssize(edits); ++row)
    queues[rows.Number(row, 2)].push_back(ClaimIn(rows, row));
  for (ClaimRequest* edit : edits) {
    LockManager::Queue& queue = queues[edit->topic];
    const LockManager::Queue before = queue;
    const uint64_t fresh = rows.Number(row++, 1);
    if (edit->change) (*edit->change)(queue, fresh);
    if (queue.size() > before.size()) edit->id = fresh;
    for (size_t at = 0; at < queue.size(); ++at) {
      const Lock& posted = queue[at];
      if (at < before.size() && posted == before[at]) continue;
      connection.Queue(kWriteClaim,
                       {Int8(posted.id), Int8(edit->topic), Int8(lease),
                        Int8(posted.waiting ? 1 : 0), EncodeClaim(posted)});
    }
  }
  return absl::OkStatus();
}

}  // namespace

uint64_t TopicOf(const std::string& resource, int32_t lock_class) {
  return Decoder(Fingerprint("", absl::StrCat(lock_class, " ", resource)))
             .Number<uint64_t>() >>
         1;
}

absl::Status ChangeClaims(Connection& connection,
                          const std::vector<ClaimRequest*>& requests,
                          uint64_t lease, int32_t lock_class) {
  std::vector<ClaimRequest*> edits;
  std::vector<ClaimRequest*> withdrawals;
  std::vector<uint64_t> withdrawn;
  for (ClaimRequest* request : requests) {
    (request->change ? edits : withdrawals).push_back(request);
    if (!request->change) withdrawn.push_back(request->id);
  }
  connection.Queue("BEGIN");
  // In order, so that gateways cannot deadlock. A withdrawal needs the lock
  // too, so that it sees one who is about to wait.
  connection.Queue(kLockTopics, {Int8Array(TopicsOf(requests))});
  if (!withdrawals.empty())
    connection.Queue(kWithdrawClaims,
                     {Int8Array(withdrawn), Int8(int64_t{lock_class}),
                      Int8Array(TopicsOf(withdrawals))});
  if (!edits.empty()) RETURN_IF_ERROR(EditClaims(connection, edits, lease));
  return connection.Query("COMMIT").status();
}

absl::StatusOr<std::vector<Lock>> ReadContestedClaims(Connection& connection) {
  ASSIGN_OR_RETURN(
      const Rows rows,
      connection.Query("SELECT claim FROM dsline_claims WHERE topic IN "
                       "(SELECT topic FROM dsline_claims WHERE waiting)"));
  std::vector<Lock> locks;
  locks.reserve(rows.size());
  for (int row = 0; row < rows.size(); ++row)
    locks.push_back(ClaimIn(rows, row));
  return locks;
}

}  // namespace dsline::store::postgresql
