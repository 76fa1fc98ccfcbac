#include "gateway/sessions/session_manager.h"

#include <algorithm>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/match.h"
#include "common/log.h"
#include "common/memory_limit.h"
#include "common/secrets.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline {
namespace {

constexpr size_t kTokenBytes = 24;

// The store never holds a token itself.
std::string KeyOf(absl::string_view token) { return Fingerprint("", token); }

// Hashes are salted, so a user added again under the name has another.
absl::string_view PasswordMark(const auth::User& user) {
  constexpr size_t kSize = 16;
  return absl::string_view(user.password_hash)
      .substr(std::max(user.password_hash.size(), kSize) - kSize);
}

absl::Status PinnedElsewhere() {
  return Aborted(
      "this session has a transaction or file equations on another gateway, or "
      "lost them with its gateway; call that one, or sign in again");
}

}  // namespace

absl::StatusOr<Session::Turn> Caller::TakeTurn() const {
  if (session != nullptr) return session->TakeTurn(deadline);
  return NoSession();
}

SessionManager::SessionManager(const Committer& committer,
                               auth::Directory& directory, Shares& memory,
                               Clock clock, Limits limits)
    : committer_(committer),
      store_(committer.store()),
      directory_(directory),
      clock_(std::move(clock)),
      limits_(limits),
      memory_(memory),
      places_(limits.sessions,
              {.unit = "sessions", .setting = "max_sessions"}) {
  if (store_.shared()) {
    shared_.emplace(store_);
    ScatterHandleNumbers();
  }
  sweeper_ = std::thread([this] {
    while (!stopping_.WaitForNotificationWithTimeout(absl::Seconds(1))) {
      CatchOutOfMemory([this] {
        Sweep();
        return absl::OkStatus();
      }).IgnoreError();
    }
  });
}

SessionManager::~SessionManager() {
  stopping_.Notify();
  sweeper_.join();
  for (const auto& [key, record] : Records(/*only_shared=*/false)) EndHere(key);
}

size_t SessionManager::count() {
  const absl::MutexLock lock(&mutex_);
  return entries_.size();
}

SessionRecord SessionManager::NewRecord(const auth::User& user,
                                        const std::string& origin) const {
  const absl::Time now = clock_();
  return {.user = user.name,
          .password_mark = std::string(PasswordMark(user)),
          .origin = origin,
          .started = now,
          .last_call = now};
}

absl::StatusOr<std::shared_ptr<SessionManager::Entry>> SessionManager::Add(
    const std::string& key, const auth::User& user, const SessionRecord& record,
    bool shared) {
  if (const auto found = entries_.find(key); found != entries_.end())
    return found->second;
  auto place = std::make_unique<Shares::Portion>(
      Shares::Holder{&places_, user.name, user.administrator});
  RETURN_IF_ERROR(place->Cover(1));
  Session::Pin pin;
  if (shared)
    pin = [this](const Session& session, bool pinned) {
      return Pin(session, pinned);
    };
  return entries_[key] = std::make_shared<Entry>(Entry{
             std::make_shared<Session>(
                 committer_, directory_,
                 Shares::Holder{&memory_, user.name, user.administrator}, key,
                 user, record.logon_group, record.started, std::move(pin)),
             record, shared, 0, std::move(place)});
}

void SessionManager::NoteAccess(
    Entry& entry, const std::shared_ptr<const auth::AccessList>& list) const {
  if (std::exchange(entry.access, list) == list) return;
  if (!entry.session->review_due()) entry.access_changed = clock_();
  entry.session->NoteAccessChange();
}

std::shared_ptr<Session> SessionManager::Use(
    const std::shared_ptr<Entry>& entry) {
  ++entry->calls_in_progress;
  return {entry->session.get(), [this, entry](Session*) {
            const absl::MutexLock lock(&mutex_);
            --entry->calls_in_progress;
            entry->record.last_call = clock_();
          }};
}

absl::StatusOr<std::string> SessionManager::Start(
    const auth::User& user, const std::string& origin,
    const std::string& logon_group) {
  std::string token = RandomToken(kTokenBytes);
  const std::string key = KeyOf(token);
  SessionRecord record = NewRecord(user, origin);
  record.logon_group = logon_group;
  // The shared record first, since the sweep ends a session that it lacks.
  if (shared_) {
    RETURN_IF_ERROR(
        Shares::Portion({&places_, user.name, user.administrator}).Cover(1));
    RETURN_IF_ERROR(
        shared_->Change({key}, [&](const std::string&, auto& stored) {
          stored = record;
          return absl::OkStatus();
        }));
  }
  const absl::MutexLock lock(&mutex_);
  RETURN_IF_ERROR(Add(key, user, record, shared_.has_value()).status());
  return token;
}

