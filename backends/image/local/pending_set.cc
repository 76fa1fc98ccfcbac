#include "backends/image/local/pending_set.h"

#include "backends/image/local/set_writer.h"
#include "common/status.h"
#include "store/codec.h"

namespace dsline::image {
namespace {

// Bounds a transaction's memory, and how long other writers wait for it.
constexpr int kRecordsPerTransaction = 10'000;

// Why a set refused an entry, in words that name the item.
std::string ReasonFor(const Schema& schema, const Set& set, int32_t condition) {
  if (condition == kDuplicateKey) {
    return absl::StrCat(schema.ItemOf(set, set.key_field).name, ": ", set.name,
                        " already has an entry with this key");
  }
  if (condition == kBrokenChain)
    return "another record has this place in its chain";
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

// Adds a record that brings its own number and ranks.
absl::Status Restore(const Root& root, int set, const Record& record,
                     store::Writer& writer) {
  const SetLayout layout(root, set);
  for (int path = 0; path < std::ssize(layout.set().paths); ++path) {
    const ChainLayout chains = layout.Chains(path);
    ASSIGN_OR_RETURN(const int32_t holder,
                     chains.index().Get(writer, chains.Link(record)));
    if (holder != 0) return Stop(kBrokenChain);
  }
  return SetWriter(root, set, writer).Add(record).status();
}

}  // namespace

absl::Status PendingSet::Add(uint32_t file, const SourceRow& row,
                             const Record& record) {
  // An automatic master gets its entries from its details.
  if (root_.schema->sets()[set_].is_automatic() && !restoring()) {
    log_.CountSkipped();
    return absl::OkStatus();
  }
  return spool_.Write(store::Encoder()
                          .Number(file)
                          .Number(static_cast<uint64_t>(row.line))
                          .String(log_.keep_going() ? row.text : "")
                          .Number(static_cast<uint32_t>(record.number))
                          .String(SetLayout(root_, set_).EncodeRecord(record))
                          .Take());
}

absl::StatusOr<std::optional<PendingSet::Row>> PendingSet::ReadRow() {
  ASSIGN_OR_RETURN(const std::optional<std::string> spooled, spool_.Read());
  if (!spooled) return std::nullopt;
  store::Decoder decoder(*spooled);
  Row row{decoder.Number<uint32_t>(),
          static_cast<int64_t>(decoder.Number<uint64_t>()), decoder.String()};
  const SetLayout layout(root_, set_);
  const std::string key = layout.RecordKey(decoder.Number<uint32_t>());
  ASSIGN_OR_RETURN(row.record, layout.DecodeRecord({key, decoder.String()}));
  return row;
}

absl::Status PendingSet::Load(const Row& row, const Root& staged,
                              store::Writer& writer) {
  const absl::Status added =
      restoring()
          ? Restore(staged, set_, row.record, writer)
          : SetWriter(staged, set_, writer).Append(row.record.entry).status();
  const SourceRow source{set_, row.line, row.text};
  if (const std::optional<int32_t> condition = ConditionOf(added)) {
    const Schema& schema = *root_.schema;
    return log_.Refuse(row.file, source,
                       ReasonFor(schema, schema.sets()[set_], *condition));
  }
  RETURN_IF_ERROR(added);
  log_.CountLoaded(row.file, source, row.record.entry);
  return absl::OkStatus();
}

absl::StatusOr<bool> PendingSet::LoadSome(const Root& staged,
                                          store::Writer& writer) {
  for (int room = kRecordsPerTransaction; room > 0; --room) {
    if (!next_) {
      ASSIGN_OR_RETURN(next_, ReadRow());
    }
    // Each free record before it is a write too.
    const int32_t free_up_to =
        next_ ? next_->record.number - 1 : high_water_.value_or(0);
    if (const int32_t gap = std::min(room, free_up_to - reached_); gap > 0) {
      reached_ += gap;
      room -= gap;
      RETURN_IF_ERROR(SetWriter(staged, set_, writer).RaiseHighWater(reached_));
      continue;
    }
    if (!next_) return false;
    reached_ = next_->record.number;
    RETURN_IF_ERROR(Load(*std::exchange(next_, std::nullopt), staged, writer));
  }
  return true;
}

}  // namespace dsline::image
