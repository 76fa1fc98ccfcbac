#include "backends/image/alter/chain_ranks.h"

#include "common/files/external_sorter.h"
#include "common/status.h"

namespace dsline::image {

ChainRanks::ChainRanks(const Alteration& plan, int set,
                       const SetLayout& old_layout, const SetLayout& layout,
                       const EntryConversion& conversion)
    : old_layout_(old_layout), conversion_(conversion) {
  const SetChange& change = plan.sets[set];
  const Set& old = old_layout.set();
  for (int index = 0; index < std::ssize(change.old_paths); ++index) {
    const std::optional<int> origin = change.old_paths[index];
    if (!origin) continue;
    const Path& path = layout.set().paths[index];
    const Path& old_path = old.paths[*origin];
    // The old fields that the new sort field is made of. New ones are all
    // blank.
    std::vector<int> sources;
    for (const int field : plan.new_schema().SortFields(layout.set(), path)) {
      if (const auto& source = change.fields[field])
        sources.push_back(source->conversion.only_widens() ? source->old_field
                                                           : -1);
    }
    const bool keeps_order =
        !path.sort_field ||
        (change.fields[*path.sort_field] && sources[0] == old_path.sort_field);
    paths_.push_back({index, *origin,
                      !keeps_order ? Way::kSortAfresh
                      : sources == plan.old_schema().SortFields(old, old_path)
                          ? Way::kConvertRank
                          : Way::kSurvey,
                      old_layout.Chains(*origin), layout.Chains(index),
                      old.fields[old_path.sort_field.value_or(0)].offset});
  }
}

absl::Status ChainRanks::Survey(store::Reader& snapshot,
                                const std::filesystem::path& spool_directory,
                                Counters& counters) {
  ExternalSorter exceptions(spool_directory);
  for (const KeptPath& path : paths_) {
    if (path.way != Way::kSurvey) continue;
    ExternalSorter links(spool_directory);
    std::string entry;
    RETURN_IF_ERROR(store::ForEach(
        snapshot, old_layout_.RecordPrefix(),
        [&](const store::KeyValue& item) -> absl::Status {
          ASSIGN_OR_RETURN(const Record old, old_layout_.DecodeRecord(item));
          conversion_.Convert(old.entry, entry);
          return links.Add(path.old_chains.Link(old),
                           store::Encoder()
                               .Number(static_cast<uint32_t>(old.number))
                               .Number(old.sequence)
                               .Bytes(path.chains.RankFor(entry, 0).sort_field)
                               .view());
        }));
    std::string chain;
    Rank last;
    RETURN_IF_ERROR(links.ForEach([&](absl::string_view link,
                                      absl::string_view value) {
      store::Decoder decoder(value);
      const auto number = decoder.Number<uint32_t>();
      const auto sequence = decoder.Number<uint64_t>();
      const absl::string_view sort_field = decoder.rest();
      if (path.old_chains.ChainIn(link) != chain ||
          std::pair(sort_field, sequence) >
              std::pair(absl::string_view(last.sort_field), last.sequence)) {
        chain = std::string(path.old_chains.ChainIn(link));
        last = {std::string(sort_field), sequence};
        return absl::OkStatus();
      }
      last.sequence = ++counters.sequence;
      return exceptions.Add(
          store::Encoder()
              .Number(number)
              .Number(static_cast<uint8_t>(path.path))
              .view(),
          store::Encoder().Number(last.sequence).Bytes(last.sort_field).view());
    }));
  }
  ASSIGN_OR_RETURN(Spool spool, Spool::Create(spool_directory));
  RETURN_IF_ERROR(
      exceptions.ForEach([&](absl::string_view key, absl::string_view rank) {
        return spool.Write(absl::StrCat(key, rank));
      }));
  RETURN_IF_ERROR(spool.Rewind());
  exceptions_.emplace(std::move(spool));
  return ReadException();
}

absl::Status ChainRanks::ReadException() {
  if (!exceptions_) return absl::OkStatus();
  ASSIGN_OR_RETURN(next_exception_, exceptions_->Read());
  return absl::OkStatus();
}

absl::Status ChainRanks::Assign(const Record& old, Record& record) {
  record.ranks.clear();
  for (const KeptPath& path : paths_) {
    const auto own = old.ranks.find(path.old_path);
    if (path.way == Way::kSurvey || own == old.ranks.end()) continue;
    std::string entry = record.entry;
    if (path.way == Way::kConvertRank) {
      const std::string& sort_field = own->second.sort_field;
      conversion_.Convert(
          std::string(old.entry).replace(path.old_sort_offset,
                                         sort_field.size(), sort_field),
          entry);
    }
    const Rank rank = path.chains.RankFor(entry, own->second.sequence);
    if (rank != path.chains.RankOf(record)) record.ranks[path.path] = rank;
  }
  while (next_exception_) {
    store::Decoder decoder(*next_exception_);
    if (decoder.Number<uint32_t>() != static_cast<uint32_t>(record.number))
      break;
    Rank& rank = record.ranks[decoder.Number<uint8_t>()];
    rank.sequence = decoder.Number<uint64_t>();
    rank.sort_field = std::string(decoder.rest());
    RETURN_IF_ERROR(ReadException());
  }
  return absl::OkStatus();
}

}  // namespace dsline::image