absl::StatusOr<Caller> SessionManager::Resume(absl::string_view token) {
  const std::string key = KeyOf(token);
  std::optional<SessionRecord> stored;
  if (shared_) {
    RETURN_IF_ERROR(store_.CheckLocks());
    ASSIGN_OR_RETURN(stored, shared_->Find(key));
    if (!stored) return SessionEnded();
  }
  ASSIGN_OR_RETURN(const auto list, directory_.Current());
  const absl::MutexLock lock(&mutex_);
  const auto found = entries_.find(key);
  std::shared_ptr<Entry> entry =
      found != entries_.end() ? found->second : nullptr;
  if (stored && stored->pinned_to != 0 &&
      (entry == nullptr ||
       stored->pinned_to != entry->session->lock_owner().id))
    return PinnedElsewhere();
  if (entry == nullptr) {
    if (!stored || IsStale(*stored, *list)) return SessionEnded();
    ASSIGN_OR_RETURN(entry, Add(key, *list->FindUser(stored->user), *stored,
                                /*shared=*/true));
  }
  absl::Time& last_call = entry->record.last_call;
  if (stored) last_call = std::max(last_call, stored->last_call);
  if (entry->calls_in_progress > 0) last_call = clock_();
  if (IsStale(entry->record, *list)) return SessionEnded();
  NoteAccess(*entry, list);
  return Caller{{list, *list->FindUser(entry->record.user)}, Use(entry)};
}

absl::Status SessionManager::Pin(const Session& session, bool pinned) {
  const uint64_t own = session.lock_owner().id;
  return shared_->Change(
      {session.key()}, [&](const std::string&, auto& record) {
        if (!record) return SessionEnded();
        if (record->pinned_to != 0 && record->pinned_to != own)
          return PinnedElsewhere();
        record->pinned_to = pinned ? own : 0;
        return absl::OkStatus();
      });
}

absl::Status SessionManager::End(const Session& session) {
  return EndEverywhere(session.key());
}

absl::Status SessionManager::EndById(absl::string_view id) {
  ASSIGN_OR_RETURN(const SessionStore::Records records, AllRecords());
  for (const auto& [key, record] : records) {
    if (absl::EqualsIgnoreCase(Session::IdOf(key), id))
      return EndEverywhere(key);
  }
  if (calls_.EndById(id)) return absl::OkStatus();
  return NotFound("there is no session ", Quote(id));
}

absl::Status SessionManager::EndEverywhere(const std::string& key) {
  absl::Status forgotten;
  if (shared_) {
    forgotten = shared_->Change({key}, [](const std::string&, auto& record) {
      record.reset();
      return absl::OkStatus();
    });
  }
  EndHere(key);
  return forgotten;
}

void SessionManager::EndHere(const std::string& key) {
  absl::ReleasableMutexLock lock(&mutex_);
  const auto removed = entries_.extract(key);
  lock.Release();
  if (removed.empty()) return;
  removed.mapped()->place->Release();
  removed.mapped()->session->End(calls_);
}

SessionStore::Records SessionManager::Records(bool only_shared) {
  SessionStore::Records records;
  const absl::MutexLock lock(&mutex_);
  for (const auto& [key, entry] : entries_) {
    if (entry->calls_in_progress > 0) entry->record.last_call = clock_();
    if (entry->shared || !only_shared) records[key] = entry->record;
  }
  return records;
}

absl::StatusOr<SessionStore::Records> SessionManager::AllRecords() {
  SessionStore::Records records = Records(/*only_shared=*/false);
  ASSIGN_OR_RETURN(const SessionStore::Records stored,
                   shared_ ? shared_->All() : SessionStore::Records());
  for (const auto& [key, record] : stored) {
    absl::Time& last_call =
        records.try_emplace(key, record).first->second.last_call;
    last_call = std::max(last_call, record.last_call);
  }
  return records;
}

absl::StatusOr<std::vector<std::pair<std::string, SessionRecord>>>
SessionManager::List() {
  ASSIGN_OR_RETURN(const SessionStore::Records records, AllRecords());
  std::vector<std::pair<std::string, SessionRecord>> listed;
  for (const auto& [key, record] : records)
    listed.emplace_back(Session::IdOf(key), record);
  return listed;
}

