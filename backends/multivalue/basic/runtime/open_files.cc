#include "backends/multivalue/basic/runtime/open_files.h"

#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "backends/multivalue/data/layout.h"
#include "backends/table.h"
#include "common/status.h"
#include "common/text/text.h"

namespace dsline::multivalue::basic {

absl::StatusOr<const OpenFiles::Target*> OpenFiles::Reach(
    const FileVariable& file) {
  const auto key = std::tie(file.account, file.name, file.level);
  if (const auto known = targets_.find(key); known != targets_.end())
    return &known->second;
  ASSIGN_OR_RETURN(Account * account, environment_.AccountNamed(file.account));
  const AccountInfo& info = account->info();
  if (info.charset != environment_.home()->info().charset)
    return NotFound(info.name, " is in another character set, ",
                    info.charset->name());
  ASSIGN_OR_RETURN(const size_t index,
                   FindByName(info.files, file.name, "file"));
  ASSIGN_OR_RETURN(auto described, environment_.Describe(*account, index));
  if (!described->mapped)
    return NotFound("file ", Quote(file.name), " is not mapped");
  const Account::Place place{index, file.level};
  // So that a file which cannot be read fails to open.
  RETURN_IF_ERROR(account->Read(place, "").status());
  return &targets_.emplace(key, Target{account, place, std::move(described)})
              .first->second;
}

absl::StatusOr<FileVariable> OpenFiles::Named(absl::string_view name) const {
  if (environment_.home() == nullptr)
    return InvalidArgument("there is no account to read");
  name = absl::StripAsciiWhitespace(name);
  const bool dictionary = absl::StartsWithIgnoreCase(name, "DICT ");
  if (dictionary) name = absl::StripAsciiWhitespace(name.substr(5));
  return FileVariable{environment_.home()->info().name, std::string(name),
                      dictionary ? Level::kDictionary : Level::kData};
}

absl::Status OpenFiles::CheckMayChange() const {
  if (environment_.may_change()) return absl::OkStatus();
  return InvalidArgument("a routine that computes a field can only read");
}

absl::StatusOr<const OpenFiles::Target*> OpenFiles::ReachToChange(
    const FileVariable& file) {
  RETURN_IF_ERROR(CheckMayChange());
  return Reach(file);
}

absl::StatusOr<std::optional<std::string>> OpenFiles::Read(
    const FileVariable& file, absl::string_view id) {
  ASSIGN_OR_RETURN(const Target* target, Reach(file));
  if (!CheckId(id).ok()) return std::nullopt;
  return target->account->Read(target->place, id);
}

absl::Status OpenFiles::Lock(const Variable& file, absl::string_view id,
                             bool wait) {
  ASSIGN_OR_RETURN(const Target* target, ReachToChange(*file));
  const bool held = target->account->HoldsLock(target->place, id);
  RETURN_IF_ERROR(target->account->Lock(target->place, id, wait));
  ItemName item(target, id);
  given_up_.erase(item);
  if (!held && !file->keeps_locks) locks_[std::move(item)] = file;
  return absl::OkStatus();
}

absl::Status OpenFiles::Write(const Variable& file, absl::string_view id,
                              std::optional<std::string> body, bool keep_lock) {
  RETURN_IF_ERROR(Lock(file, id, /*wait=*/true));
  ASSIGN_OR_RETURN(const Target* target, Reach(*file));
  RETURN_IF_ERROR(
      target->account->Write(target->place, id, std::move(body), keep_lock));
  if (!keep_lock) {
    locks_.erase(ItemName(target, id));
    given_up_.emplace(target, id);
  }
  return absl::OkStatus();
}

absl::Status OpenFiles::Release(const FileVariable* file,
                                absl::string_view id) {
  // Such a routine has no locks, and must not free its caller's.
  if (!environment_.may_change()) return absl::OkStatus();
  if (file == nullptr) return environment_.home()->Release(std::nullopt, "");
  ASSIGN_OR_RETURN(const Target* target, Reach(*file));
  RETURN_IF_ERROR(target->account->Release(target->place, id));
  locks_.erase(ItemName(target, id));
  if (target->account->HoldsLock(target->place, id))
    given_up_.emplace(target, id);
  return absl::OkStatus();
}

absl::StatusOr<int> OpenFiles::LockState(const FileVariable& file,
                                         absl::string_view id) {
  constexpr int kUpdateLock = 2;
  ASSIGN_OR_RETURN(const Target* target, ReachToChange(file));
  if (target->account->HoldsLock(target->place, id))
    return given_up_.contains(ItemName(target, id)) ? 0 : kUpdateLock;
  Transaction& transaction = *environment_.transaction();
  const Transaction::Savepoint before = transaction.Save();
  const absl::Status tried =
      target->account->Lock(target->place, id, /*wait=*/false);
  if (absl::IsAborted(tried)) return -kUpdateLock;
  RETURN_IF_ERROR(tried);
  transaction.Restore(before);
  return 0;
}

absl::Status OpenFiles::ReleaseOrphans() {
  for (const auto& [item, file] : std::exchange(locks_, {})) {
    const auto& [target, id] = item;
    if (file.expired())
      RETURN_IF_ERROR(target->account->Release(target->place, id));
  }
  return absl::OkStatus();
}

absl::Status OpenFiles::Begin() {
  constexpr size_t kDeepest = 100;
  RETURN_IF_ERROR(CheckMayChange());
  if (savepoints_.size() == kDeepest)
    return InvalidArgument("transactions are nested too deeply");
  savepoints_.push_back(environment_.transaction()->Save());
  return absl::OkStatus();
}

void OpenFiles::End(bool commit) {
  if (!commit) environment_.transaction()->Restore(savepoints_.back());
  savepoints_.pop_back();
}

size_t OpenFiles::CountBytes() const {
  constexpr size_t kBytesPerEntry = 128;
  return kBytesPerEntry * (targets_.size() + locks_.size() + given_up_.size());
}

}  // namespace dsline::multivalue::basic
