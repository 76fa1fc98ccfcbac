#include "backends/image/local/bulk/pending_set.h"

#include "common/status.h"
#include "store/codec.h"

namespace dsline::image {
namespace {

// These bound a transaction's memory, and how long other writers wait for it.
constexpr size_t kBytesPerTransaction = size_t{16} << 20;
constexpr size_t kScatteredWrites = 10'000;
constexpr size_t kBytesAroundEntry = 32;
// What a write counts for that may dirty a page of its own.
constexpr size_t kScatteredBytes = kBytesPerTransaction / kScatteredWrites;

// Why a set refused an entry, in words that name the item.
std::string ReasonFor(const Schema& schema, const Set& set, int32_t condition) {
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

absl::Status PendingSet::Add(uint32_t file, const SourceRow& row,
                             const Record& record) {
  // An automatic master gets its entries from its details.
  if (root_.schema->sets()[set_].is_automatic() && !restoring()) {
    log_.CountSkipped();
    return absl::OkStatus();
  }
  if (!layout_) layout_.emplace(root_, set_);
  bytes_.Clear()
      .Number(file)
      .Number(static_cast<uint64_t>(row.line))
      .String(log_.keep_going() ? row.text : "")
      .Number(static_cast<uint32_t>(record.number));
  layout_->EncodeRecord(record, bytes_);
  return spool_.Write(bytes_.view());
}

absl::Status PendingSet::StartLoading(const Root& staged,
                                      store::Reader& snapshot) {
  staged_ = &staged;
  layout_.emplace(staged, set_);
  links_.emplace(*layout_, spool_directory_);
  ASSIGN_OR_RETURN(counters_, SetReader(staged, set_, snapshot).ReadCounters());
  has_links_ = counters_.entries > 0;
  return spool_.Rewind();
}

absl::StatusOr<bool> PendingSet::ReadRow() {
  ASSIGN_OR_RETURN(const auto spooled, spool_.Read());
  if (!spooled) return false;
  store::Decoder decoder(*spooled);
  row_.file = decoder.Number<uint32_t>();
  row_.source = {set_, static_cast<int64_t>(decoder.Number<uint64_t>()),
                 decoder.Bytes(decoder.Number<uint32_t>())};
  row_.record.number = static_cast<int32_t>(decoder.Number<uint32_t>());
  RETURN_IF_ERROR(layout_->DecodeRecord(decoder.rest(), row_.record));
  return true;
}

absl::Status PendingSet::AddToMaster(SetWriter& target,
                                     const SetReader& reader) {
  RETURN_IF_ERROR(target.Write(counters_));
  RETURN_IF_ERROR(
      (restoring() ? target.Add(row_.record) : target.Append(row_.record.entry))
          .status());
  ASSIGN_OR_RETURN(counters_, reader.ReadCounters());
  scattered_ = true;
  return absl::OkStatus();
}

absl::Status PendingSet::AddToDetail(SetWriter& target,
                                     const SetReader& reader) {
  Record& record = row_.record;
  if (restoring()) {
    // It brings its own number.
  } else if (counters_.entries < counters_.high_water) {
    ASSIGN_OR_RETURN(record.number,
                     reader.LastFreed(counters_, [](int32_t) { return true; }));
    scattered_ = true;
  } else if (counters_.high_water < layout_->set().capacity.maximum()) {
    record.number = counters_.high_water + 1;
  }
  if (record.number == 0) return ConditionError(kSetFull);
  if (!links_->KnowsChainsOf(record.entry)) {
    RETURN_IF_ERROR(target.ProvideMasters(record.entry));
    scattered_ = true;
  }
  RETURN_IF_ERROR(target.Place(record, counters_));
  return links_->Add(record);
}

absl::Status PendingSet::Report(const absl::Status& added) {
  if (added.ok()) {
    log_.CountLoaded(row_.file, row_.source, row_.record.entry);
    return added;
  }
  const std::optional<int32_t> condition = ConditionOf(added);
  if (!condition) return added;
  return log_.Refuse(row_.file, row_.source,
                     ReasonFor(*root_.schema, layout_->set(), *condition));
}

absl::Status PendingSet::LoadRows(SetWriter& target, const SetReader& reader) {
  const Set& set = layout_->set();
  for (size_t bytes = 0; bytes < kBytesPerTransaction && !links_->full();) {
    if (!has_row_) {
      ASSIGN_OR_RETURN(has_row_, ReadRow());
    }
    // Each free record before it is a write too.
    const int32_t free_up_to =
        has_row_ ? row_.record.number - 1 : high_water_.value_or(0);
    if (free_up_to > reached_) {
      const int32_t gap =
          std::min<int32_t>(kScatteredWrites, free_up_to - reached_);
      reached_ += gap;
      bytes += gap * kScatteredBytes;
      RETURN_IF_ERROR(target.RaiseHighWater(reached_, counters_));
      continue;
    }
    rows_ended_ = !std::exchange(has_row_, false);
    if (rows_ended_) break;
    reached_ = row_.record.number;
    scattered_ = false;
    RETURN_IF_ERROR(Report(set.is_detail() ? AddToDetail(target, reader)
                                           : AddToMaster(target, reader)));
    bytes +=
        set.entry_size + (scattered_ ? kScatteredBytes : kBytesAroundEntry);
  }
  return target.Write(counters_);
}

absl::StatusOr<bool> PendingSet::LoadSome(store::Writer& writer) {
  if (!linking_) {
    SetWriter target(*staged_, set_, writer);
    RETURN_IF_ERROR(LoadRows(target, SetReader(*staged_, set_, writer)));
    linking_ = rows_ended_ || links_->full();
    if (!rows_ended_ || layout_->set().is_detail()) return true;
  }
  // Among links that are there already, each may land on a page of its own.
  ASSIGN_OR_RETURN(
      linking_, links_->WriteSome(writer, has_links_ ? kBytesPerTransaction / 32
                                                     : kBytesPerTransaction));
  has_links_ = has_links_ || !linking_;
  return linking_ || !rows_ended_;
}

}  // namespace dsline::image