absl::Status SessionManager::InOwnSession(
    const Caller& caller, absl::FunctionRef<absl::Status(const Caller&)> body) {
  const std::string key = KeyOf(RandomBytes(kTokenBytes));
  const auth::User& user = caller.principal.user();
  Caller in_session = caller;
  {
    const absl::MutexLock lock(&mutex_);
    ASSIGN_OR_RETURN(
        const auto entry,
        Add(key, user, NewRecord(user, caller.origin), /*shared=*/false));
    in_session.session = Use(entry);
  }
  caller.call->JoinSession(in_session.session->id());
  const absl::Cleanup ending = [&] { EndHere(key); };
  return body(in_session);
}

bool SessionManager::IsStale(const SessionRecord& record,
                             const auth::AccessList& list) const {
  const auth::User* user = list.FindUser(record.user);
  return user == nullptr || PasswordMark(*user) != record.password_mark ||
         clock_() - record.last_call >= limits_.idle_time;
}

void SessionManager::Sweep() {
  // Before the list, which is then no older than any of them.
  const SessionStore::Records own = Records(/*only_shared=*/false);
  if (!store_.CheckLocks().ok()) {
    for (const auto& [key, record] : own) EndHere(key);
    calls_.Sweep(nullptr, clock_(), limits_.stall_time);
    return;
  }
  // What cannot be read now is left for the next sweep.
  if (shared_) SweepSessionStore().IgnoreError();
  const auto list = directory_.Current();
  for (const auto& [key, record] : own) {
    if (!list.ok() || !IsStale(record, **list)) continue;
    absl::ReleasableMutexLock lock(&mutex_);
    const auto entry = entries_.find(key);
    if (entry == entries_.end() || entry->second->shared) continue;
    if (entry->second->calls_in_progress > 0)
      entry->second->record.last_call = clock_();
    if (!IsStale(entry->second->record, **list)) continue;
    lock.Release();
    EndHere(key);
  }
  if (list.ok()) SweepHoldings(*list);
  calls_.Sweep(list.ok() ? list->get() : nullptr, clock_(), limits_.stall_time);
}

void SessionManager::SweepHoldings(
    const std::shared_ptr<const auth::AccessList>& list) {
  // A call that is merely busy ends by itself, and the next is reviewed.
  constexpr absl::Duration kTimeToFinish = absl::Seconds(1);
  const absl::Time now = clock_();
  std::vector<std::pair<std::shared_ptr<Session>, bool>> to_review;
  std::vector<std::shared_ptr<Session>> locking_too_long;
  {
    const absl::MutexLock lock(&mutex_);
    for (const auto& [key, entry] : entries_) {
      NoteAccess(*entry, list);
      if (entry->session->review_due())
        to_review.emplace_back(entry->session,
                               now - entry->access_changed >= kTimeToFinish);
      const store::LockOwner& lock_owner = entry->session->lock_owner();
      if (lock_owner.locks == 0) continue;
      if (const uint64_t spell = lock_owner.spells;
          std::exchange(entry->spell, spell) != spell)
        entry->spell_began = now;
      if (now - entry->spell_began >= limits_.lock_time)
        locking_too_long.push_back(entry->session);
    }
  }
  for (const auto& [session, overdue] : to_review) {
    session->ReviewIfIdle();
    if (overdue && session->review_due())
      session->InterruptIfForbidden(*list, calls_);
  }
  for (const std::shared_ptr<Session>& session : locking_too_long) {
    LogWarning(absl::StrCat("ending session ", session->id(), " of user ",
                            session->user_name(),
                            ", which has held locks for lock_seconds"));
    End(*session).IgnoreError();
  }
}

absl::Status SessionManager::SweepSessionStore() {
  const SessionStore::Records own = Records(/*only_shared=*/true);
  ASSIGN_OR_RETURN(SessionStore::Records stored, shared_->All());
  ASSIGN_OR_RETURN(const auto list, directory_.Current());
  // Gives whether that is news to the shared record.
  const auto add_own_calls = [&](const std::string& key,
                                 SessionRecord& record) {
    const auto here = own.find(key);
    if (here == own.end() || here->second.last_call <= record.last_call)
      return false;
    record.last_call = here->second.last_call;
    return true;
  };
  std::vector<std::string> due;
  for (auto& [key, record] : stored) {
    // Calls are reported halfway, well before another gateway would end it.
    const bool halfway = clock_() - record.last_call >= limits_.idle_time / 2;
    if ((add_own_calls(key, record) && halfway) || IsStale(record, *list))
      due.push_back(key);
  }
  absl::Status changed =
      shared_->Change(due, [&](const std::string& key, auto& record) {
        if (record) add_own_calls(key, *record);
        if (record && IsStale(*record, *list)) record.reset();
        if (!record) stored.erase(key);
        return absl::OkStatus();
      });
  for (const auto& [key, record] : own) {
    if (!stored.contains(key)) EndHere(key);
  }
  return changed;
}

}  // namespace dsline
