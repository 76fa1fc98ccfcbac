#include "backends/image/local/bulk/import.h"

#include <set>

#include "backends/image/formats/file_names.h"
#include "backends/image/local/bulk/unused_keys.h"
#include "backends/image/local/storage/set_writer.h"
#include "backends/image/schema/key_signs.h"
#include "common/status.h"

namespace dsline::image {
namespace {

absl::Status NotAlone(const Set& set) {
  return InvalidArgument(set.name,
                         " has a lossless file, and so can have no other");
}

}  // namespace

ImageImport::ImageImport(EngineState& state, std::shared_ptr<const Root> root,
                         OpenModes::Opening opening,
                         const v1::ImageImportStart& options,
                         const std::filesystem::path& spool_directory)
    : state_(state),
      root_(std::move(root)),
      opening_(std::move(opening)),
      spool_directory_(spool_directory),
      sign_(options.sign()),
      log_(*root_->schema, options.keep_going(), spool_directory),
      sets_with_text_(root_->schema->sets().size()) {}

absl::Status ImageImport::BeginFile(const v1::ImageImportFile& file) {
  RETURN_IF_ERROR(FinishFile());
  file_ = log_.AddFile(file.name());
  file_is_empty_ = true;
  const v1::ImageFileFormat format = FormatOf(file);
  file_is_text_ = format != v1::IMAGE_FILE_FORMAT_BINARY &&
                  format != v1::IMAGE_FILE_FORMAT_LOSSLESS;
  reader_ = NewEntryReader(*root_->schema, file, *this);
  return absl::OkStatus();
}

absl::Status ImageImport::Feed(absl::string_view bytes) {
  if (reader_ == nullptr) return InvalidArgument("data must follow a file");
  return reader_->Feed(bytes);
}

absl::Status ImageImport::FinishFile() {
  const std::unique_ptr<EntryReader> reader = std::move(reader_);
  if (reader == nullptr) return absl::OkStatus();
  RETURN_IF_ERROR(reader->Finish());
  if (file_is_empty_) Warn(1, "the file has no rows");
  return absl::OkStatus();
}

void ImageImport::Warn(int64_t line, absl::string_view message) {
  log_.Warn(file_, line, message);
}

void ImageImport::WarnOfSigns(int set) {
  const Schema& schema = *root_->schema;
  sets_with_text_[set] = true;
  for (const int item : KeysWithoutSign(schema, schema.sets()[set])) {
    if (!items_without_sign_.insert(item).second) continue;
    log_.Warn(absl::StrCat("warning: the key ", schema.items()[item].name, " (",
                           schema.items()[item].format.ToString(),
                           ") has no sign policy, and is stored signed. "
                           "Programs that keep it unsigned will not "
                           "find it: for those, import afresh with --sign "
                           "unsigned, or set sign in the overlay"));
  }
}

absl::Status ImageImport::AddPending(int set,
                                     std::optional<int32_t> high_water) {
  ASSIGN_OR_RETURN(Spool spool, Spool::Create(spool_directory_));
  pending_.try_emplace(set, *root_, set, high_water, std::move(spool),
                       spool_directory_, log_);
  return absl::OkStatus();
}

absl::Status ImageImport::Take(const SourceRow& row,
                               const absl::StatusOr<Record>& record) {
  file_is_empty_ = false;
  log_.CountRead(row.set);
  if (file_is_text_ && !sets_with_text_[row.set]) WarnOfSigns(row.set);
  if (!record.ok()) return log_.Refuse(file_, row, record.status().message());
  if (!pending_.contains(row.set))
    RETURN_IF_ERROR(AddPending(row.set, std::nullopt));
  PendingSet& pending = pending_.at(row.set);
  if (pending.restoring() && record->number == 0) {
    return NotAlone(root_->schema->sets()[row.set]);
  }
  return pending.Add(file_, row, *record);
}

absl::Status ImageImport::Restore(int index, int32_t high_water) {
  file_is_empty_ = false;
  const Set& set = root_->schema->sets()[index];
  if (pending_.contains(index)) return NotAlone(set);
  if (high_water > set.capacity.maximum()) {
    return InvalidArgument(set.name, " needs a capacity of at least ",
                           high_water);
  }
  ASSIGN_OR_RETURN(const auto snapshot, state_.store.Snapshot());
  ASSIGN_OR_RETURN(const Counters counters,
                   SetReader(*root_, index, *snapshot).ReadCounters());
  if (counters.high_water == 0) return AddPending(index, high_water);
  return FailedPrecondition(
      set.name,
      " has been used, and a lossless file needs its "
      "record numbers; import it into a new or erased database");
}

absl::StatusOr<std::shared_ptr<const Root>> ImageImport::Stage(
    store::Staging& staging) {
  const std::vector<Set>& sets = root_->schema->sets();
  std::set<int> changing;
  for (const auto& [set, pending] : pending_) {
    changing.insert(set);
    for (const Path& path : sets[set].paths) {
      if (sets[path.master].is_automatic()) changing.insert(path.master);
    }
  }
  stored::ImageRoot record = root_->record;
  for (const int set : changing) {
    ASSIGN_OR_RETURN(const store::KeyspaceId copy,
                     staging.AddCopyOf(record.spaces(set)));
    staging.Retire(record.spaces(set));
    record.set_spaces(set, copy);
  }
  return Root::From(root_->name, std::move(record));
}

absl::Status ImageImport::DropUnusedKeys(const Root& staged, int set,
                                         ImportSink send) {
  ASSIGN_OR_RETURN(const int64_t dropped,
                   image::DropUnusedKeys(state_.store, staged, set, [&] {
                     return send(log_.Progress());
                   }));
  if (dropped > 0) {
    log_.Warn(absl::StrCat("warning: ", dropped, " keys of ",
                           staged.schema->sets()[set].name,
                           " were left out, since no detail entry uses them"));
  }
  return absl::OkStatus();
}

absl::StatusOr<v1::ImportImageResponse> ImageImport::Finish(ImportSink send) {
  RETURN_IF_ERROR(FinishFile());
  store::Staging staging(state_.store);
  ASSIGN_OR_RETURN(const auto staged, Stage(staging));
  for (auto& set_and_rows : pending_) {
    PendingSet& rows = set_and_rows.second;
    ASSIGN_OR_RETURN(auto snapshot, state_.store.Snapshot());
    RETURN_IF_ERROR(rows.StartLoading(*staged, *snapshot));
    snapshot.reset();
    for (bool more = true; more;) {
      RETURN_IF_ERROR(send(log_.Progress()));
      RETURN_IF_ERROR(
          state_.store.UpdateInBulk([&](store::Writer& writer) -> absl::Status {
            ASSIGN_OR_RETURN(more, rows.LoadSome(writer));
            return absl::OkStatus();
          }));
    }
  }
  for (const auto& [set, rows] : pending_) {
    if (!rows.restoring() || !staged->schema->sets()[set].is_automatic())
      continue;
    RETURN_IF_ERROR(DropUnusedKeys(*staged, set, send));
  }
  RETURN_IF_ERROR(log_.SendRejects(send));
  // The client's last chance to call it off.
  RETURN_IF_ERROR(send(log_.Progress()));
  // Settings may have changed meanwhile; keyspaces cannot have.
  RETURN_IF_ERROR(state_.roots.ReplaceSets(
      root_->name,
      [&](const Root&, stored::ImageRoot& after) {
        *after.mutable_spaces() = staged->record.spaces();
        return sign_.empty() ? absl::OkStatus()
                             : SetMissingSigns(sign_, *after.mutable_schema());
      },
      staging, stored::LOG_RECORD_KIND_IMPORT));
  return log_.Summary();
}

}  // namespace dsline::image
