#include "gateway/log/mirror.h"

#include <algorithm>
#include <string>

#include "common/log.h"
#include "common/status.h"
#include "common/text/text.h"
#include "store/log/archiver.h"
#include "store/log/commit_log.h"
#include "store/log/replay.h"

namespace dsline {

// store::log::kMirrorKey holds the archive's path, or after a promotion
// nothing.

absl::StatusOr<std::optional<std::filesystem::path>> Mirror::ArchiveOf(
    store::Store& store) {
  ASSIGN_OR_RETURN(const auto marker, store.Latest(store::log::kMirrorKey));
  if (!marker || marker->empty()) return std::nullopt;
  return std::filesystem::path(*marker);
}

absl::StatusOr<std::unique_ptr<Mirror>> Mirror::Open(
    store::Store& store, const std::filesystem::path& archive) {
  std::error_code ignored;
  std::unique_ptr<Mirror> mirror(
      new Mirror(store, std::filesystem::absolute(archive, ignored)));
  RETURN_IF_ERROR(mirror->ReadPosition());
  ASSIGN_OR_RETURN(const auto marker, store.Latest(store::log::kMirrorKey));
  if (marker == mirror->archive_.string()) return mirror;
  if (marker == "")
    return FailedPrecondition(
        "this store was promoted, and is a mirror no more; start it without "
        "--mirror-of, or make a new mirror from a backup");

  ASSIGN_OR_RETURN(auto snapshot, store.Snapshot());
  ASSIGN_OR_RETURN(const bool holds_data, store::log::HoldsData(*snapshot));
  ASSIGN_OR_RETURN(const auto archived,
                   store::log::ArchiveState::Read(*snapshot));
  snapshot.reset();
  if (!marker && holds_data && mirror->position_.store == 0)
    return FailedPrecondition(
        "this store has data and no log, so it cannot follow an archive; "
        "restore a new backup of the primary");
  if (archived)
    return FailedPrecondition(
        "this store has been writing an archive, and so is a primary; make the "
        "mirror in a new directory, from a backup");
  RETURN_IF_ERROR(store::log::CheckIsArchive(archive));
  RETURN_IF_ERROR(
      store::log::ReadArchiveAfter(archive, mirror->position_).status());
  RETURN_IF_ERROR(store.Update([&](store::Writer& writer) {
    return writer.Put(store::log::kMirrorKey, mirror->archive_.string());
  }));
  return mirror;
}

absl::Status Mirror::ReadPosition() {
  ASSIGN_OR_RETURN(const auto snapshot, store_.Snapshot());
  ASSIGN_OR_RETURN(const auto head, store::log::FindHead(*snapshot));
  position_ = head.value_or(store::log::Position());
  complete_at_ = std::max(complete_at_, position_.time);
  return absl::OkStatus();
}

absl::StatusOr<bool> Mirror::FollowSome(bool thorough) {
  // A replay that failed may have been made all the same.
  RETURN_IF_ERROR(ReadPosition());
  // Before the files, which are written first.
  const auto status = store::log::ArchiveStatus::Read(archive_);
  if (thorough || !status || status->commit != position_.commit) {
    RETURN_IF_ERROR(store::log::CheckIsArchive(archive_));
    ASSIGN_OR_RETURN(const auto file,
                     store::log::ReadArchiveAfter(archive_, position_));
    if (file) {
      RETURN_IF_ERROR(store::log::Replay(*file, file->commits.size(), store_));
      RETURN_IF_ERROR(ReadPosition());
      return true;
    }
  }
  RETURN_IF_ERROR(
      store::log::CheckNoTailIsMissing(archive_, status, position_));
  if (status) complete_at_ = std::max(complete_at_, status->time);
  return false;
}

absl::Status Mirror::CatchUp(bool force) {
  absl::StatusOr<bool> more = true;
  while (more.value_or(false)) more = FollowSome(/*thorough=*/true);
  if (more.ok()) return absl::OkStatus();
  if (!force)
    return {more.status().code(), absl::StrCat(more.status().message(),
                                               "; --force promotes without "
                                               "whatever came after ",
                                               position_.Describe())};
  LogWarning(more.status().message());
  return absl::OkStatus();
}

absl::Status Mirror::Promote() {
  if (position_.store == 0)
    return FailedPrecondition("the mirror has nothing of its primary yet");
  return store_.Update([](store::Writer& writer) {
    return writer.Put(store::log::kMirrorKey, "");
  });
}

}  // namespace dsline
