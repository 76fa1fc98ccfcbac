#include "backends/image/local/set_writer.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "common/status.h"

namespace dsline::image {

absl::StatusOr<Record> SetWriter::Add(std::string entry) {
  ASSIGN_OR_RETURN(Counters counters, reader_.ReadCounters());
  if (!set().is_detail()) {
    ASSIGN_OR_RETURN(const int32_t holder,
                     reader_.FindKey(set().fields[set().key_field].In(entry)));
    if (holder != 0) return Stop(kDuplicateKey);
  }
  if (counters.entries >= set().capacity.maximum()) return Stop(kSetFull);
  RETURN_IF_ERROR(ProvideMasters(entry));

  ++counters.entries;
  Record record{++counters.high_water, std::move(entry), ++counters.sequence};
  RETURN_IF_ERROR(writer_.Put(layout().CountersKey(), counters.Encode()));
  RETURN_IF_ERROR(writer_.Put(layout().RecordKey(record.number),
                              layout().EncodeRecord(record)));
  if (!set().is_detail()) {
    RETURN_IF_ERROR(layout().KeyIndex().Put(
        writer_,
        layout().SortableMasterKey(
            set().fields[set().key_field].In(record.entry)),
        record.number));
  }
  for (int path = 0; path < std::ssize(set().paths); ++path) {
    RETURN_IF_ERROR(Link(path, record));
  }
  return record;
}

absl::Status SetWriter::ProvideMasters(absl::string_view entry) {
  // Two paths can lead to one master, with the same new key or with two.
  std::vector<std::pair<int, absl::string_view>> missing;
  int number = 0;
  for (const Path& path : set().paths) {
    ++number;
    const std::pair wanted(path.master,
                           set().fields[path.search_field].In(entry));
    const SetReader master(root_, path.master, writer_);
    ASSIGN_OR_RETURN(const int32_t holder, master.FindKey(wanted.second));
    if (holder != 0 || std::count(missing.begin(), missing.end(), wanted) > 0) {
      continue;
    }
    if (!master.layout().set().is_automatic()) {
      return Stop(kNoMasterEntry + number);
    }
    missing.push_back(wanted);
    ASSIGN_OR_RETURN(const Counters counters, master.ReadCounters());
    const int64_t adding = std::count_if(
        missing.begin(), missing.end(),
        [&](const auto& key) { return key.first == path.master; });
    if (counters.entries + adding > master.layout().set().capacity.maximum()) {
      return Stop(kAutomaticMasterFull + number);
    }
  }
  for (const auto& [master, key] : missing) {
    RETURN_IF_ERROR(
        SetWriter(root_, master, writer_).Add(std::string(key)).status());
  }
  return absl::OkStatus();
}

absl::Status SetWriter::Link(int path, const Record& record) {
  const ChainLayout chains = layout().Chains(path);
  const std::string head = chains.Head(chains.SearchValue(record.entry));
  ASSIGN_OR_RETURN(const int32_t count, chains.index().Get(writer_, head));
  RETURN_IF_ERROR(chains.index().Put(writer_, head, count + 1));
  return chains.index().Put(writer_, chains.Link(record), record.number);
}

}  // namespace dsline::image
