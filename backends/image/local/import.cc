#include "backends/image/local/import.h"

#include <set>

#include "backends/image/formats/eloquence_reader.h"
#include "backends/image/local/set_writer.h"
#include "common/line_reader.h"
#include "common/status.h"
#include "store/codec.h"

namespace dsline::image {
namespace {

// Bounds a transaction's memory, and how long other writers wait for it.
constexpr int kEntriesPerTransaction = 10'000;

// Why a set refused an entry, in words that name the item.
std::string Explain(const Schema& schema, const Set& set, int32_t condition) {
  if (condition == kDuplicateKey) {
    return absl::StrCat(schema.ItemOf(set, set.key_field).name, ": ", set.name,
                        " already has an entry with this key");
  }
  const auto full = [](const Set& which) {
    return absl::StrCat(which.name, " is full at ", which.capacity.maximum(),
                        " entries");
  };
  if (condition == kSetFull) return full(set);
  const Path& path = set.paths[condition % 100 - 1];
  const Set& master = schema.sets()[path.master];
  return absl::StrCat(
      schema.ItemOf(set, path.search_field).name, ": ",
      master.is_automatic()
          ? full(master)
          : absl::StrCat(master.name, " has no entry with this key"));
}

}  // namespace

Import::Import(store::Store& store, std::shared_ptr<const Root> root,
               OpenModes::Claim claim, std::filesystem::path spool_directory)
    : store_(store),
      root_(std::move(root)),
      claim_(std::move(claim)),
      spool_directory_(std::move(spool_directory)) {}

absl::Status Import::BeginFile(const v1::ImageImportFile& file) {
  RETURN_IF_ERROR(FinishFile());
  file_names_.push_back(file.name());
  ASSIGN_OR_RETURN(reader_, NewEloquenceReader(*root_->schema, file, *this));
  return absl::OkStatus();
}

absl::Status Import::Feed(absl::string_view bytes) {
  if (reader_ == nullptr) return InvalidArgument("data must follow a file");
  return reader_->Feed(bytes);
}

absl::Status Import::FinishFile() {
  const std::unique_ptr<EntryReader> reader = std::move(reader_);
  return reader == nullptr ? absl::OkStatus() : reader->Finish();
}

absl::Status Import::Add(int set, int64_t line, absl::string_view entry) {
  if (!pending_.contains(set)) {
    ASSIGN_OR_RETURN(Spool spool, Spool::Create(spool_directory_));
    pending_.emplace(set, PendingSet{std::move(spool)});
  }
  PendingSet& pending = pending_.at(set);
  ++pending.read;
  // An automatic master gets its entries from its details.
  if (root_->schema->sets()[set].is_automatic()) return absl::OkStatus();
  return pending.spool.Write(
      store::Encoder()
          .Number(static_cast<uint32_t>(file_names_.size() - 1))
          .Number(static_cast<uint64_t>(line))
          .Bytes(entry)
          .Take());
}

absl::StatusOr<std::shared_ptr<const Root>> Import::Stage(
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
    ASSIGN_OR_RETURN(const store::SpaceId copy,
                     staging.AddCopyOf(record.spaces(set)));
    staging.Retire(record.spaces(set));
    record.set_spaces(set, copy);
  }
  return Root::From(root_->name, std::move(record));
}

absl::Status Import::Load(const Root& staged, int set, PendingSet& pending) {
  RETURN_IF_ERROR(pending.spool.Rewind());
  const Set& definition = staged.schema->sets()[set];
  bool more = true;
  const auto load_some = [&](store::Writer& writer) -> absl::Status {
    SetWriter target(staged, set, writer);
    for (int i = 0; i < kEntriesPerTransaction; ++i) {
      ASSIGN_OR_RETURN(const auto spooled, pending.spool.Read());
      more = spooled.has_value();
      if (!more) break;
      store::Decoder decoder(*spooled);
      const std::string& file = file_names_[decoder.Number<uint32_t>()];
      const auto line = static_cast<int64_t>(decoder.Number<uint64_t>());
      const absl::Status added =
          target.Add(std::string(decoder.Bytes(definition.entry_size)))
              .status();
      if (const std::optional<Outcome> refusal = Outcome::From(added)) {
        return InvalidArgument(
            FileLine(file, line), ": ",
            Explain(*staged.schema, definition, refusal->number));
      }
      RETURN_IF_ERROR(added);
      ++pending.loaded;
    }
    return absl::OkStatus();
  };
  while (more) RETURN_IF_ERROR(store_.Update(load_some));
  return absl::OkStatus();
}

absl::StatusOr<v1::ImportImageResponse> Import::Finish() {
  RETURN_IF_ERROR(FinishFile());
  store::Staging staging(store_);
  ASSIGN_OR_RETURN(const auto staged, Stage(staging));
  v1::ImportImageResponse response;
  for (auto& [set, pending] : pending_) {
    RETURN_IF_ERROR(Load(*staged, set, pending));
    v1::ImageImportCount& count = *response.add_sets();
    count.set_set(root_->schema->sets()[set].name);
    count.set_read(pending.read);
    count.set_loaded(pending.loaded);
  }
  RETURN_IF_ERROR(staging.Commit(
      [&](store::Writer& writer) { return WriteRoot(writer, *staged); }));
  return response;
}

}  // namespace dsline::image
