#include "backends/image/local/storage/set_writer.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "common/status.h"
#include "store/codec.h"

namespace dsline::image {

store::Forecast SetWriter::ForecastOfAdding(const Root& root, int set,
                                            absl::string_view entry,
                                            std::optional<int> shown_path) {
  const SetLayout layout(root, set);
  const std::vector<Path>& paths = layout.set().paths;
  store::Forecast forecast{.keys = {layout.CountersKey()}};
  std::vector<std::string>& keys = forecast.keys;
  if (!layout.set().is_detail())
    keys.push_back(layout.KeyIndex().StoredKey(layout.KeyOf(entry)));
  const Record latest{.entry = std::string(entry), .sequence = ~uint64_t{0}};
  for (int path = 0; path < std::ssize(paths); ++path) {
    const ChainLayout chains = layout.Chains(path);
    const std::string chain = chains.ChainOf(entry);
    keys.push_back(chains.index().StoredKey(chains.Head(chain)));
    keys.push_back(
        SetLayout(root, paths[path].master).KeyIndex().StoredKey(chain));
    if (chains.sorted() || path == shown_path)
      forecast.places.push_back(chains.index().StoredKey(chains.Link(latest)));
  }
  return forecast;
}

absl::StatusOr<int32_t> SetWriter::PickRecord(bool high_water_first,
                                              TakeRecord take) const {
  ASSIGN_OR_RETURN(const Counters counters, reader_.ReadCounters());
  const auto unused = [&]() -> absl::StatusOr<int32_t> {
    for (int32_t below = counters.high_water; below < set().capacity.maximum();
         ++below) {
      ASSIGN_OR_RETURN(const bool taken, take(below + 1));
      if (taken) return below + 1;
    }
    return 0;
  };
  const auto freed = [&] { return reader_.LastFreed(counters, take); };
  ASSIGN_OR_RETURN(const int32_t number, high_water_first ? unused() : freed());
  if (number != 0) return number;
  return high_water_first ? freed() : unused();
}

absl::StatusOr<Record> SetWriter::Add(Record record) {
  if (!set().is_detail()) {
    ASSIGN_OR_RETURN(const int32_t holder,
                     reader_.FindKey(layout().KeyOf(record.entry)));
    if (holder != 0) return ConditionError(kDuplicateKey);
  }
  if (record.number == 0) return ConditionError(kSetFull);
  RETURN_IF_ERROR(ProvideMasters(AllPaths(), record.entry));

  ASSIGN_OR_RETURN(Counters counters, reader_.ReadCounters());
  RETURN_IF_ERROR(Place(record, counters));
  RETURN_IF_ERROR(Write(counters));
  if (!set().is_detail()) {
    RETURN_IF_ERROR(layout().KeyIndex().Put(
        writer_, layout().KeyOf(record.entry), record.number));
  }
  for (const int path : AllPaths())
    RETURN_IF_ERROR(Link(path, record, counters));
  return record;
}

absl::Status SetWriter::Place(Record& record, Counters& counters) {
  RETURN_IF_ERROR(Occupy(record.number, counters));
  ++counters.sequence;
  if (record.sequence == 0) record.sequence = counters.sequence;
  counters.sequence = std::max(counters.sequence, record.sequence);
  for (const auto& [path, rank] : record.ranks) {
    counters.sequence = std::max(counters.sequence, rank.sequence);
  }
  return Restore(record, counters);
}

absl::Status SetWriter::Restore(const Record& record,
                                const Counters& counters) {
  RETURN_IF_ERROR(Reindex(counters, nullptr, &record));
  return Write(record);
}

absl::StatusOr<Record> SetWriter::Append(std::string entry) {
  ASSIGN_OR_RETURN(
      const int32_t number,
      PickRecord(/*high_water_first=*/false, [](int32_t) { return true; }));
  return Add({number, std::move(entry)});
}

absl::StatusOr<Record> SetWriter::Replace(const Record& before,
                                          std::string entry) {
  const auto changes = [&](int field) {
    return set().fields[field].In(entry) !=
           set().fields[field].In(before.entry);
  };
  std::vector<int> moved = AllPaths();
  std::erase_if(moved, [&](int index) {
    const Path& path = set().paths[index];
    return !changes(path.search_field) &&
           !(path.sort_field && changes(*path.sort_field));
  });
  RETURN_IF_ERROR(ProvideMasters(moved, entry));

  ASSIGN_OR_RETURN(Counters counters, reader_.ReadCounters());
  ++counters.sequence;
  Record after{before.number, std::move(entry), before.sequence};
  for (const int path : AllPaths()) {
    const ChainLayout chains = layout().Chains(path);
    const Rank rank = std::count(moved.begin(), moved.end(), path) > 0
                          ? chains.RankFor(after.entry, counters.sequence)
                          : chains.RankOf(before);
    if (rank != chains.RankOf(after)) after.ranks[path] = rank;
  }
  RETURN_IF_ERROR(Write(after));
  RETURN_IF_ERROR(Reindex(counters, &before, &after));
  RETURN_IF_ERROR(Write(counters));
  for (const int path : moved) {
    RETURN_IF_ERROR(Unlink(path, before));
    RETURN_IF_ERROR(Link(path, after, counters));
  }
  RETURN_IF_ERROR(DropUnusedMasters(moved, before.entry));
  return after;
}

absl::Status SetWriter::Remove(const Record& record) {
  if (!set().is_detail()) {
    const std::string key = layout().KeyOf(record.entry);
    ASSIGN_OR_RETURN(const bool in_use, reader_.HasDetails(key));
    if (in_use) return ConditionError(kChainsNotEmpty);
    RETURN_IF_ERROR(layout().KeyIndex().Erase(writer_, key));
  }
  for (const int path : AllPaths()) RETURN_IF_ERROR(Unlink(path, record));
  ASSIGN_OR_RETURN(Counters counters, reader_.ReadCounters());
  --counters.entries;
  RETURN_IF_ERROR(Reindex(counters, &record, nullptr));
  RETURN_IF_ERROR(Free(record.number, counters));
  RETURN_IF_ERROR(writer_.Delete(layout().RecordKey(record.number)));
  RETURN_IF_ERROR(Write(counters));
  return DropUnusedMasters(AllPaths(), record.entry);
}

absl::Status SetWriter::RaiseHighWater(int32_t number, Counters& counters) {
  // Downward, so that the lowest is used first.
  for (int32_t skipped = number; skipped > counters.high_water; --skipped) {
    RETURN_IF_ERROR(Free(skipped, counters));
  }
  counters.high_water = std::max(counters.high_water, number);
  return absl::OkStatus();
}

absl::Status SetWriter::Free(int32_t number, Counters& counters) {
  ++counters.sequence;
  RETURN_IF_ERROR(
      writer_.Put(layout().VacancyKey(number),
                  store::Encoder().Number(counters.sequence).Take()));
  return writer_.Put(
      layout().FreedKey(counters.sequence),
      store::Encoder().Number(static_cast<uint32_t>(number)).Take());
}

absl::Status SetWriter::Occupy(int32_t number, Counters& counters) {
  ++counters.entries;
  if (number > counters.high_water) {
    RETURN_IF_ERROR(RaiseHighWater(number - 1, counters));
    counters.high_water = number;
    return absl::OkStatus();
  }
  return TakeOffFreeList(number);
}

absl::StatusOr<bool> SetWriter::ForgetFreeRecords() {
  constexpr int kRecordsAtOnce = 10'000;
  ASSIGN_OR_RETURN(Counters counters, reader_.ReadCounters());
  if (counters.entries > 0) return false;
  for (int i = 0; i < kRecordsAtOnce && counters.high_water > 0; ++i)
    RETURN_IF_ERROR(TakeOffFreeList(counters.high_water--));
  ++counters.sequence;
  RETURN_IF_ERROR(Write(counters));
  return counters.high_water > 0;
}

absl::Status SetWriter::TakeOffFreeList(int32_t number) {
  ASSIGN_OR_RETURN(const auto vacancy,
                   writer_.Get(layout().VacancyKey(number)));
  if (!vacancy) {
    return DataLoss("record ", number, " of ", set().name,
                    " should be free, and is not");
  }
  ASSIGN_OR_RETURN(const uint64_t freed,
                   store::DecodeNumber<uint64_t>(*vacancy));
  RETURN_IF_ERROR(writer_.Delete(layout().FreedKey(freed)));
  return writer_.Delete(layout().VacancyKey(number));
}

absl::Status SetWriter::Write(const Counters& counters) {
  return writer_.Put(layout().CountersKey(), counters.Encode());
}

absl::Status SetWriter::Write(const Record& record) {
  layout().EncodeRecord(record, bytes_.Clear());
  return writer_.Put(layout().RecordKey(record.number), bytes_.view());
}

absl::Status SetWriter::ProvideMasters(const std::vector<int>& paths,
                                       absl::string_view entry) {
  // Two paths can lead to one master, with the same new key or with two.
  std::vector<std::pair<int, absl::string_view>> missing;
  for (const int index : paths) {
    const Path& path = set().paths[index];
    const std::pair wanted(path.master,
                           set().fields[path.search_field].In(entry));
    const SetReader master(root_, path.master, writer_);
    ASSIGN_OR_RETURN(const int32_t holder,
                     master.FindKey(reader_.KeyOf(index, entry)));
    if (holder != 0 || std::count(missing.begin(), missing.end(), wanted) > 0) {
      continue;
    }
    if (!master.layout().set().is_automatic())
      return ConditionError(kNoMasterEntry + index + 1);
    missing.push_back(wanted);
    ASSIGN_OR_RETURN(const Counters counters, master.ReadCounters());
    const int64_t adding = std::count_if(
        missing.begin(), missing.end(),
        [&](const auto& key) { return key.first == path.master; });
    if (counters.entries + adding > master.layout().set().capacity.maximum()) {
      return ConditionError(kAutomaticMasterFull + index + 1);
    }
  }
  for (const auto& [master, key] : missing) {
    RETURN_IF_ERROR(
        SetWriter(root_, master, writer_).Append(std::string(key)).status());
  }
  return absl::OkStatus();
}

absl::Status SetWriter::DropUnusedMasters(const std::vector<int>& paths,
                                          absl::string_view entry) {
  for (const int index : paths) {
    SetWriter master(root_, set().paths[index].master, writer_);
    if (!master.set().is_automatic()) continue;
    ASSIGN_OR_RETURN(const int32_t number,
                     master.reader_.FindKey(reader_.KeyOf(index, entry)));
    ASSIGN_OR_RETURN(const std::optional<Record> record,
                     master.reader_.Read(number));
    // Another path of this entry may have dropped it already.
    if (!record) continue;
    const absl::Status removed = master.Remove(*record);
    if (ConditionOf(removed) != kChainsNotEmpty) RETURN_IF_ERROR(removed);
  }
  return absl::OkStatus();
}

absl::Status SetWriter::Reindex(const Counters& counters, const Record* before,
                                const Record* after) {
  for (const auto& [field, complete] : counters.indexes) {
    const OrderedIndex index = layout().SecondaryIndex(field);
    const std::string old_key =
        before != nullptr
            ? layout().IndexKey(field, before->number, before->entry)
            : "";
    const std::string new_key =
        after != nullptr ? layout().IndexKey(field, after->number, after->entry)
                         : "";
    if (old_key == new_key) continue;
    if (before != nullptr) RETURN_IF_ERROR(index.Erase(writer_, old_key));
    if (after != nullptr)
      RETURN_IF_ERROR(index.Put(writer_, new_key, after->number));
  }
  return absl::OkStatus();
}

absl::Status SetWriter::Link(int path, const Record& record,
                             const Counters& counters) {
  const ChainLayout chains = layout().Chains(path);
  const std::string head = chains.Head(chains.ChainOf(record.entry));
  ASSIGN_OR_RETURN(const int32_t count, chains.index().Get(writer_, head));
  RETURN_IF_ERROR(chains.index().PutOutsidePacks(writer_, head, count + 1));
  const std::string link = chains.Link(record);
  const bool ends_chain =
      !chains.sorted() && chains.RankOf(record).sequence == counters.sequence;
  return ends_chain
             ? chains.index().PutOutsidePacks(writer_, link, record.number)
             : chains.index().Put(writer_, link, record.number);
}

absl::Status SetWriter::Unlink(int path, const Record& record) {
  const ChainLayout chains = layout().Chains(path);
  const std::string head = chains.Head(chains.ChainOf(record.entry));
  ASSIGN_OR_RETURN(const int32_t count, chains.index().Get(writer_, head));
  RETURN_IF_ERROR(count > 1
                      ? chains.index().PutOutsidePacks(writer_, head, count - 1)
                      : chains.index().Erase(writer_, head));
  return chains.index().Erase(writer_, chains.Link(record));
}

std::vector<int> SetWriter::AllPaths() const {
  std::vector<int> paths(set().paths.size());
  std::iota(paths.begin(), paths.end(), 0);
  return paths;
}

}  // namespace dsline::image
